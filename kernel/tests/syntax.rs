//! Sorts, variables, binders, and the views of assertions and commands.

use dolp_kernel::build::{self, all_of, any_of, complement, negation, sum_of, times};
use dolp_kernel::{
    Assertion, Binder, Command, Definition, Domain, Entails, Error, Family, Form, Node, Op, Rational, Role, Shape,
    Sort, Spec, Syntax, Term, Value, Var, Weights,
};

use crate::support::{assertion, command, parse, term, var};

const ILL_SORTED: Option<Error> = Some(Error::IllSorted);

#[test]
fn sorts_of_terms() {
    for row in "n + m: int; n + r: rat; n * m: int; r * n: rat; n - m: int; n - r: rat; -n: int; -r: rat; 2: int
        1/2: rat; 4 / 2: rat; n div m: int; n ^ m: int; r ^ m: rat; abs(n): int; min(n, r): rat; floor(r): int
        ind(P): int; ite(P, n, m): int; ite(P, n, r): rat; ite(P, r, n): rat; n = r: bool; len(t): int; t: [[rat]]
        index(a, n): int; index(t, n): [rat]; update(a, n, m): [int]; update(a, n, r): [rat]; list(P): [bool]
        update(t, n, a): [[rat]]; sum(k for k in 1..n): int; product(r for k in 1..n): rat"
        .split([';', '\n'])
    {
        let (text, sort) = row.split_once(": ").unwrap();
        assert_eq!(format!("{:?}", term(text).sort()), sort, "{text}");
    }
}

#[test]
fn ill_sorted_syntax_cannot_be_built() {
    for text in "n + P | not n | P and n | n ==> P | P = n | a = b | a = n | P < Q | ite(n, 1, 2) | ite(P, 1, Q)
        r div 2 | n mod r | n ^ r | ind(n) | len(n) | index(n, 1) | index(a, r) | update(a, r, 1) | update(a, 1, P)
        list(n, r) | abs() | abs(n, m) | min(n) | sum(P for k in 1..2) | all(n for k in 1..2) | all(n for k in sort)
        sum(k for k in r..2) | sum(q for q in 1..2) | [n] | A and P | A +[P] B | A & C | weighted() | weighted(1)
        weighted(A, 1) | demonic() | uniform(A for k in 1..p) | uniform(A for k in sort) | E[P] <= 1 | abs(A)
        n := r | k := 1 | a := list(r) | C; A | C +[P] D | while n { C } | if n { C } else { D } | {A} A {A}
        pick(n, r for k in 1..2) | draw(k, 1 for j in 1..2) | C ==> A | A = A | (C; D); C"
        .split(['|', '\n'])
    {
        assert_eq!(parse(text).err(), ILL_SORTED, "{text}");
    }
    assert_eq!(Term::new(Op::And, [term("P")]).err(), ILL_SORTED);
    let half = Value::Number(Rational::new(1, 2));
    for (sort, cell) in [(Sort::INT, half.clone()), (Sort::BOOL, half), (Sort::RAT, Value::Bool(true))] {
        assert_eq!(Term::new(Op::Table(sort, [cell.clone()].into()), []).err(), ILL_SORTED);
        let nested = Value::List([Value::List([cell].into())].into());
        assert_eq!(Term::constant(nested.clone(), sort.list().unwrap().list().unwrap()).err(), ILL_SORTED);
        assert_eq!(Term::constant(nested, sort).err(), ILL_SORTED);
    }
}

#[test]
fn weights_and_bounds_do_not_read_the_state() {
    for text in "A +[r] B | weighted(r: A) | uniform(A for k in n..2) | demonic(A for k in 1..n) | E[f] <= r
        Gain[f] >= r | weighted(r * k: A for k in 1..2)"
        .split(['|', '\n'])
    {
        assert_eq!(parse(text), Err(Error::ReadsState), "{text}");
    }
    assert_eq!(assertion("A +[p] B").substitute(&[(var("p"), term("r"))]), Err(Error::ReadsState));
}

