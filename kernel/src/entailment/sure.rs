//! The laws of `[P]`.

use crate::build::{and, eq, implies, not};
use crate::proof::Check;
use crate::syntax::Wrapper;
use crate::{Assertion, Binder, Condition, Domain, Entails, Fact, Family, Result, Shape, Term, Weights};

/// The hypothesis `P` is the only one of the fact that may read the state.
pub(super) fn monotone(check: &mut Check, source: Term, fact: &Fact) -> Result<Entails> {
    let target = check.premise_under(&[source], fact)?;
    Entails::new(Assertion::sure(source)?, Assertion::sure(target)?)
}

pub(super) fn join(left: Term, right: Term) -> Result<Entails> {
    Entails::new(Assertion::sure(left)?.and(Assertion::sure(right)?)?, Assertion::sure(and(left, right))?)
}

/// Condition on the test. A side that is empty gets weight 0.
pub(super) fn split_test(source: Term, test: Term) -> Result<Entails> {
    let sides = [Assertion::sure(and(source, test))?, Assertion::sure(and(source, not(test)))?];
    Entails::new(Assertion::sure(source)?, Assertion::demonic(sides)?)
}

/// Condition on the value. There are countably many, so this is a discrete mixture.
pub(super) fn split_value(check: &mut Check, source: Term, value: Term, domain: Domain) -> Result<Entails> {
    // States in which the value is a fraction, or out of range, would belong to no part.
    check.require(Condition::SameSort, value.sort() == domain.sort())?;
    if let Domain::Range(..) = domain {
        check.demand(Condition::InDomain, implies(source, domain.contains(value)))?;
    }
    let part = Assertion::sure(and(source, eq(value, Term::hole(domain.sort()))))?;
    let family = Family { weights: Weights::Demonic, domain, part: Binder::around(domain.sort(), part.raw()) };
    Entails::new(Assertion::sure(source)?, family.assertion()?)
}

/// A part of positive weight has its support inside that of the whole. Only `[P]` is inherited in this way:
/// the parts of a fair coin are not fair.
pub(super) fn move_in(check: &Check, formula: Term, mixture: Assertion) -> Result<Entails> {
    check.require(Condition::Form, mixture.parts().is_some() || matches!(mixture.shape(), Shape::Indexed(_)))?;
    let sure = Assertion::sure(formula)?;
    Entails::new(sure.and(mixture)?, mixture.map_parts(|part| sure.and(part))?)
}
