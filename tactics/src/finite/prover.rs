//! Sure outcomes and means of one program from one precondition.

use dolp_kernel::build::{add, all_of, and, any_of, ge, implies, ind, ite};
use dolp_kernel::{Assertion, Bound, Command, Entailment, Fact, MeanLaw, Rational, Syntax, Term, Triple, Var};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::calculus::{Pass, Quantity};
use super::formula::{as_terms, describe, equal, holds_at, is_computable, number_at, obvious_or_proved, quickly};
use super::function::{UNDEFINED, define, unfold};
use super::glue::Glue;
use super::model::{Model, as_start, exactly, explore, stopped};
use super::reading::{Reading, rates};
use super::start::{Cover, Source, Start, limit_of, relax, suffices};
use super::unset;
use crate::derive::{and_then, conjuncts, identity, resolve, strengthen, weaken};
use crate::search::Search;
use crate::semantics::{Machine, NodeId, Stop};
use crate::{Failure, Result, means, message};

pub(super) struct Prover {
    pub(super) pre: Assertion,
    pub(super) command: Command,
    pub(super) model: Model,
    start: Start,
    sources: Vec<Source>,
    pub(super) reading: Reading,
    /// The frame as a call, or `true`.
    frame: Term,
}

/// An event, and a formula about the finite state that gives it wherever the frame holds.
pub(super) struct Event {
    pub(super) formula: Term,
    pub(super) finite: Term,
    /// `frame ==> finite ==> formula`. A conjunction here might be the formula itself, and be hidden with it.
    follows: Fact,
}

impl Prover {
    pub(super) fn new(
        search: &mut Search,
        pre: Assertion,
        command: Command,
        start: Start,
        mut reading: Reading,
        most_nodes: usize,
    ) -> Result<Self> {
        let formulas = start.formulas();
        loop {
            let compile = |budget: &mut _| Machine::compile(command, &reading.observed, &reading.counters, budget);
            let machine = exactly(search, compile)?.map_err(stopped)?;
            let covers = formulas.iter().map(|&formula| Cover::new(search, formula, machine.inputs()));
            let mut sources = covers
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .map(|cover| Source::new(search, cover))
                .collect::<Result<Vec<_>>>()?;
            let is_unset = |var: &Var| {
                !machine.counters().contains(var) && !sources.iter().all(|source| source.cover.confines(*var))
            };
            let (unset, mut masks) = (Vec::from_iter(machine.inputs().iter().copied().filter(is_unset)), Vec::new());
            if !unset.is_empty() {
                let starts = sources.iter().flat_map(|source| source.states.clone());
                masks = unset::masks(search, command, machine.outputs(), &unset, starts, most_nodes)?;
                let widened = sources
                    .into_iter()
                    .map(|source| source.cover.with_masks(search, &masks).and_then(|cover| Source::new(search, cover)));
                sources = widened.collect::<Result<_>>()?;
            }
            let starts: Vec<_> =
                sources.iter().flat_map(|source| &source.states).map(|state| as_start(&machine, state)).collect();
            let model = match explore(search, &machine, &starts, most_nodes)? {
                Err(Stop::FallingCounter(counter)) => {
                    reading.observed.push(counter);
                    continue;
                }
                game => Model::new(search, command, machine, game.map_err(stopped)?, masks)?,
            };
            let frame = if reading.frame.is_empty() { true.into() } else { define("frame", reading.frame()?)? };
            return Ok(Self { pre, command, model, start, sources, reading, frame });
        }
    }

    /// Whether no distribution satisfies the precondition, for want of a state.
    pub(super) fn is_vacuous(&self) -> bool {
        self.sources.iter().all(|source| source.states.is_empty()) && !self.start.allows_divergence()
    }

