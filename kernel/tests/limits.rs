//! Long is not deep, and past a limit comes an error.

use dolp_kernel::build::{self, Operand, add, sum_of};
use dolp_kernel::{
    Assertion, Binder, Command, Definition, Direction, Entailment, EntailmentRule, Error, Fact, FactRule, Fold, Form,
    Limit, Node, Op, Rational, Result, Role, Sort, Structural, Syntax, Term, Triple, TripleRule, Value, Var, evaluate,
    limits,
};
use num_bigint::BigInt;

use crate::support::{assertion, command, term, var};

fn on_stack(kibibytes: usize, work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(kibibytes << 10).spawn(work).unwrap().join().unwrap();
}

#[track_caller]
fn stops_at<T>(limit: Limit, outcome: Result<T>) {
    assert_eq!(outcome.err(), Some(Error::Limit(limit)));
}

fn repeated(times: usize, start: Term, step: impl Fn(Term) -> Result<Term>) -> Result<Term> {
    (0..times).try_fold(start, |term, _| step(term))
}

fn unknowns(count: u32) -> impl Iterator<Item = Var> {
    (0..count).map(|serial| Var::new("u", serial, Sort::INT, Role::Logical))
}

#[test]
fn a_million_steps_on_a_small_stack() {
    on_stack(128, || {
        let mut proof = Fact::by(FactRule::Reflexivity(term("n"))).unwrap();
        for _ in 0..1_000_000 {
            proof = Fact::by(Structural::Cut { lemmas: Vec::new(), body: proof }).unwrap();
        }
        assert_eq!(format!("{proof:?}"), "[] |- Eq[n#0, n#0] by Cut");
    });
}

#[test]
fn ten_thousand_statements_on_a_small_stack() {
    on_stack(128, || {
        let (n, post) = (var("n"), assertion("[m = k]"));
        let assign = |value: i64| Triple::by(TripleRule::Assign { var: n, value: value.into(), post }).unwrap();
        let proof = Triple::by(TripleRule::Seq((0..10_000).map(assign).collect())).unwrap();
        let proof = Triple::by(Structural::Instantiate { proof, values: vec![(var("k"), term("1"))] }).unwrap();
        assert!(matches!(proof.command().form(), Form::Seq(statements) if statements.len() == 10_000));
        assert_eq!((proof.command().assigned(), proof.post()), (vec![n], assertion("[m = 1]")));
    });
}

#[test]
fn the_deepest_terms_fit_the_stated_stack() {
    on_stack(16 << 10, || {
        let deep = |start, step: fn(Term) -> Result<Term>| repeated(limits::DEPTH - 3, term(start), step).unwrap();
        let (open, closed) = (deep("k", |inner| add(inner, 1)), deep("0", |inner| add(inner, 1)));
        let count = Term::from(limits::DEPTH as i64 - 3);
        assert_eq!(Binder::new(var("k"), open).unwrap().at(0), Ok(closed));
        assert_eq!(Fact::by(FactRule::Evaluate(closed)).unwrap().conclusion().args()[1], count);
        let proof = Fact::by(FactRule::Ring(open, add(var("k"), count).unwrap())).unwrap();
        let equations = vec![Fact::by(Structural::Assume(term("k = 0"))).unwrap()];
        let into = proof.conclusion().substitute(&[(var("k"), term("0"))]).unwrap();
        assert!(Fact::by(Structural::Rewrite { proof, equations, into }).is_ok());
        let sum = |inner| Binder::new(var("j"), inner)?.fold(Fold::Sum, 1.into(), 1.into());
        let call = |inner| Term::new(Op::Call(Definition::new("deep", vec![], inner)?), []);
        assert!([deep("1", sum), deep("1", call)].into_iter().all(|each| Fact::by(FactRule::Evaluate(each)).is_ok()));
        let conclusion = deep("true", |inner| build::and(inner, true));
        assert!(Fact::by(FactRule::Resolve { premises: vec![], conclusion }).is_ok());
    });
}

#[test]
fn depth() {
    let deepest = repeated(limits::DEPTH - 1, term("n"), build::neg).unwrap();
    assert_eq!(deepest.depth(), limits::DEPTH);
    stops_at(Limit::Depth, build::neg(deepest));
    let hidden = Definition::new("hidden", vec![var("n")], deepest).unwrap();
    stops_at(Limit::Depth, Term::new(Op::Call(hidden), [term("1")]));
    stops_at(Limit::Depth, Node::new(Op::Bound(limits::DEPTH as u32, Sort::INT), &[]));
    stops_at(Limit::Depth, (0..300).try_fold(Sort::INT, |sort, _| sort.list()));
}

