//! One defining formula for each built-in operator. Each is true of the values that `evaluate` computes.

use crate::build::{
    abs, add, all_of, and, between, eq, ge, implies, index, ite, le, len, lt, max, mul, neg, not, or, pow, quotient,
    sub,
};
use crate::proof::Check;
use crate::{Binder, Condition, Fold, Op, Result, Sort, Syntax, Term};

pub(super) fn defining_formula(check: &Check, t: Term) -> Result<Term> {
    // The variable of a quantifier that this function puts around a formula.
    let k = Term::hole(Sort::INT)?;
    let for_all_k = |body: Result<Term>| Binder::<Term>::around(Sort::INT, body?).forall();
    match (t.op(), t.args()) {
        (Op::Call(definition), args) => {
            let values: Vec<_> = definition.parameters().iter().copied().zip(args.iter().copied()).collect();
            eq(t, definition.body().substitute(&values))
        }
        (Op::Eq, &[a, b]) if a.sort().is_number() => eq(t, and(le(a, b), ge(a, b))),
        (Op::Eq, &[a, b]) if a.sort().element().is_some() => {
            eq(t, and(eq(len(a), len(b)), for_all_k(eq(index(a, k), index(b, k)))))
        }
        (Op::Ite, &[test, yes, no]) => ite(test, eq(t, yes), eq(t, no)),
        (Op::Abs, &[a]) => eq(t, ite(ge(a, 0), a, neg(a))),
        (Op::Min, &[a, b]) => eq(t, ite(le(a, b), a, b)),
        (Op::Max, &[a, b]) => eq(t, ite(ge(a, b), a, b)),
        (Op::Ind, &[test]) => eq(t, ite(test, 1, 0)),
        (Op::Floor, &[a]) => and(le(t, a), lt(a, add(t, 1))),
        (Op::Div, &[a, b]) => ite(eq(b, 0), eq(t, 0), eq(mul(b, t), a)),
        (Op::Quotient, &[a, b]) => {
            let remainder = sub(a, mul(b, t))?;
            ite(eq(b, 0), eq(t, 0), and(le(0, remainder), lt(remainder, abs(b))))
        }
        (Op::Mod, &[a, b]) => eq(t, sub(a, mul(b, quotient(a, b)))),
        (Op::Pow, &[a, n]) => eq(t, ite(le(n, 0), 1, mul(a, pow(a, sub(n, 1))))),
        (Op::Len, _) => ge(t, 0),
        (Op::Index, &[list, i]) => {
            or(between(1, i, len(list)), eq(t, Term::constant(t.sort().default_value(), t.sort())))
        }
        (Op::Update, &[list, i, value]) => and(
            eq(len(t), max(len(list), i)),
            for_all_k(eq(index(t, k), ite(and(eq(k, i), ge(i, 1)), value, index(list, k)))),
        ),
        (Op::List(_), cells) => {
            let reads = (1..).zip(cells).map(|(position, &cell)| eq(index(t, position), cell));
            all_of(std::iter::once(eq(len(t), cells.len() as i64)).chain(reads))
        }
        (&Op::Fold(fold), &[low, high]) => {
            let each = t.body::<Term>(0);
            let all_but_last = || each.fold(fold, low, sub(high, 1)?);
            match fold {
                Fold::All => eq(t, for_all_k(implies(between(low, k, high), each.body))),
                Fold::Any => eq(t, not(for_all_k(implies(between(low, k, high), not(each.body))))),
                Fold::Sum => eq(t, ite(lt(high, low), 0, add(all_but_last(), each.at(high)))),
                Fold::Product => eq(t, ite(lt(high, low), 1, mul(all_but_last(), each.at(high)))),
            }
        }
        (&Op::Exists(sort), _) => eq(t, not(Binder::<Term>::around(sort, not(t.body::<Term>(0).body)?).forall())),
        _ => Err(check.refusal(Condition::Form)),
    }
}
