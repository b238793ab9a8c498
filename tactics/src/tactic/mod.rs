//! The tactics, and the combinators that join them.

mod combinators;
mod facts;
mod rewrite;
mod state;
mod structure;

pub use combinators::{Tactic, all_goals, attempt, closing, depending_on_goal, goal, repeat, sequence};
pub use facts::{intro, solve, split, witness};
pub use rewrite::{Replaced, rewrite, rewrite_by};
pub(crate) use state::Refinement;
pub use state::{Claimed, Outcome, ProofState, prove};
pub use structure::{have, sorry};
