//! The operators that label nodes.

use std::sync::Arc;

use super::{Definition, Sort, Value, Var};
use crate::Rational;

/// The label of a node. The comments give the children; a *body* is under the operator's binder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Var(Var),
    /// The variable of the binder that is this many binders further out.
    Bound(u32, Sort),
    Bool(bool),
    Number(Rational),
    /// A constant list with cells of this sort. Reading a cell takes one step.
    Table(Sort, Arc<[Value]>),
    /// The cells, of this sort.
    List(Sort),
    Call(Definition),
    Not,
    /// Two or more arguments, as for `Or`, `Add` and `Mul`.
    And,
    Or,
    Implies,
    /// On any sort.
    Eq,
    Compare(Relation),
    Ite,
    Add,
    Sub,
    Neg,
    Mul,
    Div,
    /// Euclidean `div`.
    Quotient,
    Mod,
    Pow,
    Abs,
    Min,
    Max,
    Floor,
    Ind,
    Len,
    /// List, position.
    Index,
    /// List, position, value.
    Update,
    /// Low end, high end, body.
    Fold(Fold),
    Forall(Sort),
    Exists(Sort),

    Top,
    Bot,
    Sure,
    Both,
    /// Weight, left, right.
    Biased,
    /// Weights and parts in turn.
    Weighted,
    Demonic,
    /// Low end, high end, body.
    UniformOver,
    /// Low end, high end, and two bodies: the weight and the part.
    WeightedOver,
    /// Low end, high end, body.
    DemonicOver,
    DemonicOverSort(Sort),
    /// Quantity, limit.
    Mean(Bound),

    Skip,
    Assign(Var),
    /// Two or more commands, none of them a sequence.
    Seq,
    /// Bias, left, right.
    Prob,
    Nondet,
    If,
    While,
    /// The adversary's choice. Low end, high end, and as body the value to assign.
    Pick(Var),
    /// A uniform draw. Low end, high end, and as body the value to assign.
    Draw(Var),

    Entails,
    /// Precondition, command, postcondition.
    Triple,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Lt,
    Le,
    Gt,
    Ge,
}

/// A way to combine the values of a body over a range of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fold {
    All,
    Any,
    Sum,
    Product,
}

/// What an assertion says of the mean of `f`, given a limit `r`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    /// `E[f] <= r`: the run ends, `f >= 0`, and the mean is at most `r`.
    AtMost,
    /// `E[f] >= r`: the run ends, `f >= 0`, and the mean is at least `r`.
    AtLeast,
    /// `Gain[f] >= r`: the mean of `max(f, 0)` is at least `r`, where a run that never ends counts as 0.
    Gain,
}

impl Op {
    /// The sort of the variable that the operator binds, and how many of its last children are bodies.
    pub(super) fn binding(&self) -> (Sort, usize) {
        match self {
            Self::Forall(sort) | Self::Exists(sort) | Self::DemonicOverSort(sort) => (*sort, 1),
            Self::Fold(_) | Self::UniformOver | Self::DemonicOver | Self::Pick(_) | Self::Draw(_) => (Sort::INT, 1),
            Self::WeightedOver => (Sort::INT, 2),
            _ => (Sort::INT, 0),
        }
    }
}
