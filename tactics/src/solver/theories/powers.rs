//! Powers whose exponent is not a small constant.

use dolp_kernel::build::{Operand, add, between, eq, ge, implies, ite, le, mul, pow, sub};
use dolp_kernel::{Op, Rational, Term};

use super::Lineage;
use super::fold_lemmas::{KEPT_BY_PRODUCTS, Property, Series};
use super::induction::Induction;
use crate::Result;
use crate::algebra::Monomial;
use crate::algebra::simplex::Side;
use crate::solver::arithmetic::{polynomial, tidy};
use crate::solver::derive::{define, rewrite, ring};
use crate::solver::engine::Engine;

use crate::solver::promise::Promise;

/// An exponent or an upper end is tried at each value if its unknowns have at most this many.
const FEW_VALUES: i64 = 64;

impl Engine<'_> {
    pub(in crate::solver) fn peel_powers(&mut self) -> Result<()> {
        for power in self.terms_where(|term| *term.op() == Op::Pow) {
            if self.lineage(power) <= Lineage::Part {
                self.peel_power(power)?;
            }
        }
        Ok(())
    }

    pub(in crate::solver) fn relate_powers(&mut self) -> Result<()> {
        let powers = self.terms_where(|term| *term.op() == Op::Pow && self.lineage(term) <= Lineage::FIRST_REMAINDER);
        for stage in [Self::spread_power, Self::bound_power, Self::compare_power] {
            for &power in powers.iter().filter(|_| !self.has_news()).collect::<Vec<_>>() {
                self.focus(power);
                stage(self, power)?;
            }
        }
        Ok(())
    }

    pub(super) fn peel_power(&mut self, power: Term) -> Result<()> {
        let (&[base, exponent], Some(next)) = (power.args(), self.lineage(power).next()) else { return Ok(()) };
        if !self.once(power) {
            return Ok(());
        }
        self.focus(power);
        let before = tidy(sub(exponent, 1))?;
        let formula = eq(power, ite(le(exponent, 0), 1, mul(base, pow(base, before))))?;
        self.descends(pow(base, before)?, next);
        self.state(Promise::new(formula, move |_| {
            Ok(rewrite(define(power)?, [ring(sub(exponent, 1)?, before)?], formula)?)
        }));
        Ok(())
    }

    /// The power of a product is the product of the powers.
    fn spread_power(&mut self, power: Term) -> Result<()> {
        let &[base, exponent] = power.args() else { return Ok(()) };
        if *base.op() != Op::Mul || self.lineage(power) != Lineage::Original {
            return Ok(());
        }
        let spread = |n: Term| {
            Term::new(Op::Mul, base.args().iter().map(|&factor| pow(factor, n)).collect::<Result<Vec<_>, _>>()?)
        };
        self.by_induction(exponent, |n| Ok(Induction::new(n, 0.into(), eq(pow(base, n), spread(n.into()))?)))
    }

    fn bound_power(&mut self, power: Term) -> Result<()> {
        let (&[base, exponent], Some(value)) = (power.args(), self.value(power)) else { return Ok(()) };
        let within_one: Property = |x| between(-1, x, 1);
        let may_alternate = self.value(base).is_none_or(|base| base.sign().is_lt());
        for property in KEPT_BY_PRODUCTS.into_iter().chain(may_alternate.then_some(within_one)) {
            let applies = self.value(base).map_or(Ok(true), |base| self.has(property, &base))?;
            if applies && (self.has_products() || !self.has(property, &value)?) {
                let claim = |n| implies(property(base), property(pow(base, n)?));
                self.by_induction(exponent, |n| Ok(Induction::new(n, 0.into(), claim(n)?)))?;
            }
        }
        if base.as_number().is_some_and(|base| *base > Rational::ONE) {
            let bernoulli = |n| ge(pow(base, n), add(1, mul(n, sub(base, 1))));
            self.by_induction(exponent, |n| Ok(Induction::new(n, 0.into(), bernoulli(n)?)))?;
        }
        Ok(())
    }

    /// Divides by a lower power of the same base, and compares with the same power of another base.
    fn compare_power(&mut self, power: Term) -> Result<()> {
        let &[base, exponent] = power.args() else { return Ok(()) };
        let originals = self.terms_where(|other| *other.op() == Op::Pow && self.lineage(other) == Lineage::Original);
        for &other in originals.iter().filter(|&&other| other != power && originals.contains(&power)) {
            let &[other_base, lower] = other.args() else { continue };
            match self.value(lower).cmp(&self.value(exponent)) {
                std::cmp::Ordering::Less if base == other_base => {
                    self.descends(pow(base, sub(exponent, lower))?, Lineage::FIRST_REMAINDER);
                    let claim =
                        |n| implies(between(0, lower, n), eq(pow(base, n), mul(other, pow(base, sub(n, lower)))));
                    self.by_induction(exponent, |n| Ok(Induction::new(n, 0.into(), claim(n)?)))?;
                }
                std::cmp::Ordering::Equal if base != other_base => {
                    self.descends(pow(other_base, exponent)?, Lineage::FIRST_REMAINDER);
                    let claim = |n| implies(between(0, base, other_base), between(0, pow(base, n), pow(other_base, n)));
                    self.by_induction(exponent, |n| Ok(Induction::new(n, 0.into(), claim(n)?)))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A last resort for an exponent or an upper end with few values: says what the term is at the present one.
    pub(in crate::solver) fn try_values(&mut self) -> Result<()> {
        let is_original = |term| self.lineage(term) == Lineage::Original;
        for term in self.terms_where(|term| (*term.op() == Op::Pow || Series::of(term).is_some()) && is_original(term))
        {
            let end = term.args()[1];
            let Some(at) = self.value(end).filter(|at| at.is_integer() && self.has_few_values(end)) else { continue };
            let at = at.term()?;
            let fixed = Series::of(term).map_or_else(|| pow(term.args()[0], at), |series| series.up_to(at))?;
            if at != end {
                self.descends(fixed, Lineage::FIRST_REMAINDER);
                self.state(Promise::congruence(vec![(end, at)], term, fixed)?);
            }
        }
        Ok(())
    }

    fn has_few_values(&mut self, term: Term) -> bool {
        let few = |engine: &Self, monomial: &Monomial| {
            let width = engine.linear.bound(monomial, Side::Upper)? - engine.linear.bound(monomial, Side::Lower)?;
            Some(width < Rational::from(FEW_VALUES))
        };
        polynomial(self.search, term).is_some_and(|polynomial| {
            polynomial.monomials().all(|(monomial, _)| monomial.is_empty() || few(self, monomial) == Some(true))
        })
    }
}