#[test]
fn width() {
    let thousand = Command::seq(vec![command("C"); 1000]).unwrap();
    stops_at(Limit::Width, Command::seq(std::iter::repeat(thousand)));
    stops_at(Limit::Width, Assertion::demonic(vec![Assertion::top(); limits::WIDTH + 1]));
    stops_at(Limit::Width, Fact::by(FactRule::Evaluate(term("update(list(), 1000001, 1)"))));
    stops_at(Limit::Width, Fact::by(FactRule::Evaluate(term("update(list(), 10 ^ 30, 1)"))));
    // A cell at the limit is refused only for want of steps.
    stops_at(Limit::Evaluation, evaluate(term("update(list(), 1000000, 1)"), &[], &mut 100));
}

/// A list of two copies of a list of two copies and so on: small in memory, and vast when it is walked.
fn vast_list() -> (Value, Sort) {
    (0..60).fold((Value::List([].into()), Sort::INT.list().unwrap()), |(value, sort), _| {
        (Value::List([value.clone(), value].into()), sort.list().unwrap())
    })
}

#[test]
fn a_shared_list_counts_at_its_full_size() {
    let (value, sort) = vast_list();
    stops_at(Limit::Width, Term::constant(value.clone(), sort));
    let vast = Var::logical("vast", sort);
    stops_at(Limit::Evaluation, evaluate(build::eq(vast, vast).unwrap(), &[(vast, value)], &mut 10_000));
}

#[test]
fn numbers() {
    let power = |bits: u64| Rational::new(BigInt::from(1) << (bits - 1), 1);
    let (largest, too_large) = (power(limits::NUMBER_BITS).term().unwrap(), power(limits::NUMBER_BITS + 1));
    stops_at(Limit::Number, too_large.clone().term());
    stops_at(Limit::Number, Term::new(Op::Table(Sort::INT, [Value::Number(too_large)].into()), []));
    stops_at(Limit::Number, sum_of([largest, largest]));
    stops_at(Limit::Number, Fact::by(FactRule::Evaluate(term("2 ^ (2 ^ (2 ^ (2 ^ 5)))"))));
    stops_at(Limit::Number, Fact::by(FactRule::Evaluate(add(largest, largest).unwrap())));
    stops_at(Limit::Number, Fact::by(FactRule::Ring(add(largest, largest).unwrap(), largest)));
}

#[test]
fn a_long_continued_fraction_on_a_small_stack() {
    on_stack(128, || {
        let (mut small, mut large) = (BigInt::from(1), BigInt::from(1));
        for _ in 0..5000 {
            (small, large) = (large.clone(), small + large);
        }
        let (ratio, next) = (Rational::new(large.clone(), small.clone()), Rational::new(&small + &large, large));
        assert_ne!(ratio, next);
        assert_eq!(ratio.clone().term().unwrap().as_number(), Some(&ratio));
    });
}

#[test]
fn shared_terms_are_visited_once() {
    let tower = |start, step: fn(Term) -> Result<Term>| repeated(60, term(start), step).unwrap();
    let (open, closed) = (tower("k", |half| add(half, half)), tower("1", |half| add(half, half)));
    assert_eq!((open.variables(), open.substitute(&[(var("k"), term("1"))])), (vec![var("k")], Ok(closed)));
    let proof = Fact::by(FactRule::Ring(open, build::mul(1 << 60, var("k")).unwrap())).unwrap();
    let equations = vec![Fact::by(Structural::Assume(term("k = 1"))).unwrap()];
    let into = build::eq(closed, build::mul(1 << 60, 1)).unwrap();
    assert!(Fact::by(Structural::Rewrite { proof, equations, into }).is_ok());
    let both = tower("P", |half| build::and(half, half));
    for (premise, follows) in [("P", true), ("Q", false)] {
        let premises = vec![Fact::by(Structural::Assume(term(premise))).unwrap()];
        assert_eq!(Fact::by(FactRule::Resolve { premises, conclusion: both }).is_ok(), follows);
    }
    let premises = vec![Fact::by(Structural::Assume(both)).unwrap()];
    assert!(Fact::by(FactRule::Resolve { premises, conclusion: term("Q") }).is_err());
    stops_at(Limit::Evaluation, evaluate(closed, &[], &mut 10_000));
}

#[test]
fn sixty_definitions_that_each_call_the_last_twice() {
    let call = |definition| Term::new(Op::Call(definition), [term("k")]);
    let last = repeated(60, term("k"), |last| call(Definition::new("twice", vec![var("k")], add(last, last)?)?));
    let value = evaluate(last.unwrap(), &[(var("k"), Value::Number(Rational::ONE))], &mut 10_000);
    assert_eq!(value, Ok(Value::Number((1 << 60).into())));
}

