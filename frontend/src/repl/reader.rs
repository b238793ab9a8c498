//! Cuts lines of input into declarations and tactics.

use dolp_tactics::catalog;

use super::commands;
use crate::elaborate::{Meaning, Scope};
use crate::syntax::lexer::{Lexeme, Token, lex};
use crate::syntax::{Extent, extent, significant_tokens, starts_declaration};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// Something that is whole at the end of a line is taken at once.
    Typed,
    /// Something is taken when what follows shows that it has ended, so line breaks carry no meaning.
    Piped,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Declaration,
    /// A theorem, up to and with the word `proof`.
    Opening,
    Step,
    Qed,
}

pub(super) struct Unit {
    pub(super) kind: Kind,
    /// With the comments before it.
    pub(super) text: String,
    /// The lines, and the characters of its first line, that came before it.
    offset: (usize, usize),
}

impl Unit {
    pub(super) fn new(kind: Kind, text: &str) -> Unit {
        Unit { kind, text: text.to_owned(), offset: (0, 0) }
    }

    /// The text at the line and column that it had in the input, for messages to point at.
    pub(super) fn in_place(&self) -> String {
        "\n".repeat(self.offset.0) + &" ".repeat(self.offset.1) + &self.text
    }
}

pub(super) struct Reader {
    pub(super) pace: Pace,
    /// Whether places count from the start of the input, and not from that of each unit.
    counts_lines: bool,
    pending: String,
    offset: (usize, usize),
}

impl Reader {
    pub(super) fn new(pace: Pace) -> Reader {
        Reader { pace, counts_lines: pace == Pace::Piped, pending: String::new(), offset: (0, 0) }
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.pace == Pace::Typed && lex(&self.pending).any(|lexeme| lexeme.token != Token::Comment)
    }

    pub(super) fn clear(&mut self) {
        self.pending.clear();
    }

    /// Adds a line, and tells whether it may end a declaration.
    pub(super) fn push(&mut self, line: &str) -> bool {
        self.pending.push_str(line);
        let is_boundary = |lexeme: Lexeme| lexeme.token.starts_declaration() || lexeme.token == Token::Proof;
        self.pace == Pace::Typed || line.contains("*/") || lex(line).any(is_boundary)
    }

    /// Counts a line that is no part of the script.
    pub(super) fn skip(&mut self, line: &str) {
        self.advance(line);
    }

    /// A line can also start with a colon inside a comment, or as in `var x` and then `:int`.
    pub(super) fn is_command(&self, line: &str, proving: bool) -> bool {
        let Some(word) = line.trim_start().strip_prefix(':').filter(|rest| rest.starts_with(char::is_alphabetic))
        else {
            return false;
        };
        let tokens = significant_tokens(&self.pending);
        let start = start_token(&tokens, proving);
        !tokens.last().is_some_and(|last| last.is_open_comment(&self.pending))
            && (word.split_whitespace().next().is_some_and(commands::exists)
                || extent(&format!("{}:", self.pending), start) == Extent::Wrong)
    }

    /// Whether a typed line can only be more of what was taken just before, as `where n > 0` is.
    pub(super) fn carries_on(&self, earlier: &str, line: &str, proving: bool) -> bool {
        let starts_nothing = |first: &Lexeme| {
            !first.token.is_name() && !matches!(first.token, Token::OpenParen | Token::Semicolon | Token::Qed)
        };
        self.pace == Pace::Typed
            && !self.is_waiting()
            && significant_tokens(line).first().is_some_and(starts_nothing)
            && extent(&format!("{earlier}\n{line}"), start_token(&significant_tokens(earlier), proving))
                != Extent::Wrong
    }

    /// An empty line ends what is being typed. Inside brackets or a comment it takes two.
    pub(super) fn gives_up(&self, line: &str) -> bool {
        let is_enclosed = || {
            let tokens = significant_tokens(&self.pending);
            tokens.iter().map(nesting).sum::<i64>() > 0
                || tokens.last().is_some_and(|it| it.is_open_comment(&self.pending))
        };
        self.pace == Pace::Typed && line.trim().is_empty() && (self.pending.ends_with("\n\n") || !is_enclosed())
    }

    /// The next unit, if its end is known. `proof` is the scope of the open proof.
    pub(super) fn next(&mut self, ended: bool, proof: Option<Scope>) -> Option<Unit> {
        let mut tokens = significant_tokens(&self.pending);
        if proof.is_some() {
            let separators = tokens.iter().take_while(|lexeme| lexeme.token == Token::Semicolon).count();
            for separator in tokens.drain(..separators) {
                self.pending.replace_range(separator.start..separator.end, " ");
            }
        }
        let (kind, length) = match (tokens.first()?.token, proof) {
            (Token::Qed, _) => (Kind::Qed, 1),
            (first, Some(scope)) if !first.starts_declaration() => (Kind::Step, self.step(&tokens, ended, scope)?),
            _ => self.declaration(&tokens, ended)?,
        };
        let mut end = tokens[length - 1].end;
        if kind != Kind::Step {
            end += comment_on_this_line(&self.pending[end..]);
        }
        let unit = Unit { kind, text: self.pending.drain(..end).collect(), offset: self.offset };
        self.advance(&unit.text);
        if self.pace == Pace::Typed && self.pending.trim().is_empty() {
            self.clear();
        }
        Some(unit)
    }

