//! The rules that every judgement has.

use super::{AnyProof, Check, Judgement, Proof, Rules, Step};
use crate::build::{add, ge, not};
use crate::syntax::{Map, Wrapper};
use crate::{Claim, Condition, Fact, Op, Result, RuleName, Sort, Syntax, Term, Var};

#[derive(Clone)]
#[non_exhaustive]
pub enum Structural<J: Rules> {
    /// `J |- J`.
    Assume(J),
    /// From `|- L` for each lemma and `L.. |- J`, follows `|- J`.
    Cut { lemmas: Vec<AnyProof>, body: Proof<J> },
    /// From `test |- J` and `not test |- J`, follows `|- J`.
    Cases { test: Term, yes: Proof<J>, no: Proof<J> },
    /// Substitutes in the conclusion and in every hypothesis.
    Instantiate { proof: Proof<J>, values: Vec<(Var, Term)> },
    /// From `|- J(start)` and `k >= start, J(k) |- J(k + 1)` for a fresh `k`, follows `k >= start |- J(k)`.
    Induction { index: Var, start: Term, claim: J, base: Proof<J>, step: Proof<J> },
    /// Replaces any occurrences of one side of an equation by the other, anywhere in the conclusion.
    Rewrite { proof: Proof<J>, equations: Vec<Fact>, into: J },
}

impl<J: Rules> From<Structural<J>> for Step<J> {
    fn from(rule: Structural<J>) -> Self {
        Self::Structural(rule)
    }
}

impl<J: Judgement> Structural<J> {
    pub(super) fn name(&self) -> RuleName {
        match self {
            Self::Assume(_) => RuleName::Assume,
            Self::Cut { .. } => RuleName::Cut,
            Self::Cases { .. } => RuleName::Cases,
            Self::Instantiate { .. } => RuleName::Instantiate,
            Self::Induction { .. } => RuleName::Induction,
            Self::Rewrite { .. } => RuleName::Rewrite,
        }
    }

    pub(super) fn conclude(&self, check: &mut Check) -> Result<J> {
        match self {
            Self::Assume(claim) => {
                check.require(Condition::Form, claim.raw().sort() == Sort::BOOL)?;
                check.assume([claim.raw()])?;
                Ok(*claim)
            }
            Self::Cut { lemmas, body } => cut(check, lemmas, body),
            Self::Cases { test, yes, no } => cases(check, *test, yes, no),
            Self::Instantiate { proof, values } => instantiate(check, proof, values),
            Self::Induction { index, start, claim, base, step } => induction(check, *index, *start, *claim, base, step),
            Self::Rewrite { proof, equations, into } => rewrite(check, proof, equations, *into),
        }
    }
}

fn cut<J: Judgement>(check: &mut Check, lemmas: &[AnyProof], body: &Proof<J>) -> Result<J> {
    let proved: Vec<_> = lemmas.iter().map(|lemma| Claim::raw(lemma.conclusion())).collect();
    lemmas.iter().try_for_each(|lemma| check.any_premise(&[], lemma.clone()))?;
    check.premise_under(&proved, body)
}

fn cases<J: Judgement>(check: &mut Check, test: Term, yes: &Proof<J>, no: &Proof<J>) -> Result<J> {
    // A test of the state may be true in one part of a distribution and false in another.
    check.require(Condition::Rigid, check.speaks_of_one_state || test.is_rigid())?;
    let claim = check.premise_under(&[test], yes)?;
    check.expect_under(&[not(test)?], Condition::Premise, claim, no)?;
    Ok(claim)
}

fn instantiate<J: Judgement>(check: &mut Check, proof: &Proof<J>, values: &[(Var, Term)]) -> Result<J> {
    for &(var, value) in values {
        check.logical(var)?;
        check.require(Condition::SameSort, value.sort().fits(var.sort()))?;
        // The command could change the value of a term that reads the state.
        check.require(Condition::Rigid, check.speaks_of_one_state || value.is_rigid())?;
    }
    // Without this, `flip(p)` under `0 <= p <= 1` becomes `flip(3/2)`.
    let hypotheses = proof.raw_hypotheses().iter().map(|hypothesis| hypothesis.substitute(values));
    check.assume(hypotheses.collect::<Result<Vec<_>>>()?)?;
    check.refer_to(proof.clone().into());
    proof.conclusion().substitute(values)
}

fn induction<J: Judgement>(
    check: &mut Check,
    index: Var,
    start: Term,
    claim: J,
    base: &Proof<J>,
    step: &Proof<J>,
) -> Result<J> {
    check.logical(index)?;
    check.require(Condition::SameSort, index.sort() == Sort::INT && start.sort() == Sort::INT)?;
    check.require(Condition::Rigid, check.speaks_of_one_state || start.is_rigid())?;
    let reached = ge(index, start)?;
    let next = claim.substitute(&[(index, add(index, 1)?)])?;
    check.expect(Condition::Premise, claim.substitute(&[(index, start)])?, base)?;
    check.expect_under(&[reached, claim.raw()], Condition::Premise, next, step)?;
    // The step must hold for every index, not only for those that some other hypothesis allows.
    let others = step.raw_hypotheses().iter().filter(|&&each| each != reached && each != claim.raw());
    let mut outside = others.chain(base.raw_hypotheses()).chain([&start]);
    check.require(Condition::Fresh, !outside.any(|each| each.mentions(index)))?;
    check.assume([reached])?;
    Ok(claim)
}

/// Outside a fact the equations have only rigid hypotheses, so they hold in every state that a run can reach.
fn rewrite<J: Judgement>(check: &mut Check, proof: &Proof<J>, equations: &[Fact], into: J) -> Result<J> {
    let from = check.premise(proof)?;
    let mut equal = Map::default();
    for equation in equations {
        let equation = check.premise(equation)?;
        let (Op::Eq, &[left, right]) = (equation.op(), equation.args()) else {
            return Err(check.refusal(Condition::Form));
        };
        equal.extend([((left, right), ()), ((right, left), ())]);
    }
    check.require(Condition::Equal, congruent(from.raw(), into.raw(), &mut equal))?;
    Ok(into)
}

fn congruent(left: Term, right: Term, equal: &mut Map<(Term, Term), ()>) -> bool {
    if left == right || equal.contains_key(&(left, right)) {
        return true;
    }
    let alike = left.op() == right.op()
        && left.children().len() == right.children().len()
        && left.children().iter().zip(right.children()).all(|(&left, &right)| congruent(left, right, equal));
    if alike {
        equal.insert((left, right), ());
    }
    alike
}
