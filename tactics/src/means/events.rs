//! Targets that bound the probabilities of events: each bound is the mean of an indicator.

use dolp_kernel::build::{all_of, and, any_of, ind, le, not, sum_of};
use dolp_kernel::{
    Assertion, Bound, Entailment, EntailmentRule, Family, Flow, MeanLaw, Op, Shape, Syntax, Term, Transport, Weights,
};

use super::bound::bound;
use super::known::Known;
use super::{Aim, holds};
use crate::derive::{and_then, both, cases, chain, open_family, transport, weights_condition};
use crate::entail::{entail, entail_after, flatten, listed_parts, visit};
use crate::search::Search;
use crate::{Failure, Result, message};

/// Every event costs one pass over the source.
const MOST_EVENTS: usize = 256;

/// The target is a mixture of sure events, and of `top`.
pub(super) struct Events {
    target: Assertion,
    /// Each part with its mass, and its event unless it is `top`.
    parts: Vec<(Term, Assertion, Option<Term>)>,
}

/// The formula that an assertion is equivalent to, if it is made of sure facts by `and` and `&`.
fn as_event(assertion: Assertion) -> Option<Term> {
    match assertion.shape() {
        Shape::Sure(formula) => Some(formula),
        Shape::Bot => Some(false.into()),
        Shape::And(left, right) => and(as_event(left)?, as_event(right)?).ok(),
        Shape::Demonic(parts) => any_of(parts.into_iter().map(as_event).collect::<Option<Vec<_>>>()?).ok(),
        _ => None,
    }
}

fn chance(event: Term) -> Result<Aim> {
    Ok(Aim { bound: Bound::Gain, quantity: ind(event)? })
}

/// A way to take the events: some are made smaller so that all are disjoint, and one that is sure needs no bound.
struct Taking {
    events: Vec<Option<Term>>,
    sure: Option<Entailment>,
}

impl Events {
    pub(super) fn of(target: Assertion) -> Option<Self> {
        let read = |(mass, part): (Term, Assertion)| {
            Some((mass, part, if part == Assertion::top() { None } else { Some(as_event(part)?) }))
        };
        let parts: Vec<_> = flatten(target, MOST_EVENTS).ok()?.0.into_iter().map(read).collect::<Option<_>>()?;
        (parts.len() <= MOST_EVENTS).then_some(Self { target, parts })
    }

    /// Each event's chance, with the lower bound on it that the target claims.
    pub(super) fn chances(&self) -> Result<Vec<(Aim, Term)>> {
        let uncertain = self.parts.iter().filter(|_| self.parts.len() > 1);
        uncertain.filter_map(|&(mass, _, event)| Some(chance(event?).map(|aim| (aim, mass)))).collect()
    }

    fn prove(&self, search: &mut Search, source: Assertion) -> Result<Entailment> {
        let mut events: Vec<_> = self.parts.iter().map(|part| part.2).collect();
        let mut sure = None;
        if !disjoint(search, &events)? {
            for event in events.iter_mut().rev().filter(|event| event.is_some()).take(2) {
                let always = Assertion::sure(event.unwrap_or(true.into()))?;
                if let Ok(proof) = search.attempt(|search| entail(search, source, always))? {
                    (sure, *event) = (Some(proof), None);
                    break;
                }
            }
        }
        if disjoint(search, &events)? {
            return self.taking(search, source, &Taking { events, sure });
        }
        // A state in several events counts for the first of them, or else for the last.
        let first = Taking { events: without_earlier(events.iter())?, sure: sure.clone() };
        let mut last = Taking { events: without_earlier(events.iter().rev())?, sure };
        last.events.reverse();
        search.attempt(|search| self.taking(search, source, &first))?.or_else(|_| self.taking(search, source, &last))
    }

    fn taking(&self, search: &mut Search, source: Assertion, taking: &Taking) -> Result<Entailment> {
        let (mut bounds, mut places) = (Vec::new(), Vec::new());
        for (place, (&(mass, ..), event)) in self.parts.iter().zip(&taking.events).enumerate() {
            let Some(event) = *event else { continue };
            let blame = message!["could not prove that ", event, " has probability at least ", mass];
            bounds.push(bound(search, source, chance(event)?, mass).map_err(|failure| failure.within(blame))?);
            places.push(place);
        }
        let mut masses: Entailment = search.apply(MeanLaw::Disjoint(bounds))?;
        if let Some(sure) = &taking.sure
            && let Shape::Sure(formula) = sure.target().shape()
        {
            let moved = search.apply(EntailmentRule::MoveIn { sure: formula, mixture: masses.target() })?;
            masses = chain(both(sure.clone(), masses)?, moved)?;
        }
        and_then(masses, |masses| {
            let Some(valid) = weights_condition(search, masses)? else { return self.placed(search, masses, &places) };
            cases(search, valid, |search, valid| match valid {
                true => self.placed(search, masses, &places),
                false => {
                    let impossible = search.apply(EntailmentRule::Impossible(masses))?;
                    entail_after(search, impossible, self.target)
                }
            })
        })
    }

