//! Goals, and the sentences with terms in them that tactics write.

use dolp_kernel::{Syntax, Var};
use dolp_tactics::{Goal, Message, Piece};
use pretty::DocAllocator;

use super::{Doc, Layout, Printer};
use crate::elaborate::claim_variables;

pub(crate) fn message_variables(message: &Message) -> Vec<Var> {
    message.0.iter().flat_map(piece_variables).collect()
}

fn piece_variables(piece: &Piece) -> Vec<Var> {
    match piece {
        Piece::Text(_) => Vec::new(),
        Piece::Term(term) => term.variables(),
        Piece::Assertion(assertion) => assertion.variables(),
        Piece::Program(program) => program.command().variables(),
        Piece::Claim(claim) => claim_variables(*claim),
    }
}

impl Printer<'_> {
    /// What the goal may use, one thing a line, and then `⊢` and its claim.
    pub(crate) fn goal(&self, goal: &Goal) -> String {
        self.render(|layout| {
            let variables = goal.context.variables.iter();
            let variables = variables.map(|&var| layout.text(format!("{} : {}", self.names.of(var), var.sort())));
            let hypotheses = goal.context.hypotheses.iter().map(|hypothesis| {
                let name = hypothesis.name.as_ref().map_or("where ".to_owned(), |name| format!("{name} : "));
                layout.text(name) + layout.afresh().claim(hypothesis.claim, false).align()
            });
            let claim = goal
                .target
                .claim()
                .map_or_else(|error| layout.text(error.to_string()), |claim| layout.claim(claim, true));
            let lines = variables.chain(hypotheses).chain([layout.text("⊢ ") + claim.align()]);
            layout.arena.intersperse(lines, layout.arena.hardline())
        })
    }

    pub(crate) fn message(&self, message: &Message) -> String {
        self.render(|layout| {
            layout.arena.concat(message.0.iter().map(|piece| layout.afresh().piece(piece).align().group()))
        })
    }
}

impl<'d> Layout<'d> {
    /// Starts counting nodes anew, so that one long part does not blank the next.
    fn afresh(&self) -> &Self {
        self.nodes.set(0);
        self
    }

    fn piece(&self, piece: &Piece) -> Doc<'d> {
        match piece {
            Piece::Text(text) => {
                self.arena.intersperse(text.split('\n').map(|line| self.text(line.to_owned())), self.arena.hardline())
            }
            Piece::Term(term) => self.term(*term),
            Piece::Assertion(assertion) => self.assertion(*assertion),
            Piece::Program(program) => self.command(program.command()),
            Piece::Claim(claim) => self.claim(*claim, false),
        }
    }
}
