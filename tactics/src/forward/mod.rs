//! Runs a program on an assertion, and proves where it ends.
//!
//! The assertion is a tree of mixtures whose leaves are symbolic states. Each command runs once on each distinct
//! leaf. The results are merged, and forget the variables that nothing reads later.

mod commands;
mod liveness;
mod looping;
mod stretch;

use dolp_kernel::{Assertion, Bound, Command, Entailment, MeanLaw, Op, Shape, Syntax, Triple, TripleRule};
pub(crate) use liveness::Live;
pub(crate) use looping::shared_bindings;
use stretch::Stretch;

use crate::derive::{
    and_then, as_guard, both, consequence, guarded, identity, sequence, split_triple, strengthen, under_guard, weaken,
};
use crate::entail::{entail, normalise, sure_and_others, tidy};
use crate::search::Search;
use crate::symbolic::{Store, name_values};
use crate::{Message, Origin, Program, ProgramForm, Result, message};

/// The places where a run was given up as diverging, for the message if the proof then fails.
#[derive(Default)]
pub(crate) struct Divergences(pub(crate) Vec<(Message, Option<Origin>)>);

/// A triple from `pre`, whose postcondition tells all that is known of the `live` variables.
pub(crate) fn run(search: &mut Search, pre: Assertion, program: &Program, live: &Live) -> Result<Triple> {
    let normal = normalise(search, pre)?;
    let wanted = live.before(search, program);
    let named = and_then(normal, |normal| {
        if *normal.node().op() == Op::Sure { as_stores(search, normal, &wanted) } else { identity(normal) }
    })?;
    let triple = inside_wrappers(search, named.target(), program, live)?;
    strengthen(named, triple)
}

/// Nothing merges across a name or a condition that stands around everything, so each is opened just once.
fn inside_wrappers(search: &mut Search, pre: Assertion, program: &Program, live: &Live) -> Result<Triple> {
    if as_guard(pre).is_some() || matches!(pre.node().op(), Op::DemonicOver | Op::DemonicOverSort(_)) {
        return through_node(search, pre, program.command(), &mut |search, inner| run(search, inner, program, live));
    }
    in_sequence(search, pre, program, live)
}

fn in_sequence(search: &mut Search, pre: Assertion, program: &Program, live: &Live) -> Result<Triple> {
    let steps = program.steps();
    search.spend(steps.len() as u64)?;
    let mut lives = vec![live.clone()];
    for step in steps.iter().skip(1).rev() {
        lives.push(lives[lives.len() - 1].before(search, step));
    }
    let (mut reached, mut triples) = (pre, Vec::new());
    lives.reverse();
    let (stretches, mut next) = (Stretch::all(&steps, &lives), 0);
    while let Some(each) = steps.get(next) {
        let mut last = next;
        // Inside a branch or a loop an outline step is checked, and what is known besides it is kept.
        if let ProgramForm::Assert(assertion) = each.form() {
            outline_step(search, reached, each, *assertion)?;
        } else {
            let mut triple = None;
            if let Some(stretch) = stretches.iter().find(|stretch| stretch.first == next) {
                triple = stretch.by_outcome(search, reached, &steps, &lives[stretch.last])?;
                last = if triple.is_some() { stretch.last } else { next };
            }
            triples.push(triple.map_or_else(|| step(search, reached, each, &lives[next]), Ok)?);
            reached = triples[triples.len() - 1].post();
        }
        next = last + 1;
    }
    if triples.is_empty() { step(search, pre, &Program::skip(), live) } else { sequence(triples) }
}

pub(crate) fn outline_step(
    search: &mut Search,
    known: Assertion,
    step: &Program,
    claimed: Assertion,
) -> Result<Entailment> {
    entail(search, known, claimed)
        .map_err(|failure| failure.within(message!["could not prove the step ", claimed]).at(step.origin()))
}

