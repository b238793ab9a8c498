//! The report of a check, for programs.

use std::borrow::Cow;

use serde::Serialize;

use super::counterexample::Counterexample;
use super::{Finding, Findings};
use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::Status;
use crate::engine::measure::program_rules;
use crate::source::Sources;

#[derive(Serialize)]
struct Report<'a> {
    theorems: Vec<Theorem<'a>>,
    diagnostics: Vec<Message<'a>>,
}

#[derive(Serialize)]
struct Theorem<'a> {
    name: &'a str,
    file: Cow<'a, str>,
    line: usize,
    status: Status,
    rules: Vec<String>,
    hypotheses: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<&'a Counterexample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Stats>,
}

#[derive(Serialize)]
struct Stats {
    search_seconds: f64,
    kernel_seconds: f64,
    steps: usize,
}

#[derive(Serialize)]
struct Message<'a> {
    severity: Severity,
    file: Cow<'a, str>,
    line: usize,
    column: usize,
    /// With its help, so that it stands by itself.
    message: String,
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    theorem: Option<&'a str>,
}

pub(crate) fn render(findings: &Findings) -> String {
    let sources = findings.sources;
    let unreadable = findings.unreadable.iter().map(|error| Message {
        severity: Severity::Error,
        file: error.path.to_string_lossy(),
        line: 1,
        column: 1,
        message: error.message.clone(),
        notes: &[],
        theorem: None,
    });
    let errors = findings.errors.iter().map(|error| message(sources, error, None));
    let of_proofs = findings.theorems.iter().flat_map(|finding| {
        finding
            .verdict
            .diagnostics
            .iter()
            .map(|diagnostic| message(sources, diagnostic, Some(&finding.theorem.name.text)))
    });
    let report = Report {
        theorems: findings.theorems.iter().map(|finding| theorem(sources, finding)).collect(),
        diagnostics: unreadable.chain(errors).chain(of_proofs).collect(),
    };
    serde_json::to_string(&report).expect("the report has only strings and numbers") + "\n"
}

fn theorem<'a>(sources: &'a Sources, finding: &Finding<'a>) -> Theorem<'a> {
    let place = finding.theorem.declaration;
    Theorem {
        name: &finding.theorem.name.text,
        file: sources.get(place.file).path().to_string_lossy(),
        line: sources.position(place).line,
        status: finding.verdict.status,
        rules: program_rules(&finding.verdict.theorems).iter().map(ToString::to_string).collect(),
        hypotheses: finding.hypotheses(),
        counterexample: finding.verdict.counterexample.as_deref(),
        stats: finding.cost.as_ref().map(|cost| Stats {
            search_seconds: finding.search_time(cost).as_secs_f64(),
            kernel_seconds: cost.kernel_time.as_secs_f64(),
            steps: cost.steps,
        }),
    }
}

fn message<'a>(sources: &'a Sources, diagnostic: &'a Diagnostic, theorem: Option<&'a str>) -> Message<'a> {
    let position = sources.position(diagnostic.span);
    Message {
        severity: diagnostic.severity,
        file: sources.get(diagnostic.span.file).path().to_string_lossy(),
        line: position.line,
        column: position.column,
        message: diagnostic.help.iter().fold(diagnostic.message.clone(), |message, help| format!("{message}; {help}")),
        notes: &diagnostic.notes,
        theorem,
    }
}
