//! A finite set of states as a hash table that the kernel can evaluate. Finding the row of a state takes a few
//! steps, and needs no proof: to be a member is to equal the row that was found.

use dolp_kernel::build::{
    Operand, add, all_of, and, between, eq, floor, ge, implies, ind, index, len, modulo, mul, sum_of,
};
use dolp_kernel::{Binder, Fact, Fold, Rational, Sort, Syntax, Term, Value, Var, evaluate, limits};

use super::function::{define, evaluated, instance, partial, unfold};
use super::glue::{Glue, rewrite, scratch};
use super::unset::unmask;
use crate::Result;
use crate::derive::{assume, resolve};
use crate::search::Search;
use crate::solver::derive::discharge;

pub(super) struct Table {
    /// For each row, the place of its state among those that were given.
    order: Vec<usize>,
    /// The values of each variable, row by row.
    columns: Vec<(Var, Term)>,
    /// The variables that the table sees through a mask.
    masks: Vec<(Var, Term)>,
    row: Term,
    /// The formula for "the state is in the table".
    pub(super) member: Term,
}

impl Table {
    /// The states are distinct, and give the values of the variables in order.
    pub(super) fn new(search: &mut Search, variables: &[Var], states: &[&[Value]]) -> Result<Self> {
        search.spend((states.len() * (1 + variables.len())) as u64)?;
        let mut hasher = Hasher::new(states.len());
        let bucket = hasher.bucket(variables, states)?;
        let mut placed = Vec::with_capacity(states.len());
        for (place, state) in states.iter().enumerate() {
            let state: Vec<_> = variables.iter().copied().zip(state.iter().cloned()).collect();
            placed.push((evaluate(bucket, &state, &mut { limits::EVALUATION_STEPS })?, place));
        }
        placed.sort_unstable();
        let rows_up_to = |bucket: i64| placed.partition_point(|(own, _)| *own <= Value::Number(bucket.into())) as i64;
        let ends: Vec<_> = (0..=hasher.buckets).map(rows_up_to).collect();
        let first = numbers(ends.iter().map(|&end| (end + 1).into()))?;
        let last = numbers(ends[1..].iter().map(|&end| end.into()))?;

        let order: Vec<_> = placed.iter().map(|&(_, place)| place).collect();
        let mut columns = Vec::with_capacity(variables.len());
        for (position, &var) in variables.iter().enumerate() {
            let cells = order.iter().map(|&place| states[place][position].clone());
            columns.push((var, Term::constant(Value::List(cells.collect()), var.sort().list()?)?));
        }
        let matches = |row: Term| all_of(columns.iter().map(|&(var, column)| eq(var, index(column, row))));
        let candidate = scratch("row", Sort::INT);
        let found = Binder::new(candidate, mul(candidate, ind(matches(candidate.into())))?)?;
        let row = define("row", found.fold(Fold::Sum, index(first, bucket)?, index(last, bucket)?))?;
        let member = define("reachable", and(between(1, row, order.len() as i64), matches(row)))?;
        Ok(Self { order, columns, masks: Vec::new(), row, member })
    }

    pub(super) fn through(self, masks: Vec<(Var, Term)>) -> Result<Self> {
        Ok(Self { row: self.row.substitute(&masks)?, member: self.member.substitute(&masks)?, masks, ..self })
    }

    /// The function with these values at the states as they were given, and undefined elsewhere.
    pub(super) fn function(&self, name: &str, value: impl Fn(usize) -> Rational) -> Result<Term> {
        partial(name, self.member, index(numbers(self.order.iter().map(|&place| value(place)))?, self.row))
    }

    /// `function >= 0 ==> member`, for a function of this table.
    pub(super) fn domain(&self, search: &mut Search, function: Term) -> Result<Fact> {
        let (meaning, body) = unfold(function)?;
        Glue::default().with(meaning).hiding(&[body.args()[1]]).prove(search, implies(ge(function, 0), self.member)?)
    }

