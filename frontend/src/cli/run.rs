//! `dolp run`.

use std::path::PathBuf;

use dolp_tactics::Settings;

use super::Exit;
use crate::diagnostic::Diagnostic;
use crate::engine::{Disk, Workspace};
use crate::report::{Findings, Style, json, text, write_err, write_out};
use crate::run::{Questions, outcomes};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The script
    file: PathBuf,
    /// A program of the script, such as `Walk(3)`, or any other command
    program: String,
    #[command(flatten)]
    questions: Questions,
    /// The steps that the table, and each event and mean, may take
    #[arg(long, value_name = "STEPS", default_value_t = Settings::DEFAULT_BUDGET)]
    budget: u64,
}

pub(super) fn run(Arguments { file, program, questions, budget }: &Arguments) -> Exit {
    let (mut workspace, mut settings) = (Workspace::new(Disk), Settings::default());
    settings.budget = *budget;
    let (mut unreadable, mut refusal): (_, Option<Diagnostic>) = (Vec::new(), None);
    match workspace.open(file) {
        Err(error) => unreadable.push(error),
        Ok(_) if workspace.errors().next().is_some() => {}
        Ok(module) => match outcomes(&mut workspace, &module.environment, program, questions, &settings) {
            Ok(outcomes) => {
                write_out(&outcomes.render(questions));
                return if outcomes.is_answered() { Exit::Success } else { Exit::Failure };
            }
            Err(error) => refusal = Some(error),
        },
    }
    let errors = workspace.errors().chain(&refusal).collect();
    let findings = Findings { sources: workspace.sources(), unreadable: &unreadable, errors, theorems: Vec::new() };
    if questions.json {
        write_out(&json::render(&findings));
    } else {
        write_err(&text::render(&findings, Style::of(&std::io::stderr())));
    }
    Exit::BadInput
}
