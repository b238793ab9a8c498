//! The exact outcomes of a program, for `dolp run` and the REPL.

mod json;
mod text;

use dolp_kernel::{Role, Sort, Syntax, Term, Var};
use dolp_tactics::Settings;
use dolp_tactics::semantics::{Answer, Budget, Evaluator, Extremes, Mean, Run, State, Stop, Table};

use crate::diagnostic::Diagnostic;
use crate::elaborate::{Elaborator, Environment, Meaning, Result};
use crate::engine::Workspace;
use crate::print::Printer;
use crate::source::{FileId, Source, Span};
use crate::syntax::ast::Name;
use crate::syntax::{parse_command, parse_expr};

/// What is asked about a program.
#[derive(clap::Args)]
pub(crate) struct Questions {
    /// Give a variable its starting value, or a parameter its value
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Give the chance to end in a state where this holds
    #[arg(long = "event", value_name = "FORMULA", allow_hyphen_values = true)]
    events: Vec<String>,
    /// Give the mean of this number at the end
    #[arg(long = "mean", value_name = "NUMBER", allow_hyphen_values = true)]
    means: Vec<String>,
    /// The most outcomes to list
    #[arg(long, value_name = "N", default_value_t = 100)]
    rows: usize,
    /// The most states to explore
    #[arg(long, value_name = "N", default_value_t = Budget::DEFAULT_STATES)]
    states: usize,
    /// Print one JSON object
    #[arg(long)]
    pub(crate) json: bool,
}

/// An answer, or the limit that left not even bounds.
type Found<T> = std::result::Result<Answer<T>, Stop>;

pub(crate) struct Outcomes {
    /// The values that were set.
    given: State,
    /// The variables that are read before they are written, and were not set.
    defaults: State,
    table: Found<Table>,
    events: Vec<(String, Found<Extremes>)>,
    means: Vec<(String, Found<Extremes<Mean>>)>,
    steps: u64,
}

/// Reads the words of a request in the scope of a script.
struct Reader<'a> {
    workspace: &'a mut Workspace,
    environment: &'a Environment,
    evaluator: Evaluator,
    budget: Budget,
}

/// Runs `program`, which may be any command. Errors point into sources that are added to the workspace.
pub(crate) fn outcomes(
    workspace: &mut Workspace,
    environment: &Environment,
    program: &str,
    questions: &Questions,
    settings: &Settings,
) -> Result<Outcomes> {
    let budget = Budget::new(settings.budget).with_states(questions.states).with_cancel(settings.cancel.clone());
    let mut reader = Reader { workspace, environment, evaluator: Evaluator::new(), budget: budget.clone() };
    let (file, place) = reader.source("<program>", program);
    let command = Elaborator::new(environment.scope()).program(&parse_command(file, program)?)?.command();
    let mut given = State::new();
    for setting in &questions.set {
        reader.set(setting, &mut given)?;
    }
    let mut read_all = |flag, texts: &[String], sort| texts.iter().map(|text| reader.term(flag, text, sort)).collect();
    let events: Result<Vec<_>> = read_all("--event", &questions.events, Sort::BOOL);
    let means: Result<Vec<_>> = read_all("--mean", &questions.means, Sort::RAT);
    let (events, means) = (events?, means?);
    let needs = events.iter().chain(&means).map(|&(term, place)| (term.variables(), place));
    let needs: Vec<_> = [(command.variables(), place)].into_iter().chain(needs).collect();
    let [events, means] = [events, means].map(|asked| Vec::from_iter(asked.into_iter().map(|(term, _)| term)));
    let asked = [&events[..], &means].concat();
    let is_unset = |var: &Var| given.iter().all(|(set, _)| set != var);
    let mut read = needs.iter().flat_map(|(variables, place)| variables.iter().map(|&var| (var, *place)));
    if let Some((var, place)) = read.find(|(var, _)| var.role() == Role::Logical && is_unset(var)) {
        let name = var.name();
        let error = Diagnostic::error(place, format!("the parameter `{name}` has no value"));
        return Err(error
            .label(format!("this run needs `{name}`"))
            .help(format!("give it one with `--set {name}=VALUE`")));
    }
    reader.check_clauses(&given)?;

    let inputs = Run::inputs(command, &asked, &mut budget.clone()).unwrap_or_default();
    let defaults: State = inputs.into_iter().filter(is_unset).map(|var| (var, var.sort().default_value())).collect();
    let run = Run::new(command, [&given[..], &defaults].concat(), budget);
    let printer = Printer::new(environment.scope()).on_one_line();
    Ok(Outcomes {
        table: run.table(questions.rows),
        events: events.into_iter().map(|event| (printer.term(event), run.chance(event))).collect(),
        means: means.into_iter().map(|mean| (printer.term(mean), run.mean(mean))).collect(),
        given,
        defaults,
        steps: settings.budget,
    })
}

