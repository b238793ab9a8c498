//! `dolp outline`.

use std::path::PathBuf;

use super::Exit;
use super::check::Effort;
use crate::engine::{Disk, Status, Workspace};
use crate::outline::{Outline, html, latex, text};
use crate::report::{self, Finding, Findings, Style, write_err, write_error, write_out};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The script
    file: PathBuf,
    /// One of its theorems
    theorem: String,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    effort: Effort,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    /// A document that compiles by itself
    Latex,
    /// One page that needs no network
    Html,
}

pub(super) fn run(Arguments { file, theorem: name, format, effort }: &Arguments) -> Exit {
    let mut workspace = Workspace::new(Disk);
    let unreadable: Vec<_> = workspace.open(file).err().into_iter().collect();
    let complain = |theorems| {
        let findings = Findings {
            sources: workspace.sources(),
            unreadable: &unreadable,
            errors: workspace.errors().collect(),
            theorems,
        };
        write_err(&report::text::render(&findings, Style::of(&std::io::stderr())));
    };
    if !unreadable.is_empty() || workspace.errors().next().is_some() {
        complain(Vec::new());
        return Exit::BadInput;
    }
    let theorems = || workspace.modules().iter().flat_map(|module| &module.theorems);
    let Some((theorem, environment)) =
        theorems().find(|it| it.name.text == *name).and_then(|it| Some((it, it.environment()?)))
    else {
        let nearest = theorems().map(|it| &it.name.text).min_by_key(|known| strsim::damerau_levenshtein(known, name));
        let suggestion = nearest.map(|known| format!("; did you mean `{known}`?")).unwrap_or_default();
        write_error(&format!("{} has no theorem `{name}`{suggestion}", file.display()));
        return Exit::BadInput;
    };
    effort.check(std::slice::from_ref(theorem));
    let verdict = theorem.verdict(&effort.settings());
    if verdict.status != Status::Proved {
        complain(vec![Finding { theorem, verdict, cost: None }]);
        return Exit::Failure;
    }
    let outline = Outline::new(theorem, &verdict.theorems, &environment, workspace.sources());
    write_out(&match format {
        Format::Text => text::render(&outline),
        Format::Latex => latex::render(&outline),
        Format::Html => html::render(&outline),
    });
    Exit::Success
}
