//! Polynomials of known sign, each with the way to prove it from the literals that it came from.

use std::cell::OnceCell;
use std::rc::Rc;

use dolp_kernel::build::{Operand, add, any_of, eq, ge, gt, le, mul, neg, negation, not};
use dolp_kernel::{Fact, FactRule, Rational, Result, Term};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::is_whole;
use crate::algebra::Polynomial;
use crate::solver::derive::{assume, define, resolve, rewrite, ring, without};
use crate::solver::promise::Promise;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sign {
    Zero,
    NonNegative,
    Positive,
}

pub(super) type Constraint = Rc<Derived>;

pub(super) struct Derived {
    pub(super) polynomial: Polynomial,
    pub(super) sign: Sign,
    rule: Rule,
    proof: OnceCell<Fact>,
}

enum Rule {
    /// A multiple of a literal.
    Given(Rational, Term),
    Sum(Vec<(Rational, Constraint)>),
    /// At least 0, and so is its opposite.
    Pinched(Constraint, Constraint),
    Product(Constraint, Constraint),
    Square(Polynomial),
    /// A constraint, or else `0 = 0`, plus a multiple of an equation.
    Shifted(Option<Constraint>, Polynomial, Constraint),
    /// An inequality, divided by a positive polynomial.
    Cancelled(Constraint, Constraint),
}

fn derived(polynomial: Polynomial, sign: Sign, rule: Rule) -> Constraint {
    Rc::new(Derived { polynomial, sign, rule, proof: OnceCell::new() })
}

pub(super) fn given(polynomial: Polynomial, sign: Sign, multiplier: Rational, literal: Term) -> Constraint {
    derived(polynomial, sign, Rule::Given(multiplier, literal))
}

/// An inequality. Only equations may have negative multipliers.
pub(super) fn sum(parts: Vec<(Rational, Constraint)>) -> Constraint {
    let add = |total: Polynomial, (scale, part): &(_, Constraint)| total.plus(&part.polynomial.clone().scaled(scale));
    let sign = parts.iter().map(|(_, part)| part.sign).fold(Sign::NonNegative, Sign::max);
    derived(parts.iter().fold(Polynomial::default(), add), sign, Rule::Sum(parts))
}

/// An inequality that differs from a multiple of the constraint by a constant, and follows from it.
pub(super) fn weakened(polynomial: Polynomial, sign: Sign, scale: Rational, from: &Constraint) -> Constraint {
    derived(polynomial, sign, Rule::Sum(vec![(scale, from.clone())]))
}

pub(super) fn pinched(above: Constraint, below: Constraint) -> Constraint {
    derived(above.polynomial.clone(), Sign::Zero, Rule::Pinched(above, below))
}

pub(super) fn square(root: Polynomial) -> Result<Constraint> {
    Ok(derived(root.times(&root)?, Sign::NonNegative, Rule::Square(root)))
}

pub(super) fn product(left: &Constraint, right: &Constraint) -> Result<Constraint> {
    if left.sign == Sign::Zero {
        return multiple(left, right.polynomial.clone());
    }
    let polynomial = left.polynomial.times(&right.polynomial)?;
    Ok(derived(polynomial, left.sign.min(right.sign), Rule::Product(left.clone(), right.clone())))
}

pub(super) fn multiple(equation: &Constraint, factor: Polynomial) -> Result<Constraint> {
    Ok(derived(equation.polynomial.times(&factor)?, Sign::Zero, Rule::Shifted(None, factor, equation.clone())))
}

pub(super) fn shifted(base: &Constraint, factor: Polynomial, equation: &Constraint) -> Result<Constraint> {
    let polynomial = equation.polynomial.times(&factor)?.plus(&base.polynomial);
    Ok(derived(polynomial, base.sign, Rule::Shifted(Some(base.clone()), factor, equation.clone())))
}

