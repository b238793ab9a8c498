//! The precondition: which states a run may start from, and what it says of the mean of a quantity.

mod cover;
mod weighed;

pub(super) use cover::Cover;
use dolp_kernel::build::{Operand, add, and, ge, implies, le, max, min};
use dolp_kernel::{Assertion, Bound, Direction, Entailment, EntailmentRule, MeanLaw, Rational, Shape, Syntax, Term};

use super::calculus::Quantity;
use super::formula::{constant, members, number_at, obvious_or_proved};
use super::function::unfold;
use super::glue::Glue;
use super::reading::unknown_range;
use crate::derive::{and_then, both, chain, conjuncts, identity, resolve};
use crate::entail::entail;
use crate::search::Search;
use crate::semantics::State;
use crate::symbolic::Store;
use crate::{Failure, Result};

/// The precondition as a tree of finite mixtures.
pub(super) struct Start {
    /// From the assertion to the one that `shape` describes.
    opening: Entailment,
    shape: Opened,
}

enum Opened {
    /// Nothing is known, not even that there is a state.
    Top,
    Sure(Term),
    Mixture(Vec<Start>),
}

/// The states that a sure part of the precondition allows.
pub(super) struct Source {
    pub(super) cover: Cover,
    pub(super) states: Vec<State>,
}

impl Start {
    pub(super) fn new(search: &mut Search, pre: Assertion) -> Result<Self> {
        search.spend(10)?;
        let (mut sure, mut mixture) = (None, None);
        gather(identity(pre)?, &mut sure, &mut mixture)?;
        let Some(mut opening) = mixture else {
            return Ok(match sure {
                Some((formula, opening)) => Self { opening, shape: Opened::Sure(formula) },
                None => Self { opening: Entailment::by(EntailmentRule::Top(pre))?, shape: Opened::Top },
            });
        };
        if let Shape::Indexed(family) = opening.target().shape() {
            let Some(count) = members(search, family)?.map(Iterator::count).filter(|&count| count > 0) else {
                return Err(unknown_range(opening.target()));
            };
            let apart = EntailmentRule::Enumerate { mixture: opening.target(), count, direction: Direction::Apart };
            opening = chain(opening, search.apply(apart)?)?;
        }
        opening = and_then(opening, |mixture| without_weightless(search, mixture))?;
        if let Some((formula, sure)) = sure {
            let inside = Entailment::by(EntailmentRule::MoveIn { sure: formula, mixture: opening.target() })?;
            opening = chain(both(sure, opening)?, inside)?;
        }
        let parts = opening.target().parts().unwrap_or_default();
        let parts = parts.into_iter().map(|part| Self::new(search, part)).collect::<Result<_>>()?;
        Ok(Self { opening, shape: Opened::Mixture(parts) })
    }

    /// The formula `P` and the way to `[P]`, if the precondition is no mixture.
    pub(super) fn as_sure(&self) -> Option<(Term, Entailment)> {
        match self.shape {
            Opened::Sure(formula) => Some((formula, self.opening.clone())),
            _ => None,
        }
    }

    pub(super) fn allows_divergence(&self) -> bool {
        match &self.shape {
            Opened::Top => true,
            Opened::Sure(_) => false,
            Opened::Mixture(parts) => parts.iter().any(Self::allows_divergence),
        }
    }

    /// The formula of each sure part, from left to right.
    pub(super) fn formulas(&self) -> Vec<Term> {
        match &self.shape {
            Opened::Top => Vec::new(),
            Opened::Sure(formula) => vec![*formula],
            Opened::Mixture(parts) => parts.iter().flat_map(Self::formulas).collect(),
        }
    }

