//! What the three judgements say.

use super::sorting::Class;
use super::{Assertion, Command, Op, Term};
use crate::Result;

/// `source ==> target`: every distribution that satisfies the one satisfies the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entails(pub(super) Term);

impl Entails {
    pub fn new(source: Assertion, target: Assertion) -> Result<Self> {
        Term::make(Op::Entails, [source.0, target.0]).map(Self)
    }

    pub fn source(self) -> Assertion {
        Assertion(self.0.children()[0])
    }

    pub fn target(self) -> Assertion {
        Assertion(self.0.children()[1])
    }
}

/// `{ pre } command { post }`: from any distribution that satisfies `pre`, against every adversary, the
/// command ends in one that satisfies `post`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spec(pub(super) Term);

impl Spec {
    pub fn new(pre: Assertion, command: Command, post: Assertion) -> Result<Self> {
        Term::make(Op::Triple, [pre.0, command.0, post.0]).map(Self)
    }

    pub fn pre(self) -> Assertion {
        Assertion(self.0.children()[0])
    }

    pub fn command(self) -> Command {
        Command(self.0.children()[1])
    }

    pub fn post(self) -> Assertion {
        Assertion(self.0.children()[2])
    }
}

/// A claim of any of the three judgements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The formula holds in every state that meets the hypotheses.
    Fact(Term),
    Entailment(Entails),
    Triple(Spec),
}

impl Claim {
    pub(crate) fn of(raw: Term) -> Self {
        match raw.class() {
            Class::Entails => Self::Entailment(Entails(raw)),
            Class::Spec => Self::Triple(Spec(raw)),
            _ => Self::Fact(raw),
        }
    }

    pub(crate) fn raw(self) -> Term {
        match self {
            Self::Fact(raw) | Self::Entailment(Entails(raw)) | Self::Triple(Spec(raw)) => raw,
        }
    }
}
