//! The cheapest combination of columns that covers a demand in each row.
//!
//! A linear program finds it at the sample. The rows that it meets exactly then give it for all values of the
//! rigid variables, by Cramer's rule.

use dolp_kernel::build::{div, gt};
use dolp_kernel::{Rational, Term};

use super::corners::Amount;
use crate::Result;
use crate::algebra::{Constraint, Polynomial, feasible};
use crate::search::Search;

/// Determinants are multiplied out, so a larger system keeps the values that it has at the sample.
const LARGEST_SYSTEM: usize = 6;

/// `Σ multiplier * supply >= demand`.
#[derive(Clone)]
pub(super) struct Row {
    pub(super) supplies: Vec<Amount>,
    pub(super) demand: Amount,
}

pub(super) struct Multipliers {
    /// Only the first may be negative.
    pub(super) values: Vec<Term>,
    /// That their denominator is positive, if they have one.
    pub(super) defined: Option<Term>,
}

impl Row {
    /// The first multiplier is the difference of two unknowns: 0, and the one after the last multiplier.
    fn left_side(&self) -> Vec<(usize, Rational)> {
        let supplies = self.supplies.iter().map(|supply| supply.sampled.clone());
        supplies.chain([-&self.supplies[0].sampled]).enumerate().collect()
    }

    fn constraint(&self) -> Constraint {
        Constraint::at_least(self.left_side(), self.demand.sampled.clone())
    }

    fn is_tight(&self, values: &[Rational]) -> bool {
        let supplied = self.supplies.iter().zip(values).map(|(supply, value)| &supply.sampled * value);
        supplied.fold(Rational::ZERO, |sum, each| &sum + &each) == self.demand.sampled
    }
}

/// The multipliers that supply most of `gain`, if that meets its demand. Where there is no most, any that do.
pub(super) fn solve(search: &mut Search, rows: &[Row], gain: &Row, must_meet: bool) -> Result<Option<Multipliers>> {
    let columns = gain.supplies.len();
    search.spend((20 * rows.len() * columns) as u64)?;
    let primal: Vec<_> = rows.iter().map(Row::constraint).chain(must_meet.then(|| gain.constraint())).collect();
    // The optimum is where the program meets its dual, which has an unknown for each row.
    let (first_dual, mut both) = (columns + 1, primal.clone());
    let dual = |of: &dyn Fn(&Row) -> Rational| (first_dual..).zip(rows.iter().map(of)).collect::<Vec<_>>();
    for (column, cost) in gain.supplies.iter().enumerate() {
        let compared = if column == 0 { Constraint::equal } else { Constraint::at_most };
        both.push(compared(dual(&|row| row.supplies[column].sampled.clone()), -&cost.sampled));
    }
    both.push(Constraint::at_least([gain.left_side(), dual(&|row| row.demand.sampled.clone())].concat(), 0.into()));
    let optimum = feasible(first_dual + rows.len(), &both).ok();
    let Some(solution) = optimum.or_else(|| feasible(first_dual, &primal).ok()) else { return Ok(None) };
    let mut values = solution[..columns].to_vec();
    values[0] = &values[0] - &solution[columns];
    let mut tight: Vec<_> = rows.iter().enumerate().filter(|(_, row)| row.is_tight(&values)).collect();
    tight.sort_by_key(|&(place, _)| solution.get(first_dual + place).is_none_or(Rational::is_zero));
    let unbounded = must_meet && solution.len() == first_dual && gain.is_tight(&values);
    let tight: Vec<_> = tight.into_iter().map(|(_, row)| row).chain(unbounded.then_some(gain)).collect();
    generalised(&tight, &values).map(Some)
}

