//! What terms, assertions, commands and claims have in common.

use super::sorting::Class;
use super::{Assertion, Command, Entails, Op, Spec, Term, Var};
use crate::{Error, Result};

/// Any piece of syntax, even a body without its binder. It is for code that stores or walks all kinds alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(pub(crate) Term);

impl Node {
    pub fn new(op: Op, children: &[Node]) -> Result<Self> {
        Term::make(op, children.iter().map(|child| child.0).collect::<Vec<_>>()).map(Self)
    }

    pub fn op(self) -> &'static Op {
        self.0.op()
    }

    pub fn children(self) -> impl ExactSizeIterator<Item = Node> + DoubleEndedIterator {
        self.0.children().iter().copied().map(Self)
    }
}

mod sealed {
    /// Only this crate may wrap a node without checking it: the argument's type has no public constructor.
    pub trait Sealed: Copy {
        fn sealed(node: Unchecked) -> Self;
        fn unsealed(self) -> super::Node;
        fn admits(class: super::Class) -> bool;
    }

    pub struct Unchecked(pub(super) super::Term);
}

/// Wraps and unwraps with no check, for nodes whose class follows from their place.
pub(crate) trait Wrapper: sealed::Sealed {
    fn wrap(raw: Term) -> Self {
        Self::sealed(sealed::Unchecked(raw))
    }

    fn raw(self) -> Term {
        self.unsealed().0
    }
}

impl<T: sealed::Sealed> Wrapper for T {}

/// A term, an assertion, a command or a claim.
pub trait Syntax: sealed::Sealed + Eq {
    fn node(self) -> Node {
        self.unsealed()
    }

    /// Fails unless the node is of this kind, and every bound variable in it has its binder.
    fn from_node(node: Node) -> Result<Self> {
        let whole = Self::admits(node.0.class()) && node.0.loose().is_empty();
        if whole { Ok(Self::wrap(node.0)) } else { Err(Error::IllSorted) }
    }

    /// Replaces the variables, all at once, by terms that fit their sorts.
    fn substitute(self, values: &[(Var, Term)]) -> Result<Self> {
        self.raw().replace_variables(values).map(Self::wrap)
    }

    /// Whether the variable is read here. Being assigned does not count.
    fn mentions(self, var: Var) -> bool {
        self.raw().free_variables(var.bit()).contains(&var)
    }

    /// The variables that are read here, from left to right.
    fn variables(self) -> Vec<Var> {
        self.raw().free_variables(u64::MAX)
    }
}

macro_rules! syntax {
    ($type:ty, $class:pat, $wrap:expr, $unwrap:expr) => {
        impl sealed::Sealed for $type {
            fn sealed(node: sealed::Unchecked) -> Self {
                $wrap(node.0)
            }

            fn unsealed(self) -> Node {
                Node($unwrap(self))
            }

            fn admits(class: Class) -> bool {
                matches!(class, $class)
            }
        }

        impl Syntax for $type {}
    };
}

syntax!(Term, Class::Term(_), std::convert::identity, std::convert::identity);
syntax!(Assertion, Class::Assertion, Assertion, |this: Self| this.0);
syntax!(Command, Class::Command, Command, |this: Self| this.0);
syntax!(Entails, Class::Entails, Entails, |this: Self| this.0);
syntax!(Spec, Class::Spec, Spec, |this: Self| this.0);
