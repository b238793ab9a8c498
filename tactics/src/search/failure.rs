//! Why a tactic failed. Terms stay terms here, so that the frontend can print them with the user's names.

use std::fmt;

use dolp_kernel::{Assertion, Claim, Command, Error, Node, Statement, Syntax, Term, Value, Var};

use crate::{Origin, Program};

pub type Result<T, E = Box<Failure>> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    pub kind: FailureKind,
    pub message: Message,
    /// Further lines, the most particular first.
    pub notes: Vec<Message>,
    /// The hint or the command at fault.
    pub origin: Option<Origin>,
    /// A few words to write at that place. A failure that has them names its cause well enough.
    pub label: Option<&'static str>,
    /// What to do about it.
    pub help: Option<Message>,
    /// The fact that the solver was left with, as an implication from what it knew.
    pub fact: Option<Term>,
    /// Values that may falsify that fact. They have not been confirmed.
    pub model: Vec<(Var, Value)>,
    /// The premise of a loop rule that could not be proved, with what was known of its parameters.
    pub premise: Option<Statement>,
    /// The command of that premise, with the places of its branches.
    pub(crate) round: Option<Program>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FailureKind {
    /// The tactic or the hint does not fit the goal.
    DoesNotApply,
    /// The search ended with no proof.
    Unproved,
    /// Something is larger than a fixed limit allows.
    Limit,
    OutOfBudget,
    Cancelled,
}

/// A sentence with terms in it.
#[derive(Clone, Debug, Default)]
pub struct Message(pub Vec<Piece>);

#[derive(Clone, Debug)]
pub enum Piece {
    Text(String),
    Term(Term),
    Assertion(Assertion),
    Program(Program),
    Claim(Claim),
}

/// Builds a [`Message`] from strings, terms, assertions, programs and claims.
#[macro_export]
macro_rules! message {
    ($($piece:expr),* $(,)?) => { $crate::Message(vec![$($crate::Piece::from($piece)),*]) };
}

impl Failure {
    pub fn new(kind: FailureKind, message: impl Into<Message>) -> Box<Self> {
        Box::new(Self {
            kind,
            message: message.into(),
            notes: Vec::new(),
            origin: None,
            fact: None,
            model: Vec::new(),
            premise: None,
            round: None,
            label: None,
            help: None,
        })
    }

    pub fn does_not_apply(message: impl Into<Message>) -> Box<Self> {
        Self::new(FailureKind::DoesNotApply, message)
    }

    pub(crate) fn unproved(message: impl Into<Message>) -> Box<Self> {
        Self::new(FailureKind::Unproved, message)
    }

    /// Whether to stop at once, and try no alternative.
    pub fn is_final(&self) -> bool {
        matches!(self.kind, FailureKind::OutOfBudget | FailureKind::Cancelled)
    }

    pub(crate) fn note(mut self: Box<Self>, note: impl Into<Message>) -> Box<Self> {
        self.notes.push(note.into());
        self
    }

    /// Gives advice, unless more particular advice is known already.
    pub(crate) fn help(mut self: Box<Self>, help: impl Into<Message>) -> Box<Self> {
        self.help.get_or_insert_with(|| help.into());
        self
    }

    /// Points at a place with a few words, unless a more particular one is known already.
    pub(crate) fn labelled(mut self: Box<Self>, origin: Option<Origin>, label: &'static str) -> Box<Self> {
        if self.origin.is_none() && origin.is_some() {
            (self.origin, self.label) = (origin, Some(label));
        }
        self
    }

    /// Points at a place, unless a more particular one is known already.
    pub(crate) fn at(mut self: Box<Self>, origin: Option<Origin>) -> Box<Self> {
        self.origin = self.origin.or(origin);
        self
    }

    /// Leads with what was being attempted, and keeps the old message as the first note. A search that was cut short
    /// has found no fault with what it attempted.
    pub(crate) fn within(mut self: Box<Self>, attempted: impl Into<Message>) -> Box<Self> {
        if self.is_final() {
            return self;
        }
        let cause = std::mem::replace(&mut self.message, attempted.into());
        self.notes.insert(0, cause);
        self
    }
}

impl From<Error> for Box<Failure> {
    fn from(error: Error) -> Self {
        let kind = if matches!(error, Error::Limit(_)) { FailureKind::Limit } else { FailureKind::DoesNotApply };
        let failure = Failure::new(kind, error.to_string());
        match error {
            Error::Mismatch { expected, actual, .. } => {
                failure.note(message!["expected ", expected]).note(message!["   found ", actual])
            }
            _ => failure,
        }
    }
}

impl std::error::Error for Failure {}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.message)?;
        self.notes.iter().chain(&self.help).try_for_each(|note| write!(f, "\n{note}"))
    }
}

impl fmt::Display for Message {
    /// Terms appear in their raw form. The `dolp` command has a printer for people.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|piece| match piece {
            Piece::Text(text) => f.write_str(text),
            Piece::Term(term) => write!(f, "{term:?}"),
            Piece::Assertion(assertion) => write!(f, "{assertion:?}"),
            Piece::Program(program) => write!(f, "{:?}", program.command()),
            Piece::Claim(claim) => write!(f, "{claim:?}"),
        })
    }
}

impl<T: Into<Piece>> From<T> for Message {
    fn from(piece: T) -> Self {
        Self(vec![piece.into()])
    }
}

macro_rules! pieces {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Piece {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

pieces!(&str => Text, String => Text, Term => Term, Var => Term, Assertion => Assertion, Claim => Claim);
pieces!(Program => Program, Command => Program);

impl From<Node> for Piece {
    fn from(node: Node) -> Self {
        (Term::from_node(node).map(Self::from))
            .or_else(|_| Assertion::from_node(node).map(Self::from))
            .or_else(|_| Command::from_node(node).map(Self::from))
            .or_else(|_| Syntax::from_node(node).map(|claim| Claim::Entailment(claim).into()))
            .or_else(|_| Syntax::from_node(node).map(|claim| Claim::Triple(claim).into()))
            .unwrap_or_else(|_| "something else".into())
    }
}
