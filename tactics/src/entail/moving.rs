//! One step of Transport: which parts of the source may go where, and how much of each.

use dolp_kernel::build::{neg, sum_of, times};
use dolp_kernel::{Assertion, Entailment, EntailmentRule, Flow, Opening, Shape, Term, Transport};
use indexmap::IndexMap;

use super::flows::{self, Equation};
use super::leaf::Probe;
use super::tidy::{flatten, is_zero};
use crate::derive::{chain, collapse, identity, transport};
use crate::search::Search;
use crate::{Failure, Result, message};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// Open the target's mixtures that have weights.
    Weights,
    /// Open its `&` too.
    Choices,
}

/// `scale` times an unknown share, or times 1.
#[derive(Clone, Copy)]
struct Mass {
    scale: Term,
    share: Option<usize>,
}

enum Planned {
    Fixed(Opening),
    Shares(std::ops::Range<usize>),
}

#[derive(Default)]
struct Problem {
    unknowns: usize,
    equations: Vec<Equation>,
    plan: Vec<Planned>,
    columns: Vec<(Mass, Assertion)>,
}

impl Problem {
    fn new_unknowns(&mut self, count: usize) -> std::ops::Range<usize> {
        self.unknowns += count;
        self.unknowns - count..self.unknowns
    }

    fn add_up_to(&mut self, unknowns: impl IntoIterator<Item = usize>, total: Mass) -> Result<()> {
        let mut terms: Vec<_> = unknowns.into_iter().map(|unknown| (unknown, Term::from(1))).collect();
        let negated =
            || if total.scale.as_number().is_some() { times((-1).into(), total.scale) } else { neg(total.scale) };
        let constant = match total.share {
            Some(share) => {
                terms.push((share, negated()?));
                0.into()
            }
            None => total.scale,
        };
        self.equations.push(Equation { terms, constant });
        Ok(())
    }

    fn of_target(search: &mut Search, target: Assertion, depth: Depth) -> Result<Self> {
        let mut problem = Self::default();
        let mut waiting = vec![(Mass { scale: 1.into(), share: None }, target)];
        while let Some((mass, part)) = waiting.pop() {
            search.spend(2)?;
            match (part.weighted_parts().filter(|_| !is_zero(mass.scale)), part.shape()) {
                (Some(parts), _) => {
                    problem.plan.push(Planned::Fixed(Opening::Multiply));
                    for (weight, inner) in parts.into_iter().rev() {
                        waiting.push((Mass { scale: times(mass.scale, weight)?, ..mass }, inner));
                    }
                }
                (None, Shape::Demonic(parts)) if depth == Depth::Choices => {
                    let shares = problem.new_unknowns(parts.len());
                    problem.add_up_to(shares.clone(), mass)?;
                    let masses = shares.clone().map(|share| Mass { scale: 1.into(), share: Some(share) });
                    waiting.extend(masses.zip(parts).rev());
                    problem.plan.push(Planned::Shares(shares));
                }
                _ => {
                    problem.plan.push(Planned::Fixed(Opening::Keep));
                    problem.columns.push((mass, part));
                }
            }
        }
        Ok(problem)
    }
}

/// The columns that one part of the source entails. Where there is none, why not the last.
fn reachable(search: &mut Search, part: Assertion, columns: &[(Mass, Assertion)]) -> Result<Vec<usize>> {
    let probe = if let Shape::Sure(known) = part.shape() { Some(Probe::new(known)) } else { None };
    let (mut found, mut reason) = (Vec::new(), None);
    search.spend(1 + columns.len() as u64 / 8)?;
    for (position, &(_, column)) in columns.iter().enumerate().filter(|(_, (mass, _))| !is_zero(mass.scale)) {
        let computed = match (&probe, column.shape()) {
            (Some(probe), Shape::Sure(formula)) => probe.computed(formula),
            _ => None,
        };
        let entails = match computed {
            Some(truth) => truth,
            None => {
                search.attempt(|search| super::entail(search, part, column))?.map_err(|why| reason = Some(why)).is_ok()
            }
        };
        found.extend(entails.then_some(position));
    }
    if found.is_empty() {
        let nowhere = message!["the outcome ", part, " is none of those claimed"];
        return Err(reason.map_or_else(|| Failure::unproved(nowhere.clone()), |reason| reason.within(nowhere.clone())));
    }
    Ok(found)
}

