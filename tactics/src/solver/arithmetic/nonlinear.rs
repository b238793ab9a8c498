//! What the engine does when the value of a product is not the product of its factors' values.

use dolp_kernel::build::{ge, le};
use dolp_kernel::{Op, Rational, Sort, Term};

use super::constraint::{self, Constraint, Sign};
use super::eliminate::{degree, highest_power, nonlinear_unknowns, positive, unknowns};
use super::{is_comparison, is_whole, polynomial};
use crate::Result;
use crate::algebra::simplex::Side;
use crate::algebra::{Monomial, Ordered, Polynomial};
use crate::solver::derive::define;
use crate::solver::engine::{Effort, Engine};
use crate::solver::promise::Promise;

/// The steps for one attempt to refute the present bounds.
const QUICK_ATTEMPT: u64 = 5_000;
const FULL_ATTEMPT: u64 = 20_000;
/// How many bounds are multiplied with each other after an attempt has run out.
const MOST_BOUNDS: usize = 24;
/// How often the engine splits on a sign or a value when it has nothing better to do.
const GUESSES: usize = 8;
/// An integer factor with at most this many values is tried at each of them.
const SMALL_RANGE: i64 = 32;

impl Engine<'_> {
    fn wrong_products(&self) -> impl Iterator<Item = &Monomial> {
        let linear = &self.linear;
        linear.monomials.keys().filter(|monomial| monomial.len() > 1).filter(|monomial| {
            let mut factors = monomial.iter().map(|&factor| linear.monomial_value(&vec![factor]));
            factors.try_fold(Rational::ONE, |total, factor| Some(&total * &factor?)) != linear.monomial_value(monomial)
        })
    }

    pub(in crate::solver) fn has_products(&self) -> bool {
        self.wrong_products().next().is_some()
    }

    /// A product with an indicator is linear in each of two cases. That lemma, unlike a refutation, is learnt once.
    pub(in crate::solver) fn open_indicators(&mut self) -> Result<()> {
        for monomial in self.wrong_products().cloned().collect::<Vec<_>>() {
            let factors = || monomial.iter().map(|factor| factor.0);
            let Some(indicator) = factors().find(|factor| *factor.op() == Op::Ind) else { continue };
            let with = |value| {
                Term::new(
                    Op::Mul,
                    factors().map(|each| if each == indicator { value } else { each }).collect::<Vec<_>>(),
                )
            };
            self.focus(indicator);
            for value in [0.into(), 1.into()] {
                self.state(Promise::congruence(vec![(indicator, value)], with(indicator)?, with(value)?)?);
            }
        }
        Ok(())
    }

    pub(in crate::solver) fn refute_products(&mut self) -> Result<()> {
        if !self.has_products() {
            return Ok(());
        }
        // Only an inequality can be multiplied, so each false equation must first say which side is greater.
        for (atom, truth) in self.atoms() {
            if !truth && *atom.op() == Op::Eq && is_comparison(atom) && self.once(atom) {
                self.state(define(atom)?);
            }
        }
        if self.has_news() {
            return Ok(());
        }
        let steps =
            if self.effort == Effort::Quick { QUICK_ATTEMPT } else { FULL_ATTEMPT.max(self.steps_left() / 256) };
        match self.within(steps, Self::find_absurdity)? {
            Some(Some(absurd)) => self.state(absurd.clause()?),
            Some(None) => self.failed_products += 1,
            None => {
                self.failed_products += 1;
                self.multiply_bounds()?;
            }
        }
        Ok(())
    }

    /// Where the whole system is too large to work on: states the products of two linear bounds that the present
    /// values break, and that bring in no new monomial.
    fn multiply_bounds(&mut self) -> Result<()> {
        let system = self.system()?;
        let factors = nonlinear_unknowns(&system);
        let is_small = |each: &&Constraint| {
            each.sign != Sign::Zero && degree(&each.polynomial) == 1 && unknowns(&each.polynomial).is_subset(&factors)
        };
        let bounds: Vec<_> = system.iter().filter(is_small).take(MOST_BOUNDS).collect();
        self.spend(bounds.len().pow(2) as u64)?;
        for (place, left) in bounds.iter().enumerate() {
            for right in &bounds[place..] {
                let product = constraint::product(left, right)?;
                if self.linear.polynomial_value(&product.polynomial).is_some_and(|value| value.sign().is_lt()) {
                    self.state(product.implication()?);
                }
            }
        }
        Ok(())
    }

    fn find_absurdity(&mut self) -> Result<Option<Constraint>> {
        let mut system = self.system()?;
        // What has no bearing on the products goes before denominators are cleared, which would tangle it in.
        system = self.eliminate_equations(system, false)?;
        system = self.project(system)?;
        system = self.eliminate_equations(system, true)?;
        system = self.cancel_factors(system)?;
        system = self.eliminate_equations(system, true)?;
        system = self.project(system.into_iter().map(constraint::rounded).collect())?;
        match system.iter().find(|each| each.is_absurd()) {
            Some(absurd) => Ok(Some(absurd.clone())),
            None => self.refute_by_products(&system),
        }
    }

    /// The bounds of the simplex, and the signs of the denominators.
    fn system(&mut self) -> Result<Vec<Constraint>> {
        let (linear, mut system) = (&self.linear, Vec::new());
        for (variable, form) in linear.forms.iter().enumerate() {
            let [lower, upper] = [Side::Lower, Side::Upper].map(|side| linear.simplex.bound(variable, side));
            let mut sides = Vec::new();
            for (bound, direction) in [(lower, 1), (upper, -1)] {
                let Some((level, (multiplier, literal))) = bound else { continue };
                let excess = linear.polynomial(&form.sum).minus(&Polynomial::constant(level.real.clone()));
                let sign = if level.tiny.is_zero() { Sign::NonNegative } else { Sign::Positive };
                let literal = self.clauses.formula(*literal)?;
                sides.push(constraint::given(excess.scaled(&direction.into()), sign, multiplier.clone(), literal));
            }
            match (lower, upper) {
                (Some(low), Some(high)) if low.0 == high.0 => {
                    system.push(constraint::pinched(sides[0].clone(), sides[1].clone()));
                }
                _ => system.extend(sides),
            }
        }
        for fraction in self.terms_where(|term| *term.op() == Op::Div) {
            let denominator = polynomial(self.search, fraction.args()[1]);
            system.extend(denominator.and_then(|denominator| positive(&system, &denominator)));
        }
        self.spend(3 * system.len() as u64)?;
        Ok(system)
    }

    /// Splits a factor of a wrong product, in the hope that each case is easier.
    pub(in crate::solver) fn split_factors(&mut self) -> Result<()> {
        if !self.has_products() {
            return Ok(());
        }
        let all = self.linear.monomials.keys().filter(|monomial| monomial.len() > 1);
        let factors: Vec<Term> = self.wrong_products().chain(all).flatten().map(|factor| factor.0).collect();
        let range = |factor: Term| {
            let bound = |side| self.linear.bound(&vec![Ordered(factor)], side);
            let width = (bound(Side::Upper)? - bound(Side::Lower)?).to_i64()?;
            (factor.sort() == Sort::INT && (1..SMALL_RANGE).contains(&width)).then_some((width, factor))
        };
        let small = factors.iter().filter_map(|&factor| range(factor)).min_by_key(|&(width, _)| width);
        if self.guesses < GUESSES {
            for subject in self.cofactors()?.into_iter().chain(factors.iter().copied()) {
                self.split_around(subject, Rational::ZERO)?;
                if self.has_news() {
                    self.guesses += 1;
                    return Ok(());
                }
            }
        }
        if let Some((factor, value)) = small.and_then(|(_, factor)| Some((factor, self.value(factor)?))) {
            self.split_around(factor, value)?;
        }
        Ok(())
    }

    fn split_around(&mut self, subject: Term, value: Rational) -> Result<()> {
        let monomial = vec![Ordered(subject)];
        let beyond = |side, order| self.linear.bound(&monomial, side).is_some_and(|at| at.cmp(&value) == order);
        if !(beyond(Side::Lower, std::cmp::Ordering::Greater) || beyond(Side::Upper, std::cmp::Ordering::Less)) {
            self.split(le(subject, value.clone())?);
            self.split(ge(subject, value)?);
        }
        Ok(())
    }

    /// The sums of integers that a factor is multiplied by. Such a sum is 0, or at least 1 away from it.
    fn cofactors(&mut self) -> Result<Vec<Term>> {
        let system = self.system()?;
        let system = self.eliminate_equations(system, false)?;
        let factors = nonlinear_unknowns(&system);
        let pairs =
            system.iter().flat_map(|each| factors.iter().map(|&factor| highest_power(&each.polynomial, factor)));
        let is_whole_sum = |sum: &Polynomial| sum.monomials().len() > 1 && sum.monomials().all(|each| is_whole(each.0));
        Ok(pairs.filter(|(_, sum)| is_whole_sum(sum)).map(|(_, sum)| sum.term()).collect::<Result<_, _>>()?)
    }
}
