//! After a proof has failed: is the claim false?

use dolp_kernel::{Syntax, Value, Var};
use dolp_tactics::refute;

use super::attempt::guarded;
use super::interpret::Interpreter;
use super::{Statement, Status, Verdict};
use crate::diagnostic::Diagnostic;
use crate::elaborate::{VariableNames, claim_variables};
use crate::print::Printer;
use crate::report::counterexample::Counterexample;
use crate::syntax::ast::Name;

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
