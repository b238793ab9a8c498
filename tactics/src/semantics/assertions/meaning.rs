//! The region of an assertion over given states: one case for each clause of the definition.

use dolp_kernel::{Assertion, Bound, Domain, Family, Rational, Shape, Syntax, Term, Value, Var, Weights};
use indexmap::IndexSet;

use super::region::{Form, Region};
use crate::semantics::terms::{Turns, integers, open, range_size, unused_variable};
use crate::semantics::{Budget, Evaluator, Result, State, linear};

/// The point that stands for the runs that never end. The states follow it.
pub(super) const DIVERGENCE: usize = 0;

/// A longer range under `demonic` is first searched for the few indices that differ.
const SHORT_RANGE: i64 = 64;
/// What each part of a mixture over a range costs, beside its formulas.
const PART_TICKS: usize = 128;

/// Which way to err where a formula cannot be decided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    /// Every distribution in the region satisfies the assertion.
    Inner,
    /// Every distribution that satisfies the assertion is in the region.
    Outer,
}

/// How to count the runs that were not followed to their end. They are the point after the states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unexplored {
    Absent,
    /// They may end in any way at all.
    Anything,
    /// As before, but no quantity is astronomical in them. That is no proof, and only guides a search.
    Plausible,
}

pub(super) struct Meaning<'a> {
    pub(super) evaluator: &'a mut Evaluator,
    pub(super) states: &'a [State],
    pub(super) side: Side,
    pub(super) unexplored: Unexplored,
    pub(super) budget: &'a mut Budget,
}

/// Set once a region is larger or smaller than it should be.
type Inexact<'a> = &'a mut bool;