/// Independent rows, each with a column of a multiplier that is in use.
fn pivots<'a>(tight: &[&'a Row], values: &[Rational]) -> Vec<(&'a Row, usize)> {
    let mut chosen: Vec<(&Row, usize, Vec<Rational>)> = Vec::new();
    for &row in tight {
        let mut reduced: Vec<_> = row.supplies.iter().map(|supply| supply.sampled.clone()).collect();
        for (_, column, earlier) in &chosen {
            let factor = &reduced[*column] / &earlier[*column];
            reduced.iter_mut().zip(earlier).for_each(|(entry, above)| *entry = &*entry - &(&factor * above));
        }
        let usable = |&column: &usize| !reduced[column].is_zero() && (column == 0 || !values[column].is_zero());
        if let Some(column) = (0..values.len()).rev().find(usable) {
            chosen.push((row, column, reduced));
        }
    }
    chosen.into_iter().map(|(row, column, _)| (row, column)).collect()
}

fn generalised(tight: &[&Row], values: &[Rational]) -> Result<Multipliers> {
    let constant = |value: &Rational| Polynomial::constant(value.clone()).term();
    let mut found = Multipliers { values: values.iter().map(constant).collect::<Result<_, _>>()?, defined: None };
    let pivots = pivots(tight, values);
    if pivots.len() > LARGEST_SYSTEM {
        return Ok(found);
    }
    let entries = |row: &Row| pivots.iter().map(|&(_, column)| row.supplies[column].clone()).collect();
    let matrix: Vec<Vec<Amount>> = pivots.iter().map(|&(row, _)| entries(row)).collect();
    let mut demands: Vec<_> = pivots.iter().map(|(row, _)| row.demand.clone()).collect();
    for fixed in (0..values.len()).filter(|&column| pivots.iter().all(|pivot| pivot.1 != column)) {
        for (demand, (row, _)) in demands.iter_mut().zip(&pivots) {
            demand.exact = demand.exact.clone().minus(&row.supplies[fixed].exact.clone().scaled(&values[fixed]));
        }
    }
    let all: Vec<_> = (0..pivots.len()).collect();
    let whole = determinant(&matrix, &all)?;
    let scale = &Rational::ONE / &whole.exact.monomials().next_back().map_or(Rational::ONE, |last| last.1.abs());
    let scale = if whole.sampled.sign().is_lt() { -&scale } else { scale };
    let denominator = whole.exact.scaled(&scale);
    for (place, &(_, column)) in pivots.iter().enumerate() {
        let mut replaced = matrix.clone();
        replaced.iter_mut().zip(&demands).for_each(|(row, demand)| row[place] = demand.clone());
        let numerator = determinant(&replaced, &all)?.exact.scaled(&scale);
        found.values[column] = match exact_quotient(&numerator, &denominator, &values[column]) {
            Some(quotient) => quotient.term()?,
            None => {
                found.defined = Some(gt(denominator.term(), 0)?);
                div(numerator.term(), denominator.term())?
            }
        };
    }
    Ok(found)
}

/// The quotient, if the denominator is a constant or the quotient is the `likely` one.
fn exact_quotient(numerator: &Polynomial, denominator: &Polynomial, likely: &Rational) -> Option<Polynomial> {
    match denominator.as_constant() {
        Some(constant) => Some(numerator.clone().scaled(&(&Rational::ONE / &constant))),
        None => (denominator.clone().scaled(likely) == *numerator).then(|| Polynomial::constant(likely.clone())),
    }
}

fn determinant(rows: &[Vec<Amount>], columns: &[usize]) -> Result<Amount> {
    let Some((first, others)) = rows.split_first() else { return Ok(Amount::constant(1)) };
    let mut sum = Amount::constant(0);
    for (place, &column) in columns.iter().enumerate().filter(|&(_, &column)| !first[column].exact.is_zero()) {
        let minor = determinant(others, &[&columns[..place], &columns[place + 1..]].concat())?;
        let entry = first[column].signed(place % 2 == 0);
        sum.exact = sum.exact.plus(&entry.exact.times(&minor.exact)?);
        sum.sampled = &sum.sampled + &(&entry.sampled * &minor.sampled);
    }
    Ok(sum)
}
