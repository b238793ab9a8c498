//! Proves a bound on a mean, from the root of an assertion to its leaves.

use dolp_kernel::{
    Assertion, Bound, Comparison, Entailment, EntailmentRule, Fact, Family, MeanLaw, Op, Syntax, Term, Weights,
};

use super::estimate::{Kind, estimate, kind};
use super::{Aim, combine, sums};
use crate::derive::{and_then, both, cases, chain, collapse, identity, map_parts, resolve, under_guard, vacuous};
use crate::entail::entail;
use crate::search::Search;
use crate::solver::derive::discharge;
use crate::symbolic::{Store, name_values};
use crate::{Failure, Result, message};

/// What to do when the estimates for the adversary's values are too weak.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Loose {
    GiveUp,
    /// Let the adversary pick before the coins fall, which names the values. It may take exponential time.
    Name,
}

/// `source ==> E[f] ~ limit`, in time polynomial in the shared assertion.
pub(super) fn bound(search: &mut Search, source: Assertion, aim: Aim, limit: Term) -> Result<Entailment> {
    prove(search, source, aim, limit, Loose::GiveUp)
}

pub(super) fn exhaustively(search: &mut Search, source: Assertion, aim: Aim, limit: Term) -> Result<Entailment> {
    prove(search, source, aim, limit, Loose::Name)
}

/// The best bound that is found, with its proof.
pub(super) fn estimated(search: &mut Search, source: Assertion, aim: Aim) -> Result<Entailment> {
    let limit = estimate(search, source, aim)?.limit;
    bound(search, source, aim, limit)
}

fn prove(search: &mut Search, source: Assertion, aim: Aim, limit: Term, loose: Loose) -> Result<Entailment> {
    #[derive(PartialEq, Eq, Hash)]
    struct Bounding(Assertion, Assertion, Loose);
    let target = aim.at(limit)?;
    if source == target {
        return identity(source);
    }
    search.remembered(Bounding(source, target, loose), |search| {
        search.spend(10)?;
        let inside = |search: &mut Search, part| prove(search, part, aim, limit, loose);
        let flat = |sure, constant| Comparison { source, sure, means: Vec::new(), constant, target };
        if aim.bound == Bound::Gain && limit == 0.into() {
            return compare(search, flat(None, limit));
        }
        match kind(search, source)? {
            Kind::Bot => search.apply(EntailmentRule::Bot(target)),
            Kind::Top if aim.bound == Bound::Gain => compare(search, flat(None, 0.into())),
            Kind::Top => search
                .attempt(|search| vacuous(search, source, target))?
                .map_err(|_| Failure::unproved("a run may never end, and then there is no mean")),
            Kind::Sure(_) => compare(search, flat(Some(identity(source)?), limit)),
            Kind::Guarded(condition, inner) => under_guard(
                search,
                (condition, inner),
                |search, unguarded| chain(unguarded, inside(search, inner)?),
                |_, to_bot| chain(to_bot, Entailment::by(EntailmentRule::Bot(target))?),
            ),
            Kind::Rewritten(simpler) => and_then(simpler, |simpler| inside(search, simpler)),
            Kind::Combined => combine::reaching(search, source, aim, limit),
            Kind::Demonic(_) | Kind::Family(Family { weights: Weights::Demonic, .. }) => {
                collapse(search, source, inside)
            }
            Kind::Weighted(_) | Kind::Family(_) => {
                let failure = match search.attempt(|search| added_up(search, source, aim, limit))? {
                    Ok(proof) => return Ok(proof),
                    Err(failure) => failure,
                };
                if loose == Loose::GiveUp {
                    return Err(failure);
                }
                match search.attempt(|search| choice_first(search, source, aim))? {
                    Ok(Some(named)) => and_then(named, |named| inside(search, named)),
                    _ => search.attempt(|search| collapse(search, source, inside))?.map_err(|_| failure),
                }
            }
        }
    })
}

/// Compare, with the values of a symbolic state put into its side conditions before the solver sees them.
pub(super) fn compare(search: &mut Search, comparison: Comparison) -> Result<Entailment> {
    search.apply_with(MeanLaw::Compare(comparison), by_values)
}

fn by_values(search: &mut Search, formula: Term) -> Result<Fact> {
    let (known, goal) = match (formula.op(), formula.args()) {
        (Op::Implies, &[known, goal]) => (Some(known), goal),
        _ => (None, formula),
    };
    let (store, exact) = Store::within(known.unwrap_or(true.into()));
    let (value, equation) = store.value(search, goal)?;
    let facts = match value == true.into() {
        true => vec![equation],
        false if exact => vec![equation, search.prove(value)?],
        false => return search.prove(formula),
    };
    let proof = resolve(facts, goal)?;
    Ok(known.map_or(Ok(proof.clone()), |known| discharge(known, proof))?)
}

