//! Congruence, and calls of definitions. Two applications of one function whose arguments have equal values must
//! have equal values too. Only the pairs that break this get a lemma.

use std::collections::hash_map::Entry;

use dolp_kernel::{Binder, Fold, Op, Sort, Term, Value};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::solver::derive::define;
use crate::solver::engine::{Effort, Engine};
use crate::solver::promise::Promise;

/// A part of an application, with values in place of its arguments.
#[derive(PartialEq, Eq, Hash)]
enum Piece {
    Op(&'static Op),
    Body(Binder<Term>),
    Value(Value),
    Term(Term),
}

fn is_application(term: Term) -> bool {
    let op = term.op();
    matches!(op, Op::Index | Op::Len | Op::Call(_) | Op::Pow | Op::Div | Op::Quotient)
        || matches!(op, Op::Fold(Fold::Sum | Fold::Product))
}

impl Engine<'_> {
    pub(in crate::solver) fn compare_applications(&mut self) -> Result<()> {
        let mut first_with: FxHashMap<Vec<Piece>, (Term, Value)> = FxHashMap::default();
        for term in self.terms_where(is_application) {
            let Some(value) = self.scalar(term) else { continue };
            let mut pieces = Vec::new();
            self.spend(1)?;
            self.outline(term, &mut pieces);
            match first_with.entry(pieces) {
                Entry::Vacant(entry) => drop(entry.insert((term, value))),
                Entry::Occupied(entry) if entry.get().1 != value => {
                    let (first, mut pairs) = (entry.get().0, Vec::new());
                    differences(first, term, &mut pairs);
                    self.focus(term);
                    self.state(Promise::congruence(pairs, first, term)?);
                }
                Entry::Occupied(_) => {}
            }
        }
        if self.effort != Effort::Lemma {
            self.unfold_calls()?;
        }
        Ok(())
    }

    /// One level in each round, so that a proof which needs no more never pays for the rest.
    fn unfold_calls(&mut self) -> Result<()> {
        for call in self.terms_where(|term| matches!(term.op(), Op::Call(_))) {
            let unused = call.sort() == Sort::BOOL && self.clauses.truth(call).is_none();
            if !unused && self.once(call) {
                self.focus(call);
                self.spend(10)?;
                self.state(define(call)?);
            }
        }
        Ok(())
    }

    fn outline(&mut self, term: Term, pieces: &mut Vec<Piece>) {
        pieces.push(Piece::Op(term.op()));
        pieces.extend(term.binder().map(Piece::Body));
        for &arg in term.args() {
            match self.scalar(arg) {
                Some(value) => pieces.push(Piece::Value(value)),
                None if is_row(arg) => self.outline(arg, pieces),
                None => pieces.push(Piece::Term(arg)),
            }
        }
    }
}

fn is_row(term: Term) -> bool {
    *term.op() == Op::Index && term.sort().element().is_some()
}

/// The arguments in which two applications with one outline differ.
fn differences(left: Term, right: Term, pairs: &mut Vec<(Term, Term)>) {
    for (&a, &b) in left.args().iter().zip(right.args()).filter(|(a, b)| a != b) {
        if is_row(a) { differences(a, b, pairs) } else { pairs.push((a, b)) }
    }
}
