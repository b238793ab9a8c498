//! The value of each operator, and the formula that defines it.

use dolp_kernel::{Binder, Condition, Definition, Error, Fact, FactRule, Fold, Op, Rational, RuleName, Sort, Syntax};
use dolp_kernel::{Limit, Node, Term, Value, Var, evaluate};
use fastrand::Rng;

use crate::support::{figure, term, var};

fn value(closed: Term) -> Value {
    evaluate(closed, &[], &mut 100_000).unwrap()
}

#[test]
fn values() {
    for row in "1 + 2 + 1/2 is 7/2; 1 - 3 is -2; 2 * 3 * 1/4 is 3/2; 1 / 3 is 1/3; 1 / 0 is 0; -(1/2) is -1/2
        7 div 2 is 3; -7 div 2 is -4; 7 div -2 is -3; -7 div -2 is 4; 7 div 0 is 0
        7 mod 2 is 1; -7 mod 3 is 2; 7 mod -3 is 1; -7 mod -3 is 2; 7 mod 0 is 7
        2/3 ^ 2 is 4/9; 0 ^ 0 is 1; 2 ^ -1 is 1; abs(-2) is 2; abs(2) is 2; floor(-1/2) is -1; floor(3/2) is 1
        min(1, 2) is 1; min(2, 1) is 1; max(1, 2) is 2; max(2, 1) is 2; ind(true) is 1; ind(false) is 0
        ite(true, 1, 2) is 1; ite(false, 1, 2) is 2; not true is false; not false is true
        true and true is true; true and false is false; false or true is true; false or false is false
        true ==> false is false; true ==> true is true; false ==> false is true
        1 < 1 is false; 1 < 2 is true; 1 <= 1 is true; 2 <= 1 is false
        1 > 1 is false; 2 > 1 is true; 1 >= 1 is true; 1 >= 2 is false
        1 = 2 / 2 is true; 1 = 2 is false; list(1) = list(1, 0) is false; list(list(1)) = list(list(1)) is true
        len(list()) is 0; len(list(4, 5)) is 2; index(list(4, 5), 1) is 4; index(list(4, 5), 2) is 5
        index(list(4), 0) is 0; index(list(4), 2) is 0; index(list(4), -1) is 0; index(list(4), 2 ^ 70) is 0
        index(list(true), 2) is false; len(index(list(list(1)), 2)) is 0
        update(list(4, 5), 1, 6) = list(6, 5) is true; update(list(4), 3, 6) = list(4, 0, 6) is true
        update(list(4), 0, 6) = list(4) is true; update(list(true), 3, true) = list(true, false, true) is true
        sum(k for k in 2..4) is 9; sum(k for k in 2..1) is 0; product(k for k in 2..4) is 24
        product(k for k in 2..1) is 1; sum(sum(10 * j + k for k in 1..j) for j in 1..2) is 54
        all(k < 3 for k in 1..2) is true; all(k < 3 for k in 1..3) is false; all(false for k in 1..0) is true
        any(k > 2 for k in 1..3) is true; any(k > 2 for k in 1..2) is false; any(true for k in 1..0) is false"
        .split([';', '\n'])
    {
        let (closed, value) = row.split_once(" is ").unwrap();
        figure(RuleName::Evaluate, "", |_| FactRule::Evaluate(term(closed)))
            .concludes(&format!("({closed}) = {value}"));
    }
}

#[test]
fn a_list_evaluates_to_a_table() {
    let (list, cells) = (term("list(1 + 1, 3)"), [2, 3].map(|cell| Value::Number(cell.into())));
    let table = Term::new(Op::Table(Sort::INT, cells.into()), []).unwrap();
    assert_eq!(Fact::by(FactRule::Evaluate(list)).unwrap().conclusion().args(), [list, table]);
    assert_eq!(value(table), value(list));
}

