//! Linear systems over unknowns that are at least 0.

use std::cmp::Ordering;

use dolp_kernel::Rational;

use super::simplex::{Level, Outcome, Side, Simplex};

/// A sum of multiples of unknowns, compared with a constant.
#[derive(Clone, Debug)]
pub struct Constraint {
    terms: Vec<(usize, Rational)>,
    /// `Less` is at most and `Greater` is at least.
    comparison: Ordering,
    constant: Rational,
}

impl Constraint {
    pub fn equal(terms: Vec<(usize, Rational)>, constant: Rational) -> Self {
        Self { terms, comparison: Ordering::Equal, constant }
    }

    pub fn at_most(terms: Vec<(usize, Rational)>, constant: Rational) -> Self {
        Self { terms, comparison: Ordering::Less, constant }
    }

    pub fn at_least(terms: Vec<(usize, Rational)>, constant: Rational) -> Self {
        Self { terms, comparison: Ordering::Greater, constant }
    }
}

/// A basic solution in the unknowns `0..unknowns`, or else a multiplier for each constraint. A multiplier is at
/// least 0 for `at_least` and at most 0 for `at_most`. With them the left sides add up to a sum with no positive
/// coefficient, and the constants to a positive number.
pub fn feasible(unknowns: usize, constraints: &[Constraint]) -> Result<Vec<Rational>, Vec<Rational>> {
    let multipliers = |explanation: Vec<(Rational, Option<(usize, Side)>)>| {
        let mut multipliers = vec![Rational::ZERO; constraints.len()];
        for (scale, (position, side)) in explanation.into_iter().filter_map(|(scale, why)| Some((scale, why?))) {
            multipliers[position] = if side == Side::Lower { scale } else { -&scale };
        }
        multipliers
    };
    let mut simplex = Simplex::default();
    for _ in 0..unknowns {
        let unknown = simplex.variable();
        simplex.restrict(unknown, Side::Lower, Level::exactly(Rational::ZERO), None).map_err(multipliers)?;
    }
    for (position, Constraint { terms, comparison, constant }) in constraints.iter().enumerate() {
        let sum = simplex.define(terms);
        for (side, applies) in [(Side::Lower, comparison.is_ge()), (Side::Upper, comparison.is_le())] {
            if applies {
                let level = Level::exactly(constant.clone());
                simplex.restrict(sum, side, level, Some((position, side))).map_err(multipliers)?;
            }
        }
    }
    match simplex.check(&mut { u64::MAX }) {
        Outcome::Infeasible(explanation) => Err(multipliers(explanation)),
        Outcome::Feasible | Outcome::OutOfSteps => Ok((0..unknowns).map(|x| simplex.value(x).real.clone()).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn total(terms: impl IntoIterator<Item = Rational>) -> Rational {
        terms.into_iter().fold(Rational::ZERO, |sum, term| &sum + &term)
    }

    #[test]
    fn every_answer_carries_its_own_evidence() {
        let mut state = 7_u64;
        let mut below = |bound: u64| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((state >> 33) % bound) as i64
        };
        let (mut solved, mut refuted) = (0, 0);
        for _ in 0..500 {
            let constraint = |_| {
                let terms = (0..4).map(|unknown| (unknown, (below(7) - 3).into())).collect();
                let make = [Constraint::equal, Constraint::at_most, Constraint::at_least][below(3) as usize];
                make(terms, (below(9) - 4).into())
            };
            let rows: Vec<_> = (0..4).map(constraint).collect();
            match feasible(4, &rows) {
                Ok(values) => {
                    solved += 1;
                    assert!(values.iter().all(|value| value.sign().is_ge()));
                    for row in &rows {
                        let order = total(row.terms.iter().map(|(x, factor)| factor * &values[*x])).cmp(&row.constant);
                        assert!(order.is_eq() || order == row.comparison);
                    }
                }
                Err(multipliers) => {
                    refuted += 1;
                    let scaled = || rows.iter().zip(&multipliers);
                    assert!(scaled().all(|(row, y)| y.is_zero() || y.sign() != row.comparison.reverse()));
                    assert!((0..4).all(|x| total(scaled().map(|(row, y)| y * &row.terms[x].1)).sign().is_le()));
                    assert!(total(scaled().map(|(row, y)| y * &row.constant)).sign().is_gt());
                }
            }
        }
        assert!(solved > 100 && refuted > 100);
    }
}
