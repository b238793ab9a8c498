//! Functions of the state as kernel definitions. The kernel's evaluator remembers calls, so a function that many
//! paths lead to is worked out once for each state.

use dolp_kernel::build::{Operand, between, ite};
use dolp_kernel::{Definition, Fact, FactRule, Op, Syntax, Term};
use rustc_hash::FxHashMap;

use super::glue::scratch;
use super::unset::masks_in;
use crate::derive::resolve;
use crate::search::Search;
use crate::solver::replace;
use crate::{Failure, Result};

/// The value of a function at a state of which nothing is claimed.
pub(super) const UNDEFINED: i64 = -1;

/// A call of a new definition with this body, on the variables of the body. Masks stay outside, in its arguments.
pub(super) fn define(name: &str, body: impl Operand) -> Result<Term> {
    let (mut body, mut masks) = (body.term()?, Vec::new());
    for (var, mask) in masks_in(body) {
        let seen = scratch(&format!("{} {} as seen", var.name(), var.serial()), var.sort());
        body = replace(body, mask, seen.into())?;
        masks.push((seen, mask));
    }
    let parameters = body.variables();
    let args: Vec<Term> = parameters.iter().map(|&parameter| parameter.into()).collect();
    Ok(Term::new(Op::Call(Definition::new(name, parameters, body)?), args)?.substitute(&masks)?)
}

/// A function that is [`UNDEFINED`] where the condition fails.
pub(super) fn partial(name: &str, condition: impl Operand, value: impl Operand) -> Result<Term> {
    define(name, ite(condition, value, UNDEFINED))
}

/// The formula that defines the outermost operator of the term, and the right side of that equation.
pub(super) fn unfold(term: Term) -> Result<(Fact, Term)> {
    let fact = Fact::by(FactRule::Define(term))?;
    let meaning = fact.conclusion().args()[1];
    Ok((fact, meaning))
}

#[derive(Default)]
struct Checked(FxHashMap<Term, Fact>);

/// Has the kernel evaluate a closed formula, which is charged this many steps.
pub(super) fn evaluated(search: &mut Search, formula: Term, steps: usize) -> Result<Fact> {
    if let Some(known) = search.memory::<Checked>().0.get(&formula) {
        return Ok(known.clone());
    }
    search.spend(steps as u64)?;
    let value = Fact::by(FactRule::Evaluate(formula))?;
    let fact = resolve(vec![value], formula)
        .map_err(|_| Failure::unproved("the values that solve the game did not pass the kernel's check"))?;
    search.memory::<Checked>().0.insert(formula, fact.clone());
    Ok(fact)
}

/// From `all(P(i) for i in lo..hi)` and a fact that gives `lo <= index <= hi`, follows `P(index)`.
pub(super) fn instance(all: Fact, index: Term, in_range: Fact) -> Result<Fact> {
    let (meaning, universal) = unfold(all.conclusion())?;
    let special = Fact::by(FactRule::Specialize { universal, value: index })?;
    let ends = all.conclusion().args();
    let in_range = resolve(vec![in_range], between(ends[0], index, ends[1])?)?;
    let conclusion = special.conclusion().args()[1].args()[1];
    resolve(vec![all, meaning, special, in_range], conclusion)
}
