//! Finds a rigid bound on a mean for each node of an assertion. It proves nothing.

use dolp_kernel::build::{all_of, any_of, eq, ite, negation, or, sum_of, times};
use dolp_kernel::{Assertion, Bound, Entailment, Family, Op, Rational, Shape, Syntax, Term, Weights};

use super::extreme::Extremes;
use super::{Aim, Side, combine, state_of, sums};
use crate::derive::{as_guard, conjuncts, decide, open_family, terminates, weights_condition};
use crate::entail::{listed_parts, normalise};
use crate::search::Search;
use crate::symbolic::Store;
use crate::{Failure, Result, message};

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub(super) limit: Term,
    /// A rigid formula without which the assertion is unsatisfiable.
    pub(super) possible: Term,
    /// Whether a value that the adversary picks was bounded on its own, which may have lost something.
    pub(super) loose: bool,
}

impl Estimate {
    fn exactly(limit: Term) -> Self {
        Self { limit, possible: true.into(), loose: false }
    }
}

/// The kinds of assertion that have their own way to bound a mean.
pub(super) enum Kind {
    Top,
    Bot,
    Sure(Term),
    Guarded(Term, Assertion),
    /// It entails something simpler.
    Rewritten(Entailment),
    /// A conjunction of distributions and means, or one mean.
    Combined,
    Weighted(Vec<(Term, Assertion)>),
    Demonic(Vec<Assertion>),
    Family(Family),
}

pub(super) fn kind(search: &mut Search, source: Assertion) -> Result<Kind> {
    if let Some((condition, inner)) = as_guard(source)
        && search.attempt(|search| terminates(search, inner))?.is_ok()
    {
        return Ok(Kind::Guarded(condition, inner));
    }
    Ok(match source.shape() {
        Shape::Top => Kind::Top,
        Shape::Bot => Kind::Bot,
        Shape::Sure(formula) => Kind::Sure(formula),
        Shape::Mean(..) => Kind::Combined,
        Shape::And(..) => match normalise(search, source)? {
            same if same.target() == source => Kind::Combined,
            normal => Kind::Rewritten(normal),
        },
        Shape::Demonic(parts) => Kind::Demonic(parts),
        Shape::Indexed(family) if listed_parts(search, family).is_some() => Kind::Rewritten(normalise(search, source)?),
        Shape::Indexed(family) => Kind::Family(family),
        Shape::Biased(..) | Shape::Weighted(_) => Kind::Weighted(source.weighted_parts().unwrap_or_default()),
    })
}

pub(super) fn estimate(search: &mut Search, source: Assertion, aim: Aim) -> Result<Estimate> {
    #[derive(PartialEq, Eq, Hash)]
    struct Estimating(Assertion, Aim);
    search.remembered(Estimating(source, aim), |search| {
        search.spend(5)?;
        match kind(search, source)? {
            Kind::Top if aim.bound == Bound::Gain => Ok(Estimate::exactly(0.into())),
            Kind::Top => Err(Failure::unproved("a run may never end, and then there is no mean")),
            Kind::Bot => Ok(Estimate { possible: false.into(), ..Estimate::exactly(0.into()) }),
            Kind::Sure(formula) => of_outcome(search, formula, aim),
            Kind::Guarded(condition, inner) => {
                let inner = search.assuming(condition, |search| estimate(search, inner, aim))?;
                Ok(Estimate { possible: jointly([condition, inner.possible])?, ..inner })
            }
            Kind::Rewritten(simpler) => estimate(search, simpler.target(), aim),
            Kind::Combined => {
                let limit = Aim::of(combine::best(search, source, aim)?.target()).map(|(_, limit)| limit);
                Ok(Estimate::exactly(limit.ok_or_else(|| unbounded(aim, source))?))
            }
            Kind::Weighted(parts) => of_weighted(search, source, &parts, aim),
            Kind::Demonic(parts) => {
                let never = estimate(search, Assertion::bot(), aim)?;
                parts.into_iter().try_fold(never, |so_far, part| {
                    let next = estimate(search, part, aim)?;
                    either(search, aim.side(), so_far, next)
                })
            }
            Kind::Family(family) if family.weights == Weights::Demonic => of_choice(search, family, aim),
            Kind::Family(family) => Ok(sums::summed(search, family, aim)?.whole),
        }
    })
}