impl Reader<'_> {
    fn source(&mut self, name: &str, text: &str) -> (FileId, Span) {
        let file = self.workspace.add_source(Source::new(name, text.to_owned()));
        (file, Span::new(file, 0..text.len()))
    }

    fn term(&mut self, flag: &str, text: &str, sort: Sort) -> Result<(Term, Span)> {
        let (file, place) = self.source(flag, text);
        Ok((Elaborator::new(self.environment.scope()).check(&parse_expr(file, text)?, sort)?, place))
    }

    /// The value may read what has been set before.
    fn set(&mut self, setting: &str, given: &mut State) -> Result<()> {
        let (file, whole) = self.source("--set", setting);
        let Some((before, value)) = setting.split_once('=') else {
            return Err(Diagnostic::error(whole, "`--set` needs a name and a value").help("write it as `--set x=3`"));
        };
        let name = Name { text: before.trim().to_owned(), span: Span::new(file, 0..before.len()) };
        let scope = self.environment.scope();
        let var = match scope.lookup(&name.text).map(|symbol| &symbol.meaning) {
            Some(&Meaning::Variable(var)) => var,
            Some(other) => {
                let message = format!("`{}` is {}, which cannot be set", name.text, other.description());
                return Err(Diagnostic::error(name.span, message));
            }
            None => return Err(Elaborator::new(scope).undeclared(&name)),
        };
        // Blanks in place of the name keep the positions of errors right.
        let expr = parse_expr(file, &(" ".repeat(before.len() + 1) + value))?;
        let term = Elaborator::new(scope).check(&expr, var.sort())?;
        let value = self.evaluator.value(term, &mut self.budget);
        let value = value.map_err(|stop| Diagnostic::error(whole, format!("`{}` cannot be set: {stop}", name.text)))?;
        self.evaluator.set(var, value.clone());
        given.retain(|(set, _)| *set != var);
        given.push((var, value));
        Ok(())
    }

    fn check_clauses(&mut self, given: &State) -> Result<()> {
        for (clause, place) in self.environment.linked_clauses(|| given.iter().map(|(var, _)| *var).collect()) {
            if self.evaluator.truth(clause, &mut self.budget) == Ok(false) {
                return Err(Diagnostic::error(place, "the values that were set break this `where` clause"));
            }
        }
        Ok(())
    }
}

impl Outcomes {
    pub(crate) fn render(&self, questions: &Questions) -> String {
        if questions.json { json::render(self) } else { text::render(self, questions.rows) }
    }

    /// Whether every question got an exact answer or bounds.
    pub(crate) fn is_answered(&self) -> bool {
        self.table.is_ok() && self.events.iter().all(|it| it.1.is_ok()) && self.means.iter().all(|it| it.1.is_ok())
    }

    /// The limit in words, with the flag that raises it.
    fn explain(&self, stop: &Stop) -> String {
        match stop {
            Stop::States(limit) => {
                format!("the states do not run out within the limit of {limit}; `--states` raises it")
            }
            Stop::Steps => format!("the work exceeds the budget of {} steps; `--budget` raises it", self.steps),
            _ => stop.to_string(),
        }
    }
}

/// The limit that an answer met, if any.
fn limit<T>(found: &Found<T>) -> Option<&Stop> {
    found.as_ref().map_or_else(Some, |answer| answer.cut.as_ref())
}
