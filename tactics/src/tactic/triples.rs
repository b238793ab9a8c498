//! Tactics for the rules about triples that do not look at the command.

use dolp_kernel::{Assertion, Op, Shape, Syntax, Term, Triple, TripleRule};

use super::commands::merged;
use super::subgoals::{Subgoal, TripleGoal, from_premises, on_triple};
use super::{Refinement, Tactic};
use crate::derive::{self, index_name};
use crate::entail::{conjuncts_of, entail};
use crate::search::Search;
use crate::{Failure, Result, Target, message};

/// Consequence. An assertion that is left out stays as it is.
pub fn consequence(pre: Option<Assertion>, post: Option<Assertion>) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let Target::Triple(old_pre, ref program, old_post) = goal.target else {
            return Err(Failure::does_not_apply("Consequence is for triples, and the goal is none"));
        };
        let (pre, post) = (pre.unwrap_or(old_pre), post.unwrap_or(old_post));
        let premises = vec![
            Subgoal::triple("consequence", pre, program, post),
            Subgoal::entailment("precondition", old_pre, pre),
            Subgoal::entailment("postcondition", post, old_post),
        ];
        from_premises(search, goal, premises, |_, mut proofs| {
            let triple = proofs.triple()?;
            derive::consequence(Some(proofs.entailment()?), triple, Some(proofs.entailment()?))
        })
    })
}

fn wrong_precondition(rule: &str, wanted: &str, pre: Assertion) -> Box<Failure> {
    Failure::does_not_apply(format!("{rule} does not fit the precondition"))
        .note(format!("expected {wanted}"))
        .note(message!["   found ", pre])
        .help("bring it into that form with `pre { A }`")
}

/// Each part goes to its own part of the postcondition if that is the same kind of mixture, else to the whole.
fn finite_split(
    search: &mut Search,
    at: &TripleGoal,
    rule: fn(Assertion, Vec<Triple>) -> TripleRule,
) -> Result<Refinement> {
    let (pre, post, parts) = (at.pre, at.post, at.pre.parts().unwrap_or_default());
    let alike = |posts: &Vec<Assertion>| pre.with_parts(posts) == Ok(post);
    let posts = post.parts().filter(alike).unwrap_or_else(|| vec![post; parts.len()]);
    let premises = parts.into_iter().zip(posts).map(|(pre, post)| Subgoal::triple("outcome", pre, &at.program, post));
    from_premises(search, &at.goal, premises.collect(), move |search, proofs| {
        merged(search, Triple::by(rule(pre, proofs.triples()?))?, post)
    })
}

/// Prob Split.
pub fn prob_split() -> Tactic {
    on_triple(|search, at| match at.pre.weighted_parts() {
        Some(_) => finite_split(search, at, |pre, parts| TripleRule::ProbSplit { pre, parts }),
        None => Err(wrong_precondition("Prob Split", "A +[p] B", at.pre)),
    })
}

/// ND Split.
pub fn nd_split() -> Tactic {
    on_triple(|search, at| match at.pre.node().op() {
        Op::Demonic => finite_split(search, at, |_, parts| TripleRule::NdSplit(parts)),
        _ => Err(wrong_precondition("ND Split", "A & B", at.pre)),
    })
}

/// Indexed Split.
pub fn indexed_split(name: Option<&str>) -> Tactic {
    let name = name.map(str::to_owned);
    on_triple(move |search, at| {
        let Shape::Indexed(family) = at.pre.shape() else {
            return Err(wrong_precondition("Indexed Split", "a mixture with `for k in ...`", at.pre));
        };
        let usual = index_name(search, family);
        let index = search.fresh(name.as_deref().unwrap_or(usual), family.domain.sort());
        let each = match at.post.shape() {
            Shape::Indexed(claimed) if (claimed.weights, claimed.domain) == (family.weights, family.domain) => {
                claimed.part.at(index)?
            }
            _ => at.post,
        };
        let premise = Subgoal::triple("outcome", family.part.at(index)?, &at.program, each);
        let (pre, post, premise) =
            (at.pre, at.post, premise.for_all(Some(index), Some(family.domain.contains(index)?)));
        from_premises(search, &at.goal, vec![premise], move |search, mut proofs| {
            merged(search, Triple::by(TripleRule::IndexedSplit { pre, index, part: proofs.triple()? })?, post)
        })
    })
}

/// Constancy. The frame leaves the precondition and the postcondition, wherever it is a conjunct.
pub fn constancy(frame: Term) -> Tactic {
    on_triple(move |search, at| {
        if let Some(&var) = at.program.command().assigned().iter().find(|&&var| frame.mentions(var)) {
            return Err(Failure::does_not_apply("Constancy needs that the command assigns no variable of the frame")
                .note(message!["the frame ", frame, " mentions ", var]));
        }
        let sure = Assertion::sure(frame)?;
        let without = |whole: Assertion| {
            let others =
                conjuncts_of(whole)?.into_iter().map(|conjunct| conjunct.target()).filter(|&part| part != sure);
            let joined = others.rev().map(Ok).reduce(|right, left| left?.and(right?));
            Ok::<_, Box<Failure>>(joined.unwrap_or(Assertion::sure(true))?)
        };
        let (pre, post) = (without(at.pre)?, without(at.post)?);
        let premises = vec![
            Subgoal::triple("framed", pre, &at.program, post),
            Subgoal::entailment("terminates", post, Assertion::sure(true)?),
            Subgoal::entailment("precondition", at.pre, pre.and(sure)?),
            Subgoal::entailment("postcondition", post.and(sure)?, at.post),
        ];
        from_premises(search, &at.goal, premises, move |search, mut proofs| {
            let framed =
                search.apply(TripleRule::Constancy { triple: proofs.triple()?, frame, ends: proofs.entailment()? })?;
            derive::consequence(Some(proofs.entailment()?), framed, Some(proofs.entailment()?))
        })
    })
}

/// Conjunction: each side of the postcondition, from the whole precondition.
pub fn conjunction() -> Tactic {
    on_triple(|search, at| {
        let Shape::And(left, right) = at.post.shape() else {
            return Err(Failure::does_not_apply("Conjunction does not fit the postcondition")
                .note("expected A and B")
                .note(message!["   found ", at.post]));
        };
        let premises =
            [("left", left), ("right", right)].map(|(label, post)| Subgoal::triple(label, at.pre, &at.program, post));
        let twice = derive::both(derive::identity(at.pre)?, derive::identity(at.pre)?)?;
        from_premises(search, &at.goal, premises.into(), move |search, mut proofs| {
            derive::strengthen(
                twice.clone(),
                search.apply(TripleRule::Conjunction(proofs.triple()?, proofs.triple()?))?,
            )
        })
    })
}

/// Trivial: the postcondition is `top`, or the precondition cannot hold.
pub fn trivial() -> Tactic {
    on_triple(|search, at| {
        let pre = if at.post == Assertion::top() { at.pre } else { Assertion::bot() };
        let before = entail(search, at.pre, pre).map_err(|failure| {
            failure.within("Trivial needs that the postcondition is `top`, or that the precondition cannot hold")
        })?;
        let triple = search.apply(TripleRule::Trivial { pre, command: at.program.command(), post: at.post })?;
        Ok(Refinement::closed(derive::strengthen(before, triple)?))
    })
}