    /// The best bound on the mean of the quantity that the precondition gives. There is a source for each formula.
    /// `claimed` is the limit to try where a counter starts from an unknown value. With none, that value needs a name.
    pub(super) fn mean(
        &self,
        search: &mut Search,
        sources: &mut std::slice::Iter<Source>,
        (bound, quantity): (Bound, &Quantity),
        claimed: Option<Term>,
    ) -> Result<Entailment> {
        let (mixture, term) = (self.opening.target(), quantity.term()?);
        let mean = match &self.shape {
            Opened::Top if bound == Bound::Gain => {
                let target = Assertion::mean(bound, term, 0)?;
                let (means, constant) = (Vec::new(), 0.into());
                let nothing = dolp_kernel::Comparison { source: mixture, sure: None, means, constant, target };
                Glue::default().hiding(&[term]).apply(search, MeanLaw::Compare(nothing))?
            }
            Opened::Top => return Err(Failure::unproved("the precondition allows a run that has diverged already")),
            Opened::Sure(formula) => {
                let source = sources.next().expect("there is a source for each sure part");
                source.mean(search, *formula, bound, quantity, claimed)?
            }
            Opened::Mixture(parts) => {
                let parts = parts.iter().map(|part| part.mean(search, sources, (bound, quantity), claimed));
                mix(parts.collect::<Result<_>>()?, search, mixture, bound)?
            }
        };
        chain(self.opening.clone(), mean)
    }
}

/// A part of weight 0 says nothing, and need not be finite.
fn without_weightless(search: &mut Search, mixture: Assertion) -> Result<Entailment> {
    let (parts, mut kept) = (mixture.weighted_parts().unwrap_or_default(), Vec::new());
    for &(weight, part) in &parts {
        kept.extend((constant(search, weight)? != Some(Rational::ZERO)).then_some((weight, part)));
    }
    if kept.len() == parts.len() || kept.is_empty() {
        identity(mixture)
    } else {
        entail(search, mixture, Assertion::weighted(kept)?)
    }
}

/// Joins the sure conjuncts of the entailment's target, and finds its first mixture.
fn gather(known: Entailment, sure: &mut Option<(Term, Entailment)>, mixture: &mut Option<Entailment>) -> Result<()> {
    let then = |step: dolp_kernel::Step<_>| chain(known.clone(), Entailment::by(step)?);
    match known.target().shape() {
        Shape::Top | Shape::Mean(Bound::Gain, ..) => {}
        Shape::Bot => gather(then(EntailmentRule::Bot(Assertion::sure(false)?).into())?, sure, mixture)?,
        Shape::Mean(..) => gather(then(MeanLaw::Sign(known.target()).into())?, sure, mixture)?,
        Shape::And(left, right) => {
            gather(then(EntailmentRule::Left(left, right).into())?, sure, mixture)?;
            gather(then(EntailmentRule::Right(left, right).into())?, sure, mixture)?;
        }
        Shape::Sure(formula) => {
            *sure = Some(match sure.take() {
                None => (formula, known),
                Some((earlier, proof)) => {
                    let joined = Entailment::by(EntailmentRule::Join(earlier, formula))?;
                    (and(earlier, formula)?, chain(both(proof, known)?, joined)?)
                }
            });
        }
        _ => *mixture = mixture.take().or(Some(known)),
    }
    Ok(())
}

pub(super) fn limit_of(mean: Assertion) -> Term {
    match mean.shape() {
        Shape::Mean(_, _, limit) => limit,
        _ => unreachable!("only bounds on means have a limit"),
    }
}

/// The formula for "a bound with the first limit gives one with the second".
pub(super) fn suffices(bound: Bound, found: Term, wanted: Term) -> Result<Term> {
    Ok(if bound == Bound::AtMost { le(found, wanted)? } else { ge(found, wanted)? })
}

/// The same bound with a limit that is no tighter.
pub(super) fn relax(search: &mut Search, mean: Entailment, wanted: Term) -> Result<Entailment> {
    let Shape::Mean(bound, quantity, found) = mean.target().shape() else { return Ok(mean) };
    if found == wanted {
        return Ok(mean);
    }
    let glue = Glue::default().with(search.prove(suffices(bound, found, wanted)?)?).hiding(&[quantity, found, wanted]);
    let relaxed = glue.convert(search, mean.target(), Assertion::mean(bound, quantity, wanted)?)?;
    chain(mean, relaxed)
}

