//! Proofs of anything from a contradiction, to stand for the premises of a rule under test.

use dolp_kernel::build::eq;
use dolp_kernel::{
    Assertion, Entailment, EntailmentRule, Entails, Fact, FactRule, Judgement, Opening, Proof, Spec, Term, Transport,
    Triple, TripleRule,
};

/// A judgement whose every claim can be derived from a contradiction.
pub trait Explosive: Judgement {
    fn derive(self, contradiction: Fact) -> Proof<Self>;
}

impl Explosive for Term {
    fn derive(self, contradiction: Fact) -> Fact {
        Fact::by(FactRule::Resolve { premises: vec![contradiction], conclusion: self }).unwrap()
    }
}

impl Explosive for Entails {
    fn derive(self, contradiction: Fact) -> Entailment {
        let (source, target, keep) = (self.source(), self.target(), || vec![Opening::Keep]);
        let nothing = Transport { source, source_openings: keep(), target, target_openings: keep(), flows: vec![] };
        let rule = EntailmentRule::Transport(Box::new(nothing));
        Entailment::given(rule, vec![eq(0, 1).unwrap().derive(contradiction)]).unwrap()
    }
}

impl Explosive for Spec {
    fn derive(self, contradiction: Fact) -> Triple {
        let before = Some(Entails::new(self.pre(), Assertion::bot()).unwrap().derive(contradiction));
        let dead = TripleRule::Trivial { pre: Assertion::bot(), command: self.command(), post: self.post() };
        Triple::by(TripleRule::Consequence { before, triple: Triple::by(dead).unwrap(), after: None }).unwrap()
    }
}
