//! Outcome assertions: statements about one distribution over states and divergence.

use super::build::{self, Operand};
use super::sorting::Class;
use super::{Binder, Bound, Op, Sort, Term};
use crate::{Error, Result};

/// Every assertion is closed under countable mixtures, and stays true when mass moves from divergence to
/// states. Nondet and the loop rules rest on both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Assertion(pub(super) Term);

/// The outermost form of an assertion. A part of weight 0 need not be satisfiable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Top,
    Bot,
    /// `[P]`: the run ends in a state where `P` holds, with probability 1.
    Sure(Term),
    And(Assertion, Assertion),
    /// `A +[p] B`.
    Biased(Term, Assertion, Assertion),
    /// Unsatisfiable unless the weights are not negative and sum to 1.
    Weighted(Vec<(Term, Assertion)>),
    /// A mixture with any weights.
    Demonic(Vec<Assertion>),
    Indexed(Family),
    /// The quantity, and the limit on its mean.
    Mean(Bound, Term, Term),
}

/// A mixture with one part for each value of an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Family {
    pub weights: Weights,
    /// Only a demonic family may run over a whole sort.
    pub domain: Domain,
    pub part: Binder<Assertion>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weights {
    Uniform,
    Given(Binder<Term>),
    Demonic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    /// The integers from the first to the second, both included.
    Range(Term, Term),
    Sort(Sort),
}

impl Domain {
    pub fn sort(self) -> Sort {
        match self {
            Self::Range(..) => Sort::INT,
            Self::Sort(sort) => sort,
        }
    }

    /// The formula for "this value of the domain's sort lies in it". Indexed rules discharge it.
    pub fn contains(self, value: impl Operand) -> Result<Term> {
        match self {
            Self::Range(low, high) => build::between(low, value, high),
            Self::Sort(_) => Ok(true.into()),
        }
    }

    pub fn non_empty(self) -> Result<Term> {
        match self {
            Self::Range(low, high) => build::le(low, high),
            Self::Sort(_) => Ok(true.into()),
        }
    }
}

impl Family {
    pub fn assertion(self) -> Result<Assertion> {
        let part = self.part.body;
        match (self.weights, self.domain) {
            (Weights::Uniform, Domain::Range(low, high)) => Assertion::make(Op::UniformOver, [low, high, part]),
            (Weights::Given(weight), Domain::Range(low, high)) => {
                Assertion::make(Op::WeightedOver, [low, high, weight.body, part])
            }
            (Weights::Demonic, Domain::Range(low, high)) => Assertion::make(Op::DemonicOver, [low, high, part]),
            (Weights::Demonic, Domain::Sort(sort)) => Assertion::make(Op::DemonicOverSort(sort), [part]),
            (_, Domain::Sort(_)) => Err(Error::IllSorted),
        }
    }

    /// The weight of each part, unless the adversary sets it.
    pub fn weight(self) -> Result<Binder<Term>> {
        match (self.weights, self.domain) {
            (Weights::Given(weight), _) => Ok(weight),
            (Weights::Uniform, Domain::Range(low, high)) => {
                Ok(Binder::around(Sort::INT, build::div(1, build::add(build::sub(high, low), 1))?))
            }
            _ => Err(Error::IllSorted),
        }
    }
}

impl Assertion {
    fn make(op: Op, children: impl Into<Box<[Term]>>) -> Result<Self> {
        Term::make(op, children).map(Self)
    }

    pub fn top() -> Self {
        Self(Term::leaf(Op::Top, Class::Assertion))
    }

    pub fn bot() -> Self {
        Self(Term::leaf(Op::Bot, Class::Assertion))
    }

    pub fn sure(formula: impl Operand) -> Result<Self> {
        Self::make(Op::Sure, [formula.term()?])
    }

    pub fn and(self, other: Self) -> Result<Self> {
        Self::make(Op::Both, [self.0, other.0])
    }

    /// `self +[weight] other`.
    pub fn biased(self, weight: impl Operand, other: Self) -> Result<Self> {
        Self::make(Op::Biased, [weight.term()?, self.0, other.0])
    }

    pub fn weighted(parts: impl IntoIterator<Item = (Term, Self)>) -> Result<Self> {
        Self::make(Op::Weighted, parts.into_iter().flat_map(|(weight, part)| [weight, part.0]).collect::<Vec<_>>())
    }

    pub fn demonic(parts: impl IntoIterator<Item = Self>) -> Result<Self> {
        Self::make(Op::Demonic, parts.into_iter().map(|part| part.0).collect::<Vec<_>>())
    }

    pub fn mean(bound: Bound, quantity: impl Operand, limit: impl Operand) -> Result<Self> {
        Self::make(Op::Mean(bound), [quantity.term()?, limit.term()?])
    }

    pub fn shape(self) -> Shape {
        let family = |weights, domain, which| Shape::Indexed(Family { weights, domain, part: self.0.body(which) });
        match (self.0.op(), self.0.args()) {
            (Op::Top, _) => Shape::Top,
            (Op::Sure, &[formula]) => Shape::Sure(formula),
            (Op::Both, &[left, right]) => Shape::And(Self(left), Self(right)),
            (Op::Biased, &[weight, left, right]) => Shape::Biased(weight, Self(left), Self(right)),
            (Op::Weighted, args) => Shape::Weighted(args.chunks(2).map(|pair| (pair[0], Self(pair[1]))).collect()),
            (Op::Demonic, parts) => Shape::Demonic(parts.iter().copied().map(Self).collect()),
            (Op::UniformOver, &[low, high]) => family(Weights::Uniform, Domain::Range(low, high), 0),
            (Op::WeightedOver, &[low, high]) => family(Weights::Given(self.0.body(0)), Domain::Range(low, high), 1),
            (Op::DemonicOver, &[low, high]) => family(Weights::Demonic, Domain::Range(low, high), 0),
            (Op::DemonicOverSort(sort), _) => family(Weights::Demonic, Domain::Sort(*sort), 0),
            (Op::Mean(bound), &[quantity, limit]) => Shape::Mean(*bound, quantity, limit),
            _ => Shape::Bot,
        }
    }

    /// The parts of a finite mixture that has weights, each with its weight.
    pub fn weighted_parts(self) -> Option<Vec<(Term, Self)>> {
        match self.shape() {
            Shape::Biased(weight, left, right) => Some(vec![(weight, left), (build::complement(weight).ok()?, right)]),
            Shape::Weighted(parts) => Some(parts),
            _ => None,
        }
    }

    /// The parts of a finite mixture.
    pub fn parts(self) -> Option<Vec<Self>> {
        let parts = self.0.args().iter().filter(|child| child.class() == Class::Assertion);
        matches!(self.0.op(), Op::Biased | Op::Weighted | Op::Demonic).then(|| parts.copied().map(Self).collect())
    }

    /// The same assertion with `change` applied to each assertion directly inside it. The part of an indexed
    /// mixture is passed with its variable loose.
    pub(crate) fn map_parts(self, mut change: impl FnMut(Self) -> Result<Self>) -> Result<Self> {
        let mut children = self.0.children().to_vec();
        for child in children.iter_mut().filter(|child| child.class() == Class::Assertion) {
            *child = change(Self(*child))?.0;
        }
        Self::make(self.0.op().clone(), children)
    }

    /// The same finite mixture with other parts.
    pub fn with_parts(self, parts: &[Self]) -> Result<Self> {
        if self.parts().map(|own| own.len()) != Some(parts.len()) {
            return Err(Error::IllSorted);
        }
        let mut parts = parts.iter().copied();
        self.map_parts(|_| parts.next().ok_or(Error::IllSorted))
    }
}
