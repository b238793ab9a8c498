//! The automatic proof search: which engine takes which goal.

pub(crate) mod explain;
mod inline;

use dolp_kernel::{AnyProof, Assertion, Entailment, Form, Triple, TripleRule};
pub(crate) use inline::or_written_out;

use crate::derive::{sequence, strengthen, weaken};
use crate::entail::{entail, range_size};
use crate::forward::Divergences;
use crate::search::Search;
use crate::{Failure, FailureKind, Hint, Program, ProgramForm, Result, Target, finite, means, message};

pub(crate) fn prove(search: &mut Search, target: &Target) -> Result<AnyProof> {
    Ok(match *target {
        Target::Fact(formula) => search.prove(formula)?.into(),
        Target::Entailment(source, target) => entail(search, source, target)?.into(),
        Target::Triple(pre, ref program, post) => triple(search, pre, program, post)?.into(),
    })
}

/// A triple inside a larger proof. There an outline step may lose what the rule has named, which its author
/// cannot mention, so a second try only checks the steps.
pub(crate) fn triple(search: &mut Search, pre: Assertion, program: &Program, post: Assertion) -> Result<Triple> {
    match search.attempt(|search| outlined(search, pre, program, post))? {
        Err(failure) if program.steps().iter().any(|step| as_outline_step(step).is_some()) => {
            search.attempt(|search| whole(search, pre, program, post))?.map_err(|_| failure)
        }
        outcome => outcome,
    }
}

fn as_outline_step(step: &Program) -> Option<Assertion> {
    if let ProgramForm::Assert(assertion) = step.form() { Some(*assertion) } else { None }
}

/// Proves each stretch of the program between two `assert` steps on its own.
pub(crate) fn outlined(search: &mut Search, pre: Assertion, program: &Program, post: Assertion) -> Result<Triple> {
    let steps = if program.is_plain() { Vec::new() } else { program.steps() };
    if steps.iter().all(|step| as_outline_step(step).is_none()) {
        return whole(search, pre, program, post);
    }
    let (mut reached, mut triples) = (pre, Vec::<Triple>::new());
    // The entailments between assertions that no command follows yet.
    let mut pending: Vec<Entailment> = Vec::new();
    for stretch in steps.split_inclusive(|step| as_outline_step(step).is_some()).chain([&[][..]]) {
        let claimed = stretch.last().and_then(as_outline_step);
        let (commands, goal) = (&stretch[..stretch.len() - usize::from(claimed.is_some())], claimed.unwrap_or(post));
        let blame = |failure: Box<Failure>| match claimed {
            Some(claimed) => {
                failure.within(message!["could not prove the step ", claimed]).at(stretch[commands.len()].origin())
            }
            None => failure,
        };
        if commands.is_empty() {
            pending.push(entail(search, reached, goal).map_err(blame)?);
        } else {
            let proved = whole(search, reached, &Program::seq(commands.iter().cloned())?, goal).map_err(blame)?;
            triples.push(pending.drain(..).rev().try_fold(proved, |proved, before| strengthen(before, proved))?);
        }
        reached = goal;
    }
    let proved = if triples.is_empty() { search.apply(TripleRule::Skip(pre))? } else { sequence(triples)? };
    pending.into_iter().try_fold(proved, |proved, after| weaken(proved, |_| Ok(after)))
}

/// One step in this many is left for running a program whose game has been solved.
const AFTER_A_GAME: u64 = 20;

fn whole(search: &mut Search, pre: Assertion, program: &Program, post: Assertion) -> Result<Triple> {
    if pre == Assertion::bot() || post == Assertion::top() {
        return search.apply(TripleRule::Trivial { pre, command: program.command(), post });
    }
    if !finite::applies(program) {
        return by_running(search, pre, program, post);
    }
    // Running the program can still succeed where the state is not finite, or no bound captures the outcome.
    let reason = match search.attempt(|search| finite::prove(search, pre, program, post))? {
        Ok(triple) => return Ok(triple),
        Err(reason) => reason,
    };
    // A game that was solved and did not give the claim has mostly shown it to be false.
    let steps = if reason.kind == FailureKind::Unproved { search.steps_left() / AFTER_A_GAME } else { u64::MAX };
    search.attempt_briefly(steps, |search| by_running(search, pre, program, post)).and_then(|outcome| outcome).map_err(
        |failure| match failure.kind {
            FailureKind::Cancelled => failure,
            _ => reason,
        },
    )
}

/// Past this many combinations of drawn values, long ranges are first tried symbolically.
const MOST_DRAWS: i64 = 50_000;
/// One range longer than this gets a brief such try: beside an unknown value, each of its members would be a case.
const LONG_DRAW: i64 = 64;
const LONG_DRAW_STEPS: u64 = 300_000;

fn by_running(search: &mut Search, pre: Assertion, program: &Program, post: Assertion) -> Result<Triple> {
    let size = |part: &Program| match part.command().form() {
        Form::Draw { low, high, .. } if matches!(part.form(), ProgramForm::Atomic) => range_size(low, high),
        _ => None,
    };
    let sizes: Vec<_> = program.descendants().into_iter().filter_map(size).collect();
    let steps = match sizes.iter().copied().fold(1, i64::saturating_mul) {
        MOST_DRAWS.. => Some(u64::MAX),
        _ => sizes.iter().any(|&size| size > LONG_DRAW).then_some(LONG_DRAW_STEPS),
    };
    if let Some(steps) = steps
        && let Ok(proof) = search
            .sparingly(|search| search.attempt_briefly(steps, |search| run_and_compare(search, pre, program, post)))?
    {
        return Ok(proof);
    }
    match search.attempt(|search| run_and_compare(search, pre, program, post))? {
        // With few starting states, a table of them may do what symbolic values could not.
        Err(failure) if program.is_plain() => {
            search.attempt(|search| finite::prove(search, pre, program, post))?.map_err(|_| failure)
        }
        outcome => outcome,
    }
}

fn run_and_compare(search: &mut Search, pre: Assertion, program: &Program, post: Assertion) -> Result<Triple> {
    let earlier = search.memory::<Divergences>().0.len();
    let ran = means::run(search, pre, program, post)?;
    let divergence = search.memory::<Divergences>().0.get(earlier).cloned();
    weaken(ran, |reached| entail(search, reached, post)).map_err(|failure| match divergence {
        Some((reason, origin)) => failure.note(reason).at(origin),
        None => blame_exit(program, failure),
    })
}

/// The hints of the last loop were proved, and say too little for the postcondition.
fn blame_exit(program: &Program, failure: Box<Failure>) -> Box<Failure> {
    let steps = program.steps();
    let Some(hints) = steps.iter().rev().map(Program::hints).find(|hints| !hints.is_empty()) else { return failure };
    let advice = match hints.iter().any(|(hint, _)| matches!(hint, Hint::Variant { .. })) {
        true => "after a loop, only its variant 0 is known of what it assigns",
        false => "after a loop, only its invariant and the negated guard are known of what it assigns",
    };
    let failure = failure.within("the loop ends, but its hints do not give the postcondition");
    failure.labelled(hints[0].1, "this may say too little").help(advice)
}