fn as_stores(search: &mut Search, leaf: Assertion, wanted: &Live) -> Result<Entailment> {
    match leaf.shape() {
        Shape::Sure(formula) => name_values(search, formula, wanted.variables()),
        _ => identity(leaf),
    }
}

/// Runs one step of a sequence.
fn step(search: &mut Search, pre: Assertion, program: &Program, live: &Live) -> Result<Triple> {
    #[derive(PartialEq, Eq, Hash)]
    struct Stepping(Assertion, Program, Live);
    search.remembered(Stepping(pre, program.clone(), live.clone()), |search| {
        search.spend(10)?;
        if let Some(whole) = looping::on_mixture(search, pre, program, live)? {
            return Ok(whole);
        }
        if *pre.node().op() != Op::Sure {
            return through_node(search, pre, program.command(), &mut |search, part| step(search, part, program, live));
        }
        let wanted = live.before(search, program);
        match Store::of(pre).filter(|store| wanted.variables().iter().all(|&var| store.get(var).is_some())) {
            Some(store) => commands::run(search, &store, program, live),
            None => {
                let named = as_stores(search, pre, &wanted)?;
                let triple = step(search, named.target(), program, live)?;
                strengthen(named, triple)
            }
        }
    })
}

type Inner<'a> = &'a mut dyn FnMut(&mut Search, Assertion) -> Result<Triple>;

/// Runs a command on an assertion that is no leaf, given a way to run it on what is inside.
pub(crate) fn through_node(search: &mut Search, pre: Assertion, command: Command, inner: Inner) -> Result<Triple> {
    let trivial = |pre, post| Triple::by(TripleRule::Trivial { pre, command, post });
    match (pre.shape(), as_guard(pre).filter(|(_, inside)| !matches!(inside.shape(), Shape::Mean(..)))) {
        (Shape::Top | Shape::Bot, _) => Ok(trivial(pre, pre)?),
        (_, Some(guard)) => {
            let alive = |search: &mut Search, unguarded: Entailment| {
                let triple = inner(search, unguarded.target())?;
                let after = guarded(search, guard.0, triple.post())?;
                consequence(Some(unguarded), triple, Some(after))
            };
            under_guard(search, guard, alive, |alive, to_bot| {
                strengthen(to_bot, trivial(Assertion::bot(), alive.post())?)
            })
        }
        (Shape::And(..) | Shape::Mean(..), _) => conjunct_by_conjunct(search, pre, command, inner),
        _ => weaken(split_triple(search, pre, inner)?, |post| tidy(search, post)),
    }
}

/// Each distribution among the conjuncts is run alone, together with what is sure. Of a mean, only its
/// sign is kept.
fn conjunct_by_conjunct(search: &mut Search, pre: Assertion, command: Command, inner: Inner) -> Result<Triple> {
    let (mut sure, mut others) = sure_and_others(pre)?;
    for mean in others.extract_if(.., |other| matches!(other.target().shape(), Shape::Mean(..))) {
        if *mean.target().node().op() != Op::Mean(Bound::Gain) {
            let sign = and_then(mean, |mean| search.apply(MeanLaw::Sign(mean)))?;
            let known = sure.into_iter().try_fold(sign, |sign, sure| both(sure, sign))?;
            sure = Some(and_then(known, |known| normalise(search, known))?);
        }
    }
    let mut starts = Vec::new();
    for other in others {
        let start = sure.iter().try_fold(other, |other, sure| both(sure.clone(), other))?;
        starts.push(and_then(start, |start| normalise(search, start))?);
    }
    if starts.is_empty() {
        starts.extend(sure);
    }
    let mut joined: Option<(Entailment, Triple)> = None;
    for start in starts {
        let triple = inner(search, start.target())?;
        joined = Some(match joined {
            Some((before, left)) => (both(before, start)?, search.apply(TripleRule::Conjunction(left, triple))?),
            None => (start, triple),
        });
    }
    match joined {
        Some((before, triple)) => strengthen(before, triple),
        None => search.apply(TripleRule::Trivial { pre, command, post: Assertion::top() }),
    }
}
