//! What is at the cursor: goals, declarations and completions.

use dolp_kernel::Role;
use lsp_types::{
    CompletionItem, CompletionItemKind, DocumentSymbol, Documentation, Hover, HoverContents, Location, MarkupContent,
    MarkupKind, SymbolKind,
};

use super::analysis::Analysis;
use super::places;
use crate::elaborate::{FOLDS, FUNCTIONS, HINTS, Meaning, Scope, Symbol};
use crate::engine::{Attempt, Stated, identity};
use crate::help;
use crate::source::Span;
use crate::syntax::DECLARATIONS;
use crate::syntax::lexer::{Lexeme, Token, lex};

/// A declaration is cut to this many lines in a hover.
const MOST_LINES: usize = 20;

/// The tokens of the declaration that the cursor is in, and the one of them at the cursor.
fn tokens_around(text: &str, offset: u32) -> (Vec<Lexeme>, Option<Lexeme>) {
    let (offset, mut tokens) = (offset as usize, Vec::new());
    for lexeme in lex(text) {
        match (lexeme.token.starts_declaration(), lexeme.start > offset) {
            (true, true) => break,
            (true, false) => tokens = vec![lexeme],
            _ => tokens.push(lexeme),
        }
    }
    let is_word = |lexeme: &&Lexeme| lexeme.token.is_name() || matches!(lexeme.token, Token::Text | Token::Skip);
    let at = tokens.iter().filter(is_word).find(|lexeme| (lexeme.start..=lexeme.end).contains(&offset)).copied();
    (tokens, at)
}

fn is_in_proof(tokens: &[Lexeme], offset: u32) -> bool {
    let mut before = tokens.iter().take_while(|lexeme| lexeme.end <= offset as usize);
    before.any(|lexeme| matches!(lexeme.token, Token::By | Token::Proof | Token::Tactic))
}

fn theorem_at(analysis: &Analysis, offset: u32) -> Option<&Stated> {
    let theorem = analysis.module.theorems.iter().rfind(|theorem| theorem.declaration.start <= offset)?;
    // A proof with no end yet reaches up to the next declaration.
    let between = analysis.source().text().get(theorem.declaration.end as usize..offset as usize);
    let is_open =
        theorem.proof.end.is_none() && !lex(between.unwrap_or_default()).any(|it| it.token.starts_declaration());
    (offset <= theorem.declaration.end || is_open).then_some(theorem)
}

