//! Untrusted proof search for dolp. A bug here can lose a proof, and can never make one.
//!
//! A [`ProofState`] holds the goals that are left. A [`Tactic`] turns a goal into subgoals and a way to build
//! its proof from theirs. [`ProofState::finish`] builds the proof term and hands it to the kernel.

mod algebra;
mod auto;
pub mod catalog;
mod derive;
mod entail;
mod finite;
mod forward;
mod goal;
mod loops;
mod means;
pub mod refute;
mod search;
pub mod semantics;
mod solver;
mod symbolic;
pub mod tactic;

pub use goal::{Context, Goal, Hint, Hypothesis, Known, Martingale, Origin, Program, ProgramForm, Target};
pub use search::{Failure, FailureKind, Message, Piece, Result, Settings};
pub use solver::contradictory;
pub use tactic::{Claimed, Outcome, ProofState, Tactic, prove};
