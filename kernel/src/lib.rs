//! The trusted proof checker.
