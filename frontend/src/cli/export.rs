//! `dolp export`.

use std::path::{Path, PathBuf};

use super::Exit;
use super::check::Effort;
use crate::certificate::{Entry, is_foreign, seal, write_body};
use crate::diagnostic::count;
use crate::engine::{Disk, Status, Workspace};
use crate::files::{is_script, refuse_special, write_atomically};
use crate::report::{Finding, Findings, Style, text, write_error, write_out};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The script
    file: PathBuf,
    /// The certificate to write
    #[arg(long, short, value_name = "CERT")]
    output: PathBuf,
    #[command(flatten)]
    effort: Effort,
}

pub(super) fn run(arguments: &Arguments) -> Exit {
    export(arguments).unwrap_or_else(|message| {
        write_error(&message);
        Exit::BadInput
    })
}

fn export(Arguments { file, output, effort }: &Arguments) -> Result<Exit, String> {
    // The process ends with this command, and freeing every proof would only delay that.
    let workspace = Box::leak(Box::new(Workspace::new(Disk)));
    let module = workspace.open(file).map_err(|error| error.message)?;
    if workspace.modules().iter().any(|read| same_file(workspace.sources().get(read.file).path(), output)) {
        return Err(format!("cannot write {}: it is a script that is being read", output.display()));
    }
    let cannot = |reason: &str| format!("cannot write {}: {reason}", output.display());
    refuse_special(output).map_err(cannot)?;
    if is_script(output) && std::fs::File::open(output).is_ok_and(is_foreign) {
        return Err(cannot("it is a script"));
    }
    effort.check(&module.theorems);

    let settings = effort.settings();
    let theorems = module.theorems.iter().map(|it| Finding { theorem: it, verdict: it.verdict(&settings), cost: None });
    let findings = Findings {
        sources: workspace.sources(),
        unreadable: &[],
        errors: workspace.errors().collect(),
        theorems: theorems.collect(),
    };
    write_out(&text::render(&findings, Style::of(&std::io::stdout())));
    let not_written = |reason: &str| format!("{} is not written: {reason}", output.display());
    if !findings.errors.is_empty() {
        return Err(not_written("the script has errors"));
    }
    if findings.theorems.is_empty() {
        return Err(not_written("the script has no theorem"));
    }
    if findings.theorems.iter().any(|finding| finding.verdict.status != Status::Proved) {
        write_error(&not_written("a certificate is for a whole script, and not every theorem is proved"));
        return Ok(Exit::Failure);
    }

    let entry = |it: &Finding| Entry { name: it.theorem.name.text.clone(), parts: it.verdict.theorems.clone() };
    let entries: Vec<_> = findings.theorems.iter().map(entry).collect();
    let body = write_body(&entries).map_err(|reason| not_written(&reason))?;
    let bytes = seal(&body).map_err(|refusal| not_written(&refusal.to_string()))?;
    write_atomically(output, &bytes)?;
    write_out(&format!("wrote {}: {}\n", output.display(), count(entries.len(), "theorem")));
    Ok(Exit::Success)
}

fn same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}