/// `whole` is `quotient` times `divisor`, which is positive.
pub(super) fn cancelled(whole: &Constraint, divisor: &Constraint, quotient: Polynomial) -> Constraint {
    if whole.sign != Sign::Zero {
        return derived(quotient, whole.sign, Rule::Cancelled(whole.clone(), divisor.clone()));
    }
    let side = |scale: i64| {
        cancelled(&sum(vec![(scale.into(), whole.clone())]), divisor, quotient.clone().scaled(&scale.into()))
    };
    pinched(side(1), side(-1))
}

/// The strongest form of an inequality between integers.
pub(super) fn rounded(constraint: Constraint) -> Constraint {
    let varying = || constraint.polynomial.monomials().filter(|(monomial, _)| !monomial.is_empty());
    let unit = varying().map(|(_, factor)| factor.abs()).reduce(|a, b| a.gcd(&b));
    let Some(unit) = unit.filter(|_| constraint.sign != Sign::Zero && varying().all(|each| is_whole(each.0))) else {
        return constraint;
    };
    let constant = constraint.polynomial.constant_part();
    let slack = match &constant - &(&(&constant / &unit).floor() * &unit) {
        slack if !slack.is_zero() => slack,
        _ if constraint.sign == Sign::Positive => unit,
        _ => return constraint,
    };
    let polynomial = constraint.polynomial.clone().minus(&Polynomial::constant(slack));
    weakened(polynomial, Sign::NonNegative, Rational::ONE, &constraint)
}

fn signed(term: impl Operand, sign: Sign) -> Result<Term> {
    match sign {
        Sign::Zero => eq(term, 0),
        Sign::NonNegative => ge(term, 0),
        Sign::Positive => gt(term, 0),
    }
}

/// The comparison that these multiples of facts add up to.
fn by_sum(parts: Vec<(Rational, Fact)>, conclusion: Term) -> Result<Fact> {
    let scaled = parts.iter().map(|(scale, fact)| (scale.clone(), fact.conclusion()));
    let farkas = Fact::by(FactRule::Farkas(scaled.chain([(Rational::ONE, not(conclusion)?)]).collect()))?;
    resolve(parts.into_iter().map(|(_, fact)| fact).chain([farkas]).collect::<Vec<_>>(), conclusion)
}

impl Derived {
    /// Whether no value has this sign and this polynomial.
    pub(super) fn is_absurd(&self) -> bool {
        self.polynomial.as_constant().is_some_and(|constant| match self.sign {
            Sign::Zero => !constant.is_zero(),
            Sign::NonNegative => constant.sign().is_lt(),
            Sign::Positive => constant.sign().is_le(),
        })
    }

    /// For an absurd constraint: one of the literals that it came from is false.
    pub(super) fn clause(self: Rc<Self>) -> Result<Promise> {
        let (mut literals, mut seen) = (IndexSet::<Term, FxBuildHasher>::default(), FxHashSet::default());
        let mut waiting = vec![&self];
        while let Some(next) = waiting.pop() {
            match &next.rule {
                _ if !seen.insert(Rc::as_ptr(next)) => {}
                Rule::Given(_, literal) => drop(literals.insert(*literal)),
                Rule::Sum(parts) => waiting.extend(parts.iter().map(|(_, part)| part)),
                Rule::Pinched(a, b) | Rule::Product(a, b) | Rule::Cancelled(a, b) => waiting.extend([a, b]),
                Rule::Shifted(base, _, equation) => waiting.extend(base.iter().chain([equation])),
                Rule::Square(_) => {}
            }
        }
        let clause = any_of(literals.iter().map(|&literal| negation(literal)))?;
        Ok(Promise::new(clause, move |search| {
            search.spend(20 * seen.len() as u64)?;
            let absurd = self.prove()?;
            let turned = self.sign == Sign::Zero && self.polynomial.constant_part().sign().is_gt();
            let denial = Fact::by(FactRule::Farkas(vec![((if turned { -1 } else { 1 }).into(), absurd.conclusion())]))?;
            Ok(literals.iter().try_fold(resolve([absurd, denial], clause)?, |proof, &each| without(each, proof))?)
        }))
    }

