//! A precondition with means, or with distributions side by side, says more than one tree of mixtures can. The value
//! at each start is then written out, and Compare bounds its mean.

use dolp_kernel::build::{Operand, add, all_of, any_of, eq, ge, implies, ite, max};
use dolp_kernel::{Assertion, Bound, Entailment, Rational, Syntax, Term};
use indexmap::{IndexMap, IndexSet};

use super::{Source, Start, limit_of, with_frame};
use crate::entail::entail;
use crate::finite::calculus::Quantity;
use crate::finite::formula::{describe, number_at};
use crate::finite::glue::Glue;
use crate::search::Search;
use crate::{Failure, Result, means};

/// With more starting states than this, their values are not written out.
const MOST_STARTS: usize = 128;

impl Start {
    /// A bound on the mean of the quantity from all that the precondition says.
    pub(in crate::finite) fn weighed(
        &self,
        search: &mut Search,
        sources: &[Source],
        (bound, quantity): (Bound, &Quantity),
    ) -> Result<Entailment> {
        let (pre, formulas, cost) = (self.opening.source(), self.formulas(), quantity.cost()?);
        let worth = if bound == Bound::Gain { max(quantity.rest, 0)? } else { quantity.rest };
        let level = written_out(search, sources, worth)?;
        let mean = means::best_bound(search, pre, bound, if cost == 0.into() { level } else { add(cost, level)? })?;

        let mut glue = Glue::default().hiding(&formulas).hiding(&[level, limit_of(mean.target())]);
        for (source, &formula) in sources.iter().zip(&formulas) {
            let check = all_of([eq(worth, level), ge(worth, 0)])?;
            glue = glue.with(source.cover.everywhere(search, check, source.states.len().pow(2))?);
            glue = glue.with(search.prove(implies(formula, ge(cost, 0))?)?);
            glue = with_frame(search, glue, formula, quantity)?;
        }
        let sure = entail(search, pre, Assertion::sure(any_of(formulas))?)?;
        let target = Assertion::mean(bound, quantity.term()?, limit_of(mean.target()))?;
        glue.other_mean(search, Some(sure), mean, target)
    }
}

/// A conditional that has the term's value at each starting state.
fn written_out(search: &mut Search, sources: &[Source], term: Term) -> Result<Term> {
    if sources.iter().map(|source| source.states.len()).sum::<usize>() > MOST_STARTS {
        return Err(Failure::does_not_apply("it has too many starting states"));
    }
    let mut places: IndexMap<Rational, IndexSet<Term>> = IndexMap::new();
    for state in sources.iter().flat_map(|source| &source.states) {
        let read: Vec<_> = state.iter().filter(|(var, _)| term.mentions(*var)).cloned().collect();
        places.entry(number_at(search, term, state)?).or_default().insert(describe(&read)?);
    }
    let last = places.pop().map_or(Rational::ZERO, |(value, _)| value).term();
    Ok(places.into_iter().fold(last, |others, (value, places)| ite(any_of(places), value, others))?)
}
