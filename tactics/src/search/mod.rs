//! What every part of the search shares: the budget, the facts in scope, and fresh variables.

mod failure;

use std::any::{Any, TypeId};
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dolp_kernel::{Claim, Error, Fact, Judgement, Obligation, Proof, Role, Sort, Step, Structural, Term, Var};
pub use failure::{Failure, FailureKind, Message, Piece, Result};
use rustc_hash::FxHashMap;

use crate::solver;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The steps that one tactic may take. A step is roughly a microsecond's work.
    pub budget: u64,
    /// Setting this, from any thread, stops the search.
    pub cancel: Arc<AtomicBool>,
}

impl Settings {
    pub const DEFAULT_BUDGET: u64 = 20_000_000;
}

impl Default for Settings {
    fn default() -> Self {
        Self { budget: Self::DEFAULT_BUDGET, cancel: Arc::default() }
    }
}

const RAISING_THE_BUDGET: &str =
    "raise it with `--budget STEPS`, or split the goal, since each tactic of a proof has a budget of its own";

/// Serial numbers from here on belong to the search. Those below are the caller's.
pub(crate) const FIRST_SERIAL: u32 = 1 << 20;
/// Variables that live only inside one call are numbered by how many such calls are open.
const FIRST_LOCAL_SERIAL: u32 = 1 << 31;

/// Names a list of facts in scope. A result that was found in a scope holds whenever that scope comes again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scope(usize);

pub(crate) struct Search {
    settings: Settings,
    spent: u64,
    pub(crate) next_serial: u32,
    open_locals: u32,
    sparing: bool,
    facts: Vec<Fact>,
    scope: Scope,
    scopes: FxHashMap<(Scope, Term, Vec<Claim>), Scope>,
    memories: FxHashMap<TypeId, Box<dyn Any>>,
}

impl Search {
    pub(crate) fn new(settings: &Settings, next_serial: u32) -> Self {
        Self {
            settings: settings.clone(),
            spent: 0,
            next_serial,
            open_locals: 0,
            sparing: false,
            facts: Vec::new(),
            scope: Scope::default(),
            scopes: FxHashMap::default(),
            memories: FxHashMap::default(),
        }
    }

    pub(crate) fn spend(&mut self, steps: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(steps);
        if self.settings.cancel.load(Ordering::Relaxed) {
            return Err(Failure::new(FailureKind::Cancelled, "the search was stopped"));
        }
        if self.spent > self.settings.budget {
            let message = format!("the search ran out of its budget of {} steps", self.settings.budget);
            return Err(Failure::new(FailureKind::OutOfBudget, message).help(RAISING_THE_BUDGET));
        }
        Ok(())
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn steps_left(&self) -> u64 {
        self.settings.budget.saturating_sub(self.spent)
    }

    /// Runs one of several alternatives. The outer error ends the whole search; the inner one only this try.
    pub(crate) fn attempt<T>(&mut self, alternative: impl FnOnce(&mut Self) -> Result<T>) -> Result<Result<T>> {
        match alternative(self) {
            Err(failure) if failure.is_final() => Err(failure),
            outcome => Ok(outcome),
        }
    }

    /// The same for a long shot, which fails if it takes more than these steps.
    pub(crate) fn attempt_briefly<T>(
        &mut self,
        steps: u64,
        alternative: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Result<T>> {
        let budget = self.settings.budget;
        self.settings.budget = budget.min(self.spent.saturating_add(steps));
        let outcome = alternative(self);
        self.settings.budget = budget;
        self.spend(0)?;
        Ok(outcome
            .map_err(|failure| if failure.is_final() { Failure::unproved("the search gave up") } else { failure }))
    }

    /// A logical variable that no goal and no other call has.
    pub(crate) fn fresh(&mut self, name: &str, sort: Sort) -> Var {
        self.next_serial += 1;
        Var::new(name, self.next_serial, sort, Role::Logical)
    }

    /// Lends a logical variable that must not occur in the result. Calls that are equally deep get the same
    /// one, so that their work can be shared.
    pub(crate) fn with_local<T>(&mut self, name: &str, sort: Sort, work: impl FnOnce(&mut Self, Var) -> T) -> T {
        self.open_locals += 1;
        let result = work(self, Var::new(name, FIRST_LOCAL_SERIAL + self.open_locals, sort, Role::Logical));
        self.open_locals -= 1;
        result
    }

    /// Assumptions and lemmas. While an entailment or a triple is being proved, all their hypotheses are rigid.
    pub(crate) fn facts(&self) -> &[Fact] {
        &self.facts
    }

    /// Whether long ranges stay symbolic, even where their ends are constants.
    pub(crate) fn is_sparing(&self) -> bool {
        self.sparing
    }

    pub(crate) fn sparingly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.sparing, true);
        let result = work(self);
        self.sparing = outer;
        result
    }

