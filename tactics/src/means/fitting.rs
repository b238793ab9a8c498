//! Brings a hinted quantity into the form that Supermartingale or Submartingale asks for.

use dolp_kernel::build::{all_of, and, ge, implies, sub};
use dolp_kernel::{Assertion, Bound, Loop, MartingaleRule, Spec, Submartingale, Supermartingale, Term, Triple, Var};

use super::estimate::estimate;
use super::extreme::Extremes;
use super::{Aim, Side, holds, state_of};
use crate::algebra::Polynomial;
use crate::derive::{conjuncts, strengthen};
use crate::entail::entail;
use crate::search::Search;
use crate::{Failure, Result, message};

/// A quantity that is never negative, for the rule that keeps this bound on its mean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Fitted {
    pub(super) aim: Aim,
    /// That of the loop. It also says that the counter never gets below its first value.
    pub(super) invariant: Term,
    /// The part of the quantity that has no bound, as it was written, and as its rise since the loop began.
    pub(super) counter: Option<(Term, Term)>,
    /// How far the quantity may exceed that rise.
    spread: Term,
    /// Facts from which the floor and the spread follow easily.
    lemmas: Term,
}

fn minus(term: Term, shift: Term) -> Result<Term> {
    Ok(if shift == 0.into() { term } else { sub(term, shift)? })
}

/// Bounds that follow from an invariant.
struct Limits {
    invariant: Term,
    lemmas: Vec<Term>,
}

impl Limits {
    fn of(&mut self, search: &mut Search, term: Term, side: Side) -> Result<Option<Term>> {
        #[derive(PartialEq, Eq, Hash)]
        struct Limiting(Term, Term, Side);
        let invariant = self.invariant;
        let (limit, lemmas) = search.remembered(Limiting(invariant, term, side), |search| {
            if side == Side::Below && holds(search, implies(invariant, ge(term, 0))?)? {
                return Ok((Some(0.into()), Vec::new()));
            }
            let unknowns = state_of(&[term, invariant]);
            let mut extremes = Extremes::new(&unknowns, invariant);
            Ok((extremes.bound(search, term, side)?, extremes.lemmas))
        })?;
        self.lemmas.extend(lemmas);
        Ok(limit)
    }

    /// A floor and the height above it. An upper bound on a mean needs no height.
    fn extent(&mut self, search: &mut Search, term: Term, bound: Bound) -> Result<Option<(Term, Term)>> {
        let Some(floor) = self.of(search, term, Side::Below)? else { return Ok(None) };
        if bound == Bound::AtMost {
            return Ok(Some((floor, 0.into())));
        }
        self.of(search, term, Side::Above)?.map(|ceiling| Ok((floor, minus(ceiling, floor)?))).transpose()
    }
}

impl Fitted {
    /// The loop is entered from `pre`.
    pub(super) fn new(search: &mut Search, pre: Assertion, invariant: Term, aim: Aim) -> Result<Self> {
        let (Aim { bound, quantity }, mut limits) = (aim, Limits { invariant, lemmas: Vec::new() });
        if let Some((floor, spread)) = limits.extent(search, quantity, bound)? {
            let (aim, lemmas) = (Aim { bound, quantity: minus(quantity, floor)? }, all_of(limits.lemmas)?);
            return Ok(Self { aim, invariant, counter: None, spread, lemmas });
        }
        let (whole, mut counter) = (Polynomial::of(quantity)?, Polynomial::default());
        for (factors, coefficient) in whole.monomials() {
            let monomial = Polynomial::monomial(factors.clone(), coefficient.clone());
            let side = if bound == Bound::AtMost { Side::Below } else { Side::Above };
            if limits.of(search, monomial.term()?, side)?.is_none() {
                counter = counter.plus(&monomial);
            }
        }
        let (rest, counter) = (whole.minus(&counter).term()?, counter.term()?);
        let unbounded = || Failure::unproved(message!["the invariant does not bound ", rest]);
        let (floor, spread) = limits.extent(search, rest, bound)?.ok_or_else(unbounded)?;
        let first = estimate(search, pre, Aim { bound: Bound::AtLeast, quantity: counter })?.limit;
        let surely = Assertion::sure(ge(counter, first))?;
        let first = if search.attempt(|search| entail(search, pre, surely))?.is_ok() { first } else { 0.into() };
        Ok(Self {
            aim: Aim { bound, quantity: minus(minus(quantity, first)?, floor)? },
            invariant: and(invariant, ge(counter, first))?,
            counter: Some((counter, minus(counter, first)?)),
            spread,
            lemmas: all_of(limits.lemmas)?,
        })
    }

    /// The rule, with fresh names for the quantity and the counter.
    pub(super) fn rule(&self, search: &mut Search, of: Loop) -> Rule {
        let (of, quantity, limit) = (Loop { invariant: self.invariant, ..of }, self.aim.quantity, 0.into());
        let value = search.fresh("k", quantity.sort());
        if self.aim.bound == Bound::AtMost {
            return Rule::Super(Supermartingale { of, quantity, value, limit });
        }
        let counter = self.counter.map_or(0.into(), |(_, rise)| rise);
        let count = search.fresh("j", counter.sort());
        Rule::Sub(Submartingale { of, quantity, value, counter, count, spread: self.spread, limit })
    }

    /// `ends` may start from a weaker invariant than the rule's.
    pub(super) fn conclude(
        &self,
        search: &mut Search,
        rule: Rule,
        limit: Term,
        ends: Triple,
        round: Triple,
    ) -> Result<Triple> {
        let ends = strengthen(entail(search, Assertion::sure(self.invariant)?, ends.pre())?, ends)?;
        let lemmas = conjuncts(self.lemmas).into_iter().map(|lemma| search.prove(lemma)).collect::<Result<Vec<_>>>()?;
        let rule = match rule {
            Rule::Super(rule) => {
                MartingaleRule::Supermartingale { rule: Supermartingale { limit, ..rule }, ends, round }
            }
            Rule::Sub(rule) => MartingaleRule::Submartingale { rule: Submartingale { limit, ..rule }, ends, round },
        };
        search.knowing(&lemmas, |search| search.apply(rule))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Rule {
    Super(Supermartingale),
    Sub(Submartingale),
}

impl Rule {
    pub(super) fn round(&self) -> Result<Spec> {
        Ok(match self {
            Self::Super(rule) => rule.round()?,
            Self::Sub(rule) => rule.round()?,
        })
    }

    /// The name of the quantity's value, and that of the counter's.
    pub(super) fn names(&self) -> (Var, Option<Var>) {
        match self {
            Self::Super(rule) => (rule.value, None),
            Self::Sub(rule) => (rule.value, Some(rule.count)),
        }
    }
}
