//! Checks certificates of arithmetic.

use super::polynomial::{Normaliser, Polynomial};
use crate::build::{any_of, eq, mul, negation, not};
use crate::proof::Check;
use crate::{Condition, Op, Rational, Relation, Result, Term};

pub(super) fn ring(check: &Check, left: Term, right: Term) -> Result<Term> {
    check.require(Condition::Form, left.sort().is_number() && right.sort().is_number())?;
    let difference = Normaliser::default().difference(left, right)?;
    check.require(Condition::Equal, difference.as_constant() == Some(Rational::ZERO))?;
    eq(left, right)
}

pub(super) fn product(left: Term, right: Term, strict: bool) -> Result<Term> {
    let relation = if strict { Relation::Gt } else { Relation::Ge };
    let positive = |term| Term::make(Op::Compare(relation), [term, 0.into()]);
    any_of([not(positive(left)), not(positive(right)), positive(mul(left, right)?)])
}

/// Each comparison is read as `p >= 0` or `p > 0`, and rounded where `p` has only integer unknowns. The sum
/// must be a negative constant, or 0 with a strict comparison among those of positive multiplier.
pub(super) fn farkas(check: &Check, combination: &[(Rational, Term)]) -> Result<Term> {
    let mut normaliser = Normaliser::default();
    let (mut sum, mut sum_is_strict) = (Polynomial::default(), false);
    for (multiplier, literal) in combination {
        let (greater, lesser, mut strict) = oriented(check, multiplier, *literal)?;
        let mut excess = normaliser.difference(greater, lesser)?;
        if let Some(unit) = normaliser.granularity(&excess)? {
            let slack = Polynomial::constant(slack(&excess.constant_part(), &unit, strict));
            normaliser.add(&mut excess, &Rational::from(-1), &slack)?;
            strict = false;
        }
        normaliser.add(&mut sum, &multiplier.abs(), &excess)?;
        sum_is_strict |= strict && !multiplier.is_zero();
    }
    let absurd = sum.as_constant().is_some_and(|sum| sum.sign().is_lt() || (sum.is_zero() && sum_is_strict));
    check.require(Condition::Contradiction, absurd)?;
    any_of(combination.iter().map(|(_, literal)| negation(*literal)))
}

/// The greater side, the lesser side, and whether they surely differ. The equation `a = b` is read as `a >= b`
/// with a positive multiplier, and as `b >= a` with a negative one.
fn oriented(check: &Check, multiplier: &Rational, literal: Term) -> Result<(Term, Term, bool)> {
    let negated = *literal.op() == Op::Not;
    let atom = if negated { literal.args()[0] } else { literal };
    match (atom.op(), atom.args()) {
        (Op::Eq, &[a, b]) if !negated && a.sort().is_number() => {
            Ok(if multiplier.sign().is_lt() { (b, a, false) } else { (a, b, false) })
        }
        (Op::Compare(relation), &[a, b]) => {
            check.require(Condition::NonNegative, multiplier.sign().is_ge())?;
            let strict = matches!(relation, Relation::Lt | Relation::Gt) != negated;
            let first_is_greater = matches!(relation, Relation::Gt | Relation::Ge) != negated;
            Ok(if first_is_greater { (a, b, strict) } else { (b, a, strict) })
        }
        _ => Err(check.refusal(Condition::Form)),
    }
}

/// The least value that `constant + n * unit` takes for whole `n`, among those at least (or above) 0.
fn slack(constant: &Rational, unit: &Rational, strict: bool) -> Rational {
    let remainder = constant - &(&(constant / unit).floor() * unit);
    if strict && remainder.is_zero() { unit.clone() } else { remainder }
}