#[test]
fn every_call_is_remembered_and_not_only_the_last() {
    let (last, _) = (0..60).fold((term("1"), term("0")), |(last, earlier), _| {
        let next = Definition::new("fibonacci", vec![], add(earlier, last).unwrap()).unwrap();
        (Term::new(Op::Call(next), []).unwrap(), last)
    });
    let twice_over = add(last, last).unwrap();
    assert_eq!(evaluate(twice_over, &[], &mut 10_000), Ok(Value::Number((2 * 2_504_730_781_961).into())));
}

#[test]
fn a_million_is_within_the_width() {
    let thousand = Command::seq(vec![command("C"); 1000]).unwrap();
    assert_eq!(Command::seq(vec![thousand; 1000]).unwrap().node().children().len(), limits::WIDTH);
    // The last member is too large a number, which is found only once the count has passed.
    let low = Rational::new((BigInt::from(1) << limits::NUMBER_BITS) - 1, 1).term().unwrap();
    let mixture = assertion("demonic(A for k in i..N)").substitute(&[(var("i"), low)]).unwrap();
    let enumerate = |count| Entailment::by(EntailmentRule::Enumerate { mixture, count, direction: Direction::Apart });
    stops_at(Limit::Number, enumerate(limits::WIDTH));
    stops_at(Limit::Width, enumerate(limits::WIDTH + 1));
}

#[test]
fn arithmetic_may_use_its_whole_budget() {
    // Negating a number of `words` words and a bit costs `1 + words ^ 2` steps, and these come to five million.
    let ring = |sizes: &[u32]| {
        let number = |(offset, words): (usize, &u32)| Rational::new((BigInt::from(1) << (64 * words)) + offset, 1);
        let negated = sizes.iter().enumerate().map(|each| build::neg(number(each)).unwrap());
        let product = Term::new(Op::Mul, std::iter::once(term("0")).chain(negated).collect::<Vec<_>>()).unwrap();
        Fact::by(FactRule::Ring(product, term("0")))
    };
    assert!(ring(&[1000, 1000, 1000, 1000, 999, 44, 7, 2, 1]).is_ok());
    stops_at(Limit::Polynomial, ring(&[1000, 1000, 1000, 1000, 999, 44, 7, 2, 1, 0]));
}

#[test]
fn a_side_condition_gets_few_steps() {
    let witness = |value| {
        let mixture = assertion("demonic(A for k in 0..10 ^ 20)");
        Entailment::by(EntailmentRule::Witness { mixture, value: term(value) })
    };
    assert!(witness("sum(k for k in 1..100)").is_ok());
    assert!(matches!(witness("sum(k for k in 1..10 ^ 9)"), Err(Error::Unproved { .. })));
    assert!(matches!(witness("ite(true, 1, k)"), Err(Error::Unproved { .. })));
}

#[test]
fn polynomials() {
    // Each use of a coefficient of 64,001 bits costs a million steps.
    let costly = Rational::new(BigInt::from(1) << 64_000_u32, 1).term().unwrap();
    assert!(Fact::by(FactRule::Ring(costly, costly)).is_ok());
    let scaled = build::mul(costly, sum_of(unknowns(5))).unwrap();
    stops_at(Limit::Polynomial, Fact::by(FactRule::Ring(scaled, scaled)));
    // So does each small addition to it.
    let sum = Term::new(Op::Add, [costly, term("1"), term("1"), term("1"), term("1")]).unwrap();
    stops_at(Limit::Polynomial, Fact::by(FactRule::Ring(build::mul(0, sum).unwrap(), term("0"))));
}

#[test]
fn rounding_with_many_denominators() {
    let fraction = |unknown: Var| build::mul(Rational::new(1, i64::MAX - i64::from(unknown.serial())), unknown);
    let literal = build::ge(sum_of(unknowns(400).map(fraction)), 0).unwrap();
    stops_at(Limit::Polynomial, Fact::by(FactRule::Farkas(vec![(Rational::ONE, literal)])));
}

#[test]
fn a_call_costs_more_once_thousands_are_remembered() {
    let same = Definition::new("same", vec![var("k")], term("k")).unwrap();
    let each = Binder::new(var("k"), Term::new(Op::Call(same), [term("k")]).unwrap()).unwrap();
    let cost = |calls: i64| {
        let mut left = u64::MAX;
        evaluate(each.fold(Fold::Sum, 1.into(), calls.into()).unwrap(), &[], &mut left).unwrap();
        u64::MAX - left
    };
    let cheap = cost(4096) - cost(0);
    assert_eq!(cost(3 * 4096) - cost(0), 3 * cheap + (1 + 2) * 4096);
}