    /// The triple from the precondition to the best bound on the mean of the quantity.
    fn bound(
        &self,
        search: &mut Search,
        (bound, quantity): (Bound, &Quantity),
        values: &[Rational],
        claimed: Option<Term>,
    ) -> Result<Triple> {
        let pass = Pass { bound, model: &self.model, region: &self.model.everything(), values };
        let derived = pass.whole(search, self.command, quantity)?;
        let before = self.at_start(search, (bound, &derived.pre), claimed)?;
        let triple = derived.at(limit_of(before.target()))?;
        strengthen(before, triple)
    }

    fn at_start(&self, search: &mut Search, aim: (Bound, &Quantity), claimed: Option<Term>) -> Result<Entailment> {
        let plain = search.attempt(|search| self.start.mean(search, &mut self.sources.iter(), aim, claimed))?;
        if !means::has_means(search, self.pre)? {
            return plain;
        }
        match (plain, search.attempt(|search| self.start.weighed(search, &self.sources, aim))?) {
            (plain, Err(_)) => plain,
            (Ok(plain), Ok(weighed)) => {
                let enough = suffices(aim.0, limit_of(plain.target()), limit_of(weighed.target()))?;
                Ok(if quickly(search, enough)?.is_some() { plain } else { weighed })
            }
            (Err(_), weighed) => weighed,
        }
    }

    pub(super) fn event(&self, search: &mut Search, formula: Term) -> Result<Event> {
        let frame = self.reading.frame()?;
        let mut finite = Vec::new();
        for conjunct in conjuncts(formula).into_iter().filter(|conjunct| !self.reading.frame.contains(conjunct)) {
            let is_finite = is_computable(conjunct, self.model.observed());
            finite.push(if is_finite { conjunct } else { self.where_provable(search, conjunct)? });
        }
        let finite = all_of(finite)?;
        let claim = implies(and(frame, finite), formula)?;
        let mut premises = vec![obvious_or_proved(search, claim)?];
        if self.frame != frame {
            premises.push(unfold(self.frame)?.0);
        }
        Ok(Event { formula, finite, follows: resolve(premises, implies(self.frame, implies(finite, formula))?)? })
    }

    /// The ends at which the solver can show a formula that cannot be evaluated.
    fn where_provable(&self, search: &mut Search, formula: Term) -> Result<Term> {
        let game = &self.model.game;
        let read = |&end: &NodeId| game.state(end).into_iter().filter(|(var, _)| formula.mentions(*var)).collect();
        let mut good = Vec::new();
        for state in game.ends().iter().map(read).collect::<IndexSet<Vec<_>>>() {
            let goal = implies(self.reading.frame()?, formula.substitute(&as_terms(&state)?))?;
            // With no variable left, a quantifier is all that stands in the way, and that may take a witness.
            let is_closed = formula.variables().len() == state.len();
            if quickly(search, goal)?.is_some() || (is_closed && search.attempt(|search| search.prove(goal))?.is_ok()) {
                good.push(describe(&state)?);
            }
        }
        Ok(any_of(good)?)
    }

    /// The quantity that is defined where the frame holds, and facts that take it back to the event.
    fn framed(&self, event: &Event, rest: Term) -> Result<(Quantity, Glue)> {
        let glue = Glue::default().with(unfold(rest)?.0).with(event.follows.clone());
        Ok((Quantity { frame: self.frame, ..Quantity::plain(rest) }, glue.hiding(&[event.finite, event.formula])))
    }

    /// `{ pre } command { [formula] }`.
    pub(super) fn surely(&self, search: &mut Search, formula: Term) -> Result<Triple> {
        let (event, game) = (self.event(search, formula)?, &self.model.game);
        self.model.always_ends()?;
        for &end in game.ends() {
            if !holds_at(search, event.finite, &game.state(end))? {
                let place = describe(&game.state(end))?;
                return Err(Failure::unproved(message![
                    "a run can end with ",
                    place,
                    ", which does not give ",
                    formula
                ]));
            }
        }
        let (quantity, glue) = self.framed(&event, define("holds", ite(event.finite, 0, UNDEFINED))?)?;
        let triple =
            self.bound(search, (Bound::AtMost, &quantity), &vec![Rational::ZERO; game.len()], Some(0.into()))?;
        weaken(triple, |mean| {
            and_then(Entailment::by(MeanLaw::Sign(mean))?, |_| glue.weaken(search, ge(quantity.term()?, 0)?, formula))
        })
    }

