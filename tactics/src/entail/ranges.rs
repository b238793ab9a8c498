//! Mixtures over ranges with symbolic ends.

use dolp_kernel::build::{and, eq, le, lt, sub, sum_of};
use dolp_kernel::{
    Direction, Domain, Entailment, EntailmentRule, Entails, Family, Op, Shape, Structural, Syntax, Term, Weights,
};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::entail;
use super::target::{free_of, solve, visit};
use crate::algebra::Polynomial;
use crate::derive::{chain, decide, open_family};
use crate::search::Search;
use crate::symbolic::Store;
use crate::{Failure, Result};

/// Families with the same weights and provably equal ends, whose parts entail each other at every index.
pub(super) fn part_by_part(search: &mut Search, known: Family, wanted: Family) -> Result<Entailment> {
    let (Domain::Range(low, high), Domain::Range(wanted_low, wanted_high), true) =
        (known.domain, wanted.domain, known.weights == wanted.weights)
    else {
        return Err(Failure::unproved("the two mixtures have different weights"));
    };
    let equations = vec![search.prove(eq(low, wanted_low)?)?, search.prove(eq(high, wanted_high)?)?];
    let mixture = known.assertion()?;
    let mapped = open_family(search, known, |search, index, part| {
        let parts = vec![entail(search, part, wanted.part.at(index)?)?];
        Ok(EntailmentRule::Map { mixture, index: Some(index), parts })
    })?;
    let mapped: Entailment = search.apply(mapped)?;
    let same: Entailment = search.apply(EntailmentRule::Identity(mapped.target()))?;
    let into = Entails::new(mapped.target(), wanted.assertion()?)?;
    chain(mapped, search.apply(Structural::Rewrite { proof: same, equations, into })?)
}

/// Where to go on with a family, so that each event gets one truth value over a whole piece of its range.
pub(super) enum Cut {
    Peel(Entailment),
    /// Whether there is anything to cut depends on this rigid formula.
    Depends(Term),
}

pub(super) fn cut(search: &mut Search, family: Family, events: &IndexSet<Term>) -> Result<Option<Cut>> {
    let (Domain::Range(low, high), Weights::Uniform | Weights::Given(_)) = (family.domain, family.weights) else {
        return Ok(None);
    };
    for last in thresholds(search, family, events)? {
        let inside = and(le(low, last), lt(last, high))?;
        match decide(search, inside)? {
            Some((true, _)) => {
                let peel = EntailmentRule::Peel { mixture: family.assertion()?, last, direction: Direction::Apart };
                return Ok(Some(Cut::Peel(search.apply(peel)?)));
            }
            Some((false, _)) => {}
            None => return Ok(Some(Cut::Depends(inside))),
        }
    }
    Ok(None)
}

/// The indices after which a comparison in an event, or in the family itself, may change its truth.
fn thresholds(search: &mut Search, family: Family, events: &IndexSet<Term>) -> Result<IndexSet<Term>> {
    let mut found = IndexSet::new();
    open_family(search, family, |search, index, part| {
        visit(search, part, &[], &mut |search, assertion, locals| {
            let Shape::Sure(formula) = assertion.shape() else { return Ok(()) };
            let (store, _) = Store::within(formula);
            let mut waiting = vec![formula];
            if !formula.is_rigid() {
                for &event in events {
                    waiting.push(store.value(search, event)?.0);
                }
            }
            let mut seen = FxHashSet::default();
            while let Some(term) = waiting.pop() {
                waiting.extend(term.args().iter().filter(|&&arg| seen.insert(arg)));
                let (Op::Eq | Op::Compare(_), &[left, right]) = (term.op(), term.args()) else { continue };
                if !(left.sort().is_number() && term.is_rigid() && free_of(term, locals) && term.mentions(index)) {
                    continue;
                }
                let Some(boundary) = solve(index, left, right).filter(|_| matches!(decide(search, term), Ok(None)))
                else {
                    continue;
                };
                // A comparison changes on one side of its boundary, and an equation on both.
                let before = Polynomial::of(sub(boundary, 1)?)?.term()?;
                for last in [before, boundary] {
                    let (here, next) =
                        (term.substitute(&[(index, last)])?, term.substitute(&[(index, sum_of([last, 1.into()])?)])?);
                    if !matches!(decide(search, eq(here, next)?)?, Some((true, _))) {
                        found.insert(last);
                    }
                }
            }
            Ok(())
        })
    })?;
    Ok(found)
}
