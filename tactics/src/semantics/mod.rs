//! What programs and assertions mean, worked out exactly. Nothing here uses a rule of the logic.
//!
//! A command is compiled to a [`Machine`]. From concrete starts, that unfolds into a [`Game`] between coins and
//! the adversary, which is solved in exact arithmetic.

mod budget;
mod game;
mod linear;
mod terms;
#[cfg(test)]
pub(crate) mod testing;

pub use budget::{Budget, Result, Stop};
use dolp_kernel::{Value, Var};
pub use game::{Aim, Game, Kind, LoopHead, Machine, NodeId, Outcome, Solution, Strategy};
pub use terms::Evaluator;

/// Values for some variables.
pub type State = Vec<(Var, Value)>;