/// A fence that is longer than any run of backticks in the text, so that the text stays text.
fn code(text: &str) -> String {
    let fence = "`".repeat(3 + text.split(|letter| letter != '`').map(str::len).max().unwrap_or_default());
    format!("{fence}dolp\n{text}\n{fence}")
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn describe(analysis: &Analysis, symbol: &Symbol) -> String {
    let (span, status) = match &symbol.meaning {
        Meaning::Theorem(theorem) => (theorem.header, theorem.known_verdict().map(|verdict| verdict.status.word())),
        _ => (symbol.declaration, None),
    };
    let text: Vec<_> = analysis.workspace.sources().text(span).lines().take(MOST_LINES).collect();
    format!("{}\n\n{}", code(&text.join("\n")), status.unwrap_or(symbol.meaning.description()))
}

fn explain(topic: help::Topic) -> String {
    format!("{}\n\n{}", code(topic.usage), topic.help)
}

pub(super) fn hover(analysis: &Analysis, offset: u32) -> Option<Hover> {
    let text = analysis.source().text();
    let (tokens, word) = tokens_around(text, offset);
    let in_proof = is_in_proof(&tokens, offset);
    let attempt =
        theorem_at(analysis, offset).filter(|_| in_proof).and_then(|it| Attempt::at(it, offset, &analysis.settings));
    let goals = attempt
        .map(|it| if it.state().goals().len() == 0 { "No goal is left.".to_owned() } else { code(&it.show_goals()) });
    let name = word.map(|word| word.text(text));
    let declared =
        name.and_then(|name| analysis.module.environment.scope().lookup(name)).map(|symbol| describe(analysis, symbol));
    let tactic = || help::tactics().find(|topic| in_proof && Some(topic.name) == name).map(explain);
    let hint = || HINTS.iter().find(|(word, _)| Some(*word) == name).map(|(_, usage)| format!("A loop hint: {usage}."));
    let parts: Vec<_> = goals.into_iter().chain(declared.or_else(tactic).or_else(hint)).collect();
    let range =
        word.map(|word| places::range(analysis.source(), Span::new(analysis.module.file, word.start..word.end)));
    (!parts.is_empty()).then(|| Hover { contents: HoverContents::Markup(markdown(parts.join("\n\n---\n\n"))), range })
}

/// Where the declaration introduces names of its own: `(k : int)`, `have h :`, `for k` and `as k`.
fn local_binders(tokens: &[Lexeme]) -> impl DoubleEndedIterator<Item = Lexeme> {
    let binds = |window: &[Lexeme]| match window[0].token {
        Token::For | Token::As | Token::Have => true,
        Token::OpenParen | Token::Comma | Token::Where => window[2].token == Token::Colon,
        _ => false,
    };
    tokens.windows(3).filter(move |window| window[1].token.is_name() && binds(window)).map(|window| window[1])
}

pub(super) fn definition(analysis: &Analysis, offset: u32) -> Option<Location> {
    let (source, sources) = (analysis.source(), analysis.workspace.sources());
    let (tokens, word) = tokens_around(source.text(), offset);
    let (word, name) = (word?, word?.text(source.text()));
    if word.token == Token::Text {
        let imported = identity(&source.path().parent()?.join(name.trim_matches(['"', '“', '”'])));
        let module =
            analysis.workspace.modules().iter().find(|module| identity(sources.get(module.file).path()) == imported)?;
        return analysis.location(Span::new(module.file, 0..0));
    }
    let local = || {
        let binders = local_binders(&tokens).filter(|binder| binder.text(source.text()) == name);
        let nearest = binders.min_by_key(|binder| binder.start.abs_diff(word.start))?;
        Some(Span::new(analysis.module.file, nearest.start..nearest.end))
    };
    analysis.location(analysis.module.environment.scope().lookup(name).map(|symbol| symbol.span).or_else(local)?)
}

fn kinds(meaning: &Meaning) -> (SymbolKind, CompletionItemKind) {
    match meaning {
        Meaning::Variable(var) if var.role() == Role::Logical => (SymbolKind::CONSTANT, CompletionItemKind::CONSTANT),
        Meaning::Variable(_) | Meaning::Broken => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
        Meaning::Definition { .. } | Meaning::Program(_) => (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION),
        Meaning::Assertion(_) => (SymbolKind::INTERFACE, CompletionItemKind::INTERFACE),
        Meaning::Theorem(_) => (SymbolKind::PROPERTY, CompletionItemKind::PROPERTY),
        Meaning::Tactic { .. } => (SymbolKind::METHOD, CompletionItemKind::METHOD),
    }
}

pub(super) fn symbols(analysis: &Analysis) -> Vec<DocumentSymbol> {
    let own = analysis.module.environment.scope().symbols().filter(|symbol| symbol.span.file == analysis.module.file);
    #[expect(deprecated, reason = "the protocol's type has a deprecated field, and no default")]
    let listed = |symbol: &Symbol| DocumentSymbol {
        name: symbol.name.clone(),
        detail: Some(symbol.meaning.description().to_owned()),
        kind: kinds(&symbol.meaning).0,
        range: places::range(analysis.source(), symbol.declaration),
        selection_range: places::range(analysis.source(), symbol.span),
        tags: None,
        deprecated: None,
        children: None,
    };
    own.map(listed).collect()
}

pub(super) fn completions(analysis: &Analysis, offset: u32) -> Vec<CompletionItem> {
    let (text, scope): (_, Scope) = (analysis.source().text(), analysis.module.environment.scope());
    let (tokens, _) = tokens_around(text, offset);
    let item = |label: &str, kind, help: Option<String>| CompletionItem {
        label: label.to_owned(),
        kind: Some(kind),
        documentation: help.map(|help| Documentation::MarkupContent(markdown(help))),
        ..Default::default()
    };
    let earlier = scope.symbols().filter(|it| it.span.file != analysis.module.file || it.declaration.end < offset);
    let mut items: Vec<_> =
        earlier.map(|it| item(&it.name, kinds(&it.meaning).1, Some(describe(analysis, it)))).collect();
    items.extend(local_binders(&tokens).map(|binder| item(binder.text(text), CompletionItemKind::VARIABLE, None)));
    if is_in_proof(&tokens, offset) {
        let named = help::tactics().filter(|topic| topic.name.starts_with(char::is_alphabetic));
        items.extend(named.map(|topic| item(topic.name, CompletionItemKind::METHOD, Some(explain(topic)))));
    }
    let functions = FUNCTIONS.iter().map(|(name, _)| *name).chain(FOLDS.map(|(name, _)| name));
    items.extend(functions.map(|name| item(name, CompletionItemKind::FUNCTION, None)));
    items.extend(HINTS.map(|(word, usage)| item(word, CompletionItemKind::KEYWORD, Some(usage.to_owned()))));
    items.extend(DECLARATIONS.map(|word| item(word, CompletionItemKind::KEYWORD, None)));
    let mut seen = rustc_hash::FxHashSet::default();
    items.retain(|item| seen.insert(item.label.clone()));
    items
}
