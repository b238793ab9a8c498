//! What the grammar's actions build the tree with.

use super::ast::{Name, Node};
use super::lexer::Token;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// How deep syntax may nest. Every later pass recurses on the tree, and relies on this.
pub(crate) const MAX_NESTING: usize = 1024;

pub(super) type ParseError = lalrpop_util::ParseError<usize, Token, Diagnostic>;

/// What a token does, where its kind alone does not tell. The formatter needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The bracket of a call or an index.
    Postfix,
    /// A minus sign with no left operand.
    Prefix,
    /// The colon after a weight or the number of a variant.
    Label,
    /// A brace of a set that is written out.
    Set,
}

pub(crate) struct Builder<'text> {
    pub(super) text: &'text str,
    file: FileId,
    /// The start and the height of each node that has no parent yet.
    orphans: Vec<(usize, usize)>,
    /// Roles, by the offset of their token.
    pub(super) roles: Vec<(usize, Role)>,
}

impl<'text> Builder<'text> {
    pub(super) fn new(file: FileId, text: &'text str) -> Self {
        Builder { text, file, orphans: Vec::new(), roles: Vec::new() }
    }

    /// Forgets the nodes of the last run of the parser.
    pub(super) fn restart(&mut self) {
        self.orphans.clear();
    }

    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, start..end)
    }

    pub(super) fn name(&self, start: usize, end: usize) -> Name {
        Name { text: self.text[start..end].to_owned(), span: self.span(start, end) }
    }

    /// The text between two quotation marks.
    pub(super) fn quoted(&self, start: usize, end: usize) -> Name {
        let mut inside = self.text[start..end].chars();
        inside.next();
        inside.next_back();
        Name { text: inside.as_str().to_owned(), span: self.span(start, end) }
    }

    pub(super) fn mark(&mut self, offset: usize, role: Role) {
        self.roles.push((offset, role));
    }

    /// Makes a node, unless it nests too deep. The parser works from the bottom up, so the children are the
    /// orphans that start inside the node.
    pub(super) fn node<Kind>(&mut self, start: usize, kind: Kind, end: usize) -> Result<Node<Kind>, ParseError> {
        let mut height = 1;
        while let Some((_, below)) = self.orphans.pop_if(|(child, _)| *child >= start) {
            height = height.max(below + 1);
        }
        if height > MAX_NESTING {
            let message = format!("this nests deeper than the limit of {MAX_NESTING} levels");
            let first = self.text[start..].chars().next().map_or(0, char::len_utf8);
            let error = Diagnostic::error(self.span(start, start + first), message)
                .help("name a part of it with `def`, `assertion` or `program`");
            return Err(ParseError::User { error });
        }
        self.orphans.push((start, height));
        Ok(Node { kind: Box::new(kind), span: self.span(start, end) })
    }

    /// Makes a node of several parts. A single part stands for itself.
    pub(super) fn chain<Kind>(
        &mut self,
        start: usize,
        mut parts: Vec<Node<Kind>>,
        join: fn(Vec<Node<Kind>>) -> Kind,
        end: usize,
    ) -> Result<Node<Kind>, ParseError> {
        if parts.len() == 1 { Ok(parts.remove(0)) } else { self.node(start, join(parts), end) }
    }
}

pub(super) fn pushed<T>(mut items: Vec<T>, item: T) -> Vec<T> {
    items.push(item);
    items
}

pub(super) fn prepended<T>(item: T, mut items: Vec<T>) -> Vec<T> {
    items.insert(0, item);
    items
}
