//! Exact algebra that knows nothing of proofs.

mod feasible;
pub mod simplex;

pub use feasible::{Constraint, feasible};
mod order;
mod polynomial;

pub(crate) use order::{Ordered, compare, compare_variables};
pub(crate) use polynomial::{Monomial, Polynomial};
