//! The report of a check, for people.

use std::fmt::Write;

use ariadne::Color;

use super::{Finding, Findings, Renderer, Style};
use crate::diagnostic::count;
use crate::engine::Status;

pub(crate) fn render(findings: &Findings, style: Style) -> String {
    let mut renderer = Renderer::new(findings.sources, style);
    let mut text = String::new();
    for error in findings.unreadable {
        _ = writeln!(text, "{}: {}\n", style.paint("error", Color::Red), error.message);
    }
    let of_proofs = findings.theorems.iter().flat_map(|finding| &finding.verdict.diagnostics);
    for diagnostic in findings.errors.iter().copied().chain(of_proofs) {
        _ = writeln!(text, "{}", renderer.render(diagnostic));
    }
    for file in findings.theorems.chunk_by(|a, b| a.theorem.name.span.file == b.theorem.name.span.file) {
        _ = writeln!(text, "{}", findings.sources.get(file[0].theorem.name.span.file).path().display());
        file.iter().for_each(|finding| _ = writeln!(text, "  {}", status_line(finding, style)));
    }
    text + &summary(findings) + "\n"
}

pub(crate) fn paint_status(status: Status, style: Style) -> String {
    let color = match status {
        Status::Proved => Color::Green,
        Status::Refuted | Status::Unknown => Color::Red,
        Status::Incomplete => Color::Yellow,
    };
    style.paint(status.word(), color)
}

pub(crate) fn status_line(finding: &Finding, style: Style) -> String {
    let status = finding.verdict.status;
    let padding = " ".repeat(Status::Incomplete.word().len() - status.word().len());
    let mut line = format!("{}{padding}  {}", paint_status(status, style), finding.theorem.name.text);
    let hypotheses = finding.hypotheses();
    if !hypotheses.is_empty() {
        _ = write!(line, "  where {}", hypotheses.join(", "));
    }
    if let Some(cost) = &finding.cost {
        let [search, kernel] = [finding.search_time(cost), cost.kernel_time].map(|time| time.as_secs_f64() * 1e3);
        _ = write!(line, "  (search {search:.1} ms, kernel {kernel:.1} ms, {})", count(cost.steps, "step"));
    }
    line
}

fn summary(findings: &Findings) -> String {
    let with = |status| findings.theorems.iter().filter(|finding| finding.verdict.status == status).count();
    let statuses = Status::ALL.into_iter().filter(|&status| with(status) > 0);
    let mut parts: Vec<String> = statuses.map(|status| format!("{} {}", with(status), status.word())).collect();
    let errors = findings.unreadable.len() + findings.errors.len();
    if errors > 0 {
        parts.push(format!("{} in the input", count(errors, "error")));
    }
    if parts.is_empty() { "no theorems".to_owned() } else { parts.join(", ") }
}
