//! Entailments about means.

use crate::build::{and, complement, eq, ge, implies, ind, le, max, mul, neg, sum_of, times};
use crate::entailment::valid_weights;
use crate::proof::Check;
use crate::syntax::Wrapper;
use crate::{
    Assertion, Binder, Bound, Condition, Domain, Entailment, EntailmentRule, Entails, Fold, Op, Result, RuleName,
    Shape, Sort, Step, Term, Var, Weights,
};

#[derive(Clone)]
#[non_exhaustive]
pub enum MeanLaw {
    /// `E[f] <= r ==> [f >= 0]`, and the same for `E[f] >= r`.
    Sign(Assertion),
    /// Bounds a mean by a combination of known ones.
    Compare(Comparison),
    /// A mixture with weights `w_i` of parts `E[f] <= r_i` entails `E[f] <= Σ w_i * r_i`, for each kind of bound.
    Additivity(Assertion),
    /// From `A ==> Gain[ind(Q_i)] >= p_i` for disjoint `Q_i` and `p_i >= 0`, follows
    /// `A ==> weighted(p_i: [Q_i], 1 - Σ p_i: top)`.
    Disjoint(Vec<Entailment>),
    /// From `A ==> Gain[ind(Q(k))] >= w(k)` for a fresh `k` in the range and disjoint `Q(k)`, follows
    /// `A ==> weighted(w(k): [Q(k)] for k in lo..hi)`. The target may also be `uniform`.
    IndexedDisjoint { target: Assertion, index: Var, each: Entailment },
}

impl From<MeanLaw> for Step<Entails> {
    fn from(law: MeanLaw) -> Self {
        Self::Rule(EntailmentRule::Mean(Box::new(law)))
    }
}

impl MeanLaw {
    pub(crate) fn name(&self) -> RuleName {
        match self {
            Self::Sign(_) => RuleName::Sign,
            Self::Compare(_) => RuleName::Compare,
            Self::Additivity(_) => RuleName::Additivity,
            Self::Disjoint(_) => RuleName::Disjoint,
            Self::IndexedDisjoint { .. } => RuleName::IndexedDisjoint,
        }
    }

    pub(crate) fn conclude(&self, check: &mut Check) -> Result<Entails> {
        match self {
            Self::Sign(mean) => match mean.shape() {
                Shape::Mean(Bound::AtMost | Bound::AtLeast, quantity, _) => {
                    Entails::new(*mean, Assertion::sure(ge(quantity, 0))?)
                }
                _ => Err(check.refusal(Condition::Form)),
            },
            Self::Compare(comparison) => comparison.conclude(check),
            Self::Additivity(mixture) => additivity(check, *mixture),
            Self::Disjoint(events) => disjoint(check, events),
            Self::IndexedDisjoint { target, index, each } => indexed_disjoint(check, *target, *index, each),
        }
    }
}

fn mean_parts(check: &Check, mean: Assertion) -> Result<(Bound, Term, Term)> {
    match mean.shape() {
        Shape::Mean(bound, quantity, limit) => Ok((bound, quantity, limit)),
        _ => Err(check.refusal(Condition::Form)),
    }
}

/// ```text
///   A ==> [P]    A ==> E[f_i] <= r_i    A ==> E[g_j] >= s_j    a_i, b_j >= 0
///   P ==> 0 <= h <= c + Σ a_i f_i - Σ b_j g_j    c + Σ a_i r_i - Σ b_j s_j <= r
///   --------------------------------------------------------------------------
///                               A ==> E[h] <= r
/// ```
/// For a lower bound the two sums change sides. Only the `f_i` are subtracted from an infinite mean or added
/// to a finite one, and their means are finite. `Gain[g] >= s` counts as a lower bound for `max(g, 0)`.
#[derive(Clone)]
pub struct Comparison {
    pub source: Assertion,
    /// `A ==> [P]`. A `Gain` can do without it, if it uses no upper bound and `c <= 0`.
    pub sure: Option<Entailment>,
    /// Each known mean with its multiplier.
    pub means: Vec<(Term, Entailment)>,
    pub constant: Term,
    pub target: Assertion,
}

/// The quantity whose mean an assertion bounds.
fn counted(bound: Bound, quantity: Term) -> Result<Term> {
    if bound == Bound::Gain { max(quantity, 0) } else { Ok(quantity) }
}

impl Comparison {
    fn conclude(&self, check: &mut Check) -> Result<Entails> {
        let (bound, quantity, limit) = mean_parts(check, self.target)?;
        let upper = bound == Bound::AtMost;
        check.rigid(&[self.constant])?;
        let (mut quantities, mut limits) = (vec![self.constant], vec![self.constant]);
        for (multiplier, mean) in &self.means {
            let mean = check.premise(mean)?;
            check.same(Condition::Premise, self.source, mean.source())?;
            let (known_bound, known_quantity, known_limit) = mean_parts(check, mean.target())?;
            check.rigid(&[*multiplier])?;
            check.demand(Condition::NonNegative, ge(*multiplier, 0))?;
            let signed = if (known_bound == Bound::AtMost) == upper { *multiplier } else { neg(*multiplier)? };
            quantities.push(times(signed, counted(known_bound, known_quantity)?)?);
            limits.push(times(signed, known_limit)?);
        }
        let (quantity, combined, promised) = (counted(bound, quantity)?, sum_of(quantities)?, sum_of(limits)?);
        let pointwise = if upper { le(quantity, combined)? } else { ge(quantity, combined)? };
        let known = self.known_of_every_state(check, bound)?;
        if bound != Bound::Gain {
            // Without this, `[n = -1] ==> E[n] <= 0`, and so `[n >= 0]`.
            check.demand(Condition::Sign, implies(known, ge(quantity, 0)))?;
        }
        check.demand(Condition::Pointwise, implies(known, pointwise))?;
        check.demand(Condition::MeanBound, if upper { le(promised, limit) } else { ge(promised, limit) })?;
        Entails::new(self.source, self.target)
    }

