//! Values for the parameters of a theorem, where matching it with the goal does not give them.

use dolp_kernel::build::{add, all_of, sum_of, update};
use dolp_kernel::{Claim, Op, Role, Sort, Statement, Syntax, Term, Var};
use indexmap::IndexSet;

use super::reuse::claim_node;
use crate::derive::{assume, conjuncts, decide};
use crate::entail::solve;
use crate::search::Search;
use crate::{Result, solver};

/// How many combinations of values are tried.
const MOST_TRIES: usize = 64;

type Values = Vec<(Var, Term)>;

/// Other values than the `matched` ones: the numbers in the goal, and then the integers next to them. What was
/// `given`, and what the command fixes, stays.
pub(super) fn guesses(stated: Claim, goal: Claim, given: &Values, matched: &Values) -> Result<Vec<Values>> {
    let in_command = match (stated, goal) {
        (Claim::Triple(stated), Claim::Triple(goal)) if stated.command().substitute(matched)? == goal.command() => {
            stated.command().variables()
        }
        (Claim::Entailment(_), Claim::Entailment(_)) => Vec::new(),
        _ => return Ok(Vec::new()),
    };
    let is_open = |var: &Var| {
        var.role() == Role::Logical
            && var.sort().is_number()
            && !in_command.contains(var)
            && given.iter().all(|it| it.0 != *var)
    };
    let open: Vec<_> = claim_node(stated).1.into_iter().filter(is_open).collect();
    let mut pool = numbers_in(goal);
    for number in pool.clone().into_iter().filter(|number| number.sort() == Sort::INT) {
        pool.extend([sum_of([number, 1.into()])?, sum_of([number, (-1).into()])?]);
    }
    let mut found: Vec<(usize, Values)> =
        vec![(0, matched.iter().copied().filter(|it| !open.contains(&it.0)).collect())];
    for &var in &open {
        let fitting = pool.iter().filter(|value| value.sort().fits(var.sort())).enumerate();
        let extend = |(cost, values): &(usize, Values)| {
            Vec::from_iter(
                fitting.clone().map(|(place, &value)| (cost + place, [&values[..], &[(var, value)]].concat())),
            )
        };
        found = found.iter().flat_map(extend).collect();
        found.sort_by_key(|(cost, _)| *cost);
        found.truncate(MOST_TRIES);
    }
    Ok(found.into_iter().map(|(_, values)| values).filter(|_| !open.is_empty()).collect())
}

/// The largest rigid numbers in the assertions of a claim, from left to right.
fn numbers_in(claim: Claim) -> IndexSet<Term> {
    let mut waiting = match claim {
        Claim::Triple(spec) => vec![spec.post().node(), spec.pre().node()],
        _ => vec![claim_node(claim).0],
    };
    let (mut found, mut seen) = (IndexSet::new(), IndexSet::new());
    while let Some(node) = waiting.pop().filter(|_| found.len() < MOST_TRIES) {
        match Term::from_node(node) {
            Ok(term) if term.is_rigid() && term.sort().is_number() => drop(found.insert(term)),
            _ => waiting.extend(node.children().rev().filter(|&child| seen.insert(child))),
        }
    }
    found
}

/// The values, with more for the parameters that only the clauses have, unless those may stay themselves.
pub(super) fn with_linked_values(
    search: &mut Search,
    statement: &Statement,
    values: Vec<(Var, Term)>,
) -> Result<Vec<(Var, Term)>> {
    let (shown, clauses) = (claim_node(statement.claim).1, all_of(statement.hypotheses.iter().copied())?);
    let is_free = |var: &Var| !shown.contains(var) && values.iter().all(|(given, _)| given != var);
    let linked: Vec<_> = clauses.variables().into_iter().filter(is_free).collect();
    if linked.is_empty() || matches!(decide(search, clauses.substitute(&values)?)?, Some((true, _))) {
        return Ok(values);
    }
    // The goal may have a variable of the same name, which must stay apart.
    let unknowns: Vec<_> = linked.iter().map(|var| search.fresh(var.name(), var.sort())).collect();
    let renamed = linked.iter().copied().zip(unknowns.iter().map(|&unknown| unknown.into()));
    let wanted = clauses.substitute(&values.iter().copied().chain(renamed).collect::<Vec<_>>())?;
    let found = witnesses(search, wanted, &unknowns, &mut { MOST_TRIES })?;
    Ok(values.into_iter().chain(linked.into_iter().zip(found.unwrap_or_default())).collect())
}

/// Values for the unknowns, in their order, under which the formula follows from the facts in scope.
fn witnesses(search: &mut Search, formula: Term, unknowns: &[Var], tries: &mut usize) -> Result<Option<Vec<Term>>> {
    let Some((&unknown, later)) = unknowns.split_first() else {
        *tries = tries.saturating_sub(1);
        return Ok(matches!(decide(search, formula)?, Some((true, _))).then(Vec::new));
    };
    for value in candidates(search, formula, unknown)? {
        if *tries > 0
            && later.iter().all(|&other| !value.mentions(other))
            && let Some(rest) = witnesses(search, formula.substitute(&[(unknown, value)])?, later, tries)?
        {
            return Ok(Some([vec![value], rest].concat()));
        }
    }
    Ok(None)
}

/// The bounds that the formula puts on the unknown or on its length, and a value that the solver finds.
fn candidates(search: &mut Search, formula: Term, unknown: Var) -> Result<IndexSet<Term>> {
    let (sort, mut found) = (unknown.sort(), IndexSet::new());
    let model = solver::sample(search, &[assume(formula)?]).unwrap_or_default();
    let sampled = model.into_iter().find(|(var, _)| *var == unknown);
    found.insert(Term::constant(sampled.map_or(sort.default_value(), |(_, value)| value), sort)?);
    for conjunct in conjuncts(formula) {
        let (Op::Eq | Op::Compare(_), &[left, right]) = (conjunct.op(), conjunct.args()) else { continue };
        if let Some(bound) = solve(unknown, left, right) {
            found.insert(bound);
            found.extend([add(bound, 1), add(bound, -1)].into_iter().flatten());
        }
        for (own, length) in [(left, right), (right, left)] {
            if let (Op::Len, Some(cell)) = (own.op(), sort.element())
                && own.args() == [unknown.into()]
                && length.sort() == Sort::INT
            {
                let [empty, blank] = [sort, cell].map(|sort| Term::constant(sort.default_value(), sort));
                found.insert(update(empty, length, blank)?);
            }
        }
    }
    found.retain(|value| !value.mentions(unknown));
    Ok(found)
}
