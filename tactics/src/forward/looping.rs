//! Runs a loop by its hints.

use dolp_kernel::{Assertion, Shape, Syntax, Term, Triple, TripleRule, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::stretch::{has_variants, has_weights};
use super::{Divergences, Live, as_stores, commands, step};
use crate::derive::{and_then, consequence, decide, terminates, weaken};
use crate::entail::{entail, normalise, visit};
use crate::loops::{self, Hints, Strategy};
use crate::search::Search;
use crate::symbolic::Store;
use crate::{Failure, FailureKind, Hint, Program, ProgramForm, Result, finite, means, message};

/// How many rounds may be open at once. Each takes some stack.
const DEEPEST_UNROLLING: usize = 1_000;
/// How far a loop with no hints is followed, in the hope that it counts to a constant.
const UNHINTED_ROUNDS: i64 = 200;
/// The steps for that, and again for guessing hints.
const LONG_SHOT: u64 = 200_000;

#[derive(Default)]
struct Unrolling {
    open_rounds: usize,
    /// Made once each, so that runs from equal states are shared.
    unrolled: FxHashMap<Program, Program>,
    /// The loops whose first round is being run apart.
    peeled: FxHashSet<Program>,
}

/// Variants may describe a distribution, which is lost if the loop is run from each outcome alone.
pub(super) fn on_mixture(
    search: &mut Search,
    pre: Assertion,
    program: &Program,
    live: &Live,
) -> Result<Option<Triple>> {
    if !(has_weights(pre) && has_variants(program)) {
        return Ok(None);
    }
    let shared = shared_bindings(search, pre)?;
    Ok(search.attempt(|search| by_rule(search, pre, &shared, program, live))?.ok())
}

/// The values that are the same in every outcome.
pub(crate) fn shared_bindings(search: &mut Search, assertion: Assertion) -> Result<Vec<(Var, Term)>> {
    let mut shared: Option<Vec<(Var, Term)>> = None;
    visit(search, assertion, &[], &mut |_, part, locals| {
        if let Shape::Sure(formula) = part.shape()
            && !(formula.is_rigid() && formula != true.into())
        {
            let (store, _) = Store::within(formula);
            let kept = shared.get_or_insert_with(|| store.bindings().to_vec());
            kept.retain(|&(var, value)| {
                store.get(var) == Some(value) && locals.iter().all(|&local| !value.mentions(local))
            });
        }
        Ok(())
    })?;
    Ok(shared.unwrap_or_default())
}

pub(super) fn from_store(search: &mut Search, store: &Store, program: &Program, live: &Live) -> Result<Triple> {
    let hints = Hints::read(program.hints()).map_err(|failure| failure.at(program.origin()))?;
    match hints.strategy {
        Strategy::Unroll(rounds) => unroll(search, store, program, rounds, live),
        Strategy::None => unhinted(search, store, program, live),
        _ => by_rule(search, store.assertion()?, store.bindings(), program, live),
    }
}

/// What the loop does not assign keeps its value, so the invariant need not repeat it.
fn frame(search: &mut Search, known: &[(Var, Term)], program: &Program, live: &Live) -> Result<Term> {
    let (assigned, wanted) = (program.command().assigned(), live.before(search, program));
    let kept = known.iter().copied().filter(|(var, _)| !assigned.contains(var) && wanted.contains(*var));
    Ok(Store::new(kept.collect())?.formula())
}

fn by_rule(
    search: &mut Search,
    pre: Assertion,
    known: &[(Var, Term)],
    program: &Program,
    live: &Live,
) -> Result<Triple> {
    let frame = frame(search, known, program, live)?;
    let (plan, triple) = loops::by_hints(search, program, frame)?;
    let entered = entail(search, pre, triple.pre()).map_err(|failure| plan.blame_entry(failure))?;
    if program.hints().iter().any(|(hint, _)| matches!(hint, Hint::Martingale(..))) {
        return means::with_martingales(search, pre, program, frame, triple);
    }
    let left = and_then(normalise(search, triple.post())?, |exit| as_stores(search, exit, live))?;
    consequence(Some(entered), triple, Some(left))
}

fn unhinted(search: &mut Search, store: &Store, program: &Program, live: &Live) -> Result<Triple> {
    let ProgramForm::While { guard, .. } = program.form() else {
        return step(search, store.assertion()?, program, live);
    };
    let (condition, _) = store.value(search, *guard)?;
    let rounds = decide(search, condition)?.map(|_| UNHINTED_ROUNDS);
    match search.attempt(|search| finite::summarise(search, store.assertion()?, program, live.variables(), rounds))? {
        Ok(Some(triple)) => {
            weaken(triple, |exit| and_then(normalise(search, exit)?, |exit| as_stores(search, exit, live)))
        }
        Ok(None) => unroll(search, store, program, UNHINTED_ROUNDS, live),
        Err(failure) => {
            if let Some(triple) = after_one_round(search, store, program, live)? {
                return Ok(triple);
            }
            let counted = |search: &mut Search| unroll(search, store, program, UNHINTED_ROUNDS, live);
            let unrolled = rounds.map(|_| search.attempt_briefly(LONG_SHOT, counted)).transpose()?.and_then(Result::ok);
            if let Some(unrolled) = &unrolled
                && search.attempt(|search| terminates(search, unrolled.post()))?.is_ok()
            {
                return Ok(unrolled.clone());
            }
            let frame = frame(search, store.bindings(), program, live)?;
            match search.attempt_briefly(LONG_SHOT, |search| loops::guess(search, store, program, frame))? {
                Ok(Some(hinted)) => by_rule(search, store.assertion()?, store.bindings(), &hinted, live),
                _ => unrolled.ok_or(failure),
            }
        }
    }
}

/// Where only the guard reads a variable before the body writes it, the states may be finite after one round.
fn after_one_round(search: &mut Search, store: &Store, program: &Program, live: &Live) -> Result<Option<Triple>> {
    let ProgramForm::While { guard, body, .. } = program.form() else { return Ok(None) };
    let needed = live.before(search, program).before(search, body);
    let is_forgotten = |&(var, value): &(Var, Term)| guard.mentions(var) && !value.is_closed() && !needed.contains(var);
    if !store.bindings().iter().any(is_forgotten) || !search.memory::<Unrolling>().peeled.insert(program.clone()) {
        return Ok(None);
    }
    let once = Program::branch(*guard, Program::seq([body.clone(), program.clone()])?, Program::skip())?;
    let unrolled = search.attempt(|search| step(search, store.assertion()?, &once, live));
    search.memory::<Unrolling>().peeled.remove(program);
    let Ok(unrolled) = unrolled? else { return Ok(None) };
    search.apply(TripleRule::Unroll { command: program.command(), unrolled }).map(Some)
}

fn unroll(search: &mut Search, store: &Store, program: &Program, rounds: i64, live: &Live) -> Result<Triple> {
    let ProgramForm::While { guard, body, hints } = program.form() else {
        return step(search, store.assertion()?, program, live);
    };
    let (pre, command, origin) =
        (store.assertion()?, program.command(), hints.first().map_or(program.origin(), |hint| hint.1));
    if search.memory::<Unrolling>().open_rounds >= DEEPEST_UNROLLING {
        let limit = format!("past the limit of {DEEPEST_UNROLLING} unrolled rounds");
        return Err(Failure::new(FailureKind::Limit, limit).at(origin));
    }
    if rounds <= 0 {
        let running = message![format!(
            "nothing is claimed of the runs that are still in this loop after the last unrolled round; \
             with no hint the limit is {UNHINTED_ROUNDS} rounds, and `unroll` sets it"
        )];
        search.memory::<Divergences>().0.push((running, origin));
        let unrolled =
            commands::only_if_not(search, store, *guard, &Program::seq([body.clone(), program.clone()])?, live)?;
        return search.apply(TripleRule::Unroll { command, unrolled });
    }
    let unrolled = match search.memory::<Unrolling>().unrolled.get(program) {
        Some(known) => known.clone(),
        None => {
            let rest = Program::repeat(*guard, vec![(Hint::Unroll((rounds - 1).into()), origin)], body.clone())?;
            let unrolled = Program::branch(*guard, Program::seq([body.clone(), rest])?, Program::skip())?;
            search.memory::<Unrolling>().unrolled.insert(program.clone(), unrolled.clone());
            unrolled
        }
    };
    search.memory::<Unrolling>().open_rounds += 1;
    let unrolled = step(search, pre, &unrolled, live);
    search.memory::<Unrolling>().open_rounds -= 1;
    search.apply(TripleRule::Unroll { command, unrolled: unrolled? })
}
