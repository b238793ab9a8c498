//! Untrusted proof search.

pub mod algebra;
