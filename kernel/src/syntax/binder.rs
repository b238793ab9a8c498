//! A body together with its bound variable.

use std::marker::PhantomData;

use super::{Fold, Op, Sort, Syntax, Term, Var, Wrapper};
use crate::{Error, Result};

/// A term or an assertion with a hole for a variable. Binders that differ only in its name are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binder<T> {
    sort: Sort,
    pub(crate) body: Term,
    kind: PhantomData<T>,
}

impl<T: Syntax> Binder<T> {
    pub fn new(var: Var, body: T) -> Result<Self> {
        Ok(Self::around(var.sort(), body.raw().bind(var)?))
    }

    /// For a body in which the only loose variable is [`Term::hole`] of this sort.
    pub(crate) fn around(sort: Sort, body: Term) -> Self {
        Self { sort, body, kind: PhantomData }
    }

    pub fn sort(self) -> Sort {
        self.sort
    }

    /// The body, with this value for the variable.
    pub fn at(self, value: impl Into<Term>) -> Result<T> {
        let value = value.into();
        if !value.sort().fits(self.sort) {
            return Err(Error::IllSorted);
        }
        self.body.unbind(value).map(T::wrap)
    }

    /// The body, if it does not use the variable.
    pub fn constant(self) -> Option<T> {
        self.body.loose().is_empty().then(|| T::wrap(self.body))
    }
}

impl Binder<Term> {
    pub fn forall(self) -> Result<Term> {
        Term::make(Op::Forall(self.sort), [self.body])
    }

    pub fn exists(self) -> Result<Term> {
        Term::make(Op::Exists(self.sort), [self.body])
    }

    pub fn fold(self, fold: Fold, low: Term, high: Term) -> Result<Term> {
        Term::make(Op::Fold(fold), [low, high, self.body])
    }
}

impl Term {
    /// One of the bodies of this node.
    pub(crate) fn body<T: Syntax>(self, which: usize) -> Binder<T> {
        Binder::around(self.op().binding().0, self.children()[self.args().len() + which])
    }

    /// The variable of the binder that is about to be put around the term being built.
    pub(crate) fn hole(sort: Sort) -> Result<Self> {
        Self::make(Op::Bound(0, sort), [])
    }
}
