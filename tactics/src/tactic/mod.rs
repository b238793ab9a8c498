//! The tactics, and the combinators that join them.

mod combinators;
mod commands;
mod derived;
mod entailments;
mod facts;
mod looping;
mod reuse;
mod rewrite;
mod state;
mod structure;
mod subgoals;
mod triples;
mod unfold;
mod values;

pub use combinators::{Tactic, all_goals, attempt, closing, depending_on_goal, goal, repeat, sequence};
pub use commands::{assign, draw, if1, if2, nondet, prob, seq, skip};
pub use derived::{flip, if_cases, if_nd, if_prob, select};
pub use entailments::{both, choose, parts, peel, via};
pub use facts::{intro, solve, split, witness};
pub(crate) use looping::by_plan;
pub use looping::{bounded_rank, bounded_variant, progressing_rank, unroll, with_hints, zero_one};
pub use reuse::{auto, auto_with, use_known};
pub use rewrite::{Replaced, rewrite, rewrite_by};
pub use state::{Claimed, Outcome, ProofState, prove, rules_of_auto};
pub(crate) use state::{Proofs, Refinement};
pub use structure::{cases, have, induction, name_value, sorry};
pub(crate) use subgoals::{Subgoal, TripleGoal, entailment_goal, from_premises, on_triple};
pub use triples::{conjunction, consequence, constancy, indexed_split, nd_split, prob_split, trivial};
pub use unfold::unfold;

pub use crate::means::tactics::{average, compare, martingale_rank, stage, submartingale, supermartingale};

/// Runs the same code on a proof of any judgement, and gives a proof of that judgement.
macro_rules! for_any_judgement {
    ($any:expr, $proof:ident => $body:expr) => {
        match $any {
            AnyProof::Fact($proof) => AnyProof::from($body),
            AnyProof::Entailment($proof) => AnyProof::from($body),
            AnyProof::Triple($proof) => AnyProof::from($body),
        }
    };
}

use for_any_judgement;
