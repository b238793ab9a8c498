//! The operators on values. Each is total, short of a limit.

use dolp_kernel::{Error, Op, Rational, Relation, Sort, Term, Value, limits};

use crate::semantics::budget::size;
use crate::semantics::{Budget, Result, Stop};

pub(super) fn checked(number: Rational, budget: &mut Budget) -> Result<Rational> {
    budget.pay_for(&number)?;
    if number.bits() > limits::NUMBER_BITS { Err(Stop::Number) } else { Ok(number) }
}

pub(super) fn unary(op: &Op, value: Value) -> Result<Value> {
    Ok(match (op, value) {
        (Op::Not, Value::Bool(truth)) => Value::Bool(!truth),
        (Op::Ind, Value::Bool(truth)) => Value::Number(i64::from(truth).into()),
        (Op::Len, Value::List(cells)) => Value::Number((cells.len() as i64).into()),
        (Op::Neg, Value::Number(number)) => Value::Number(-&number),
        (Op::Abs, Value::Number(number)) => Value::Number(number.abs()),
        (Op::Floor, Value::Number(number)) => Value::Number(number.floor()),
        _ => return Err(Error::IllSorted.into()),
    })
}

/// The operator of `term` on two values.
pub(super) fn binary(term: Term, a: Value, b: Value, budget: &mut Budget) -> Result<Value> {
    Ok(match (term.op(), a, b) {
        (Op::Eq, a, b) => {
            budget.tick(size(&a))?;
            Value::Bool(a == b)
        }
        (Op::Index, Value::List(cells), Value::Number(position)) => {
            let cell = position.to_i64().filter(|&position| position >= 1).and_then(|at| cells.get(at as usize - 1));
            cell.cloned().unwrap_or_else(|| term.sort().default_value())
        }
        (Op::Compare(relation), Value::Number(a), Value::Number(b)) => Value::Bool(match relation {
            Relation::Lt => a < b,
            Relation::Le => a <= b,
            Relation::Gt => a > b,
            Relation::Ge => a >= b,
        }),
        (op, Value::Number(a), Value::Number(b)) => Value::Number(checked(arithmetic(op, a, b)?, budget)?),
        _ => return Err(Error::IllSorted.into()),
    })
}

fn arithmetic(op: &Op, a: Rational, b: Rational) -> Result<Rational> {
    // Where `b` is 0 the quotient counts as 0, which leaves all of `a`.
    let remainder = || &a - &(&b.abs() * &(&a / &b.abs()).floor());
    Ok(match op {
        Op::Add => &a + &b,
        Op::Sub => &a - &b,
        Op::Mul => &a * &b,
        Op::Div => &a / &b,
        Op::Mod => remainder(),
        Op::Quotient => &(&a - &remainder()) / &b,
        Op::Pow => a.pow(&b).map_err(|_| Stop::Number)?,
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        _ => return Err(Error::IllSorted.into()),
    })
}

pub(super) fn update(list: Value, position: &Rational, cell: Value, sort: Sort, budget: &mut Budget) -> Result<Value> {
    let Value::List(old) = &list else { return Err(Error::IllSorted.into()) };
    if *position < Rational::ONE {
        return Ok(list);
    }
    let position = position.to_i64().filter(|&position| position <= limits::WIDTH as i64).ok_or(Stop::List)? as usize;
    let length = old.len().max(position);
    budget.tick(2 + length)?;
    let padding = sort.default_value();
    let at = |offset: usize| if offset + 1 == position { &cell } else { old.get(offset).unwrap_or(&padding) }.clone();
    Ok(Value::List((0..length).map(at).collect()))
}
