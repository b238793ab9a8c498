//! Commands. A bias outside 0..1 and a choice from an empty range both diverge.

use super::build::Operand;
use super::sorting::Class;
use super::{Binder, Op, Term, Var};
use crate::{Limit, Result, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Command(pub(super) Term);

/// The outermost form of a command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// `skip`.
    Skip,
    /// `var := value`.
    Assign(Var, Term),
    /// Two or more commands, none of them a sequence.
    Seq(Vec<Command>),
    /// The left command with the given probability, else the right.
    Prob(Term, Command, Command),
    /// The adversary picks one.
    Nondet(Vec<Command>),
    /// The test, and the two branches.
    If(Term, Command, Command),
    /// The guard, and the body.
    While(Term, Command),
    /// `var := value(k)` for a `k` in `low..high` that the adversary picks.
    Pick { var: Var, low: Term, high: Term, value: Binder<Term> },
    /// `var := value(k)` for a uniformly drawn `k` in `low..high`.
    Draw { var: Var, low: Term, high: Term, value: Binder<Term> },
}

impl Command {
    fn make(op: Op, children: impl Into<Box<[Term]>>) -> Result<Self> {
        Term::make(op, children).map(Self)
    }

    pub fn skip() -> Self {
        Self(Term::leaf(Op::Skip, Class::Command))
    }

    pub fn assign(var: Var, value: impl Operand) -> Result<Self> {
        Self::make(Op::Assign(var), [value.term()?])
    }

    /// Sequences are kept flat, so `;` is associative, and a long one is not deep.
    pub fn seq(commands: impl IntoIterator<Item = Self>) -> Result<Self> {
        let mut flat = Vec::new();
        for command in commands {
            match command.0.op() {
                Op::Seq => flat.extend(command.0.args()),
                _ => flat.push(command.0),
            }
            if flat.len() > limits::WIDTH {
                return Err(Limit::Width.into());
            }
        }
        match flat[..] {
            [] => Ok(Self::skip()),
            [only] => Ok(Self(only)),
            _ => Self::make(Op::Seq, flat),
        }
    }

    pub fn prob(bias: impl Operand, left: Self, right: Self) -> Result<Self> {
        Self::make(Op::Prob, [bias.term()?, left.0, right.0])
    }

    pub fn nondet(choices: impl IntoIterator<Item = Self>) -> Result<Self> {
        Self::make(Op::Nondet, choices.into_iter().map(|choice| choice.0).collect::<Vec<_>>())
    }

    pub fn branch(test: impl Operand, yes: Self, no: Self) -> Result<Self> {
        Self::make(Op::If, [test.term()?, yes.0, no.0])
    }

    pub fn repeat(guard: impl Operand, body: Self) -> Result<Self> {
        Self::make(Op::While, [guard.term()?, body.0])
    }

    pub fn pick(var: Var, low: Term, high: Term, value: Binder<Term>) -> Result<Self> {
        Self::make(Op::Pick(var), [low, high, value.body])
    }

    pub fn draw(var: Var, low: Term, high: Term, value: Binder<Term>) -> Result<Self> {
        Self::make(Op::Draw(var), [low, high, value.body])
    }

    pub fn form(self) -> Form {
        match (self.0.op(), self.0.args()) {
            (&Op::Assign(var), &[value]) => Form::Assign(var, value),
            (Op::Seq, commands) => Form::Seq(commands.iter().copied().map(Self).collect()),
            (Op::Prob, &[bias, left, right]) => Form::Prob(bias, Self(left), Self(right)),
            (Op::Nondet, choices) => Form::Nondet(choices.iter().copied().map(Self).collect()),
            (Op::If, &[test, yes, no]) => Form::If(test, Self(yes), Self(no)),
            (Op::While, &[guard, body]) => Form::While(guard, Self(body)),
            (&Op::Pick(var), &[low, high]) => Form::Pick { var, low, high, value: self.0.body(0) },
            (&Op::Draw(var), &[low, high]) => Form::Draw { var, low, high, value: self.0.body(0) },
            _ => Form::Skip,
        }
    }

    /// The variables that the command may assign, from left to right.
    pub fn assigned(self) -> Vec<Var> {
        let mut found = Vec::new();
        self.0.walk(|node| {
            match node.op() {
                Op::Assign(var) | Op::Pick(var) | Op::Draw(var) if !found.contains(var) => found.push(*var),
                _ => {}
            }
            node.class() == Class::Command
        });
        found
    }
}
