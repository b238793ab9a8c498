//! From text to a syntax tree, with every syntax error that can be told apart.

pub(crate) mod ast;
mod builder;
mod errors;
pub(crate) mod format;
pub(crate) mod lexer;
#[cfg(test)]
mod tests;

lalrpop_util::lalrpop_mod!(grammar, "/syntax/grammar.rs");

pub(crate) use builder::Role;
pub(crate) use errors::DECLARATIONS;

use crate::diagnostic::Diagnostic;
use crate::source::FileId;
use ast::{Declaration, DeclarationKind, Name, Node};
use builder::{Builder, ParseError};
use lexer::{Lexeme, Token};

/// A parsed file. A declaration with an error does not disturb the others.
#[derive(Debug, Default)]
pub(crate) struct Script {
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) errors: Vec<Diagnostic>,
    /// The roles of tokens, by offset, in no order.
    pub(crate) roles: Vec<(usize, Role)>,
}

/// What the grammar returns: one variant for each start token.
pub(crate) enum Parsed {
    Declaration(Declaration),
    Tactics(Vec<ast::Tactic>),
    Expr(ast::Expr),
    Command(ast::Command),
}

pub(crate) fn parse_script(file: FileId, text: &str) -> Script {
    let mut script = Script::default();
    let mut builder = Builder::new(file, text);
    let tokens = significant_tokens(text);
    let mut rest = tokens.as_slice();
    while !rest.is_empty() {
        let mut length = (1..rest.len()).find(|&at| starts_declaration(rest, at)).unwrap_or(rest.len());
        let (mut declaration, mut error) = parse_declaration(&mut builder, &rest[..length], rest.get(length).copied());
        if let Some(stray) = error.as_ref().and_then(|error| stray_word(text, &rest[..length], error))
            && let (whole, None) = parse_declaration(&mut builder, &rest[..stray], None)
        {
            (length, declaration, error) = (stray, whole, None);
            // The stray word may also have been meant to continue it, and then its first half means something else.
            if matches!(rest[0].token, Token::Def | Token::Assertion | Token::Param) {
                *declaration.kind = DeclarationKind::Broken(declared_names(&builder, &rest[..stray]));
            }
        }
        script.declarations.push(declaration);
        script.errors.extend(error);
        rest = &rest[length..];
    }
    script.roles = builder.roles;
    script
}

/// Parses tactics with `;` between them.
pub(crate) fn parse_tactics(file: FileId, text: &str) -> Result<Vec<ast::Tactic>, Diagnostic> {
    match parse_fragment(file, text, Token::StartTactics)? {
        Parsed::Tactics(tactics) => Ok(tactics),
        _ => unreachable!("the start token chooses the variant"),
    }
}

pub(crate) fn parse_expr(file: FileId, text: &str) -> Result<ast::Expr, Diagnostic> {
    match parse_fragment(file, text, Token::StartExpr)? {
        Parsed::Expr(expr) => Ok(expr),
        _ => unreachable!("the start token chooses the variant"),
    }
}

pub(crate) fn parse_command(file: FileId, text: &str) -> Result<ast::Command, Diagnostic> {
    match parse_fragment(file, text, Token::StartCommand)? {
        Parsed::Command(command) => Ok(command),
        _ => unreachable!("the start token chooses the variant"),
    }
}

fn parse_fragment(file: FileId, text: &str, start: Token) -> Result<Parsed, Diagnostic> {
    let mut builder = Builder::new(file, text);
    let tokens = significant_tokens(text);
    run(&mut builder, start, &tokens).map_err(|error| errors::explain(&builder, error, start, &tokens, None))
}

/// How much of a declaration or a tactic some text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// More text could make it whole.
    Unfinished,
    Wrong,
}

/// `start` is the start token of what the text is meant to be.
pub(crate) fn extent(text: &str, start: Token) -> Extent {
    let tokens = significant_tokens(text);
    if tokens.last().is_some_and(|last| last.is_open_comment(text)) {
        return Extent::Unfinished;
    }
    match run(&mut Builder::new(FileId::default(), text), start, &tokens) {
        Ok(Parsed::Declaration(Node { kind, .. })) => match *kind {
            DeclarationKind::Theorem(theorem) if theorem.proof.end.is_none() => Extent::Unfinished,
            _ => Extent::Whole,
        },
        Ok(_) => Extent::Whole,
        Err(ParseError::UnrecognizedEof { .. }) => Extent::Unfinished,
        Err(_) => Extent::Wrong,
    }
}

