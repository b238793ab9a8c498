//! The distributions on finitely many points that satisfy an assertion. They form a polytope.
//!
//! A region is taken together with all multiples of its distributions. So it always holds the zero measure, which
//! is why a part of weight 0 needs no witness.

use std::collections::BTreeMap;

use dolp_kernel::Rational;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::program::LinearProgram;
use crate::semantics::{Budget, Result, linear};

/// The mass on each point that has any.
pub(super) type Measure = BTreeMap<usize, Rational>;

/// Points are numbered, and sets of them are sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Region {
    /// No other point can have mass.
    pub(super) support: Vec<usize>,
    pub(super) form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// Any measure on the support.
    Free,
    /// With these factors for the points of the support, the mean is at most 0.
    Halfspace(Vec<Rational>),
    Meet(Vec<Region>),
    /// The weights are positive, and sum to 1.
    Mixture(Vec<(Rational, Region)>),
    /// A mixture with any weights.
    Hull(Vec<Region>),
}

/// Unknowns of a linear program, each with the point that it puts mass on.
type Flow = Vec<(usize, usize)>;

fn union<'a>(parts: impl Iterator<Item = &'a Region>) -> Vec<usize> {
    let mut points: Vec<_> = parts.flat_map(|part| part.support.iter().copied()).collect();
    points.sort_unstable();
    points.dedup();
    points
}

pub(super) fn add_mass(measure: &mut Measure, point: usize, mass: &Rational) {
    if !mass.is_zero() {
        let total = measure.entry(point).or_insert(Rational::ZERO);
        *total = &*total + mass;
    }
}

pub(super) fn mean(measure: &Measure, values: &[Rational], budget: &mut Budget) -> Result<Rational> {
    let mut total = Rational::ZERO;
    measure.iter().try_for_each(|(&point, mass)| linear::add_product(&mut total, mass, &values[point], budget))?;
    Ok(total)
}

impl Region {
    pub(super) const EMPTY: Self = Self::free(Vec::new());

    pub(super) const fn free(support: Vec<usize>) -> Self {
        Self { support, form: Form::Free }
    }

    /// The support of `self` must include that of `inner`.
    pub(super) fn meet(self, inner: Self) -> Self {
        match (&self.form, &inner.form) {
            (Form::Free, _) => inner,
            _ if inner.support.is_empty() => Self::EMPTY,
            _ => Self { support: inner.support.clone(), form: Form::Meet(vec![self, inner]) },
        }
    }

    pub(super) fn mixture(mut parts: Vec<(Rational, Self)>) -> Self {
        if parts.iter().any(|(_, part)| part.support.is_empty()) {
            return Self::EMPTY;
        }
        match parts.len() {
            1 => parts.swap_remove(0).1,
            _ => Self { support: union(parts.iter().map(|(_, part)| part)), form: Form::Mixture(parts) },
        }
    }

