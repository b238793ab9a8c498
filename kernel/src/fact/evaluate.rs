//! The value of a term: the meaning of every operator.

use std::sync::Arc;

use crate::syntax::Map;
use crate::{Definition, Error, Fold, Limit, Op, Rational, Relation, Result, Term, Value, Var, limits};

/// The value of a term whose variables have these values. The work is taken from `steps`.
pub fn evaluate(term: Term, values: &[(Var, Value)], steps: &mut u64) -> Result<Value> {
    Evaluator { steps, bound: Vec::new(), calls: Map::default() }.value(term, values)
}

/// Calls are remembered, so that definitions which share work are cheap. This caps the memory for it.
const REMEMBERED_CALLS: usize = 1 << 20;

type Values<'a> = &'a [(Var, Value)];

struct Evaluator<'a> {
    steps: &'a mut u64,
    /// The values of the bound variables, innermost last.
    bound: Vec<Value>,
    calls: Map<(Definition, Vec<(Var, Value)>), Value>,
}

impl Evaluator<'_> {
    fn spend(&mut self, steps: u64) -> Result<()> {
        *self.steps = self.steps.checked_sub(steps).ok_or(Limit::Evaluation)?;
        Ok(())
    }

    /// Pays for comparing or hashing a value.
    fn spend_on(&mut self, value: &Value) -> Result<()> {
        self.spend(1)?;
        match value {
            Value::List(cells) => cells.iter().try_for_each(|cell| self.spend_on(cell)),
            Value::Number(number) => self.spend(number.bits() / 64),
            Value::Bool(_) => Ok(()),
        }
    }

    /// Pays for a new list. That is charged above its time, so that the budget bounds the memory too.
    fn spend_on_cells(&mut self, count: usize) -> Result<()> {
        self.spend(4 * count as u64)
    }

    /// Pays for a number that has just been computed, or is about to be used: a small result may be costly.
    fn computed(&mut self, number: Rational) -> Result<Rational> {
        self.spend((number.bits() / 32).pow(2))?;
        number.within_limit()
    }

    fn truth(&mut self, term: Term, values: Values) -> Result<bool> {
        Ok(self.value(term, values)? == Value::Bool(true))
    }

    fn number(&mut self, term: Term, values: Values) -> Result<Rational> {
        let Value::Number(number) = self.value(term, values)? else { return Err(Error::IllSorted) };
        self.computed(number)
    }

    fn cells(&mut self, term: Term, values: Values) -> Result<Arc<[Value]>> {
        let Value::List(cells) = self.value(term, values)? else { return Err(Error::IllSorted) };
        Ok(cells)
    }

    fn value(&mut self, term: Term, values: Values) -> Result<Value> {
        self.spend(1)?;
        Ok(match (term.op(), term.args()) {
            (Op::Var(var), _) => values.iter().find(|(each, _)| each == var).ok_or(Error::NoValue)?.1.clone(),
            (&Op::Bound(index, _), _) => self.bound.iter().nth_back(index as usize).ok_or(Error::NoValue)?.clone(),
            (Op::Number(number), _) => Value::Number(number.clone()),
            (Op::Table(_, cells), _) => Value::List(Arc::clone(cells)),
            (Op::List(_), cells) => {
                self.spend_on_cells(cells.len())?;
                Value::List(cells.iter().map(|&cell| self.value(cell, values)).collect::<Result<_>>()?)
            }
            (&Op::Call(definition), args) => self.call(definition, args, values)?,
            (Op::Ite, &[test, yes, no]) => {
                let branch = if self.truth(test, values)? { yes } else { no };
                self.value(branch, values)?
            }
            (Op::Index, &[list, position]) => {
                let (cells, position) = (self.cells(list, values)?, self.number(position, values)?);
                let offset = position.to_i64().and_then(|position| usize::try_from(position).ok()?.checked_sub(1));
                offset.and_then(|offset| cells.get(offset)).cloned().unwrap_or_else(|| term.sort().default_value())
            }
            (Op::Update, &[list, position, cell]) => self.update(list, position, cell, values)?,
            (&Op::Fold(fold), &[low, high]) => self.fold(fold, low, high, term.body::<Term>(0).body, values)?,
            _ if term.sort().is_number() => Value::Number(self.arithmetic(term, values)?),
            _ => Value::Bool(self.formula(term, values)?),
        })
    }

    fn formula(&mut self, term: Term, values: Values) -> Result<bool> {
        Ok(match (term.op(), term.args()) {
            (&Op::Bool(truth), _) => truth,
            (Op::Not, &[inner]) => !self.truth(inner, values)?,
            (op @ (Op::And | Op::Or), args) => {
                let deciding = *op == Op::Or;
                for &arg in args {
                    if self.truth(arg, values)? == deciding {
                        return Ok(deciding);
                    }
                }
                !deciding
            }
            (Op::Implies, &[a, b]) => !self.truth(a, values)? || self.truth(b, values)?,
            (Op::Eq, &[a, b]) => {
                let (a, b) = (self.value(a, values)?, self.value(b, values)?);
                self.spend_on(&a)?;
                a == b
            }
            (Op::Compare(relation), &[a, b]) => {
                let order = self.number(a, values)?.cmp(&self.number(b, values)?);
                match relation {
                    Relation::Lt => order.is_lt(),
                    Relation::Le => order.is_le(),
                    Relation::Gt => order.is_gt(),
                    Relation::Ge => order.is_ge(),
                }
            }
            _ => return Err(Error::NoValue),
        })
    }

    fn arithmetic(&mut self, term: Term, values: Values) -> Result<Rational> {
        let Some((&first, others)) = term.args().split_first() else { return Err(Error::NoValue) };
        match term.op() {
            Op::Ind => return Ok(i64::from(self.truth(first, values)?).into()),
            Op::Len => return Ok((self.cells(first, values)?.len() as i64).into()),
            _ => {}
        }
        let mut a = self.number(first, values)?;
        for &other in others {
            let b = self.number(other, values)?;
            a = self.computed(binary(term.op(), &a, &b)?)?;
        }
        Ok(match term.op() {
            Op::Neg => -&a,
            Op::Abs => a.abs(),
            Op::Floor => a.floor(),
            _ => a,
        })
    }

    fn call(&mut self, definition: Definition, args: &[Term], values: Values) -> Result<Value> {
        let mut passed = Vec::with_capacity(args.len());
        for (&parameter, &arg) in definition.parameters().iter().zip(args) {
            let value = self.value(arg, values)?;
            self.spend_on(&value)?;
            passed.push((parameter, value));
        }
        let key = (definition, passed);
        if let Some(known) = self.calls.get(&key) {
            return Ok(known.clone());
        }
        let value = self.value(definition.body(), &key.1)?;
        // A table that outgrows the processor's cache makes every call many times slower.
        self.spend(self.calls.len() as u64 / 4096)?;
        if self.calls.len() == REMEMBERED_CALLS {
            self.calls.clear();
        }
        self.calls.insert(key, value.clone());
        Ok(value)
    }

    fn update(&mut self, list: Term, position: Term, cell: Term, values: Values) -> Result<Value> {
        let (old, position) = (self.cells(list, values)?, self.number(position, values)?);
        if position.sign().is_le() {
            return Ok(Value::List(old));
        }
        let position = position.to_i64().and_then(|position| usize::try_from(position).ok());
        let position = position.filter(|&position| position <= limits::WIDTH).ok_or(Limit::Width)?;
        self.spend_on_cells(old.len().max(position))?;
        let mut cells = old.to_vec();
        cells.resize(old.len().max(position), cell.sort().default_value());
        cells[position - 1] = self.value(cell, values)?;
        Ok(Value::List(cells.into()))
    }

    fn fold(&mut self, fold: Fold, low: Term, high: Term, body: Term, values: Values) -> Result<Value> {
        let (mut index, high) = (self.number(low, values)?, self.number(high, values)?);
        let mut total = if fold == Fold::Product { Rational::ONE } else { Rational::ZERO };
        while index <= high {
            self.bound.push(Value::Number(index.clone()));
            let value = self.value(body, values)?;
            self.bound.pop();
            match (fold, value) {
                (Fold::All, decisive @ Value::Bool(false)) | (Fold::Any, decisive @ Value::Bool(true)) => {
                    return Ok(decisive);
                }
                (Fold::Sum, Value::Number(number)) => total = self.computed(&total + &number)?,
                (Fold::Product, Value::Number(number)) => total = self.computed(&total * &number)?,
                _ => {}
            }
            index = self.computed(&index + &Rational::ONE)?;
        }
        Ok(match fold {
            Fold::All | Fold::Any => Value::Bool(fold == Fold::All),
            Fold::Sum | Fold::Product => Value::Number(total),
        })
    }
}

fn binary(op: &Op, a: &Rational, b: &Rational) -> Result<Rational> {
    let euclidean_quotient = || if b.sign().is_lt() { -&(a / &b.abs()).floor() } else { (a / b).floor() };
    Ok(match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Quotient => euclidean_quotient(),
        Op::Mod => a - &(b * &euclidean_quotient()),
        Op::Pow => a.pow(b)?,
        Op::Min => a.min(b).clone(),
        Op::Max => a.max(b).clone(),
        _ => return Err(Error::NoValue),
    })
}