#[test]
fn a_node_is_only_what_it_is() {
    let (formula, sure) = (parse("P").unwrap(), parse("[P]").unwrap());
    assert_eq!((sure.op(), sure.children().collect::<Vec<_>>()), (&Op::Sure, vec![formula]));
    assert_eq!(Term::from_node(sure).err(), ILL_SORTED);
    assert_eq!(Assertion::from_node(formula).err(), ILL_SORTED);
    assert_eq!(Command::from_node(sure).err(), ILL_SORTED);
    assert_eq!(Entails::from_node(parse("P ==> Q").unwrap()).err(), ILL_SORTED);
    assert_eq!(Spec::from_node(parse("A ==> B").unwrap()).err(), ILL_SORTED);
    assert_eq!(Term::new(Op::Sure, [term("P")]).err(), ILL_SORTED);
    assert_eq!(Term::new(Op::Forall(Sort::INT), [term("P")]).err(), ILL_SORTED);
}

#[test]
fn a_bound_variable_needs_its_binder_and_has_its_sort() {
    let bound = |index, sort| Node::new(Op::Bound(index, sort), &[]).unwrap();
    let equal = |left, right| Node::new(Op::Eq, &[left, right]);
    let forall = |sort, body| Node::new(Op::Forall(sort), &[body]);
    assert_eq!(Term::new(Op::Bound(0, Sort::INT), []).err(), ILL_SORTED);
    assert_eq!(Term::from_node(bound(0, Sort::INT)).err(), ILL_SORTED);
    assert_eq!(equal(bound(0, Sort::INT), bound(0, Sort::RAT)).err(), ILL_SORTED);
    let body = equal(bound(0, Sort::INT), bound(1, Sort::RAT)).unwrap();
    assert_eq!(forall(Sort::RAT, body).err(), ILL_SORTED);
    let inner = forall(Sort::INT, body).unwrap();
    assert_eq!(Term::from_node(inner).err(), ILL_SORTED);
    assert_eq!(forall(Sort::INT, inner).err(), ILL_SORTED);
    assert_eq!(forall(Sort::RAT, inner), parse("all(all(k = q for k in sort) for q in sort)"));
    // The ends of a range are outside its binder.
    let sum = Node::new(Op::Fold(dolp_kernel::Fold::Sum), &[bound(0, Sort::INT); 3]).unwrap();
    assert_eq!(Term::from_node(sum).err(), ILL_SORTED);
}

#[test]
fn binders() {
    let binder = Binder::new(var("k"), term("sum(j * k for j in 1..k)")).unwrap();
    assert_eq!(binder.at(var("j")), Ok(term("sum(i * j for i in 1..j)")));
    assert_eq!(binder.at(var("q")).err(), ILL_SORTED);
    assert_eq!((binder.sort(), binder.constant()), (Sort::INT, None));
    assert_eq!(Binder::new(var("k"), term("j")).unwrap().constant(), Some(term("j")));
    assert_eq!(term("sum(k + 1 for k in 1..n)").binder(), Binder::new(var("j"), term("j + 1")).ok());
    assert_eq!(term("sum(k + 1 for k in 1..n)").args(), [term("1"), term("n")]);
    assert_eq!(term("k + 1").binder(), None);
}

#[test]
fn substitution_is_simultaneous_and_sorted() {
    let swap = [(var("n"), term("m")), (var("m"), term("n"))];
    assert_eq!(term("n < m + k").substitute(&swap), Ok(term("m < n + k")));
    let twice = [(var("n"), term("1")), (var("n"), term("2"))];
    assert_eq!(term("n < m").substitute(&twice), Ok(term("1 < m")));
    assert_eq!(command("n := n").substitute(&swap), Ok(command("n := m")));
    assert_eq!(term("n = n").substitute(&[(var("n"), term("1/2"))]).err(), ILL_SORTED);
}

#[test]
fn variables_are_found_however_many_there_are() {
    let vars: Vec<_> = (0..200).map(|serial| Var::new("v", serial, Sort::INT, Role::Logical)).collect();
    let (used, unused) = vars.split_at(100);
    let sum = sum_of(used.iter().chain(used).copied()).unwrap();
    assert_eq!(sum.variables(), used);
    assert!(used.iter().all(|&var| sum.mentions(var)) && !unused.iter().any(|&var| sum.mentions(var)));
    for &var in unused {
        assert_eq!(Binder::new(var, sum).unwrap().constant(), Some(sum));
        assert_eq!(sum.substitute(&[(var, 0.into())]), Ok(sum));
    }
    let zeros: Vec<_> = used.iter().map(|&var| (var, 0.into())).collect();
    assert!(sum.substitute(&zeros).unwrap().is_closed() && !sum.is_closed());
    assert_eq!((vars[7].name(), vars[7].serial(), format!("{:?}", vars[7])), ("v", 7, "v#7".into()));
}

