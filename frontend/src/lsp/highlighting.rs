//! Semantic tokens.

use dolp_kernel::Role;
use lsp_types::{Position, SemanticToken, SemanticTokenType as Type, SemanticTokens, SemanticTokensLegend};

use super::analysis::Analysis;
use crate::elaborate::{FOLDS, FUNCTIONS, HINTS, Meaning, Scope};
use crate::help;
use crate::syntax::lexer::{Token, lex};

const TYPES: [Type; 11] = [
    Type::KEYWORD,
    Type::COMMENT,
    Type::NUMBER,
    Type::STRING,
    Type::OPERATOR,
    Type::VARIABLE,
    Type::PARAMETER,
    Type::FUNCTION,
    Type::TYPE,
    Type::PROPERTY,
    Type::MACRO,
];

pub(super) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend { token_types: TYPES.to_vec(), token_modifiers: Vec::new() }
}

/// Most words are not reserved, so a declaration of that name comes first.
fn name_type(name: &str, scope: Scope, in_proof: bool) -> Type {
    let built_in = FUNCTIONS.iter().any(|(own, _)| *own == name) || FOLDS.iter().any(|(own, _)| *own == name);
    match (scope.lookup(name).map(|symbol| &symbol.meaning), name) {
        (Some(Meaning::Variable(var)), _) if var.role() == Role::Logical => Type::PARAMETER,
        (Some(Meaning::Variable(_) | Meaning::Broken), _) => Type::VARIABLE,
        (Some(Meaning::Definition { .. } | Meaning::Program(_)), _) => Type::FUNCTION,
        (Some(Meaning::Assertion(_)), _) | (None, "bool" | "int" | "rat") => Type::TYPE,
        (Some(Meaning::Theorem(_)), _) => Type::PROPERTY,
        (Some(Meaning::Tactic { .. }), _) => Type::MACRO,
        _ if in_proof && help::tactics().any(|topic| topic.name == name) => Type::MACRO,
        _ if HINTS.iter().any(|(word, _)| *word == name) => Type::KEYWORD,
        (None, "as" | "top" | "bot") => Type::KEYWORD,
        (None, "flip" | "uniform" | "demonic" | "weighted" | "Pr" | "E" | "Gain") => Type::FUNCTION,
        _ if built_in => Type::FUNCTION,
        _ => Type::PARAMETER,
    }
}

pub(super) fn tokens(analysis: &Analysis) -> SemanticTokens {
    let (text, scope) = (analysis.source().text(), analysis.module.environment.scope());
    let (mut writer, mut in_proof) = (Writer::default(), false);
    let mut done = 0;
    for lexeme in lex(text) {
        let word = lexeme.text(text);
        in_proof = matches!(lexeme.token, Token::By | Token::Proof | Token::Tactic)
            || (in_proof && !lexeme.token.starts_declaration());
        let kind = match lexeme.token {
            Token::Comment => Type::COMMENT,
            Token::Number => Type::NUMBER,
            Token::Text => Type::STRING,
            token if token.is_name() => name_type(word, scope, in_proof),
            _ if word.starts_with(char::is_alphabetic) => Type::KEYWORD,
            Token::Invalid | Token::Comma | Token::Semicolon | Token::Colon => continue,
            token if token != Token::OpenChoice && (token.is_closer() || token.closer().is_some()) => continue,
            _ => Type::OPERATOR,
        };
        writer.pass(&text[done..lexeme.start], None);
        writer.pass(word, TYPES.iter().position(|each| *each == kind));
        done = lexeme.end;
    }
    SemanticTokens { result_id: None, data: writer.tokens }
}

/// Walks through the text, and notes each token by its distance from the one before.
#[derive(Default)]
struct Writer {
    tokens: Vec<SemanticToken>,
    here: Position,
    last: Position,
}

impl Writer {
    /// A token may not span lines, so a long comment becomes several.
    fn pass(&mut self, text: &str, kind: Option<usize>) {
        for (number, line) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
            if number > 0 {
                self.here = Position::new(self.here.line + 1, 0);
            }
            let length = line.encode_utf16().count() as u32;
            if let Some(kind) = kind.filter(|_| length > 0) {
                let delta_line = self.here.line - self.last.line;
                let delta_start = self.here.character - if delta_line == 0 { self.last.character } else { 0 };
                self.tokens.push(SemanticToken {
                    delta_line,
                    delta_start,
                    length,
                    token_type: kind as u32,
                    token_modifiers_bitset: 0,
                });
                self.last = self.here;
            }
            self.here.character += length;
        }
    }
}
