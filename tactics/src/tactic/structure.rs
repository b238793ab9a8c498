//! Tactics for goals of every judgement.

use dolp_kernel::build::{add, all_of, and, eq, ge, implies, not};
use dolp_kernel::{
    AnyProof, Assertion, Claim, Domain, Entailment, EntailmentRule, Proof, Shape, Sort, Structural, Syntax, Term,
    TripleRule, Var,
};

use super::commands::merged;
use super::subgoals::{Subgoal, from_premises};
use super::{Proofs, Refinement, Tactic, for_any_judgement};
use crate::derive::{chain, strengthen};
use crate::search::Search;
use crate::{Failure, Goal, Result, Target, message};

/// Closes the goal with no proof. The theorem is then incomplete.
pub fn sorry() -> Tactic {
    Tactic::on_goal(|_, _| Ok(Refinement::admitted(Vec::new())))
}

/// Leaves the claim as a first goal, and the old goal with the claim as a hypothesis.
pub fn have(name: &str, lemma: Target) -> Tactic {
    let name = name.to_owned();
    Tactic::on_goal(move |_, goal| {
        let claim = lemma.claim()?;
        match (claim, &goal.target) {
            (Claim::Fact(_), Target::Fact(_)) => {}
            (Claim::Fact(formula), _) if !formula.is_rigid() => {
                return Err(Failure::does_not_apply(message![
                    formula,
                    " reads the state, which a program would change"
                ])
                .help("state it as a lemma of its own, or as an entailment"));
            }
            (_, Target::Fact(_)) => return Err(Failure::does_not_apply("a fact can rest only on other facts")),
            _ => {}
        }
        let rest = goal.clone().assuming(Some(&name), claim);
        Ok(Refinement::new(vec![goal.then("have", lemma.clone()), rest], |_, mut proofs| {
            let lemmas = vec![proofs.any()?];
            Ok(for_any_judgement!(proofs.any()?, body => Proof::by(Structural::Cut { lemmas, body })?))
        }))
    })
}

/// Two goals: one where the test holds, and one where it does not. A test of the state goes into the goal's
/// `[P]`, and any other among the hypotheses.
pub fn cases(test: Term) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        if test.is_rigid() || matches!(goal.target, Target::Fact(_)) {
            let sides = [("holds", test), ("fails", not(test)?)];
            let premises =
                sides.map(|(label, side)| Subgoal::new(label, goal.target.clone()).for_all(None, Some(side)));
            return from_premises(search, goal, premises.into(), move |_, mut proofs| {
                Ok(match proofs.any()? {
                    AnyProof::Fact(yes) => {
                        AnyProof::from(Proof::by(Structural::Cases { test, yes, no: proofs.fact()? })?)
                    }
                    AnyProof::Entailment(yes) => {
                        Proof::by(Structural::Cases { test, yes, no: proofs.entailment()? })?.into()
                    }
                    AnyProof::Triple(yes) => Proof::by(Structural::Cases { test, yes, no: proofs.triple()? })?.into(),
                })
            });
        }
        let source = known_formula(goal)?;
        let sides = [("holds", and(source, test)), ("fails", and(source, not(test)))];
        let premises =
            sides.into_iter().map(|(label, side)| Ok(Subgoal::new(label, from(goal, Assertion::sure(side)?))));
        from_premises(search, goal, premises.collect::<Result<_>>()?, move |search, mut proofs| {
            rejoin(search, EntailmentRule::SplitTest { source, test }, None, vec![proofs.any()?, proofs.any()?])
        })
    })
}

/// Gives the current value of a term a name, and adds the equation to the goal's `[P]`.
pub fn name_value(value: Term, range: Option<(Term, Term)>, name: &str) -> Tactic {
    let name = name.to_owned();
    Tactic::on_goal(move |search, goal| {
        let (source, index) = (known_formula(goal)?, search.fresh(&name, value.sort()));
        let domain = range.map_or(Domain::Sort(value.sort()), |(low, high)| Domain::Range(low, high));
        let split = EntailmentRule::SplitValue { source, value, domain };
        search.apply(split.clone())?;
        let named = Subgoal::new("named", from(goal, Assertion::sure(and(source, eq(value, index)))?));
        let premises = vec![named.for_all(Some(index), Some(domain.contains(index)?))];
        from_premises(search, goal, premises, move |search, mut proofs| {
            rejoin(search, split.clone(), Some(index), vec![proofs.any()?])
        })
    })
}

