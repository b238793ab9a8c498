//! Functions of an index whose mean over a range has a closed form.

use dolp_kernel::build::{add, all_of, and, between, div, eq, ge, implies, ite, le, mul, ne, sub};
use dolp_kernel::{Binder, Fact, Fold, Op, Role, Sort, Structural, Syntax, Term, Var, Weights};
use indexmap::IndexSet;

use super::holds;
use crate::algebra::{Ordered, Polynomial};
use crate::derive::resolve;
use crate::entail::solve;
use crate::search::Search;
use crate::solver::{Induction, replace};
use crate::symbolic::simplified;
use crate::{Result, solver};

/// Past these, an event is not taken apart.
const MOST_PLACES: usize = 4;
const DEEPEST_EVENT: usize = 12;
/// The solver counts the indices with a given remainder, up to this modulus.
const LARGEST_COUNTED_MODULUS: i64 = 64;

/// The range of a `uniform` or `weighted` family.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub(super) weights: Weights,
    pub(super) low: Term,
    pub(super) high: Term,
}

/// No other term has variables of this name.
fn private(serial: usize, sort: Sort) -> Var {
    Var::new("·s", serial as u32, sort, Role::Logical)
}

/// The first branch of a conditional whose test is known to hold, or else the conditional.
fn settled(search: &mut Search, conditional: Term) -> Result<Term> {
    Ok(if holds(search, conditional.args()[0])? { conditional.args()[1] } else { conditional })
}

fn small_constant(term: Term, most: i64) -> Option<i64> {
    term.as_number()?.to_i64().filter(|number| (1..=most).contains(number))
}

/// The few indices at which an event can hold, if its form shows them.
fn places(event: Term, index: Var) -> Option<IndexSet<Term>> {
    let all = |events: &[Term]| events.iter().map(|&each| places(each, index)).collect::<Option<Vec<_>>>();
    let found = match (event.op(), event.args()) {
        _ if !event.mentions(index) || event.depth() > DEEPEST_EVENT => return None,
        (Op::And, parts) => return parts.iter().find_map(|&part| places(part, index)),
        (Op::Or, parts) => all(parts)?,
        (Op::Eq, &[left, right]) => {
            let (varying, fixed) = if left.mentions(index) { (left, right) } else { (right, left) };
            let equals = |value: Term| eq(value, fixed).ok();
            match (varying.op(), varying.args()) {
                (Op::Ite, &[test, yes, no]) => {
                    vec![places(and(test, equals(yes)?).ok()?, index)?, places(equals(no)?, index)?]
                }
                // Where an index wraps around, it mostly does so once.
                (Op::Mod, &[value, modulus]) if small_constant(modulus, LARGEST_COUNTED_MODULUS).is_none() => {
                    all(&[equals(value)?, equals(sub(value, modulus).ok()?)?, equals(add(value, modulus).ok()?)?])?
                }
                (Op::Quotient, &[value, divisor]) => {
                    let rests = 0..small_constant(divisor, MOST_PLACES as i64)?;
                    all(&rests
                        .map(|rest| eq(value, add(mul(divisor, fixed), rest)).ok())
                        .collect::<Option<Vec<_>>>()?)?
                }
                _ => return Some([solve(index, left, right)?].into()),
            }
        }
        _ => return None,
    };
    Some(found.into_iter().flatten().collect()).filter(|all: &IndexSet<Term>| all.len() <= MOST_PLACES)
}

impl Range {
    pub(super) fn size(self) -> Result<Term> {
        Ok(add(sub(self.high, self.low), 1)?)
    }

    /// The sum of a function, with the weights if they are given.
    fn sum(self, each: Binder<Term>) -> Result<Term> {
        let index = private(0, Sort::INT);
        let body = match self.weights {
            Weights::Given(weight) => Binder::new(index, mul(weight.at(index), each.at(index))?)?,
            _ => each,
        };
        Ok(body.fold(Fold::Sum, self.low, self.high)?)
    }

    fn mean_from(self, sum: Term) -> Result<Term> {
        Ok(if self.weights == Weights::Uniform { mul(div(1, self.size()?), sum)? } else { sum })
    }

    /// The limit that Additivity concludes.
    pub(super) fn mean(self, each: Binder<Term>) -> Result<Term> {
        self.mean_from(self.sum(each)?)
    }
}

/// A polynomial of degree at most 2, with something added at a few places. An event such as `x = j` is such a spike.
#[derive(Clone)]
pub(super) struct Profile {
    /// From the constant one up.
    coefficients: Vec<Term>,
    /// Each place, and what is added there.
    spikes: Vec<(Term, Term)>,
}

