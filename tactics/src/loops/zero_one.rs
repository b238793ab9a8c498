//! The plan for Zero-One.

use std::sync::Arc;

use dolp_kernel::build::not;
use dolp_kernel::{Assertion, Command, Triple, TripleRule};

use super::variants::clauses;
use super::{Blame, HintedLoop, Plan, Strategy};
use crate::derive::{collapse, identity, weaken};
use crate::entail::entail;
use crate::search::Search;
use crate::tactic::Proofs;
use crate::{Failure, Result, Target, message};

/// Variant 1 is the invariant while the loop runs, and variant 0 the one after it. `pre` may allow either.
pub(crate) fn zero_one(search: &mut Search, hinted: &HintedLoop, pre: Assertion) -> Result<Plan> {
    let variants = if let Strategy::Variants(variants) = &hinted.hints.strategy { &variants[..] } else { &[] };
    let wrong =
        || Failure::does_not_apply("Zero-One takes `variant 1: A` for the invariant, and `variant 0: B` for the exit");
    if variants.len() != 2 || variants.iter().any(|variant| variant.value.index.is_some()) {
        return Err(wrong());
    }
    let [stopped, running] = clauses(search, hinted, variants)?[..] else { return Err(wrong()) };
    let (entry, exit, probability) = (running.assertion()?, stopped.assertion()?, hinted.hints.probability.value);
    let round = Target::Triple(entry, hinted.body.clone(), Assertion::demonic([entry, exit])?);
    let escaped = Assertion::sure(not(hinted.of.guard))?.biased(probability, Assertion::top())?;
    let escape = Target::Triple(entry, hinted.program.clone(), escaped);
    let premises = vec![
        hinted.positive_probability()?,
        running.decides_guard(hinted, true)?,
        stopped.decides_guard(hinted, false)?,
        running.premise("round", round, "a round may break the invariant".into())?,
        running.premise("escape", escape, message!["the loop may not end with probability ", probability])?,
    ];
    let (of, may_not_run) = (hinted.of, search.attempt(|search| entail(search, pre, entry))?.is_err());
    let conclude = move |search: &mut Search, mut proofs: Proofs| {
        let (positive, running, stopped) = (proofs.fact()?, proofs.entailment()?, proofs.entailment()?);
        let knows = stopped.clone();
        let step =
            TripleRule::ZeroOne { probability, running, stopped, round: proofs.triple()?, escape: proofs.triple()? };
        let from_running = search.knowing(&[positive], |search| search.apply(step))?;
        if !may_not_run {
            return Ok(from_running);
        }
        // From the exit, the loop does nothing.
        let once = Command::seq([of.body, of.command()?])?;
        let passed = search.apply(TripleRule::If2 {
            test: of.guard,
            knows,
            yes: once,
            no: Triple::by(TripleRule::Skip(exit))?,
        })?;
        let from_exit = search.apply(TripleRule::Unroll { command: of.command()?, unrolled: passed })?;
        weaken(search.apply(TripleRule::NdSplit(vec![from_running, from_exit]))?, |same| {
            collapse(search, same, |_, part| identity(part))
        })
    };
    let entry_blame = Blame("the invariant may not hold on entry".into(), running.origin);
    let entry = if may_not_run { Assertion::demonic([entry, exit])? } else { entry };
    Ok(Plan { entry, exit, entry_blame, premises, conclude: Arc::new(conclude) })
}
