//! The laws of mixtures that do not move weight between parts.

use crate::build::{all_of, and, between, eq, ge, not, sum_of};
use crate::proof::Check;
use crate::syntax::Wrapper;
use crate::{
    Assertion, Binder, Condition, Domain, Entailment, Entails, Family, Fold, Judgement, Op, Proof, Result, Shape, Term,
    Var, Weights,
};

/// Checks that there is one premise for each part of a mixture, and that it starts from that part. `ends` gives
/// where a premise starts and ends. Returns where they all end.
fn part_premises<J: Judgement>(
    check: &mut Check,
    mixture: Assertion,
    index: Option<Var>,
    premises: &[Proof<J>],
    ends: impl Fn(J) -> (Assertion, Assertion),
) -> Result<Vec<Assertion>> {
    let (parts, assumed) = match (mixture.shape(), index, mixture.parts()) {
        (Shape::Indexed(family), Some(index), _) => {
            check.fresh(index, family.domain.sort(), &[])?;
            (vec![family.part.at(index)?], vec![family.domain.contains(index)?])
        }
        (_, None, Some(parts)) => (parts, Vec::new()),
        _ => return Err(check.refusal(Condition::Form)),
    };
    check.require(Condition::Premise, parts.len() == premises.len())?;
    let mut results = Vec::with_capacity(parts.len());
    for (part, premise) in parts.into_iter().zip(premises) {
        let (start, end) = ends(check.premise_under(&assumed, premise)?);
        check.same(Condition::Premise, part, start)?;
        results.push(end);
    }
    Ok(results)
}

/// The mixture with each part replaced by where its premise ends.
pub(crate) fn map_mixture<J: Judgement>(
    check: &mut Check,
    mixture: Assertion,
    index: Option<Var>,
    premises: &[Proof<J>],
    ends: impl Fn(J) -> (Assertion, Assertion),
) -> Result<Assertion> {
    let results = part_premises(check, mixture, index, premises, ends)?;
    match (mixture.shape(), index, &results[..]) {
        (Shape::Indexed(family), Some(index), &[part]) => {
            Family { part: Binder::new(index, part)?, ..family }.assertion()
        }
        _ => mixture.with_parts(&results),
    }
}

fn sides(claim: Entails) -> (Assertion, Assertion) {
    (claim.source(), claim.target())
}

pub(super) fn map(check: &mut Check, mixture: Assertion, index: Option<Var>, parts: &[Entailment]) -> Result<Entails> {
    Entails::new(mixture, map_mixture(check, mixture, index, parts, sides)?)
}

/// Every assertion is closed under countable mixtures.
pub(super) fn collapse(
    check: &mut Check,
    mixture: Assertion,
    index: Option<Var>,
    parts: &[Entailment],
) -> Result<Entails> {
    let targets = part_premises(check, mixture, index, parts, sides)?;
    let target = *targets.first().ok_or(check.refusal(Condition::Form))?;
    targets.iter().try_for_each(|&other| check.same(Condition::Premise, target, other))?;
    Entails::new(mixture, target)
}

pub(super) fn choose(check: &Check, mixture: Assertion, position: usize) -> Result<Entails> {
    match (mixture.raw().op(), mixture.raw().args().get(position)) {
        (Op::Demonic, Some(&part)) => Entails::new(Assertion::wrap(part), mixture),
        _ => Err(check.refusal(Condition::Form)),
    }
}

pub(super) fn witness(check: &mut Check, mixture: Assertion, value: Term) -> Result<Entails> {
    let Shape::Indexed(Family { weights: Weights::Demonic, domain, part }) = mixture.shape() else {
        return Err(check.refusal(Condition::Form));
    };
    check.rigid(&[value])?;
    check.require(Condition::SameSort, value.sort().fits(domain.sort()))?;
    check.demand(Condition::InDomain, domain.contains(value))?;
    Entails::new(part.at(value)?, mixture)
}

/// The other parts are the same in every alternative, so the adversary's weights carry over.
pub(super) fn distribute(check: &mut Check, mixture: Assertion, position: usize) -> Result<Entails> {
    let mut parts = mixture.parts().filter(|parts| position < parts.len()).ok_or(check.refusal(Condition::Form))?;
    let choice = parts[position];
    match choice.shape() {
        Shape::Demonic(_) => {}
        // With weight 0 the part may have an empty range, which the whole may not.
        Shape::Indexed(Family { weights: Weights::Demonic, domain, .. }) => {
            check.demand(Condition::NonEmpty, domain.non_empty())?;
        }
        _ => return Err(check.refusal(Condition::Form)),
    }
    // The other parts have no loose variable, so the binder that moves around them captures nothing.
    let distributed = choice.map_parts(|alternative| {
        parts[position] = alternative;
        mixture.with_parts(&parts)
    })?;
    Entails::new(mixture, distributed)
}

/// The formula that the weights of a mixture must meet for it to be satisfiable.
pub(crate) fn valid_weights(check: &Check, mixture: Assertion) -> Result<Term> {
    match mixture.shape() {
        Shape::Biased(weight, ..) => between(0, weight, 1),
        Shape::Weighted(parts) => {
            let weights = || parts.iter().map(|&(weight, _)| weight);
            all_of(weights().map(|weight| ge(weight, 0)).chain([eq(sum_of(weights()), 1)]))
        }
        Shape::Indexed(Family { weights: Weights::Given(weight), domain: Domain::Range(low, high), .. }) => {
            let non_negative = Binder::<Term>::around(weight.sort(), ge(weight.body, 0)?);
            and(non_negative.fold(Fold::All, low, high), eq(weight.fold(Fold::Sum, low, high), 1))
        }
        Shape::Indexed(family) => family.domain.non_empty(),
        _ => Err(check.refusal(Condition::Form)),
    }
}

pub(super) fn impossible(check: &mut Check, mixture: Assertion) -> Result<Entails> {
    let parts = mixture.weighted_parts().unwrap_or_default();
    let unused = parts.iter().filter(|(_, part)| *part == Assertion::bot()).map(|&(weight, _)| eq(weight, 0));
    let possible = all_of(std::iter::once(valid_weights(check, mixture)).chain(unused));
    check.demand(Condition::InvalidWeights, not(possible))?;
    Entails::new(mixture, Assertion::bot())
}
