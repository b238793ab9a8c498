//! Sorts, and the values that inhabit them.

use std::fmt;
use std::sync::Arc;

use crate::{Limit, Rational, Result};

/// `bool`, `int`, `rat`, or a list of one of these to some depth. Every `int` is also a `rat`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sort {
    base: Base,
    lists: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Base {
    Bool,
    Int,
    Rat,
}

impl Sort {
    pub const BOOL: Self = Self { base: Base::Bool, lists: 0 };
    pub const INT: Self = Self { base: Base::Int, lists: 0 };
    pub const RAT: Self = Self { base: Base::Rat, lists: 0 };

    pub fn list(self) -> Result<Self> {
        Ok(Self { lists: self.lists.checked_add(1).ok_or(Limit::Depth)?, ..self })
    }

    /// The sort of a list's cells.
    pub fn element(self) -> Option<Self> {
        Some(Self { lists: self.lists.checked_sub(1)?, ..self })
    }

    /// Whether a value of this sort may stand where one of `wanted` is wanted.
    pub fn fits(self, wanted: Self) -> bool {
        self == wanted || (self.base == Base::Int && wanted == Self { base: Base::Rat, ..self })
    }

    /// The least sort that both fit.
    pub fn join(self, other: Self) -> Option<Self> {
        [self, other].into_iter().find(|&sort| self.fits(sort) && other.fits(sort))
    }

    pub fn is_number(self) -> bool {
        self.fits(Self::RAT)
    }

    /// What a read out of range gives.
    pub fn default_value(self) -> Value {
        match self {
            Self::BOOL => Value::Bool(false),
            Self::INT | Self::RAT => Value::Number(Rational::ZERO),
            _ => Value::List(Arc::from([])),
        }
    }

    pub fn contains(self, value: &Value) -> bool {
        match value {
            Value::Bool(_) => self == Self::BOOL,
            Value::Number(number) => self == Self::RAT || (self == Self::INT && number.is_integer()),
            Value::List(cells) => self.element().is_some_and(|sort| cells.iter().all(|cell| sort.contains(cell))),
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.element(), self.base) {
            (Some(element), _) => write!(f, "[{element}]"),
            (None, Base::Bool) => f.write_str("bool"),
            (None, Base::Int) => f.write_str("int"),
            (None, Base::Rat) => f.write_str("rat"),
        }
    }
}

impl fmt::Debug for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Number(Rational),
    List(Arc<[Value]>),
}
