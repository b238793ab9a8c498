//! The outcomes of a run, for programs.

use dolp_kernel::{Value, Var};
use dolp_tactics::semantics::{Extremes, Mean};
use serde::Serialize;

use super::{Found, Outcomes, limit};
use crate::report::figures::NamedState;

#[derive(Serialize)]
struct Report<'a> {
    start: NamedState,
    #[serde(flatten)]
    precision: Precision,
    outcomes: Vec<Row>,
    omitted: usize,
    counters: Vec<&'static str>,
    divergence: Range,
    events: Vec<Asked<'a>>,
    means: Vec<Asked<'a>>,
}

#[derive(Serialize)]
struct Precision {
    exact: bool,
    limit: Option<String>,
}

/// `None` where there is no bound.
#[derive(Default, Serialize)]
struct Range {
    least: Option<String>,
    greatest: Option<String>,
}

#[derive(Serialize)]
struct Row {
    state: NamedState,
    #[serde(flatten)]
    chance: Range,
}

#[derive(Serialize)]
struct Asked<'a> {
    expression: &'a str,
    #[serde(flatten)]
    range: Range,
    #[serde(flatten)]
    precision: Precision,
}

fn chances(extremes: &Extremes) -> Range {
    Range { least: Some(extremes.least.to_string()), greatest: Some(extremes.greatest.to_string()) }
}

fn means(extremes: &Extremes<Mean>) -> Range {
    let [least, greatest] = [&extremes.least, &extremes.greatest].map(|mean| match mean {
        Mean::Finite(number) => Some(number.to_string()),
        Mean::Infinite => Some("infinity".to_owned()),
        Mean::Unbounded => None,
    });
    Range { least, greatest }
}

fn named<'a>(pairs: impl Iterator<Item = (&'a Var, &'a Value)>) -> NamedState {
    NamedState(pairs.map(|(var, value)| (var.name().to_owned(), value.clone())).collect())
}

impl Outcomes {
    fn precision<T>(&self, found: &Found<T>) -> Precision {
        Precision { exact: limit(found).is_none(), limit: limit(found).map(|stop| self.explain(stop)) }
    }

    fn asked<'a, T>(&self, questions: &'a [(String, Found<T>)], range: fn(&T) -> Range) -> Vec<Asked<'a>> {
        let answer = |(expression, found): &'a (String, Found<T>)| Asked {
            expression,
            range: found.as_ref().map(|answer| range(&answer.value)).unwrap_or_default(),
            precision: self.precision(found),
        };
        questions.iter().map(answer).collect()
    }
}

pub(super) fn render(outcomes: &Outcomes) -> String {
    let table = outcomes.table.as_ref().ok().map(|answer| &answer.value);
    let rows = table.into_iter().flat_map(|table| {
        let row = |(values, chance): &(Vec<Value>, Extremes)| Row {
            state: named(table.variables.iter().zip(values)),
            chance: chances(chance),
        };
        table.rows.iter().map(row)
    });
    let report = Report {
        start: named(outcomes.given.iter().chain(&outcomes.defaults).map(|(var, value)| (var, value))),
        precision: outcomes.precision(&outcomes.table),
        outcomes: rows.collect(),
        omitted: table.map_or(0, |table| table.omitted),
        counters: table.iter().flat_map(|table| &table.counters).map(|var| var.name()).collect(),
        divergence: table.map(|table| chances(&table.divergence)).unwrap_or_default(),
        events: outcomes.asked(&outcomes.events, chances),
        means: outcomes.asked(&outcomes.means, means),
    };
    serde_json::to_string(&report).expect("the report has only strings and numbers") + "\n"
}
