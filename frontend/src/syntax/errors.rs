//! Syntax errors in words.

use super::ast::{Declaration, DeclarationKind};
use super::builder::{Builder, ParseError};
use super::lexer::{Lexeme, Token};
use crate::diagnostic::{Diagnostic, join_words};
use crate::source::is_undecoded_byte;

pub(crate) const DECLARATIONS: [&str; 9] =
    ["import", "var", "param", "def", "assertion", "program", "lemma", "theorem", "tactic"];

/// The terminals that the parser could have gone on with, as the grammar spells them.
struct Expected(Vec<String>);

impl Expected {
    fn has(&self, terminal: &str) -> bool {
        self.0.iter().any(|quoted| quoted.trim_matches('"') == terminal)
    }

    /// The kind of phrase that starts here, if one does.
    fn phrase(&self) -> Option<&'static str> {
        Some(match () {
            () if self.has("theorem") => "a declaration",
            () if self.has("while") => "a command",
            () if self.has("⌈") => "an outcome assertion",
            () if self.has("true") => "an expression",
            () if self.has("number") => "the number of a goal",
            () if self.has("text") => "a path in double quotes",
            () if self.has("combinator") && self.has("(") => "a tactic",
            () if self.has("combinator") && self.has("[") => "a sort such as `int` or `[bool]`",
            () if self.has("loop") && !self.has("combinator") => "a loop hint",
            () if self.has("name") => "a name",
            () => return None,
        })
    }

    /// Names what matters: tokens that only lengthen what is already whole would drown the rest.
    fn in_words(&self) -> String {
        const PUNCTUATION: [&str; 20] = [
            ":=", "<-", ":", ",", ";", "..", "->", ")", "]", "⌉", "{", "}", "then", "else", "for", "in", "where", "by",
            "proof", "qed",
        ];
        let after_operand = self.has("*");
        let mut words: Vec<String> = self.phrase().into_iter().map(str::to_owned).collect();
        let mut terminals: Vec<&str> = PUNCTUATION.to_vec();
        if !after_operand || !self.has("not") && !self.has("<") {
            terminals.extend(["==>", "<==>", "=", "<=", ">="]);
        }
        if words.is_empty() && !after_operand {
            terminals.extend(["+[", "&"]);
        }
        words.extend(terminals.iter().filter(|terminal| self.has(terminal)).map(|word| format!("`{word}`")));
        if after_operand {
            words.push("an operator".to_owned());
        }
        if words.is_empty() {
            words.push(if self.has("(") { "`(`" } else { "the end of the declaration" }.to_owned());
        }
        join_words(&words, "or")
    }
}

/// Explains why `tokens` did not parse. `next` is the keyword that follows them in the file.
pub(super) fn explain(
    builder: &Builder,
    error: ParseError,
    start: Token,
    tokens: &[Lexeme],
    next: Option<Lexeme>,
) -> Diagnostic {
    let (offset, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
        ParseError::UnrecognizedEof { expected, .. } => (usize::MAX, expected),
        ParseError::InvalidToken { location } => (location, Vec::new()),
        ParseError::ExtraToken { token } => (token.0, Vec::new()),
    };
    let expected = Expected(expected);
    let (before, after) = tokens.split_at(tokens.partition_point(|lexeme| lexeme.start < offset));
    let span = |lexeme: Lexeme| builder.span(lexeme.start, lexeme.end);
    let mut error = match after.first() {
        Some(&found) if found.token == Token::Invalid => return invalid_text(builder, found),
        Some(&found) => {
            let text: String = found.text(builder.text).chars().take(40).collect();
            let message = format!("expected {}, found `{text}`", expected.in_words());
            advise(Diagnostic::error(span(found), message), builder.text, &expected, before, found)
        }
        None => {
            let found = match next {
                Some(keyword) => format!("`{}`", keyword.text(builder.text)),
                None if start == Token::StartDeclaration => "the end of the file".to_owned(),
                None => "the end of the input".to_owned(),
            };
            let place = before.last().map_or(builder.span(0, 0), |&last| span(last));
            Diagnostic::error(place, format!("expected {}, found {found}", expected.in_words()))
                .label("something is missing after this")
        }
    };
    if after.first().is_none_or(|found| found.token.is_closer())
        && let Some(opener) = innermost_open(before)
        && opener.token.closer() != after.first().map(|found| found.token)
        && span(opener) != error.span
    {
        error = error.related(span(opener), "this is still open");
    }
    error
}

fn innermost_open(tokens: &[Lexeme]) -> Option<Lexeme> {
    let mut open = Vec::new();
    for &lexeme in tokens {
        if lexeme.token.closer().is_some() {
            open.push(lexeme);
        } else if lexeme.token.is_closer() {
            open.pop();
        }
    }
    open.pop()
}

