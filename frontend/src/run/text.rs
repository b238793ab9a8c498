//! The outcomes of a run, for people.

use dolp_kernel::Rational;
use dolp_tactics::semantics::{Answer, Extremes, Mean, Table};

use super::{Found, Outcomes, limit};
use crate::diagnostic::{count, join_words};
use crate::elaborate::VariableNames;
use crate::report::counterexample::named;
use crate::report::figures::{Rounding, columns, decimal, figure, value};

/// The length of the bar for probability 1.
const BAR: i64 = 24;
const LONGEST_IN_TABLE: usize = 24;
const LONGEST_ALONE: usize = 80;

pub(super) fn render(outcomes: &Outcomes, most_rows: usize) -> String {
    let mut lines = Vec::new();
    for (heading, state) in [("start", &outcomes.given), ("not set, so taken as", &outcomes.defaults)] {
        lines.extend((!state.is_empty()).then(|| format!("{heading}: {}", named(state, &VariableNames::default()))));
    }
    match &outcomes.table {
        Ok(table) => lines.extend(table_lines(table, most_rows)),
        Err(_) => lines.push("the outcomes are not known".to_owned()),
    }
    let finite = |Extremes { least, greatest, .. }: &Extremes| [least, greatest].map(|it| Mean::Finite(it.clone()));
    let sides = |Extremes { least, greatest, .. }: &Extremes<Mean>| [least.clone(), greatest.clone()];
    lines.extend(outcomes.events.iter().map(|(event, found)| answer(&format!("Pr[{event}]"), found, finite)));
    lines.extend(outcomes.means.iter().map(|(mean, found)| answer(&format!("E[{mean}]"), found, sides)));

    let events = outcomes.events.iter().filter_map(|(_, found)| limit(found));
    let stops =
        limit(&outcomes.table).into_iter().chain(events).chain(outcomes.means.iter().filter_map(|it| limit(&it.1)));
    for line in stops.map(|stop| format!("not exact: {}", outcomes.explain(stop))) {
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines.join("\n") + "\n"
}

/// Solid up to the least chance, and shaded from there to the greatest.
fn bar(chance: &Extremes) -> String {
    let [solid, whole] = [&chance.least, &chance.greatest]
        .map(|chance| (&(chance * &BAR.into()) + &Rational::new(1, 2)).floor().to_i64().unwrap_or_default() as usize);
    "█".repeat(solid) + &"░".repeat(whole - solid)
}

fn table_lines(Answer { value: table, cut, .. }: &Answer<Table>, most_rows: usize) -> Vec<String> {
    let all = || table.rows.iter().map(|row| &row.1).chain([&table.divergence]);
    let adversary_matters = all().any(|chance| chance.least != chance.greatest);
    let headings = match (cut, adversary_matters) {
        (Some(_), _) => ["at least", "at most"],
        (None, true) => ["least", "greatest"],
        (None, false) => ["probability", ""],
    };
    let figures = |chance @ Extremes { least, greatest, .. }: &Extremes| match (cut, adversary_matters) {
        (Some(_), _) => [decimal(least, Rounding::Down), decimal(greatest, Rounding::Up), bar(chance)],
        (None, true) => [figure(least, LONGEST_IN_TABLE), figure(greatest, LONGEST_IN_TABLE), bar(chance)],
        (None, false) => [figure(least, LONGEST_IN_TABLE), decimal(least, Rounding::Nearest), bar(chance)],
    };
    // The row of divergence has one cell for all the variables, so their columns are laid out first.
    let names = table.variables.iter().map(|var| var.name().to_owned()).collect();
    let states = table.rows.iter().map(|(values, _)| values.iter().map(value).collect());
    let mut states = columns(&std::iter::once(names).chain(states).collect::<Vec<_>>());
    if table.variables.is_empty() {
        states[1..].fill("ends".to_owned());
    }
    let may_diverge = !table.divergence.greatest.is_zero();
    states.extend(may_diverge.then(|| "never ends".to_owned()));
    let cells =
        std::iter::once(headings.map(str::to_owned).to_vec()).chain(all().map(|chance| figures(chance).to_vec()));
    let mut lines =
        columns(&states.into_iter().zip(cells).map(|(state, cells)| [vec![state], cells].concat()).collect::<Vec<_>>());

    if table.omitted > 0 {
        let flag = if table.rows.len() < most_rows { "--budget" } else { "--rows" };
        lines.push(format!("and {}; `{flag}` raises the limit", count(table.omitted, "more outcome")));
    }
    if cut.is_some() {
        lines.push("there may be other outcomes".to_owned());
    }
    if !may_diverge {
        lines.push("the run ends with probability 1".to_owned());
    }
    if !table.counters.is_empty() {
        let names: Vec<_> = table.counters.iter().map(|var| format!("`{}`", var.name())).collect();
        lines.push(format!("left out: {}, with too many values to list; try `--mean`", join_words(&names, "and")));
    }
    lines
}

fn exactly(mean: &Mean) -> String {
    match mean {
        Mean::Finite(number) if number.is_integer() || number.to_string().len() > LONGEST_ALONE => {
            figure(number, LONGEST_ALONE)
        }
        Mean::Finite(number) => format!("{number} ({})", decimal(number, Rounding::Nearest)),
        _ => "infinite, as the run may not end".to_owned(),
    }
}

fn answer<T>(subject: &str, found: &Found<T>, sides: impl Fn(&T) -> [Mean; 2]) -> String {
    let Ok(Answer { value, cut, .. }) = found else { return format!("{subject} is not known") };
    match (sides(value), cut) {
        ([Mean::Infinite, _], _) => format!("{subject} is {}", exactly(&Mean::Infinite)),
        ([least, greatest], None) if least == greatest => {
            format!("{subject} = {}", exactly(&least)).replace("= ≈", "≈ ")
        }
        ([least, greatest], None) => format!("{subject}: least {}, greatest {}", exactly(&least), exactly(&greatest)),
        ([Mean::Finite(least), Mean::Finite(greatest)], Some(_)) => {
            format!(
                "{subject} lies between {} and {}",
                decimal(&least, Rounding::Down),
                decimal(&greatest, Rounding::Up)
            )
        }
        ([Mean::Finite(least), _], Some(_)) => format!("{subject} is at least {}", decimal(&least, Rounding::Down)),
        ([Mean::Unbounded, _], Some(_)) => format!("{subject} is not known"),
    }
}
