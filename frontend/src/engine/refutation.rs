//! After a proof has failed: is the claim false, or at least the step that failed?

use dolp_kernel::{Claim, Rational, Syntax, Value, Var};
use dolp_tactics::{Failure, Origin, Settings, refute};

use super::attempt::guarded;
use super::interpret::Interpreter;
use super::{Statement, Status, Verdict};
use crate::diagnostic::Diagnostic;
use crate::elaborate::{VariableNames, claim_variables};
use crate::print::Printer;
use crate::report::counterexample::{Counterexample, named};
use crate::source::Span;
use crate::syntax::ast::Name;

const MOST_BRANCHES_SHOWN: usize = 3;

/// The verdict on a theorem, if it has a counterexample. `model` is what the solver last suggested.
pub(super) fn verdict(
    name: &Name,
    statement: &Statement,
    model: &[(Var, Value)],
    interpreter: &Interpreter,
    width: usize,
) -> Option<Verdict> {
    let directions = statement.claimed.statements().ok()?;
    let search = |direction| guarded(|| Ok(refute::counterexample(direction, model, &interpreter.settings))).ok()?;
    let (position, found) = directions.iter().enumerate().find_map(|(at, each)| Some((at, search(each)?)))?;
    let (claim, scope) = (directions[position].claim, interpreter.scope());
    let assumed = directions[position].hypotheses.iter().flat_map(|formula| formula.variables());
    let names =
        VariableNames::new(scope, statement.parameters.clone(), claim_variables(claim).into_iter().chain(assumed));
    let printer = Printer::new(scope).with_names(names).with_width(width.saturating_sub(12).max(20));
    let counterexample = Counterexample::new(&found, claim, &printer);
    let direction = if directions.len() == 1 { "" } else { [" from left to right", " from right to left"][position] };
    let mut error = Diagnostic::error(name.span, format!("`{}` is false{direction}", name.text)).label("refuted");
    error.notes = counterexample.notes();
    Some(Verdict { counterexample: Some(Box::new(counterexample)), ..Verdict::unproved(Status::Refuted, vec![error]) })
}

/// The variables that [`broken_step`] may show.
pub(super) fn variables(failure: &Failure) -> Vec<Var> {
    let of_premise = failure.premise.iter().flat_map(|premise| claim_variables(premise.claim));
    failure.fact.into_iter().flat_map(Syntax::variables).chain(of_premise).collect()
}

/// A round from one state that breaks a hint, in words, and the last branches that it takes.
pub(super) fn bad_round(failure: &Failure, printer: &Printer, settings: &Settings) -> Option<(String, Vec<Span>)> {
    let round = guarded(|| Ok(refute::bad_round(failure, settings))).ok()??;
    let (start, end) = (named(&round.start, printer.names()), named(&round.end, printer.names()));
    let mut words = format!("a round from {start}\n  can end in {end}");
    if round.needed != Rational::ONE {
        words +=
            &format!("\nit makes progress with probability {}, and `prob` asks for {}", round.chance, round.needed);
    }
    let mut innermost: Vec<Origin> = Vec::new();
    for &outer in round.branches.iter().rev() {
        let holds = |inner: &Origin| outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end;
        if innermost.len() < MOST_BRANCHES_SHOWN && !innermost.iter().any(holds) {
            innermost.push(outer);
        }
    }
    Some((words, innermost.into_iter().map(Span::from).collect()))
}

/// A paragraph that shows the failed step to be false: the rule's premise if possible, since that is in terms of
/// the program's own variables, and else the fact that the solver was left with.
pub(super) fn broken_step(failure: &Failure, printer: &Printer, settings: &Settings) -> Option<String> {
    let by_premise = || {
        let premise = failure.premise.as_ref().filter(|premise| !matches!(premise.claim, Claim::Fact(_)))?;
        let found = refute::counterexample(premise, &failure.model, settings)?;
        let lines = Counterexample::new(&found, premise.claim, printer).notes().join("\n");
        Some(format!("this breaks the hint:\n{lines}").replace('\n', "\n  ")).filter(|_| !lines.is_empty())
    };
    let by_fact = || {
        let state = refute::breaking_state(failure, settings).filter(|state| !state.is_empty())?;
        Some(format!("it fails where {}", named(&state, printer.names())))
    };
    if failure.is_final() { None } else { guarded(|| Ok(by_premise().or_else(by_fact))).ok()? }
}
