//! Congruence, and calls of definitions. Two applications of one function whose arguments have equal values must
//! have equal values too. Only the pairs that break this get a lemma.

use std::rc::Rc;

use dolp_kernel::build::eq;
use dolp_kernel::{Binder, Fact, FactRule, Fold, Op, Sort, Term, Value};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::algebra::Polynomial;
use crate::solver::arithmetic::polynomial;
use crate::solver::derive::{define, rewrite, ring};
use crate::solver::engine::{Effort, Engine};
use crate::solver::promise::Promise;

/// A part of an application, with values in place of its arguments.
#[derive(PartialEq, Eq, Hash)]
enum Piece {
    Op(&'static Op),
    Body(Binder<Term>),
    Value(Value),
    Polynomial(Rc<Polynomial>),
    Term(Term),
}

/// What stands for an argument in an outline, if anything can.
type View<E> = fn(&mut E, Term) -> Option<Piece>;
type Twins = (Term, Term, Vec<(Term, Term)>);

fn is_application(term: Term) -> bool {
    let op = term.op();
    matches!(op, Op::Index | Op::Len | Op::Call(_) | Op::Pow | Op::Div | Op::Quotient)
        || matches!(op, Op::Fold(Fold::Sum | Fold::Product))
}

impl Engine<'_> {
    /// Applications whose arguments are the same polynomials are equal outright.
    pub(in crate::solver) fn identify_applications(&mut self) -> Result<()> {
        let normal = |engine: &mut Self, arg: Term| {
            arg.sort().is_number().then(|| polynomial(engine.search, arg).map(Piece::Polynomial))?
        };
        for (first, term, pairs) in self.twins(normal)? {
            let formula = eq(first, term)?;
            self.focus(term);
            self.state(Promise::new(formula, move |_| {
                let equations = pairs.iter().map(|&(a, b)| ring(a, b)).collect::<Result<Vec<_>, _>>()?;
                Ok(rewrite(Fact::by(FactRule::Reflexivity(first))?, equations, formula)?)
            }));
        }
        Ok(())
    }

    pub(in crate::solver) fn compare_applications(&mut self) -> Result<()> {
        self.state_congruences(false)?;
        if self.effort == Effort::Lemma { Ok(()) } else { self.unfold_calls() }
    }

    /// Values that are equal by chance are not enough for a proof about products.
    pub(in crate::solver) fn link_applications(&mut self) -> Result<()> {
        if self.has_products() { self.state_congruences(true) } else { Ok(()) }
    }

    fn state_congruences(&mut self, even_if_equal: bool) -> Result<()> {
        for (first, term, pairs) in self.twins(|engine, arg| engine.scalar(arg).map(Piece::Value))? {
            if even_if_equal || self.scalar(first) != self.scalar(term) {
                self.focus(term);
                for &(a, b) in pairs.iter().filter(|(a, _)| a.sort().is_number()) {
                    // Otherwise the search would only call the equation false, and keep the values.
                    self.state(define(eq(a, b)?)?);
                }
                self.state(Promise::congruence(pairs, first, term)?);
            }
        }
        Ok(())
    }

    /// Each application that has the outline of an earlier one, after that one, with the arguments that differ.
    fn twins(&mut self, view: View<Self>) -> Result<Vec<Twins>> {
        let (mut first_with, mut found) = (FxHashMap::default(), Vec::new());
        let applications = self.terms_where(|term| is_application(term) && term.sort().element().is_none());
        self.spend(applications.len() as u64)?;
        for term in applications {
            if term.sort() != Sort::BOOL || self.clauses.truth(term).is_some() {
                let (mut pieces, mut pairs) = (Vec::new(), Vec::new());
                self.outline(term, view, &mut pieces);
                let first = *first_with.entry(pieces).or_insert(term);
                differences(first, term, &mut pairs);
                found.extend((first != term).then_some((first, term, pairs)));
            }
        }
        Ok(found)
    }

    /// One level in each round, so that a proof which needs no more never pays for the rest.
    fn unfold_calls(&mut self) -> Result<()> {
        for call in self.terms_where(|term| matches!(term.op(), Op::Call(_))) {
            let unused = call.sort() == Sort::BOOL && self.clauses.truth(call).is_none();
            if !unused && self.once(call) {
                self.focus(call);
                // The price rises with the problem, so that the budget bounds its memory too.
                self.spend(10 + self.terms.len() as u64 / 64)?;
                self.link(define(call)?);
            }
        }
        Ok(())
    }

    fn outline(&mut self, term: Term, view: View<Self>, pieces: &mut Vec<Piece>) {
        pieces.push(Piece::Op(term.op()));
        pieces.extend(term.binder().map(Piece::Body));
        for &arg in term.args() {
            match view(self, arg) {
                Some(piece) => pieces.push(piece),
                None if is_row(arg) => self.outline(arg, view, pieces),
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
