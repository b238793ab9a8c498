//! The value of a term. This repeats the kernel's evaluator on purpose, so that each can be tested on the other.

mod operators;
mod quantifiers;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dolp_kernel::{Binder, Definition, Fold, Op, Rational, Role, Sort, Syntax, Term, Value, Var};
use indexmap::IndexSet;
pub(crate) use quantifiers::{Interval, Turns, if_known, unfolded};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::size;
use super::{Budget, Result, Stop};

/// The place of a variable's value in an [`Evaluator`].
pub(crate) type Slot = usize;

/// A term whose variables have been given slots.
pub(crate) type Code = Arc<Compiled>;

pub(crate) struct Compiled {
    pub(crate) term: Term,
    args: Box<[Code]>,
    /// The body of a binder or of a definition.
    body: Option<Code>,
    /// The variable itself, or those that the body binds.
    slots: Box<[Slot]>,
    has_call: bool,
}

/// Calls that make further calls are remembered, since they can take exponential time. This caps the memory.
const REMEMBERED_CALLS: usize = 1 << 18;

/// Evaluates terms in a state that can be changed between calls.
#[derive(Default)]
pub struct Evaluator {
    variables: IndexSet<Var, FxBuildHasher>,
    frame: Vec<Option<Value>>,
    compiled: FxHashMap<Term, Code>,
    calls: FxHashMap<(Definition, Vec<Value>), Value>,
    /// How deep an analysis of a formula has gone.
    depth: usize,
}

/// A variable for a binder inside `scope` that hides nothing there.
pub(crate) fn unused_variable(sort: Sort, scope: impl Syntax) -> Var {
    let mut serial = 0;
    loop {
        let var = Var::new("#bound", serial, sort, Role::Logical);
        if !scope.mentions(var) {
            return var;
        }
        serial += 1;
    }
}

/// The variable and the body of a binder inside `scope`.
pub(crate) fn open<T: Syntax>(binder: Binder<T>, scope: impl Syntax) -> Result<(Var, T)> {
    let var = unused_variable(binder.sort(), scope);
    Ok((var, binder.at(var)?))
}

impl Evaluator {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn set(&mut self, var: Var, value: Value) {
        self.replace(var, Some(value));
    }

    pub fn load(&mut self, state: &[(Var, Value)]) {
        for (var, value) in state {
            self.set(*var, value.clone());
        }
    }

    pub fn value(&mut self, term: Term, budget: &mut Budget) -> Result<Value> {
        let code = self.compile(term)?;
        self.run(&code, budget)
    }

    pub fn truth(&mut self, formula: Term, budget: &mut Budget) -> Result<bool> {
        let code = self.compile(formula)?;
        self.run_truth(&code, budget)
    }

    pub fn number(&mut self, term: Term, budget: &mut Budget) -> Result<Rational> {
        let code = self.compile(term)?;
        self.run_number(&code, budget)
    }

    /// An evaluator with no values that can run this one's code.
    pub(crate) fn fork(&self) -> Self {
        Self { variables: self.variables.clone(), frame: vec![None; self.frame.len()], ..Self::default() }
    }

    pub(crate) fn slot(&mut self, var: Var) -> Slot {
        let (slot, _) = self.variables.insert_full(var);
        self.frame.resize(self.variables.len(), None);
        slot
    }

    pub(crate) fn slots(&self) -> usize {
        self.frame.len()
    }

    pub(crate) fn variable(&self, slot: Slot) -> Var {
        self.variables[slot]
    }

    pub(crate) fn read(&self, slot: Slot) -> Result<&Value> {
        self.frame[slot].as_ref().ok_or_else(|| Stop::NoValue(self.variables[slot]))
    }

    pub(crate) fn write(&mut self, slot: Slot, value: Value) {
        self.frame[slot] = Some(value);
    }

