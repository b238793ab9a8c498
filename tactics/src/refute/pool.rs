//! Starting states from which distributions that satisfy a precondition can be mixed.

use dolp_kernel::{Assertion, Bound, Domain, Role, Shape, Term, Value, Var, Weights, build};
use indexmap::IndexSet;

use super::ENUMERATION;
use super::candidates::Clues;
use super::solutions::{Solutions, solutions};
use crate::semantics::terms::{integers, range_size};
use crate::semantics::{Budget, Evaluator, Result};

/// The most pairs of parts that are formed for `and`.
const MOST_PAIRS: usize = 1024;

/// The most indices of a family that each get a state.
const MOST_INDICES: i64 = 20_000;

/// Formulas that the states of one part of a mixture meet. They may have variables for the indices of families.
type Part = Vec<Term>;

/// About `wanted` states, spread over the parts of the precondition, with at least one for each that has any.
pub(super) fn states(
    pre: Assertion,
    inputs: &[Var],
    parameters: &[(Var, Value)],
    clues: &Clues,
    wanted: usize,
    budget: &mut Budget,
) -> Result<Solutions> {
    let mut evaluator = Evaluator::new();
    evaluator.load(parameters);
    let parts = parts(pre, 0, &mut evaluator, budget)?;
    let (mut states, mut is_complete) = (IndexSet::new(), true);
    let steps = ((budget.steps_left() / 2).min(ENUMERATION) / parts.len().max(1) as u64).max(100);
    for part in &parts {
        let find =
            |budget: &mut Budget| Ok(solutions(part, inputs, parameters, clues, wanted.div_ceil(parts.len()), budget));
        let found = budget.attempt(steps, find)?.unwrap_or_default();
        is_complete &= found.is_complete;
        states.extend(found.states);
    }
    Ok(Solutions { states: states.into_iter().collect(), is_complete })
}

/// Every state that the assertion allows meets one of these. `depth` counts the families around it.
fn parts(assertion: Assertion, depth: u32, evaluator: &mut Evaluator, budget: &mut Budget) -> Result<Vec<Part>> {
    budget.tick(96)?;
    let mut found = Vec::new();
    match assertion.shape() {
        Shape::Top => found.push(Vec::new()),
        Shape::Bot => {}
        Shape::Sure(formula) => found.push(vec![formula]),
        Shape::Mean(bound, quantity, limit) => {
            let sign = if bound == Bound::Gain { true.into() } else { build::ge(quantity, 0)? };
            found.extend([build::le(quantity, limit)?, build::gt(quantity, limit)?].map(|side| vec![sign, side]));
            // A lower bound on a mean can be met by one rare and huge value.
            if bound != Bound::AtMost {
                found.push(vec![build::gt(quantity, build::mul(1_000_000, build::max(limit, 1)))?]);
            }
        }
        Shape::And(left, right) => {
            let (left, right) = (parts(left, depth, evaluator, budget)?, parts(right, depth, evaluator, budget)?);
            found = match left.len().min(right.len()) > 1 && left.len() * right.len() > MOST_PAIRS {
                true => [left, right].concat(),
                false => left.iter().flat_map(|a| right.iter().map(move |b| [&a[..], b].concat())).collect(),
            };
        }
        Shape::Indexed(family) => {
            let index = Var::new("#index", depth, family.part.sort(), Role::Logical);
            let part = family.part.at(index)?;
            let mut add_at =
                |value: Term, condition: Term, budget: &mut Budget, evaluator: &mut Evaluator| -> Result<()> {
                    let inner = parts(
                        if value == index.into() { part } else { family.part.at(value)? },
                        depth + 1,
                        evaluator,
                        budget,
                    )?;
                    found.extend(inner.into_iter().map(|part| [&[condition], &part[..]].concat()));
                    Ok(())
                };
            let ends = match (family.domain, family.weights) {
                (Domain::Range(low, high), Weights::Uniform | Weights::Given(_)) => {
                    evaluator.number(low, budget).ok().zip(evaluator.number(high, budget).ok())
                }
                _ => None,
            };
            match ends {
                // Each index needs a state of its own.
                Some((low, high)) if range_size(&low, &high).is_ok_and(|size| size <= MOST_INDICES) => {
                    integers(&low, &high)
                        .try_for_each(|value| add_at(build::Operand::term(value)?, true.into(), budget, evaluator))?
                }
                _ => add_at(index.into(), family.domain.contains(index)?, budget, evaluator)?,
            }
        }
        _ => {
            for part in assertion.parts().unwrap_or_default() {
                found.extend(parts(part, depth, evaluator, budget)?);
            }
        }
    }
    budget.tick(found.iter().map(Vec::len).sum())?;
    Ok(found)
}