impl Profile {
    pub(super) fn of(search: &mut Search, term: Term, index: Var, range: Range) -> Result<Option<Self>> {
        let (mut indicators, mut seen, mut waiting) = (Vec::new(), IndexSet::new(), vec![term]);
        while let Some(term) = waiting.pop() {
            match term.op() {
                _ if !term.mentions(index) || !seen.insert(term) => {}
                Op::Ind => indicators.push(term),
                _ => waiting.extend(term.args()),
            }
        }
        // The indicator of a negated equation is 1 at all places but one.
        let is_negated = |indicator: Term| *indicator.args()[0].op() == Op::Not;
        let only = |raised: Option<Term>| {
            let set = |term, &each| replace(term, each, i64::from((Some(each) == raised) != is_negated(each)).into());
            Polynomial::of(indicators.iter().try_fold(term, set)?)
        };
        let is_indicator = |factor: &&Ordered<Term>| indicators.contains(&factor.0);
        let whole = Polynomial::of(term)?;
        let in_products = whole.monomials().any(|(factors, _)| factors.iter().filter(is_indicator).count() > 1);
        let is_plain = |unknown: &Ordered<Term>| *unknown.0.op() != Op::Ite || !unknown.0.mentions(index);
        if in_products || !whole.monomials().flat_map(|each| each.0).all(is_plain) {
            return Ok(None);
        }
        let (smooth, mut spikes) = (only(None)?, Vec::new());
        for &indicator in &indicators {
            let event = if is_negated(indicator) { indicator.args()[0].args()[0] } else { indicator.args()[0] };
            let Some(places) = places(event, index) else { return Ok(None) };
            let height = only(Some(indicator))?.minus(&smooth).term()?;
            for (count, &place) in places.iter().enumerate() {
                let is_new = places.iter().take(count).map(|&earlier| ne(place, earlier));
                let happens = all_of([event.substitute(&[(index, place)])].into_iter().chain(is_new));
                spikes.push((place, settled(search, ite(happens, height.substitute(&[(index, place)]), 0)?)?));
            }
        }
        let mut coefficients = vec![Polynomial::default()];
        for (factors, coefficient) in smooth.monomials() {
            let (powers, others): (Vec<_>, Vec<_>) =
                factors.iter().copied().partition(|factor| factor.0 == index.into());
            let highest = if range.weights == Weights::Uniform { 2 } else { 0 };
            if powers.len() > highest || others.iter().any(|factor| factor.0.mentions(index)) {
                return Ok(None);
            }
            coefficients.resize(coefficients.len().max(powers.len() + 1), Polynomial::default());
            coefficients[powers.len()].add_monomial(&others, coefficient.clone());
        }
        Ok(Some(Self { coefficients: coefficients.iter().map(Polynomial::term).collect::<Result<_, _>>()?, spikes }))
    }

    /// The profile of a term that is `usual` except at these places.
    pub(super) fn with_exceptions(
        search: &mut Search,
        (term, usual): (Term, Term),
        places: &IndexSet<Term>,
        index: Var,
        range: Range,
    ) -> Result<Option<Self>> {
        let Some(mut profile) = Self::of(search, usual, index, range)?.filter(Self::is_smooth) else { return Ok(None) };
        for (count, &place) in places.iter().enumerate() {
            let height = simplified(search, sub(term, usual)?.substitute(&[(index, place)])?)?;
            let is_new = all_of(places.iter().take(count).map(|&earlier| ne(place, earlier)));
            profile.spikes.push((place, settled(search, ite(is_new, height, 0)?)?));
        }
        Ok(Some(profile))
    }

    pub(super) fn is_smooth(&self) -> bool {
        self.spikes.is_empty()
    }

    /// The polynomial, with these values for the index and its square.
    fn smooth(&self, first: Term, second: Term) -> Result<Term> {
        let mut terms = self.coefficients[1..].iter().zip([first, second]);
        Ok(terms.try_fold(self.coefficients[0], |sum, (&coefficient, power)| add(sum, mul(coefficient, power)))?)
    }

    pub(super) fn each(&self) -> Result<Binder<Term>> {
        let index = private(0, Sort::INT);
        let spike = |sum, &(place, height): &(Term, Term)| add(sum, ite(eq(index, place), height, 0));
        let smooth = self.smooth(index.into(), mul(index, index)?)?;
        Ok(Binder::new(index, self.spikes.iter().try_fold(smooth, spike)?)?)
    }

