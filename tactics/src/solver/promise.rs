//! Facts that are proved only if a refutation turns out to use them. Most of what a search states, it never needs.

use std::cell::OnceCell;
use std::rc::Rc;

use dolp_kernel::{Fact, Term};

use super::derive;
use crate::Result;
use crate::search::Search;

#[derive(Clone)]
pub(super) struct Promise {
    pub(super) formula: Term,
    source: Source,
}

type Maker = dyn Fn(&mut Search) -> Result<Fact>;

#[derive(Clone)]
enum Source {
    Ready(Fact),
    Later(Rc<(OnceCell<Fact>, Box<Maker>)>),
}

impl Promise {
    /// The formula must follow by unit propagation from what `make` proves.
    pub(super) fn new(formula: Term, make: impl Fn(&mut Search) -> Result<Fact> + 'static) -> Self {
        Self { formula, source: Source::Later(Rc::new((OnceCell::new(), Box::new(make)))) }
    }

    pub(super) fn congruence(pairs: Vec<(Term, Term)>, left: Term, right: Term) -> Result<Self> {
        let formula = derive::congruence_formula(&pairs, left, right)?;
        Ok(Self::new(formula, move |_| Ok(derive::congruence(&pairs, left, right)?)))
    }

    /// A formula that follows from this one by unit propagation.
    pub(super) fn part(&self, formula: Term) -> Self {
        Self { formula, source: self.source.clone() }
    }

    /// A fact from which the formula follows by unit propagation.
    pub(super) fn support(&self, search: &mut Search) -> Result<Fact> {
        match &self.source {
            Source::Ready(fact) => Ok(fact.clone()),
            Source::Later(later) => match later.0.get() {
                Some(fact) => Ok(fact.clone()),
                None => later.1(search).map(|fact| later.0.get_or_init(|| fact).clone()),
            },
        }
    }

    pub(super) fn keep(&self, search: &mut Search) -> Result<Fact> {
        Ok(derive::resolve([self.support(search)?], self.formula)?)
    }
}

impl From<Fact> for Promise {
    fn from(fact: Fact) -> Self {
        Self { formula: fact.conclusion(), source: Source::Ready(fact) }
    }
}
