//! Splits an entailment from a mixture into cases, when no one way to move its weight serves for all.

use dolp_kernel::build::{all_of, eq, not};
use dolp_kernel::{Assertion, Entailment, EntailmentRule, Op, Shape, Syntax, Term};
use indexmap::IndexSet;

use super::leaf::{Probe, Reading};
use super::ranges::{Cut, cut};
use super::target::{events, free_of, visit};
use super::tidy::{flatten, merge_rows};
use super::{entail, entail_after, listed_parts, tidy};
use crate::Result;
use crate::derive::{and_then, as_guard, cases, decide, identity, map_parts, weights_condition};
use crate::search::Search;
use crate::symbolic::Store;

/// With more events than this, telling outcomes apart by them saves nothing.
const MOST_EVENTS_TO_COARSEN: usize = 16;

fn is_choice(part: Assertion) -> bool {
    matches!(part.node().op(), Op::Demonic | Op::DemonicOver | Op::DemonicOverSort(_))
}

/// Forgets all about a concrete outcome but which of the target's events hold in it. The adversary's options
/// then often turn out to be the same.
pub(super) fn coarsen(search: &mut Search, source: Assertion, target: Assertion) -> Result<Option<Entailment>> {
    if !source.parts().unwrap_or_default().into_iter().any(is_choice) || *target.node().op() == Op::Sure {
        return Ok(None);
    }
    let mut finite = true;
    visit(search, target, &[], &mut |search, part, _| {
        finite &= match part.shape() {
            Shape::Indexed(family) => listed_parts(search, family).is_some(),
            shape => !matches!(shape, Shape::Mean(..)),
        };
        Ok(())
    })?;
    let events = events(search, target)?;
    if !finite || events.len() > MOST_EVENTS_TO_COARSEN {
        return Ok(None);
    }
    Ok(Some(by_events(search, source, target, &events)?).filter(|coarser| coarser.target() != source))
}

fn by_events(search: &mut Search, source: Assertion, target: Assertion, events: &IndexSet<Term>) -> Result<Entailment> {
    #[derive(PartialEq, Eq, Hash)]
    struct Coarsening(Assertion, Assertion);
    search.remembered(Coarsening(source, target), |search| match source.shape() {
        Shape::Sure(known) if Store::of(source).is_some() => {
            let probe = Probe::new(known);
            let literal = |&event| Some(if probe.computed(event)? { Ok(event) } else { not(event) });
            match events.iter().map(literal).collect::<Option<Vec<_>>>() {
                Some(literals) => entail(search, source, Assertion::sure(all_of(literals))?),
                None => identity(source),
            }
        }
        Shape::Biased(..) | Shape::Weighted(_) | Shape::Demonic(_) => {
            let mapped = map_parts(search, source, |search, part| by_events(search, part, target, events))?;
            and_then(mapped, |mapped| tidy(search, mapped))
        }
        _ => identity(source),
    })
}

struct Refiner<'a> {
    search: &'a mut Search,
    source: Assertion,
    target: Assertion,
    /// The parts of the source, or the source alone if it is no finite mixture.
    rows: Vec<(Term, Assertion)>,
}

/// `None` where there is nothing left to split on. Every case must succeed, so no other split is ever tried.
pub(super) fn by_cases(
    search: &mut Search,
    source: Assertion,
    target: Assertion,
    undecided: &[Term],
) -> Result<Option<Entailment>> {
    search.spend(50)?;
    let mut refiner = Refiner { search, source, target, rows: flatten(source, 1)?.0 };
    if let Some(proof) = refiner.conditions()? {
        return Ok(Some(proof));
    }
    if let Some(position) = refiner.rows.iter().position(|&(_, part)| is_choice(part)) {
        let distributed = refiner.search.apply(EntailmentRule::Distribute { mixture: source, position })?;
        return entail_after(refiner.search, distributed, target).map(Some);
    }
    if let Some(&condition) = undecided.first() {
        return refiner.either_way(condition).map(Some);
    }
    if *target.node().op() != Op::Sure
        && let Some(proof) = refiner.events()?
    {
        return Ok(Some(proof));
    }
    refiner.zero_weights()
}

