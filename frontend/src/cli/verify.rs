//! `dolp verify`. It runs no tactic: a script is only read, for its statements.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use dolp_kernel::Theorem;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Exit;
use crate::certificate::show::{Listing, listing};
use crate::certificate::{Entry, Refusal, Replayed, read_body, replay};
use crate::diagnostic::count;
use crate::engine::{Disk, Workspace};
use crate::report::{write_error, write_out};
use crate::source::describe_io_error;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file that `dolp export` wrote
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Also check that the theorems, statements and hypotheses are exactly those of this script
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Report {
    verified: bool,
    steps: usize,
    #[serde(flatten)]
    listing: Listing,
    errors: Vec<String>,
}

/// How the command ends, and why.
type Objection = (Exit, Vec<String>);

pub(super) fn run(arguments: &Arguments) -> Exit {
    let mut report = Report::default();
    let (exit, errors) = verify(arguments, &mut report).err().unwrap_or((Exit::Success, Vec::new()));
    let report = Report { verified: exit == Exit::Success, errors, ..report };
    if arguments.json {
        write_out(&(serde_json::to_string(&report).expect("the report has only strings and numbers") + "\n"));
    } else {
        write_out(&render(&report, arguments.script.as_deref()));
        report.errors.iter().for_each(|error| write_error(error));
    }
    exit
}

fn verify(arguments: &Arguments, report: &mut Report) -> Result<(), Objection> {
    let path = arguments.certificate.display();
    let replayed = read(&arguments.certificate).map_err(|refusal| {
        let exit = if refusal.is_wrong_proof() { Exit::Failure } else { Exit::BadInput };
        (exit, vec![format!("cannot verify {path}: {refusal}")])
    })?;
    // The process ends with this command, and freeing every proof would only delay that.
    let Replayed { entries, steps } = Box::leak(Box::new(replayed));
    report.steps = *steps;
    report.listing = listing(entries, !arguments.json)
        .map_err(|error| (Exit::BadInput, vec![format!("cannot show the statements of {path}: {error}")]))?;
    arguments.script.as_deref().map_or(Ok(()), |script| compare(entries, &report.listing, script))
}

fn read(path: &Path) -> Result<Replayed, Refusal> {
    let file = std::fs::File::open(path).map_err(|error| Refusal::Unreadable(describe_io_error(&error)))?;
    replay(&read_body(file)?)
}

/// Equal terms are one term, so this compares sorts, definitions and inlined programs too.
fn compare(entries: &[Entry], listing: &Listing, script: &Path) -> Result<(), Objection> {
    let mut workspace = Workspace::new(Disk);
    let module = workspace.open(script).map_err(|error| (Exit::BadInput, vec![error.message]))?;
    let errors =
        workspace.errors().map(|error| format!("{}: {}", workspace.sources().place(error.span), error.message));
    objections(Exit::BadInput, errors.collect())?;

    let script = script.display();
    let mut stated: FxHashMap<_, _> = module.theorems.iter().map(|it| (it.name.text.as_str(), it)).collect();
    let mut differences = Vec::new();
    for (entry, shown) in entries.iter().zip(&listing.theorems) {
        let Some(theorem) = stated.remove(entry.name.as_str()) else {
            differences.push(format!("`{}` of the certificate is not in {script}", shown.name));
            continue;
        };
        let expected = theorem.statement.as_ref().and_then(|it| it.claimed.statements().ok()).unwrap_or_default();
        let proved = || entry.parts.iter().map(Theorem::statement);
        if !proved().eq(&expected) {
            let same_claim = proved().map(|it| it.claim).eq(expected.iter().map(|it| it.claim));
            let what = if same_claim { "other hypotheses" } else { "another claim" };
            differences.push(format!("`{}` has {what} at {}", shown.name, workspace.sources().place(theorem.header)));
        }
    }
    let missing = module.theorems.iter().filter(|it| stated.contains_key(it.name.text.as_str()));
    differences.extend(missing.map(|it| format!("`{}` of {script} is not in the certificate", it.name.text)));
    objections(Exit::Failure, differences)
}

fn objections(exit: Exit, errors: Vec<String>) -> Result<(), Objection> {
    if errors.is_empty() { Ok(()) } else { Err((exit, errors)) }
}

fn render(report: &Report, script: Option<&Path>) -> String {
    let Listing { variables, definitions, theorems } = &report.listing;
    let indented = |text: &str| text.replace('\n', "\n    ");
    let mut text = String::new();
    for group in variables.chunk_by(|a, b| (a.kind, &a.sort) == (b.kind, &b.sort)) {
        let names: Vec<_> = group.iter().map(|variable| variable.name.as_str()).collect();
        _ = writeln!(text, "{} {} : {}", group[0].kind, names.join(", "), group[0].sort);
    }
    for definition in definitions {
        let parameters = definition.parameters.join(", ");
        let parameters = if parameters.is_empty() { parameters } else { format!("({parameters})") };
        _ = writeln!(text, "def {}{parameters} = {}", definition.name, indented(&definition.body));
    }
    for theorem in theorems {
        _ = writeln!(text, "{}theorem {}", if text.is_empty() { "" } else { "\n" }, theorem.name);
        for statement in &theorem.statements {
            statement.hypotheses.iter().for_each(|formula| _ = writeln!(text, "  where {}", indented(formula)));
            _ = writeln!(text, "  ⊢ {}", indented(&statement.claim));
        }
    }
    if report.verified {
        let compared = script.map(|path| format!(", as stated in {}", path.display())).unwrap_or_default();
        _ = writeln!(
            text,
            "\nverified {} in {}{compared}",
            count(theorems.len(), "theorem"),
            count(report.steps, "step")
        );
    }
    text
}
