//! Symbolic states: each program variable equals a rigid term.

mod naming;
mod simplify;
mod store;

pub(crate) use naming::name_values;
pub(crate) use simplify::simplified;
pub(crate) use store::Store;
