//! `dolp check`.

use std::io::IsTerminal;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use dolp_tactics::Settings;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::Exit;
use crate::engine::measure::Meter;
use crate::engine::{Disk, Stated, Status, Workspace, check_all};
use crate::files::find_scripts;
use crate::report::{Finding, Findings, Style, json, text, write_out};

/// A check that is quicker than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Scripts, and folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Give each theorem's search time, kernel time and proof size
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    effort: Effort,
}

/// The flags of every command that proves.
#[derive(clap::Args)]
pub(super) struct Effort {
    /// The steps of search that each tactic of a proof may take
    #[arg(long, value_name = "STEPS", default_value_t = Settings::DEFAULT_BUDGET)]
    budget: u64,
    /// How many theorems to check at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

impl Effort {
    pub(super) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.budget = self.budget;
        settings
    }

    /// Gives each theorem its verdict. Long work shows its progress on a terminal.
    pub(super) fn check(&self, theorems: &[Arc<Stated>]) {
        let settings = self.settings();
        if !std::io::stderr().is_terminal() {
            return check_all(theorems, &settings, self.jobs, |_| {});
        }
        let bar = &ProgressBar::with_draw_target(Some(theorems.len() as u64), ProgressDrawTarget::hidden());
        let (working, finished) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            _ = std::thread::Builder::new().spawn_scoped(scope, move || show_progress(bar, theorems, &finished));
            check_all(theorems, &settings, self.jobs, |_| bar.inc(1));
            drop(working);
        });
    }
}

fn show_progress(bar: &ProgressBar, theorems: &[Arc<Stated>], finished: &mpsc::Receiver<()>) {
    while finished.recv_timeout(PATIENCE) == Err(mpsc::RecvTimeoutError::Timeout) {
        if bar.is_hidden() {
            let style = ProgressStyle::with_template("[{bar:20}] {pos}/{len} {elapsed} {wide_msg}");
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        let waited_for = theorems.iter().find(|theorem| theorem.known_verdict().is_none());
        bar.set_message(waited_for.map(|theorem| theorem.name.text.clone()).unwrap_or_default());
    }
    bar.finish_and_clear();
}

pub(super) fn run(arguments: &Arguments) -> Exit {
    // The process ends with this command, and freeing every proof would only delay that.
    let workspace = Box::leak(Box::new(Workspace::new(Disk)));
    let (scripts, mut unreadable) = find_scripts(&arguments.paths);
    let (mut theorems, mut files) = (Vec::new(), rustc_hash::FxHashSet::default());
    for path in &scripts {
        match workspace.open(path) {
            Ok(module) if files.insert(module.file) => theorems.extend(module.theorems.iter().cloned()),
            Ok(_) => {}
            Err(error) => unreadable.push(error),
        }
    }
    arguments.effort.check(&theorems);

    let settings = arguments.effort.settings();
    let mut meter = Meter::default();
    let theorems = theorems.iter().map(|theorem| {
        let verdict = theorem.verdict(&settings);
        Finding { theorem, verdict, cost: arguments.stats.then(|| meter.cost(&verdict.theorems)) }
    });
    let findings = Findings {
        sources: workspace.sources(),
        unreadable: &unreadable,
        errors: workspace.errors().collect(),
        theorems: theorems.collect(),
    };
    write_out(&if arguments.json {
        json::render(&findings)
    } else {
        text::render(&findings, Style::of(&std::io::stdout()))
    });

    if !findings.unreadable.is_empty() || !findings.errors.is_empty() {
        Exit::BadInput
    } else if findings.theorems.iter().all(|finding| finding.verdict.status == Status::Proved) {
        Exit::Success
    } else {
        Exit::Failure
    }
}
