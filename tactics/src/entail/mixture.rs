//! A mixture against a target: in one step where that is possible, else by cases.

use dolp_kernel::{Assertion, Entailment, Op, Shape, Syntax};

use super::moving::{Depth, move_weight};
use super::target::Opener;
use super::{entail_after, ranges, refine};
use crate::derive::{chain, collapse, vacuous};
use crate::search::Search;
use crate::{Failure, Result, means, message};

/// The source is `top`, one symbolic state, or a mixture with weights.
pub(super) fn entail(search: &mut Search, source: Assertion, target: Assertion) -> Result<Entailment> {
    if let Some(coarser) = refine::coarsen(search, source, target)? {
        return entail_after(search, coarser, target);
    }
    let mut opener = Opener::new(source);
    let failure = match search.attempt(|search| in_one_step(search, &mut opener, source, target))? {
        Ok(proof) => return Ok(proof),
        Err(failure) => failure,
    };
    if let Some(proof) = means::by_events(search, source, target)? {
        return Ok(proof);
    }
    match search.attempt(|search| refine::by_cases(search, source, target, &opener.undecided))? {
        Ok(Some(proof)) => Ok(proof),
        // The case that fails says more than the whole, unless it is one outcome that is at fault.
        Err(of_case) if *target.node().op() != Op::Sure => Err(of_case),
        _ => search.attempt(|search| vacuous(search, source, target))?.map_err(|_| failure),
    }
}

fn in_one_step(search: &mut Search, opener: &mut Opener, source: Assertion, target: Assertion) -> Result<Entailment> {
    let is_mixture =
        |assertion: Assertion| assertion.parts().is_some() || matches!(assertion.shape(), Shape::Indexed(_));
    let mut failure = Failure::unproved(message![source, " does not give ", target]);
    let mut tried = |search: &mut Search, way: &mut dyn FnMut(&mut Search) -> Result<Entailment>| {
        Ok::<_, Box<Failure>>(search.attempt(way)?.map_err(|reason| failure = reason).ok())
    };
    if let (Shape::Indexed(known), Shape::Indexed(wanted)) = (source.shape(), target.shape())
        && let Some(proof) = tried(search, &mut |search| ranges::part_by_part(search, known, wanted))?
    {
        return Ok(proof);
    }
    // First with each `&` of the target taken whole, which is cheap and mostly enough.
    let whole = match (target.weighted_parts(), is_mixture(source)) {
        (Some(_), _) => tried(search, &mut |search| move_weight(search, source, target, Depth::Weights))?,
        (None, true) => {
            tried(search, &mut |search| collapse(search, source, |search, part| super::entail(search, part, target)))?
        }
        (None, false) => None,
    };
    if let Some(proof) = whole {
        return Ok(proof);
    }
    let opened = opener.open(search, target, None)?;
    let deep = match opened.source() {
        stronger if stronger == target && !has_choice(target) => None,
        stronger if stronger.parts().is_some() => {
            tried(search, &mut |search| move_weight(search, source, stronger, Depth::Choices))?
        }
        stronger => tried(search, &mut |search| super::entail(search, source, stronger))?,
    };
    deep.map_or(Err(failure), |proof| chain(proof, opened))
}

fn has_choice(target: Assertion) -> bool {
    *target.node().op() == Op::Demonic || target.parts().unwrap_or_default().into_iter().any(has_choice)
}
