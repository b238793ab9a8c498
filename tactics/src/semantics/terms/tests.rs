use dolp_kernel::build::{self, Operand};
use dolp_kernel::{Relation, evaluate};
use fastrand::Rng;

use super::*;
use crate::semantics::testing::*;

fn list() -> Var {
    Var::program("list", Sort::INT.list().unwrap())
}

fn state() -> Vec<(Var, Value)> {
    vec![(int("x"), number(-3)), (list(), Value::List([4, 0, -2].map(number).into()))]
}

/// An integer term in `x`, `list` and `k`.
fn integer(random: &mut Rng, k: Var, depth: u32) -> Term {
    if depth == 0 {
        return [k.into(), k.into(), int("x").into(), Term::from(random.i64(-4..5))][random.usize(..4)];
    }
    let (a, b) = (integer(random, k, depth - 1), integer(random, k, depth - 1));
    let cells = || build::update(list(), build::min(a, 6), b);
    match random.u32(..20) {
        0 => build::neg(a),
        1 => build::abs(a),
        2 => build::floor(build::div(a, b)),
        3 => build::pow(a, build::min(b, 3)),
        4 => build::ind(formula(random, k, depth - 1)),
        5 => build::ite(formula(random, k, depth - 1), a, b),
        6 => build::index(list(), a),
        7 => build::add(build::index(cells(), 2), build::len(cells())),
        8 => Binder::new(k, a).unwrap().fold(
            [Fold::Sum, Fold::Product][random.usize(..2)],
            1.into(),
            build::min(b, 2).unwrap(),
        ),
        9..14 => Term::new([Op::Mul, Op::Quotient, Op::Mod][random.usize(..3)].clone(), [a, b]),
        _ => Term::new([Op::Add, Op::Sub, Op::Min, Op::Max][random.usize(..4)].clone(), [a, b]),
    }
    .unwrap()
}

fn formula(random: &mut Rng, k: Var, depth: u32) -> Term {
    let relations = [Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge];
    let connective = [Op::And, Op::Or, Op::Implies, Op::Eq][random.usize(..4)].clone();
    match random.u32(..if depth == 0 { 3 } else { 6 }) {
        0 => build::eq(integer(random, k, depth), integer(random, k, depth)),
        1 | 2 => Term::new(Op::Compare(relations[random.usize(..4)]), [0, 1].map(|_| integer(random, k, depth))),
        3 => build::not(formula(random, k, depth - 1)),
        _ => Term::new(connective, [0, 1].map(|_| formula(random, k, depth - 1))),
    }
    .unwrap()
}

#[test]
fn values_agree_with_those_of_the_kernel() {
    let k = Var::logical("k", Sort::INT);
    for seed in 0..3_000 {
        let random = &mut Rng::with_seed(seed);
        let (term, values) = (integer(random, k, 3), [state(), vec![(k, number(random.i64(-2..4)))]].concat());
        let mut evaluator = Evaluator::new();
        evaluator.load(&values);
        assert_eq!(
            evaluator.value(term, &mut plenty()).unwrap(),
            evaluate(term, &values, &mut { u64::MAX }).unwrap(),
            "{term:?}"
        );
    }
}

#[test]
fn a_quantifier_that_is_decided_agrees_with_a_wide_range() {
    let (k, mut counts) = (Var::logical("k", Sort::INT), [0; 2]);
    let mut evaluator = Evaluator::new();
    evaluator.load(&state());
    for seed in 0..1_500 {
        let body = Binder::new(k, formula(&mut Rng::with_seed(seed), k, 2)).unwrap();
        if let Ok(found) = evaluator.truth(body.exists().unwrap(), &mut plenty()) {
            let in_range = body.fold(Fold::Any, (-300).into(), 300.into()).unwrap();
            assert_eq!(Ok(found), evaluator.truth(in_range, &mut plenty()), "{body:?}");
            counts[usize::from(found)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn definitions_that_double_take_linear_time() {
    let n = Var::logical("n", Sort::INT);
    let call = |body: Term, at: Term| Term::new(Op::Call(Definition::new("f", vec![n], body).unwrap()), [at]).unwrap();
    let body = (0..60).fold(n.into(), |body, _| build::add(call(body, n.into()), call(body, n.into())).unwrap());
    let value = Evaluator::new().value(call(body, 1.term().unwrap()), &mut Budget::new(1_000));
    assert_eq!(value, Ok(number(1 << 60)));
}
