//! Ways to make tactics from tactics.

use std::sync::Arc;

use super::{ProofState, Refinement};
use crate::search::Search;
use crate::{Failure, Goal, Result};

type Run = dyn Fn(&mut Search, &mut ProofState) -> Result<()> + Send + Sync;

/// A step of a proof. It works on the first goal, unless it says otherwise.
#[derive(Clone)]
pub struct Tactic(Arc<Run>);

impl Tactic {
    fn new(run: impl Fn(&mut Search, &mut ProofState) -> Result<()> + Send + Sync + 'static) -> Self {
        Self(Arc::new(run))
    }

    /// `refine` runs with the hypotheses of the goal in scope.
    pub(crate) fn on_goal(refine: impl Fn(&mut Search, &Goal) -> Result<Refinement> + Send + Sync + 'static) -> Self {
        Self::new(move |search, state| state.refine(search, &refine))
    }

    pub(super) fn run(&self, search: &mut Search, state: &mut ProofState) -> Result<()> {
        search.spend(1)?;
        (self.0)(search, state)
    }

    /// Runs `other` if this one fails.
    pub fn or_else(self, other: Self) -> Self {
        Self::new(move |search, state| {
            let first = search.attempt(|search| state.all_or_nothing(|state| self.run(search, state)))?;
            first.or_else(|_| other.run(search, state))
        })
    }

    /// Runs this on the first goal, and `next` on every goal that it leaves.
    pub fn then(self, next: Self) -> Self {
        let both = sequence([self, all_goals(next)]);
        Self::new(move |search, state| focus(search, state, 0, &both).map(drop))
    }

    /// Changes the failure that this tactic reports, for instance to give it a place.
    pub fn map_failure(self, change: impl Fn(Box<Failure>) -> Box<Failure> + Send + Sync + 'static) -> Self {
        Self::new(move |search, state| self.run(search, state).map_err(&change))
    }
}

/// Runs a tactic with every goal but one hidden, and returns how many goals it leaves in that one's place.
fn focus(search: &mut Search, state: &mut ProofState, position: usize, tactic: &Tactic) -> Result<usize> {
    state.first_goal()?;
    if position >= state.open.len() {
        let (wanted, count) = (position + 1, state.open.len());
        return Err(Failure::does_not_apply(format!("there is no goal {wanted}: the last is goal {count}")));
    }
    let mut others = std::mem::take(&mut state.open);
    state.open.push(others.remove(position));
    let outcome = tactic.run(search, state);
    let left = state.open.len();
    others.splice(position..position, state.open.drain(..));
    state.open = others;
    outcome.map(|()| left)
}

/// One after the other.
pub fn sequence(tactics: impl IntoIterator<Item = Tactic>) -> Tactic {
    let tactics: Vec<_> = tactics.into_iter().collect();
    Tactic::new(move |search, state| tactics.iter().try_for_each(|tactic| tactic.run(search, state)))
}

/// Does nothing if the tactic fails.
pub fn attempt(tactic: Tactic) -> Tactic {
    tactic.or_else(sequence([]))
}

/// Runs the tactic until it fails or changes nothing.
pub fn repeat(tactic: Tactic) -> Tactic {
    let once = attempt(tactic);
    Tactic::new(move |search, state| {
        loop {
            let before = state.steps_taken();
            // A step costs memory, so a tactic that always applies must run out of budget early.
            search.spend(2_000)?;
            once.run(search, state)?;
            if state.steps_taken() == before {
                return Ok(());
            }
        }
    })
}

/// Runs the tactic once on each goal.
pub fn all_goals(tactic: Tactic) -> Tactic {
    Tactic::new(move |search, state| {
        let mut position = 0;
        while position < state.open.len() {
            position += focus(search, state, position, &tactic)?;
        }
        Ok(())
    })
}

/// Runs the tactic on one goal alone. Goals count from 1.
pub fn goal(number: usize, tactic: Tactic) -> Tactic {
    Tactic::new(move |search, state| {
        let position = number.checked_sub(1).ok_or_else(|| Failure::does_not_apply("goals count from 1"))?;
        focus(search, state, position, &tactic).map(drop)
    })
}

/// Runs the tactic on the first goal alone, and fails unless that closes it.
pub fn closing(tactic: Tactic) -> Tactic {
    Tactic::new(move |search, state| {
        if focus(search, state, 0, &tactic)? == 0 {
            return Ok(());
        }
        state.stuck_at = Some(state.first_goal()?.clone());
        Err(Failure::unproved("this step leaves a goal open"))
    })
}

/// Chooses the tactic when the goal is known, for instance to read its arguments in the goal's scope.
pub fn depending_on_goal(choose: impl Fn(&Goal) -> Result<Tactic> + Send + Sync + 'static) -> Tactic {
    Tactic::new(move |search, state| {
        let goal = state.first_goal()?.clone();
        choose(&goal).inspect_err(|_| state.stuck_at = Some(goal))?.run(search, state)
    })
}
