//! An order on syntax that is the same on every run and machine.

use std::cmp::Ordering;

use dolp_kernel::{Node, Op, Syntax, Var};

/// Compares by structure. Shared parts are skipped, so the cost is that of one path.
pub(crate) fn compare<T: Syntax>(left: T, right: T) -> Ordering {
    let (mut left, mut right) = (left.node(), right.node());
    while left != right {
        let by_head = compare_ops(left.op(), right.op()).then(left.children().len().cmp(&right.children().len()));
        let differing: Option<(Node, Node)> = left.children().zip(right.children()).find(|(a, b)| a != b);
        match differing {
            Some(pair) if by_head.is_eq() => (left, right) = pair,
            _ => return by_head,
        }
    }
    Ordering::Equal
}

pub(crate) fn compare_variables(left: Var, right: Var) -> Ordering {
    if left == right {
        return Ordering::Equal;
    }
    let rest = |var: Var| format!("{} {:?}", var.sort(), var.role());
    (left.name(), left.serial()).cmp(&(right.name(), right.serial())).then_with(|| rest(left).cmp(&rest(right)))
}

fn compare_ops(left: &Op, right: &Op) -> Ordering {
    match (left, right) {
        _ if left == right => Ordering::Equal,
        (Op::Var(a), Op::Var(b)) => compare_variables(*a, *b),
        (Op::Number(a), Op::Number(b)) => a.cmp(b),
        (Op::Bool(a), Op::Bool(b)) => b.cmp(a),
        (Op::Table(_, a), Op::Table(_, b)) if a != b => a.cmp(b),
        (Op::Call(a), Op::Call(b)) => a.name().cmp(b.name()).then_with(|| compare(a.body(), b.body())),
        _ => group(left).cmp(&group(right)).then_with(|| format!("{left:?}").cmp(&format!("{right:?}"))),
    }
}

/// Keeps the operators that have their own order together, and tells the commonest others apart cheaply.
fn group(op: &Op) -> usize {
    match op {
        Op::Number(_) => 0,
        Op::Bool(_) => 1,
        Op::Var(_) => 2,
        Op::Table(..) => 3,
        Op::Call(_) => 4,
        _ => {
            const COMMON: [Op; 12] = [
                Op::Not,
                Op::Eq,
                Op::And,
                Op::Add,
                Op::Sub,
                Op::Mul,
                Op::Div,
                Op::Index,
                Op::Sure,
                Op::Both,
                Op::Weighted,
                Op::Demonic,
            ];
            5 + COMMON.iter().position(|each| each == op).unwrap_or(COMMON.len())
        }
    }
}

/// Syntax as the key of an ordered map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ordered<T>(pub(crate) T);

impl<T: Syntax> Ord for Ordered<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        compare(self.0, other.0)
    }
}

impl<T: Syntax> PartialOrd for Ordered<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
