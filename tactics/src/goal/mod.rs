//! What is to be proved, and what may be used for it.

mod hint;
mod program;

use std::sync::Arc;

use dolp_kernel::{Assertion, Claim, Entails, Spec, Statement, Syntax, Term, Theorem, Var};
pub use hint::{Hint, Martingale, Origin};
pub(crate) use program::Change;
pub use program::{Program, ProgramForm};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// The premise or the case that this goal stands for.
    pub label: Option<&'static str>,
    pub context: Context,
    pub target: Target,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Context {
    /// The logical variables that tactics have introduced. A later one hides an earlier one of its name.
    pub variables: Vec<Var>,
    pub hypotheses: Vec<Hypothesis>,
}

#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub name: Option<Arc<str>>,
    pub claim: Claim,
}

#[derive(Clone, Debug)]
pub enum Target {
    Fact(Term),
    Entailment(Assertion, Assertion),
    Triple(Assertion, Program, Assertion),
}

impl Target {
    /// What the kernel sees.
    pub fn claim(&self) -> dolp_kernel::Result<Claim> {
        Ok(match *self {
            Self::Fact(formula) => Claim::Fact(formula),
            Self::Entailment(source, target) => Claim::Entailment(Entails::new(source, target)?),
            Self::Triple(pre, ref program, post) => Claim::Triple(Spec::new(pre, program.command(), post)?),
        })
    }

    pub(crate) fn substitute(&self, values: &[(Var, Term)]) -> dolp_kernel::Result<Self> {
        Ok(match self {
            Self::Fact(formula) => Self::Fact(formula.substitute(values)?),
            Self::Entailment(source, target) => {
                Self::Entailment(source.substitute(values)?, target.substitute(values)?)
            }
            Self::Triple(pre, program, post) => {
                Self::Triple(pre.substitute(values)?, program.substitute(values)?, post.substitute(values)?)
            }
        })
    }
}

impl From<Claim> for Target {
    fn from(claim: Claim) -> Self {
        match claim {
            Claim::Fact(formula) => Self::Fact(formula),
            Claim::Entailment(claim) => Self::Entailment(claim.source(), claim.target()),
            Claim::Triple(spec) => Self::Triple(spec.pre(), spec.command().into(), spec.post()),
        }
    }
}

impl Goal {
    /// A goal in the same context.
    pub(crate) fn then(&self, label: &'static str, target: Target) -> Self {
        Self { label: Some(label), context: self.context.clone(), target }
    }

    pub(crate) fn assuming(mut self, name: Option<&str>, claim: Claim) -> Self {
        self.context.hypotheses.push(Hypothesis { name: name.map(Arc::from), claim });
        self
    }

    pub(crate) fn with_variable(mut self, var: Var) -> Self {
        self.context.variables.push(var);
        self
    }
}

/// An earlier theorem or lemma, or a hypothesis, as a tactic may use it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Known {
    pub name: Arc<str>,
    /// One for each direction of `<==>`, else one.
    pub(crate) parts: Vec<(Statement, Evidence)>,
    /// The variables in its own parentheses, which [`Known::with_arguments`] fills in order.
    pub(crate) parameters: Vec<Var>,
    pub(crate) values: Vec<(Var, Term)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    Proved(Theorem),
    /// A hypothesis of the goal. Its variables are fixed.
    Assumed,
    /// It was stated and not proved. Whatever uses it is incomplete.
    Missing,
}

impl Known {
    /// `theorems` are those of [`Outcome::Proved`](crate::Outcome::Proved).
    pub fn proved(name: &str, parameters: Vec<Var>, theorems: impl IntoIterator<Item = Theorem>) -> Self {
        let parts = theorems.into_iter().map(|theorem| (theorem.statement().clone(), Evidence::Proved(theorem)));
        Self { name: name.into(), parts: parts.collect(), parameters, values: Vec::new() }
    }

    pub fn unproved(name: &str, parameters: Vec<Var>, statements: impl IntoIterator<Item = Statement>) -> Self {
        let parts = statements.into_iter().map(|statement| (statement, Evidence::Missing));
        Self { name: name.into(), parts: parts.collect(), parameters, values: Vec::new() }
    }

    pub fn hypothesis(name: &str, claim: Claim) -> Self {
        let parts = vec![(Statement { hypotheses: Vec::new(), claim }, Evidence::Assumed)];
        Self { name: name.into(), parts, parameters: Vec::new(), values: Vec::new() }
    }

    /// Fixes its first parameters. The others are found from the goal.
    pub fn with_arguments(mut self, arguments: &[Term]) -> crate::Result<Self> {
        if arguments.len() > self.parameters.len() {
            let (name, count) = (&self.name, self.parameters.len());
            return Err(crate::Failure::does_not_apply(format!("`{name}` takes at most {count} arguments")));
        }
        self.values.extend(self.parameters.iter().copied().zip(arguments.iter().copied()));
        Ok(self)
    }

    pub(crate) fn is_fact(&self) -> bool {
        self.parts.iter().all(|(statement, _)| matches!(statement.claim, Claim::Fact(_)))
    }

    pub(crate) fn is_missing(&self) -> bool {
        self.parts.iter().any(|(_, evidence)| matches!(evidence, Evidence::Missing))
    }
}
