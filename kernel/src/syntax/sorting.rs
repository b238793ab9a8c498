//! The sort of a node, from its operator and children. No node is made without passing here.

use super::{Fold, Op, Role, Sort, Term, Var};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Term(Sort),
    Assertion,
    Command,
    Entails,
    Spec,
}

const BOOL: Class = Class::Term(Sort::BOOL);
const INT: Class = Class::Term(Sort::INT);
const RAT: Class = Class::Term(Sort::RAT);
const ASSERTION: Class = Class::Assertion;
const COMMAND: Class = Class::Command;

pub(super) fn classify(op: &Op, children: &[Term]) -> Result<Class> {
    let class = signature(op, children).ok_or(Error::IllSorted)?;
    // A weight or a bound that read the state would have no one value in a distribution.
    let speaks_of_states = |position| matches!((op, position), (Op::Sure | Op::Mean(_), 0));
    let misplaced = |(position, child): (usize, &Term)| {
        matches!(child.class(), Class::Term(_)) && !child.is_rigid() && !speaks_of_states(position)
    };
    if class == ASSERTION && children.iter().enumerate().any(misplaced) {
        return Err(Error::ReadsState);
    }
    Ok(class)
}

fn fits(child: Term, wanted: Class) -> bool {
    match (child.class(), wanted) {
        (Class::Term(sort), Class::Term(wanted)) => sort.fits(wanted),
        (class, _) => class == wanted,
    }
}

fn all_fit(children: &[Term], wanted: &[Class]) -> bool {
    children.len() == wanted.len() && children.iter().zip(wanted).all(|(&child, &class)| fits(child, class))
}

fn signature(op: &Op, children: &[Term]) -> Option<Class> {
    let takes = |wanted: &[Class], result| all_fit(children, wanted).then_some(result);
    let takes_many = |least, wanted, result| {
        (children.len() >= least && children.iter().all(|&child| fits(child, wanted))).then_some(result)
    };
    let sort = |position: usize| match children.get(position)?.class() {
        Class::Term(sort) => Some(sort),
        _ => None,
    };
    let assignable = |var: &Var| (var.role() == Role::Program).then_some(Class::Term(var.sort()));
    let numeric = || if children.iter().all(|&child| fits(child, INT)) { INT } else { RAT };
    match op {
        Op::Var(var) => takes(&[], Class::Term(var.sort())),
        Op::Bound(_, sort) => takes(&[], Class::Term(*sort)),
        Op::Bool(_) => takes(&[], BOOL),
        Op::Number(number) => takes(&[], if number.is_integer() { INT } else { RAT }),
        Op::Table(sort, cells) if cells.iter().all(|cell| sort.contains(cell)) => {
            takes(&[], Class::Term(sort.list().ok()?))
        }
        Op::List(sort) => takes_many(0, Class::Term(*sort), Class::Term(sort.list().ok()?)),
        Op::Call(definition) => {
            let wanted: Vec<_> = definition.parameters().iter().map(|each| Class::Term(each.sort())).collect();
            takes(&wanted, definition.body().class())
        }
        Op::Not | Op::Forall(_) | Op::Exists(_) => takes(&[BOOL], BOOL),
        Op::And | Op::Or => takes_many(2, BOOL, BOOL),
        Op::Implies => takes(&[BOOL, BOOL], BOOL),
        Op::Eq => takes(&[Class::Term(sort(0)?.join(sort(1)?)?); 2], BOOL),
        Op::Compare(_) => takes(&[RAT, RAT], BOOL),
        Op::Ite => {
            let branch = Class::Term(sort(1)?.join(sort(2)?)?);
            takes(&[BOOL, branch, branch], branch)
        }
        Op::Add | Op::Mul => takes_many(2, RAT, numeric()),
        Op::Sub | Op::Min | Op::Max => takes(&[RAT, RAT], numeric()),
        Op::Neg | Op::Abs => takes(&[RAT], numeric()),
        Op::Div => takes(&[RAT, RAT], RAT),
        Op::Quotient | Op::Mod => takes(&[INT, INT], INT),
        Op::Pow => takes(&[RAT, INT], numeric()),
        Op::Floor => takes(&[RAT], INT),
        Op::Ind => takes(&[BOOL], INT),
        Op::Len => takes(&[Class::Term(sort(0)?.element().and(sort(0))?)], INT),
        Op::Index => takes(&[Class::Term(sort(0)?), INT], Class::Term(sort(0)?.element()?)),
        Op::Update => {
            let cell = sort(0)?.element()?.join(sort(2)?)?;
            let list = Class::Term(cell.list().ok()?);
            takes(&[list, INT, Class::Term(cell)], list)
        }
        Op::Fold(Fold::All | Fold::Any) => takes(&[INT, INT, BOOL], BOOL),
        Op::Fold(Fold::Sum | Fold::Product) => takes(&[INT, INT, RAT], numeric()),

        Op::Top | Op::Bot => takes(&[], ASSERTION),
        Op::Sure => takes(&[BOOL], ASSERTION),
        Op::Both => takes(&[ASSERTION, ASSERTION], ASSERTION),
        Op::Biased => takes(&[RAT, ASSERTION, ASSERTION], ASSERTION),
        Op::Weighted if !children.is_empty() => {
            children.chunks(2).all(|pair| all_fit(pair, &[RAT, ASSERTION])).then_some(ASSERTION)
        }
        Op::Demonic => takes_many(1, ASSERTION, ASSERTION),
        Op::UniformOver | Op::DemonicOver => takes(&[INT, INT, ASSERTION], ASSERTION),
        Op::WeightedOver => takes(&[INT, INT, RAT, ASSERTION], ASSERTION),
        Op::DemonicOverSort(_) => takes(&[ASSERTION], ASSERTION),
        Op::Mean(_) => takes(&[RAT, RAT], ASSERTION),

        Op::Skip => takes(&[], COMMAND),
        Op::Assign(var) => takes(&[assignable(var)?], COMMAND),
        Op::Seq if children.iter().all(|child| *child.op() != Op::Seq) => takes_many(2, COMMAND, COMMAND),
        Op::Prob => takes(&[RAT, COMMAND, COMMAND], COMMAND),
        Op::Nondet => takes_many(1, COMMAND, COMMAND),
        Op::If => takes(&[BOOL, COMMAND, COMMAND], COMMAND),
        Op::While => takes(&[BOOL, COMMAND], COMMAND),
        Op::Pick(var) | Op::Draw(var) => takes(&[INT, INT, assignable(var)?], COMMAND),

        Op::Entails => takes(&[ASSERTION, ASSERTION], Class::Entails),
        Op::Triple => takes(&[ASSERTION, COMMAND, ASSERTION], Class::Spec),
        Op::Table(..) | Op::Weighted | Op::Seq => None,
    }
}
