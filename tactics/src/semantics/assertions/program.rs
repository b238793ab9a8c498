//! Linear programs over unknowns that are at least 0, within a budget.

use dolp_kernel::Rational;

use crate::algebra::simplex::{Combination, Level, Outcome, Side, Simplex};
use crate::semantics::{Budget, Result};

/// The ticks that one step of the simplex method takes.
const PIVOT_TICKS: u64 = 4;

#[derive(Clone)]
struct Row {
    terms: Combination,
    /// Otherwise the sum is at most the constant.
    is_equation: bool,
    constant: Rational,
}

#[derive(Clone, Default)]
pub(super) struct LinearProgram {
    unknowns: usize,
    rows: Vec<Row>,
}

impl LinearProgram {
    pub(super) fn unknown(&mut self) -> usize {
        self.unknowns += 1;
        self.unknowns - 1
    }

    pub(super) fn equal(&mut self, terms: Combination, constant: Rational) {
        self.rows.push(Row { terms, is_equation: true, constant });
    }

    pub(super) fn at_most(&mut self, terms: Combination, constant: Rational) {
        self.rows.push(Row { terms, is_equation: false, constant });
    }

    pub(super) fn solve(&self, budget: &mut Budget) -> Result<Option<Vec<Rational>>> {
        budget.tick(16 * (self.unknowns + self.rows.iter().map(|row| 1 + row.terms.len()).sum::<usize>()))?;
        let mut simplex = Simplex::default();
        let mut bounds = Vec::new();
        for _ in 0..self.unknowns {
            bounds.push((simplex.variable(), Side::Lower, Rational::ZERO));
        }
        for Row { terms, is_equation, constant } in &self.rows {
            let sum = simplex.define(terms);
            bounds.push((sum, Side::Upper, constant.clone()));
            bounds.extend(is_equation.then(|| (sum, Side::Lower, constant.clone())));
        }
        if bounds.into_iter().any(|(sum, side, at)| simplex.restrict(sum, side, Level::exactly(at), ()).is_err()) {
            return Ok(None);
        }
        let allowed = budget.ticks_left() / PIVOT_TICKS;
        let mut left = allowed;
        let outcome = simplex.check(&mut left);
        budget.tick(((allowed - left) * PIVOT_TICKS) as usize)?;
        match outcome {
            Outcome::Feasible => Ok(Some((0..self.unknowns).map(|each| simplex.value(each).real.clone()).collect())),
            Outcome::Infeasible(_) => Ok(None),
            Outcome::OutOfSteps => Err(budget.exhaust()),
        }
    }

    /// A solution with the greatest sum of `gains[unknown] * unknown`, which must be bounded. It is found together
    /// with a solution of the dual program that has the same value.
    pub(super) fn maximise(&self, gains: &[Rational], budget: &mut Budget) -> Result<Option<Vec<Rational>>> {
        // One pivot can make the row of every unknown full, so this is what bounds the memory.
        budget.tick(self.unknowns.saturating_pow(2).saturating_mul(32))?;
        let mut both = self.clone();
        let mut columns = vec![Vec::new(); self.unknowns];
        let mut gap: Combination = gains.iter().map(|gain| -gain).enumerate().collect();
        for Row { terms, is_equation, constant } in &self.rows {
            // The multiplier of an equation may be negative, so it is a difference of two unknowns.
            for sign in [1, -1].into_iter().take(1 + usize::from(*is_equation)).map(Rational::from) {
                let multiplier = both.unknown();
                terms.iter().for_each(|(unknown, factor)| columns[*unknown].push((multiplier, -&(&sign * factor))));
                gap.push((multiplier, &sign * constant));
            }
        }
        columns.into_iter().zip(gains).for_each(|(column, gain)| both.at_most(column, -gain));
        both.at_most(gap, Rational::ZERO);
        Ok(both.solve(budget)?.map(|mut values| values.drain(..self.unknowns).collect()))
    }
}