#[test]
fn open_terms_have_no_value() {
    for open in ["n + 1", "k = k", "all(true for k in sort)", "any(true for k in sort)"] {
        assert_eq!(Fact::by(FactRule::Evaluate(term(open))).unwrap_err(), Error::NoValue);
    }
    let number = |number: i64| Value::Number(number.into());
    assert_eq!(evaluate(term("n - m"), &[(var("m"), number(1)), (var("n"), number(5))], &mut 9), Ok(number(4)));
    for (ill_sorted, value) in [("n + 1", Value::Bool(true)), ("len(a)", number(1))] {
        let ill_sorted = term(ill_sorted);
        assert_eq!(evaluate(ill_sorted, &[(ill_sorted.variables()[0], value)], &mut 9), Err(Error::IllSorted));
    }
}

#[test]
fn work_is_taken_from_the_budget() {
    for (closed, cost) in [
        ("1 + 2", 3),
        ("list(1, 2)", 11),
        ("list(1, 2) = list(1, 2)", 26),
        ("update(list(), 10, 1)", 44),
        ("update(list(1, 2), 1, 1)", 22),
        // A number of 101 bits costs 9 more steps whenever it is computed or used.
        ("2 ^ 100", 12),
        ("2 ^ 100 < 0", 23),
    ] {
        let mut steps = 1000;
        evaluate(term(closed), &[], &mut steps).unwrap();
        assert_eq!(1000 - steps, cost, "{closed}");
        assert_eq!(evaluate(term(closed), &[], &mut (cost - 1)), Err(Error::Limit(Limit::Evaluation)));
    }
}

#[test]
fn a_call_pays_for_the_size_of_its_arguments() {
    let ignore = Definition::new("ignore", vec![var("a")], term("0")).unwrap();
    let (call, mut steps) = (Term::new(Op::Call(ignore), [term("a")]).unwrap(), 1000);
    evaluate(call, &[(var("a"), value(term("list(1, 2 ^ 200)")))], &mut steps).unwrap();
    // Three nodes, the list, two cells, and three more words of the large one.
    assert_eq!(1000 - steps, 3 + 1 + 2 + 3);
}

#[test]
fn a_call_is_its_body_at_the_arguments() {
    let distance = Definition::new("distance", vec![var("n"), var("q")], term("abs(n - q)")).unwrap();
    let call = |args: [&str; 2]| Term::new(Op::Call(distance), args.map(term)).unwrap();
    assert_eq!(value(call(["1", "7/2"])), value(term("5/2")));
    let both = Term::new(Op::Sub, [call(["1", "5"]), call(["1", "2"])]).unwrap();
    assert_eq!(value(both), value(term("3")));
    let swapped = call(["floor(q)", "n"]);
    assert_eq!(Fact::by(FactRule::Define(swapped)).unwrap().conclusion().args(), [swapped, term("abs(floor(q) - n)")]);
}

