//! `dolp repl`.

use std::path::PathBuf;

use dolp_tactics::Settings;

use super::Exit;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A script to carry on with
    file: Option<PathBuf>,
    /// The steps of search that each tactic may take
    #[arg(long, value_name = "STEPS", default_value_t = Settings::DEFAULT_BUDGET)]
    budget: u64,
}

pub(super) fn run(arguments: &Arguments) -> Exit {
    let mut settings = Settings::default();
    settings.budget = arguments.budget;
    crate::repl::run(arguments.file.as_deref(), settings)
}
