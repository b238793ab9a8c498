//! Entailments from a single `[P]`.

use dolp_kernel::{Assertion, Entailment, Fact, Shape, Syntax, Term, Value, evaluate};

use super::{entail_after, mixture};
use crate::derive::{assume, contradictory, decide, identity, monotone, resolve};
use crate::search::Search;
use crate::symbolic::{Store, name_values};
use crate::{Result, message};

pub(super) fn entail(search: &mut Search, source: Assertion, target: Assertion) -> Result<Entailment> {
    let Shape::Sure(known) = source.shape() else { return identity(source) };
    match target.shape() {
        Shape::Sure(goal) => implies(search, known, goal),
        Shape::Bot => {
            let absurd = search.assuming(known, |search| search.prove(false.into()));
            contradictory(known, absurd.map_err(|failure| failure.within(message![source, " is possible"]))?, target)
        }
        // Assertions are closed under mixtures, so it is enough to look at one state, whose values have names.
        _ => match name_values(search, known, &target.variables())? {
            named if named.target() == source => mixture::entail(search, source, target),
            named => entail_after(search, named, target),
        },
    }
}

/// `[known] ==> [goal]`.
fn implies(search: &mut Search, known: Term, goal: Term) -> Result<Entailment> {
    let (store, exact) = Store::within(known);
    let outcome = if exact {
        let (value, equation) = store.value(search, goal)?;
        let holds: Result<Vec<Fact>> = match value == true.into() {
            true => Ok(Vec::new()),
            false => search.prove(value).map(|proof| vec![proof]),
        };
        holds.and_then(|facts| store.entails([facts, vec![equation]].concat(), goal))
    } else if let Ok(evident) = resolve(vec![assume(known)?], goal) {
        monotone(known, evident)
    } else {
        search.assuming(known, |search| search.prove(goal)).and_then(|fact| monotone(known, fact))
    };
    outcome.map_err(|failure| {
        failure.within(message![goal, " may fail in the outcome ", Assertion::sure(known).unwrap_or(Assertion::top())])
    })
}

/// Tells cheaply, for one outcome and many formulas, which of them hold.
pub(super) struct Probe {
    store: Store,
    exact: bool,
    concrete: Option<Vec<(dolp_kernel::Var, Value)>>,
}

/// What a formula comes to in an outcome.
pub(super) enum Reading {
    Known,
    /// It is this rigid formula, which the facts in scope leave open.
    Rigid(Term),
    /// It differs between the states of the outcome, as far as is known.
    Open,
}

impl Probe {
    pub(super) fn new(known: Term) -> Self {
        let (store, exact) = Store::within(known);
        Self { concrete: store.concrete(), store, exact }
    }

    /// The truth of the formula, if the values that the outcome fixes are enough to compute it.
    pub(super) fn computed(&self, formula: Term) -> Option<bool> {
        Some(evaluate(formula, self.concrete.as_ref()?, &mut 10_000).ok()? == Value::Bool(true))
    }

    pub(super) fn read(&self, search: &mut Search, formula: Term) -> Result<Reading> {
        if self.computed(formula).is_some() {
            return Ok(Reading::Known);
        }
        let (value, _) = self.store.value(search, formula)?;
        let decided = match self.exact {
            true => decide(search, value)?,
            false => search.assuming(self.store.formula(), |search| decide(search, formula))?,
        };
        Ok(match decided {
            Some(_) => Reading::Known,
            None if value.is_rigid() => Reading::Rigid(value),
            None => Reading::Open,
        })
    }
}
