//! After a loop with variants, only its variant 0 and the values that all outcomes share are known. So where it
//! leaves alone a variable that differs between outcomes, each outcome runs up to and through the loop on its own.

use dolp_kernel::{Assertion, Op, Syntax, Triple, Var};

use super::{Live, run, shared_bindings, through_node};
use crate::search::Search;
use crate::{Hint, Program, Result};

/// Steps of a sequence that end with such a loop, and assign none of the `kept` variables.
pub(super) struct Stretch {
    pub(super) first: usize,
    pub(super) last: usize,
    kept: Vec<Var>,
}

impl Stretch {
    /// `lives` has the variables that matter after each step.
    pub(super) fn all(steps: &[Program], lives: &[Live]) -> Vec<Self> {
        let mut found: Vec<Self> = Vec::new();
        for (last, step) in steps.iter().enumerate().filter(|(_, step)| has_variants(step)) {
            let assigned = step.command().assigned();
            let kept = Vec::from_iter(lives[last].variables().iter().copied().filter(|var| !assigned.contains(var)));
            let earliest = found.last().map_or(0, |before| before.last + 1);
            let assigns = |step: &Program| step.command().assigned().iter().any(|var| kept.contains(var));
            let first = earliest + steps[earliest..last].iter().rposition(assigns).map_or(0, |at| at + 1);
            found.push(Self { first, last, kept });
        }
        found
    }

    /// `None` where there is nothing to gain, or the variants need the outcomes together.
    pub(super) fn by_outcome(
        &self,
        search: &mut Search,
        pre: Assertion,
        steps: &[Program],
        live: &Live,
    ) -> Result<Option<Triple>> {
        if !has_weights(pre) {
            return Ok(None);
        }
        let shared = shared_bindings(search, pre)?;
        if self.kept.iter().all(|&var| !pre.mentions(var) || shared.iter().any(|binding| binding.0 == var)) {
            return Ok(None);
        }
        let program = Program::seq(steps[self.first..=self.last].iter().cloned())?;
        let mut each = |search: &mut Search, part| run(search, part, &program, live);
        Ok(search.attempt(|search| through_node(search, pre, program.command(), &mut each))?.ok())
    }
}

pub(super) fn has_variants(program: &Program) -> bool {
    program.hints().iter().any(|(hint, _)| matches!(hint, Hint::Variant { .. }))
}

pub(super) fn has_weights(assertion: Assertion) -> bool {
    matches!(assertion.node().op(), Op::Biased | Op::Weighted | Op::UniformOver | Op::WeightedOver)
}
