//! Which of the terms at hand are worth putting for a bound variable.

use dolp_kernel::build::{floor, sub};
use dolp_kernel::{Binder, Op, Rational, Role, Sort, Syntax, Term, Var};
use rustc_hash::FxHashSet;

use super::lists::root;
use crate::Result;
use crate::algebra::{Ordered, Polynomial};
use crate::solver::arithmetic::{is_comparison, polynomial};
use crate::solver::engine::Engine;

/// How many subterms of a body are looked at, with definitions unfolded.
const LOOKED_AT: usize = 400;

/// A body with a stand-in for its variable.
pub(super) struct Opened {
    pub(super) var: Var,
    pub(super) body: Term,
    /// The stand-ins for the variables of the binders inside it.
    inner: Vec<Var>,
    /// The subterms that have the variable, also inside binders and definitions.
    pub(super) parts: Vec<Term>,
}

/// No term outside this module has such a variable.
fn stand_in(number: usize, sort: Sort) -> Var {
    Var::new("·", number as u32, sort, Role::Logical)
}

impl Opened {
    pub(super) fn new(binder: Binder<Term>) -> Result<Self> {
        let var = stand_in(0, binder.sort());
        let mut opened = Self { var, body: binder.at(var)?, inner: Vec::new(), parts: Vec::new() };
        let (mut waiting, mut seen) = (vec![opened.body], FxHashSet::default());
        while let Some(term) = waiting.pop().filter(|_| opened.parts.len() < LOOKED_AT) {
            if !seen.insert(term) || !term.mentions(var) {
                continue;
            }
            opened.parts.push(term);
            waiting.extend(term.args().iter().rev());
            if let Some(binder) = term.binder() {
                let inner = stand_in(opened.inner.len() + 1, binder.sort());
                opened.inner.push(inner);
                waiting.push(binder.at(inner)?);
            }
            if let Op::Call(definition) = term.op() {
                let values: Vec<_> = definition.parameters().iter().copied().zip(term.args().iter().copied()).collect();
                waiting.push(definition.body().substitute(&values)?);
            }
        }
        Ok(opened)
    }

    pub(super) fn is_ground(&self, term: Term) -> bool {
        term.variables().iter().all(|var| *var != self.var && !self.inner.contains(var))
    }

    /// The variable's coefficient in a number or a comparison that is linear in it, and the value that makes the
    /// number or the difference 0.
    pub(super) fn zero_of(&self, term: Term) -> Option<(Rational, Term)> {
        let term = if is_comparison(term) { sub(term.args()[0], term.args()[1]).ok()? } else { term };
        let (whole, own) = (Polynomial::of(term).ok()?, vec![Ordered(self.var.into())]);
        let factor = whole.monomials().find(|(monomial, _)| **monomial == own)?.1.clone();
        let rest = whole.minus(&Polynomial::monomial(own, factor.clone()));
        let zero = rest.scaled(&(&Rational::from(-1) / &factor)).term().ok()?;
        self.is_ground(zero).then_some((factor, zero))
    }

    /// The value of the variable for which the argument of a pattern is this ground term.
    fn solve(&self, argument: Term, ground: Term) -> Option<Term> {
        let value = match argument == self.var.into() {
            true => ground,
            false if argument.sort().is_number() => self.zero_of(sub(argument, ground).ok()?)?.1,
            false => return None,
        };
        self.fitted(value)
    }

    pub(super) fn fitted(&self, value: Term) -> Option<Term> {
        match self.var.sort() {
            sort if value.sort().fits(sort) => Some(value),
            Sort::INT => {
                value.as_number().map_or_else(|| floor(value), |at| dolp_kernel::build::Operand::term(at.floor())).ok()
            }
            _ => None,
        }
    }

    /// Whether a pattern and a ground term apply the same function.
    fn alike(&self, pattern: Term, ground: Term) -> bool {
        pattern.op() == ground.op()
            && pattern.sort().join(ground.sort()).is_some()
            && match pattern.op() {
                Op::Index | Op::Len => {
                    root(pattern.args()[0]) == root(ground.args()[0]) || !self.is_ground(root(pattern.args()[0]))
                }
                Op::Fold(_) => pattern.binder() == ground.binder(),
                _ => true,
            }
    }
}

fn is_pattern(term: Term) -> bool {
    matches!(term.op(), Op::Index | Op::Len | Op::Call(_) | Op::Fold(_) | Op::Pow | Op::Div | Op::Quotient | Op::Mod)
        || matches!(term.op(), Op::Abs | Op::Floor | Op::Min | Op::Max)
}

impl Engine<'_> {
    /// Values that make some part of the body a term at hand, each with that term's generation.
    pub(super) fn matches(&mut self, opened: &Opened, oldest: u8) -> Result<Vec<(Term, u8)>> {
        let grounds = self.terms.iter().filter(|&(&term, &generation)| generation <= oldest && is_pattern(term));
        let grounds: Vec<(Term, u8)> = grounds.map(|(&term, &generation)| (term, generation)).collect();
        let (mut found, mut tried) = (Vec::new(), FxHashSet::default());
        for &pattern in opened.parts.iter().filter(|&&part| is_pattern(part)) {
            self.spend(1 + grounds.len() as u64 / 8)?;
            for &(ground, generation) in grounds.iter().filter(|each| opened.alike(pattern, each.0)) {
                for (&argument, &actual) in pattern.args().iter().zip(ground.args()) {
                    if opened.parts.contains(&argument) && tried.insert((argument, actual)) {
                        self.spend(1)?;
                        found.extend(opened.solve(argument, actual).map(|value| (value, generation)));
                    }
                }
            }
        }
        found.sort_by_key(|&(_, generation)| generation);
        Ok(found)
    }

    /// How far a range reaches past its low end, if that is a constant.
    pub(super) fn constant_width(&mut self, low: Term, high: Term) -> Option<i64> {
        polynomial(self.search, sub(high, low).ok()?)?.as_constant()?.to_i64()
    }
}
