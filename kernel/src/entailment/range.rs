//! The laws of mixtures over a range. Each is an equivalence.

use super::valid_weights;
use crate::build::{Operand, add, and, div, eq, le, lt, sub, sum_of};
use crate::proof::Check;
use crate::{
    Assertion, Binder, Condition, Domain, Entails, Family, Fold, Limit, Rational, Result, Shape, Sort, Term, Weights,
    limits,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the mixture over the range to its pieces.
    Apart,
    Together,
}

impl Direction {
    fn entails(self, whole: Assertion, pieces: Assertion) -> Result<Entails> {
        match self {
            Self::Apart => Entails::new(whole, pieces),
            Self::Together => Entails::new(pieces, whole),
        }
    }
}

fn over_range(check: &Check, mixture: Assertion) -> Result<(Family, Term, Term)> {
    match mixture.shape() {
        Shape::Indexed(family @ Family { domain: Domain::Range(low, high), .. }) => Ok((family, low, high)),
        _ => Err(check.refusal(Condition::Form)),
    }
}

pub(super) fn peel(check: &mut Check, mixture: Assertion, last: Term, direction: Direction) -> Result<Entails> {
    let (family, low, high) = over_range(check, mixture)?;
    check.rigid(&[last])?;
    check.demand(Condition::InDomain, and(le(low, last), lt(last, high)))?;
    let (share, first_weights, second_weights) = match family.weights {
        Weights::Uniform => (div(add(sub(last, low), 1), add(sub(high, low), 1))?, Weights::Uniform, Weights::Uniform),
        Weights::Given(weight) => {
            // A piece of weight 0 says nothing of its own weights, so it cannot vouch for those of the whole.
            if direction == Direction::Together {
                check.demand(Condition::ValidWeights, valid_weights(check, mixture))?;
            }
            let share = weight.fold(Fold::Sum, low, last)?;
            let rescaled = |total| div(weight.body, total).map(|body| Weights::Given(Binder::around(Sort::INT, body)));
            (share, rescaled(share)?, rescaled(sub(1, share)?)?)
        }
        Weights::Demonic => return Err(check.refusal(Condition::Form)),
    };
    let first = Family { weights: first_weights, domain: Domain::Range(low, last), ..family };
    let second = Family { weights: second_weights, domain: Domain::Range(sum_of([last, 1.into()])?, high), ..family };
    direction.entails(mixture, first.assertion()?.biased(share, second.assertion()?)?)
}

pub(super) fn enumerate(check: &mut Check, mixture: Assertion, count: usize, direction: Direction) -> Result<Entails> {
    let (family, low, high) = over_range(check, mixture)?;
    check.require(Condition::NonEmpty, count > 0)?;
    if count > limits::WIDTH {
        return Err(Limit::Width.into());
    }
    let member = |offset: usize| sum_of([low, (offset as i64).into()]);
    check.demand(Condition::Count, eq(member(count - 1), high))?;
    let (mut weights, mut parts) = (Vec::new(), Vec::new());
    for offset in 0..count {
        parts.push(family.part.at(member(offset)?)?);
        match family.weights {
            Weights::Uniform => weights.push((&Rational::ONE / &Rational::from(count as i64)).term()?),
            Weights::Given(weight) => weights.push(weight.at(member(offset)?)?),
            Weights::Demonic => {}
        }
    }
    let finite = match family.weights {
        Weights::Demonic => Assertion::demonic(parts)?,
        _ => Assertion::weighted(weights.into_iter().zip(parts))?,
    };
    direction.entails(mixture, finite)
}