    /// Gives the variable a value or none, and returns what it had.
    pub(crate) fn replace(&mut self, var: Var, value: Option<Value>) -> Option<Value> {
        let slot = self.slot(var);
        std::mem::replace(&mut self.frame[slot], value)
    }

    /// Does `work`, which may change the variable, and then gives it back its value.
    pub(crate) fn keeping<T>(&mut self, var: Var, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.replace(var, None);
        let result = work(self);
        self.replace(var, outer);
        result
    }

    pub(crate) fn compile(&mut self, term: Term) -> Result<Code> {
        if let Some(code) = self.compiled.get(&term) {
            return Ok(Arc::clone(code));
        }
        let args: Box<[Code]> = term.args().iter().map(|&arg| self.compile(arg)).collect::<Result<_>>()?;
        let (variables, body) = match (term.op(), term.binder()) {
            (&Op::Var(var), _) => (vec![var], None),
            (Op::Call(definition), _) => (definition.parameters().to_vec(), Some(definition.body())),
            (_, Some(binder)) => open(binder, term).map(|(var, body)| (vec![var], Some(body)))?,
            _ => (Vec::new(), None),
        };
        let body = body.map(|body| self.compile(body)).transpose()?;
        let slots = variables.into_iter().map(|var| self.slot(var)).collect();
        let has_call = matches!(term.op(), Op::Call(_)) || args.iter().chain(&body).any(|part| part.has_call);
        let code = Arc::new(Compiled { term, args, body, slots, has_call });
        self.compiled.insert(term, Arc::clone(&code));
        Ok(code)
    }

    pub(crate) fn run_truth(&mut self, code: &Compiled, budget: &mut Budget) -> Result<bool> {
        Ok(matches!(self.run(code, budget)?, Value::Bool(true)))
    }

    pub(crate) fn run_number(&mut self, code: &Compiled, budget: &mut Budget) -> Result<Rational> {
        match self.run(code, budget)? {
            Value::Number(number) => Ok(number),
            _ => Err(dolp_kernel::Error::IllSorted.into()),
        }
    }

    pub(crate) fn run(&mut self, code: &Compiled, budget: &mut Budget) -> Result<Value> {
        budget.tick(1)?;
        match (code.term.op(), &*code.args, &code.body) {
            (Op::Var(_), ..) => self.read(code.slots[0]).cloned(),
            (&Op::Bool(truth), ..) => Ok(Value::Bool(truth)),
            (Op::Number(number), ..) => Ok(Value::Number(number.clone())),
            (Op::Ite, [test, yes, no], _) => {
                let branch = if self.run_truth(test, budget)? { yes } else { no };
                self.run(branch, budget)
            }
            (Op::And, args, _) => self.any_is(false, args, budget).map(|found| Value::Bool(!found)),
            (Op::Or, args, _) => self.any_is(true, args, budget).map(Value::Bool),
            (Op::Implies, [a, b], _) => Ok(Value::Bool(!self.run_truth(a, budget)? || self.run_truth(b, budget)?)),
            (_, _, Some(body)) => self.run_body(code, body, budget),
            _ => self.run_strict(code, budget),
        }
    }

