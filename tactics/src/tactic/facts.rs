//! Tactics for goals that are facts.

use dolp_kernel::build::{between, implies, not};
use dolp_kernel::{Claim, Fact, FactRule, Fold, Op, Sort, Term};

use super::{Refinement, Tactic};
use crate::search::Search;
use crate::solver::derive::{define, resolve, specialize, without};
use crate::{Failure, Goal, Known, Result, Target, message, solver};

fn formula_of(goal: &Goal, tactic: &str) -> Result<Term> {
    match goal.target {
        Target::Fact(formula) => Ok(formula),
        _ => Err(Failure::does_not_apply(format!("`{tactic}` needs a goal that is a fact"))),
    }
}

/// Runs `step` on the formula, with definitions at its head unfolded.
fn on_formula(
    tactic: &'static str,
    step: impl Fn(&mut Search, &Goal, Term) -> Result<Step> + Send + Sync + 'static,
) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let stated = formula_of(goal, tactic)?;
        let (mut formula, mut definitions) = (stated, Vec::new());
        while let Op::Call(_) = formula.op() {
            let definition = define(formula)?;
            formula = definition.conclusion().args()[1];
            definitions.push(definition);
        }
        let Step { subgoals, finish } = step(search, goal, formula)?;
        let count = subgoals.len();
        Ok(Refinement::new(subgoals, move |_, mut proofs| {
            let proofs = (0..count).map(|_| proofs.fact()).collect::<Result<_>>()?;
            let proof = resolve(finish(proofs)?, formula)?;
            Ok(resolve([vec![proof], definitions.clone()].concat(), stated)?)
        }))
    })
}

struct Step {
    subgoals: Vec<Goal>,
    /// From the proofs of the subgoals, makes facts that give the formula by unit propagation.
    finish: Box<dyn Fn(Vec<Fact>) -> dolp_kernel::Result<Vec<Fact>> + Send + Sync>,
}

/// Proves a fact by the solver alone, from the hypotheses and these lemmas.
pub fn solve(lemmas: Vec<Known>) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let (formula, mut facts) = (formula_of(goal, "solve")?, Vec::new());
        for lemma in &lemmas {
            facts.extend(solver::lemma(search, lemma)?);
        }
        let proof = search.knowing(&facts, |search| search.prove(formula))?;
        Ok(Refinement::closed(proof).admitted_if(lemmas.iter().any(Known::is_missing)))
    })
}

/// Takes one variable or one assumption from the front of the goal, and gives it the name.
pub fn intro(name: Option<&str>) -> Tactic {
    let name = name.map(str::to_owned);
    on_formula("intro", move |search, goal, formula| {
        let subgoal = |claim| Goal { target: Target::Fact(claim), ..goal.clone() };
        if let (Op::Implies | Op::Not, &[condition, ref rest @ ..]) = (formula.op(), formula.args()) {
            let rest = subgoal(rest.first().copied().unwrap_or(false.into()));
            let finish = move |proofs| Ok(vec![without(condition, resolve(proofs, formula)?)?]);
            let subgoals = vec![rest.assuming(name.as_deref(), Claim::Fact(condition))];
            return Ok(Step { subgoals, finish: Box::new(finish) });
        }
        let (Op::Forall(_) | Op::Fold(Fold::All), Some(binder)) = (formula.op(), formula.binder()) else {
            return Err(Failure::does_not_apply(message![formula, " is no `all`, `==>` or `not`"]));
        };
        let var = search.fresh(name.as_deref().unwrap_or("k"), binder.sort());
        let (body, rest) = (binder.at(var)?, subgoal(binder.at(var)?).with_variable(var));
        let &[low, high] = formula.args() else {
            let finish = move |proofs| Ok(vec![Fact::by(FactRule::Generalize { var, proof: resolve(proofs, body)? })?]);
            return Ok(Step { subgoals: vec![rest], finish: Box::new(finish) });
        };
        let range = between(low, var, high)?;
        let finish = move |proofs| {
            let proof = without(range, resolve(proofs, implies(range, body)?)?)?;
            Ok(vec![Fact::by(FactRule::Generalize { var, proof })?, define(formula)?])
        };
        Ok(Step { subgoals: vec![rest.assuming(None, Claim::Fact(range))], finish: Box::new(finish) })
    })
}

/// Proves `any(..)` by this value.
pub fn witness(value: Term) -> Tactic {
    on_formula("witness", move |search, goal, formula| {
        let (Op::Exists(_) | Op::Fold(Fold::Any), Some(binder)) = (formula.op(), formula.binder()) else {
            return Err(Failure::does_not_apply(message![formula, " is no `any`"]));
        };
        if !value.sort().fits(binder.sort()) {
            let sorts = format!(" is of sort {}, but the witness must be of sort {}", value.sort(), binder.sort());
            return Err(Failure::does_not_apply(message![value, sorts]));
        }
        let (mut subgoals, mut solved) = (vec![goal.then("witness", Target::Fact(binder.at(value)?))], Vec::new());
        if let &[low, high] = formula.args() {
            let range = between(low, value, high)?;
            match search.attempt(|search| search.prove(range))? {
                Ok(proof) => solved.push(proof),
                Err(_) => subgoals.push(goal.then("range", Target::Fact(range))),
            }
        }
        let finish = move |mut proofs: Vec<Fact>| {
            let definition = define(formula)?;
            let none = definition.conclusion().args()[1].args()[0];
            proofs.extend(solved.iter().cloned().chain([definition, specialize(none, value)?]));
            Ok(proofs)
        };
        Ok(Step { subgoals, finish: Box::new(finish) })
    })
}

/// Leaves each part of a conjunction, or each direction of an equation between formulas.
pub fn split() -> Tactic {
    on_formula("split", |_, goal, formula| {
        let goals = |parts: &[Term]| parts.iter().map(|&part| goal.then("split", Target::Fact(part))).collect();
        match (formula.op(), formula.args()) {
            (Op::And, parts) => Ok(Step { subgoals: goals(parts), finish: Box::new(Ok) }),
            (Op::Eq, &[left, right]) if left.sort() == Sort::BOOL => {
                let finish = move |proofs: Vec<Fact>| {
                    let cases = [implies(left, formula)?, implies(not(left), formula)?];
                    cases.into_iter().map(|case| resolve(proofs.clone(), case)).collect()
                };
                Ok(Step { subgoals: goals(&[implies(left, right)?, implies(right, left)?]), finish: Box::new(finish) })
            }
            _ => Err(Failure::does_not_apply(message![formula, " is no `and`, and no `=` between formulas"])),
        }
    })
}
