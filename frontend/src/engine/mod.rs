//! The one engine that checks scripts. The command line, the REPL and the language server are layers on it.
//!
//! A [`Workspace`] reads files into [`Module`]s, which is quick and proves nothing. Each [`Stated`] theorem is
//! proved when its [`Verdict`] is first asked for, by an [`Attempt`] that can also be driven step by step.

mod attempt;
mod emptiness;
mod interpret;
pub(crate) mod measure;
mod memory;
mod refutation;
mod schedule;
#[cfg(test)]
mod tests;
mod theorem;
mod workspace;

pub(crate) use attempt::{Attempt, guarded};
pub(crate) use memory::Memory;
pub(crate) use schedule::check_all;
pub(crate) use theorem::{Stated, Statement, Status, Verdict};
pub(crate) use workspace::{Disk, Loader, Module, Workspace, identity};
