//! Merges equal outcomes. Each function looks at one node, whose parts are tidy already.

use std::collections::BTreeMap;

use dolp_kernel::build::{all_of, sum_of, times};
use dolp_kernel::{Assertion, Entailment, EntailmentRule, Flow, Opening, Rational, Shape, Syntax, Term, Transport};

use crate::Result;
use crate::algebra::Ordered;
use crate::derive::{
    as_guard, assume, both, chain, collapse, conjuncts, identity, map_parts, monotone, open_family, resolve, transport,
};
use crate::search::Search;

/// An equivalent assertion that is flat, sorted and free of repetition.
pub(crate) fn tidy(search: &mut Search, assertion: Assertion) -> Result<Entailment> {
    #[derive(PartialEq, Eq, Hash)]
    struct Tidying(Assertion);
    search.remembered(Tidying(assertion), |search| match assertion.shape() {
        // Symbolic weights that are not known to be valid stay as they are.
        Shape::Biased(..) | Shape::Weighted(_) => {
            search.attempt(|search| merge_weighted(search, assertion))?.or_else(|_| identity(assertion))
        }
        Shape::Demonic(parts) => merge_demonic(search, assertion, &parts),
        Shape::Indexed(_) => drop_index(search, assertion),
        _ => identity(assertion),
    })
}

/// A mass, and the part that has it.
pub(super) type Row = (Term, Assertion);

/// The parts of nested mixtures with weights, each with its mass, and the openings that lead to them.
pub(crate) fn flatten(mixture: Assertion, levels: usize) -> Result<(Vec<Row>, Vec<Opening>)> {
    let (mut kept, mut openings, mut waiting) = (Vec::new(), Vec::new(), vec![(Term::from(1), mixture, 0)]);
    while let Some((mass, part, level)) = waiting.pop() {
        match part.weighted_parts().filter(|_| level < levels) {
            Some(parts) => {
                openings.push(Opening::Multiply);
                for (weight, inner) in parts.into_iter().rev() {
                    waiting.push((times(mass, weight)?, inner, level + 1));
                }
            }
            None => {
                openings.push(Opening::Keep);
                kept.push((mass, part));
            }
        }
    }
    Ok((kept, openings))
}

pub(super) fn is_zero(mass: Term) -> bool {
    mass.as_number().is_some_and(Rational::is_zero)
}

fn merge_weighted(search: &mut Search, source: Assertion) -> Result<Entailment> {
    merge_rows(search, source, 2, |_, mass| !is_zero(mass))
}

/// The flat mixture of the rows to keep. The others must be known to have mass 0.
pub(super) fn merge_rows(
    search: &mut Search,
    source: Assertion,
    levels: usize,
    keep: impl Fn(usize, Term) -> bool,
) -> Result<Entailment> {
    let (rows, source_openings) = flatten(source, levels)?;
    let words = |mass: Term| mass.as_number().map_or(0, |mass| mass.bits() / 16);
    search.spend(rows.iter().map(|&(mass, _)| 2 + words(mass)).sum())?;
    let mut merged: BTreeMap<Ordered<Assertion>, Vec<usize>> = BTreeMap::new();
    for (row, &(_, part)) in rows.iter().enumerate().filter(|&(row, &(mass, _))| keep(row, mass)) {
        merged.entry(Ordered(part)).or_default().push(row);
    }
    let (mut parts, mut flows) = (Vec::new(), Vec::new());
    for (to, (Ordered(part), group)) in merged.into_iter().enumerate() {
        parts.push((sum_of(group.iter().map(|&row| rows[row].0))?, part));
        let proof = identity(part)?;
        flows.extend(group.into_iter().map(|from| Flow { from, to, mass: rows[from].0, proof: proof.clone() }));
    }
    let opened = std::iter::once(Opening::Multiply).chain(parts.iter().map(|_| Opening::Keep)).collect();
    let (target, target_openings) = match parts[..] {
        [] => (Assertion::bot(), vec![Opening::Keep]),
        [(_, only)] => (only, vec![Opening::Keep]),
        [(weight, left), (_, right)] if weight.is_closed() => (left.biased(weight, right)?, opened),
        _ => (Assertion::weighted(parts)?, opened),
    };
    if target == source {
        return identity(source);
    }
    transport(search, Transport { source, source_openings, target, target_openings, flows })
}

fn merge_demonic(search: &mut Search, source: Assertion, parts: &[Assertion]) -> Result<Entailment> {
    let nested = |part: Assertion| if let Shape::Demonic(inner) = part.shape() { Some(inner) } else { None };
    let flat = parts.iter().flat_map(|&part| nested(part).unwrap_or_else(|| vec![part]));
    let mut kept: Vec<_> = flat.filter(|&part| part != Assertion::bot()).map(Ordered).collect();
    search.spend(kept.len() as u64)?;
    kept.sort();
    kept.dedup();
    let target = match kept[..] {
        _ if kept.contains(&Ordered(Assertion::top())) => return search.apply(EntailmentRule::Top(source)),
        [] => Assertion::bot(),
        [Ordered(only)] => only,
        _ => Assertion::demonic(kept.iter().map(|part| part.0))?,
    };
    if target == source {
        return identity(source);
    }
    let place = |search: &mut Search, part: Assertion| match kept.binary_search(&Ordered(part)) {
        _ if part == target => identity(part),
        Ok(position) => search.apply(EntailmentRule::Choose { mixture: target, position }),
        Err(_) => search.apply(EntailmentRule::Bot(target)),
    };
    collapse(search, source, |search, part| match nested(part) {
        Some(_) => collapse(search, part, place),
        None => place(search, part),
    })
}

/// Forgets an index on which nothing depends, apart from a condition on it alone.
fn drop_index(search: &mut Search, source: Assertion) -> Result<Entailment> {
    let Shape::Indexed(family) = source.shape() else { return identity(source) };
    if family.part.constant().is_some() {
        return collapse(search, source, |_, part| identity(part));
    }
    let only_in_guard = open_family(search, family, |_, index, part| {
        let Some((condition, inner)) = as_guard(part).filter(|(_, inner)| !inner.mentions(index)) else {
            return Ok(false);
        };
        let alone = |part: &Term| !part.mentions(index) || part.variables() == [index];
        Ok(inner != Assertion::bot() && conjuncts(condition).iter().all(alone))
    })?;
    if !only_in_guard {
        return identity(source);
    }
    let forgotten = map_parts(search, source, |search, part| {
        let Some((condition, inner)) = as_guard(part) else { return identity(part) };
        let sure = Assertion::sure(condition)?;
        let shared = |each: &Term| each.variables().iter().all(|&var| source.mentions(var));
        let others: Vec<_> = conjuncts(condition).into_iter().filter(shared).collect();
        let rest = search.apply(EntailmentRule::Right(sure, inner))?;
        if others.is_empty() {
            return Ok(rest);
        }
        let weaker = monotone(condition, resolve(vec![assume(condition)?], all_of(others)?)?)?;
        both(chain(search.apply(EntailmentRule::Left(sure, inner))?, weaker)?, rest)
    })?;
    let collapsed = collapse(search, forgotten.target(), |_, part| identity(part))?;
    chain(forgotten, collapsed)
}
