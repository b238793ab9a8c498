//! Functions of an index whose mean over a range has a closed form.

use dolp_kernel::build::{add, and, between, div, eq, ge, implies, ite, le, mul, sub, sum_of, times};
use dolp_kernel::{Binder, Fact, Fold, Op, Role, Sort, Structural, Syntax, Term, Var, Weights};
use indexmap::IndexSet;

use crate::algebra::Polynomial;
use crate::derive::{conjuncts, resolve};
use crate::entail::solve;
use crate::search::Search;
use crate::solver::{Induction, replace};
use crate::{Result, solver};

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

impl Range {
    fn size(self) -> Result<Term> {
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
    pub(super) fn of(term: Term, index: Var, range: Range) -> Result<Option<Self>> {
        let (mut indicators, mut seen, mut waiting) = (Vec::new(), IndexSet::new(), vec![term]);
        while let Some(term) = waiting.pop() {
            match term.op() {
                _ if !term.mentions(index) || !seen.insert(term) => {}
                Op::Ind => indicators.push(term),
                _ => waiting.extend(term.args()),
            }
        }
        let only = |raised: Option<Term>| {
            let set = |term, &each| replace(term, each, i64::from(Some(each) == raised).into());
            Polynomial::of(indicators.iter().try_fold(term, set)?)
        };
        let (smooth, mut spikes) = (only(None)?, Vec::new());
        for &indicator in &indicators {
            let event = indicator.args()[0];
            let mut equations = conjuncts(event).into_iter().filter(|part| *part.op() == Op::Eq);
            let Some(place) = equations.find_map(|part| solve(index, part.args()[0], part.args()[1])) else {
                return Ok(None);
            };
            let height = only(Some(indicator))?.minus(&smooth).term()?;
            spikes.push((place, ite(event, height, 0)?.substitute(&[(index, place)])?));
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

    /// The polynomial, with these values for the index and its square.
    fn smooth(&self, first: Term, second: Term) -> Result<Term> {
        let terms = self.coefficients.iter().zip([1.into(), first, second]);
        Ok(sum_of(terms.map(|(&coefficient, power)| times(coefficient, power)))?)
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

    /// The spikes in the range, added to `start`. Where no weights are given, each is divided by the `size`.
    fn with_spikes(&self, start: Term, range: Range, size: Option<Term>) -> Result<Term> {
        let spike = |sum, &(place, height): &(Term, Term)| {
            let weighed = match (range.weights, size) {
                (Weights::Given(weight), _) => mul(weight.at(place), height)?,
                (_, Some(size)) => div(height, size)?,
                _ => height,
            };
            add(sum, ite(between(range.low, place, range.high), weighed, 0))
        };
        Ok(self.spikes.iter().try_fold(start, spike)?)
    }

    pub(super) fn mean(&self, range: Range) -> Result<Term> {
        self.with_spikes(self.smooth_mean(range)?, range, Some(range.size()?))
    }

    /// That [`Range::mean`] is [`Self::mean`], if the weights are valid. It is proved for variables in place of the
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