/// A term, and its defining formula with `$t` for it.
const DEFINITIONS: [(&str, &str); 22] = [
    ("n = r", "$t = (n <= r and n >= r)"),
    ("a = list(n)", "$t = (len(a) = len(list(n)) and all(index(a, k) = index(list(n), k) for k in sort))"),
    ("ite(P, n, r)", "ite(P, $t = n, $t = r)"),
    ("abs(r)", "$t = ite(r >= 0, r, -r)"),
    ("min(n, r)", "$t = ite(n <= r, n, r)"),
    ("max(n, r)", "$t = ite(n >= r, n, r)"),
    ("ind(P)", "$t = ite(P, 1, 0)"),
    ("floor(r)", "$t <= r and r < $t + 1"),
    ("r / n", "ite(n = 0, $t = 0, n * $t = r)"),
    ("m div n", "ite(n = 0, $t = 0, 0 <= m - n * $t and m - n * $t < abs(n))"),
    ("m mod n", "$t = m - n * (m div n)"),
    ("r ^ n", "$t = ite(n <= 0, 1, r * r ^ (n - 1))"),
    ("len(t)", "$t >= 0"),
    ("index(a, n)", "(1 <= n and n <= len(a)) or $t = 0"),
    ("index(b, n)", "(1 <= n and n <= len(b)) or $t = false"),
    (
        "update(a, n, r)",
        "len($t) = max(len(a), n) and all(index($t, k) = ite(k = n and n >= 1, r, index(a, k)) for k in sort)",
    ),
    ("list(r, n)", "len($t) = 2 and index($t, 1) = r and index($t, 2) = n"),
    ("all(k < r for k in n..m)", "$t = all(n <= k and k <= m ==> k < r for k in sort)"),
    ("any(k < r for k in n..m)", "$t = (not all(n <= k and k <= m ==> not k < r for k in sort))"),
    ("sum(k * r for k in n..m)", "$t = ite(m < n, 0, sum(k * r for k in n..m - 1) + m * r)"),
    ("product(k + r for k in n..m)", "$t = ite(m < n, 1, product(k + r for k in n..m - 1) * (m + r))"),
    ("any(k = r for k in sort)", "$t = (not all(not k = r for k in sort))"),
];

#[test]
fn define() {
    let rule = figure(RuleName::Define, "", |s| FactRule::Define(s.term("t")));
    for (defined, formula) in DEFINITIONS {
        rule.with(&format!("t: {defined}")).concludes(formula);
    }
    rule.with("t: any(q = r for q in sort)").concludes("$t = (not all(not q = r for q in sort))");
    for primitive in ["t: n", "t: n + m", "t: P = Q", "t: n < m", "t: all(P for k in sort)"] {
        rule.refuses(Condition::Form, primitive);
    }
}

fn random_value(random: &mut Rng, sort: Sort) -> Value {
    match sort.element() {
        Some(cell) => Value::List((0..random.usize(..3)).map(|_| random_value(random, cell)).collect()),
        None if sort == Sort::BOOL => Value::Bool(random.bool()),
        None => Value::Number(Rational::new(random.i8(-3..=3), if sort == Sort::INT { 1 } else { random.i8(1..=2) })),
    }
}

/// Each quantifier over `int` cut down to a range that holds every number and position of a [`random_value`].
fn finite(node: Node) -> Node {
    let children: Vec<_> = node.children().map(finite).collect();
    let over_range = |fold| Node::new(Op::Fold(fold), &[term("-4").node(), term("4").node(), children[0]]);
    match node.op() {
        Op::Forall(_) => over_range(Fold::All),
        Op::Exists(_) => over_range(Fold::Any),
        op => Node::new(op.clone(), &children),
    }
    .unwrap()
}

#[test]
fn every_defining_formula_is_true() {
    let mut random = Rng::with_seed(1);
    let nested = ["index(t, n)", "update(t, n, a)", "update(b, n, P)", "t = list(a)", "ite(P, Q, e)", "list()"];
    for defined in DEFINITIONS.map(|(defined, _)| defined).into_iter().chain(nested) {
        let formula = Fact::by(FactRule::Define(term(defined))).unwrap().conclusion();
        let (formula, vars) = (Term::from_node(finite(formula.node())).unwrap(), formula.variables());
        for _ in 0..100 {
            let values: Vec<(Var, _)> = vars.iter().map(|&var| (var, random_value(&mut random, var.sort()))).collect();
            assert_eq!(evaluate(formula, &values, &mut 100_000), Ok(Value::Bool(true)), "{defined} at {values:?}");
        }
    }
}

#[test]
fn a_call_under_a_binder_sees_only_its_arguments() {
    let triangle = Definition::new("triangle", vec![var("j")], term("sum(k for k in 1..j)")).unwrap();
    let each = Binder::new(var("k"), Term::new(Op::Call(triangle), [term("k")]).unwrap()).unwrap();
    assert_eq!(value(each.fold(Fold::Sum, term("1"), term("3")).unwrap()), value(term("10")));
}