    /// Moves the mass of each event to its place in the target, and the rest to the other places.
    fn placed(&self, search: &mut Search, source: Assertion, places: &[usize]) -> Result<Entailment> {
        let (rows, source_openings) = flatten(source, 1)?;
        let mut flows = Vec::new();
        for (to, &(mass, part, _)) in self.parts.iter().enumerate() {
            let from = places.iter().position(|&place| place == to).unwrap_or(places.len());
            flows.push(Flow { from, to, mass, proof: entail(search, rows[from].1, part)? });
        }
        let (target, target_openings) = (self.target, flatten(self.target, MOST_EVENTS)?.1);
        transport(search, Transport { source, source_openings, target, target_openings, flows })
    }
}

fn disjoint(search: &mut Search, events: &[Option<Term>]) -> Result<bool> {
    let indicators: Vec<_> = events.iter().flatten().map(|&event| ind(event)).collect();
    Ok(indicators.len() <= 1 || holds(search, le(sum_of(indicators), 1)?)?)
}

fn without_earlier<'a>(events: impl Iterator<Item = &'a Option<Term>>) -> Result<Vec<Option<Term>>> {
    let (mut excluded, mut smaller) = (Vec::new(), Vec::new());
    for &event in events {
        smaller.push(event.map(|event| all_of([event].into_iter().chain(excluded.iter().copied()))).transpose()?);
        excluded.extend(event.map(not).transpose()?);
    }
    Ok(smaller)
}

/// Each event of the family has at least its weight.
fn pointwise(search: &mut Search, source: Assertion, family: Family) -> Result<Entailment> {
    let target = family.assertion()?;
    let rule = open_family(search, family, |search, index, part| {
        let Shape::Sure(event) = part.shape() else {
            return Err(Failure::unproved(message![source, " does not give ", target]));
        };
        let weight = family.weight()?.at(index)?;
        let blame = message!["could not prove that ", event, " has probability at least ", weight];
        let each = bound(search, source, chance(event)?, weight).map_err(|failure| failure.within(blame))?;
        Ok(MeanLaw::IndexedDisjoint { target, index, each })
    })?;
    search.apply(rule)
}

/// `None` where the target is of another kind.
fn by_means(search: &mut Search, source: Assertion, target: Assertion) -> Result<Option<Result<Entailment>>> {
    Ok(match (target.shape(), Events::of(target)) {
        (Shape::Indexed(family), _) if family.weights != Weights::Demonic => {
            Some(search.attempt(|search| pointwise(search, source, family))?)
        }
        (_, Some(events)) => Some(search.attempt(|search| events.prove(search, source))?),
        _ => None,
    })
}

/// From a mixture, where going by means saves cases: the source has choices, symbolic ranges or means in it.
pub(crate) fn by_events(search: &mut Search, source: Assertion, target: Assertion) -> Result<Option<Entailment>> {
    if !matches!(target.node().op(), Op::Biased | Op::Weighted | Op::UniformOver | Op::WeightedOver) {
        return Ok(None);
    }
    let mut promising = matches!(target.shape(), Shape::Indexed(family) if listed_parts(search, family).is_none());
    visit(search, source, &[], &mut |_, part, _| {
        promising |= matches!(part.shape(), Shape::Demonic(_) | Shape::Indexed(_) | Shape::Mean(..));
        Ok(())
    })?;
    Ok(if promising { by_means(search, source, target)?.and_then(Result::ok) } else { None })
}

/// From a conjunction of which no one part is enough, for the reason given.
pub(crate) fn from_conjunction(
    search: &mut Search,
    source: Assertion,
    target: Assertion,
    reason: Box<Failure>,
) -> Result<Entailment> {
    if let Some(sure) = Known::of(search, source)?.sure
        && let Ok(proof) = search.attempt(|search| entail_after(search, sure, target))?
    {
        return Ok(proof);
    }
    let failure = match by_means(search, source, target)? {
        Some(Ok(proof)) => return Ok(proof),
        Some(Err(failure)) if target.parts().is_some() || matches!(target.shape(), Shape::Indexed(_)) => failure,
        Some(Err(_)) => return Err(reason),
        None => reason,
    };
    let to_bot = search.attempt(|search| entail(search, source, Assertion::bot()))?.map_err(|_| failure)?;
    entail_after(search, to_bot, target)
}
