//! Proves entailments between outcome assertions.
//!
//! The source is brought to normal form and taken apart as far as the target allows. What is left is a mixture
//! against a mixture: a linear program looks for a way to move the weight. Where there is none, the source or
//! the rigid variables are split into cases, each of which must then succeed.

mod flows;
mod leaf;
mod mixture;
mod moving;
mod normal;
mod ranges;
mod refine;
mod target;
mod tidy;

use dolp_kernel::{Assertion, Bound, Entailment, EntailmentRule, MeanLaw, Op, Shape, Syntax};
use moving::{Depth, move_weight};
pub(crate) use normal::{conjuncts_of, enumerate, listed_parts, normalise, range_size, sure_and_others};
pub(crate) use target::{solve, visit};
pub(crate) use tidy::{flatten, tidy};

use crate::derive::{and_then, as_guard, both, chain, collapse, identity, under_guard};
use crate::search::Search;
use crate::{Failure, Result, means, message};

pub(crate) fn entail(search: &mut Search, source: Assertion, target: Assertion) -> Result<Entailment> {
    #[derive(PartialEq, Eq, Hash)]
    struct Entailing(Assertion, Assertion);
    match (source.node().op(), target.shape()) {
        _ if source == target => identity(source),
        (Op::Bot, _) => search.apply(EntailmentRule::Bot(target)),
        (_, Shape::Top) => search.apply(EntailmentRule::Top(source)),
        (_, shape) => search.remembered(Entailing(source, target), |search| {
            search.spend(5)?;
            match shape {
                Shape::And(left, right) => both(entail(search, source, left)?, entail(search, source, right)?),
                Shape::Mean(..) => {
                    search.attempt(|search| means::entail_mean(search, source, target))?.or_else(|failure| {
                        let impossible = search.attempt(|search| entail(search, source, Assertion::bot()))?;
                        entail_after(search, impossible.map_err(|_| failure)?, target)
                    })
                }
                Shape::Demonic(parts) if parts.contains(&source) => {
                    let position = parts.iter().position(|&part| part == source).unwrap_or_default();
                    search.apply(EntailmentRule::Choose { mixture: target, position })
                }
                _ => and_then(normalise(search, source)?, |normal| from_normal(search, normal, target)),
            }
        }),
    }
}

/// Goes on from where an entailment ends, to the target.
pub(crate) fn entail_after(search: &mut Search, first: Entailment, target: Assertion) -> Result<Entailment> {
    and_then(first, |reached| entail(search, reached, target))
}

fn from_normal(search: &mut Search, source: Assertion, target: Assertion) -> Result<Entailment> {
    if source == target || source == Assertion::bot() {
        return entail(search, source, target);
    }
    if let Some(guard) = as_guard(source).filter(|(_, inner)| !matches!(inner.shape(), Shape::Mean(..))) {
        let inside = |search: &mut Search, inner| entail_after(search, inner, target);
        let dead = |_: &_, to_bot| chain(to_bot, Entailment::by(EntailmentRule::Bot(target))?);
        return under_guard(search, guard, inside, dead);
    }
    match source.node().op() {
        Op::Demonic | Op::DemonicOver | Op::DemonicOverSort(_) => {
            collapse(search, source, |search, part| entail(search, part, target))
        }
        Op::Both | Op::Mean(_) => from_conjunction(search, source, target),
        Op::Sure => leaf::entail(search, source, target),
        _ => mixture::entail(search, source, target),
    }
}

/// Each conjunct is tried alone, with what is sure. They combine only through their means.
fn from_conjunction(search: &mut Search, source: Assertion, target: Assertion) -> Result<Entailment> {
    let (sure, others) = sure_and_others(source)?;
    let mut alternatives: Vec<Entailment> = sure.iter().cloned().collect();
    for other in others {
        let other = match other.target().shape() {
            _ if other.target() == target => return Ok(other),
            Shape::Mean(Bound::Gain, ..) => continue,
            Shape::Mean(..) => and_then(other, |mean| search.apply(MeanLaw::Sign(mean)))?,
            _ => other,
        };
        alternatives.push(match &sure {
            Some(sure) => both(sure.clone(), other)?,
            None => other,
        });
    }
    let mut failure = Failure::unproved(message![source, " does not give ", target]);
    for alternative in alternatives {
        match search.attempt(|search| entail_after(search, alternative, target))? {
            Ok(proof) => return Ok(proof),
            Err(reason) => failure = reason,
        }
    }
    // By idempotence, the whole may stand for each part of the target.
    if target.weighted_parts().is_some()
        && let Ok(proof) = search.attempt(|search| move_weight(search, source, target, Depth::Weights))?
    {
        return Ok(proof);
    }
    means::from_conjunction(search, source, target, failure)
}
