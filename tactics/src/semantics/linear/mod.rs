//! Exact solutions of the sparse systems `x = c + A x` that Markov chains give.
//!
//! Unknowns are eliminated in fractions as long as that keeps the rows short. What is left is dense, and its
//! fractions would swell on the way, so it is solved modulo a prime and lifted.

mod eliminate;
mod lift;

use dolp_kernel::Rational;
use eliminate::{Elimination, Field};

use super::game::{Rows, components};
use super::{Budget, Result};

/// An unknown with its coefficient.
type Entry<F> = (usize, F);

/// The most entries that eliminating one unknown in fractions may add.
const CHEAP_FILL: usize = 25;

/// Adds `a * b` to `total`.
pub(crate) fn add_product(total: &mut Rational, a: &Rational, b: &Rational, budget: &mut Budget) -> Result<()> {
    if a.is_zero() || b.is_zero() {
        return budget.tick(1);
    }
    let product = match () {
        () if *a == Rational::ONE => b.clone(),
        () if *b == Rational::ONE => a.clone(),
        () => a * b,
    };
    let is_copy = total.is_zero() && (*a == Rational::ONE || *b == Rational::ONE);
    *total = if total.is_zero() { product } else { &*total + &product };
    if is_copy { budget.tick(1) } else { budget.pay_for(total) }
}

pub(crate) fn sum(terms: impl IntoIterator<Item = Rational>, budget: &mut Budget) -> Result<Rational> {
    let mut total = Rational::ZERO;
    terms.into_iter().try_for_each(|term| add_product(&mut total, &Rational::ONE, &term, budget))?;
    Ok(total)
}

impl Field for Rational {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn add_product(&mut self, a: &Self, b: &Self, budget: &mut Budget) -> Result<()> {
        add_product(self, a, b, budget)
    }

    fn geometric_sum(&self) -> Option<Self> {
        (*self != Self::ONE).then(|| &Self::ONE / &(&Self::ONE - self))
    }
}

/// Replaces the constants by the solution. The powers of `A`, whose rows are given, must tend to 0.
pub(crate) fn solve(rows: &Rows<Entry<Rational>>, values: &mut [Rational], budget: &mut Budget) -> Result<()> {
    budget.tick(2 * (rows.len() + rows.total()))?;
    let mut numbers = vec![None; rows.len()];
    for part in components(rows.len(), |unknown, n| rows.row(unknown).get(n).map(|entry| entry.0)).iter() {
        part.iter().enumerate().for_each(|(number, &unknown)| numbers[unknown] = Some(number));
        let (mut inner, mut constants) = (Vec::with_capacity(part.len()), Vec::with_capacity(part.len()));
        for &unknown in part {
            let (mut row, mut constant) = (Vec::new(), values[unknown].clone());
            for (other, factor) in rows.row(unknown) {
                match numbers[*other] {
                    Some(number) => row.push((number, factor.clone())),
                    None => add_product(&mut constant, factor, &values[*other], budget)?,
                }
            }
            inner.push(row);
            constants.push(constant);
        }
        if !inner[0].is_empty() && !constants.iter().all(Rational::is_zero) {
            solve_connected(inner, &mut constants, CHEAP_FILL, budget)?;
        }
        for (&unknown, value) in part.iter().zip(constants) {
            (values[unknown], numbers[unknown]) = (value, None);
        }
    }
    Ok(())
}

fn solve_connected(
    rows: Vec<Vec<Entry<Rational>>>,
    values: &mut [Rational],
    most_fill: usize,
    budget: &mut Budget,
) -> Result<()> {
    let elimination = Elimination::new(rows, most_fill, budget)?;
    elimination.forward(values, budget)?;
    let (unknowns, core) = elimination.remainder();
    if !unknowns.is_empty() {
        let mut constants: Vec<_> = unknowns.iter().map(|&unknown| values[unknown].clone()).collect();
        match lift::solve(&core, &constants, budget)? {
            Some(solution) => constants = solution,
            None if most_fill < usize::MAX => solve_connected(core, &mut constants, usize::MAX, budget)?,
            None => unreachable!("no pivot vanishes where the powers of the matrix tend to 0"),
        }
        unknowns.iter().zip(constants).for_each(|(&unknown, value)| values[unknown] = value);
    }
    elimination.backward(values, budget)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows whose entries add up to less than 1, with this denominator.
    fn random_rows(size: usize, width: usize, denominator: i64, seed: u64) -> Rows<Entry<Rational>> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut rows = Rows::default();
        for _ in 0..size {
            let entry = |_| (random.usize(..size), Rational::new(random.i64(1..4), denominator));
            rows.push((0..width).map(entry));
        }
        rows
    }

    fn assert_solves(rows: &Rows<Entry<Rational>>) {
        let constants: Vec<_> = (0..rows.len() as i64).map(|i| Rational::new(i % 5 - 2, 1 + i % 3)).collect();
        let mut values = constants.clone();
        solve(rows, &mut values, &mut Budget::new(u64::MAX)).unwrap();
        for ((row, constant), value) in rows.iter().zip(constants).zip(&values) {
            assert_eq!(row.iter().fold(constant, |sum, (other, factor)| &sum + &(factor * &values[*other])), *value);
        }
    }

    #[test]
    fn solutions_satisfy_sparse_and_dense_systems() {
        for (seed, (size, width)) in (0..).zip([(1, 1), (5, 2), (60, 1), (60, 2), (40, 12), (25, 30)]) {
            assert_solves(&random_rows(size, width, 3 * width as i64 + 1, seed));
        }
    }

    #[test]
    fn a_denominator_that_the_prime_divides_falls_back_on_fractions() {
        assert_solves(&random_rows(10, 40, lift::PRIME as i64, 1));
    }
}