pub(super) fn jointly(conditions: impl IntoIterator<Item = Term>) -> Result<Term> {
    let parts: indexmap::IndexSet<_> = conditions.into_iter().flat_map(conjuncts).collect();
    Ok(if parts.contains(&Term::from(false)) { false.into() } else { all_of(parts)? })
}

fn unbounded(aim: Aim, source: Assertion) -> Box<Failure> {
    Failure::unproved(message!["found no bound on ", aim.quantity, " in ", source])
}

/// A bound that was found, or else 0 for a lower one.
fn or_trivial(found: Option<Term>, aim: Aim, source: Assertion) -> Result<Term> {
    found.or((aim.side() == Side::Below).then(|| 0.into())).ok_or_else(|| unbounded(aim, source))
}

fn of_outcome(search: &mut Search, formula: Term, aim: Aim) -> Result<Estimate> {
    let (store, exact) = Store::within(formula);
    let (value, _) = store.value(search, aim.quantity)?;
    if value.is_rigid() {
        let decided = if *value.op() == Op::Ind { decide(search, value.args()[0])? } else { None };
        let limit = decided.map_or(value, |(truth, _)| i64::from(truth).into());
        let possible = jointly(conjuncts(formula).into_iter().filter(|part| part.is_rigid()))?;
        return Ok(Estimate { limit, possible, loose: !exact && !limit.is_closed() });
    }
    let found = Extremes::new(&state_of(&[value, formula]), formula).bound(search, value, aim.side())?;
    let limit = or_trivial(found, aim, Assertion::sure(formula)?)?;
    Ok(Estimate { limit, possible: true.into(), loose: true })
}

fn of_weighted(search: &mut Search, source: Assertion, parts: &[(Term, Assertion)], aim: Aim) -> Result<Estimate> {
    let (mut terms, mut loose) = (Vec::new(), false);
    let mut conditions: Vec<_> = weights_condition(search, source)?.into_iter().collect();
    for &(weight, part) in parts {
        let each = estimate(search, part, aim)?;
        loose |= each.loose;
        if each.limit != 0.into() {
            terms.push(times(weight, each.limit)?);
        }
        match weight.as_number().map(Rational::is_zero) {
            _ if each.possible == true.into() => {}
            Some(true) => {}
            Some(false) => conditions.push(each.possible),
            None => conditions.push(or(eq(weight, 0), each.possible)?),
        }
    }
    Ok(Estimate { limit: sum_of(terms)?, possible: jointly(conditions)?, loose })
}

/// The adversary takes the worse of two parts, of those that are possible.
fn either(search: &mut Search, side: Side, first: Estimate, second: Estimate) -> Result<Estimate> {
    let (always, loose) = (Term::from(true), first.loose || second.loose);
    if first.possible == false.into() || second.possible == false.into() {
        return Ok(if first.possible == false.into() { second } else { first });
    }
    let opposite = negation(first.possible)? == second.possible;
    let possible = match opposite || first.possible == always || second.possible == always {
        true => always,
        false => any_of([first.possible, second.possible])?,
    };
    let unless = |condition, yes, no| if condition == always || yes == no { Ok(yes) } else { ite(condition, yes, no) };
    let beside_first = if opposite {
        first.limit
    } else {
        unless(second.possible, side.outer(search, first.limit, second.limit)?, first.limit)?
    };
    Ok(Estimate { limit: unless(first.possible, beside_first, second.limit)?, possible, loose })
}

fn of_choice(search: &mut Search, family: Family, aim: Aim) -> Result<Estimate> {
    let (index, each) = open_family(search, family, |search, index, part| Ok((index, estimate(search, part, aim)?)))?;
    let general = conjuncts(each.possible).into_iter().filter(|part| !part.mentions(index));
    let possible = jointly(general.chain(weights_condition(search, family.assertion()?)?))?;
    let allowed = jointly([family.domain.contains(index)?, each.possible])?;
    let found = Extremes::new(&[index], allowed).bound(search, each.limit, aim.side())?;
    let limit = or_trivial(found, aim, family.assertion()?)?;
    Ok(Estimate { limit, possible, loose: each.loose || each.limit.mentions(index) })
}
