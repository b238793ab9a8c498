//! The solver for facts. It searches with no proof in hand, and has the kernel check only what a refutation uses.
//!
//! `context` picks the facts that bear on a goal, and `problem` simplifies them. `engine` then joins `boolean`
//! search, `arithmetic` and the other `theories`.

mod arithmetic;
mod boolean;
mod context;
pub(crate) mod derive;
mod engine;
mod lemmas;
mod model;
mod problem;
mod promise;
mod replace;
mod sample;
#[cfg(test)]
mod tests;
mod theories;

use context::Context;
use dolp_kernel::{Fact, Term};
use engine::Effort;
pub(crate) use lemmas::{Schema, lemma};
use model::Model;
pub(crate) use replace::replace;
pub(crate) use theories::induction::Induction;
pub(crate) use theories::with_simpler_lists;

use crate::search::{FIRST_SERIAL, Search};
use crate::{Result, Settings};

fn context(search: &mut Search, facts: &[Fact]) -> Result<Context> {
    let mut context = Context::default();
    facts.iter().try_for_each(|fact| context.add(search, fact))?;
    Ok(context)
}

/// Proves the goal from the facts, with at most half of the steps that are left for each of its conjuncts.
pub(crate) fn prove(search: &mut Search, facts: &[Fact], goal: Term) -> Result<Fact> {
    context(search, facts)?.prove(search, goal, Effort::Full)
}

/// The same with few steps and no guessing, for a goal that may well be false.
pub(crate) fn prove_quickly(search: &mut Search, facts: &[Fact], goal: Term) -> Result<Fact> {
    context(search, facts)?.prove(search, goal, Effort::Quick)
}

/// Values for the variables of the facts, off their boundaries where that can be. Evaluation has confirmed them.
pub(crate) fn sample(search: &mut Search, facts: &[Fact]) -> Option<Model> {
    let mut model = Model::new();
    for group in context(search, facts).ok()?.groups(search, Vec::new()) {
        model.extend(sample::generic_model(search, group, model.len()).ok()??);
    }
    let formulas: Vec<Term> = facts.iter().map(Fact::conclusion).collect();
    for &formula in &formulas {
        let missing = problem::variables(search, formula).to_vec().into_iter();
        let missing: Vec<_> = missing.filter(|var| model.iter().all(|(known, _)| known != var)).collect();
        model.extend(missing.into_iter().map(|var| (var, var.sort().default_value())));
    }
    model::satisfies(search, &model, &formulas).ok()?.then_some(model)
}

/// Whether a short search proves that the formulas cannot all hold. A theorem under such clauses says nothing.
pub fn contradictory(formulas: &[Term], settings: &Settings) -> bool {
    let facts: Result<Vec<Fact>, _> = formulas.iter().map(|&formula| derive::assume(formula)).collect();
    facts.is_ok_and(|facts| prove_quickly(&mut Search::new(settings, FIRST_SERIAL), &facts, false.into()).is_ok())
}
