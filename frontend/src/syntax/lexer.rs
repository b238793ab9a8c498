//! Tokens. They carry no text: that is read from the source by their span.

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
// Every kind of space, stray byte-order marks, the end mark of DOS, and a code page's non-breaking space.
#[logos(skip r"[\s\u{200B}\u{2060}\u{FEFF}\u{1A}\u{F7A0}]+")]
// Whole blocks of letters, which keeps the automaton small. Mathematical symbols lie outside them.
#[logos(subpattern letter = r"[A-Za-z_\u{B5}\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{167F}\u{1681}-\u{1FFF}\u{2100}-\u{214F}\u{2C00}-\u{2DFF}\u{3040}-\u{D7FF}\u{10000}-\u{1EFFF}\u{20000}-\u{3FFFF}]")]
pub(crate) enum Token {
    #[regex(r"(?&letter)((?&letter)|[0-9'′’\u{2080}-\u{209C}])*")]
    Name,
    #[regex(r"[0-9]+(\.[0-9]+)?")]
    Number,
    #[regex(r#""[^"\r\n]*"|“[^”\r\n]*”"#)]
    Text,
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment,

    #[token("import")]
    Import,
    #[token("var")]
    Var,
    #[token("param")]
    Param,
    #[token("def")]
    Def,
    #[token("assertion")]
    Assertion,
    #[token("program")]
    Program,
    #[token("lemma")]
    Lemma,
    #[token("theorem")]
    Theorem,
    #[token("tactic")]
    Tactic,

    #[token("where")]
    Where,
    #[token("by")]
    By,
    #[token("proof")]
    Proof,
    #[token("qed")]
    Qed,
    #[token("skip")]
    Skip,
    #[token("if")]
    If,
    #[token("then")]
    Then,
    #[token("else")]
    Else,
    #[token("while")]
    While,
    #[token("assert")]
    Assert,
    #[token("for")]
    For,
    #[token("in")]
    In,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("div")]
    Div,
    #[token("mod")]
    Mod,
    #[regex(r"and|&&|∧", priority = 10)]
    And,
    #[regex(r"or|\|\||∨", priority = 10)]
    Or,
    #[regex(r"not|!|¬", priority = 10)]
    Not,

    // Soft keywords: each is also a name.
    #[token("as")]
    As,
    #[token("weighted")]
    Weighted,
    #[regex("uniform|demonic")]
    Mixture,
    #[token("have")]
    Have,
    #[token("goal")]
    Goal,
    #[regex("try|repeat|all_goals")]
    Combinator,
    #[regex("loop|zero_one|bounded_variant|(bounded|progressing|martingale)_rank|(super|sub)martingale")]
    LoopTactic,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("⌈")]
    OpenCeiling,
    #[token("⌉")]
    CloseCeiling,
    #[regex(r"(\+|⊕)\[")]
    OpenChoice,
    #[token("&")]
    Ampersand,
    #[token("|")]
    Bar,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[regex(":=|≔")]
    Assign,
    #[regex("<-|←")]
    Choose,
    #[regex("->|→|↦")]
    MapsTo,
    #[token("..")]
    Dots,
    #[regex("==>|⇒|⟹")]
    Implies,
    #[regex("<==>|⇔|⟺")]
    Iff,
    #[regex("==?")]
    Equal,
    #[regex("!=|≠")]
    NotEqual,
    #[token("<")]
    Less,
    #[regex("<=|≤")]
    AtMost,
    #[token(">")]
    Greater,
    #[regex(">=|≥")]
    AtLeast,
    #[token("+")]
    Plus,
    #[regex("-|−")]
    Minus,
    #[regex(r"\*|×|·|⋅")]
    Times,
    #[token("/")]
    Slash,
    #[token("^")]
    Caret,
    #[token("⊤")]
    Top,
    #[token("⊥")]
    Bot,

    /// Text that is no token. The parser reports it.
    #[regex("=>|<=>")]
    Invalid,
    // Put in front of the input, these choose what the grammar reads, so that one table serves for all.
    StartDeclaration,
    StartTactics,
    StartExpr,
    StartCommand,
}

impl Token {
    pub(crate) fn starts_declaration(self) -> bool {
        use Token::*;
        matches!(self, Import | Var | Param | Def | Assertion | Program | Lemma | Theorem | Tactic)
    }

    pub(crate) fn is_name(self) -> bool {
        use Token::*;
        matches!(self, Name | As | Weighted | Mixture | Have | Goal | Combinator | LoopTactic)
    }

    /// The token that closes this one, if it opens something.
    pub(crate) fn closer(self) -> Option<Token> {
        match self {
            Token::OpenParen => Some(Token::CloseParen),
            Token::OpenBracket | Token::OpenChoice => Some(Token::CloseBracket),
            Token::OpenBrace => Some(Token::CloseBrace),
            Token::OpenCeiling => Some(Token::CloseCeiling),
            Token::Proof => Some(Token::Qed),
            _ => None,
        }
    }

    pub(crate) fn is_closer(self) -> bool {
        use Token::*;
        matches!(self, CloseParen | CloseBracket | CloseBrace | CloseCeiling | Qed)
    }
}

fn line_comment(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    // An editor may show any of these as the end of the line, and what follows as code.
    lexer.bump(rest.find(['\r', '\n', '\u{B}', '\u{C}', '\u{2028}', '\u{2029}', '\u{85}']).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<Token>) -> bool {
    let rest = lexer.remainder();
    let end = rest.find("*/");
    lexer.bump(end.map_or(rest.len(), |end| end + 2));
    end.is_some()
}

/// A token with the offsets of its start and end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lexeme {
    pub(crate) token: Token,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Lexeme {
    pub(crate) fn text(self, source: &str) -> &str {
        &source[self.start..self.end]
    }

    pub(crate) fn is_open_comment(self, source: &str) -> bool {
        self.token == Token::Invalid && self.text(source).starts_with("/*")
    }
}

/// All tokens of `text`, comments included.
pub(crate) fn lex(text: &str) -> impl Iterator<Item = Lexeme> {
    Token::lexer(text).spanned().map(|(token, range)| Lexeme {
        token: token.unwrap_or(Token::Invalid),
        start: range.start,
        end: range.end,
    })
}