    fn known_of_every_state(&self, check: &mut Check, bound: Bound) -> Result<Term> {
        let Some(sure) = &self.sure else {
            // `top ==> E[ind(Q)] <= 1` would make every loop terminate.
            check.require(Condition::Terminates, bound == Bound::Gain)?;
            // Where the run never ends, every quantity counts as 0 and the comparison is `0 >= c`.
            check.demand(Condition::Divergence, le(self.constant, 0))?;
            return Ok(true.into());
        };
        let sure = check.premise(sure)?;
        check.same(Condition::Premise, self.source, sure.source())?;
        let Shape::Sure(formula) = sure.target().shape() else {
            return Err(check.refusal(Condition::Terminates));
        };
        Ok(formula)
    }
}

fn additivity(check: &Check, mixture: Assertion) -> Result<Entails> {
    if let Shape::Indexed(family) = mixture.shape() {
        let (Domain::Range(low, high), Weights::Uniform | Weights::Given(_)) = (family.domain, family.weights) else {
            return Err(check.refusal(Condition::Form));
        };
        let (bound, quantity, limit) = mean_parts(check, Assertion::wrap(family.part.body))?;
        // The parts must all speak of one quantity, so it may not depend on the index.
        check.require(Condition::Fresh, quantity.loose().is_empty())?;
        let total = |body| Binder::<Term>::around(Sort::INT, body).fold(Fold::Sum, low, high);
        let limit = match family.weights {
            Weights::Given(weight) => total(mul(weight.body, limit)?),
            _ => mul(family.weight()?.body, total(limit)),
        };
        return Entails::new(mixture, Assertion::mean(bound, quantity, limit)?);
    }
    let parts = mixture.weighted_parts().ok_or(check.refusal(Condition::Form))?;
    let (bound, quantity, _) = mean_parts(check, parts[0].1)?;
    let mut limits = Vec::with_capacity(parts.len());
    for (weight, part) in parts {
        let (_, _, limit) = mean_parts(check, part)?;
        check.same(Condition::Premise, Assertion::mean(bound, quantity, limit)?, part)?;
        limits.push(times(weight, limit)?);
    }
    Entails::new(mixture, Assertion::mean(bound, quantity, sum_of(limits))?)
}

/// Take from each event the mass that it is known to have. Where the masses exceed 1, `A` is unsatisfiable.
fn disjoint(check: &mut Check, events: &[Entailment]) -> Result<Entails> {
    let source = events.first().ok_or(check.refusal(Condition::Form))?.source();
    let (mut indicators, mut parts) = (Vec::new(), Vec::new());
    for event in events {
        let event = check.premise(event)?;
        check.same(Condition::Premise, source, event.source())?;
        let (bound, indicator, mass) = mean_parts(check, event.target())?;
        check.require(Condition::Form, bound == Bound::Gain && *indicator.op() == Op::Ind)?;
        // A negative lower bound is no information, but a negative weight is unsatisfiable.
        check.demand(Condition::NonNegative, ge(mass, 0))?;
        indicators.push(indicator);
        parts.push((mass, Assertion::sure(indicator.args()[0])?));
    }
    if indicators.len() > 1 {
        check.demand(Condition::Disjoint, le(sum_of(indicators), 1))?;
    }
    parts.push((complement(sum_of(parts.iter().map(|&(mass, _)| mass))?)?, Assertion::top()));
    Entails::new(source, Assertion::weighted(parts)?)
}

/// Lower bounds on disjoint events that sum to 1 are exact.
fn indexed_disjoint(check: &mut Check, target: Assertion, index: Var, each: &Entailment) -> Result<Entails> {
    let Shape::Indexed(family) = target.shape() else { return Err(check.refusal(Condition::Form)) };
    let (Shape::Sure(event), Ok(weight)) = (Assertion::wrap(family.part.body).shape(), family.weight()) else {
        return Err(check.refusal(Condition::Form));
    };
    check.fresh(index, Sort::INT, &[])?;
    check.demand(Condition::ValidWeights, valid_weights(check, target))?;
    let (in_range, this_event) = (family.domain.contains(index)?, Binder::<Term>::around(Sort::INT, event).at(index)?);
    let other = Term::hole(Sort::INT)?;
    let is_this = implies(and(family.domain.contains(other), event), eq(other, index))?;
    let alone = Binder::<Term>::around(Sort::INT, is_this).forall();
    check.demand(Condition::Disjoint, implies(and(in_range, this_event), alone))?;
    let likely = Assertion::mean(Bound::Gain, ind(this_event), weight.at(index))?;
    check.expect_under(&[in_range], Condition::Premise, Entails::new(each.source(), likely)?, each)?;
    Entails::new(each.source(), target)
}