fn known_formula(goal: &Goal) -> Result<Term> {
    let (Target::Entailment(known, _) | Target::Triple(known, ..)) = goal.target else {
        return Err(Failure::does_not_apply("a fact can use the term itself, and needs no name for its value"));
    };
    match known.shape() {
        Shape::Sure(formula) => Ok(formula),
        _ => Err(Failure::does_not_apply("cases on the state need a single `[P]` to start from")
            .note("expected [P]")
            .note(message!["   found ", known])
            .help("take the outcomes apart first, with `prob_split`, `nd_split` or `indexed_split`")),
    }
}

/// The goal, with another precondition or source.
fn from(goal: &Goal, start: Assertion) -> Target {
    match goal.target.clone() {
        Target::Entailment(_, target) => Target::Entailment(start, target),
        Target::Triple(_, program, post) => Target::Triple(start, program, post),
        fact => fact,
    }
}

/// Puts together the proofs for the parts into which a rule splits `[P]`.
fn rejoin(search: &mut Search, split: EntailmentRule, index: Option<Var>, parts: Vec<AnyProof>) -> Result<AnyProof> {
    let split: Entailment = search.apply(split)?;
    let (mixture, count, are_triples) = (split.target(), parts.len(), matches!(parts[0], AnyProof::Triple(_)));
    let mut parts = Proofs::from(parts);
    if !are_triples {
        let parts = (0..count).map(|_| parts.entailment()).collect::<Result<_>>()?;
        return Ok(chain(split, search.apply(EntailmentRule::Collapse { mixture, index, parts })?)?.into());
    }
    let mut parts = parts.triples()?;
    let post = parts[0].post();
    let joined = search.apply(match index {
        Some(index) => TripleRule::IndexedSplit { pre: mixture, index, part: parts.remove(0) },
        None => TripleRule::NdSplit(parts),
    })?;
    Ok(strengthen(split, merged(search, joined, post)?)?.into())
}

/// Induction on an integer variable, upwards from `start`. The step may use the hypothesis `ih`.
pub fn induction(var: Var, start: Term) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        if var.sort() != Sort::INT || start.mentions(var) {
            return Err(Failure::does_not_apply(message![
                "induction needs an integer variable, and a start that does not mention it"
            ]));
        }
        let index = search.fresh(var.name(), Sort::INT);
        let about_var = |claim: Claim| {
            if let Claim::Fact(formula) = claim { formula.mentions(var).then_some(formula) } else { None }
        };
        let clauses: Vec<_> = goal.context.hypotheses.iter().filter_map(|each| about_var(each.claim)).collect();
        // A fact can carry its hypotheses about the variable into the induction. Other claims lose them.
        let claim = match goal.target {
            Target::Fact(formula) if !clauses.is_empty() => Target::Fact(implies(all_of(clauses), formula)?),
            ref other => other.clone(),
        };
        let at = |value: Term| claim.substitute(&[(var, value)]);
        let (general, reached) = (at(index.into())?.claim()?, ge(index, start)?);
        let mut inner = goal.clone();
        inner.context.hypotheses.retain(|each| about_var(each.claim).is_none());
        let step = inner.then("step", at(add(index, 1)?)?).with_variable(index).assuming(None, Claim::Fact(reached));
        let subgoals = vec![inner.then("base", at(start)?), step.assuming(Some("ih"), general)];
        let reachable = ge(var, start)?;
        let above = search.prove(reachable).map_err(|why| why.within(message!["induction needs that ", reachable]))?;
        let wanted = goal.target.claim()?;
        Ok(Refinement::new(subgoals, move |search, mut proofs| {
            macro_rules! conclude {
                ($claim:expr, $take:ident) => {{
                    let (base, step) = (proofs.$take()?, proofs.$take()?);
                    let proof = Proof::by(Structural::Induction { index, start, claim: $claim, base, step })?;
                    let body = Proof::by(Structural::Instantiate { proof, values: vec![(index, var.into())] })?;
                    Proof::by(Structural::Cut { lemmas: vec![above.clone().into()], body })?
                }};
            }
            Ok(match (general, wanted) {
                (Claim::Fact(claim), Claim::Fact(wanted)) => {
                    AnyProof::from(search.knowing(&[conclude!(claim, fact)], |search| search.prove(wanted))?)
                }
                (Claim::Entailment(claim), _) => conclude!(claim, entailment).into(),
                (Claim::Triple(claim), _) => conclude!(claim, triple).into(),
                (Claim::Fact(claim), _) => conclude!(claim, fact).into(),
            })
        }))
    })
}
