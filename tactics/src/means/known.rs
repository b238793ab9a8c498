//! What a conjunction says of every state, and of means.

use dolp_kernel::build::{all_of, any_of, ge, ind};
use dolp_kernel::{Assertion, Bound, Entailment, EntailmentRule, MeanLaw, Shape, Syntax, Term};
use indexmap::IndexSet;

use super::Aim;
use super::bound::estimated;
use crate::Result;
use crate::derive::{and_then, both, chain, conjuncts, open_family, terminates};
use crate::entail::{entail_after, flatten, sure_and_others};
use crate::search::Search;

/// A mixture with more outcomes than this is not described outcome by outcome.
const MOST_OUTCOMES: usize = 24;

#[derive(Clone)]
pub(super) struct Known {
    pub(super) source: Assertion,
    /// `source ==> [P]`, if every run ends.
    pub(super) sure: Option<Entailment>,
    pub(super) means: Vec<Entailment>,
    /// The conjuncts that are mixtures.
    mixtures: Vec<Entailment>,
}

fn formula_of(proof: &Entailment) -> Term {
    if let Shape::Sure(formula) = proof.target().shape() { formula } else { true.into() }
}

impl Known {
    pub(super) fn of(search: &mut Search, source: Assertion) -> Result<Self> {
        #[derive(PartialEq, Eq, Hash)]
        struct Reading(Assertion);
        search.remembered(Reading(source), |search| {
            let (sure, others) = sure_and_others(source)?;
            let mut known = Self { source, sure, means: Vec::new(), mixtures: Vec::new() };
            for other in others {
                let ends = search.attempt(|search| terminates(search, other.target()))?.is_ok();
                if Aim::of(other.target()).is_some() {
                    if ends {
                        known.add_sure(and_then(other.clone(), |mean| search.apply(MeanLaw::Sign(mean)))?)?;
                    }
                    known.means.push(other);
                    continue;
                }
                if ends {
                    let outcomes = Assertion::sure(support(search, other.target(), &mut { MOST_OUTCOMES })?)?;
                    known.add_sure(entail_after(search, other.clone(), outcomes)?)?;
                }
                known.mixtures.push(other);
            }
            Ok(known)
        })
    }

    pub(super) fn formula(&self) -> Term {
        self.sure.as_ref().map_or(true.into(), formula_of)
    }

    fn add_sure(&mut self, more: Entailment) -> Result<()> {
        self.sure = Some(match self.sure.take() {
            Some(old) if conjuncts(formula_of(&old)).contains(&formula_of(&more)) => old,
            Some(old) => {
                let joined = Entailment::by(EntailmentRule::Join(formula_of(&old), formula_of(&more)))?;
                chain(both(old, more)?, joined)?
            }
            None => more,
        });
        Ok(())
    }

    /// Adds what each mixture says of the aim's mean, and of the probabilities of its own outcomes.
    pub(super) fn with_mixtures(mut self, search: &mut Search, aim: Aim) -> Result<Self> {
        for mixture in std::mem::take(&mut self.mixtures) {
            let parts = flatten(mixture.target(), MOST_OUTCOMES)?.0;
            let mut events = IndexSet::new();
            for &(_, part) in parts.iter().filter(|_| parts.len() <= MOST_OUTCOMES) {
                events.insert(support(search, part, &mut { MOST_OUTCOMES })?);
            }
            events.shift_remove(&Term::from(true));
            let mut aims = IndexSet::from([aim]);
            for event in events {
                aims.insert(Aim { bound: Bound::Gain, quantity: ind(event)? });
            }
            for each in aims {
                let found = search.attempt(|search| estimated(search, mixture.target(), each))?.ok();
                let useful = |found: &Entailment| each.at(0.into()).is_ok_and(|idle| idle != found.target());
                if let Some(found) = found.filter(|found| each.bound == Bound::AtMost || useful(found)) {
                    self.means.push(chain(mixture.clone(), found)?);
                }
            }
        }
        Ok(self)
    }
}

/// A formula that holds in every outcome that ends. It describes at most `room` of them.
fn support(search: &mut Search, assertion: Assertion, room: &mut usize) -> Result<Term> {
    let always = Term::from(true);
    Ok(match assertion.shape() {
        _ if *room == 0 => always,
        Shape::Sure(formula) => {
            *room -= 1;
            formula
        }
        Shape::Bot => false.into(),
        Shape::Top | Shape::Mean(Bound::Gain, ..) => always,
        Shape::Mean(_, quantity, _) => ge(quantity, 0)?,
        Shape::And(left, right) => all_of([support(search, left, room)?, support(search, right, room)?])?,
        Shape::Indexed(family) => open_family(search, family, |search, index, part| {
            Ok(all_of(conjuncts(support(search, part, room)?).into_iter().filter(|each| !each.mentions(index)))?)
        })?,
        _ => {
            let mut outcomes = IndexSet::new();
            for part in assertion.parts().unwrap_or_default() {
                outcomes.insert(support(search, part, room)?);
                if outcomes.contains(&always) {
                    return Ok(always);
                }
            }
            any_of(outcomes)?
        }
    })
}
