//! The formatter. The author breaks the lines; it sets the indentation and the spaces.

use rustc_hash::FxHashMap;

use super::lexer::{Lexeme, Token, lex};
use super::{Role, parse_script};
use crate::diagnostic::Diagnostic;
use crate::source::FileId;

const STEP: usize = 2;

/// The formatted text, or the syntax errors that keep it from being formatted.
pub(crate) fn format_script(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let script = parse_script(file, text);
    if !script.errors.is_empty() {
        return Err(script.errors);
    }
    let tokens: Vec<Lexeme> = lex(text).collect();
    let crlf = text.find('\n').is_some_and(|at| text[..at].ends_with('\r'));
    let mut layout = Layout {
        text,
        tokens: &tokens,
        roles: script.roles.into_iter().collect(),
        newline: if crlf { "\r\n" } else { "\n" },
        output: String::with_capacity(text.len()),
        open: Vec::new(),
        line: Indent::default(),
        last: None,
    };
    // The token that each comment stands before, whose indentation it takes.
    let mut code = 0;
    for at in 0..tokens.len() {
        code = code.max(at);
        while tokens.get(code).is_some_and(|lexeme| lexeme.token == Token::Comment) {
            code += 1;
        }
        layout.write(at, tokens.get(code).map(|lexeme| lexeme.token));
    }
    if !tokens.is_empty() {
        layout.output.push_str(layout.newline);
    }
    Ok(layout.output)
}

#[derive(Clone, Copy, Default)]
struct Indent {
    /// That of the statement, tactic or part of a declaration that the line belongs to.
    block: usize,
    /// Whether the line carries on an earlier one, and so stands a step further in.
    continued: bool,
}

impl Indent {
    fn columns(self) -> usize {
        self.block + if self.continued { STEP } else { 0 }
    }
}

struct Layout<'a> {
    text: &'a str,
    tokens: &'a [Lexeme],
    roles: FxHashMap<usize, Role>,
    newline: &'static str,
    output: String,
    /// For each open bracket, the indentation of its closer.
    open: Vec<Indent>,
    line: Indent,
    /// The last token that was no comment.
    last: Option<Token>,
}

impl Layout<'_> {
    /// Writes the token at `at` and the white space before it. `code` is the next token that is no comment.
    fn write(&mut self, at: usize, code: Option<Token>) {
        let lexeme = self.tokens[at];
        let token = lexeme.token;
        if at > 0 {
            let before = self.tokens[at - 1];
            let gap = &self.text[before.end..lexeme.start];
            let breaks = gap.matches('\n').count().max(gap.matches('\r').count());
            if breaks > 0 || token.starts_declaration() && self.last.is_some() {
                self.output.push_str(&self.newline.repeat(breaks.clamp(1, 2)));
                self.line = self.indent(code, token == Token::Comment);
                self.output.push_str(&" ".repeat(self.line.columns()));
            } else if token == Token::Comment {
                // Comments at the ends of lines are often aligned.
                self.output.push_str(&" ".repeat(gap.chars().count().max(1)));
            } else if !self.is_tight(at, gap.is_empty()) {
                self.output.push(' ');
            }
        }
        self.output.push_str(lexeme.text(self.text).trim_end());
        if token.is_closer() {
            self.line = self.open.pop().unwrap_or_default();
        } else if token == Token::Proof && self.open.is_empty() {
            self.open.push(Indent::default());
        } else if matches!(token, Token::OpenBrace | Token::Proof) {
            self.open.push(Indent { continued: false, ..self.line });
        } else if token.closer().is_some() {
            self.open.push(self.line);
        }
        if token != Token::Comment {
            self.last = Some(token);
        }
    }

    fn indent(&self, first: Option<Token>, comment: bool) -> Indent {
        use Token::*;
        let Some(first) = first else { return Indent::default() };
        let block = match self.open.last() {
            Some(&outer) if first.is_closer() && !comment => return outer,
            Some(outer) => outer.columns() + STEP,
            None if first.starts_declaration() || matches!(first, By | Proof) => return Indent::default(),
            None => STEP,
        };
        let fresh = self.last.is_none_or(|last| {
            last.closer().is_some()
                || matches!(last, Semicolon | Comma | CloseBrace)
                || self.open.is_empty() && matches!(last, Colon | Equal | By)
        });
        let aligned = first.is_closer() || matches!(first, OpenBrace | Proof) || self.open.is_empty() && first == Where;
        Indent { block, continued: !fresh && !aligned }
    }

    /// Whether the token at `at` follows the one before it with no space.
    fn is_tight(&self, at: usize, was_tight: bool) -> bool {
        use Token::*;
        let (left, right) = (self.tokens[at - 1], self.tokens[at]);
        let role = |lexeme: Lexeme| self.roles.get(&lexeme.start).copied();
        let is_number = |at: Option<usize>| at.and_then(|at| self.tokens.get(at)).is_some_and(|it| it.token == Number);
        match (left.token, right.token) {
            (Comment, _) => matches!(right.token, Comma | Semicolon),
            (OpenParen | OpenBracket | OpenCeiling | OpenChoice | Dots | Caret, _) => true,
            (_, CloseParen | CloseBracket | CloseCeiling | Comma | Semicolon | Dots | Caret) => true,
            (OpenBrace, CloseBrace) => true,
            (OpenBrace, _) => role(left) == Some(Role::Set),
            (_, CloseBrace) => role(right) == Some(Role::Set),
            (Number, Slash) => is_number(Some(at + 1)),
            (Slash, Number) => is_number(at.checked_sub(2)),
            (Not, _) => left.text(self.text) != "not",
            _ if role(left) == Some(Role::Prefix) => true,
            _ if matches!(role(right), Some(Role::Postfix | Role::Label)) => true,
            // A tactic with one argument is written `twice(auto)` or `cases (x + 1) * 2 > y`.
            (Name, OpenParen) => was_tight,
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn format(text: &str) -> String {
        format_script(FileId::default(), text).unwrap()
    }

    #[test]
    fn spaces_and_indentation_are_set() {
        let messy = "\n\nvar x,y:int var a:[ int ]\n\n\n// Walks.\n  program P ( n:int ){\nwhile x> - 1\n\
                     rank x in 1 .. n prob 1 / 2\n{ // here\nx<-{ 1,a [ 2 ] }+[ 1/n ]skip ;\n// last\n}\n}\n\
                     lemma l:\nx^2>=0 proof\nauto\n   qed";
        let tidy = "var x, y : int\nvar a : [int]\n\n// Walks.\nprogram P(n : int) {\n  while x > -1\n    \
                    rank x in 1..n prob 1/2\n  { // here\n    x <- {1, a[2]} +[1 / n] skip;\n    // last\n  }\n}\n\
                    lemma l :\n  x^2 >= 0 proof\n  auto\nqed\n";
        assert_eq!(format(messy), tidy);
        assert_eq!(format(tidy), tidy);
    }

    #[test]
    fn line_ends_are_kept() {
        assert_eq!(format("var x:int // a \r\n\r\n\r\nvar y:int"), "var x : int // a\r\n\r\nvar y : int\r\n");
    }
}
