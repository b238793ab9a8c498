//! Entailments between outcome assertions. The paper takes these on trust; here each is derived.

mod mixture;
mod range;
mod sure;
mod transport;

pub(crate) use mixture::{map_mixture, valid_weights};
pub use range::Direction;
pub use transport::{Flow, Opening, Transport};

use crate::proof::{Check, Rules};
use crate::{
    AnyProof, Assertion, Condition, Domain, Entails, Fact, Judgement, MeanLaw, Proof, Result, RuleName, Step, Term, Var,
};

pub type Entailment = Proof<Entails>;

/// Where a rule takes a mixture and an `index`, a finite mixture has no index and one premise for each part. An
/// indexed one has a fresh index and one premise, which may assume [`Domain::contains`] of the index.
#[derive(Clone)]
#[non_exhaustive]
pub enum EntailmentRule {
    /// `A ==> A`.
    Identity(Assertion),
    /// From `A ==> B` and `B ==> C`, follows `A ==> C`.
    Chain(Entailment, Entailment),
    /// `A ==> top`.
    Top(Assertion),
    /// `bot ==> A`.
    Bot(Assertion),
    /// From `A ==> B` and `A ==> C`, follows `A ==> B and C`.
    Both(Entailment, Entailment),
    /// `A and B ==> A`.
    Left(Assertion, Assertion),
    /// `A and B ==> B`.
    Right(Assertion, Assertion),
    /// From the fact `P |- Q`, follows `[P] ==> [Q]`.
    Monotone { source: Term, fact: Fact },
    /// `[false] ==> bot`.
    Absurd,
    /// `[P] and [Q] ==> [P and Q]`.
    Join(Term, Term),
    /// `[P] ==> [P and e] & [P and not e]`.
    SplitTest { source: Term, test: Term },
    /// `[P] ==> demonic([P and e = k] for k in D)`, where `P` puts `e` in `D`.
    SplitValue { source: Term, value: Term, domain: Domain },
    /// `[P] and M ==> M'`, where `M'` is the mixture `M` with `[P] and A` for each part `A`.
    MoveIn { sure: Term, mixture: Assertion },
    /// A mixture entails the same mixture of what its parts entail.
    Map { mixture: Assertion, index: Option<Var>, parts: Vec<Entailment> },
    /// A mixture of parts that each entail `B` entails `B`.
    Collapse { mixture: Assertion, index: Option<Var>, parts: Vec<Entailment> },
    /// A part of a finite demonic mixture entails the mixture.
    Choose { mixture: Assertion, position: usize },
    /// `A(value) ==> demonic(A(k) for k in D)`, where the value lies in `D`.
    Witness { mixture: Assertion, value: Term },
    /// `A +[p] (B & C) ==> (A +[p] B) & (A +[p] C)`, for the demonic part at `position` of a finite mixture.
    Distribute { mixture: Assertion, position: usize },
    /// `M ==> bot`, where the weights of `M` are invalid or give weight to a part `bot`, or its range is empty.
    Impossible(Assertion),
    /// Moves weight between the parts of two mixtures.
    Transport(Box<Transport>),
    /// A `uniform` or `weighted` mixture over `lo..hi` is a mixture of those over `lo..last` and `last + 1..hi`.
    Peel { mixture: Assertion, last: Term, direction: Direction },
    /// A mixture over a range with `count` members is the finite mixture of its parts.
    Enumerate { mixture: Assertion, count: usize, direction: Direction },
    /// A law of expected values.
    Mean(Box<MeanLaw>),
}

impl From<EntailmentRule> for Step<Entails> {
    fn from(rule: EntailmentRule) -> Self {
        Self::Rule(rule)
    }
}

impl Judgement for Entails {}

impl Rules for Entails {
    type Rule = EntailmentRule;
    const SPEAKS_OF_ONE_STATE: bool = false;

    fn name(rule: &EntailmentRule) -> RuleName {
        use EntailmentRule as R;
        match rule {
            R::Identity(_) => RuleName::Identity,
            R::Chain(..) => RuleName::Chain,
            R::Top(_) => RuleName::Top,
            R::Bot(_) => RuleName::Bot,
            R::Both(..) => RuleName::Both,
            R::Left(..) => RuleName::Left,
            R::Right(..) => RuleName::Right,
            R::Monotone { .. } => RuleName::Monotone,
            R::Absurd => RuleName::Absurd,
            R::Join(..) => RuleName::Join,
            R::SplitTest { .. } => RuleName::SplitTest,
            R::SplitValue { .. } => RuleName::SplitValue,
            R::MoveIn { .. } => RuleName::MoveIn,
            R::Map { .. } => RuleName::Map,
            R::Collapse { .. } => RuleName::Collapse,
            R::Choose { .. } => RuleName::Choose,
            R::Witness { .. } => RuleName::Witness,
            R::Distribute { .. } => RuleName::Distribute,
            R::Impossible(_) => RuleName::Impossible,
            R::Transport(_) => RuleName::Transport,
            R::Peel { .. } => RuleName::Peel,
            R::Enumerate { .. } => RuleName::Enumerate,
            R::Mean(law) => law.name(),
        }
    }

    fn conclude(rule: &EntailmentRule, check: &mut Check) -> Result<Entails> {
        use EntailmentRule as R;
        match *rule {
            R::Identity(assertion) => Entails::new(assertion, assertion),
            R::Chain(ref first, ref second) => {
                let (first, second) = (check.premise(first)?, check.premise(second)?);
                check.same(Condition::Premise, first.target(), second.source())?;
                Entails::new(first.source(), second.target())
            }
            R::Top(assertion) => Entails::new(assertion, Assertion::top()),
            R::Bot(assertion) => Entails::new(Assertion::bot(), assertion),
            R::Both(ref left, ref right) => {
                let (left, right) = (check.premise(left)?, check.premise(right)?);
                check.same(Condition::Premise, left.source(), right.source())?;
                Entails::new(left.source(), left.target().and(right.target())?)
            }
            R::Left(left, right) => Entails::new(left.and(right)?, left),
            R::Right(left, right) => Entails::new(left.and(right)?, right),
            R::Monotone { source, ref fact } => sure::monotone(check, source, fact),
            R::Absurd => Entails::new(Assertion::sure(false)?, Assertion::bot()),
            R::Join(left, right) => sure::join(left, right),
            R::SplitTest { source, test } => sure::split_test(source, test),
            R::SplitValue { source, value, domain } => sure::split_value(check, source, value, domain),
            R::MoveIn { sure, mixture } => sure::move_in(check, sure, mixture),
            R::Map { mixture, index, ref parts } => mixture::map(check, mixture, index, parts),
            R::Collapse { mixture, index, ref parts } => mixture::collapse(check, mixture, index, parts),
            R::Choose { mixture, position } => mixture::choose(check, mixture, position),
            R::Witness { mixture, value } => mixture::witness(check, mixture, value),
            R::Distribute { mixture, position } => mixture::distribute(check, mixture, position),
            R::Impossible(mixture) => mixture::impossible(check, mixture),
            R::Transport(ref transport) => transport.conclude(check),
            R::Peel { mixture, last, direction } => range::peel(check, mixture, last, direction),
            R::Enumerate { mixture, count, direction } => range::enumerate(check, mixture, count, direction),
            R::Mean(ref law) => law.conclude(check),
        }
    }

    fn erase(proof: Entailment) -> AnyProof {
        AnyProof::Entailment(proof)
    }
}

impl Entailment {
    pub fn source(&self) -> Assertion {
        self.conclusion().source()
    }

    pub fn target(&self) -> Assertion {
        self.conclusion().target()
    }
}