pub(crate) fn significant_tokens(text: &str) -> Vec<Lexeme> {
    lexer::lex(text).filter(|lexeme| lexeme.token != Token::Comment).collect()
}

/// A keyword that is used as a name, as in `def := 1`, is an error inside its declaration and starts no other.
pub(crate) fn starts_declaration(tokens: &[Lexeme], at: usize) -> bool {
    use Token::*;
    let follows_a_name = |next: &Lexeme| {
        next.token.is_closer() || matches!(next.token, Assign | Choose | Comma | Semicolon | Plus | Minus | Times)
    };
    let in_a_list = matches!(tokens[at - 1].token, Var | Param | Comma);
    let declared = in_a_list && tokens.get(at + 1).is_some_and(|next| next.token == Colon);
    tokens[at].token.starts_declaration() && !declared && !tokens.get(at + 1).is_some_and(follows_a_name)
}

/// A word that starts a line at or just before an error may be a misspelt keyword, and no part of the declaration.
fn stray_word(text: &str, tokens: &[Lexeme], error: &Diagnostic) -> Option<usize> {
    let reached = tokens.partition_point(|lexeme| lexeme.start <= error.span.start as usize);
    (reached.saturating_sub(2).max(1)..reached).find(|&at| {
        matches!(tokens[at].token, Token::Name | Token::Invalid) && text[..tokens[at].start].ends_with(['\n', '\r'])
    })
}

fn run(builder: &mut Builder, start: Token, tokens: &[Lexeme]) -> Result<Parsed, ParseError> {
    let offset = tokens.first().map_or(0, |first| first.start);
    let tokens = tokens.iter().map(|lexeme| (lexeme.start, lexeme.token, lexeme.end));
    builder.restart();
    grammar::InputParser::new().parse(builder, std::iter::once((offset, start, offset)).chain(tokens))
}

fn run_declaration(builder: &mut Builder, tokens: &[Lexeme]) -> Result<Declaration, ParseError> {
    match run(builder, Token::StartDeclaration, tokens)? {
        Parsed::Declaration(declaration) => Ok(declaration),
        _ => unreachable!("the start token chooses the variant"),
    }
}

fn parse_declaration(
    builder: &mut Builder,
    tokens: &[Lexeme],
    next: Option<Lexeme>,
) -> (Declaration, Option<Diagnostic>) {
    let span = builder.span(tokens[0].start, tokens[tokens.len() - 1].end);
    let (kind, error) = match run_declaration(builder, tokens) {
        Ok(declaration) => {
            let error = errors::unfinished_proof(builder, &declaration, tokens);
            (declaration.kind, error)
        }
        Err(error) => {
            let error = errors::explain(builder, error, Token::StartDeclaration, tokens, next);
            let before = &tokens[..tokens.partition_point(|lexeme| lexeme.start < error.span.start as usize)];
            let kind = match salvage(builder, before) {
                Some(declaration) => declaration.kind,
                None => Box::new(DeclarationKind::Broken(declared_names(builder, tokens))),
            };
            (kind, Some(error))
        }
    };
    (Node { kind, span }, error)
}

/// Of a theorem with an error in its proof, keeps the statement and the whole steps before the error.
fn salvage(builder: &mut Builder, before: &[Lexeme]) -> Option<Declaration> {
    let opening = before.iter().position(|lexeme| matches!(lexeme.token, Token::By | Token::Proof))?;
    let mut length = opening;
    let mut depth = 0;
    for (at, lexeme) in before.iter().enumerate().skip(opening) {
        depth += i64::from(lexeme.token.closer().is_some()) - i64::from(lexeme.token.is_closer());
        if before[opening].token == Token::Proof && depth == 1 && lexeme.token == Token::Semicolon {
            length = at;
        }
    }
    let theorem = |declaration: &Declaration| matches!(*declaration.kind, DeclarationKind::Theorem(_));
    [length, opening].into_iter().find_map(|length| run_declaration(builder, &before[..length]).ok()).filter(theorem)
}

/// The names that a declaration with an error was meant to introduce.
fn declared_names(builder: &Builder, tokens: &[Lexeme]) -> Vec<Name> {
    let candidates = match tokens[0].token {
        Token::Var | Token::Param => tokens.iter().take_while(|lexeme| lexeme.token != Token::Colon).count(),
        _ => tokens.len().min(2),
    };
    let names = tokens[1..candidates].iter().filter(|lexeme| lexeme.token.is_name());
    names.map(|lexeme| builder.name(lexeme.start, lexeme.end)).collect()
}
