//! Sparse Gaussian elimination of `x = c + A x`, cheapest unknown first, kept so that it can be replayed on any `c`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Entry;
use crate::semantics::game::Rows;
use crate::semantics::{Budget, Result};

pub(super) trait Field: Clone {
    const ZERO: Self;
    const ONE: Self;

    fn add_product(&mut self, a: &Self, b: &Self, budget: &mut Budget) -> Result<()>;

    /// `1 / (1 - self)`.
    fn geometric_sum(&self) -> Option<Self>;

    fn times(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        let mut product = Self::ZERO;
        product.add_product(self, other, budget)?;
        Ok(product)
    }
}

pub(super) struct Elimination<F> {
    /// The rows that are left. That of an eliminated unknown is `None`.
    rows: Vec<Option<FxHashMap<usize, F>>>,
    /// The rows that have, or had, each unknown.
    users: Vec<Vec<usize>>,
    uses: Vec<usize>,
    /// The eliminated unknowns in order, each with the factor that its own loop puts on its row, if it had one.
    pivots: Vec<(usize, Option<F>)>,
    /// For each pivot, its row and its column at that time.
    pivot_rows: Rows<Entry<F>>,
    pivot_columns: Rows<Entry<F>>,
}

impl<F: Field> Elimination<F> {
    /// Eliminates every unknown that adds at most `most_fill` entries, and whose pivot is not 0.
    pub(super) fn new(given: Vec<Vec<Entry<F>>>, most_fill: usize, budget: &mut Budget) -> Result<Self> {
        let size = given.len();
        let mut this = Self {
            rows: vec![Some(FxHashMap::default()); size],
            users: vec![Vec::new(); size],
            uses: vec![0; size],
            pivots: Vec::new(),
            pivot_rows: Rows::default(),
            pivot_columns: Rows::default(),
        };
        for (unknown, row) in given.iter().enumerate() {
            this.add_multiple(unknown, &F::ONE, row, budget)?;
        }
        let mut queue: BinaryHeap<_> = (0..size).filter_map(|unknown| this.priority(unknown, most_fill)).collect();
        while let Some(entry @ Reverse((_, unknown))) = queue.pop() {
            budget.tick(4)?;
            if this.priority(unknown, most_fill) == Some(entry) && this.eliminate(unknown, budget)? {
                let last = this.pivots.len() - 1;
                let touched = this.pivot_rows.row(last).iter().chain(this.pivot_columns.row(last));
                queue.extend(touched.filter_map(|entry| this.priority(entry.0, most_fill)));
            }
        }
        Ok(this)
    }

    fn priority(&self, unknown: usize, most_fill: usize) -> Option<Reverse<(usize, usize)>> {
        let (length, uses) = (self.rows[unknown].as_ref()?.len(), self.uses[unknown]);
        (length.saturating_sub(1) * uses.saturating_sub(1) <= most_fill).then_some(Reverse((length * uses, unknown)))
    }

    fn add_multiple(&mut self, user: usize, factor: &F, entries: &[Entry<F>], budget: &mut Budget) -> Result<()> {
        let Some(row) = &mut self.rows[user] else { return Ok(()) };
        budget.tick(2 + entries.len() / 2)?;
        for (unknown, coefficient) in entries {
            let entry = row.entry(*unknown).or_insert_with(|| {
                self.users[*unknown].push(user);
                self.uses[*unknown] += 1;
                F::ZERO
            });
            entry.add_product(factor, coefficient, budget)?;
        }
        Ok(())
    }

    fn eliminate(&mut self, pivot: usize, budget: &mut Budget) -> Result<bool> {
        let scale = match self.rows[pivot].as_ref().and_then(|row| row.get(&pivot)).map(F::geometric_sum) {
            Some(None) => return Ok(false),
            scale => scale.flatten(),
        };
        let mut row: Vec<_> = self.rows[pivot].take().into_iter().flatten().filter(|entry| entry.0 != pivot).collect();
        row.sort_unstable_by_key(|entry| entry.0);
        for (unknown, coefficient) in &mut row {
            self.uses[*unknown] -= 1;
            if let Some(scale) = &scale {
                *coefficient = coefficient.times(scale, budget)?;
            }
        }
        let users = std::mem::take(&mut self.users[pivot]).into_iter();
        let column: Vec<_> = users.filter_map(|user| Some((user, self.rows[user].as_mut()?.remove(&pivot)?))).collect();
        for (user, factor) in &column {
            self.add_multiple(*user, factor, &row, budget)?;
        }
        self.pivots.push((pivot, scale));
        self.pivot_rows.push(row);
        self.pivot_columns.push(column);
        Ok(true)
    }

    pub(super) fn is_complete(&self) -> bool {
        self.pivots.len() == self.rows.len()
    }

    /// The products that one replay takes.
    pub(super) fn entries(&self) -> usize {
        self.pivot_rows.total() + self.pivot_columns.total()
    }

    /// The unknowns that are left, and their system, in which they are numbered afresh.
    pub(super) fn remainder(&self) -> (Vec<usize>, Vec<Vec<Entry<F>>>) {
        let unknowns: Vec<_> = (0..self.rows.len()).filter(|&unknown| self.rows[unknown].is_some()).collect();
        let renumbered = |row: &FxHashMap<usize, F>| {
            let number = |unknown: usize| unknowns.partition_point(|&other| other < unknown);
            let mut row: Vec<_> = row.iter().map(|(&unknown, factor)| (number(unknown), factor.clone())).collect();
            row.sort_unstable_by_key(|entry| entry.0);
            row
        };
        let rows = self.rows.iter().flatten().map(renumbered).collect();
        (unknowns, rows)
    }

    /// Does to the constants what was done to the rows.
    pub(super) fn forward(&self, values: &mut [F], budget: &mut Budget) -> Result<()> {
        for ((pivot, scale), column) in self.pivots.iter().zip(self.pivot_columns.iter()) {
            if let Some(scale) = scale {
                values[*pivot] = values[*pivot].times(scale, budget)?;
            }
            let constant = values[*pivot].clone();
            column.iter().try_for_each(|(user, factor)| values[*user].add_product(factor, &constant, budget))?;
        }
        Ok(())
    }

    /// Works out the eliminated unknowns from the values of those that were left.
    pub(super) fn backward(&self, values: &mut [F], budget: &mut Budget) -> Result<()> {
        for (number, (pivot, _)) in self.pivots.iter().enumerate().rev() {
            let mut value = values[*pivot].clone();
            for (unknown, factor) in self.pivot_rows.row(number) {
                value.add_product(factor, &values[*unknown], budget)?;
            }
            values[*pivot] = value;
        }
        Ok(())
    }
}