    pub(super) fn hull(parts: Vec<Self>) -> Self {
        let (free, others): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.form == Form::Free);
        let mut parts: IndexSet<_, FxBuildHasher> =
            [Self::free(union(free.iter()))].into_iter().chain(others).collect();
        parts.retain(|part| !part.support.is_empty());
        match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Self::EMPTY),
            _ => Self { support: union(parts.iter()), form: Form::Hull(parts.into_iter().collect()) },
        }
    }

    pub(super) fn position(&self, point: usize) -> Option<usize> {
        self.support.binary_search(&point).ok()
    }

    fn parts(&self) -> Vec<&Self> {
        match &self.form {
            Form::Free | Form::Halfspace(_) => Vec::new(),
            Form::Meet(parts) | Form::Hull(parts) => parts.iter().collect(),
            Form::Mixture(parts) => parts.iter().map(|(_, part)| part).collect(),
        }
    }

    /// Merges the points that the region cannot tell apart. Returns the class of each point, and the region over
    /// classes. They are numbered by their first points.
    pub(super) fn over_classes(&self, points: usize) -> (Vec<usize>, Self) {
        let (mut classes, mut unused) = (vec![0; points], 1);
        self.split(&mut classes, &mut unused);
        let mut seen = IndexSet::<_, FxBuildHasher>::default();
        classes.iter_mut().for_each(|class| *class = seen.insert_full(*class).0);
        let region = self.renamed(&classes);
        (classes, region)
    }

    fn split(&self, classes: &mut [usize], unused: &mut usize) {
        let mut renamed = FxHashMap::default();
        for (position, &point) in self.support.iter().enumerate() {
            let factor = if let Form::Halfspace(factors) = &self.form { Some(&factors[position]) } else { None };
            let next = *unused + renamed.len();
            classes[point] = *renamed.entry((classes[point], factor)).or_insert(next);
        }
        *unused += renamed.len();
        self.parts().into_iter().for_each(|part| part.split(classes, unused));
    }

    fn renamed(&self, classes: &[usize]) -> Self {
        let positions: BTreeMap<_, _> =
            self.support.iter().enumerate().map(|(at, &point)| (classes[point], at)).collect();
        let each = |parts: &[Self]| parts.iter().map(|part| part.renamed(classes)).collect();
        let form = match &self.form {
            Form::Free => Form::Free,
            Form::Halfspace(factors) => Form::Halfspace(positions.values().map(|&at| factors[at].clone()).collect()),
            Form::Meet(parts) => Form::Meet(each(parts)),
            Form::Hull(parts) => Form::Hull(each(parts)),
            Form::Mixture(parts) => {
                Form::Mixture(parts.iter().map(|(weight, part)| (weight.clone(), part.renamed(classes))).collect())
            }
        };
        Self { support: positions.into_keys().collect(), form }
    }

    pub(super) fn contains(&self, measure: &Measure, budget: &mut Budget) -> Result<bool> {
        budget.tick(4 + 2 * measure.len())?;
        let Some(positions) = measure.keys().map(|&point| self.position(point)).collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        let shares: Vec<Measure> = match &self.form {
            Form::Free => return Ok(true),
            Form::Halfspace(factors) => {
                let by_position = positions.into_iter().zip(measure.values().cloned()).collect();
                return Ok(mean(&by_position, factors, budget)?.sign().is_le());
            }
            Form::Meet(parts) => vec![measure.clone(); parts.len()],
            Form::Mixture(_) | Form::Hull(_) => {
                let share =
                    |part: &Self| part.support.iter().filter_map(|at| Some((*at, measure.get(at)?.clone()))).collect();
                let shares: Vec<Measure> = self.parts().into_iter().map(share).collect();
                if shares.iter().map(Measure::len).sum::<usize>() > measure.len() {
                    return self.can_be_shared_out(measure, budget);
                }
                shares
            }
        };
        if let Form::Mixture(parts) = &self.form {
            let total = linear::sum(measure.values().cloned(), budget)?;
            for ((weight, _), share) in parts.iter().zip(&shares) {
                if linear::sum(share.values().cloned(), budget)? != weight * &total {
                    return Ok(false);
                }
            }
        }
        for (part, share) in self.parts().into_iter().zip(&shares) {
            if !part.contains(share, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The general case, in which some point could go to several parts.
    fn can_be_shared_out(&self, measure: &Measure, budget: &mut Budget) -> Result<bool> {
        let mut program = LinearProgram::default();
        let flow = self.encode(&|point| measure.contains_key(&point), &mut program, budget)?;
        let mut sums = by_point(&[(&flow, Rational::ONE)]);
        for (point, mass) in measure {
            program.equal(sums.remove(point).unwrap_or_default(), mass.clone());
        }
        Ok(program.solve(budget)?.is_some())
    }

    /// A distribution of the region with the greatest mean of `gains`, unless there is none at all.
    pub(super) fn best(&self, gains: &[Rational], budget: &mut Budget) -> Result<Option<Measure>> {
        budget.tick(4 + self.support.len())?;
        match &self.form {
            Form::Free => {
                let best = self.support.iter().rev().max_by_key(|&&point| &gains[point]);
                Ok(best.map(|&point| Measure::from([(point, Rational::ONE)])))
            }
            Form::Mixture(parts) => {
                let mut whole = Measure::new();
                for (weight, part) in parts {
                    let Some(best) = part.best(gains, budget)? else { return Ok(None) };
                    best.iter().for_each(|(&point, mass)| add_mass(&mut whole, point, &(weight * mass)));
                }
                Ok(Some(whole))
            }
            Form::Hull(parts) => {
                let mut found = Vec::new();
                for part in parts.iter().rev() {
                    if let Some(best) = part.best(gains, budget)? {
                        found.push((mean(&best, gains, budget)?, best));
                    }
                }
                Ok(found.into_iter().max_by(|a, b| a.0.cmp(&b.0)).map(|(_, best)| best))
            }
            Form::Halfspace(_) | Form::Meet(_) => self.best_by_linear_program(gains, budget),
        }
    }

    fn best_by_linear_program(&self, gains: &[Rational], budget: &mut Budget) -> Result<Option<Measure>> {
        budget.tick(8 * gains.len())?;
        let (classes, region) = self.over_classes(gains.len());
        let mut champions = FxHashMap::default();
        for &point in &self.support {
            let champion = champions.entry(classes[point]).or_insert(point);
            if gains[point] > gains[*champion] {
                *champion = point;
            }
        }
        let mut program = LinearProgram::default();
        let flow = region.encode(&|_| true, &mut program, budget)?;
        program.equal(scaled(&flow, &Rational::ONE).collect(), Rational::ONE);
        let mut objective = vec![Rational::ZERO; program.unknown() + 1];
        flow.iter().for_each(|(unknown, class)| objective[*unknown] = gains[champions[class]].clone());
        Ok(program.maximise(&objective, budget)?.map(|values| {
            let mut best = Measure::new();
            flow.iter().for_each(|(unknown, class)| add_mass(&mut best, champions[class], &values[*unknown]));
            best
        }))
    }

    /// Adds unknowns and constraints such that the flow ranges over the region's measures on the allowed points.
    fn encode(
        &self,
        allowed: &dyn Fn(usize) -> bool,
        program: &mut LinearProgram,
        budget: &mut Budget,
    ) -> Result<Flow> {
        budget.tick(8 + 8 * self.support.len())?;
        let allowed_here = |point| self.position(point).is_some() && allowed(point);
        let allowed: &dyn Fn(usize) -> bool = if matches!(self.form, Form::Meet(_)) { &allowed_here } else { allowed };
        let flows = self.parts().into_iter().map(|part| part.encode(allowed, program, budget));
        let mut flows = flows.collect::<Result<Vec<_>>>()?;
        match &self.form {
            Form::Free | Form::Halfspace(_) => {
                let points = self.support.iter().enumerate().filter(|&(_, &point)| allowed(point));
                let (positions, flow): (Vec<_>, Flow) =
                    points.map(|(at, &point)| (at, (program.unknown(), point))).unzip();
                if let Form::Halfspace(factors) = &self.form {
                    let terms = flow.iter().zip(positions).map(|(&(unknown, _), at)| (unknown, factors[at].clone()));
                    program.at_most(terms.collect(), Rational::ZERO);
                }
                return Ok(flow);
            }
            Form::Meet(_) => {
                for other in &flows[1..] {
                    let differences = by_point(&[(&flows[0], Rational::ONE), (other, (-1).into())]);
                    differences.into_values().for_each(|difference| program.equal(difference, Rational::ZERO));
                }
                flows.truncate(1);
            }
            Form::Mixture(parts) => {
                let total = program.unknown();
                for ((weight, _), flow) in parts.iter().zip(&flows) {
                    program.equal(scaled(flow, &Rational::ONE).chain([(total, -weight)]).collect(), Rational::ZERO);
                }
            }
            Form::Hull(_) => {}
        }
        Ok(flows.concat())
    }
}

fn scaled<'a>(flow: &'a Flow, factor: &'a Rational) -> impl Iterator<Item = (usize, Rational)> + 'a {
    flow.iter().map(|&(unknown, _)| (unknown, factor.clone()))
}

/// For each point, the sum of what these multiples of flows put on it.
fn by_point(flows: &[(&Flow, Rational)]) -> BTreeMap<usize, Vec<(usize, Rational)>> {
    let mut sums = BTreeMap::<_, Vec<_>>::new();
    for (flow, factor) in flows {
        flow.iter().for_each(|&(unknown, point)| sums.entry(point).or_default().push((unknown, factor.clone())));
    }
    sums
}
