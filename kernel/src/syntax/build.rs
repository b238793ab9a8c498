//! Constructors for expressions. They nest with no `?` in between: `le(add(x, 1), y)?`.

use super::{Op, Relation, Term, Var};
use crate::{Rational, Result};

/// Whatever can stand for a term.
pub trait Operand {
    fn term(self) -> Result<Term>;
}

impl Operand for Result<Term> {
    fn term(self) -> Result<Term> {
        self
    }
}

impl Operand for Rational {
    fn term(self) -> Result<Term> {
        Term::make(Op::Number(self), [])
    }
}

macro_rules! operands {
    ($($type:ty),*) => {$(
        impl Operand for $type {
            fn term(self) -> Result<Term> {
                Ok(self.into())
            }
        }
    )*};
}

operands!(Term, Var, bool, i64);

macro_rules! constructors {
    ($($name:ident($($arg:ident),*) = $op:expr;)*) => {$(
        pub fn $name($($arg: impl Operand),*) -> Result<Term> {
            Term::make($op, [$($arg.term()?),*])
        }
    )*};
}

constructors! {
    not(a) = Op::Not;
    and(a, b) = Op::And;
    or(a, b) = Op::Or;
    implies(a, b) = Op::Implies;
    eq(a, b) = Op::Eq;
    lt(a, b) = Op::Compare(Relation::Lt);
    le(a, b) = Op::Compare(Relation::Le);
    gt(a, b) = Op::Compare(Relation::Gt);
    ge(a, b) = Op::Compare(Relation::Ge);
    ite(test, yes, no) = Op::Ite;
    add(a, b) = Op::Add;
    sub(a, b) = Op::Sub;
    neg(a) = Op::Neg;
    mul(a, b) = Op::Mul;
    div(a, b) = Op::Div;
    quotient(a, b) = Op::Quotient;
    modulo(a, b) = Op::Mod;
    pow(a, b) = Op::Pow;
    abs(a) = Op::Abs;
    min(a, b) = Op::Min;
    max(a, b) = Op::Max;
    floor(a) = Op::Floor;
    ind(a) = Op::Ind;
    len(list) = Op::Len;
    index(list, position) = Op::Index;
    update(list, position, value) = Op::Update;
}

pub fn ne(a: impl Operand, b: impl Operand) -> Result<Term> {
    not(eq(a, b))
}

/// `low <= value and value <= high`.
pub fn between(low: impl Operand, value: impl Operand, high: impl Operand) -> Result<Term> {
    let value = value.term()?;
    and(le(low, value), le(value, high))
}

/// The opposite of a formula, with no double negation.
pub fn negation(formula: Term) -> Result<Term> {
    match (formula.op(), formula.args()) {
        (Op::Not, &[inner]) => Ok(inner),
        _ => not(formula),
    }
}

/// The operator on all the terms; of one term, that term; of none, the unit.
fn chain(op: Op, unit: impl Operand, terms: impl IntoIterator<Item = impl Operand>) -> Result<Term> {
    let terms = terms.into_iter().map(Operand::term).collect::<Result<Vec<_>>>()?;
    match terms[..] {
        [] => unit.term(),
        [only] => Ok(only),
        _ => Term::make(op, terms),
    }
}

pub fn all_of(terms: impl IntoIterator<Item = impl Operand>) -> Result<Term> {
    chain(Op::And, true, terms)
}

pub fn any_of(terms: impl IntoIterator<Item = impl Operand>) -> Result<Term> {
    chain(Op::Or, false, terms)
}

/// The sum, with its constants added up and put last.
pub fn sum_of(terms: impl IntoIterator<Item = impl Operand>) -> Result<Term> {
    let (mut others, mut constant) = (Vec::new(), Rational::ZERO);
    for term in terms {
        let term = term.term()?;
        match term.as_number() {
            Some(number) => constant = (&constant + number).within_limit()?,
            None => others.push(term),
        }
    }
    if !constant.is_zero() {
        others.push(constant.term()?);
    }
    chain(Op::Add, 0, others)
}

/// The product, worked out where both factors are constants or one is 1.
pub fn times(a: Term, b: Term) -> Result<Term> {
    match (a.as_number(), b.as_number()) {
        (Some(a), Some(b)) => (a * b).term(),
        (Some(one), _) if *one == Rational::ONE => Ok(b),
        (_, Some(one)) if *one == Rational::ONE => Ok(a),
        _ => mul(a, b),
    }
}

/// `1 - p`, worked out for a constant.
pub fn complement(p: Term) -> Result<Term> {
    p.as_number().map_or_else(|| sub(1, p), |p| (&Rational::ONE - p).term())
}