    fn smooth_mean(&self, range: Range) -> Result<Term> {
        let (middle, size) = (div(add(range.low, range.high), 2)?, range.size()?);
        self.smooth(middle, add(mul(middle, middle), div(sub(mul(size, size), 1), 12))?)
    }

    /// What each spike adds, if it is in the range. Where no weights are given, it is divided by the `size`.
    fn weighed(&self, range: Range, size: Option<Term>) -> Result<Vec<Term>> {
        let spike = |&(place, height): &(Term, Term)| {
            let weighed = match (range.weights, size) {
                (Weights::Given(weight), _) => mul(weight.at(place), height)?,
                (_, Some(size)) => div(height, size)?,
                _ => height,
            };
            Ok(ite(between(range.low, place, range.high), weighed, 0)?)
        };
        self.spikes.iter().map(spike).collect()
    }

    fn with_spikes(&self, start: Term, range: Range, size: Option<Term>) -> Result<Term> {
        Ok(self.weighed(range, size)?.into_iter().try_fold(start, add)?)
    }

    /// The mean, without the conditions that the facts in scope settle.
    pub(super) fn mean(&self, search: &mut Search, range: Range) -> Result<Term> {
        let mut mean = self.smooth_mean(range)?;
        for spike in self.weighed(range, Some(range.size()?))? {
            mean = add(mean, settled(search, spike)?)?;
        }
        Ok(mean)
    }

    /// That [`Range::mean`] has a closed form, if the weights are valid. It is proved for variables in place of the
    /// terms, which keeps their insides from the solver.
    pub(super) fn lemma(&self, search: &mut Search, range: Range) -> Result<Fact> {
        #[derive(PartialEq, Eq, Hash)]
        struct Summing(Term);
        let mut values = Vec::new();
        let mut general = |value: Term, sort| {
            values.push((private(values.len() + 4, sort), value));
            Term::from(values[values.len() - 1].0)
        };
        let profile = Self {
            coefficients: self.coefficients.iter().map(|&each| general(each, Sort::RAT)).collect(),
            spikes: self
                .spikes
                .iter()
                .map(|&(at, height)| (general(at, Sort::INT), general(height, Sort::RAT)))
                .collect(),
        };
        let range = Range { low: general(range.low, Sort::INT), high: general(range.high, Sort::INT), ..range };
        let proof = search.remembered(Summing(range.mean(profile.each()?)?), |search| profile.prove(search, range))?;
        search.apply(Structural::Instantiate { proof, values })
    }

    fn prove(&self, search: &mut Search, range: Range) -> Result<Fact> {
        let mass = |range: Range| match range.weights {
            Weights::Given(weight) => Ok(weight.fold(Fold::Sum, range.low, range.high)?),
            _ => range.size(),
        };
        let claim = |range: Range, sum, mass, smooth| -> Result<Term> {
            let closed = self.with_spikes(mul(mass, smooth)?, range, None)?;
            Ok(implies(ge(range.size()?, 0), eq(sum, closed))?)
        };
        let end = private(1, Sort::INT);
        let so_far = Range { high: end.into(), ..range };
        let each = claim(so_far, so_far.sum(self.each()?)?, mass(so_far)?, self.smooth_mean(so_far)?)?;
        let mut induction = Induction::new(end, sub(range.low, 1)?, each);
        if let Weights::Given(weight) = range.weights {
            let next = add(end, 1)?;
            induction.alike = self.spikes.iter().map(|&(place, _)| (weight, next, place)).collect();
        }
        let summed = induction.prove(search, range.high)?;

        let [sum, smooth] = [2, 3].map(|serial| private(serial, Sort::RAT));
        let mean = self.with_spikes(smooth.into(), range, Some(range.size()?))?;
        let valid = match range.weights {
            Weights::Given(_) => and(le(range.low, range.high), eq(mass(range)?, 1))?,
            _ => le(range.low, range.high)?,
        };
        let conclusion = implies(valid, eq(range.mean_from(sum.into())?, mean))?;
        let divided = implies(claim(range, sum.into(), mass(range)?, smooth.into())?, conclusion)?;
        let values = vec![(sum, range.sum(self.each()?)?), (smooth, self.smooth_mean(range)?)];
        let conclusion = conclusion.substitute(&values)?;
        let proof = solver::prove(search, &[], divided)?;
        resolve(vec![summed, search.apply(Structural::Instantiate { proof, values })?], conclusion)
    }
}
