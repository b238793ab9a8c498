//! Untrusted proof search.
