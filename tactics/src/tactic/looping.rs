//! Tactics for the loop rules. Each takes hints, or with none uses those of the loop.

use dolp_kernel::TripleRule;

use super::subgoals::{Subgoal, TripleGoal, from_premises, on_triple};
use super::{Refinement, Tactic};
use crate::derive::consequence;
use crate::loops::{self, HintedLoop, Hints, Plan, Round, Strategy};
use crate::search::Search;
use crate::{Failure, Goal, Hint, Origin, Program, ProgramForm, Result, Target};

pub(crate) type Written = Vec<(Hint, Option<Origin>)>;

/// A tactic that leaves the triples of a plan as goals, and whichever of its side conditions `auto` cannot prove.
pub(crate) fn by_plan(
    rule: &'static str,
    hints: Written,
    plan: impl Fn(&mut Search, &TripleGoal, &HintedLoop) -> Result<Plan> + Send + Sync + 'static,
) -> Tactic {
    on_triple(move |search, at| {
        if !matches!(at.program.form(), ProgramForm::While { .. }) {
            return Err(at.not_for(rule, "`while`"));
        }
        let hints = Hints::read(if hints.is_empty() { at.program.hints() } else { &hints })?;
        let plan = plan(search, at, &HintedLoop::new(&at.program, hints, true.into())?)?;
        follow(search, at, plan)
    })
}

fn follow(search: &mut Search, at: &TripleGoal, plan: Plan) -> Result<Refinement> {
    let mut premises = vec![Subgoal::entailment("entry", at.pre, plan.entry)];
    for premise in &plan.premises {
        let kind = if matches!(premise.target, Target::Triple(..)) { Subgoal::new } else { Subgoal::side };
        premises.push(kind(premise.label, premise.target.clone()).for_all(premise.variable, premise.assumption));
    }
    premises.push(Subgoal::entailment("exit", plan.exit, at.post));
    from_premises(search, &at.goal, premises, move |search, mut proofs| {
        let entered = proofs.entailment()?;
        let own = plan.premises.iter().map(|_| proofs.any()).collect::<Result<Vec<_>>>()?;
        consequence(Some(entered), (plan.conclude)(search, own.into())?, Some(proofs.entailment()?))
    })
}

fn by_strategy(rule: &'static str, needs: &'static str, fits: fn(&Strategy) -> bool, hints: Written) -> Tactic {
    by_plan(rule, hints, move |search, _, hinted| match fits(&hinted.hints.strategy) {
        true => hinted.plan(search, Round::TwoOutcomes),
        false => Err(Failure::does_not_apply(format!("{rule} needs the hints {needs}"))),
    })
}

/// Bounded Rank.
pub fn bounded_rank(hints: Vec<(Hint, Option<Origin>)>) -> Tactic {
    by_strategy(
        "Bounded Rank",
        "`rank r in lo..hi prob p`",
        |strategy| matches!(strategy, Strategy::Bounded { .. }),
        hints,
    )
}

/// Progressing Rank.
pub fn progressing_rank(hints: Vec<(Hint, Option<Origin>)>) -> Tactic {
    let fits = |strategy: &Strategy| matches!(strategy, Strategy::Progressing { .. } | Strategy::Falling(_));
    by_strategy("Progressing Rank", "`rank r step d prob p`", fits, hints)
}

/// Bounded Variant.
pub fn bounded_variant(hints: Vec<(Hint, Option<Origin>)>) -> Tactic {
    let needs = "`variant 0: A variant 1: B prob p`";
    by_strategy("Bounded Variant", needs, |strategy| matches!(strategy, Strategy::Variants(_)), hints)
}

/// Zero-One. Variant 1 is the invariant while the loop runs, and variant 0 the one after it.
pub fn zero_one(hints: Vec<(Hint, Option<Origin>)>) -> Tactic {
    by_plan("Zero-One", hints, |search, at, hinted| loops::zero_one(search, hinted, at.pre))
}

/// Unroll, once.
pub fn unroll() -> Tactic {
    on_triple(|search, at| {
        let ProgramForm::While { guard, body, .. } = at.program.form() else {
            return Err(at.not_for("Unroll", "`while`"));
        };
        let once = Program::branch(*guard, Program::seq([body.clone(), at.program.clone()])?, Program::skip())?;
        let (command, premises) = (at.program.command(), vec![Subgoal::triple("unrolled", at.pre, &once, at.post)]);
        from_premises(search, &at.goal, premises, move |search, mut proofs| {
            search.apply(TripleRule::Unroll { command, unrolled: proofs.triple()? })
        })
    })
}

/// Gives the goal's loop these hints in place of its own, for `auto` to follow.
pub fn with_hints(hints: Vec<(Hint, Option<Origin>)>) -> Tactic {
    on_triple(move |_, at| {
        let ProgramForm::While { guard, body, .. } = at.program.form() else {
            return Err(at.not_for("`loop`", "`while`"));
        };
        let hinted = Target::Triple(at.pre, Program::repeat(*guard, hints.clone(), body.clone())?, at.post);
        Ok(Refinement::new(vec![Goal { target: hinted, ..at.goal.clone() }], |_, mut proofs| proofs.any()))
    })
}
