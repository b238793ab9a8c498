//! End-to-end tests: each runs the `dolp` binary as a user would.

mod cases;
mod certificates;
mod check;
mod encodings;
mod formatter;
mod imports;
mod limits;
mod lsp;
mod manual;
mod messages;
mod outline;
mod proof_messages;
mod proofs;
mod refutation;
mod repl;
mod run;
mod saving;
mod scripts;
mod solver;
mod support;
#[cfg(unix)]
mod terminal;
