//! The `dolp` command: it reads scripts, has their proofs built and checked, and reports.

mod certificate;
mod cli;
mod diagnostic;
mod elaborate;
mod engine;
mod files;
mod help;
mod lsp;
mod outline;
mod print;
mod repl;
mod report;
mod run;
mod source;
mod syntax;

use std::process::ExitCode;

/// The stack of each thread that walks terms. Only the part that is used takes memory.
const STACK_SIZE: usize = 128 << 20;

fn main() -> ExitCode {
    let exit = match std::thread::Builder::new().stack_size(STACK_SIZE).spawn(cli::run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => {
            report::write_error(&format!("cannot start a thread: {error}"));
            cli::Exit::BadInput
        }
    };
    ExitCode::from(exit as u8)
}
