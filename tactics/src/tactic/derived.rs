//! The paper's derived rules. They add nothing to the kernel.

use dolp_kernel::build::{eq, not};
use dolp_kernel::{
    Assertion, Binder, Command, Domain, Entailment, EntailmentRule, Family, Form, Shape, Sort, Syntax, Triple,
    TripleRule, Var, Weights,
};

use super::commands::{rigid_value, single_precondition};
use super::subgoals::{Subgoal, TripleGoal, from_premises, on_triple};
use super::{Refinement, Tactic, cases, depending_on_goal, if1, if2, nd_split, prob_split};
use crate::derive::{both, collapse, consequence, identity, map_parts, strengthen, weaken};
use crate::entail::entail;
use crate::search::Search;
use crate::{Failure, Program, Result, Target, auto, message};

/// The conditional from `A +[p] B`, where each side decides the test.
pub fn if_prob() -> Tactic {
    prob_split().then(if1().or_else(if2()))
}

/// The conditional from `A & B`, where each side decides the test.
pub fn if_nd() -> Tactic {
    nd_split().then(if1().or_else(if2()))
}

/// Hoare's conditional, from a single `[P]`.
pub fn if_cases() -> Tactic {
    depending_on_goal(|goal| {
        let test = match &goal.target {
            Target::Triple(_, program, _) => program.command().form(),
            _ => Form::Skip,
        };
        let Form::If(test, ..) = test else { return Ok(if1()) };
        Ok(cases(test).then(if1().or_else(if2())))
    })
}

/// `{ A } x := flip(p) { A and ([x] +[p] [not x]) }`, where `A` does not mention `x`.
pub fn flip() -> Tactic {
    on_triple(|search, at| {
        let wrong = || at.not_for("the rule for `flip`", "`x := flip(p)`");
        let Form::Prob(bias, heads, _) = at.program.command().form() else { return Err(wrong()) };
        let Form::Assign(var, _) = heads.form() else { return Err(wrong()) };
        if var.sort() != Sort::BOOL || Program::flip(var, bias)?.command() != at.program.command() {
            return Err(wrong());
        }
        untouched(at.pre, var, "`flip`")?;
        let (pre, weight) = (at.pre, rigid_value(search, at.pre, bias, "the bias")?);
        let mut side = |value: bool| {
            let post = pre.and(Assertion::sure(if value { Ok(var.into()) } else { not(var) })?)?;
            let assigned = Triple::by(TripleRule::Assign { var, value: value.into(), post })?;
            strengthen(entail(search, pre, assigned.pre())?, assigned)
        };
        let (left, right) = (side(true)?, side(false)?);
        let knows = entail(search, pre, Assertion::sure(eq(bias, weight))?)?;
        let tossed = weaken(search.apply(TripleRule::Prob { bias, weight, knows, left, right })?, |mixture| {
            let project = |rule: fn(_, _) -> EntailmentRule| {
                move |_: &mut Search, part: Assertion| match part.shape() {
                    Shape::And(left, right) => Ok(Entailment::by(rule(left, right))?),
                    _ => identity(part),
                }
            };
            both(
                collapse(search, mixture, project(EntailmentRule::Left))?,
                map_parts(search, mixture, project(EntailmentRule::Right))?,
            )
        })?;
        then_weaken(search, at, tossed)
    })
}

/// `{ [P] } x <- S { [P] and ([x = v] & ...) }`, where neither `P` nor `S` mentions `x`.
pub fn select() -> Tactic {
    on_triple(|search, at| {
        let wrong = || at.not_for("the rule for selection", "`x <- S`");
        let (var, chosen) = match at.program.command().form() {
            Form::Nondet(choices) => {
                let Form::Assign(var, _) = choices[0].form() else { return Err(wrong()) };
                let outcome = |choice: &Command| match choice.form() {
                    Form::Assign(other, value) if other == var => Ok(Assertion::sure(eq(var, value))?),
                    _ => Err(wrong()),
                };
                (var, Assertion::demonic(choices.iter().map(outcome).collect::<Result<Vec<_>>>()?)?)
            }
            Form::Pick { var, low, high, value } => {
                let index = search.fresh("k", Sort::INT);
                let domain = Domain::Range(
                    rigid_value(search, at.pre, low, "the bound")?,
                    rigid_value(search, at.pre, high, "the bound")?,
                );
                let part = Binder::new(index, Assertion::sure(eq(var, value.at(index)))?)?;
                (var, Family { weights: Weights::Demonic, domain, part }.assertion()?)
            }
            _ => return Err(wrong()),
        };
        single_precondition(at.pre)?;
        untouched(at.pre, var, "selection")?;
        let selected = auto::triple(search, at.pre, &at.program, at.pre.and(chosen)?)?;
        then_weaken(search, at, selected)
    })
}

fn untouched(pre: Assertion, var: Var, rule: &str) -> Result<()> {
    if !pre.mentions(var) {
        return Ok(());
    }
    Err(Failure::does_not_apply(message!["the rule for ", rule, " needs that the precondition does not mention ", var])
        .help("drop what it says of that variable, with `pre { A }`"))
}

fn then_weaken(search: &mut Search, at: &TripleGoal, triple: Triple) -> Result<Refinement> {
    let premises = vec![Subgoal::entailment("postcondition", triple.post(), at.post)];
    from_premises(search, &at.goal, premises, move |_, mut proofs| {
        consequence(None, triple.clone(), Some(proofs.entailment()?))
    })
}
