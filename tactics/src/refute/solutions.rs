//! Lists values that satisfy formulas, simplest first.
//!
//! Variables are given values in turn. A choice of each one's `r`th candidate is allowed if the product of the `r`
//! stays within a level, which grows until there are enough. So one variable may go far while the others stay small.

use dolp_kernel::{Op, Role, Syntax, Term, Value, Var, build};
use indexmap::IndexSet;

use super::candidates::{Clues, Unknown};
use crate::semantics::terms::unfolded;
use crate::semantics::{Budget, Evaluator, Result, State};

#[derive(Default)]
pub(super) struct Solutions {
    pub(super) states: Vec<State>,
    /// Whether there is no other.
    pub(super) is_complete: bool,
}

/// Formulas whose conjunction can be satisfied just where that of the given ones can. What is said to exist gets a
/// variable of its own.
pub(super) fn split(formulas: impl IntoIterator<Item = Term>, budget: &mut Budget) -> Result<Vec<Term>> {
    let mut waiting: Vec<_> = formulas.into_iter().map(|formula| (formula, true)).collect();
    waiting.reverse();
    let (mut seen, mut found) = (IndexSet::new(), Vec::new());
    while let Some((formula, wanted)) = waiting.pop() {
        budget.tick(8)?;
        match (formula.op(), formula.args(), wanted, formula.binder()) {
            _ if !seen.insert((formula, wanted)) => {}
            (Op::Not, &[inner], ..) => waiting.push((inner, !wanted)),
            (Op::And, args, true, _) | (Op::Or, args, false, _) => {
                waiting.extend(args.iter().rev().map(|&arg| (arg, wanted)))
            }
            (Op::Implies, &[a, b], false, _) => waiting.extend([(b, false), (a, true)]),
            (Op::Exists(_), _, true, Some(binder)) | (Op::Forall(_), _, false, Some(binder)) => {
                let witness = Var::new("#witness", seen.len() as u32, binder.sort(), Role::Logical);
                waiting.push((binder.at(witness)?, wanted));
            }
            _ => match unfolded(formula)?.filter(|_| seen.len() < MOST_UNFOLDED) {
                Some(body) => waiting.push((body, wanted)),
                None => found.push(if wanted { formula } else { build::not(formula)? }),
            },
        }
    }
    Ok(found)
}

/// Definitions that call each other can have exponentially many conjuncts, so unfolding stops after this many.
const MOST_UNFOLDED: usize = 500;
/// Each variable takes a frame of the stack.
const MOST_VARIABLES: usize = 2_000;

/// Up to `wanted` values of the variables, beside the `fixed` ones, at which every formula evaluates to true for
/// some values of its other variables. When the budget runs out, those found so far are returned.
pub(super) fn solutions(
    formulas: &[Term],
    variables: &[Var],
    fixed: &[(Var, Value)],
    clues: &Clues,
    wanted: usize,
    budget: &mut Budget,
) -> Solutions {
    let mut evaluator = Evaluator::new();
    evaluator.load(fixed);
    let mut search = Enumeration { variables, clues, evaluator, found: IndexSet::new(), wanted, is_complete: false };
    let is_complete = search.run(formulas, fixed, budget).is_ok() && search.is_complete;
    Solutions { states: search.found.into_iter().collect(), is_complete }
}

struct Enumeration<'a> {
    variables: &'a [Var],
    clues: &'a Clues,
    evaluator: Evaluator,
    found: IndexSet<State>,
    wanted: usize,
    is_complete: bool,
}

impl Enumeration<'_> {
    fn run(&mut self, formulas: &[Term], fixed: &[(Var, Value)], budget: &mut Budget) -> Result<()> {
        let is_fixed = |var: &Var| fixed.iter().any(|(each, _)| each == var);
        let with_variables =
            |formula: Term| (formula, formula.variables().into_iter().filter(|var| !is_fixed(var)).collect());
        let formulas: Vec<(Term, Vec<Var>)> =
            split(formulas.iter().copied(), budget)?.into_iter().map(with_variables).collect();
        for (formula, _) in formulas.iter().filter(|(_, variables)| variables.is_empty()) {
            if !self.evaluator.truth(*formula, budget)? {
                self.is_complete = true;
                return Ok(());
            }
        }
        let order = order(&formulas, self.variables, budget)?;
        let unknowns: Vec<_> =
            (0..order.len()).map(|position| Unknown::new(&order, position, &formulas, self.clues)).collect();
        let mut level = 1;
        while !self.is_complete && self.found.len() < self.wanted && unknowns.len() <= MOST_VARIABLES {
            self.is_complete = true;
            self.assign(&unknowns, level, budget)?;
            level = level.saturating_mul(if level < 4 { 2 } else { 4 });
        }
        Ok(())
    }

    fn assign(&mut self, unknowns: &[Unknown], level: usize, budget: &mut Budget) -> Result<()> {
        let Some((unknown, later)) = unknowns.split_first() else {
            budget.tick(8 + 4 * self.variables.len())?;
            let value = |&var: &Var| Ok((var, self.evaluator.value(var.into(), budget)?));
            let state = self.variables.iter().map(value).collect::<Result<_>>()?;
            self.found.insert(state);
            return Ok(());
        };
        let (values, is_complete) = unknown.candidates(level, &mut self.evaluator, self.clues, budget)?;
        self.is_complete &= is_complete;
        for (rank, value) in (1..).zip(values) {
            if self.found.len() >= self.wanted {
                self.is_complete = false;
                break;
            }
            self.evaluator.set(unknown.var, value);
            self.assign(later, level / rank, budget)?;
        }
        self.evaluator.replace(unknown.var, None);
        Ok(())
    }
}

/// The variables, with each one that an equation defines after those that it is defined by, where that can be done.
fn order(formulas: &[(Term, Vec<Var>)], listed: &[Var], budget: &mut Budget) -> Result<IndexSet<Var>> {
    let all: IndexSet<_> = formulas.iter().flat_map(|(_, variables)| variables).chain(listed).copied().collect();
    budget.tick(all.len() * (32 + formulas.len()))?;
    let defines = |(formula, variables): &(Term, Vec<Var>), var: Var| {
        *formula.op() == Op::Eq && variables.len() > 1 && formula.args().contains(&var.into())
    };
    let (defined, free): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|&var| formulas.iter().any(|each| defines(each, var)));
    // What a list must hold usually depends on numbers, such as its length, and seldom the other way round.
    let (lists, scalars): (Vec<_>, Vec<_>) = free.into_iter().partition(|var| var.sort().element().is_some());
    let mut order: IndexSet<_> = scalars.into_iter().chain(lists).collect();
    let mut waiting = defined;
    while !waiting.is_empty() {
        budget.tick(waiting.len() * formulas.len())?;
        let is_ready = |var: Var| {
            formulas
                .iter()
                .any(|each| defines(each, var) && each.1.iter().all(|other| *other == var || order.contains(other)))
        };
        let next = waiting.iter().position(|&var| is_ready(var)).unwrap_or(waiting.len() - 1);
        order.insert(waiting.remove(next));
    }
    Ok(order)
}
