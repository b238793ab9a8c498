//! What a postcondition reads, and how each thing that it reads is dealt with: as part of the finite state, as a
//! cost, or as a fact that the program leaves alone.

use dolp_kernel::build::{all_of, implies};
use dolp_kernel::{Assertion, Command, Rational, Role, Shape, Syntax, Term, Var};
use indexmap::IndexSet;

use super::formula::{constant, members, quickly, sure_formula};
use super::start::Cover;
use crate::derive::conjuncts;
use crate::search::Search;
use crate::semantics::rate;
use crate::{Failure, Result, message};

/// The leaves of an assertion.
#[derive(Default)]
pub(super) struct Leaves {
    pub(super) events: IndexSet<Term>,
    /// The quantities whose means it bounds.
    pub(super) quantities: IndexSet<Term>,
}

impl Leaves {
    pub(super) fn of(search: &mut Search, assertion: Assertion) -> Result<Self> {
        let (mut leaves, mut waiting, mut seen) = (Self::default(), vec![assertion], IndexSet::from([assertion]));
        while let Some(assertion) = waiting.pop() {
            search.spend(1)?;
            if let Some(formula) = sure_formula(search, assertion)? {
                leaves.events.insert(formula);
                continue;
            }
            let parts = match assertion.shape() {
                Shape::Mean(_, quantity, _) => {
                    leaves.quantities.insert(quantity);
                    Vec::new()
                }
                Shape::And(left, right) => vec![left, right],
                Shape::Indexed(family) => match members(search, family)? {
                    Some(members) => members.map(|member| family.part.at(member)).collect::<Result<_, _>>()?,
                    None => return Err(unknown_range(assertion)),
                },
                _ => assertion.parts().unwrap_or_default(),
            };
            waiting.extend(parts.into_iter().rev().filter(|&part| seen.insert(part)));
        }
        Ok(leaves)
    }
}

pub(super) fn unknown_range(mixture: Assertion) -> Box<Failure> {
    Failure::does_not_apply(message![mixture, " does not range over finitely many known values"])
}

pub(super) struct Reading {
    /// Facts that hold at every start, of variables that the program does not assign.
    pub(super) frame: Vec<Term>,
    pub(super) observed: Vec<Var>,
    /// The variables that may be costs: the means are linear in them, and no event reads them.
    pub(super) counters: Vec<Var>,
}

impl Reading {
    /// `starts` are the formulas of the precondition's sure parts.
    pub(super) fn new(search: &mut Search, starts: &[Term], command: Command, post: Assertion) -> Result<Self> {
        let Leaves { events, quantities } = Leaves::of(search, post)?;
        let assigned = command.assigned();
        let wanted: IndexSet<_> = events.iter().flat_map(|&event| conjuncts(event)).collect();
        let mut frame =
            always_true(search, starts, wanted.iter().copied().filter(|&formula| is_untouched(formula, &assigned)))?;

        let mut read: IndexSet<Var> =
            wanted.iter().filter(|each| !frame.contains(each)).flat_map(|each| each.variables()).collect();
        let mut counters = IndexSet::new();
        for &quantity in &quantities {
            let rates = rates(search, quantity)?;
            for var in quantity.variables() {
                let is_linear = rates.iter().any(|(counter, _)| *counter == var);
                if is_linear {
                    counters.insert(var)
                } else {
                    read.insert(var)
                };
            }
        }
        counters.retain(|counter| !read.contains(counter));
        let mut observed = Vec::new();
        for &var in read.iter().filter(|var| var.role() == Role::Program) {
            if assigned.contains(&var) || is_confined(search, starts, var)? {
                observed.push(var);
            }
        }
        if observed.len() < read.len() {
            frame.extend(Self::of_variables(search, starts, command, &[])?.frame);
        }
        Ok(Self { frame, observed, counters: counters.into_iter().collect() })
    }

    /// Observes those of the variables that the program assigns, and keeps all that is known of the others.
    pub(super) fn of_variables(search: &mut Search, starts: &[Term], command: Command, read: &[Var]) -> Result<Self> {
        let assigned = command.assigned();
        let known = starts.iter().take(1).flat_map(|&start| conjuncts(start));
        let frame = always_true(search, starts, known.filter(|formula| is_untouched(*formula, &assigned)))?;
        let observed = read.iter().copied().filter(|var| assigned.contains(var)).collect();
        Ok(Self { frame, observed, counters: Vec::new() })
    }

    pub(super) fn frame(&self) -> Result<Term> {
        Ok(all_of(self.frame.iter().copied())?)
    }
}

fn is_confined(search: &mut Search, starts: &[Term], var: Var) -> Result<bool> {
    for &start in starts {
        if !Cover::new(search, start, &[var])?.confines(var) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn is_untouched(formula: Term, assigned: &[Var]) -> bool {
    !formula.variables().iter().any(|var| assigned.contains(var))
}

/// Those of the formulas that follow from every start.
fn always_true(search: &mut Search, starts: &[Term], formulas: impl Iterator<Item = Term>) -> Result<Vec<Term>> {
    let mut kept = Vec::new();
    'formulas: for formula in formulas {
        for &start in starts {
            if !conjuncts(start).contains(&formula) && quickly(search, implies(start, formula)?)?.is_none() {
                continue 'formulas;
            }
        }
        kept.push(formula);
    }
    Ok(kept)
}

/// The variables that the quantity has only as a term with a positive constant factor, each with that factor.
pub(super) fn rates(search: &mut Search, quantity: Term) -> Result<Vec<(Var, Rational)>> {
    let mut rates = Vec::new();
    for var in quantity.variables().into_iter().filter(|var| var.role() == Role::Program) {
        let Some(factor) = rate(quantity, var) else { continue };
        rates.extend(constant(search, factor)?.filter(|factor| factor.sign().is_gt()).map(|factor| (var, factor)));
    }
    Ok(rates)
}
