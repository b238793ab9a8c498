//! Looking at the user's formulas and assertions.

use dolp_kernel::build::{all_of, any_of, eq};
use dolp_kernel::{
    Assertion, Binder, Domain, Fact, Family, Fold, Node, Op, Rational, Shape, Syntax, Term, Value, Var, Weights,
    evaluate, limits,
};
use rustc_hash::FxHashSet;

use crate::derive::resolve;
use crate::search::Search;
use crate::{Result, solver};

/// The most parts of an indexed mixture that are looked at one by one.
const MOST_PARTS: i64 = 100_000;
/// A choice among so few sure parts becomes a disjunction, for which the solver needs no witness.
const SPELT_OUT: usize = 64;

/// Every node of the term once, with or without those of the definitions that it uses.
pub(super) fn nodes(term: Term, with_definitions: bool) -> Vec<Node> {
    let (mut found, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![term.node()]);
    while let Some(node) = waiting.pop() {
        if seen.insert(node) {
            found.push(node);
            waiting.extend(node.children().rev());
            if let (Op::Call(definition), true) = (node.op(), with_definitions) {
                waiting.push(definition.body().node());
            }
        }
    }
    found
}

/// Whether the kernel can evaluate the term, given values for these variables.
pub(super) fn is_computable(term: Term, known: &[Var]) -> bool {
    term.variables().iter().all(|var| known.contains(var))
        && !nodes(term, true).iter().any(|node| matches!(node.op(), Op::Forall(_) | Op::Exists(_)))
}

/// A proof from the facts in scope, of a formula that may well be false.
pub(super) fn quickly(search: &mut Search, formula: Term) -> Result<Option<Fact>> {
    let facts = search.facts().to_vec();
    Ok(search.attempt(|search| solver::prove_quickly(search, &facts, formula))?.ok())
}

/// Unit propagation first, since the solver would look inside every conjunct.
pub(super) fn obvious_or_proved(search: &mut Search, formula: Term) -> Result<Fact> {
    resolve(Vec::new(), formula).or_else(|_| search.prove(formula))
}

/// An equation that holds in every state, most often as one between polynomials.
pub(super) fn equal(search: &mut Search, left: Term, right: Term) -> Result<Fact> {
    solver::derive::ring(left, right).or_else(|_| solver::prove(search, &[], eq(left, right)?))
}

pub(super) fn value_at(search: &mut Search, term: Term, state: &[(Var, Value)]) -> Result<Value> {
    /// The kernel's steps are this much shorter than those of the search.
    const PER_STEP: u64 = 32;
    let allowed = limits::EVALUATION_STEPS.min(search.steps_left().saturating_add(1).saturating_mul(PER_STEP));
    let mut left = allowed;
    let value = evaluate(term, state, &mut left);
    search.spend((allowed - left).div_ceil(PER_STEP))?;
    Ok(value?)
}

pub(super) fn holds_at(search: &mut Search, formula: Term, state: &[(Var, Value)]) -> Result<bool> {
    Ok(value_at(search, formula, state)? == Value::Bool(true))
}

pub(super) fn number_at(search: &mut Search, term: Term, state: &[(Var, Value)]) -> Result<Rational> {
    match value_at(search, term, state)? {
        Value::Number(number) => Ok(number),
        _ => Err(dolp_kernel::Error::IllSorted.into()),
    }
}

/// The value of a term that has no variable.
pub(super) fn constant(search: &mut Search, term: Term) -> Result<Option<Rational>> {
    is_computable(term, &[]).then(|| number_at(search, term, &[])).transpose()
}

pub(super) fn as_terms(state: &[(Var, Value)]) -> Result<Vec<(Var, Term)>> {
    state.iter().map(|(var, value)| Ok((*var, Term::constant(value.clone(), var.sort())?))).collect()
}

/// The formula for "the variables have these values".
pub(super) fn describe(state: &[(Var, Value)]) -> Result<Term> {
    Ok(all_of(as_terms(state)?.into_iter().map(|(var, value)| eq(var, value)))?)
}

/// The indices of a mixture over a constant range.
pub(super) fn members(search: &mut Search, family: Family) -> Result<Option<std::ops::RangeInclusive<i64>>> {
    let Domain::Range(low, high) = family.domain else { return Ok(None) };
    let [low, high] = [constant(search, low)?, constant(search, high)?].map(|end| end.and_then(|end| end.to_i64()));
    Ok(low.zip(high).filter(|(low, high)| high.saturating_sub(*low) < MOST_PARTS).map(|(low, high)| low..=high))
}

/// The formula `P` such that the assertion says the same as `[P]`, where its shape shows that there is one.
pub(super) fn sure_formula(search: &mut Search, assertion: Assertion) -> Result<Option<Term>> {
    if let Shape::Indexed(family @ Family { weights: Weights::Demonic, .. }) = assertion.shape()
        && let Some(members) = members(search, family)?.filter(|members| members.clone().count() <= SPELT_OUT)
    {
        let parts = members.map(|member| sure_formula(search, family.part.at(member)?));
        return Ok(parts.collect::<Result<Option<Vec<_>>>>()?.map(any_of).transpose()?);
    }
    let mut all = |parts: &[Assertion]| -> Result<Option<Vec<Term>>> {
        parts.iter().map(|&part| sure_formula(search, part)).collect()
    };
    Ok(match assertion.shape() {
        Shape::Sure(formula) => Some(formula),
        Shape::Bot => Some(false.into()),
        Shape::And(left, right) => all(&[left, right])?.map(all_of).transpose()?,
        Shape::Demonic(parts) => all(&parts)?.map(any_of).transpose()?,
        Shape::Indexed(Family { weights: Weights::Demonic, domain, part }) => {
            search.with_local("k", domain.sort(), |search, index| -> Result<_> {
                let Some(formula) = sure_formula(search, part.at(index)?)? else { return Ok(None) };
                Ok(Some(match domain {
                    Domain::Range(low, high) => Binder::new(index, formula)?.fold(Fold::Any, low, high)?,
                    Domain::Sort(_) => Binder::new(index, formula)?.exists()?,
                }))
            })?
        }
        _ => None,
    })
}
