//! Small derived rules for facts.

use dolp_kernel::build::{all_of, eq, implies, not};
use dolp_kernel::{Claim, Fact, FactRule, Result, Structural, Term};

pub(crate) fn assume(formula: Term) -> Result<Fact> {
    Fact::by(Structural::Assume(formula))
}

pub(crate) fn define(term: Term) -> Result<Fact> {
    Fact::by(FactRule::Define(term))
}

pub(crate) fn ring(left: Term, right: Term) -> Result<Fact> {
    Fact::by(FactRule::Ring(left, right))
}

pub(crate) fn specialize(universal: Term, value: Term) -> Result<Fact> {
    Fact::by(FactRule::Specialize { universal, value })
}

/// The conclusion, by unit propagation.
pub(crate) fn resolve(premises: impl Into<Vec<Fact>>, conclusion: Term) -> Result<Fact> {
    let premises = premises.into();
    match premises.iter().find(|premise| premise.conclusion() == conclusion) {
        Some(same) => Ok(same.clone()),
        None => Fact::by(FactRule::Resolve { premises, conclusion }),
    }
}

pub(crate) fn rewrite(proof: Fact, equations: impl Into<Vec<Fact>>, into: Term) -> Result<Fact> {
    if proof.conclusion() == into {
        return Ok(proof);
    }
    Fact::by(Structural::Rewrite { proof, equations: equations.into(), into })
}

pub(crate) fn rests_on(proof: &Fact, hypothesis: Term) -> bool {
    proof.hypotheses().any(|each| each == Claim::Fact(hypothesis))
}

/// Drops a hypothesis whose opposite gives the conclusion too, by unit propagation.
pub(crate) fn without(hypothesis: Term, proof: Fact) -> Result<Fact> {
    if !rests_on(&proof, hypothesis) {
        return Ok(proof);
    }
    let no = resolve([assume(not(hypothesis)?)?], proof.conclusion())?;
    Fact::by(Structural::Cases { test: hypothesis, yes: proof, no })
}

/// From `hypothesis |- P`, follows `|- hypothesis ==> P`.
pub(crate) fn discharge(hypothesis: Term, proof: Fact) -> Result<Fact> {
    let implication = implies(hypothesis, proof.conclusion())?;
    without(hypothesis, resolve([proof], implication)?)
}

/// `left = right`, if the pairs are equal.
pub(super) fn congruence_formula(pairs: &[(Term, Term)], left: Term, right: Term) -> Result<Term> {
    implies(all_of(pairs.iter().map(|&(a, b)| eq(a, b))), eq(left, right))
}

/// Proves [`congruence_formula`], for terms that differ only in those pairs.
pub(super) fn congruence(pairs: &[(Term, Term)], left: Term, right: Term) -> Result<Fact> {
    let equal = assume(all_of(pairs.iter().map(|&(a, b)| eq(a, b)))?)?;
    let equations = pairs.iter().map(|&(a, b)| resolve([equal.clone()], eq(a, b)?)).collect::<Result<Vec<_>>>()?;
    discharge(equal.conclusion(), rewrite(Fact::by(FactRule::Reflexivity(left))?, equations, eq(left, right)?)?)
}
