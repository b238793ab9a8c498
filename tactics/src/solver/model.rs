//! Values for the variables, read off the engine. If the inputs evaluate to true under them, no proof exists and
//! the search can stop. That is what makes failure quick.

use dolp_kernel::{Op, Rational, Sort, Syntax, Term, Value, Var, evaluate};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::engine::{Effort, Engine};
use crate::Result;
use crate::algebra::Ordered;
use crate::algebra::simplex::Side;
use crate::search::Search;

pub(crate) type Model = Vec<(Var, Value)>;

/// A model has no list longer than this.
const LONGEST_LIST: i64 = 256;
const EVALUATION_STEPS: u64 = 5_000;
/// Steps of the kernel's evaluator that take as long as one of the search.
pub(super) const EVALUATIONS_PER_STEP: u64 = 24;
/// How many other values are tried for the factors of products.
const PERTURBATIONS: usize = 12;

/// `None` if the term has no value that is quick to find.
pub(super) fn value_in(search: &mut Search, model: &[(Var, Value)], term: Term) -> Result<Option<Value>> {
    let mut left = EVALUATION_STEPS;
    let value = evaluate(term, model, &mut left).ok();
    search.spend((EVALUATION_STEPS - left) * (1 + model.len() as u64 / 64) / EVALUATIONS_PER_STEP)?;
    Ok(value)
}

/// The latest formula is tried first, because that is the goal.
pub(super) fn satisfies(search: &mut Search, model: &[(Var, Value)], formulas: &[Term]) -> Result<bool> {
    for &formula in formulas.iter().rev() {
        if value_in(search, model, formula)? != Some(Value::Bool(true)) {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Engine<'_> {
    pub(super) fn model(&mut self) -> Model {
        let variables = self.inputs.iter().flat_map(|input| input.variables());
        let mut model: IndexMap<Var, Value, FxBuildHasher> =
            variables.map(|var| (var, var.sort().default_value())).collect();
        let (lengths, others): (Vec<Term>, _) = self.terms.keys().partition(|term| *term.op() == Op::Len);
        for term in lengths.into_iter().chain(others) {
            let (subject, is_length) = if *term.op() == Op::Len { (term.args()[0], true) } else { (term, false) };
            let Some(((var, path), value)) = self.place(subject).zip(self.scalar(term)) else { continue };
            let Some(whole) = model.get_mut(&var) else { continue };
            match value {
                Value::Number(length) if is_length => {
                    let length = length.to_i64().unwrap_or(0).clamp(0, LONGEST_LIST) as usize;
                    let cell = subject.sort().element().unwrap_or(Sort::INT).default_value();
                    write(whole, var.sort(), &path, Value::List(vec![cell; length].into()));
                }
                value if value != term.sort().default_value() => write(whole, var.sort(), &path, value),
                _ => {}
            }
        }
        model.into_iter().collect()
    }

    /// The present value of a number or an atom.
    pub(super) fn scalar(&mut self, term: Term) -> Option<Value> {
        match term.sort() {
            Sort::BOOL => self.clauses.truth(term).map(Value::Bool),
            sort if sort.is_number() => self.value(term).map(Value::Number),
            _ => None,
        }
    }

    /// The variable that a term reads, and the offsets at which it does.
    fn place(&mut self, term: Term) -> Option<(Var, Vec<usize>)> {
        match (term.op(), term.args()) {
            (Op::Var(var), _) => Some((*var, Vec::new())),
            (Op::Index, &[list, position]) => {
                let position = self.value(position)?.to_i64().filter(|at| (1..=LONGEST_LIST).contains(at))?;
                let (var, mut path) = self.place(list)?;
                path.push(position as usize - 1);
                Some((var, path))
            }
            _ => None,
        }
    }

    /// The engine's values if they satisfy the inputs. With `look_around`, some values near them are tried too.
    pub(super) fn confirmed_model(&mut self, look_around: bool) -> Result<Option<Model>> {
        if self.effort == Effort::Lemma {
            return Ok(None);
        }
        let model = self.model();
        self.spend(1 + model.len() as u64 / 2)?;
        let well_sorted = |model: &Model| model.iter().all(|(var, value)| var.sort().contains(value));
        if well_sorted(&model) && satisfies(self.search, &model, &self.inputs)? {
            return Ok(Some(model));
        }
        let mut seed = self.terms.len() as u64;
        let tries = if look_around && self.failed_products < 2 && self.has_products() { PERTURBATIONS } else { 0 };
        for _ in 0..tries {
            let mut moved = model.clone();
            for (var, value) in &mut moved {
                seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                if let (Value::Number(number), 1..) = (value, seed >> 62) {
                    *number = self.within_bounds(*var, (seed >> 40) as i64 % 9);
                }
            }
            if well_sorted(&moved) && satisfies(self.search, &moved, &self.inputs)? {
                return Ok(Some(moved));
            }
        }
        Ok(None)
    }

    /// One of nine values that the variable's own bounds allow.
    fn within_bounds(&self, var: Var, choice: i64) -> Rational {
        let [lower, upper] = [Side::Lower, Side::Upper].map(|side| self.linear.bound(&vec![Ordered(var.into())], side));
        let step = Rational::new(choice, if var.sort() == Sort::INT { 1 } else { 4 });
        let value = match (lower, upper) {
            (Some(lower), Some(upper)) => lower + &(&(upper - lower) * &Rational::new(choice, 8)),
            (Some(lower), None) => lower + &step,
            (None, Some(upper)) => upper - &step,
            (None, None) => &step - &Rational::from(if var.sort() == Sort::INT { 3 } else { 1 }),
        };
        if var.sort() == Sort::INT { value.floor() } else { value }
    }
}

fn write(whole: &mut Value, sort: Sort, path: &[usize], value: Value) {
    match (path.split_first(), &*whole, sort.element()) {
        (Some((&offset, rest)), Value::List(old), Some(cell)) => {
            let mut cells = old.to_vec();
            cells.resize(cells.len().max(offset + 1), cell.default_value());
            write(&mut cells[offset], cell, rest, value);
            *whole = Value::List(cells.into());
        }
        _ => *whole = value,
    }
}