    pub(crate) fn knowing<T>(&mut self, facts: &[Fact], work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, length) = (self.scope, self.facts.len());
        for fact in facts {
            // Two proofs of one formula may rest on different hypotheses.
            let key = (self.scope, fact.conclusion(), fact.hypotheses().collect());
            let next = Scope(self.scopes.len() + 1);
            self.scope = *self.scopes.entry(key).or_insert(next);
            self.facts.push(fact.clone());
        }
        let result = work(self);
        self.facts.truncate(length);
        self.scope = outer;
        result
    }

    /// The proofs that `work` returns may have the formula as a hypothesis, for the caller to discharge.
    pub(crate) fn assuming<T>(&mut self, formula: Term, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.knowing(&[Fact::by(Structural::Assume(formula))?], work)
    }

    /// A table that lives as long as this search. Each module keeps its own type of table.
    pub(crate) fn memory<T: Any + Default>(&mut self) -> &mut T {
        let table = self.memories.entry(TypeId::of::<T>()).or_insert_with(|| Box::new(T::default()));
        table.downcast_mut().expect("tables are stored under their own type")
    }

    /// Works something out once for each scope. The key's type tells one kind of work from another.
    pub(crate) fn remembered<K: Hash + Eq + 'static, V: Clone + 'static>(
        &mut self,
        key: K,
        work: impl FnOnce(&mut Self) -> Result<V>,
    ) -> Result<V> {
        let key = (self.scope, self.sparing, key);
        if let Some(known) = self.memory::<FxHashMap<(Scope, bool, K), Result<V>>>().get(&key) {
            return known.clone();
        }
        let outcome = self.attempt(work)?;
        self.memory::<FxHashMap<(Scope, bool, K), Result<V>>>().insert(key, outcome.clone());
        outcome
    }

    /// Proves a formula from the facts in scope.
    pub(crate) fn prove(&mut self, goal: Term) -> Result<Fact> {
        #[derive(PartialEq, Eq, Hash)]
        struct Proving(Term);
        self.remembered(Proving(goal), |search| {
            let facts = search.facts.clone();
            solver::prove(search, &facts, goal)
        })
    }

    /// Has the kernel check a step, and proves the side conditions that it asks for.
    pub(crate) fn apply<J: Judgement>(&mut self, step: impl Into<Step<J>>) -> Result<Proof<J>> {
        self.apply_with(step, Self::prove)
    }

    pub(crate) fn apply_with<J: Judgement>(
        &mut self,
        step: impl Into<Step<J>>,
        mut prove: impl FnMut(&mut Self, Term) -> Result<Fact>,
    ) -> Result<Proof<J>> {
        self.spend(1)?;
        let step = step.into();
        match Proof::by(step.clone()) {
            Err(Error::Unproved { rule, obligations }) => {
                let mut given = Vec::with_capacity(obligations.len());
                for Obligation { condition, formula } in obligations {
                    let needs = |failure: Box<Failure>| failure.within(format!("{rule} needs that {condition}"));
                    given.push(prove(self, formula).map_err(needs)?);
                }
                Ok(Proof::given(step, given)?)
            }
            outcome => Ok(outcome?),
        }
    }
}