impl Meaning<'_> {
    /// The region, and whether it is exact.
    pub(super) fn region(mut self, assertion: Assertion) -> Result<(Region, bool)> {
        let points: Vec<_> = (0..self.states.len() + 1 + usize::from(self.unexplored != Unexplored::Absent)).collect();
        let mut inexact = false;
        Ok((self.within(assertion, &points, &mut inexact)?, !inexact))
    }

    /// Loads the state of a point, if it has one.
    fn enter(&mut self, point: usize) -> Result<bool> {
        let Some(state) = point.checked_sub(1).and_then(|index| self.states.get(index)) else { return Ok(false) };
        self.evaluator.load(state);
        self.budget.tick(1 + state.len()).map(|()| true)
    }

    fn number(&mut self, term: Term) -> Result<Rational> {
        self.evaluator.number(term, self.budget)
    }

    fn within(&mut self, assertion: Assertion, scope: &[usize], inexact: Inexact) -> Result<Region> {
        self.budget.tick(8 + scope.len() / 4)?;
        match assertion.shape() {
            _ if scope.is_empty() => Ok(Region::EMPTY),
            Shape::Top => Ok(Region::free(scope.to_vec())),
            Shape::Bot => Ok(Region::EMPTY),
            Shape::Sure(formula) => self.sure(formula, scope, inexact),
            Shape::And(left, right) => {
                // A sure conjunct goes first, since it only narrows the points that the other is asked about.
                let (first, second) =
                    if matches!(right.shape(), Shape::Sure(_)) { (right, left) } else { (left, right) };
                let first = self.within(first, scope, inexact)?;
                let second = self.within(second, &first.support, inexact)?;
                Ok(first.meet(second))
            }
            Shape::Biased(weight, left, right) => {
                let weight = self.number(weight)?;
                let weights = vec![weight.clone(), &Rational::ONE - &weight];
                self.mixture(weights, |this, part| this.within([left, right][part], scope, inexact))
            }
            Shape::Weighted(parts) => {
                let weights = parts.iter().map(|&(weight, _)| self.number(weight)).collect::<Result<_>>()?;
                self.mixture(weights, |this, part| this.within(parts[part].1, scope, inexact))
            }
            Shape::Demonic(parts) => {
                parts.into_iter().map(|part| self.within(part, scope, inexact)).collect::<Result<_>>().map(Region::hull)
            }
            Shape::Indexed(family) => {
                let index = unused_variable(family.part.sort(), assertion);
                let outer = self.evaluator.replace(index, None);
                let region = self.family(family, index, scope, inexact);
                self.evaluator.replace(index, outer);
                region
            }
            Shape::Mean(bound, quantity, limit) => self.mean(bound, quantity, limit, scope),
        }
    }

    fn sure(&mut self, formula: Term, scope: &[usize], inexact: Inexact) -> Result<Region> {
        let (code, mut support) = (self.evaluator.compile(formula)?, Vec::new());
        for &point in scope {
            let holds =
                if self.enter(point)? { self.evaluator.run_truth(&code, self.budget) } else { Ok(point != DIVERGENCE) };
            let holds = holds.or_else(|stop| {
                *inexact = true;
                if stop.is_local() { Ok(self.side == Side::Outer) } else { Err(stop) }
            })?;
            support.extend(holds.then_some(point));
        }
        Ok(Region::free(support))
    }

    fn mixture(
        &mut self,
        weights: Vec<Rational>,
        mut part: impl FnMut(&mut Self, usize) -> Result<Region>,
    ) -> Result<Region> {
        let total = linear::sum(weights.iter().cloned(), self.budget)?;
        if total != Rational::ONE || weights.iter().any(|weight| weight.sign().is_lt()) {
            return Ok(Region::EMPTY);
        }
        let mut parts = Vec::new();
        for (position, weight) in weights.into_iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
            match part(self, position)? {
                region if region.support.is_empty() => return Ok(Region::EMPTY),
                region => parts.push((weight, region)),
            }
        }
        Ok(Region::mixture(parts))
    }

    fn mean(&mut self, bound: Bound, quantity: Term, limit: Term, scope: &[usize]) -> Result<Region> {
        let (limit, code) = (self.number(limit)?, self.evaluator.compile(quantity)?);
        let (mut support, mut factors, mut may_be_infinite) = (Vec::new(), Vec::new(), false);
        for &point in scope {
            let value = match point {
                _ if self.enter(point)? => self.evaluator.run_number(&code, self.budget)?,
                DIVERGENCE => (-1).into(),
                _ if bound == Bound::AtMost => Rational::ZERO,
                _ => {
                    may_be_infinite = self.unexplored == Unexplored::Anything;
                    &(&limit.abs() + &Rational::ONE) * &i64::MAX.into()
                }
            };
            if bound == Bound::Gain || value.sign().is_ge() {
                let excess = &value.max(Rational::ZERO) - &limit;
                support.push(point);
                factors.push(if bound == Bound::AtMost { excess } else { -&excess });
            }
        }
        Ok(match () {
            () if may_be_infinite || factors.iter().all(|factor| factor.sign().is_le()) => Region::free(support),
            () if factors.iter().all(|factor| factor.sign().is_gt()) => Region::EMPTY,
            () => Region { support, form: Form::Halfspace(factors) },
        })
    }

    fn family(&mut self, family: Family, index: Var, scope: &[usize], inexact: Inexact) -> Result<Region> {
        let part = family.part.at(index)?;
        let range = match family.domain {
            Domain::Range(low, high) => Some((self.number(low)?, self.number(high)?)),
            Domain::Sort(_) => None,
        };
        let at = |this: &mut Self, value: &Value, inexact: Inexact| {
            this.evaluator.set(index, value.clone());
            this.within(part, scope, inexact)
        };
        if let (Some((low, high)), Weights::Uniform | Weights::Given(_)) = (&range, family.weights) {
            self.budget.tick(PART_TICKS * range_size(low, high)? as usize)?;
            let (values, weight): (Vec<_>, _) =
                (integers(low, high).map(Value::Number).collect(), family.weight()?.at(index)?);
            let weigh = |value: &Value| {
                self.evaluator.set(index, value.clone());
                self.number(weight)
            };
            let weights = values.iter().map(weigh).collect::<Result<_>>()?;
            return self.mixture(weights, |this, position| at(this, &values[position], inexact));
        }
        let (values, exhaustive) = self.telling_indices(part, index, range, scope)?;
        *inexact |= !exhaustive;
        if !exhaustive && self.side == Side::Outer {
            return Ok(Region::free(scope.to_vec()));
        }
        values.iter().map(|value| at(self, value, inexact)).collect::<Result<_>>().map(Region::hull)
    }

    /// Indices for a demonic family, and whether every other index gives the same region as one of them.
    fn telling_indices(
        &mut self,
        part: Assertion,
        index: Var,
        range: Option<(Rational, Rational)>,
        scope: &[usize],
    ) -> Result<(Vec<Value>, bool)> {
        let whole_range = |most| {
            let (low, high) =
                range.as_ref().filter(|(low, high)| range_size(low, high).is_ok_and(|size| size <= most))?;
            Some((integers(low, high).map(Value::Number).collect(), true))
        };
        if let Some(all) = whole_range(SHORT_RANGE) {
            return Ok(all);
        }
        let mut turns = Turns::of(index);
        self.find_turns(part, index, scope, &mut turns)?;
        if let Some(all) = whole_range(i64::MAX).filter(|_| !turns.is_exhaustive()) {
            return Ok(all);
        }
        let mut values: IndexSet<_> = turns.representatives().into_iter().collect();
        if !turns.is_exhaustive() {
            let held = self.states.iter().flatten().map(|(_, value)| value);
            values.extend(held.filter(|value| index.sort().contains(value)).cloned());
        }
        if let Some((low, high)) = range.map(|(low, high)| (Value::Number(low), Value::Number(high))) {
            values = values.into_iter().map(|value| value.clamp(low.clone(), high.clone())).collect();
        }
        Ok((values.into_iter().collect(), turns.is_exhaustive()))
    }

    fn find_turns(&mut self, assertion: Assertion, index: Var, scope: &[usize], turns: &mut Turns) -> Result<()> {
        self.budget.tick(16)?;
        let mut numbers = Vec::new();
        let parts = match assertion.shape() {
            _ if !assertion.mentions(index) => Vec::new(),
            Shape::Sure(formula) => {
                for &point in scope {
                    if self.enter(point)? {
                        self.evaluator.find_turns(formula, turns, self.budget)?;
                    }
                }
                Vec::new()
            }
            Shape::And(left, right) => vec![left, right],
            Shape::Demonic(parts) => parts,
            Shape::Indexed(family) => {
                let (inner, part) = open(family.part, assertion)?;
                // With the part left out, what remains of the index is in the bounds or the weights.
                let rest = Family { part: dolp_kernel::Binder::new(inner, Assertion::top())?, ..family };
                turns.complete &= !rest.assertion()?.mentions(index);
                let outer = self.evaluator.replace(inner, None);
                self.find_turns(part, index, scope, turns)?;
                self.evaluator.replace(inner, outer);
                Vec::new()
            }
            Shape::Mean(_, quantity, limit) => {
                numbers = vec![quantity, limit];
                Vec::new()
            }
            _ => {
                let parts;
                (numbers, parts) = assertion.weighted_parts().unwrap_or_default().into_iter().unzip();
                parts
            }
        };
        turns.complete &= !numbers.into_iter().any(|number| number.mentions(index));
        parts.into_iter().try_for_each(|part| self.find_turns(part, index, scope, turns))
    }
}