impl Refiner<'_> {
    fn either_way(&mut self, condition: Term) -> Result<Entailment> {
        let (source, target) = (self.source, self.target);
        cases(self.search, condition, |search, _| entail(search, source, target))
    }

    /// Goes on with one row replaced by what it entails.
    fn replacing(&mut self, row: usize, proof: &Entailment) -> Result<Entailment> {
        let mut rows = 0..;
        let replaced = match self.source.parts() {
            Some(_) => map_parts(self.search, self.source, |_, part| {
                if rows.next() == Some(row) { Ok(proof.clone()) } else { identity(part) }
            })?,
            None => proof.clone(),
        };
        entail_after(self.search, replaced, self.target)
    }

    /// Settles the conditions under which the source and each of its parts are satisfiable.
    fn conditions(&mut self) -> Result<Option<Entailment>> {
        if let Some(condition) = weights_condition(self.search, self.source)? {
            match decide(self.search, condition)? {
                None => return self.either_way(condition).map(Some),
                Some((false, _)) => return self.impossible().map(Some),
                Some((true, _)) => {}
            }
        }
        for (row, (mass, part)) in self.rows.clone().into_iter().enumerate() {
            if part == Assertion::bot() {
                return match decide(self.search, eq(mass, 0)?)? {
                    Some((true, _)) => self.without(row),
                    Some((false, _)) => self.impossible(),
                    None => self.either_way(eq(mass, 0)?),
                }
                .map(Some);
            }
            let guard = as_guard(part).filter(|(_, inner)| !matches!(inner.shape(), Shape::Mean(..)));
            let condition = match guard {
                Some((condition, _)) => Some(condition),
                None => weights_condition(self.search, part)?,
            };
            let decided = condition.map(|condition| decide(self.search, condition)).transpose()?;
            let replacement = match (condition, decided.flatten(), guard) {
                (Some(condition), None, _) => return self.either_way(condition).map(Some),
                (_, Some((true, _)), Some((condition, inner))) => {
                    Some(self.search.apply(EntailmentRule::Right(Assertion::sure(condition)?, inner))?)
                }
                (_, Some((false, _)), None) => Some(self.search.apply(EntailmentRule::Impossible(part))?),
                (_, Some((false, _)), Some(_)) => Some(entail(self.search, part, Assertion::bot())?),
                _ if *part.node().op() == Op::Sure && Store::of(part).is_none() => {
                    self.search.attempt(|search| entail(search, part, Assertion::bot()))?.ok()
                }
                _ => None,
            };
            if let Some(replacement) = replacement {
                return self.replacing(row, &replacement).map(Some);
            }
        }
        Ok(None)
    }

    fn impossible(&mut self) -> Result<Entailment> {
        let to_bot = self.search.apply(EntailmentRule::Impossible(self.source))?;
        entail_after(self.search, to_bot, self.target)
    }

    /// Goes on without a row whose mass is known to be 0.
    fn without(&mut self, dropped: usize) -> Result<Entailment> {
        let rest = merge_rows(self.search, self.source, 1, |row, _| row != dropped)?;
        entail_after(self.search, rest, self.target)
    }

    /// Splits on an event of the target that some outcome leaves open.
    fn events(&mut self) -> Result<Option<Entailment>> {
        let events = events(self.search, self.target)?;
        for (row, (_, part)) in self.rows.clone().into_iter().enumerate() {
            match part.shape() {
                Shape::Sure(known) => {
                    let probe = Probe::new(known);
                    for &test in &events {
                        match probe.read(self.search, test)? {
                            Reading::Known => {}
                            Reading::Rigid(condition) => return self.either_way(condition).map(Some),
                            Reading::Open => {
                                let split = self.search.apply(EntailmentRule::SplitTest { source: known, test })?;
                                return self.replacing(row, &split).map(Some);
                            }
                        }
                    }
                }
                Shape::Indexed(family) => match cut(self.search, family, &events)? {
                    Some(Cut::Peel(peeled)) => return self.replacing(row, &peeled).map(Some),
                    Some(Cut::Depends(condition)) => return self.either_way(condition).map(Some),
                    None => {
                        if let Some(condition) = self.open_in_family(part, &events)? {
                            return self.either_way(condition).map(Some);
                        }
                    }
                },
                _ => {}
            }
        }
        Ok(None)
    }

    /// An open rigid condition inside a family that does not depend on its index.
    fn open_in_family(&mut self, family: Assertion, events: &IndexSet<Term>) -> Result<Option<Term>> {
        let mut candidates = IndexSet::new();
        visit(self.search, family, &[], &mut |search, part, locals| {
            if let Shape::Sure(known) = part.shape() {
                let (store, _) = Store::within(known);
                for &event in events.iter().chain([&known]) {
                    let value = if event == known { known } else { store.value(search, event)?.0 };
                    candidates.extend(Some(value).filter(|&value| value.is_rigid() && free_of(value, locals)));
                }
            }
            Ok(())
        })?;
        for candidate in candidates {
            if decide(self.search, candidate)?.is_none() {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// A part of weight 0 need not fit anywhere, and a part of the target with weight 0 needs nothing.
    fn zero_weights(&mut self) -> Result<Option<Entailment>> {
        let wanted = flatten(self.target, 1)?.0;
        let masses = self.rows.iter().enumerate().map(|(row, &(mass, _))| (Some(row), mass));
        let masses: Vec<_> = masses.chain(wanted.iter().map(|&(mass, _)| (None, mass))).collect();
        for (row, mass) in masses.into_iter().filter(|(_, mass)| mass.as_number().is_none()) {
            let (source, target, vanishes) = (self.source, self.target, eq(mass, 0)?);
            match (decide(self.search, vanishes)?, row) {
                (Some((true, _)), Some(row)) => return self.without(row).map(Some),
                // The case of a positive weight comes first, since that is where a false claim fails.
                (None, _) => {
                    return cases(self.search, not(vanishes)?, |search, _| entail(search, source, target)).map(Some);
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
