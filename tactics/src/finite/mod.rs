//! Decides claims about programs that reach finitely many states, with no hints.
//!
//! The exact semantics solves the game against the adversary, and is not trusted. Its solution becomes a table
//! at the head of each loop: an invariant, a rank and martingales for the kernel's ordinary rules. The `calculus`
//! derives each round's triple once, for all states, and the kernel evaluates one formula over the table's rows.

mod calculus;
mod formula;
mod function;
mod glue;
mod model;
mod outcomes;
mod parameters;
mod prover;
mod reading;
mod start;
mod table;
#[cfg(test)]
mod tests;
mod unset;

use dolp_kernel::{Assertion, Command, Spec, Triple, Var};
use parameters::{for_each_value, parameters};
use prover::Prover;
use reading::Reading;
use start::Start;

use crate::search::Search;
use crate::semantics::Machine;
use crate::{Failure, FailureKind, Program, ProgramForm, Result, message};

/// A loop that is only a part of a larger proof is explored up to this many nodes.
const SUMMARISED_NODES: usize = 50_000;

fn first_loop(program: &Program) -> Option<&Program> {
    program.descendants().into_iter().find(|part| matches!(part.form(), ProgramForm::While { .. }))
}

/// Whether the program has a loop, and no hint or outline step that would bind the search.
pub(crate) fn applies(program: &Program) -> bool {
    let binds = |part: &&Program| !part.hints().is_empty() || matches!(part.form(), ProgramForm::Assert(_));
    !program.is_plain() && first_loop(program).is_some() && !program.descendants().iter().any(binds)
}

/// Proves the triple from the program's finite game.
pub(crate) fn prove(search: &mut Search, pre: Assertion, program: &Program, post: Assertion) -> Result<Triple> {
    decide(search, Spec::new(pre, program.command(), post)?).map_err(|failure| needs_hints(failure, program))
}

/// A triple for a loop that tells what bounds on single ends and on costs can tell of the `live` variables. There is
/// none if the loop surely ends within `unrolled` rounds, since unrolling it tells more.
pub(crate) fn summarise(
    search: &mut Search,
    pre: Assertion,
    program: &Program,
    live: &[Var],
    unrolled: Option<i64>,
) -> Result<Option<Triple>> {
    let command = program.command();
    let mut summary = || {
        if !applies(program) {
            return Err(Failure::does_not_apply("its body has hints or outline steps, which bind the search"));
        }
        if let Some(&parameter) = parameters(command).first() {
            return Err(Failure::does_not_apply(message!["it reads the parameter ", parameter]));
        }
        let solved = |search: &mut Search, costs: &[Var]| {
            let start = Start::new(search, pre)?;
            let mut reading = Reading::of_variables(search, &start.formulas(), command, live)?;
            reading.counters = reading.observed.extract_if(.., |var| costs.contains(var)).collect();
            search.attempt(|search| Prover::new(search, pre, command, start, reading, SUMMARISED_NODES))
        };
        // A counter is part of the state where it can be, since then all is known of it, and not only its mean.
        let prover = match solved(search, &[])? {
            Ok(prover) => prover,
            Err(failure) => match costs(search, command, live)? {
                costs if costs.is_empty() => return Err(failure),
                costs => solved(search, &costs)?.map_err(|_| failure)?,
            },
        };
        let is_short = prover.model.most_rounds().zip(unrolled).is_some_and(|(most, unrolled)| most <= unrolled);
        (!is_short).then(|| prover.summary(search)).transpose()
    };
    summary().map_err(|failure| needs_hints(failure, program))
}

/// Those of the variables that the command only adds to, and does not read.
fn costs(search: &mut Search, command: Command, live: &[Var]) -> Result<Vec<Var>> {
    let (numbers, others): (Vec<_>, Vec<_>) =
        command.assigned().into_iter().filter(|var| live.contains(var)).partition(|var| var.sort().is_number());
    let machine = model::exactly(search, |budget| Machine::compile(command, &others, &numbers, budget))?;
    Ok(machine.map(|machine| machine.counters().to_vec()).unwrap_or_default())
}

/// Where the game could not be built, hints are the way on.
fn needs_hints(failure: Box<Failure>, program: &Program) -> Box<Failure> {
    if !matches!(failure.kind, FailureKind::DoesNotApply | FailureKind::Limit) {
        return failure;
    }
    let advice = "this loop needs hints: an `invariant`, and a `rank` or `variant`s";
    failure.within(advice).at(first_loop(program).and_then(Program::origin))
}

fn decide(search: &mut Search, claim: Spec) -> Result<Triple> {
    let (pre, command, post) = (claim.pre(), claim.command(), claim.post());
    if !parameters(command).is_empty() {
        return for_each_value(search, claim, decide);
    }
    let whole = |search: &mut Search| {
        let start = Start::new(search, pre)?;
        let reading = Reading::new(search, &start.formulas(), command, post)?;
        Prover::new(search, pre, command, start, reading, usize::MAX)?.prove(search, post)
    };
    match search.attempt(whole)? {
        Err(failure) if !parameters(claim).is_empty() && failure.kind != FailureKind::Limit => {
            search.attempt(|search| for_each_value(search, claim, decide))?.map_err(|_| failure)
        }
        outcome => outcome,
    }
}