/// From a bound for each part of a mixture, one for the whole.
fn mix(parts: Vec<Entailment>, search: &mut Search, mixture: Assertion, bound: Bound) -> Result<Entailment> {
    let folded = |search: &mut Search, limit| -> Result<Term> {
        Ok(constant(search, limit)?.map(Operand::term).transpose()?.unwrap_or(limit))
    };
    if mixture.weighted_parts().is_some() {
        let each = Entailment::by(EntailmentRule::Map { mixture, index: None, parts })?;
        let total = Entailment::by(MeanLaw::Additivity(each.target()))?;
        let limit = folded(search, limit_of(total.target()))?;
        return relax(search, chain(each, total)?, limit);
    }
    let mut worst = limit_of(parts[0].target());
    for limit in parts[1..].iter().map(|part| limit_of(part.target())) {
        worst = folded(search, if bound == Bound::AtMost { max(worst, limit)? } else { min(worst, limit)? })?;
    }
    let parts = parts.into_iter().map(|part| relax(search, part, worst)).collect::<Result<_>>()?;
    Ok(Entailment::by(EntailmentRule::Collapse { mixture, index: None, parts })?)
}

/// Adds that the formula gives the quantity's frame.
fn with_frame(search: &mut Search, glue: Glue, formula: Term, quantity: &Quantity) -> Result<Glue> {
    if quantity.frame == true.into() {
        return Ok(glue);
    }
    let (meaning, frame) = unfold(quantity.frame)?;
    let each = conjuncts(frame).into_iter().map(|conjunct| obvious_or_proved(search, implies(formula, conjunct)?));
    let premises = each.chain([Ok(meaning)]).collect::<Result<Vec<_>>>()?;
    Ok(glue.with(resolve(premises, implies(formula, quantity.frame)?)?))
}

impl Source {
    pub(super) fn new(search: &mut Search, cover: Cover) -> Result<Self> {
        Ok(Self { states: cover.states(search)?, cover })
    }

    fn mean(
        &self,
        search: &mut Search,
        formula: Term,
        bound: Bound,
        quantity: &Quantity,
        claimed: Option<Term>,
    ) -> Result<Entailment> {
        let (cost, rest, variables) = (quantity.cost()?, quantity.rest, self.cover.variables());
        let counted = cost.variables().iter().all(|counter| variables.contains(counter));
        let value = match bound {
            Bound::Gain => max(rest, 0)?,
            _ if counted => add(cost, rest)?,
            _ => rest,
        };
        let before = search.steps_left();
        let values = self.states.iter().map(|state| number_at(search, value, state));
        let values = values.collect::<Result<Vec<Rational>>>()?.into_iter();
        let steps = (before - search.steps_left()) as usize;
        let worst = if bound == Bound::AtMost { values.max() } else { values.min() };
        let empty = worst.is_none();
        let worst = worst.map_or(Ok(claimed.unwrap_or(0.into())), Operand::term)?;
        let claimed = match claimed {
            Some(claimed) => claimed,
            None => add(Store::within(formula).0.value(search, cost)?.0, worst)?,
        };

        let mut check = if empty { false.into() } else { suffices(bound, value, worst)? };
        if bound != Bound::Gain && !empty {
            check = and(and(check, ge(rest, 0)), ge(if counted { cost } else { 0.into() }, 0))?;
        }
        let mut glue = Glue::default().with(self.cover.everywhere(search, check, steps)?).hiding(&[formula]);
        if !counted {
            let start = and(ge(cost, 0), suffices(bound, add(cost, worst)?, claimed)?)?;
            glue = glue.with(search.prove(implies(formula, start)?)?).hiding(&[claimed]);
        }
        let glue = with_frame(search, glue, formula, quantity)?;
        let limit = if counted { worst } else { claimed };
        glue.sure_mean(search, identity(Assertion::sure(formula)?)?, (bound, quantity.term()?, limit))
    }
}