/// Adds help for the slips that people often make.
fn advise(error: Diagnostic, source: &str, expected: &Expected, before: &[Lexeme], found: Lexeme) -> Diagnostic {
    let text = found.text(source);
    let wants_assertion = expected.has("⌈");
    let help = match found.token {
        _ if before.is_empty() && expected.has("theorem") => {
            return error
                .help(format!("a declaration starts with one of {}", DECLARATIONS.join(", ")))
                .suggest(text, DECLARATIONS);
        }
        _ if follows_spaced_choice(before) => SPACED_CHOICE.to_owned(),
        Token::Choose if expected.has("<") => {
            "`<-` is the adversary's choice; to compare with a negative number, write `< -`".to_owned()
        }
        Token::Equal if expected.has(":=") && !expected.has("*") => "an assignment is written `:=`".to_owned(),
        Token::Assign if expected.has("=") => "`:=` assigns in a program; here, write `=`".to_owned(),
        Token::Plus if expected.has("+[") => SPACED_CHOICE.to_owned(),
        Token::Ampersand if expected.has("and") => "between formulas, write `and`".to_owned(),
        Token::Bar if expected.has("or") => "between formulas, write `or`".to_owned(),
        Token::Not if wants_assertion => "outcome assertions have no `not`; put it inside the brackets".to_owned(),
        Token::True | Token::False | Token::Number if wants_assertion => bracket_help(),
        Token::Equal | Token::NotEqual | Token::Less | Token::AtMost | Token::Greater | Token::AtLeast
            if expected.has("+[") && expected.has("[") && !expected.has(":=") =>
        {
            bracket_help()
        }
        Token::If | Token::Not if expected.has("true") => format!("put this `{text}` in parentheses"),
        Token::Then if expected.has("{") => "the branches of an `if` command stand in braces".to_owned(),
        Token::Semicolon if innermost_open(before).is_none() => {
            if before.iter().any(|lexeme| lexeme.token == Token::By) {
                "`by` takes one tactic; write several between `proof` and `qed`".to_owned()
            } else {
                "a declaration does not end in `;`".to_owned()
            }
        }
        token if expected.phrase() == Some("a name") && is_reserved_word(token, text) => {
            format!("`{text}` is a reserved word, and cannot be a name")
        }
        token if token.is_name() || matches!(token, Token::If | Token::While | Token::Skip | Token::Assert) => {
            if expected.has(";") {
                "a `;` may be missing before this".to_owned()
            } else {
                let keywords = ["where", "by", "proof", "then", "else", "for"];
                let fitting = keywords.into_iter().filter(|keyword| expected.has(keyword));
                return error.suggest(text, fitting.chain(DECLARATIONS));
            }
        }
        _ => return error,
    };
    error.help(help)
}

const SPACED_CHOICE: &str = "a probabilistic choice is written `+[p]`, with no space";

/// Whether the tokens end in `+ [..]`, which has been read as the sum with a list.
fn follows_spaced_choice(before: &[Lexeme]) -> bool {
    let Some((_, inside)) = before.split_last().filter(|(last, _)| last.token == Token::CloseBracket) else {
        return false;
    };
    let opener = innermost_open(inside);
    inside.windows(2).any(|pair| pair[0].token == Token::Plus && Some(pair[1]) == opener)
}

fn bracket_help() -> String {
    "a formula becomes an outcome assertion in brackets: `[x = 1]`".to_owned()
}

fn is_reserved_word(token: Token, text: &str) -> bool {
    !token.is_name() && !token.is_closer() && text.chars().all(char::is_alphabetic)
}

fn invalid_text(builder: &Builder, found: Lexeme) -> Diagnostic {
    let text = found.text(builder.text);
    let first = text.chars().next().unwrap_or_default();
    let error = |message: &str| Diagnostic::error(builder.span(found.start, found.start + first.len_utf8()), message);
    let unknown = || error(&format!("`{}` (U+{:04X}) has no meaning here", first.escape_debug(), first as u32));
    match first {
        '/' => error("this comment is never closed").help("end it with `*/`"),
        '"' | '“' => error("this quotation is not closed on its line"),
        _ if is_undecoded_byte(first) => {
            error("this byte is no UTF-8, and its meaning depends on a code page").help("save the file as UTF-8")
        }
        '=' | '<' => error(&format!("there is no `{text}`")).help("write `==>`, `<==>` or `>=`"),
        '.' => unknown().help("a range is written `1..5`, and a decimal `0.5`"),
        '…' => unknown().help("a range is written with two dots: `1..5`"),
        '–' | '—' => unknown().help("this is a dash; write `-`"),
        '%' => unknown().help("a remainder is written `mod`"),
        '#' => unknown().help("a comment starts with `//`"),
        '⊕' => unknown().help("a probabilistic choice is written `⊕[p]`, with no space"),
        '∀' | '∃' => unknown().help("write `all(P for k in lo..hi)` or `any(P for k in lo..hi)`"),
        _ => unknown(),
    }
}

/// The error for a theorem whose proof is missing, or has no `qed`.
pub(super) fn unfinished_proof(builder: &Builder, parsed: &Declaration, tokens: &[Lexeme]) -> Option<Diagnostic> {
    let DeclarationKind::Theorem(theorem) = &*parsed.kind else { return None };
    if theorem.proof.end.is_some() {
        return None;
    }
    let name = &theorem.name;
    Some(match tokens.iter().find(|lexeme| lexeme.token == Token::Proof) {
        Some(keyword) => {
            let place = builder.span(keyword.start, keyword.end);
            Diagnostic::error(place, format!("the proof of `{}` has no `qed`", name.text))
        }
        None => Diagnostic::error(name.span, format!("`{}` has no proof", name.text))
            .help("add `by auto`, `by sorry`, or tactics between `proof` and `qed`"),
    })
}
