//! From facts and a goal to the engine's inputs, and from its refutation back to a proof.

use std::rc::Rc;

use dolp_kernel::build::{eq, not};
use dolp_kernel::{Fact, FactRule, Op, Sort, Syntax, Term, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derive::{assume, resolve, rewrite};
use super::engine::{Effort, Engine, Verdict};
use super::model::{Model, value_in};
use super::promise::Promise;
use crate::search::Search;
use crate::{Failure, Result, message};

/// How many variables are replaced by terms other than constants. Each costs a pass over the problem.
const MOST_SUBSTITUTIONS: usize = 24;

#[derive(Default)]
struct Variables(FxHashMap<Term, Rc<[Var]>>);

pub(super) fn variables(search: &mut Search, formula: Term) -> Rc<[Var]> {
    Rc::clone(search.memory::<Variables>().0.entry(formula).or_insert_with(|| formula.variables().into()))
}

/// Adds the formulas of which this one is the conjunction.
pub(super) fn conjuncts(whole: &Promise, found: &mut Vec<Promise>) -> Result<()> {
    let (mut waiting, mut seen) = (vec![(whole.formula, true)], FxHashSet::default());
    while let Some((formula, truth)) = waiting.pop() {
        match (formula.op(), formula.args(), truth) {
            (Op::Bool(constant), ..) if *constant == truth => {}
            (Op::Not, &[inner], _) => waiting.push((inner, !truth)),
            (Op::And, _, true) | (Op::Or | Op::Implies, _, false) if !seen.insert(formula) => {}
            (Op::And, args, true) | (Op::Or, args, false) => waiting.extend(args.iter().rev().map(|&arg| (arg, truth))),
            (Op::Implies, &[condition, consequence], false) => {
                waiting.extend([(consequence, false), (condition, true)])
            }
            _ => found.push(whole.part(if truth { formula } else { not(formula)? })),
        }
    }
    Ok(())
}

/// The variable that a formula fixes, and its value.
fn solution(formula: Term) -> Option<(Var, Term)> {
    let solved = |side: Term, value: Term| match *side.op() {
        Op::Var(var) if value.sort().fits(var.sort()) && !value.mentions(var) => Some((var, value)),
        _ => None,
    };
    match (formula.op(), formula.args()) {
        (Op::Var(_), _) => solved(formula, true.into()),
        (Op::Not, &[inner]) => solved(inner, false.into()),
        (Op::Eq, &[left, right]) if left.sort() != Sort::BOOL => solved(left, right).or_else(|| solved(right, left)),
        _ => None,
    }
}

/// Formulas to refute, after equations have been used to remove variables.
pub(super) struct Problem {
    inputs: Vec<Promise>,
    /// In the order of their removal. A value has only variables that went later or are left.
    removed: Vec<(Var, Term)>,
}

impl Problem {
    pub(super) fn new(search: &mut Search, inputs: Vec<Promise>) -> Result<Self> {
        let mut problem = Self { inputs, removed: Vec::new() };
        for _ in 0..MOST_SUBSTITUTIONS {
            search.spend(1 + problem.inputs.len() as u64 / 4)?;
            let inputs = problem.inputs.iter().enumerate();
            let mut solved: Vec<_> =
                inputs.filter_map(|(place, input)| Some((place, solution(input.formula)?))).collect();
            if solved.iter().any(|(_, (_, value))| value.is_closed()) {
                let mut seen = FxHashSet::default();
                solved.retain(|(_, (var, value))| value.is_closed() && seen.insert(*var));
            } else {
                solved.truncate(1);
            }
            if solved.is_empty() || problem.substitute(search, &solved).is_err() {
                break;
            }
        }
        Ok(problem)
    }

    fn substitute(&mut self, search: &mut Search, solved: &[(usize, (Var, Term))]) -> Result<()> {
        let mut equations = FxHashMap::default();
        for &(place, (var, value)) in solved {
            let source = &self.inputs[place];
            let equation = if var.sort() == Sort::BOOL { eq(var, value)? } else { source.formula };
            equations.insert(var, (value, source.part(equation)));
        }
        let mut inputs = Vec::with_capacity(self.inputs.len());
        for (place, input) in self.inputs.iter().enumerate() {
            if solved.binary_search_by_key(&place, |each| each.0).is_ok() {
                continue;
            }
            let own = variables(search, input.formula);
            let used = own.iter().filter_map(|var| equations.get(var).map(|(value, by)| ((*var, *value), by.clone())));
            let (values, used): (Vec<_>, Vec<_>) = used.unzip();
            if values.is_empty() {
                inputs.push(input.clone());
                continue;
            }
            search.spend(2 + values.len() as u64)?;
            let (old, new) = (input.clone(), input.formula.substitute(&values)?);
            inputs.push(Promise::new(new, move |search| {
                let equations = used.iter().map(|equation| equation.keep(search)).collect::<Result<Vec<_>>>()?;
                Ok(rewrite(old.keep(search)?, equations, new)?)
            }));
        }
        self.inputs = inputs;
        self.removed.extend(solved.iter().map(|each| each.1));
        Ok(())
    }

    /// A refutation is a list of facts that clash by unit propagation.
    pub(super) fn solve(self, search: &mut Search, effort: Effort) -> Result<Verdict> {
        let mut open = Vec::with_capacity(self.inputs.len());
        for input in self.inputs {
            match if input.formula.is_closed() { value_in(search, &[], input.formula)? } else { None } {
                Some(Value::Bool(true)) => {}
                Some(_) => {
                    let value = Fact::by(FactRule::Evaluate(input.formula))?;
                    return Ok(Verdict::Refuted(vec![input.support(search)?, value]));
                }
                None => open.push(input),
            }
        }
        let mut verdict = if open.is_empty() { Verdict::Satisfied(Vec::new()) } else { run(search, effort, open)? };
        if let Verdict::Satisfied(model) | Verdict::Stuck(model) = &mut verdict {
            restore(search, model, &self.removed)?;
        }
        Ok(verdict)
    }
}

fn run(search: &mut Search, effort: Effort, inputs: Vec<Promise>) -> Result<Verdict> {
    let mut engine = Engine::new(search, effort, inputs);
    Ok(match engine.run()? {
        Verdict::Refuted(facts) if engine.quantifiers.has_witnesses() => {
            Verdict::Refuted(vec![engine.quantifiers.discharge(resolve(facts, false.into())?)?])
        }
        verdict => verdict,
    })
}

/// Gives values to the variables that were removed, and to those that only their equations had.
fn restore(search: &mut Search, model: &mut Model, removed: &[(Var, Term)]) -> Result<()> {
    for &(var, term) in removed.iter().rev() {
        for &other in variables(search, term).iter() {
            if model.iter().all(|(known, _)| *known != other) {
                model.push((other, other.sort().default_value()));
            }
        }
        let value = value_in(search, model, term)?;
        model.extend(value.map(|value| (var, value)));
    }
    Ok(())
}

/// The goal, from facts that clash once its opposite is assumed.
pub(super) fn conclude(mut clashing: Vec<Fact>, goal: Term) -> Result<Fact> {
    let denial = not(goal)?;
    clashing.retain(|fact| fact.conclusion() != denial);
    let proof = resolve(clashing, goal)?;
    if !super::derive::rests_on(&proof, denial) {
        return Ok(proof);
    }
    Ok(Fact::by(dolp_kernel::Structural::Cases { test: goal, yes: assume(goal)?, no: proof })?)
}

pub(super) fn denial(goal: Term) -> Result<Promise> {
    let opposite = not(goal)?;
    Ok(Promise::new(opposite, move |_| Ok(assume(opposite)?)))
}

/// Proves a lemma that a theory has stated.
pub(super) fn prove_lemma(search: &mut Search, facts: &[Fact], goal: Term) -> Result<Fact> {
    prove_directly(search, facts, goal, Effort::Lemma)
}

/// With all the facts, as they stand.
pub(super) fn prove_directly(search: &mut Search, facts: &[Fact], goal: Term, effort: Effort) -> Result<Fact> {
    let inputs = facts.iter().cloned().map(Promise::from).chain([denial(goal)?]).collect();
    match run(search, effort, inputs)? {
        Verdict::Refuted(clashing) => conclude(clashing, goal),
        _ => Err(Failure::unproved(message!["the solver could not prove its own lemma ", goal])),
    }
}
