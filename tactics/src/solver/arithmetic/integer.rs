//! Branching for integers. The kernel rounds every comparison of integers, so a cut needs no rule of its own: it
//! is a branch on a sum that the bounds fix at a fraction, and one side of it fails at once.

use dolp_kernel::build::{ge, le};
use dolp_kernel::{Rational, Term};

use super::Linear;
use crate::Result;
use crate::algebra::simplex::{Combination, Side, plus_scaled};
use crate::solver::engine::Engine;

/// Cuts with larger coefficients than this slow the simplex more than they help.
const CUT_BITS: u64 = 24;
/// After this many branches, small remainders are tried value by value.
const PLAIN_BRANCHES: usize = 8;

impl Engine<'_> {
    pub(in crate::solver) fn branch_on_integers(&mut self) -> Result<()> {
        if self.branches >= PLAIN_BRANCHES && self.linear.monomials.values().any(|&it| self.linear.is_fractional(it)) {
            self.pin_remainders()?;
            if self.has_news() {
                return Ok(());
            }
        }
        let linear = &self.linear;
        let fractional = |&variable: &usize| linear.is_fractional(variable);
        let candidates: Vec<usize> = linear.monomials.values().copied().filter(fractional).collect();
        if candidates.is_empty() {
            return Ok(());
        }
        self.branches += 1;
        // Plain branches are sure to end on a bounded problem, so they take turns with the cuts.
        let plain = || linear.forms[candidates[self.branches / 2 % candidates.len()]].sum.clone();
        let sum = linear.cut(self.branches.is_multiple_of(2)).unwrap_or_else(plain);
        let (formula, work) = (linear.branch(&sum)?, linear.forms.len() as u64);
        self.split(formula);
        self.spend(2 * work)
    }
}

impl Linear {
    fn is_fractional(&self, variable: usize) -> bool {
        self.forms[variable].whole && !self.value(variable).is_integer()
    }

    fn sum_value(&self, sum: &Combination) -> Rational {
        sum.iter().fold(Rational::ZERO, |total, (variable, factor)| &total + &(factor * &self.value(*variable)))
    }

    /// The side nearer to 0 is tried first, so that the search does not walk off for ever.
    fn branch(&self, sum: &Combination) -> dolp_kernel::Result<Term> {
        let (term, below) = (self.polynomial(sum).term(), self.sum_value(sum).floor());
        if below.sign().is_ge() { le(term, below) } else { ge(term, &below + &Rational::ONE) }
    }

    /// A whole sum with a fractional value that the equations fix, with the bounds that are met if `tight` is set.
    fn cut(&self, tight: bool) -> Option<Combination> {
        let sides_met = |variable: usize| {
            let met = |side| self.simplex.bound(variable, side).is_some_and(|at| at.0 == *self.simplex.value(variable));
            usize::from(met(Side::Lower)) + usize::from(met(Side::Upper))
        };
        let with_sides = |count| (0..self.forms.len()).filter(move |&variable| sides_met(variable) == count);
        let chosen = with_sides(1).filter(|_| tight).chain(with_sides(2));
        let mut lattice = Lattice {
            rows: chosen.map(|variable| self.forms[variable].sum.clone()).collect(),
            meanings: self.forms.iter().map(|form| form.sum.clone()).collect(),
        };
        while let Some(row) = lattice.rows.pop() {
            if let Some(position) = row.iter().position(|(variable, _)| !self.forms[*variable].whole) {
                lattice.eliminate(&row, position);
            } else if let Some(fixed) = lattice.isolate(row) {
                let sum = &lattice.meanings[fixed];
                if sum.iter().any(|(_, factor)| factor.bits() > CUT_BITS) {
                    return None;
                }
                if !self.sum_value(sum).is_integer() {
                    return Some(sum.clone());
                }
                lattice.eliminate(&vec![(fixed, Rational::ONE)], 0);
            }
        }
        None
    }
}

/// Sums whose values are fixed, over variables that Euclid's algorithm changes.
struct Lattice {
    rows: Vec<Combination>,
    /// Each variable as a whole sum of the original ones.
    meanings: Vec<Combination>,
}

impl Lattice {
    /// Adds to each row the multiple of `change` that its coefficient of the variable calls for.
    fn substitute(&mut self, variable: usize, scale: &Rational, change: &Combination) {
        for row in &mut self.rows {
            if let Some((_, factor)) = row.iter().find(|entry| entry.0 == variable) {
                let scale = factor * scale;
                *row = plus_scaled(std::mem::take(row), &scale, change);
            }
        }
    }

    fn eliminate(&mut self, row: &Combination, position: usize) {
        self.substitute(row[position].0, &(&Rational::from(-1) / &row[position].1), row);
    }

    /// Changes variables until the row has only one, and returns that.
    fn isolate(&mut self, mut row: Combination) -> Option<usize> {
        while row.len() > 1 {
            let (pivot, least) = row.iter().min_by_key(|(_, factor)| factor.abs())?.clone();
            let nearest = |factor: &Rational| (&(factor / &least) + &Rational::new(1, 2)).floor();
            let others = row.iter().filter(|entry| entry.0 != pivot);
            let quotients: Combination = others.map(|(variable, factor)| (*variable, nearest(factor))).collect();
            for (variable, quotient) in &quotients {
                let meaning = std::mem::take(&mut self.meanings[pivot]);
                self.meanings[pivot] = plus_scaled(meaning, quotient, &self.meanings[*variable]);
            }
            self.substitute(pivot, &Rational::from(-1), &quotients);
            row = plus_scaled(row, &-&least, &quotients);
        }
        row.first().map(|entry| entry.0)
    }
}
