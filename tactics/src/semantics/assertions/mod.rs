//! Whether distributions satisfy an assertion: one that is given, or all that an adversary can bring about.

mod hull;
mod meaning;
mod program;
mod region;
#[cfg(test)]
mod tests;
mod triple;
mod violation;

use dolp_kernel::{Assertion, Claim, Rational, Value, Var};
use meaning::{DIVERGENCE, Meaning, Side, Unexplored};
use region::{Measure, add_mass};
pub(crate) use triple::{Triple, conjuncts, program_variables};
pub use violation::{Choice, Move, Quantity, Shortfall, Violation};

use super::{Budget, Evaluator, Result, State};

/// A distribution over finitely many states and divergence. Its chances sum to 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Distribution {
    pub states: Vec<(State, Rational)>,
    pub divergence: Rational,
    /// The chance of runs that were not followed to their end, and may end in any way.
    pub unexplored: Rational,
}

impl Distribution {
    /// What the chances lack of 1 diverges.
    pub fn new(states: Vec<(State, Rational)>) -> Self {
        let divergence = states.iter().fold(Rational::ONE, |rest, (_, chance)| &rest - chance);
        Self { states, divergence, unexplored: Rational::ZERO }
    }

    /// Whether the assertion holds of it, if that can be told.
    pub fn satisfies(
        &self,
        assertion: Assertion,
        parameters: &[(Var, Value)],
        budget: &mut Budget,
    ) -> Result<Option<bool>> {
        let (states, chances): (Vec<_>, Vec<_>) = self.states.iter().cloned().unzip();
        let mut measure = Measure::new();
        add_mass(&mut measure, DIVERGENCE, &self.divergence);
        chances.iter().chain([&self.unexplored]).zip(1..).for_each(|(mass, point)| add_mass(&mut measure, point, mass));
        let is_known = self.unexplored.is_zero();
        let unexplored = if is_known { Unexplored::Absent } else { Unexplored::Anything };
        let evaluator = &mut Evaluator::new();
        evaluator.load(parameters);
        let mut is_in = |side| -> Result<(bool, bool)> {
            let (region, is_exact) =
                Meaning { evaluator, states: &states, side, unexplored, budget }.region(assertion)?;
            let (classes, region) = region.over_classes(states.len() + 2);
            let mut merged = Measure::new();
            measure.iter().for_each(|(&point, mass)| add_mass(&mut merged, classes[point], mass));
            Ok((region.contains(&merged, budget)?, is_exact))
        };
        Ok(match is_in(Side::Outer)? {
            (false, _) => Some(false),
            (true, is_exact) => (is_known && (is_exact || is_in(Side::Inner)?.0)).then_some(true),
        })
    }
}

#[derive(Clone, Debug)]
pub enum Verdict {
    /// It holds from every distribution over the given states and divergence.
    Holds,
    Fails(Box<Violation>),
    /// A limit was met, or a quantifier could not be decided.
    Unknown,
}

/// Decides a claim at these values of its logical variables, for all distributions over the `pool` of states and
/// divergence, and all adversaries. Each state must give a value to every program variable of the claim.
pub fn decide(claim: Claim, parameters: &[(Var, Value)], pool: &[State], budget: &mut Budget) -> Result<Verdict> {
    Triple::new(claim, budget)?.decide(parameters, pool, budget)
}
