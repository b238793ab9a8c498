//! The quantities whose means the calculus bounds.

use dolp_kernel::build::{Operand, add, all_of, ge, ite, le, sum_of, times};
use dolp_kernel::{Rational, Term, Var};

use crate::Result;
use crate::finite::function::UNDEFINED;

/// `if frame and 0 <= floors <= cost and rest >= 0 then cost + rest else -1`, where the cost is a sum of counters.
///
/// Only `rest` is ever evaluated, so the frame and the counters may have infinitely many values. A bound on the
/// mean of a quantity says that it is not negative, and so carries all these conditions.
#[derive(Clone)]
pub(in crate::finite) struct Quantity {
    /// `true`, or a call that reads nothing which the program assigns.
    pub(in crate::finite) frame: Term,
    /// Values that the cost has had, from first to last.
    pub(in crate::finite) floors: Vec<Var>,
    pub(in crate::finite) rates: Vec<(Var, Rational)>,
    /// A call that reads only the finite state.
    pub(in crate::finite) rest: Term,
}

impl Quantity {
    pub(in crate::finite) fn plain(rest: Term) -> Self {
        Self { frame: true.into(), floors: Vec::new(), rates: Vec::new(), rest }
    }

    pub(super) fn with_rest(&self, rest: Term) -> Self {
        Self { rest, ..self.clone() }
    }

    pub(in crate::finite) fn cost(&self) -> Result<Term> {
        Ok(sum_of(self.rates.iter().map(|(counter, rate)| times(rate.clone().term()?, (*counter).into())))?)
    }

    /// The cost and this much more.
    pub(super) fn plus(&self, more: Term) -> Result<Term> {
        if self.rates.is_empty() { Ok(more) } else { Ok(add(self.cost()?, more)?) }
    }

    pub(in crate::finite) fn term(&self) -> Result<Term> {
        let mut conditions = Vec::new();
        if self.frame != true.into() {
            conditions.push(self.frame);
        }
        if !(self.floors.is_empty() && self.rates.is_empty()) {
            let mut below = Term::from(0);
            for above in self.floors.iter().map(|&floor| floor.into()).chain([self.cost()?]) {
                conditions.push(le(below, above)?);
                below = above;
            }
        }
        if conditions.is_empty() {
            return Ok(self.rest);
        }
        conditions.push(ge(self.rest, 0)?);
        Ok(ite(all_of(conditions), self.plus(self.rest)?, UNDEFINED)?)
    }
}
