//! A tactic for each rule beyond the paper.

use dolp_kernel::build::{all_of, and};
use dolp_kernel::{Assertion, Bound, Comparison, Entailment, Error, Loop, MartingaleRule, MeanLaw, Step, Term, Triple};

use super::carry::Averaging;
use super::estimate::estimate;
use super::events::Events;
use super::fitting::Fitted;
use super::known::Known;
use super::{Aim, entail_mean};
use crate::derive::consequence;
use crate::loops::{Round, Strategy};
use crate::search::Search;
use crate::tactic::{Refinement, Subgoal, TripleGoal, by_plan, entailment_goal, from_premises, on_triple};
use crate::{Failure, Hint, Martingale, Origin, Program, ProgramForm, Result, Tactic, Target, message};

/// Supermartingale. The hints other than the invariant and the martingales say why the loop ends.
pub fn supermartingale(hints: Vec<(Hint, Option<Origin>)>) -> Tactic {
    on_triple(move |search, at| keep_mean(search, at, &hints, Martingale::Super))
}

/// Submartingale. It finds the counter and the spread.
pub fn submartingale(hints: Vec<(Hint, Option<Origin>)>) -> Tactic {
    on_triple(move |search, at| keep_mean(search, at, &hints, Martingale::Sub))
}

fn keep_mean(
    search: &mut Search,
    at: &TripleGoal,
    hints: &[(Hint, Option<Origin>)],
    kind: Martingale,
) -> Result<Refinement> {
    let (name, bound) = match kind {
        Martingale::Super => ("Supermartingale", Bound::AtMost),
        _ => ("Submartingale", Bound::AtLeast),
    };
    let ProgramForm::While { guard, body, hints: own } = at.program.form() else {
        return Err(at.not_for(name, "`while`"));
    };
    let (mut quantities, mut invariants, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for written in if hints.is_empty() { own } else { hints } {
        match written.0 {
            Hint::Martingale(hinted, quantity) => {
                quantities.extend([kind, Martingale::Exact].contains(&hinted).then_some((quantity, written.1)));
                continue;
            }
            Hint::Invariant(invariant) => invariants.push(invariant),
            _ => {}
        }
        others.push(written.clone());
    }
    let [(quantity, origin)] = quantities[..] else {
        let word = name.to_lowercase();
        return Err(Failure::does_not_apply(format!("{name} needs one hint `martingale f` or `{word} f`")));
    };
    if others.len() == invariants.len() {
        others.clear();
    }
    let of = Loop { guard: *guard, body: body.command(), invariant: all_of(invariants)? };
    let fitted = Fitted::new(search, at.pre, of.invariant, Aim { bound, quantity }).map_err(|why| why.at(origin))?;
    let (rule, limit) = (fitted.rule(search, of), estimate(search, at.pre, fitted.aim)?.limit);
    let (round, mean, (value, count)) = (rule.round()?, fitted.aim.at(limit)?, rule.names());
    let ranked = Program::repeat(*guard, others, body.clone())?;
    let strengthened = Loop { invariant: fitted.invariant, ..of };
    let premises = vec![
        Subgoal::entailment("entry", at.pre, Assertion::sure(fitted.invariant)?.and(mean)?),
        Subgoal::side("ends", Target::Triple(Assertion::sure(of.invariant)?, ranked, Assertion::sure(true)?)),
        Subgoal::triple("round", round.pre(), body, round.post()).for_all(Some(value), None).for_all(count, None),
        Subgoal::entailment("exit", strengthened.exit()?.and(mean)?, at.post),
    ];
    from_premises(search, &at.goal, premises, move |search, mut proofs| {
        let (entered, ends, round) = (proofs.entailment()?, proofs.triple()?, proofs.triple()?);
        consequence(Some(entered), fitted.conclude(search, rule, limit, ends, round)?, Some(proofs.entailment()?))
    })
}

/// Progressing Rank in full.
pub fn martingale_rank(hints: Vec<(Hint, Option<Origin>)>) -> Tactic {
    by_plan("Progressing Rank in full", hints, |search, _, hinted| match hinted.hints.strategy {
        Strategy::Progressing { .. } => hinted.plan(search, Round::Mean),
        _ => Err(Failure::does_not_apply("Progressing Rank in full needs the hints `rank r step d prob p`")),
    })
}

/// Stage. The first loop runs only `within` the formula, and the second keeps the hints.
pub fn stage(within: Term) -> Tactic {
    on_triple(move |search, at| {
        let ProgramForm::While { guard, body, .. } = at.program.form() else {
            return Err(at.not_for("Stage", "`while`"));
        };
        let first = Program::repeat(and(*guard, within), Vec::new(), body.clone())?;
        let (command, staged) = (at.program.command(), Program::seq([first, at.program.clone()])?);
        let premises = vec![Subgoal::triple("staged", at.pre, &staged, at.post)];
        from_premises(search, &at.goal, premises, move |search, mut proofs| {
            search.apply(MartingaleRule::Stage { command, within, staged: proofs.triple()? })
        })
    })
}

/// Average, over the values that the quantity has before the command.
pub fn average(quantity: Term) -> Tactic {
    on_triple(move |search, at| {
        let chances = Events::of(at.post).map(|events| events.chances()).transpose()?.unwrap_or_default();
        let (aim, limit) = match (Aim::of(at.post), &chances[..]) {
            (Some((aim, limit)), _) if aim.bound != Bound::Gain => (aim, limit),
            (_, &[(chance, mass)]) => (Aim { bound: Bound::AtLeast, ..chance }, mass),
            _ => {
                let needs = message!["Average needs one bound on a mean or a probability, and not ", at.post];
                return Err(Failure::does_not_apply(needs));
            }
        };
        if !quantity.sort().is_number() {
            return Err(Failure::does_not_apply(message![quantity, " is no number, so it has no mean"]));
        }
        let (known, value) = (Known::of(search, at.pre)?.formula(), search.fresh("k", quantity.sort()));
        let averaging = Averaging { known: Some(known), quantity, value, limit };
        let premises = vec![
            Subgoal::entailment("entry", at.pre, Assertion::sure(known)?.and(Aim { quantity, ..aim }.at(limit)?)?),
            Subgoal::triple("each", averaging.start()?, &at.program, aim.at(value.into())?).for_all(Some(value), None),
            Subgoal::entailment("exit", aim.at(limit)?, at.post),
        ];
        from_premises(search, &at.goal, premises, move |search, mut proofs| -> Result<Triple> {
            let (entered, each) = (proofs.entailment()?, proofs.triple()?);
            consequence(Some(entered), averaging.conclude(search, each)?, Some(proofs.entailment()?))
        })
    })
}

/// Compare. The terms are a multiplier for each mean of the source, then a constant. With none, it finds them.
pub fn compare(terms: Vec<Term>) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let (source, target) = entailment_goal(goal)?;
        if Aim::of(target).is_none() {
            return Err(Failure::does_not_apply(message!["Compare needs one bound on a mean, and not ", target]));
        }
        if terms.is_empty() {
            let proof = entail_mean(search, source, target)?;
            return from_premises(search, goal, Vec::new(), move |_, _| Ok(proof.clone()));
        }
        let Known { sure, means, .. } = Known::of(search, source)?;
        if !(means.len()..=means.len() + 1).contains(&terms.len()) {
            let count = means.len();
            let wanted = format!("Compare takes a multiplier for each known mean ({count} here), and then a constant");
            return Err(Failure::does_not_apply(wanted));
        }
        let constant = terms.get(means.len()).copied().unwrap_or(0.into());
        let means = terms.iter().copied().zip(means).collect();
        let step = Step::from(MeanLaw::Compare(Comparison { source, sure, means, constant, target }));
        let obligations = match Entailment::by(step.clone()) {
            Err(Error::Unproved { obligations, .. }) => obligations,
            outcome => outcome.map(|_| Vec::new())?,
        };
        let premises = obligations.iter().map(|each| Subgoal::side("compare", Target::Fact(each.formula))).collect();
        from_premises(search, goal, premises, move |_, mut proofs| {
            let facts = obligations.iter().map(|_| proofs.fact()).collect::<Result<_>>()?;
            Ok(Entailment::given(step.clone(), facts)?)
        })
    })
}
