//! What a checked proof is made of.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use dolp_kernel::{AnyProof, Judgement, Proof, RuleName, Step, Theorem};
use rustc_hash::FxHashSet;

/// The nodes of the proofs for which `wanted` holds, each once. Nothing is looked at beneath the others.
fn nodes(theorems: &[Theorem], wanted: impl Fn(&AnyProof) -> bool) -> Vec<&AnyProof> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut waiting: Vec<&AnyProof> = theorems.iter().map(Theorem::proof).collect();
    while let Some(proof) = waiting.pop() {
        if wanted(proof) && seen.insert(proof.identity()) {
            found.push(proof);
            waiting.extend(proof.premises());
        }
    }
    found
}

/// The program rules that the proofs use, those of the theorems beneath them included.
pub(crate) fn program_rules(theorems: &[Theorem]) -> BTreeSet<RuleName> {
    let triples = nodes(theorems, |proof| matches!(proof, AnyProof::Triple(_)));
    let is_program_rule =
        |proof: &&AnyProof| matches!(proof, AnyProof::Triple(triple) if matches!(triple.step(), Step::Rule(_)));
    triples.into_iter().filter(is_program_rule).map(AnyProof::rule).collect()
}

pub(crate) struct Cost {
    /// The distinct nodes of the proof term.
    pub(crate) steps: usize,
    /// The kernel checks each step as the search makes it, so its share is measured by checking them all again.
    pub(crate) kernel_time: Duration,
}

/// Measures proofs in turn. A node counts for the first proof that has it, so a lemma is not counted at each use.
#[derive(Default)]
pub(crate) struct Meter(FxHashSet<usize>);

impl Meter {
    pub(crate) fn cost(&mut self, theorems: &[Theorem]) -> Cost {
        fn check_again<J: Judgement>(proof: &Proof<J>) {
            _ = std::hint::black_box(Proof::<J>::given(proof.step().clone(), proof.side_conditions().to_vec()));
        }
        let new = nodes(theorems, |proof| !self.0.contains(&proof.identity()));
        self.0.extend(new.iter().map(|proof| proof.identity()));
        let start = Instant::now();
        for proof in &new {
            match proof {
                AnyProof::Fact(proof) => check_again(proof),
                AnyProof::Entailment(proof) => check_again(proof),
                AnyProof::Triple(proof) => check_again(proof),
            }
        }
        Cost { steps: new.len(), kernel_time: start.elapsed() }
    }
}
