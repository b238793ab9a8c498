//! Proof terms, and what is common to the three judgements.

mod check;
mod structural;
mod theorem;

use std::fmt;
use std::sync::Arc;

pub(crate) use check::Check;
pub use structural::Structural;
pub use theorem::{Statement, Theorem};

use crate::syntax::Wrapper;
use crate::{Claim, Entailment, Fact, Result, RuleName, Syntax, Term, Triple};

/// The claim of one of the three judgements: [`Term`], [`Entails`](crate::Entails) or [`Spec`](crate::Spec).
pub trait Judgement: Syntax + fmt::Debug + Rules {
    fn claim(self) -> Claim {
        Claim::of(self.raw())
    }
}

/// This trait cannot be named outside the crate, so nobody else can add a judgement or a rule.
pub trait Rules: Syntax {
    type Rule: Clone;
    /// Only a fact may have a hypothesis about the state: a program would change what it speaks of.
    const SPEAKS_OF_ONE_STATE: bool;

    fn name(rule: &Self::Rule) -> RuleName;
    fn conclude(rule: &Self::Rule, check: &mut Check) -> Result<Self>;
    fn erase(proof: Proof<Self>) -> AnyProof;
}

/// A checked node of a proof term. Cloning shares it.
pub struct Proof<J: Rules>(Arc<Checked<J>>);

struct Checked<J: Rules> {
    step: Step<J>,
    given: Box<[Fact]>,
    conclusion: J,
    hypotheses: Hypotheses,
    /// Last, so that it still holds every subproof while the fields above are dropped.
    premises: Premises,
}

/// Formulas and claims, in the order of their first use. Most nodes share the list of a premise.
type Hypotheses = Option<Arc<[Term]>>;

#[derive(Clone)]
pub enum Step<J: Rules> {
    /// A rule of this judgement.
    Rule(J::Rule),
    /// A rule that every judgement has.
    Structural(Structural<J>),
}

impl<J: Judgement> Step<J> {
    pub fn name(&self) -> RuleName {
        match self {
            Self::Rule(rule) => J::name(rule),
            Self::Structural(rule) => rule.name(),
        }
    }
}

impl<J: Judgement> Proof<J> {
    /// Checks a step whose side conditions, if it has any, hold by evaluation.
    pub fn by(step: impl Into<Step<J>>) -> Result<Self> {
        Self::given(step, Vec::new())
    }

    /// Checks a step. Each side condition that is a formula must be the conclusion of one of the facts, or be
    /// closed and true. [`Error::Unproved`](crate::Error::Unproved) lists those that are neither.
    pub fn given(step: impl Into<Step<J>>, given: Vec<Fact>) -> Result<Self> {
        let step = step.into();
        let mut check = Check::new::<J>(step.name(), &given)?;
        let conclusion = match &step {
            Step::Rule(rule) => J::conclude(rule, &mut check)?,
            Step::Structural(rule) => rule.conclude(&mut check)?,
        };
        let (hypotheses, premises) = check.finish(conclusion.raw())?;
        Ok(Self(Arc::new(Checked { step, given: given.into(), conclusion, hypotheses, premises })))
    }

    pub fn conclusion(&self) -> J {
        self.0.conclusion
    }

    pub fn hypotheses(&self) -> impl Iterator<Item = Claim> {
        self.raw_hypotheses().iter().copied().map(Claim::of)
    }

    pub fn step(&self) -> &Step<J> {
        &self.0.step
    }

    /// The facts that were given for the side conditions.
    pub fn side_conditions(&self) -> &[Fact] {
        &self.0.given
    }

    fn raw_hypotheses(&self) -> &[Term] {
        self.0.hypotheses.as_deref().unwrap_or_default()
    }
}

impl<J: Rules> Clone for Proof<J> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<J: Judgement> fmt::Debug for Proof<J> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} |- {:?} by {}", self.raw_hypotheses(), self.conclusion(), self.step().name())
    }
}

/// A proof of any of the three judgements.
#[derive(Clone, Debug)]
pub enum AnyProof {
    Fact(Fact),
    Entailment(Entailment),
    Triple(Triple),
}

macro_rules! with_proof {
    ($any:expr, $proof:ident => $body:expr) => {
        match $any {
            AnyProof::Fact($proof) => $body,
            AnyProof::Entailment($proof) => $body,
            AnyProof::Triple($proof) => $body,
        }
    };
}

impl AnyProof {
    pub fn conclusion(&self) -> Claim {
        with_proof!(self, proof => proof.conclusion().claim())
    }

    pub fn hypotheses(&self) -> impl Iterator<Item = Claim> {
        self.shared_hypotheses().iter().flat_map(|list| list.iter().copied().map(Claim::of))
    }

    pub fn rule(&self) -> RuleName {
        with_proof!(self, proof => proof.step().name())
    }

    /// Every proof that this node refers to.
    pub fn premises(&self) -> &[AnyProof] {
        with_proof!(self, proof => &proof.0.premises.0)
    }

    /// Tells this node from all others that are alive, so that a walk can visit each once.
    pub fn identity(&self) -> usize {
        with_proof!(self, proof => Arc::as_ptr(&proof.0).addr())
    }

    fn shared_hypotheses(&self) -> &Hypotheses {
        with_proof!(self, proof => &proof.0.hypotheses)
    }
}

impl<J: Judgement> From<Proof<J>> for AnyProof {
    fn from(proof: Proof<J>) -> Self {
        J::erase(proof)
    }
}

struct Premises(Vec<AnyProof>);

impl Drop for Premises {
    /// Frees a proof with a loop, since it may be a million steps deep.
    fn drop(&mut self) {
        while let Some(premise) = self.0.pop() {
            with_proof!(premise, proof => {
                if let Some(mut node) = Arc::into_inner(proof.0) {
                    self.0.append(&mut node.premises.0);
                }
            });
        }
    }
}
