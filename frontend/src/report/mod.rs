//! Results and diagnostics, written out for people and for programs.

pub(crate) mod counterexample;
mod excerpt;
pub(crate) mod figures;
pub(crate) mod json;
pub(crate) mod text;

pub(crate) use excerpt::Renderer;

use std::io::{IsTerminal, Write};
use std::time::Duration;

use ariadne::{Color, Fmt};
use dolp_kernel::Syntax;

use crate::diagnostic::Diagnostic;
use crate::elaborate::VariableNames;
use crate::engine::measure::Cost;
use crate::engine::{Stated, Verdict};
use crate::files::PathError;
use crate::print::Printer;
use crate::source::Sources;

/// How text for one stream is dressed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    color: bool,
}

impl Style {
    /// Colour only on a terminal, and only if the user has not turned it off.
    pub(crate) fn of(stream: &impl IsTerminal) -> Style {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        Style { color: stream.is_terminal() && !refused }
    }

    pub(crate) fn paint(self, text: &str, color: Color) -> String {
        if self.color { text.fg(color).to_string() } else { text.to_owned() }
    }
}

/// Writes to standard output. A reader that has gone away is no error: the exit code still tells the result.
pub(crate) fn write_out(text: &str) {
    let mut output = std::io::stdout().lock();
    if let Err(error) = output.write_all(text.as_bytes()).and_then(|()| output.flush())
        && error.kind() != std::io::ErrorKind::BrokenPipe
    {
        write_error(&format!("cannot write the output: {error}"));
        std::process::exit(2);
    }
}

/// Writes to standard error, of whose failure nobody could be told.
pub(crate) fn write_err(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

/// Reports an error that has no place in a script.
pub(crate) fn write_error(message: &str) {
    write_err(&format!("{}: {message}\n", Style::of(&std::io::stderr()).paint("error", Color::Red)));
}

/// All that a check found, in the order of the input.
pub(crate) struct Findings<'a> {
    pub(crate) sources: &'a Sources,
    /// Paths that could not be read.
    pub(crate) unreadable: &'a [PathError],
    /// Errors of syntax and sort, in the given files and in their imports.
    pub(crate) errors: Vec<&'a Diagnostic>,
    pub(crate) theorems: Vec<Finding<'a>>,
}

pub(crate) struct Finding<'a> {
    pub(crate) theorem: &'a Stated,
    pub(crate) verdict: &'a Verdict,
    /// Only if it was asked for.
    pub(crate) cost: Option<Cost>,
}

impl Finding<'_> {
    /// The hypotheses that the theorem is stated under, each on one line.
    fn hypotheses(&self) -> Vec<String> {
        let Some((statement, environment)) = self.theorem.statement.as_ref().zip(self.theorem.environment()) else {
            return Vec::new();
        };
        let scope = environment.scope_at(self.theorem.visible);
        let formulas = || statement.claimed.hypotheses.iter().map(|&(_, formula)| formula);
        let names = VariableNames::new(scope, statement.parameters.clone(), formulas().flat_map(Syntax::variables));
        let printer = Printer::new(scope).with_names(names).on_one_line();
        formulas().map(|formula| printer.term(formula)).collect()
    }

    fn search_time(&self, cost: &Cost) -> Duration {
        self.verdict.time.saturating_sub(cost.kernel_time)
    }
}
