//! Tactics for entailments.

use dolp_kernel::{Assertion, Direction, Entailment, EntailmentRule, Shape, Term};

use super::subgoals::{Subgoal, entailment_goal, from_premises};
use super::{Refinement, Tactic};
use crate::derive::{self, chain, index_name};
use crate::search::Search;
use crate::{Failure, Goal, Result, Target, message};

fn step(label: &'static str, source: Assertion, target: Assertion) -> Subgoal {
    Subgoal::new(label, Target::Entailment(source, target))
}

/// Goes through these assertions in turn. A link that `auto` cannot prove is left as a goal.
pub fn via(stops: impl IntoIterator<Item = Assertion>) -> Tactic {
    let stops: Vec<_> = stops.into_iter().collect();
    Tactic::on_goal(move |search, goal| {
        let (source, target) = entailment_goal(goal)?;
        let path = [&[source], &stops[..], &[target]].concat();
        let (links, count) = (path.windows(2).map(|link| Subgoal::entailment("via", link[0], link[1])), stops.len());
        from_premises(search, goal, links.collect(), move |_, mut proofs| {
            (0..count).try_fold(proofs.entailment()?, |so_far, _| chain(so_far, proofs.entailment()?))
        })
    })
}

/// Proves each side of a conjunction.
pub fn both() -> Tactic {
    Tactic::on_goal(|search, goal| {
        let (source, target) = entailment_goal(goal)?;
        let Shape::And(left, right) = target.shape() else {
            return Err(Failure::does_not_apply(message![target, " is no conjunction"]));
        };
        let premises = vec![step("left", source, left), step("right", source, right)];
        from_premises(search, goal, premises, |_, mut proofs| derive::both(proofs.entailment()?, proofs.entailment()?))
    })
}

/// Takes the source apart. Each part entails its own part of a target that is the same kind of mixture, or else
/// the whole target.
pub fn parts(name: Option<&str>) -> Tactic {
    let name = name.map(str::to_owned);
    Tactic::on_goal(move |search, goal| {
        let (mixture, target) = entailment_goal(goal)?;
        let (index, alike, premises) = match (mixture.parts(), mixture.shape(), target.shape()) {
            (Some(parts), ..) => {
                let own = target.parts().filter(|own| mixture.with_parts(own) == Ok(target));
                let targets = own.clone().unwrap_or_else(|| vec![target; parts.len()]);
                (
                    None,
                    own.is_some(),
                    parts.into_iter().zip(targets).map(|(part, own)| step("part", part, own)).collect(),
                )
            }
            (_, Shape::Indexed(family), claimed) => {
                let usual = index_name(search, family);
                let index = search.fresh(name.as_deref().unwrap_or(usual), family.domain.sort());
                let own = match claimed {
                    Shape::Indexed(own) if (own.weights, own.domain) == (family.weights, family.domain) => {
                        Some(own.part.at(index)?)
                    }
                    _ => None,
                };
                let premise = step("part", family.part.at(index)?, own.unwrap_or(target));
                (Some(index), own.is_some(), vec![premise.for_all(Some(index), Some(family.domain.contains(index)?))])
            }
            _ => return Err(Failure::does_not_apply(message![mixture, " is no mixture"])),
        };
        let count = premises.len();
        from_premises(search, goal, premises, move |search, mut proofs| {
            let parts = (0..count).map(|_| proofs.entailment()).collect::<Result<_>>()?;
            search.apply(if alike {
                EntailmentRule::Map { mixture, index, parts }
            } else {
                EntailmentRule::Collapse { mixture, index, parts }
            })
        })
    })
}

/// Aims for one part of a demonic target: the one with this number, from 1, or with this value of the index.
pub fn choose(which: Term) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let (source, mixture) = entailment_goal(goal)?;
        let position = which.as_number().and_then(|number| usize::try_from(number.to_i64()?).ok()?.checked_sub(1));
        let last: Entailment = search.apply(match mixture.shape() {
            Shape::Demonic(_) => EntailmentRule::Choose { mixture, position: position.unwrap_or(usize::MAX) },
            _ => EntailmentRule::Witness { mixture, value: which },
        })?;
        from_premises(search, goal, vec![step("chosen", source, last.source())], move |_, mut proofs| {
            chain(proofs.entailment()?, last.clone())
        })
    })
}

/// Peel: cuts the range of the source, or else of the target, after this index.
pub fn peel(last: Term) -> Tactic {
    let cut = move |direction| {
        Tactic::on_goal(move |search: &mut Search, goal: &Goal| -> Result<Refinement> {
            let (source, target) = entailment_goal(goal)?;
            let apart = direction == Direction::Apart;
            let mixture = if apart { source } else { target };
            let peeled: Entailment = search.apply(EntailmentRule::Peel { mixture, last, direction })?;
            let rest =
                if apart { step("peeled", peeled.target(), target) } else { step("peeled", source, peeled.source()) };
            from_premises(search, goal, vec![rest], move |_, mut proofs| match proofs.entailment()? {
                rest if apart => chain(peeled.clone(), rest),
                rest => chain(rest, peeled.clone()),
            })
        })
    };
    cut(Direction::Apart).or_else(cut(Direction::Together))
}