    /// `member ==> formula`, by evaluating the formula at every row. That is charged this many steps.
    pub(super) fn everywhere(&self, search: &mut Search, formula: Term, steps: usize) -> Result<Fact> {
        let check = define("check", formula)?;
        let subject = |var: Var| Term::from(var).substitute(&self.masks);
        let row = scratch("row", Sort::INT);
        let cells = self.columns.iter().map(|&(var, column)| Ok((var, index(column, row)?)));
        let at_row = unmask(check, &self.masks)?.substitute(&cells.collect::<Result<Vec<_>>>()?)?;
        let all = Binder::new(row, at_row)?.fold(Fold::All, 1.into(), (self.order.len() as i64).into())?;
        let all = evaluated(search, all, steps)?;

        let (meaning, body) = unfold(self.member)?;
        let is_row = resolve(vec![meaning, assume(self.member)?], body)?;
        let equation = |&(var, column)| resolve(vec![is_row.clone()], eq(subject(var), index(column, self.row))?);
        let equations = self.columns.iter().map(equation).collect::<Result<Vec<_>>>()?;
        let here = rewrite(instance(all, self.row, is_row)?, &equations, check)?;
        Ok(discharge(self.member, resolve(vec![here, unfold(check)?.0], formula)?)?)
    }
}

fn numbers(values: impl Iterator<Item = Rational>) -> Result<Term> {
    let cells: std::sync::Arc<[Value]> = values.map(Value::Number).collect();
    let sort = if cells.iter().all(|cell| Sort::INT.contains(cell)) { Sort::INT } else { Sort::RAT };
    Ok(Term::constant(Value::List(cells), sort.list()?)?)
}

/// Writes a linear hash function, modulo a prime, with a fixed sequence of scrambled multipliers.
struct Hasher {
    buckets: i64,
    seed: u64,
}

impl Hasher {
    fn new(rows: usize) -> Self {
        let is_prime = |n: i64| (2..=n.isqrt()).all(|divisor| n % divisor != 0);
        let mut buckets = (rows as i64).max(2);
        while !is_prime(buckets) {
            buckets += 1;
        }
        Self { buckets, seed: 0 }
    }

    fn multiplier(&mut self) -> i64 {
        self.seed = self.seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
        1 + (self.seed % (self.buckets as u64 - 1)) as i64
    }

    /// The bucket of the state, counted from 1.
    fn bucket(&mut self, variables: &[Var], states: &[&[Value]]) -> Result<Term> {
        let mut parts = Vec::with_capacity(variables.len());
        for (position, &var) in variables.iter().enumerate() {
            let values: Vec<_> = states.iter().map(|state| &state[position]).collect();
            parts.push(mul(self.multiplier(), self.hash(var.into(), &values)?)?);
        }
        Ok(add(modulo(sum_of(parts), self.buckets), 1)?)
    }

    /// An integer that tends to tell apart these values of the term.
    fn hash(&mut self, term: Term, values: &[&Value]) -> Result<Term> {
        Ok(match term.sort() {
            Sort::BOOL => ind(term)?,
            Sort::INT => term,
            Sort::RAT => {
                let denominators = values.iter().filter_map(|value| match value {
                    Value::Number(number) => Some(Rational::new(number.fraction().1, 1)),
                    _ => None,
                });
                // Two fractions differ by at least the inverse of the product of their denominators.
                let greatest = denominators.max().unwrap_or(Rational::ONE);
                floor(mul(term, (&(&greatest * &greatest) + &Rational::ONE).term()))?
            }
            _ => {
                let lists = values.iter().filter_map(|value| match value {
                    Value::List(cells) => Some(cells),
                    _ => None,
                });
                let longest = lists.clone().map(|cells| cells.len()).max().unwrap_or(0);
                let cells: Vec<_> = lists.flat_map(|cells| cells.iter()).collect();
                let place = scratch(&format!("place in {}", term.sort()), Sort::INT);
                let multipliers = numbers((0..longest).map(|_| self.multiplier().into()))?;
                let each = mul(index(multipliers, place), self.hash(index(term, place)?, &cells)?)?;
                add(len(term), Binder::new(place, each)?.fold(Fold::Sum, 1.into(), len(term)?))?
            }
        })
    }
}
