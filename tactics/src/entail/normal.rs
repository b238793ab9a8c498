//! The normal form of an assertion that is known: sure facts stand at the leaves, small ranges are written
//! out, and equal outcomes are merged.

use dolp_kernel::build::{all_of, eq, sub};
use dolp_kernel::{
    Assertion, Direction, Domain, Entailment, EntailmentRule, Fact, FactRule, Family, Op, Rational, Shape, Structural,
    Term, Weights,
};

use super::tidy;
use crate::Result;
use crate::algebra::Polynomial;
use crate::derive::{
    and_then, as_guard, assume, both, chain, conjuncts, identity, map_parts, monotone, resolve, terminates,
};
use crate::search::Search;
use crate::symbolic::Store;

/// The longest ranges that are written out. One symbolic case covers all of the adversary's choices at once.
const MOST_WEIGHTED_PARTS: i64 = 2_000;
const MOST_DEMONIC_PARTS: i64 = 64;
/// The same while the search is sparing, because several long ranges would multiply.
const MOST_PARTS_WHEN_SPARING: i64 = 16;

/// The number of members of a range, if it is a constant.
pub(crate) fn range_size(low: Term, high: Term) -> Option<i64> {
    (&Polynomial::of(sub(high, low).ok()?).ok()?.as_constant()? + &Rational::ONE).to_i64()
}

/// The number of a family's parts, if it is to be written out.
pub(crate) fn listed_parts(search: &Search, family: Family) -> Option<usize> {
    let Domain::Range(low, high) = family.domain else { return None };
    let most = match family.weights {
        _ if search.is_sparing() => MOST_PARTS_WHEN_SPARING,
        Weights::Demonic => MOST_DEMONIC_PARTS,
        _ => MOST_WEIGHTED_PARTS,
    };
    usize::try_from(range_size(low, high).filter(|count| (1..=most).contains(count))?).ok()
}

/// An equivalent assertion in normal form.
pub(crate) fn normalise(search: &mut Search, assertion: Assertion) -> Result<Entailment> {
    #[derive(PartialEq, Eq, Hash)]
    struct Normalising(Assertion);
    match assertion.shape() {
        Shape::Top | Shape::Bot | Shape::Mean(..) => return identity(assertion),
        Shape::Sure(formula) => return oriented(search, formula),
        _ => {}
    }
    search.remembered(Normalising(assertion), |search| {
        search.spend(3)?;
        match assertion.shape() {
            Shape::And(..) => conjunction(search, assertion),
            Shape::Indexed(family) if listed_parts(search, family).is_some() => enumerate(search, family),
            _ => and_then(map_parts(search, assertion, normalise)?, |mapped| tidy(search, mapped)),
        }
    })
}

/// Turns `3 = x` into `x = 3`, which is how a [`Store`] gives a value.
fn oriented(search: &mut Search, formula: Term) -> Result<Entailment> {
    let turned = |part: Term| match (part.op(), part.args()) {
        (Op::Eq, &[value, var]) if value.is_rigid() && !var.is_rigid() && var.args().is_empty() => eq(var, value).ok(),
        _ => None,
    };
    let parts = conjuncts(formula);
    if parts.iter().all(|&part| turned(part).is_none()) {
        return identity(Assertion::sure(formula)?);
    }
    let mut facts = vec![assume(formula)?];
    for &part in &parts {
        let (Some(wanted), &[value, _]) = (turned(part), part.args()) else { continue };
        search.spend(3)?;
        let (proof, equations) = (Fact::by(FactRule::Reflexivity(value))?, vec![resolve(facts[..1].to_vec(), part)?]);
        facts.push(Fact::by(Structural::Rewrite { proof, equations, into: wanted })?);
    }
    monotone(formula, resolve(facts, all_of(parts.into_iter().map(|part| turned(part).unwrap_or(part)))?)?)
}

/// Writes out a family over a small range, and works out the values in its parts.
pub(crate) fn enumerate(search: &mut Search, family: Family) -> Result<Entailment> {
    let (mixture, count) = (family.assertion()?, listed_parts(search, family).unwrap_or_default());
    search.spend(4 * count as u64)?;
    let listed = search.apply(EntailmentRule::Enumerate { mixture, count, direction: Direction::Apart })?;
    let simplified = and_then(listed, |listed| {
        map_parts(search, listed, |search, part| match Store::of(part) {
            Some(store) => store.tidied(search, |_| true),
            None => normalise(search, part),
        })
    })?;
    and_then(simplified, |simplified| tidy(search, simplified))
}

/// The proofs that an assertion entails each of its conjuncts.
pub(crate) fn conjuncts_of(assertion: Assertion) -> Result<Vec<Entailment>> {
    let (mut found, mut waiting) = (Vec::new(), vec![identity(assertion)?]);
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(proof) = waiting.pop() {
        match proof.target().shape() {
            _ if !seen.insert(proof.target()) => {}
            Shape::And(left, right) => {
                waiting.push(chain(proof.clone(), Entailment::by(EntailmentRule::Right(left, right))?)?);
                waiting.push(chain(proof, Entailment::by(EntailmentRule::Left(left, right))?)?);
            }
            Shape::Top => {}
            _ => found.push(proof),
        }
    }
    Ok(found)
}

fn formula(proof: &Entailment) -> Option<Term> {
    if let Shape::Sure(formula) = proof.target().shape() { Some(formula) } else { None }
}

/// A conjunction as what it says of every state, if anything, and its other conjuncts.
pub(crate) fn sure_and_others(assertion: Assertion) -> Result<(Option<Entailment>, Vec<Entailment>)> {
    let (mut sure, mut others) = (None::<Entailment>, Vec::new());
    for conjunct in conjuncts_of(assertion)? {
        match (sure.as_ref().and_then(formula), formula(&conjunct), sure.clone()) {
            (Some(known), Some(more), Some(proof)) => {
                sure = Some(chain(both(proof, conjunct)?, Entailment::by(EntailmentRule::Join(known, more))?)?);
            }
            (_, Some(_), _) => sure = Some(conjunct),
            _ => others.push(conjunct),
        }
    }
    Ok((sure, others))
}

fn conjunction(search: &mut Search, assertion: Assertion) -> Result<Entailment> {
    // A guard is kept, unless it is what rules out divergence.
    if let Some((_, inner)) = as_guard(assertion)
        && search.attempt(|search| terminates(search, inner))?.is_ok()
    {
        return identity(assertion);
    }
    let (sure, mut others) = sure_and_others(assertion)?;
    if let Some(impossible) = others.iter().position(|other| other.target() == Assertion::bot()) {
        return Ok(others.remove(impossible));
    }
    match (sure, &others[..]) {
        (None, []) => search.apply(EntailmentRule::Top(assertion)),
        (Some(sure), []) => Ok(sure),
        (None, [only]) => and_then(only.clone(), |only| normalise(search, only)),
        (Some(sure), [only]) if !matches!(only.target().shape(), Shape::Mean(..)) => {
            let formula = formula(&sure).unwrap_or(true.into());
            let moved = search.apply(EntailmentRule::MoveIn { sure: formula, mixture: only.target() })?;
            and_then(chain(both(sure, only.clone())?, moved)?, |moved| normalise(search, moved))
        }
        _ => identity(assertion),
    }
}