/// From one claim on a mean to a weaker one on the same quantity.
fn weakened(search: &mut Search, source: Assertion, target: Assertion, enough: &Fact) -> Result<Entailment> {
    if source == target {
        return identity(source);
    }
    let is_gain = *source.node().op() == Op::Mean(Bound::Gain);
    let sure = if is_gain { None } else { Some(search.apply(MeanLaw::Sign(source))?) };
    let means = vec![(1.into(), identity(source)?)];
    let comparison = MeanLaw::Compare(Comparison { source, sure, means, constant: 0.into(), target });
    search.apply_with(comparison, |search, formula| match formula == enough.conclusion() {
        true => Ok(enough.clone()),
        false => by_values(search, formula),
    })
}

/// Additivity, with each part at its estimate. The sum is compared first, since that is where a false claim fails.
fn added_up(search: &mut Search, source: Assertion, aim: Aim, limit: Term) -> Result<Entailment> {
    let whole = estimate(search, source, aim)?;
    let enough = aim.side().within(whole.limit, limit)?;
    let checked = |search: &mut Search| by_values(search, enough);
    let unconditional = whole.possible == true.into();
    let fact = if unconditional { checked(search) } else { search.assuming(whole.possible, checked) };
    let fact = fact.map_err(|failure| failure.within(message!["the best bound found on the mean is ", whole.limit]))?;
    let (tight, lemma) = match kind(search, source)? {
        Kind::Family(family) => sums::proved(search, family, aim)?,
        _ => {
            let means = map_parts(search, source, |search, part| estimated(search, part, aim))?;
            (and_then(means, |means| search.apply(MeanLaw::Additivity(means)))?, None)
        }
    };
    let target = aim.at(limit)?;
    let mut finish = |search: &mut Search, possible: bool| match possible {
        true => {
            let tight = lemma.iter().try_fold(tight.clone(), |tight, lemma| sums::closed(search, tight, lemma, aim))?;
            let estimated = and_then(tight, |mean| weakened(search, mean, aim.at(whole.limit)?, &fact))?;
            and_then(estimated, |mean| weakened(search, mean, target, &fact))
        }
        false => chain(entail(search, source, Assertion::bot())?, search.apply(EntailmentRule::Bot(target))?),
    };
    if unconditional { finish(search, true) } else { cases(search, whole.possible, &mut finish) }
}

/// `source ==> demonic(..)`, over the first value in it that was bounded loosely or not at all.
fn choice_first(search: &mut Search, source: Assertion, aim: Aim) -> Result<Option<Entailment>> {
    search.spend(20)?;
    if search.attempt(|search| estimate(search, source, aim))?.is_ok_and(|found| !found.loose) {
        return Ok(None);
    }
    match kind(search, source)? {
        Kind::Family(family) if family.weights == Weights::Demonic => identity(source).map(Some),
        Kind::Sure(formula) => {
            let named = name_values(search, formula, &aim.quantity.variables())?;
            Ok(matches!(named.target().node().op(), Op::DemonicOverSort(_)).then_some(named))
        }
        Kind::Rewritten(simpler) => {
            choice_first(search, simpler.target(), aim)?.map(|named| chain(simpler, named)).transpose()
        }
        Kind::Guarded(condition, inner) => {
            let Some(named) = search.assuming(condition, |search| choice_first(search, inner, aim))? else {
                return Ok(None);
            };
            let kept = search.apply(EntailmentRule::Left(Assertion::sure(condition)?, inner))?;
            let moved = search.apply(EntailmentRule::MoveIn { sure: condition, mixture: named.target() })?;
            let alive = |_: &mut Search, unguarded| chain(both(kept, chain(unguarded, named)?)?, moved);
            let dead = |alive: &Entailment, to_bot| chain(to_bot, Entailment::by(EntailmentRule::Bot(alive.target()))?);
            under_guard(search, (condition, inner), alive, dead).map(Some)
        }
        Kind::Weighted(_) | Kind::Demonic(_) => {
            for (position, part) in source.parts().unwrap_or_default().into_iter().enumerate() {
                let Some(named) = choice_first(search, part, aim)? else { continue };
                let mut places = 0..;
                let mapped = map_parts(search, source, |_, part| {
                    if places.next() == Some(position) { Ok(named.clone()) } else { identity(part) }
                })?;
                let distribute = |mixture| search.apply(EntailmentRule::Distribute { mixture, position });
                return and_then(mapped, distribute).map(Some);
            }
            Ok(None)
        }
        _ => Ok(None),
    }
}