    fn any_is(&mut self, wanted: bool, formulas: &[Code], budget: &mut Budget) -> Result<bool> {
        for formula in formulas {
            if self.run_truth(formula, budget)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// An operator that needs the values of all its arguments.
    fn run_strict(&mut self, code: &Compiled, budget: &mut Budget) -> Result<Value> {
        match (code.term.op(), &*code.args) {
            (Op::Table(_, cells), _) => Ok(Value::List(Arc::clone(cells))),
            (Op::List(_), cells) => {
                Ok(Value::List(cells.iter().map(|cell| self.run(cell, budget)).collect::<Result<_>>()?))
            }
            (Op::Update, [list, position, cell]) => {
                let (list, position) = (self.run(list, budget)?, self.run_number(position, budget)?);
                operators::update(list, &position, self.run(cell, budget)?, cell.term.sort(), budget)
            }
            (op, [only]) => operators::unary(op, self.run(only, budget)?),
            (_, [first, others @ ..]) => {
                let first = self.run(first, budget)?;
                others.iter().try_fold(first, |a, b| operators::binary(code.term, a, self.run(b, budget)?, budget))
            }
            _ => Err(dolp_kernel::Error::IllSorted.into()),
        }
    }

    fn run_body(&mut self, code: &Compiled, body: &Compiled, budget: &mut Budget) -> Result<Value> {
        let args = code.args.iter().map(|arg| self.run(arg, budget)).collect::<Result<Vec<_>>>()?;
        let outer: Vec<_> = code.slots.iter().map(|&slot| self.frame[slot].take()).collect();
        let result = match (code.term.op(), &args[..]) {
            (&Op::Call(definition), _) => self.call(definition, &code.slots, args, body, budget),
            (&Op::Fold(fold), [Value::Number(low), Value::Number(high)]) => {
                self.fold(fold, code.slots[0], (low, high), body, budget)
            }
            (op, _) => {
                let existential = matches!(op, Op::Exists(_));
                let found = self.some_value_gives(existential, self.variable(code.slots[0]), body.term, budget);
                found.map(|found| Value::Bool(found == existential))
            }
        };
        for (&slot, value) in code.slots.iter().zip(outer) {
            self.frame[slot] = value;
        }
        result
    }

    fn call(
        &mut self,
        definition: Definition,
        slots: &[Slot],
        args: Vec<Value>,
        body: &Compiled,
        budget: &mut Budget,
    ) -> Result<Value> {
        for (&slot, value) in slots.iter().zip(&args) {
            self.write(slot, value.clone());
        }
        budget.tick(4)?;
        if !body.has_call {
            return self.run(body, budget);
        }
        budget.tick(32 + args.iter().map(size).sum::<usize>())?;
        let key = (definition, args);
        if let Some(value) = self.calls.get(&key) {
            return Ok(value.clone());
        }
        let value = self.run(body, budget)?;
        // A table that outgrows the processor's cache makes every call many times slower.
        budget.tick(self.calls.len() / 2048)?;
        if self.calls.len() >= REMEMBERED_CALLS {
            self.calls.clear();
        }
        self.calls.insert(key, value.clone());
        Ok(value)
    }

    fn fold(
        &mut self,
        fold: Fold,
        slot: Slot,
        (low, high): (&Rational, &Rational),
        body: &Compiled,
        budget: &mut Budget,
    ) -> Result<Value> {
        let mut total = Rational::from(i64::from(fold == Fold::Product));
        for index in integers(low, high) {
            budget.pay_for(&index)?;
            self.write(slot, Value::Number(index));
            match self.run(body, budget)? {
                Value::Bool(truth) if truth == (fold == Fold::Any) => return Ok(Value::Bool(truth)),
                Value::Number(term) => {
                    total =
                        operators::checked(if fold == Fold::Sum { &total + &term } else { &total * &term }, budget)?;
                }
                _ => {}
            }
        }
        Ok(if matches!(fold, Fold::All | Fold::Any) { Value::Bool(fold == Fold::All) } else { Value::Number(total) })
    }
}

/// The integers from `low` to `high`, both included.
pub(crate) fn integers(low: &Rational, high: &Rational) -> impl Iterator<Item = Rational> + use<> {
    let high = high.clone();
    std::iter::successors(Some(low.clone()), |index| Some(index + &Rational::ONE)).take_while(move |each| *each <= high)
}

/// How many integers lie in the range, if a choice may have that many.
pub(crate) fn range_size(low: &Rational, high: &Rational) -> Result<i64> {
    let count = (&(high - low) + &Rational::ONE).max(Rational::ZERO);
    count.to_i64().filter(|&count| count <= super::budget::RANGE).ok_or(Stop::Range)
}
