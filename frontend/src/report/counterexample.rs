//! A counterexample, with the names of the script: as paragraphs for people, and as JSON.

use dolp_kernel::{Claim, Form, Rational, Value, Var};
use dolp_tactics::refute::{self, Witness};
use dolp_tactics::semantics::{self, Choice, Quantity};
use serde::Serialize;

use super::figures::{Exact, NamedState, columns, figure, value};
use crate::diagnostic::count;
use crate::elaborate::VariableNames;
use crate::print::Printer;

/// The most states of a distribution, moves and figures that the text shows.
const MOST_LINES: usize = 12;
/// A claim can be off by a hair, so its figures stay exact up to this many characters.
const LONGEST_FIGURE: usize = 100;
const LONGEST_CHANCE: usize = 40;
const LONGEST_COMMAND: usize = 60;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Counterexample {
    parameters: NamedState,
    /// For a lemma.
    #[serde(skip_serializing_if = "Option::is_none")]
    state: Option<NamedState>,
    #[serde(flatten)]
    run: Option<Run>,
}

#[derive(Clone, Debug, Serialize)]
struct Run {
    start: Distribution,
    adversary: Vec<Move>,
    /// An entailment has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    end: Option<Distribution>,
    claimed: String,
    figures: Vec<Figure>,
}

#[derive(Clone, Debug, Serialize)]
struct Distribution {
    states: Vec<Weighted>,
    divergence: Exact,
    unexplored: Exact,
}

#[derive(Clone, Debug, Serialize)]
struct Weighted {
    state: NamedState,
    probability: Exact,
}

#[derive(Clone, Debug, Serialize)]
struct Move {
    command: String,
    state: NamedState,
    choice: String,
}

#[derive(Clone, Debug, Serialize)]
struct Figure {
    quantity: String,
    actual: Exact,
    claimed: Exact,
}

pub(crate) fn named(state: &[(Var, Value)], names: &VariableNames) -> NamedState {
    NamedState(state.iter().map(|(var, value)| (names.of(*var).to_owned(), value.clone())).collect())
}

/// The text on one line, cut short if it is long.
fn brief(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match words.char_indices().nth(LONGEST_COMMAND) {
        Some((end, _)) => format!("{}…", &words[..end]),
        None => words,
    }
}

/// A heading with its lines below it, of which only the first are shown.
fn paragraph(heading: &str, lines: Vec<String>, total: usize, noun: &str) -> String {
    let more = (total > MOST_LINES).then(|| format!("and {}", count(total - MOST_LINES, &format!("more {noun}"))));
    lines.into_iter().chain(more).fold(format!("{heading}:"), |text, line| format!("{text}\n  {line}"))
}

impl Distribution {
    fn new(found: &semantics::Distribution, names: &VariableNames) -> Self {
        let mut states: Vec<_> = found.states.iter().collect();
        states.sort_by(|a, b| a.0.iter().map(|pair| &pair.1).cmp(b.0.iter().map(|pair| &pair.1)));
        let weighted = |(state, chance): &(Vec<_>, Rational)| Weighted {
            state: named(state, names),
            probability: Exact(chance.clone()),
        };
        let (divergence, unexplored) = (Exact(found.divergence.clone()), Exact(found.unexplored.clone()));
        Self { states: states.into_iter().map(weighted).collect(), divergence, unexplored }
    }

    /// `no_variables` stands for a state in which no variable matters.
    fn text(&self, heading: &str, no_variables: &str) -> String {
        let state = |state: &NamedState| if state.0.is_empty() { no_variables.to_owned() } else { state.to_string() };
        let shown = self.states.iter().take(MOST_LINES).map(|each| (&each.probability.0, state(&each.state)));
        let others = [(&self.divergence.0, "never ends"), (&self.unexplored.0, "not followed to its end")];
        let rows = others.into_iter().map(|(chance, words)| (chance, words.to_owned())).filter(|row| !row.0.is_zero());
        let rows: Vec<_> = rows.chain(shown).map(|(chance, what)| vec![figure(chance, LONGEST_CHANCE), what]).collect();
        match &rows[..] {
            [only] => format!("{heading}: {}", only[1]),
            _ => paragraph(heading, columns(&rows), self.states.len(), "state"),
        }
    }
}

