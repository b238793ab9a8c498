//! Guesses hints for a loop that has none and is not finite: bounds as its invariant, and a rank from its guard.

use dolp_kernel::build::{add, all_of, and, complement, ge, ind, le, sub};
use dolp_kernel::{Assertion, Op, Relation, Sort, Term};
use indexmap::IndexSet;

use super::by_hints;
use crate::derive::conjuncts;
use crate::entail::entail;
use crate::search::Search;
use crate::symbolic::Store;
use crate::{Hint, Program, ProgramForm, Result, auto};

/// The loop with hints under which it provably ends from this state. `frame` holds throughout.
pub(crate) fn guess(search: &mut Search, store: &Store, program: &Program, frame: Term) -> Result<Option<Program>> {
    let ProgramForm::While { guard, body, .. } = program.form() else { return Ok(None) };
    let gaps = conjuncts(*guard).into_iter().filter_map(gap).collect::<dolp_kernel::Result<Vec<_>>>()?;
    let invariant = Hint::Invariant(kept_bounds(search, store, (*guard, body), &gaps, frame)?);
    let biases = body.descendants().into_iter().filter_map(|part| match part.form() {
        ProgramForm::Prob(bias, ..) if bias.is_rigid() => Some([Ok(*bias), complement(*bias)]),
        _ => None,
    });
    let biases = biases.flatten().take(6).collect::<dolp_kernel::Result<IndexSet<_>>>()?;
    let rank = |rank, bounds| Hint::Rank { rank, bounds, value: None };
    let mut tries: Vec<Vec<Hint>> = gaps.iter().map(|&gap| vec![rank(gap, None)]).collect();
    for &bias in &biases {
        tries.push(vec![rank(ind(*guard)?, Some((1.into(), 1.into()))), Hint::Prob(bias)]);
        tries.extend(gaps.iter().map(|&gap| vec![rank(gap, None), Hint::Prob(bias)]));
    }
    for hints in tries {
        let hints = hints.into_iter().chain([invariant.clone()]).map(|hint| (hint, program.origin()));
        let hinted = Program::repeat(*guard, hints.collect(), body.clone())?;
        if search.attempt(|search| by_hints(search, &hinted, frame))?.is_ok() {
            return Ok(Some(hinted));
        }
    }
    Ok(None)
}

/// An integer that is positive exactly while the comparison holds.
fn gap(comparison: Term) -> Option<dolp_kernel::Result<Term>> {
    let (Op::Compare(relation), &[left, right]) = (comparison.op(), comparison.args()) else { return None };
    (left.sort() == Sort::INT && right.sort() == Sort::INT).then(|| match relation {
        Relation::Gt => sub(left, right),
        Relation::Lt => sub(right, left),
        Relation::Ge => add(sub(left, right), 1),
        Relation::Le => add(sub(right, left), 1),
    })
}

/// The most bounds that hold on entry and that a round keeps: no gap turns negative, and a variable keeps its
/// sign or stays on one side of its first value.
fn kept_bounds(
    search: &mut Search,
    store: &Store,
    (guard, body): (Term, &Program),
    gaps: &[Term],
    frame: Term,
) -> Result<Term> {
    let assigned = body.command().assigned();
    let numbers = store.bindings().iter().filter(|(var, _)| var.sort().is_number() && assigned.contains(var));
    let ends = numbers.flat_map(|&(var, first)| [ge(var, 0), ge(var, first), le(var, first)]);
    let mut bounds = Vec::new();
    for bound in gaps.iter().map(|&gap| ge(gap, 0)).chain(ends) {
        let bound = bound?;
        bounds.extend(
            search.attempt(|search| entail(search, store.assertion()?, Assertion::sure(bound)?))?.map(|_| bound),
        );
    }
    loop {
        let (pre, mut kept) = (Assertion::sure(and(all_of(bounds.clone()), and(frame, guard)))?, Vec::new());
        for &bound in &bounds {
            kept.extend(
                search.attempt(|search| auto::triple(search, pre, body, Assertion::sure(bound)?))?.map(|_| bound),
            );
        }
        if kept.len() == bounds.len() {
            return Ok(all_of(kept)?);
        }
        bounds = kept;
    }
}
