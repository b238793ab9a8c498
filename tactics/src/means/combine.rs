//! Bounds a mean by Compare, from a conjunction of means, probabilities and sure facts.

use dolp_kernel::build::{all_of, and, div, ge, implies, neg, not, sub, sum_of, times};
use dolp_kernel::{Assertion, Bound, Comparison, Entailment, Term};

use super::bound::compare;
use super::corners::{Amount, Corner, Space};
use super::estimate::jointly;
use super::known::Known;
use super::multipliers::{Row, solve};
use super::{Aim, Side, holds, state_of};
use crate::algebra::Polynomial;
use crate::derive::cases;
use crate::search::Search;
use crate::{Failure, Result, message};

/// How many states that are no corners may be learnt from the solver.
const MOST_LESSONS: usize = 24;
/// How many regions of the rigid variables may each have their own multipliers.
const MOST_REGIONS: usize = 4;
/// How many known means are tried alone.
const MOST_RESTATED: usize = 6;

/// `source ==> E[f] ~ limit`.
pub(super) fn reaching(search: &mut Search, source: Assertion, aim: Aim, limit: Term) -> Result<Entailment> {
    let problem = Problem::new(search, source, aim)?;
    for combination in problem.same_quantity() {
        if holds(search, aim.side().within(problem.promised(&combination)?, limit)?)?
            && let Ok(proof) = search.attempt(|search| problem.prove(search, &combination, limit))?
        {
            return Ok(proof);
        }
    }
    let failure = match search.attempt(|search| problem.by_regions(search, limit, MOST_REGIONS))? {
        Ok(proof) => return Ok(proof),
        Err(failure) => failure,
    };
    for combination in problem.restatements(limit)? {
        if holds(search, problem.covers(&combination)?)?
            && let Ok(proof) = search.attempt(|search| problem.prove(search, &combination, limit))?
        {
            return Ok(proof);
        }
    }
    Err(failure)
}

/// The best bound that is found for all values of the rigid variables.
pub(super) fn best(search: &mut Search, source: Assertion, aim: Aim) -> Result<Entailment> {
    let problem = Problem::new(search, source, aim)?;
    let found = search.attempt(|search| problem.search(search, None))?;
    let mut failure = found.as_ref().err().cloned().unwrap_or_else(|| problem.failure());
    let nothing = (aim.side() == Side::Below).then(|| problem.only(None));
    for combination in found.into_iter().chain(problem.same_quantity()).chain(nothing) {
        let limit = problem.promised(&combination)?;
        if combination.signs == true.into() || holds(search, combination.signs)? {
            match search.attempt(|search| problem.prove(search, &combination, limit))? {
                Ok(proof) => return Ok(proof),
                Err(reason) => failure = reason,
            }
        }
    }
    Err(failure)
}

struct Problem {
    known: Known,
    aim: Aim,
    /// What each known mean bounds, and by what.
    means: Vec<(Aim, Term)>,
}

struct Combination {
    constant: Term,
    multipliers: Vec<Term>,
    /// That the multipliers are defined and not negative.
    signs: Term,
}

impl Problem {
    fn new(search: &mut Search, source: Assertion, aim: Aim) -> Result<Self> {
        let known = Known::of(search, source)?.with_mixtures(search, aim)?;
        if known.sure.is_none() && aim.bound != Bound::Gain {
            return Err(Failure::unproved(message![source, " allows a run that never ends"]));
        }
        Ok(Self { means: known.means.iter().filter_map(|mean| Aim::of(mean.target())).collect(), known, aim })
    }

    fn failure(&self) -> Box<Failure> {
        let (quantity, source) = (self.aim.quantity, self.known.source);
        Failure::unproved(message!["no combination of what is known bounds the mean of ", quantity, " so"])
            .note(message!["known: ", source])
    }

    fn only(&self, used: Option<usize>) -> Combination {
        let multipliers = (0..self.means.len()).map(|place| i64::from(Some(place) == used).into()).collect();
        Combination { constant: 0.into(), multipliers, signs: true.into() }
    }

    fn same_quantity(&self) -> Vec<Combination> {
        let same = |known: Aim| known.quantity == self.aim.quantity && known.side() == self.aim.side();
        (0..self.means.len()).filter(|&place| same(self.means[place].0)).map(|place| self.only(Some(place))).collect()
    }

    /// The aim may be one known mean, shifted or scaled, in a way that the corners do not show.
    fn restatements(&self, limit: Term) -> Result<Vec<Combination>> {
        let mut found = Vec::new();
        for (place, &(known, known_limit)) in self.means.iter().enumerate().take(MOST_RESTATED) {
            let mut alone = self.only(Some(place));
            let constant = sub(limit, self.promised(&alone)?)?;
            found.push(Combination { constant: Polynomial::of(constant)?.term()?, ..self.only(Some(place)) });
            if known.side() == self.aim.side() && known_limit != 0.into() && known_limit != limit {
                alone.multipliers[place] = div(limit, known_limit)?;
                found.push(alone);
            }
        }
        Ok(found)
    }

    /// That the combination bounds the aim's quantity in every state.
    fn covers(&self, combination: &Combination) -> Result<Term> {
        Ok(implies(and(combination.signs, self.known.formula()), self.covered(combination)?)?)
    }

