//! Triples: the paper's rules under the paper's names, and those that it needs and does not state.

mod commands;
mod loops;
mod structure;

pub use commands::Selection;
pub(crate) use loops::loop_parts;
pub use loops::{BoundedRank, BoundedVariant, Loop, ProgressingRank};

use crate::proof::{Check, Rules};
use crate::{
    AnyProof, Assertion, Command, Entailment, Judgement, MartingaleRule, Proof, Result, RuleName, Spec, Step, Term, Var,
};

pub type Triple = Proof<Spec>;

/// The figure of each rule stands on the function that checks it, and in the manual.
#[derive(Clone)]
#[non_exhaustive]
pub enum TripleRule {
    /// `{ A } skip { A }`.
    Skip(Assertion),
    /// `{ post[value/var] } var := value { post }`.
    Assign { var: Var, value: Term, post: Assertion },
    /// Each step starts where the one before it ends.
    Seq(Vec<Triple>),
    /// `knows` is `pre ==> [bias = weight]`.
    Prob { bias: Term, weight: Term, knows: Entailment, left: Triple, right: Triple },
    /// One triple for each choice, all from the same `[P]`.
    Nondet(Vec<Triple>),
    /// `knows` is `pre ==> [test]`.
    If1 { test: Term, knows: Entailment, yes: Triple, no: Command },
    /// `knows` is `pre ==> [not test]`.
    If2 { test: Term, knows: Entailment, yes: Command, no: Triple },
    /// One triple for each part of a finite mixture with weights.
    ProbSplit { pre: Assertion, parts: Vec<Triple> },
    /// One triple for each part of a finite demonic mixture.
    NdSplit(Vec<Triple>),
    /// An entailment that is left out is `A ==> A`.
    Consequence { before: Option<Entailment>, triple: Triple, after: Option<Entailment> },
    /// `ends` is `post ==> [true]`.
    Constancy { triple: Triple, frame: Term, ends: Entailment },
    /// `running` is `φ ==> [e]`, `stopped` is `ψ ==> [not e]`, and `escape` bounds the chance of an exit.
    ZeroOne { probability: Term, running: Entailment, stopped: Entailment, round: Triple, escape: Triple },
    /// `stopped` is `φ(0) ==> [not e]`, and `running` is `φ(n) ==> [e]`.
    BoundedVariant { rule: Box<BoundedVariant>, stopped: Entailment, running: Entailment, round: Triple },
    /// The premise is [`BoundedRank::round`].
    BoundedRank { rule: Box<BoundedRank>, round: Triple },
    /// The premise is [`ProgressingRank::round`].
    ProgressingRank { rule: Box<ProgressingRank>, round: Triple },
    /// `command` is a loop, and the premise is about its first unrolling.
    Unroll { command: Command, unrolled: Triple },
    /// `{ pre } command { post }`, where `pre` is `bot` or `post` is `top`.
    Trivial { pre: Assertion, command: Command, post: Assertion },
    /// Two triples about one command.
    Conjunction(Triple, Triple),
    /// The premise may assume that the index lies in the domain of `pre`.
    IndexedSplit { pre: Assertion, index: Var, part: Triple },
    /// The adversary's choice from a range.
    IndexedNondet(Box<Selection>),
    /// A uniform draw from a range.
    IndexedProb(Box<Selection>),
    /// A rule that goes beyond the paper.
    Martingale(Box<MartingaleRule>),
}

impl From<TripleRule> for Step<Spec> {
    fn from(rule: TripleRule) -> Self {
        Self::Rule(rule)
    }
}

impl Judgement for Spec {}

impl Rules for Spec {
    type Rule = TripleRule;
    const SPEAKS_OF_ONE_STATE: bool = false;

    fn name(rule: &TripleRule) -> RuleName {
        use TripleRule as R;
        match rule {
            R::Skip(_) => RuleName::Skip,
            R::Assign { .. } => RuleName::Assign,
            R::Seq(_) => RuleName::Seq,
            R::Prob { .. } => RuleName::Prob,
            R::Nondet(_) => RuleName::Nondet,
            R::If1 { .. } => RuleName::If1,
            R::If2 { .. } => RuleName::If2,
            R::ProbSplit { .. } => RuleName::ProbSplit,
            R::NdSplit(_) => RuleName::NdSplit,
            R::Consequence { .. } => RuleName::Consequence,
            R::Constancy { .. } => RuleName::Constancy,
            R::ZeroOne { .. } => RuleName::ZeroOne,
            R::BoundedVariant { .. } => RuleName::BoundedVariant,
            R::BoundedRank { .. } => RuleName::BoundedRank,
            R::ProgressingRank { .. } => RuleName::ProgressingRank,
            R::Unroll { .. } => RuleName::Unroll,
            R::Trivial { .. } => RuleName::Trivial,
            R::Conjunction(..) => RuleName::Conjunction,
            R::IndexedSplit { .. } => RuleName::IndexedSplit,
            R::IndexedNondet(_) => RuleName::IndexedNondet,
            R::IndexedProb(_) => RuleName::IndexedProb,
            R::Martingale(rule) => rule.name(),
        }
    }

    fn conclude(rule: &TripleRule, check: &mut Check) -> Result<Spec> {
        use TripleRule as R;
        match rule {
            R::Skip(assertion) => Spec::new(*assertion, Command::skip(), *assertion),
            R::Assign { var, value, post } => commands::assign(check, *var, *value, *post),
            R::Seq(steps) => commands::seq(check, steps),
            R::Prob { bias, weight, knows, left, right } => commands::prob(check, *bias, *weight, knows, left, right),
            R::Nondet(choices) => commands::nondet(check, choices),
            R::If1 { test, knows, yes, no } => commands::if1(check, *test, knows, yes, *no),
            R::If2 { test, knows, yes, no } => commands::if2(check, *test, knows, *yes, no),
            R::ProbSplit { pre, parts } => structure::prob_split(check, *pre, parts),
            R::NdSplit(parts) => structure::nd_split(check, parts),
            R::Consequence { before, triple, after } => {
                structure::consequence(check, before.as_ref(), triple, after.as_ref())
            }
            R::Constancy { triple, frame, ends } => structure::constancy(check, triple, *frame, ends),
            R::ZeroOne { probability, running, stopped, round, escape } => {
                loops::zero_one(check, *probability, running, stopped, round, escape)
            }
            R::BoundedVariant { rule, stopped, running, round } => rule.conclude(check, stopped, running, round),
            R::BoundedRank { rule, round } => rule.conclude(check, round),
            R::ProgressingRank { rule, round } => rule.conclude(check, rule.round(), round),
            R::Unroll { command, unrolled } => loops::unroll(check, *command, unrolled),
            R::Trivial { pre, command, post } => structure::trivial(check, *pre, *command, *post),
            R::Conjunction(left, right) => structure::conjunction(check, left, right),
            R::IndexedSplit { pre, index, part } => {
                structure::split(check, *pre, Some(*index), std::slice::from_ref(part))
            }
            R::IndexedNondet(selection) => selection.nondet(check),
            R::IndexedProb(selection) => selection.prob(check),
            R::Martingale(rule) => rule.conclude(check),
        }
    }

    fn erase(proof: Triple) -> AnyProof {
        AnyProof::Triple(proof)
    }
}

impl Triple {
    pub fn pre(&self) -> Assertion {
        self.conclusion().pre()
    }

    pub fn command(&self) -> Command {
        self.conclusion().command()
    }

    pub fn post(&self) -> Assertion {
        self.conclusion().post()
    }
}
