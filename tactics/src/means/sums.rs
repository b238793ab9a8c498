//! The mean over a `uniform` or `weighted` family with symbolic ends.
//!
//! In general it is a sum, which the solver takes apart. An event such as `x = j` holds at one index only, and
//! then the sum has a closed form.

use dolp_kernel::build::{add, between, div, eq, implies, ite, le, mul, sub};
use dolp_kernel::{
    Binder, Domain, Entailment, EntailmentRule, Fact, Family, Fold, MeanLaw, Op, Sort, Structural, Syntax, Term, Var,
    Weights,
};
use indexmap::IndexSet;

use super::Aim;
use super::bound::bound;
use super::estimate::{Estimate, estimate, jointly};
use crate::algebra::Polynomial;
use crate::derive::{and_then, collapse, conjuncts, open_family, weights_condition};
use crate::entail::solve;
use crate::search::Search;
use crate::solver::replace;
use crate::{Failure, Result, solver};

#[derive(Clone)]
pub(super) struct Summed {
    pub(super) whole: Estimate,
    /// The bound for each part.
    each: Binder<Term>,
    spikes: Option<Spikes>,
}

/// A function of the index that is constant but for a few places.
#[derive(Clone)]
struct Spikes {
    base: Term,
    /// Each place, and what is added there.
    added: Vec<(Term, Term)>,
}

impl Spikes {
    /// Of a term in which the index occurs only in indicators of equations.
    fn of(term: Term, index: Var) -> Result<Option<Self>> {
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
        let (base, mut added) = (only(None)?, Vec::new());
        for &indicator in &indicators {
            let event = indicator.args()[0];
            let equations = conjuncts(event).into_iter().filter(|part| *part.op() == Op::Eq);
            let Some(place) = equations.filter_map(|part| solve(index, part.args()[0], part.args()[1])).next() else {
                return Ok(None);
            };
            let height = only(Some(indicator))?.minus(&base).term()?;
            added.push((place, ite(event, height, 0)?.substitute(&[(index, place)])?));
        }
        let base = base.term()?;
        Ok((!base.mentions(index)).then_some(Self { base, added }))
    }

    fn at(&self, index: Var) -> Result<Term> {
        let spike = |sum, &(place, height): &(Term, Term)| add(sum, ite(eq(index, place), height, 0));
        Ok(self.added.iter().try_fold(self.base, spike)?)
    }

    fn mean(&self, weights: Weights, low: Term, high: Term) -> Result<Term> {
        let share = |sum, &(place, height): &(Term, Term)| {
            let weighed = match weights {
                Weights::Given(weight) => mul(weight.at(place), height),
                _ => div(height, add(sub(high, low), 1)),
            };
            add(sum, ite(between(low, place, high), weighed, 0))
        };
        Ok(self.added.iter().try_fold(self.base, share)?)
    }

    /// That the sum which Additivity gives is [`Self::mean`]. It is proved for variables, and then instantiated.
    fn lemma(&self, search: &mut Search, weights: Weights, low: Term, high: Term) -> Result<Fact> {
        #[derive(PartialEq, Eq, Hash)]
        struct Summing(Term);
        let mut values = Vec::new();
        let mut general = |value: Term, sort| {
            let var = Var::new("sum's", values.len() as u32, sort, dolp_kernel::Role::Logical);
            values.push((var, value));
            Term::from(var)
        };
        let added = self.added.iter().map(|&(place, height)| (general(place, Sort::INT), general(height, Sort::RAT)));
        let spikes = Self { added: added.collect(), base: general(self.base, Sort::RAT) };
        let (low, high) = match weights {
            Weights::Uniform => (general(low, Sort::INT), general(high, Sort::INT)),
            _ => (low, high),
        };
        let each = search.with_local("k", Sort::INT, |_, index| Ok::<_, Box<Failure>>(Binder::new(index, spikes.at(index)?)?))?;
        let total = total(search, weights, each, low, high)?;
        let valid = match weights {
            Weights::Given(weight) => eq(weight.fold(Fold::Sum, low, high), 1)?,
            _ => le(low, high)?,
        };
        let claim = implies(valid, eq(total, spikes.mean(weights, low, high)?))?;
        let proof = search.remembered(Summing(claim), |search| solver::prove(search, &[], claim))?;
        search.apply(Structural::Instantiate { proof, values })
    }
}

/// The limit that Additivity concludes.
fn total(search: &mut Search, weights: Weights, each: Binder<Term>, low: Term, high: Term) -> Result<Term> {
    Ok(match weights {
        Weights::Given(weight) => search.with_local("k", Sort::INT, |_, index| {
            Binder::new(index, mul(weight.at(index), each.at(index))?)?.fold(Fold::Sum, low, high)
        })?,
        _ => mul(div(1, add(sub(high, low), 1)), each.fold(Fold::Sum, low, high))?,
    })
}

fn ends(family: Family) -> Result<(Term, Term)> {
    match family.domain {
        Domain::Range(low, high) => Ok((low, high)),
        Domain::Sort(_) => Err(Failure::does_not_apply("a mixture over a sort has no weights")),
    }
}

pub(super) fn summed(search: &mut Search, family: Family, aim: Aim) -> Result<Summed> {
    let (low, high) = ends(family)?;
    let (index, part) = open_family(search, family, |search, index, part| Ok((index, estimate(search, part, aim)?)))?;
    let general = conjuncts(part.possible).into_iter().filter(|each| !each.mentions(index));
    let possible = jointly(general.chain(weights_condition(search, family.assertion()?)?))?;
    let varies = part.limit.mentions(index);
    let spikes = if varies { Spikes::of(part.limit, index).unwrap_or_default() } else { None };
    let each = Binder::new(index, spikes.as_ref().map_or(Ok(part.limit), |spikes| spikes.at(index))?)?;
    let limit = match &spikes {
        Some(spikes) => spikes.mean(family.weights, low, high)?,
        None if varies => total(search, family.weights, each, low, high)?,
        None => part.limit,
    };
    Ok(Summed { whole: Estimate { limit, possible, loose: part.loose }, each, spikes })
}

/// A bound on the family's mean, and facts that make its limit that of the estimate.
pub(super) fn proved(search: &mut Search, family: Family, aim: Aim) -> Result<(Entailment, Vec<Fact>)> {
    let (Summed { each, spikes, .. }, mixture) = (summed(search, family, aim)?, family.assertion()?);
    if let Some(limit) = each.constant() {
        return Ok((collapse(search, mixture, |search, part| bound(search, part, aim, limit))?, Vec::new()));
    }
    let mapped = open_family(search, family, |search, index, part| {
        let parts = vec![bound(search, part, aim, each.at(index)?)?];
        Ok(EntailmentRule::Map { mixture, index: Some(index), parts })
    })?;
    let added = and_then(search.apply(mapped)?, |means| search.apply(MeanLaw::Additivity(means)))?;
    let (low, high) = ends(family)?;
    let lemma = spikes.map(|spikes| spikes.lemma(search, family.weights, low, high)).transpose()?;
    Ok((added, lemma.into_iter().collect()))
}