pub(super) fn move_weight(
    search: &mut Search,
    source: Assertion,
    target: Assertion,
    depth: Depth,
) -> Result<Entailment> {
    let mut problem = Problem::of_target(search, target, depth)?;
    let (rows, _) = flatten(source, 1)?;
    // Parts that entail the same columns are one row of the linear program.
    let mut groups: IndexMap<Vec<usize>, Vec<usize>> = IndexMap::new();
    for (row, &(_, part)) in rows.iter().enumerate().filter(|(_, (mass, _))| !is_zero(*mass)) {
        groups.entry(reachable(search, part, &problem.columns)?).or_default().push(row);
    }
    let (mut into_column, mut arcs, mut totals) = (vec![Vec::new(); problem.columns.len()], Vec::new(), Vec::new());
    for (group, (columns, members)) in groups.iter().enumerate() {
        let unknowns = problem.new_unknowns(columns.len());
        totals.push(sum_of(members.iter().map(|&row| rows[row].0))?);
        problem.add_up_to(unknowns.clone(), Mass { scale: totals[group], share: None })?;
        for (unknown, &column) in unknowns.zip(columns) {
            into_column[column].push(unknown);
            arcs.push((unknown, group, column));
        }
    }
    for (column, unknowns) in into_column.into_iter().enumerate() {
        problem.add_up_to(unknowns, problem.columns[column].0)?;
    }
    let mismatch = || {
        Failure::unproved("the probabilities do not match")
            .note(message!["claimed: ", target])
            .note(message!["  found: ", source])
    };
    let masses = flows::solve(search, problem.unknowns, &problem.equations)?.ok_or_else(mismatch)?;
    let grouped = gather(search, source, &rows, groups.values(), &totals)?;
    let mut flows = Vec::new();
    for (unknown, from, to) in arcs.into_iter().filter(|&(unknown, ..)| !is_zero(masses[unknown])) {
        let column = problem.columns[to].1;
        let proof = match &groups[from][..] {
            &[only] => super::entail(search, rows[only].1, column)?,
            _ => collapse(search, grouped.parts[from], |search, part| super::entail(search, part, column))?,
        };
        flows.push(Flow { from, to, mass: masses[unknown], proof });
    }
    let target_openings = problem.plan.into_iter().map(|planned| match planned {
        Planned::Fixed(opening) => opening,
        Planned::Shares(shares) => Opening::Share(masses[shares].to_vec()),
    });
    let (source, source_openings) = (grouped.proof.target(), grouped.openings);
    let plan = Transport { source, source_openings, target, target_openings: target_openings.collect(), flows };
    let moved = transport(search, plan)
        .map_err(|failure| failure.within(message!["could not match the probabilities of ", target]))?;
    chain(grouped.proof, moved)
}

/// The source with one part for each group of rows: the `&` of its members.
struct Grouped {
    proof: Entailment,
    parts: Vec<Assertion>,
    openings: Vec<Opening>,
}

fn gather<'a>(
    search: &mut Search,
    source: Assertion,
    rows: &[(Term, Assertion)],
    groups: impl Iterator<Item = &'a Vec<usize>>,
    totals: &[Term],
) -> Result<Grouped> {
    let source_openings = flatten(source, 1)?.1;
    let (mut parts, mut flows) = (Vec::new(), Vec::new());
    for (to, members) in groups.enumerate() {
        let mixture = match members[..] {
            [only] => rows[only].1,
            _ => Assertion::demonic(members.iter().map(|&row| rows[row].1))?,
        };
        for (position, &from) in members.iter().enumerate() {
            let proof = match members.len() {
                1 => identity(mixture)?,
                _ => search.apply(EntailmentRule::Choose { mixture, position })?,
            };
            flows.push(Flow { from, to, mass: rows[from].0, proof });
        }
        parts.push(mixture);
    }
    if parts.len() == rows.len() {
        return Ok(Grouped { proof: identity(source)?, parts, openings: source_openings });
    }
    let target = Assertion::weighted(totals.iter().copied().zip(parts.iter().copied()))?;
    let openings = flatten(target, 1)?.1;
    let proof =
        transport(search, Transport { source, source_openings, target, target_openings: openings.clone(), flows })?;
    Ok(Grouped { proof, parts, openings })
}
