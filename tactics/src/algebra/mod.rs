//! Exact algebra that knows nothing of proofs.

mod feasible;
pub mod simplex;

pub use feasible::{Constraint, feasible};
