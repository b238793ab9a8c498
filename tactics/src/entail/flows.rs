//! Finds masses that meet linear equations and are not negative.
//!
//! With symbolic weights, a linear program at one sample of the variables says which masses are 0, and
//! elimination then gives the others as terms. The kernel checks them for all values.

use std::collections::{BTreeMap, BTreeSet};

use dolp_kernel::build::{Operand, div, sub, sum_of, times};
use dolp_kernel::{Rational, Syntax, Term, Value, Var, evaluate};

use crate::algebra::{Constraint, feasible};
use crate::search::Search;
use crate::{Result, solver};

/// `Σ coefficient * unknown = constant`.
pub(super) struct Equation {
    pub(super) terms: Vec<(usize, Term)>,
    pub(super) constant: Term,
}

/// A term, and its value at the sample.
#[derive(Clone)]
struct Amount(Term, Rational);

impl Amount {
    /// `self - a * b`.
    fn less(&self, a: &Self, b: &Self) -> Result<Self> {
        let (product, value) = (times(a.0, b.0)?, &self.1 - &(&a.1 * &b.1));
        let term = match (self.0.as_number(), product.as_number(), a.0.as_number()) {
            (Some(_), Some(_), _) => value.clone().term()?,
            _ if product == self.0 => 0.into(),
            (_, _, Some(scale)) if scale.sign().is_lt() => sum_of([self.0, times((-scale).term()?, b.0)?])?,
            (_, Some(product), _) if product.is_zero() => self.0,
            _ => sub(self.0, product)?,
        };
        Ok(Self(term, value))
    }

    fn over(&self, divisor: &Self) -> Result<Self> {
        let term = match divisor.0.as_number() {
            Some(number) => times((&Rational::ONE / number).term()?, self.0)?,
            None => div(self.0, divisor.0)?,
        };
        Ok(Self(term, &self.1 / &divisor.1))
    }
}

#[derive(Clone)]
struct Row {
    terms: BTreeMap<usize, Amount>,
    constant: Amount,
}

/// A mass for each unknown, or `None` if there is no solution at the sample.
pub(super) fn solve(search: &mut Search, unknowns: usize, equations: &[Equation]) -> Result<Option<Vec<Term>>> {
    let Some(rows) = at_sample(search, equations)? else { return Ok(None) };
    if unknowns <= rows.len()
        && let Some(only) = eliminate(search, unknowns, rows.clone())?
        && only.iter().all(Option::is_some)
    {
        return Ok(only.into_iter().map(|mass| mass.filter(|mass| mass.1.sign().is_ge()).map(|mass| mass.0)).collect());
    }
    search.spend((unknowns * rows.len()) as u64)?;
    let constraint = |row: &Row| {
        Constraint::equal(
            row.terms.iter().map(|(&unknown, each)| (unknown, each.1.clone())).collect(),
            row.constant.1.clone(),
        )
    };
    let Ok(basic) = feasible(unknowns, &rows.iter().map(constraint).collect::<Vec<_>>()) else { return Ok(None) };
    let mut rows = rows;
    rows.iter_mut().for_each(|row| row.terms.retain(|&unknown, _| !basic[unknown].is_zero()));
    let masses = eliminate(search, unknowns, rows)?;
    Ok(masses.map(|masses| masses.into_iter().map(|mass| mass.map_or(0.into(), |mass| mass.0)).collect()))
}

fn at_sample(search: &mut Search, equations: &[Equation]) -> Result<Option<Vec<Row>>> {
    #[derive(PartialEq, Eq, Hash)]
    struct Sampling;
    let all_terms = || equations.iter().flat_map(|each| each.terms.iter().map(|term| term.1).chain([each.constant]));
    let mut sample: Vec<(Var, Value)> = Vec::new();
    if !all_terms().all(Term::is_closed) {
        let found = search.remembered(Sampling, |search| {
            let facts = search.facts().to_vec();
            Ok(solver::sample(search, &facts))
        })?;
        sample = found.unwrap_or_default();
        for var in all_terms().flat_map(Term::variables) {
            if sample.iter().all(|(known, _)| *known != var) {
                let generic = Value::Number(Rational::new(1, 2 * sample.len() + 3));
                sample.push((var, if var.sort().contains(&generic) { generic } else { var.sort().default_value() }));
            }
        }
    }
    let amount = |term: Term| match evaluate(term, &sample, &mut 1_000_000) {
        Ok(Value::Number(value)) => Some(Amount(term, value)),
        _ => None,
    };
    let row = |equation: &Equation| {
        let terms = equation.terms.iter().map(|&(unknown, coefficient)| Some((unknown, amount(coefficient)?)));
        let mut terms: BTreeMap<_, _> = terms.collect::<Option<_>>()?;
        terms.retain(|_, coefficient| !coefficient.1.is_zero());
        Some(Row { terms, constant: amount(equation.constant)? })
    };
    Ok(equations.iter().map(row).collect())
}

/// Gaussian elimination, shortest row first. An unknown that no row fixes is `None`, and counts as 0.
fn eliminate(search: &mut Search, unknowns: usize, mut rows: Vec<Row>) -> Result<Option<Vec<Option<Amount>>>> {
    let mut occurrences = vec![BTreeSet::new(); unknowns];
    for (position, row) in rows.iter().enumerate() {
        row.terms.keys().for_each(|&unknown| occurrences[unknown].extend([position]));
    }
    let mut waiting: BTreeSet<_> = rows.iter().enumerate().map(|(position, row)| (row.terms.len(), position)).collect();
    let (mut pivots, zero) = (Vec::new(), Amount(0.into(), Rational::ZERO));
    while let Some((_, position)) = waiting.pop_first() {
        let row = rows[position].clone();
        // Dividing by a constant needs no proof that it is not 0.
        let Some((&pivot, leading)) = row.terms.iter().min_by_key(|(_, each)| !each.0.is_closed()) else {
            if row.constant.1.is_zero() {
                continue;
            }
            return Ok(None);
        };
        for other in std::mem::take(&mut occurrences[pivot]) {
            if !waiting.remove(&(rows[other].terms.len(), other)) {
                continue;
            }
            search.spend(2 * row.terms.len() as u64)?;
            if let Some(factor) = rows[other].terms.remove(&pivot) {
                let factor = factor.over(leading)?;
                rows[other].constant = rows[other].constant.less(&factor, &row.constant)?;
                for (&unknown, coefficient) in row.terms.iter().filter(|each| *each.0 != pivot) {
                    let left = rows[other].terms.remove(&unknown).unwrap_or(zero.clone()).less(&factor, coefficient)?;
                    if !left.1.is_zero() {
                        rows[other].terms.insert(unknown, left);
                        occurrences[unknown].insert(other);
                    }
                }
            }
            waiting.insert((rows[other].terms.len(), other));
        }
        pivots.push((pivot, row));
    }
    let mut masses: Vec<Option<Amount>> = vec![None; unknowns];
    for (pivot, row) in pivots.into_iter().rev() {
        let mut rest = row.constant.clone();
        for (&unknown, coefficient) in &row.terms {
            if let Some(mass) = &masses[unknown] {
                rest = rest.less(coefficient, mass)?;
            }
        }
        masses[pivot] = Some(rest.over(&row.terms[&pivot])?);
    }
    Ok(Some(masses))
}
