//! Proof outlines: a checked derivation as the program with its assertions between the lines.

mod derivation;
pub(crate) mod html;
mod instance;
pub(crate) mod latex;
pub(crate) mod text;

use derivation::Line;
use dolp_kernel::{AnyProof, Assertion, Rational, RuleName, Shape, Syntax, Term, Theorem, Var};
use dolp_tactics::Message;

use crate::elaborate::{Environment, VariableNames};
use crate::engine::Stated;
use crate::print::{Printer, message_variables};
use crate::source::Sources;

/// The columns of an outline, without its rules.
const WIDTH: usize = 84;
/// A distribution with more parts than this is not drawn.
const MOST_BARS: usize = 40;

/// An outline in the user's notation, ready for any format.
pub(crate) struct Outline {
    name: String,
    /// The comment above the theorem.
    comment: String,
    hypotheses: Vec<String>,
    /// One for each direction of an equivalence, else one.
    derivations: Vec<Vec<Row>>,
}

struct Row {
    kind: Kind,
    /// It may have several lines.
    text: String,
    rules: Vec<RuleName>,
    bars: Vec<Bar>,
    beneath: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Assertion,
    /// An assertion that follows from the one before it.
    Entailed,
    Code,
    Remark,
}

#[derive(PartialEq)]
struct Bar {
    weight: Rational,
    outcome: String,
}

impl Row {
    fn rule_names(&self) -> String {
        self.rules.iter().map(RuleName::to_string).collect::<Vec<_>>().join(", ")
    }
}

impl Outline {
    pub(crate) fn new(stated: &Stated, proved: &[Theorem], environment: &Environment, sources: &Sources) -> Self {
        let derive = |theorem: &Theorem| match theorem.proof() {
            AnyProof::Triple(triple) => derivation::of_triple(triple),
            AnyProof::Entailment(entailment) => derivation::of_entailment(entailment),
            AnyProof::Fact(fact) => vec![Line::Code { code: fact.conclusion().into(), rules: Vec::new() }],
        };
        let derivations: Vec<_> = proved.iter().map(derive).collect();
        let mut variables = indexmap::IndexSet::new();
        derivations.iter().for_each(|lines| collect_variables(lines, &mut variables));
        let scope = environment.scope_at(stated.visible);
        let parameters = stated.statement.iter().flat_map(|statement| statement.parameters.iter().copied());
        let printer = Printer::new(scope).with_names(VariableNames::new(scope, parameters, variables));
        let hypotheses = proved.iter().take(1).flat_map(|theorem| &theorem.statement().hypotheses);
        let before = &sources.get(stated.declaration.file).text()[..stated.declaration.start as usize];
        Self {
            name: stated.name.text.clone(),
            comment: comment_above(before),
            hypotheses: hypotheses.map(|&formula| printer.clone().with_width(WIDTH).term(formula)).collect(),
            derivations: derivations.iter().map(|lines| rows(&printer, lines, 0)).collect(),
        }
    }
}

fn collect_variables(lines: &[Line], found: &mut indexmap::IndexSet<Var>) {
    for line in lines {
        match line {
            Line::Assertion { assertion, .. } => found.extend(assertion.variables()),
            Line::Code { code, .. } => found.extend(message_variables(code)),
            Line::Block { heading, lines, .. } => {
                found.extend(message_variables(heading));
                collect_variables(lines, found);
            }
        }
    }
}

/// The run of `//` lines with which a text ends.
fn comment_above(text: &str) -> String {
    let lines = text.trim_end_matches([' ', '\t']).lines().rev().map_while(|line| line.trim().strip_prefix("//"));
    let mut lines: Vec<_> = lines.map(|line| line.trim().replace(char::is_control, " ")).collect();
    lines.reverse();
    lines.join("\n")
}

fn rows(printer: &Printer, lines: &[Line], depth: usize) -> Vec<Row> {
    let narrow = printer.clone().with_width(WIDTH.saturating_sub(2 * depth + 8).max(40));
    let plain = |kind, text: &Message, rules: &[RuleName]| Row {
        kind,
        text: narrow.message(text),
        rules: rules.to_vec(),
        bars: Vec::new(),
        beneath: Vec::new(),
    };
    let row = |line: &Line| match line {
        Line::Assertion { assertion, by } => Row {
            bars: bars(printer, *assertion),
            ..plain(by.map_or(Kind::Assertion, |_| Kind::Entailed), &(*assertion).into(), by.as_slice())
        },
        Line::Code { code, rules } => plain(Kind::Code, code, rules),
        Line::Block { heading, is_code, rules, lines } => Row {
            beneath: rows(printer, lines, depth + 1),
            ..plain(if *is_code { Kind::Code } else { Kind::Remark }, heading, rules)
        },
    };
    lines.iter().map(row).collect()
}

/// The outcomes of a mixture with constant weights, or of the first such conjunct.
fn bars(printer: &Printer, assertion: Assertion) -> Vec<Bar> {
    if let Shape::And(left, right) = assertion.shape() {
        return Some(bars(printer, left)).filter(|bars| !bars.is_empty()).unwrap_or_else(|| bars(printer, right));
    }
    let (mut parts, mut waiting) = (Vec::new(), vec![(Rational::ONE, assertion)]);
    while let Some((weight, part)) = waiting.pop().filter(|_| parts.len() <= MOST_BARS) {
        let constant = |(own, inner): (Term, _)| Some((&weight * own.as_number()?, inner));
        match part.weighted_parts().and_then(|inner| inner.into_iter().map(constant).collect::<Option<Vec<_>>>()) {
            Some(inner) => waiting.extend(inner.into_iter().rev()),
            None => parts.push((weight, part)),
        }
    }
    if !(2..=MOST_BARS).contains(&parts.len()) {
        return Vec::new();
    }
    parts
        .into_iter()
        .map(|(weight, part)| Bar { weight, outcome: printer.clone().on_one_line().assertion(part) })
        .collect()
}