    /// `{ pre } command { Gain[ind(label and event)] >= p }` for the greatest `p`. The conjunction holds at just
    /// the ends that `counts` tells.
    pub(super) fn likely(
        &self,
        search: &mut Search,
        label: Term,
        event: &Event,
        counts: impl Fn(NodeId) -> bool,
    ) -> Result<Triple> {
        let values = self.model.gain(search, |end| i64::from(counts(end)).into())?;
        let (quantity, glue) = self.framed(event, define("counts", ind(and(label, event.finite)))?)?;
        let triple = self.bound(search, (Bound::Gain, &quantity), &values, Some(1.into()))?;
        let target = Assertion::mean(Bound::Gain, ind(and(label, event.formula)), limit_of(triple.post()))?;
        weaken(triple, |mean| glue.hiding(&[label, limit_of(mean)]).convert(search, mean, target))
    }

    /// `{ pre } command { E[quantity] <= limit }`, and the same for the other bounds.
    pub(super) fn mean(&self, search: &mut Search, bound: Bound, quantity: Term, limit: Term) -> Result<Triple> {
        weaken(self.best_mean(search, bound, quantity, Some(limit))?, |mean| {
            let which = if bound == Bound::AtMost { "the greatest mean of " } else { "the least mean of " };
            let short = message![which, quantity, " is ", limit_of(mean), ", and the claim's bound is ", limit];
            search.attempt(|search| relax(search, identity(mean)?, limit))?.map_err(|_| Failure::unproved(short))
        })
    }

    /// The same with the best limit. `claimed` is the one to try where a counter's start has no known value.
    pub(super) fn best_mean(
        &self,
        search: &mut Search,
        bound: Bound,
        quantity: Term,
        claimed: Option<Term>,
    ) -> Result<Triple> {
        let (game, counters) = (&self.model.game, self.model.counters());
        let mut rates = rates(search, quantity)?;
        rates.retain(|(var, _)| counters.contains(var));
        let rest = quantity.substitute(&counters.iter().map(|&counter| (counter, 0.into())).collect::<Vec<_>>())?;
        if !is_computable(rest, self.model.observed()) {
            return Err(Failure::does_not_apply(message![quantity, " does not take finitely many known values"]));
        }
        let mut payoffs = FxHashMap::default();
        for &end in game.ends() {
            let payoff = number_at(search, rest, &game.state(end))?;
            if payoff.sign().is_lt() && bound != Bound::Gain {
                let place = describe(&game.state(end))?;
                return Err(Failure::unproved(message![
                    quantity,
                    " is negative, apart from its counters, where a run ends with ",
                    place
                ]));
            }
            payoffs.insert(end, payoff.max(Rational::ZERO));
        }
        let values = if bound == Bound::Gain {
            self.model.gain(search, |end| payoffs[&end].clone())?
        } else {
            self.model.always_ends()?;
            let rate =
                |counter| rates.iter().find(|(var, _)| var == counter).map_or(Rational::ZERO, |rate| rate.1.clone());
            let by_counter: Vec<_> = counters.iter().map(rate).collect();
            self.model.mean(search, bound, |node| payoffs.get(&node).cloned(), |node| game.paid(node, &by_counter))?
        };
        let split = Quantity { rates, ..Quantity::plain(define("payoff", rest)?) };
        let triple = self.bound(search, (bound, &split), &values, claimed)?;
        let same = equal(search, quantity, add(split.cost()?, rest)?)?;
        let glue = Glue::default().with(same).with(unfold(split.rest)?.0).hiding(&[quantity, rest]);
        let found = limit_of(triple.post());
        weaken(triple, |mean| glue.hiding(&[found]).convert(search, mean, Assertion::mean(bound, quantity, found)?))
    }
}