    fn covered(&self, combination: &Combination) -> Result<Term> {
        self.aim.side().within(self.aim.counted()?, self.combined(combination, |aim, _| aim.counted())?)
    }

    fn combined(&self, combination: &Combination, of: impl Fn(Aim, Term) -> Result<Term>) -> Result<Term> {
        let mut terms = vec![combination.constant];
        for (&multiplier, &(known, limit)) in combination.multipliers.iter().zip(&self.means) {
            if multiplier != 0.into() {
                let term = times(multiplier, of(known, limit)?)?;
                terms.push(if known.side() == self.aim.side() { term } else { neg(term)? });
            }
        }
        Ok(sum_of(terms)?)
    }

    fn promised(&self, combination: &Combination) -> Result<Term> {
        let promised = self.combined(combination, |_, limit| Ok(limit))?;
        Ok(if promised.is_closed() { Polynomial::of(promised)?.term()? } else { promised })
    }

    fn prove(&self, search: &mut Search, combination: &Combination, limit: Term) -> Result<Entailment> {
        let means = combination.multipliers.iter().copied().zip(self.known.means.iter().cloned());
        let comparison = Comparison {
            source: self.known.source,
            sure: self.known.sure.clone(),
            means: means.filter(|(multiplier, _)| *multiplier != 0.into()).collect(),
            constant: combination.constant,
            target: self.aim.at(limit)?,
        };
        compare(search, comparison)
    }

    fn by_regions(&self, search: &mut Search, limit: Term, regions: usize) -> Result<Entailment> {
        let combination = self.search(search, Some(limit))?;
        let region = jointly([combination.signs, self.aim.side().within(self.promised(&combination)?, limit)?])?;
        if regions == 1 || search.attempt(|search| search.prove(region))?.is_ok() {
            return self.prove(search, &combination, limit);
        }
        cases(search, region, |search, inside| match inside {
            true => self.prove(search, &combination, limit),
            false => self.by_regions(search, limit, regions - 1),
        })
    }

    /// With everything turned so that the bound is an upper one: a constant and multiples of the known quantities
    /// cover the aim's quantity, which comes first in the corner.
    fn row(&self, corner: &Corner) -> Row {
        let signed = |(amount, aim): (&Amount, Aim)| amount.signed(aim.side() == Side::Above);
        let known = corner.amounts[1..].iter().zip(self.means.iter().map(|mean| mean.0)).map(signed);
        let supplies = [Amount::constant((!corner.is_ray).into())].into_iter().chain(known).collect();
        Row { supplies, demand: signed((&corner.amounts[0], self.aim)) }
    }

    /// Multipliers that are right at one sample of the rigid variables, and reach the limit there.
    fn search(&self, search: &mut Search, limit: Option<Term>) -> Result<Combination> {
        let all = || [(self.aim, limit.unwrap_or(0.into()))].into_iter().chain(self.means.iter().copied());
        let quantities = all().map(|(aim, _)| aim.counted()).collect::<Result<Vec<_>>>()?;
        let (limits, formula): (Vec<_>, _) = (all().map(|(_, limit)| limit).collect(), self.known.formula());
        let unknowns = state_of(&[&quantities[..], &[formula]].concat());
        let mut space = Space::explore(search, &unknowns, formula, &quantities, &limits)?;
        if self.known.sure.is_none() {
            // A run that never ends counts as 0 for every quantity.
            space.corners.insert(Corner { is_ray: false, amounts: vec![Amount::constant(0); quantities.len()] });
        }
        let amounts = limits.iter().map(|&limit| space.amount(limit)).collect::<Option<_>>();
        let cost = self.row(&Corner { is_ray: false, amounts: amounts.ok_or_else(|| self.failure())? });
        // With no corner as far out as a known mean, any multiple of that mean would seem to do.
        for (place, &(known, limit)) in self.means.iter().enumerate().filter(|_| limit.is_none()) {
            let signed = |corner: &Corner| corner.amounts[place + 1].signed(known.side() == Side::Above).sampled;
            let reaches = |corner: &Corner| corner.is_ray || signed(corner) <= cost.supplies[place + 1].sampled;
            if !space.corners.iter().any(reaches) {
                space.learn_from(search, not(known.side().within(known.counted()?, limit)?)?)?;
            }
        }
        let opposite = |amount: &Amount| amount.signed(false);
        let gain = Row { supplies: cost.supplies.iter().map(opposite).collect(), demand: opposite(&cost.demand) };
        for _ in 0..MOST_LESSONS {
            let rows: Vec<_> = space.corners.iter().map(|corner| self.row(corner)).collect();
            let mut found = solve(search, &rows, &gain, limit.is_some())?.ok_or_else(|| self.failure())?;
            let constant = match (found.values.remove(0), self.aim.side()) {
                (constant, Side::Above) => constant,
                (constant, Side::Below) => Polynomial::of(neg(constant)?)?.term()?,
            };
            let symbolic = found.values.iter().filter(|value| !value.is_closed()).map(|&value| ge(value, 0));
            let signs = all_of(found.defined.map(Ok).into_iter().chain(symbolic))?;
            let combination = Combination { constant, multipliers: found.values, signs };
            if holds(search, self.covers(&combination)?)? || !space.learn_from(search, self.covered(&combination)?)? {
                return Ok(combination);
            }
        }
        Err(self.failure())
    }
}
