//! Small derived rules, which build proofs from proofs.

mod guard;
mod mixture;
mod weights;

use dolp_kernel::build::not;
use dolp_kernel::{
    Assertion, Entailment, EntailmentRule, Fact, Judgement, Op, Opening, Proof, Step, Structural, Term, Transport,
    Triple, TripleRule,
};
pub(crate) use guard::{as_guard, guarded, terminates, under_guard};
pub(crate) use mixture::{collapse, index_name, map_parts, name_index, open_family, split_triple, value_name};
pub(crate) use weights::{transport, weights_condition};

use crate::search::Search;
use crate::{Result, solver};

pub(crate) fn assume(formula: Term) -> Result<Fact> {
    Ok(solver::derive::assume(formula)?)
}

pub(crate) fn resolve(premises: Vec<Fact>, conclusion: Term) -> Result<Fact> {
    Ok(solver::derive::resolve(premises, conclusion)?)
}

/// The parts of a formula that `and` joins, however it is nested.
pub(crate) fn conjuncts(formula: Term) -> Vec<Term> {
    let (mut found, mut waiting) = (indexmap::IndexSet::new(), vec![formula]);
    while let Some(formula) = waiting.pop() {
        if found.insert(formula) && *formula.op() == Op::And {
            waiting.extend(formula.args().iter().rev());
        }
    }
    found.into_iter().filter(|each| !matches!(each.op(), Op::And | Op::Bool(true))).collect()
}

/// A proof of the formula or of its negation, if the solver finds one quickly.
pub(crate) fn decide(search: &mut Search, formula: Term) -> Result<Option<(bool, Fact)>> {
    #[derive(PartialEq, Eq, Hash)]
    struct Deciding(Term);
    if let Op::Bool(truth) = *formula.op() {
        return Ok(Some((truth, resolve(Vec::new(), if truth { formula } else { not(formula)? })?)));
    }
    search.remembered(Deciding(formula), |search| {
        let facts = search.facts().to_vec();
        for (truth, goal) in [(true, formula), (false, not(formula)?)] {
            if let Ok(proof) = search.attempt(|search| solver::prove_quickly(search, &facts, goal))? {
                return Ok(Some((truth, proof)));
            }
        }
        Ok(None)
    })
}

/// Proves one claim with a formula assumed, and again with its negation assumed.
pub(crate) fn cases<J: Judgement>(
    search: &mut Search,
    test: Term,
    mut each: impl FnMut(&mut Search, bool) -> Result<Proof<J>>,
) -> Result<Proof<J>> {
    let yes = search.assuming(test, |search| each(search, true))?;
    let no = search.assuming(not(test)?, |search| each(search, false))?;
    Ok(Proof::by(Structural::Cases { test, yes, no })?)
}

pub(crate) fn identity(assertion: Assertion) -> Result<Entailment> {
    Ok(Entailment::by(EntailmentRule::Identity(assertion))?)
}

fn is_identity(proof: &Entailment) -> bool {
    matches!(proof.step(), Step::Rule(EntailmentRule::Identity(_)))
}

pub(crate) fn chain(first: Entailment, second: Entailment) -> Result<Entailment> {
    match (is_identity(&first), is_identity(&second)) {
        (true, _) if first.target() == second.source() => Ok(second),
        (_, true) if first.target() == second.source() => Ok(first),
        _ => Ok(Entailment::by(EntailmentRule::Chain(first, second))?),
    }
}

/// Goes on from where an entailment ends.
pub(crate) fn and_then(first: Entailment, next: impl FnOnce(Assertion) -> Result<Entailment>) -> Result<Entailment> {
    let second = next(first.target())?;
    chain(first, second)
}

pub(crate) fn both(left: Entailment, right: Entailment) -> Result<Entailment> {
    Ok(Entailment::by(EntailmentRule::Both(left, right))?)
}

/// `[source] ==> [Q]`, from a proof of `Q` that may assume `source`.
pub(crate) fn monotone(source: Term, fact: Fact) -> Result<Entailment> {
    if source == fact.conclusion() {
        return identity(Assertion::sure(source)?);
    }
    Ok(Entailment::by(EntailmentRule::Monotone { source, fact })?)
}

/// `[source] ==> target`, from a proof of `false` that may assume `source`.
pub(crate) fn contradictory(source: Term, absurd: Fact, target: Assertion) -> Result<Entailment> {
    let to_bot = chain(monotone(source, absurd)?, Entailment::by(EntailmentRule::Absurd)?)?;
    if target == Assertion::bot() { Ok(to_bot) } else { chain(to_bot, Entailment::by(EntailmentRule::Bot(target))?) }
}

/// Any entailment, where the facts in scope contradict each other: moving no weight then moves it all.
pub(crate) fn vacuous(search: &mut Search, source: Assertion, target: Assertion) -> Result<Entailment> {
    let keep = || vec![Opening::Keep];
    let nothing = Transport { source, source_openings: keep(), target, target_openings: keep(), flows: Vec::new() };
    search.apply(EntailmentRule::Transport(Box::new(nothing)))
}

pub(crate) fn consequence(before: Option<Entailment>, triple: Triple, after: Option<Entailment>) -> Result<Triple> {
    let before = before.filter(|proof| !(is_identity(proof) && proof.target() == triple.pre()));
    let after = after.filter(|proof| !(is_identity(proof) && proof.source() == triple.post()));
    if before.is_none() && after.is_none() {
        return Ok(triple);
    }
    Ok(Triple::by(TripleRule::Consequence { before, triple, after })?)
}

pub(crate) fn strengthen(before: Entailment, triple: Triple) -> Result<Triple> {
    consequence(Some(before), triple, None)
}

/// Goes on from where a triple ends.
pub(crate) fn weaken(triple: Triple, after: impl FnOnce(Assertion) -> Result<Entailment>) -> Result<Triple> {
    let after = after(triple.post())?;
    consequence(None, triple, Some(after))
}

pub(crate) fn sequence(mut steps: Vec<Triple>) -> Result<Triple> {
    if steps.len() == 1 { Ok(steps.remove(0)) } else { Ok(Triple::by(TripleRule::Seq(steps))?) }
}
