//! The facts in scope, sorted by the variables that link them, so that a goal pays only for its own.

use dolp_kernel::build::{all_of, implies};
use dolp_kernel::{Fact, Op, Term, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derive::{assume, resolve, without};
use super::engine::{Effort, Verdict};
use super::model::Model;
use super::problem::{Problem, conclude, conjuncts, denial, variables};
use super::promise::Promise;
use crate::search::Search;
use crate::{Failure, Result, message};

/// Groups of formulas in which no contradiction was found.
#[derive(Default)]
struct Consistent(FxHashSet<(Effort, Vec<Term>)>);

#[derive(Clone, Default)]
pub(super) struct Context {
    facts: Vec<Promise>,
    places: FxHashMap<Term, usize>,
    /// The facts that each variable occurs in.
    occurrences: FxHashMap<Var, Vec<usize>>,
}

impl Context {
    pub(super) fn add(&mut self, search: &mut Search, fact: &Fact) -> Result<()> {
        let mut parts = Vec::new();
        conjuncts(&fact.clone().into(), &mut parts)?;
        search.spend(parts.len() as u64 / 2)?;
        for part in parts {
            let place = self.facts.len();
            if *self.places.entry(part.formula).or_insert(place) == place {
                for &var in variables(search, part.formula).iter() {
                    self.occurrences.entry(var).or_default().push(place);
                }
                self.facts.push(part);
            }
        }
        Ok(())
    }

    /// A conjunction is proved part by part, so that each has its own facts and the one that fails can be shown.
    pub(super) fn prove(&self, search: &mut Search, goal: Term, effort: Effort) -> Result<Fact> {
        Ok(resolve(self.support(search, goal, effort, &mut FxHashSet::default())?, goal)?)
    }

    /// Facts from which the goal follows by unit propagation, beside those for the parts that are `done`.
    fn support(
        &self,
        search: &mut Search,
        goal: Term,
        effort: Effort,
        done: &mut FxHashSet<Term>,
    ) -> Result<Vec<Fact>> {
        search.spend(1)?;
        match (goal.op(), goal.args(), self.places.get(&goal)) {
            (Op::Bool(true), ..) => Ok(Vec::new()),
            (.., Some(&place)) => Ok(vec![self.facts[place].support(search)?]),
            (Op::And, parts, _) if !goal.is_closed() => {
                let (mut facts, mut seen) = (Vec::new(), FxHashSet::default());
                for &part in parts {
                    if done.insert(part) {
                        facts.extend(self.support(search, part, effort, done)?);
                    }
                }
                facts.retain(|fact| seen.insert(fact.conclusion()));
                Ok(facts)
            }
            (Op::Implies, &[condition, consequence], _) if matches!(consequence.op(), Op::And | Op::Implies) => {
                let mut inner = self.clone();
                inner.add(search, &assume(condition)?)?;
                let proof = inner.prove(search, consequence, effort)?;
                Ok(vec![without(condition, resolve([proof], goal)?)?])
            }
            _ => Ok(vec![self.prove_whole(search, goal, effort)?]),
        }
    }

    fn prove_whole(&self, search: &mut Search, goal: Term, effort: Effort) -> Result<Fact> {
        let mut taken = vec![false; self.facts.len()];
        let own = variables(search, goal);
        let relevant = self.linked(search, own.to_vec(), &mut taken);
        let mut inputs: Vec<Promise> = relevant.iter().map(|&place| self.facts[place].clone()).collect();
        conjuncts(&denial(goal)?, &mut inputs)?;
        let (model, reason) = match Problem::new(search, inputs)?.solve(search, effort)? {
            Verdict::Refuted(clashing) => return conclude(clashing, goal),
            Verdict::Satisfied(model) => (model, None),
            Verdict::Stuck(model) => (model, Some("the solver found neither a proof nor a counterexample")),
            Verdict::OutOfSteps => {
                (Vec::new(), Some("the solver used up its share of the budget; `--budget` raises it"))
            }
        };
        // A false constant asks for nothing but a contradiction. For any other goal, one is a long shot.
        match self.contradiction(search, taken, if own.is_empty() { effort } else { Effort::Quick })? {
            Some(clashing) => Ok(resolve(clashing, goal)?),
            None => Err(self.failure(goal, &relevant, model, reason)?),
        }
    }

    /// The facts that these variables lead to and that are not taken yet, in their order.
    fn linked(&self, search: &mut Search, mut waiting: Vec<Var>, taken: &mut [bool]) -> Vec<usize> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(var) = waiting.pop() {
            for &place in self.occurrences.get(&var).filter(|_| seen.insert(var)).into_iter().flatten() {
                if !std::mem::replace(&mut taken[place], true) {
                    found.push(place);
                    waiting.extend(variables(search, self.facts[place].formula).iter());
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// The facts that are not taken, in groups that share no variable.
    pub(super) fn groups(&self, search: &mut Search, mut taken: Vec<bool>) -> Vec<Vec<Promise>> {
        taken.resize(self.facts.len(), false);
        let mut groups = Vec::new();
        for place in 0..self.facts.len() {
            if !taken[place] {
                let own = variables(search, self.facts[place].formula);
                let group = if own.is_empty() { vec![place] } else { self.linked(search, own.to_vec(), &mut taken) };
                groups.push(group.into_iter().map(|place| self.facts[place].clone()).collect());
            }
        }
        groups
    }

    /// Facts that have nothing to do with the goal still prove it if they contradict each other.
    fn contradiction(&self, search: &mut Search, taken: Vec<bool>, effort: Effort) -> Result<Option<Vec<Fact>>> {
        for group in self.groups(search, taken) {
            let key = (effort, group.iter().map(|fact| fact.formula).collect());
            search.spend(1)?;
            if !search.memory::<Consistent>().0.contains(&key) {
                if let Verdict::Refuted(clashing) = Problem::new(search, group)?.solve(search, effort)? {
                    return Ok(Some(clashing));
                }
                search.memory::<Consistent>().0.insert(key);
            }
        }
        Ok(None)
    }

    fn failure(&self, goal: Term, relevant: &[usize], mut model: Model, reason: Option<&str>) -> Result<Box<Failure>> {
        let mut failure = Failure::unproved(message!["could not prove ", goal]);
        let known = relevant.iter().map(|&place| self.facts[place].formula);
        failure.fact = Some(if relevant.is_empty() { goal } else { implies(all_of(known), goal)? });
        model.sort_by(|a: &(Var, Value), b| crate::algebra::compare_variables(a.0, b.0));
        failure.model = model;
        failure.notes.extend(reason.map(Into::into));
        Ok(failure)
    }
}
