//! Facts: formulas that hold in every state that meets the hypotheses. Search happens outside the kernel, and
//! these rules check what it found.

mod arithmetic;
mod define;
mod evaluate;
mod polynomial;
mod propagate;

pub use evaluate::evaluate;

use crate::build::{eq, implies};
use crate::proof::{Check, Rules};
use crate::{
    AnyProof, Binder, Condition, Judgement, Op, Proof, Rational, Result, RuleName, Sort, Step, Term, Var, limits,
};

pub type Fact = Proof<Term>;

#[derive(Clone)]
#[non_exhaustive]
pub enum FactRule {
    /// The premises and the opposite of the conclusion clash by unit propagation through `not`, `and`, `or`,
    /// `==>`, and `=` and `if` on formulas.
    Resolve { premises: Vec<Fact>, conclusion: Term },
    /// `t = t`.
    Reflexivity(Term),
    /// `t = v`, where the closed term `t` has the value `v`.
    Evaluate(Term),
    /// The formula that defines the outermost operator of the term.
    Define(Term),
    /// `a = b`, where both are the same polynomial.
    Ring(Term, Term),
    /// One of the comparisons is false, because with these multipliers they add up to a false one between
    /// constants. Each is `<`, `<=`, `>`, `>=`, the negation of one of these, or `=`.
    Farkas(Vec<(Rational, Term)>),
    /// `not a >= 0 or not b >= 0 or a * b >= 0`, or the same with `>`.
    Product { left: Term, right: Term, strict: bool },
    /// `all(P(k) for k in S) ==> P(value)`.
    Specialize { universal: Term, value: Term },
    /// From `P(k)` for a fresh `k`, follows `all(P(k) for k in S)`.
    Generalize { var: Var, proof: Fact },
}

impl From<FactRule> for Step<Term> {
    fn from(rule: FactRule) -> Self {
        Self::Rule(rule)
    }
}

impl Judgement for Term {}

impl Rules for Term {
    type Rule = FactRule;
    const SPEAKS_OF_ONE_STATE: bool = true;

    fn name(rule: &FactRule) -> RuleName {
        match rule {
            FactRule::Resolve { .. } => RuleName::Resolve,
            FactRule::Reflexivity(_) => RuleName::Reflexivity,
            FactRule::Evaluate(_) => RuleName::Evaluate,
            FactRule::Define(_) => RuleName::Define,
            FactRule::Ring(..) => RuleName::Ring,
            FactRule::Farkas(_) => RuleName::Farkas,
            FactRule::Product { .. } => RuleName::Product,
            FactRule::Specialize { .. } => RuleName::Specialize,
            FactRule::Generalize { .. } => RuleName::Generalize,
        }
    }

    fn conclude(rule: &FactRule, check: &mut Check) -> Result<Term> {
        match *rule {
            FactRule::Resolve { ref premises, conclusion } => resolve(check, premises, conclusion),
            FactRule::Reflexivity(term) => eq(term, term),
            FactRule::Evaluate(term) => {
                let value = evaluate(term, &[], &mut { limits::EVALUATION_STEPS })?;
                eq(term, Term::constant(value, term.sort()))
            }
            FactRule::Define(term) => define::defining_formula(check, term),
            FactRule::Ring(left, right) => arithmetic::ring(check, left, right),
            FactRule::Farkas(ref combination) => arithmetic::farkas(check, combination),
            FactRule::Product { left, right, strict } => arithmetic::product(left, right, strict),
            FactRule::Specialize { universal, value } => specialize(check, universal, value),
            FactRule::Generalize { var, ref proof } => {
                check.fresh(var, var.sort(), &[])?;
                Binder::new(var, check.premise(proof)?)?.forall()
            }
        }
    }

    fn erase(proof: Fact) -> AnyProof {
        AnyProof::Fact(proof)
    }
}

fn resolve(check: &mut Check, premises: &[Fact], conclusion: Term) -> Result<Term> {
    check.require(Condition::Form, conclusion.sort() == Sort::BOOL)?;
    let mut assumed = vec![(conclusion, false)];
    for premise in premises {
        assumed.push((check.premise(premise)?, true));
    }
    check.require(Condition::Contradiction, propagate::clash(&assumed))?;
    Ok(conclusion)
}

fn specialize(check: &Check, universal: Term, value: Term) -> Result<Term> {
    let Op::Forall(sort) = *universal.op() else { return Err(check.refusal(Condition::Form)) };
    check.require(Condition::SameSort, value.sort().fits(sort))?;
    implies(universal, universal.body::<Term>(0).at(value))
}