    /// For an inequality: the literals that it came from make its polynomial at least 0.
    pub(super) fn implication(self: Rc<Self>) -> Result<Promise> {
        let denial = not(ge(self.polynomial.term(), 0))?;
        let negative = given(self.polynomial.clone().scaled(&(-1).into()), Sign::Positive, Rational::ONE, denial);
        sum(vec![(Rational::ONE, self), (Rational::ONE, negative)]).clause()
    }

    fn prove(&self) -> Result<Fact> {
        if let Some(known) = self.proof.get() {
            return Ok(known.clone());
        }
        let proof = self.derive(self.polynomial.term()?)?;
        Ok(self.proof.get_or_init(|| proof).clone())
    }

    fn prove_with_sign(&self, sign: Sign) -> Result<Fact> {
        let proof = self.prove()?;
        let conclusion = signed(proof.conclusion().args()[0], sign)?;
        if sign == self.sign { Ok(proof) } else { by_sum(vec![(Rational::ONE, proof)], conclusion) }
    }

    fn derive(&self, term: Term) -> Result<Fact> {
        let conclusion = signed(term, self.sign)?;
        let subject = |fact: &Fact| fact.conclusion().args()[0];
        match &self.rule {
            Rule::Given(scale, literal) => by_sum(vec![(scale.clone(), assume(*literal)?)], conclusion),
            Rule::Sum(parts) => {
                let proved = parts.iter().map(|(scale, part)| Ok((scale.clone(), part.prove()?)));
                by_sum(proved.collect::<Result<_>>()?, conclusion)
            }
            Rule::Pinched(above, below) => {
                let at_most = by_sum(vec![(Rational::ONE, below.prove()?)], le(term, 0)?)?;
                resolve([above.prove()?, at_most, define(conclusion)?], conclusion)
            }
            Rule::Product(left, right) => {
                let (left, right) = (left.prove_with_sign(self.sign)?, right.prove_with_sign(self.sign)?);
                let rule = sign_of_product(subject(&left), subject(&right), term, self.sign)?;
                resolve([left, right, rule], conclusion)
            }
            Rule::Square(root) => {
                let (root, opposite) = (root.term()?, neg(root.term())?);
                let negative = |side| not(ge(side, 0)).map(|literal| (Rational::ONE, literal));
                let either = Fact::by(FactRule::Farkas(vec![negative(root)?, negative(opposite)?]))?;
                let [one, other] = [root, opposite].map(|side| sign_of_product(side, side, term, self.sign));
                resolve([one?, other?, either], conclusion)
            }
            Rule::Shifted(base, factor, equation) => {
                let base =
                    base.as_ref().map_or_else(|| Fact::by(FactRule::Reflexivity(0.into())), |base| base.prove())?;
                let (old, factor, equation) = (subject(&base), factor.term()?, equation.prove()?);
                let (padded, new) = (add(old, mul(factor, 0))?, add(old, mul(factor, subject(&equation)))?);
                let padded = rewrite(base, [ring(old, padded)?], signed(padded, self.sign)?)?;
                rewrite(rewrite(padded, [equation], signed(new, self.sign)?)?, [ring(new, term)?], conclusion)
            }
            Rule::Cancelled(whole, divisor) => {
                let opposite = if self.sign == Sign::Positive { Sign::NonNegative } else { Sign::Positive };
                let denied = not(conclusion)?;
                let turned = given(self.polynomial.clone().scaled(&(-1).into()), opposite, Rational::ONE, denied);
                let (denial, whole) = (product(&turned, divisor)?.prove()?, whole.prove()?);
                let both = [&denial, &whole].map(|fact| (Rational::ONE, fact.conclusion()));
                without(denied, resolve([denial, whole, Fact::by(FactRule::Farkas(both.into()))?], conclusion)?)
            }
        }
    }
}

/// The kernel's rule for products, with the product multiplied out.
fn sign_of_product(left: Term, right: Term, expanded: Term, sign: Sign) -> Result<Fact> {
    let rule = Fact::by(FactRule::Product { left, right, strict: sign == Sign::Positive })?;
    let into = any_of([not(signed(left, sign)), not(signed(right, sign)), signed(expanded, sign)])?;
    rewrite(rule, [ring(mul(left, right)?, expanded)?], into)
}