impl Move {
    fn new(found: &semantics::Move, command: String, printer: &Printer) -> Self {
        let names = printer.names();
        let choice = match (&found.choice, found.command.form()) {
            (Choice::Value(var, picked), _) => format!("{} := {}", names.of(*var), value(picked)),
            (Choice::Branch(position), Form::Nondet(branches)) => brief(&printer.command(branches[*position])),
            (Choice::Branch(position), _) => format!("branch {}", position + 1),
        };
        Self { command, state: named(&found.state, names), choice }
    }
}

impl Run {
    fn new(found: &semantics::Violation, claim: Claim, printer: &Printer) -> Self {
        let names = printer.names();
        let line = printer.clone().on_one_line();
        let mut commands = rustc_hash::FxHashMap::default();
        let adversary = found.moves.iter().map(|each| {
            let command = commands.entry(each.command).or_insert_with(|| brief(&line.command(each.command)));
            Move::new(each, command.clone(), &line)
        });
        let figures = found.shortfalls.iter().map(|each| Figure {
            quantity: match each.quantity {
                Quantity::Chance(event) if event == true.into() => "the chance to end".to_owned(),
                Quantity::Chance(event) => format!("Pr[{}]", line.term(event)),
                Quantity::Mean(quantity) => format!("E[{}]", line.term(quantity)),
            },
            actual: Exact(each.actual.clone()),
            claimed: Exact(each.claimed.clone()),
        });
        Self {
            start: Distribution::new(&found.start, names),
            adversary: adversary.collect(),
            end: matches!(claim, Claim::Triple(_)).then(|| Distribution::new(&found.end, names)),
            claimed: printer.assertion(found.broken),
            figures: figures.collect(),
        }
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = vec![self.start.text(if self.end.is_some() { "start" } else { "distribution" }, "any state")];
        if !self.adversary.is_empty() {
            let line = |Move { command, state, choice }: &Move| match state.0.is_empty() {
                true => format!("at `{command}` does `{choice}`"),
                false => format!("at `{command}` with {state} does `{choice}`"),
            };
            let lines = self.adversary.iter().take(MOST_LINES).map(line).collect();
            notes.push(paragraph("the adversary", lines, self.adversary.len(), "move"));
        }
        notes.extend(self.end.as_ref().map(|end| end.text("end", "some state")));
        notes.push(format!("claimed: {}", self.claimed.replace('\n', "\n  ")));
        let is_bound = self.end.as_ref().is_some_and(|end| !end.unexplored.0.is_zero());
        let line = |Figure { quantity, actual: Exact(actual), claimed: Exact(claimed) }: &Figure| {
            let [found, needed] = if actual < claimed { ["at most", "at least"] } else { ["at least", "at most"] };
            let [actual, claimed] = [actual, claimed].map(|number| figure(number, LONGEST_FIGURE));
            let actual = if is_bound { format!("{found} {actual}") } else { actual };
            format!("but {quantity} is {actual}, and the claim needs {needed} {claimed}")
        };
        notes.extend(self.figures.iter().take(MOST_LINES).map(line));
        if self.figures.is_empty() {
            notes.push("but the distribution is not of that form".to_owned());
        }
        notes
    }
}

impl Counterexample {
    pub(crate) fn new(found: &refute::Counterexample, claim: Claim, printer: &Printer) -> Self {
        let names = printer.names();
        let (state, run) = match &found.witness {
            Witness::State(state) => (Some(named(state, names)), None),
            Witness::Run(violation) => (None, Some(Run::new(violation, claim, printer))),
        };
        Self { parameters: named(&found.parameters, names), state, run }
    }

    pub(crate) fn notes(&self) -> Vec<String> {
        let states = [("parameters", Some(&self.parameters)), ("state", self.state.as_ref())];
        let line = |(heading, state): (&str, Option<&NamedState>)| {
            state.filter(|state| !state.0.is_empty()).map(|state| format!("{heading}: {state}"))
        };
        states.into_iter().filter_map(line).chain(self.run.iter().flat_map(Run::notes)).collect()
    }
}
