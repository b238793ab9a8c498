//! What programs and assertions mean, worked out exactly. Nothing here uses a rule of the logic.
//!
//! A command is compiled to a `Machine`. From concrete starts, that unfolds into a `Game` between coins and
//! the adversary, which is solved in exact arithmetic.

pub(crate) mod assertions;
mod budget;
mod game;
mod linear;
mod quantity;
mod summary;
pub(crate) mod terms;
#[cfg(test)]
pub(crate) mod testing;

pub use assertions::{Choice, Distribution, Move, Quantity, Shortfall, Verdict, Violation, decide};
pub use budget::{Budget, Result, Stop};
use dolp_kernel::{Value, Var};
pub(crate) use game::{Aim, Game, Kind, Machine, NodeId, Outcome, Solution, Strategy};
pub(crate) use game::{components, increment};
pub(crate) use quantity::rate;
pub use summary::{Answer, Extremes, Mean, Run, Table};
pub use terms::Evaluator;

/// Values for some variables.
pub type State = Vec<(Var, Value)>;
