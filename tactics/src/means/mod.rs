//! Expected values, and probabilities as the means of indicators.
//!
//! `estimate` finds a rigid bound on a mean at each node of an assertion, and `bound` proves it. Where the node is
//! a conjunction, `combine` looks for the multipliers of Compare at the `corners` of the state space. `events`
//! turns such bounds back into mixtures. In programs, `martingales` takes means through loops, and `carry` through
//! whatever follows.

mod bound;
mod carry;
mod combine;
mod corners;
mod estimate;
mod events;
mod extreme;
mod fitting;
mod known;
mod martingales;
mod multipliers;
mod pieces;
mod profile;
mod sums;
pub(crate) mod tactics;

pub(crate) use carry::{has_means, run, run_branch};
use dolp_kernel::build::{ge, le, max, min};
use dolp_kernel::{Assertion, Bound, Entailment, Op, Role, Shape, Syntax, Term, Var};
pub(crate) use events::{by_events, from_conjunction};
pub(crate) use martingales::with_martingales;

use crate::derive::decide;
use crate::search::Search;
use crate::{Failure, Result, message, solver};

/// A quantity, and the kind of bound that is wanted on its mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Aim {
    bound: Bound,
    quantity: Term,
}

impl Aim {
    /// The aim of a claim on a mean, and its limit.
    fn of(mean: Assertion) -> Option<(Self, Term)> {
        let Shape::Mean(bound, quantity, limit) = mean.shape() else { return None };
        Some((Self { bound, quantity }, limit))
    }

    fn side(self) -> Side {
        if self.bound == Bound::AtMost { Side::Above } else { Side::Below }
    }

    fn at(self, limit: Term) -> Result<Assertion> {
        Ok(Assertion::mean(self.bound, self.quantity, limit)?)
    }

    /// The quantity whose mean the kernel compares.
    fn counted(self) -> Result<Term> {
        let clamped = self.bound == Bound::Gain && *self.quantity.op() != Op::Ind;
        Ok(if clamped { max(self.quantity, 0)? } else { self.quantity })
    }
}

/// Where a bound lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Side {
    Above,
    Below,
}

impl Side {
    fn opposite(self) -> Self {
        if self == Self::Above { Self::Below } else { Self::Above }
    }

    fn within(self, value: Term, limit: Term) -> Result<Term> {
        Ok(if self == Self::Above { le(value, limit)? } else { ge(value, limit)? })
    }

    /// The weaker of two bounds.
    fn outer(self, search: &mut Search, first: Term, second: Term) -> Result<Term> {
        let ordered = match (first.as_number(), second.as_number()) {
            (Some(first), Some(second)) => Some((first <= second) == (self == Self::Above)),
            _ if first == second => Some(true),
            _ => decide(search, self.within(first, second)?)?.map(|(truth, _)| truth),
        };
        Ok(match ordered {
            Some(true) => second,
            Some(false) => first,
            None if holds(search, self.within(second, first)?)? => first,
            None if self == Self::Above => max(first, second)?,
            None => min(first, second)?,
        })
    }
}

/// The program variables of the terms.
fn state_of(terms: &[Term]) -> Vec<Var> {
    let variables = terms.iter().flat_map(|term| term.variables()).filter(|var| var.role() == Role::Program);
    variables.collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

/// Whether the solver quickly proves a formula that may well be false.
fn holds(search: &mut Search, formula: Term) -> Result<bool> {
    #[derive(PartialEq, Eq, Hash)]
    struct Holding(Term);
    search.remembered(Holding(formula), |search| {
        let facts = search.facts().to_vec();
        Ok(search.attempt(|search| solver::prove_quickly(search, &facts, formula))?.is_ok())
    })
}

/// The best bound that is found on the mean of a quantity.
pub(crate) fn best_bound(search: &mut Search, source: Assertion, bound: Bound, quantity: Term) -> Result<Entailment> {
    bound::estimated(search, source, Aim { bound, quantity })
}

/// Proves an entailment whose target is a claim on a mean.
pub(crate) fn entail_mean(search: &mut Search, source: Assertion, target: Assertion) -> Result<Entailment> {
    let (aim, limit) = Aim::of(target).ok_or_else(|| Failure::does_not_apply(message![target, " is no mean"]))?;
    bound::exhaustively(search, source, aim, limit)
        .map_err(|failure| failure.within(message!["could not prove ", target]))
}