#[test]
fn a_definition_is_closed() {
    assert_eq!(Definition::new("g", vec![], term("n")).err(), ILL_SORTED);
    assert_eq!(Definition::new("g", vec![var("n"), var("n")], term("n")).err(), ILL_SORTED);
    let next = Definition::new("next", vec![var("n")], term("n + 1")).unwrap();
    assert_eq!((next.name(), format!("{next:?}")), ("next", "next".into()));
    let call = |arg| Term::new(Op::Call(next), [term(arg)]);
    assert_eq!(call("r").err(), ILL_SORTED);
    assert_eq!(call("m").unwrap().variables(), [var("m")]);
    assert!(call("k").unwrap().is_rigid() && !call("m").unwrap().is_rigid());
    assert_eq!(call("k").unwrap().depth(), 3);
}

#[test]
fn forms_of_commands() {
    let (c, d, e, n) = (command("C"), command("D"), term("e"), var("n"));
    let (low, high, value) = (term("1"), term("m"), Binder::new(var("k"), term("k")).unwrap());
    for (text, form) in [
        ("skip", Form::Skip),
        ("n := m", Form::Assign(n, high)),
        ("C; D", Form::Seq(vec![c, d])),
        ("C +[1] D", Form::Prob(low, c, d)),
        ("C & D", Form::Nondet(vec![c, d])),
        ("if e { C } else { D }", Form::If(e, c, d)),
        ("while e { C }", Form::While(e, c)),
        ("pick(n, j for j in 1..m)", Form::Pick { var: n, low, high, value }),
        ("draw(n, j for j in 1..m)", Form::Draw { var: n, low, high, value }),
    ] {
        assert_eq!(command(text).form(), form);
    }
    assert_eq!([Command::seq([]), Command::seq([c])], [Ok(Command::skip()), Ok(c)]);
    assert_eq!(command("m := 1; while e { n := 2; m := 3 }").assigned(), [var("m"), n]);
}

#[test]
fn shapes_of_assertions() {
    let (a, b, p) = (assertion("A"), assertion("B"), term("p"));
    for (text, shape) in [
        ("top", Shape::Top),
        ("bot", Shape::Bot),
        ("A and B", Shape::And(a, b)),
        ("A +[p] B", Shape::Biased(p, a, b)),
        ("weighted(p: A, p: B)", Shape::Weighted(vec![(p, a), (p, b)])),
        ("A & B", Shape::Demonic(vec![a, b])),
    ] {
        assert_eq!(assertion(text).shape(), shape);
    }
    assert_eq!(assertion("A & B").with_parts(&[a]).err(), ILL_SORTED);
    assert_eq!(assertion("A & B").with_parts(&[a, a, a]).err(), ILL_SORTED);
    let part = Binder::new(var("k"), a).unwrap();
    assert_eq!(Family { weights: Weights::Demonic, domain: Domain::Sort(Sort::INT), part }.weight().err(), ILL_SORTED);
}

#[test]
fn constructors_that_simplify() {
    let terms = |texts: &[&str]| texts.iter().map(|text| term(text)).collect::<Vec<_>>();
    for (built, expected) in [
        (all_of(terms(&[])), "true"),
        (any_of(terms(&[])), "false"),
        (all_of(terms(&["P"])), "P"),
        (sum_of(terms(&["1", "-1"])), "0"),
        (sum_of(terms(&["1", "n", "2", "m"])), "n + m + 3"),
        (times(term("2"), term("3")), "6"),
        (times(term("1"), term("n")), "n"),
        (times(term("n"), term("1")), "n"),
        (times(term("2"), term("n")), "2 * n"),
        (times(term("n"), term("2")), "n * 2"),
        (complement(term("1/3")), "2/3"),
        (negation(term("not P")), "P"),
        (build::ne(var("n"), 1), "not n = 1"),
        (build::modulo(var("n"), 2), "n mod 2"),
    ] {
        assert_eq!(built, Ok(term(expected)));
    }
}

#[test]
fn debugging_shows_the_first_levels() {
    assert_eq!(format!("{:?}", term("n + -(1/2)")), "Add[n#0, Neg[1/2]]");
    assert_eq!(format!("{:.2?}", term("-(-(-(-n)))")), "Neg[Neg[..]]");
}
