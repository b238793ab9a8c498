//! Random edits to syntax. Repeated, they grow any term, assertion or command from small pieces.

use std::sync::LazyLock;

use dolp_kernel::{Assertion, Bound, Command, Definition, Fold, Node, Op, Relation, Sort, Syntax, Term, Value};
use fastrand::Rng;

use super::notation::{assertion, command, term, var};

const FORMULAS: &str = "true | false | e | not e | n > 0 | n >= 0 | n = 0 | n = 1 | n < 2 | n = k | n <= j | k >= 1 | k = 0
    | k = j | k < 2 | r > 0 | r = 1/2 | p > 0 | e and n > 0 | e or n = 0 | e ==> n = 1 | e = (n > 0) | ite(e, n > 0, n < 2)
    | all(n >= k for k in 0..1) | any(n = k for k in 1..j)";
const INTEGERS: &str =
    "0 | 1 | 2 | 3 | -1 | n | k | j | n + 1 | n - 1 | k + 1 | 2 * n | n * n | -(n) | abs(n) | abs(k) + 1
    | min(n, 2) | max(n, 0) | ind(e) | n mod 2 | n div 2 | floor(r) | 2 ^ n | ite(e, 1, n) | sum(k for k in 1..n)";
const FRACTIONS: &str = "1/2 | 1/3 | 2/3 | 1/4 | 3/2 | -1/2 | r | p | n / 2 | 1 / n | 1 - p | r * r | 1 / (k + 1)";
const LISTS: &str = "a | list() | list(1, 2) | list(n) | update(a, n, 1)";
const ASSERTIONS: &str = "top | bot | [true] | [false] | [e] | [not e] | [n = 0] | [n = 1] | [n > 0] | [n >= 0] | [n = k]
    | [e] +[1/2] [not e] | [n = 0] +[1/3] [n = 1] | [n = 0] +[p] top | [true] +[1/2] top | [true] +[1] bot | [e] & [not e]
    | [n = 0] & [n = 1] | [e] and [n > 0] | weighted(1/4: [n = 0], 3/4: [n > 0]) | uniform([n = k] for k in 0..1)
    | demonic([n = k] for k in 0..j) | demonic(top for k in 1..0) | weighted(k / 3: [n = k] for k in 1..2)
    | E[n] <= 1 | E[n] >= 1/2 | E[ind(e)] <= 1/2 | Gain[n] >= 1 | Gain[ind(e)] >= 1/2";
const COMMANDS: &str = "skip | n := 0 | n := 1 | n := k | n := n - 1 | n := min(n + 1, 3) | e := true | e := false | e := not e
    | e := true +[1/2] e := false | n := 0 +[1/3] skip | n := 0 +[p] n := 1 | n := 0 +[3/2] n := 1 | e := true & e := false
    | n := 0 & skip | n := 1; e := false | if e { n := 0 } else { skip } | while true { skip } | while e { skip }
    | while e { e := true +[1/2] e := false } | pick(n, k for k in 0..1) | draw(n, k for k in 0..2) | draw(n, k for k in 1..n)";

struct Pieces {
    formulas: Vec<Node>,
    integers: Vec<Node>,
    fractions: Vec<Node>,
    lists: Vec<Node>,
    assertions: Vec<Node>,
    commands: Vec<Node>,
}

static PIECES: LazyLock<Pieces> = LazyLock::new(|| {
    fn read<T: Syntax>(texts: &str, one: fn(&str) -> T) -> Vec<Node> {
        texts.split('|').map(|text| one(text).node()).collect()
    }
    let cells = [0, 2].map(|cell| Value::Number(cell.into()));
    let table = Term::new(Op::Table(Sort::INT, cells.into()), []).unwrap();
    Pieces {
        formulas: read(FORMULAS, term),
        integers: [read(INTEGERS, term), vec![call().node()]].concat(),
        fractions: read(FRACTIONS, term),
        lists: [read(LISTS, term), vec![table.node()]].concat(),
        assertions: read(ASSERTIONS, assertion),
        commands: read(COMMANDS, command),
    }
});

/// A call of a definition, which reads the state through its argument.
pub fn call() -> Term {
    let definition = Definition::new("gap", vec![var("n"), var("k")], term("abs(n - k)")).unwrap();
    Term::new(Op::Call(definition), [term("n"), term("1")]).unwrap()
}

pub fn some_formula(rng: &mut Rng) -> Term {
    Term::from_node(*rng.choice(&PIECES.formulas).unwrap()).unwrap()
}

/// The same with one edit, if one of a few tries is well-sorted.
pub fn vary<T: Syntax>(syntax: T, rng: &mut Rng) -> T {
    let edits = (0..8).filter_map(|_| T::from_node(edit(syntax.node(), rng)?).ok());
    edits.into_iter().find(|&edited| edited != syntax).unwrap_or(syntax)
}

fn edit(node: Node, rng: &mut Rng) -> Option<Node> {
    let mut children: Vec<_> = node.children().collect();
    let mut op = node.op().clone();
    match (rng.u8(..8), children.len()) {
        (0..4, count @ 1..) => {
            let at = rng.usize(..count);
            children[at] = edit(children[at], rng)?;
        }
        (4, 1..) => op = rng.choice(related(&op))?,
        (5, count @ 2..) => children.swap(rng.usize(..count), rng.usize(..count)),
        _ => return pieces_for(node, rng).and_then(|pieces| rng.choice(pieces)).copied(),
    }
    Node::new(op, &children).ok()
}

/// Mostly pieces of the node's own sort. A term under a binder has no sort that can be asked for.
fn pieces_for(node: Node, rng: &mut Rng) -> Option<&'static [Node]> {
    let Pieces { formulas, integers, fractions, lists, assertions, commands } = &*PIECES;
    let constants = [&integers[..5], &fractions[..6]];
    Some(match Term::from_node(node).map(Term::sort) {
        Ok(_) if rng.u8(..12) == 0 => rng.choice([formulas, integers, fractions])?,
        Ok(_) if matches!(node.op(), Op::Number(_)) && rng.bool() => rng.choice(constants)?,
        Ok(Sort::BOOL) => formulas,
        Ok(Sort::INT) => integers,
        Ok(Sort::RAT) => rng.choice([integers, fractions])?,
        Ok(_) => lists,
        Err(_) if Assertion::from_node(node).is_ok() => assertions,
        Err(_) if Command::from_node(node).is_ok() => commands,
        Err(_) => rng.choice([formulas, integers, assertions])?,
    })
}

/// Operators that are easily taken for this one.
fn related(op: &Op) -> Vec<Op> {
    use Op::*;
    let groups = [
        [Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge].map(Compare).into_iter().chain([Eq]).collect(),
        vec![And, Or, Implies],
        vec![Add, Sub, Mul, Div, Quotient, Mod, Min, Max],
        vec![Neg, Abs, Floor],
        vec![Op::Fold(self::Fold::All), Op::Fold(self::Fold::Any)],
        vec![Op::Fold(self::Fold::Sum), Op::Fold(self::Fold::Product)],
        vec![Both, Demonic],
        vec![UniformOver, DemonicOver],
        vec![Mean(self::Bound::AtMost), Mean(self::Bound::AtLeast), Mean(self::Bound::Gain)],
        vec![Seq, Nondet],
    ];
    groups.into_iter().find(|group: &Vec<Op>| group.contains(op)).unwrap_or_default()
}
