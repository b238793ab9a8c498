//! The command line. Each command has a module with its arguments and a `run`.

mod check;
mod export;
mod fmt;
mod outline;
mod repl;
mod run;
mod verify;

use clap::{CommandFactory, Parser};

use crate::report::write_out;

/// How a command ended. The numbers are its exit code; the worst of several counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Success = 0,
    /// The input was understood, and the answer is no.
    Failure = 1,
    /// The input could not be read, parsed or sorted.
    BadInput = 2,
}

/// A proof assistant for Demonic Outcome Logic.
#[derive(Parser)]
#[command(name = "dolp", version)]
enum Command {
    /// Check the theorems of scripts
    Check(check::Arguments),
    /// Prove step by step, at a terminal or from a pipe
    Repl(repl::Arguments),
    /// Give the exact outcomes of a program
    Run(run::Arguments),
    /// Write the statements and proof terms of a script to a certificate
    Export(export::Arguments),
    /// Replay a certificate with the kernel alone
    Verify(verify::Arguments),
    /// Show a checked proof as the program with its assertions
    Outline(outline::Arguments),
    /// Serve an editor, by the Language Server Protocol
    Lsp {
        /// The steps of search that each tactic of a proof may take
        #[arg(long, value_name = "STEPS", default_value_t = dolp_tactics::Settings::DEFAULT_BUDGET)]
        budget: u64,
        /// Changes nothing: some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Set the white space of scripts
    Fmt(fmt::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

pub(crate) fn run() -> Exit {
    match Command::parse() {
        Command::Check(arguments) => check::run(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Outline(arguments) => outline::run(&arguments),
        Command::Repl(arguments) => repl::run(&arguments),
        Command::Lsp { budget, stdio: _ } => crate::lsp::serve(budget),
        Command::Fmt(arguments) => fmt::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "dolp", &mut script);
            write_out(&String::from_utf8_lossy(&script));
            Exit::Success
        }
    }
}