    fn advance(&mut self, text: &str) {
        if self.counts_lines {
            let (lines, last) = (text.matches('\n').count(), text.rsplit('\n').next().unwrap_or_default());
            self.offset = (self.offset.0 + lines, last.chars().count() + if lines == 0 { self.offset.1 } else { 0 });
        }
    }

    fn is_over(&self, ended: bool, start: Token) -> bool {
        // The rest of a block with an error is still to come, and would be an error again on each of its lines.
        let brace =
            |lexeme: Lexeme| i64::from(lexeme.token == Token::OpenBrace) - i64::from(lexeme.token == Token::CloseBrace);
        ended
            || self.pace == Pace::Typed
                && extent(&self.pending, start) != Extent::Unfinished
                && lex(&self.pending).map(brace).sum::<i64>() <= 0
    }

    fn declaration(&self, tokens: &[Lexeme], ended: bool) -> Option<(Kind, usize)> {
        let next = (1..tokens.len()).find(|&at| starts_declaration(tokens, at));
        let own = &tokens[..next.unwrap_or(tokens.len())];
        match own.iter().position(|lexeme| matches!(lexeme.token, Token::By | Token::Proof)) {
            Some(at) if own[at].token == Token::Proof && matches!(own[0].token, Token::Theorem | Token::Lemma) => {
                Some((Kind::Opening, at + 1))
            }
            _ => (next.is_some() || self.is_over(ended, Token::StartDeclaration))
                .then_some((Kind::Declaration, own.len())),
        }
    }

    /// How many tokens the first tactic has.
    fn step(&self, tokens: &[Lexeme], ended: bool, scope: Scope) -> Option<usize> {
        let (mut depth, mut proofs) = (0, 0);
        let end = (0..tokens.len()).find(|&at| {
            let token = tokens[at].token;
            let ends = token == Token::Semicolon && depth <= 0 || token == Token::Qed && proofs == 0;
            depth += nesting(&tokens[at]);
            proofs += i64::from(token == Token::Proof) - i64::from(token == Token::Qed);
            ends || at > 0 && starts_declaration(tokens, at)
        });
        let end = end.or_else(|| self.is_over(ended, Token::StartTactics).then_some(tokens.len()))?;
        let extent_of = |length: usize| extent(&self.pending[..tokens[length - 1].end], Token::StartTactics);
        let is_whole = extent_of(end) == Extent::Whole;
        if is_whole
            && tokens.get(end).is_some_and(|next| next.token == Token::Semicolon)
            && !self.has_bare_line(&tokens[..end])
        {
            return Some(end);
        }
        // A tactic a line needs no `;`. So take the most lines that parse, up to one that plainly starts a tactic.
        let mut longest = None;
        for at in (1..end).filter(|&at| self.starts_line(tokens, at)) {
            match extent_of(at) {
                Extent::Unfinished => {}
                _ if self.starts_tactic(&tokens[..end], at, scope) => return Some(at),
                Extent::Whole => longest = Some(at),
                Extent::Wrong => {}
            }
        }
        Some(if is_whole { end } else { longest.filter(|&at| tokens[at].token.is_name()).unwrap_or(end) })
    }

    fn starts_line(&self, tokens: &[Lexeme], at: usize) -> bool {
        self.pending[tokens[at - 1].end..tokens[at].start].contains(['\n', '\r'])
    }

    /// Whether the first line is a tactic that takes no arguments, and a name follows.
    fn has_bare_line(&self, tokens: &[Lexeme]) -> bool {
        tokens.len() > 1
            && self.starts_line(tokens, 1)
            && tokens[1].token.is_name()
            && catalog::find(tokens[0].text(&self.pending)).is_some_and(|entry| entry.usage == entry.name)
    }

    fn starts_tactic(&self, tokens: &[Lexeme], at: usize, scope: Scope) -> bool {
        let word = tokens[at].text(&self.pending);
        if tokens[..at].iter().any(|lexeme| lexeme.token == Token::LoopTactic) {
            let has_value = tokens.get(at + 1).is_some_and(|next| {
                !matches!(next.token, Token::Then | Token::Bar | Token::OpenBrace)
                    && catalog::find(next.text(&self.pending)).is_none()
            });
            if has_value && crate::elaborate::HINTS.iter().any(|(hint, _)| *hint == word) {
                return false;
            }
        }
        at == 1 && self.has_bare_line(tokens)
            || match scope.lookup(word) {
                Some(symbol) => matches!(symbol.meaning, Meaning::Tactic { .. }),
                None => {
                    catalog::find(word).is_some()
                        || matches!(tokens[at].token, Token::Have | Token::Goal | Token::Combinator)
                }
            }
    }
}

fn start_token(tokens: &[Lexeme], proving: bool) -> Token {
    match tokens.first() {
        Some(first) if proving && !first.token.starts_declaration() => Token::StartTactics,
        _ => Token::StartDeclaration,
    }
}

fn nesting(lexeme: &Lexeme) -> i64 {
    i64::from(lexeme.token.closer().is_some()) - i64::from(lexeme.token.is_closer())
}

/// The length of the text up to the end of a comment that starts on its first line, before anything else.
fn comment_on_this_line(text: &str) -> usize {
    let first = lex(text).next().filter(|first| first.token == Token::Comment && !text[..first.start].contains('\n'));
    first.map_or(0, |comment| comment.end)
}
