//! Conditionals, coins, and the adversary's choice between commands.

use dolp_kernel::build::{add, all_of, between, complement, eq, ge, ite, mul, not, or, sub};
use dolp_kernel::{
    Assertion, Command, Entailment, EntailmentRule, Fact, FactRule, Flow, MeanLaw, Opening, Shape, Spec, Term,
    Transport, Triple, TripleRule,
};

use super::named::{Named, cases, collapse};
use super::{Derivation, Pass, Quantity, same_rates};
use crate::Result;
use crate::derive::{identity, weaken};
use crate::finite::function::{define, partial};
use crate::finite::glue::{Glue, rewrite};
use crate::search::Search;

impl Pass<'_> {
    fn alternatives(
        &self,
        search: &mut Search,
        commands: &[Command],
        first_loop: usize,
        post: &Quantity,
    ) -> Result<Vec<Derivation>> {
        let places = commands.iter().zip(self.first_loops(commands, first_loop));
        let parts = places.map(|(&part, first)| self.derive(search, part, first, post)).collect::<Result<Vec<_>>>()?;
        parts.iter().try_for_each(|part| same_rates(&parts[0].pre, &part.pre))?;
        Ok(parts)
    }

    pub(super) fn branch(
        &self,
        search: &mut Search,
        command: Command,
        test: Term,
        [yes, no]: [Command; 2],
        first_loop: usize,
        post: &Quantity,
    ) -> Result<Derivation> {
        let parts = self.alternatives(search, &[yes, no], first_loop, post)?;
        let rest = partial("branch", true, ite(test, parts[0].pre.rest, parts[1].pre.rest))?;
        self.by_state(search, command, parts[0].pre.with_rest(rest), |search, state| {
            let rigid = state.rigid(test)?;
            cases(search, &state.glue.hiding(&[rigid]), rigid, |search, glue, holds| {
                let taken = state.enter(search, glue, &parts[usize::from(!holds)], state.limit)?;
                let knows = state.knows(search, glue, if holds { test } else { not(test)? })?;
                Ok(Triple::by(match holds {
                    true => TripleRule::If1 { test, knows, yes: taken, no },
                    false => TripleRule::If2 { test, knows, yes, no: taken },
                })?)
            })
        })
    }

    pub(super) fn choice(
        &self,
        search: &mut Search,
        command: Command,
        choices: &[Command],
        first_loop: usize,
        post: &Quantity,
    ) -> Result<Derivation> {
        let parts = self.alternatives(search, choices, first_loop, post)?;
        let worst = define("worst", self.worst(&parts)?)?;
        let conditions = parts.iter().map(|part| self.keeps(part.pre.rest, worst)).collect::<Result<Vec<_>>>()?;
        let rest = partial("choice", all_of(conditions.iter().copied()), worst)?;
        self.by_state(search, command, parts[0].pre.with_rest(rest), |search, state| {
            let mut triples = Vec::with_capacity(parts.len());
            for (part, &condition) in parts.iter().zip(&conditions) {
                triples.push(state.enter(search, &state.glue.with(state.condition(condition)?), part, state.limit)?);
            }
            collapse(Triple::by(TripleRule::Nondet(triples))?, None, parts.len(), self.mean(post, state.limit)?)
        })
    }

    fn worst(&self, parts: &[Derivation]) -> Result<Term> {
        match parts {
            [only] => Ok(only.pre.rest),
            _ => {
                let (first, second) = parts.split_at(parts.len() / 2);
                self.worse(self.worst(first)?, self.worst(second)?)
            }
        }
    }

    pub(super) fn coin(
        &self,
        search: &mut Search,
        command: Command,
        bias: Term,
        sides: [Command; 2],
        first_loop: usize,
        post: &Quantity,
    ) -> Result<Derivation> {
        let parts = self.alternatives(search, &sides, first_loop, post)?;
        let [left, right] = [parts[0].pre.rest, parts[1].pre.rest];
        let mut conditions = vec![between(0, bias, 1)?];
        if self.is_strict() {
            // A side that is never taken may lead out of the tables.
            conditions.extend([or(ge(left, 0), eq(bias, 0))?, or(ge(right, 0), eq(bias, 1))?]);
        }
        let value = add(mul(bias, self.worth(left)?), mul(complement(bias), self.worth(right)?))?;
        let condition = all_of(conditions)?;
        let pre = parts[0].pre.with_rest(partial("coin", condition, value)?);
        self.by_state(search, command, pre, |search, state| {
            let weight = state.rigid(bias)?;
            let coin = Coin { pass: *self, state, bias, weight, parts: &parts };
            let glue = state.glue.with(state.condition(condition)?).hiding(&[weight]);
            if !self.is_strict() {
                return coin.toss(search, &glue, None);
            }
            cases(search, &glue, eq(weight, 0)?, |search, glue, never| match never {
                true => coin.toss(search, glue, Some(1)),
                false => cases(search, glue, eq(weight, 1)?, |search, glue, always| {
                    coin.toss(search, glue, always.then_some(0))
                }),
            })
        })
    }

    /// The triple ends in a bound whose limit the facts show to equal that of the state.
    pub(super) fn with_limit(&self, search: &mut Search, glue: &Glue, triple: Triple, limit: Term) -> Result<Triple> {
        let Shape::Mean(bound, quantity, found) = triple.post().shape() else { return Ok(triple) };
        let into = Spec::new(triple.pre(), triple.command(), Assertion::mean(bound, quantity, limit)?)?;
        rewrite(triple, &[glue.prove(search, eq(found, limit)?)?], into)
    }
}

struct Coin<'a> {
    pass: Pass<'a>,
    state: &'a Named<'a>,
    bias: Term,
    weight: Term,
    parts: &'a [Derivation],
}

impl Coin<'_> {
    /// `certain` is the side that the facts give all the weight, if there is one.
    fn toss(&self, search: &mut Search, glue: &Glue, certain: Option<usize>) -> Result<Triple> {
        let Self { pass, state, bias, weight, .. } = *self;
        let mut side = |position: usize| -> Result<Triple> {
            let part = &self.parts[position];
            if certain.is_some_and(|taken| taken != position) {
                let (pre, command) = (state.start()?, part.triple.command());
                return Ok(Triple::by(TripleRule::Trivial { pre, command, post: Assertion::top() })?);
            }
            state.enter(search, glue, part, state.rigid(part.pre.plus(pass.worth(part.pre.rest)?)?)?)
        };
        let (left, right) = (side(0)?, side(1)?);
        let ends = [left.post(), right.post()];
        let knows = state.knows(search, glue, eq(bias, weight)?)?;
        let tossed: Triple = glue.apply(search, TripleRule::Prob { bias, weight, knows, left, right })?;
        let Some(taken) = certain else {
            let total = Entailment::by(MeanLaw::Additivity(tossed.post()))?;
            return pass.with_limit(search, glue, weaken(tossed, |_| Ok(total))?, state.limit);
        };
        let transport = Transport {
            source: tossed.post(),
            source_openings: vec![Opening::Multiply, Opening::Keep, Opening::Keep],
            target: ends[taken],
            target_openings: vec![Opening::Keep],
            flows: vec![Flow { from: taken, to: 0, mass: 1.into(), proof: identity(ends[taken])? }],
        };
        let only = glue.apply(search, EntailmentRule::Transport(Box::new(transport)))?;
        // With the weight put in, the value of the coin is linear.
        let known = glue.prove(search, eq(weight, i64::from(taken == 0))?)?;
        let [left, right] = [0, 1].map(|position| state.rigid(self.parts[position].pre.rest));
        let (left, right) = (left?, right?);
        let value = |weight| add(mul(weight, left), mul(sub(1, weight), right));
        let same = Fact::by(FactRule::Reflexivity(value(weight)?))?;
        let linear = rewrite(same, &[known], eq(value(weight)?, value(i64::from(taken == 0).into())?)?)?;
        pass.with_limit(search, &glue.with(linear), weaken(tossed, |_| Ok(only))?, state.limit)
    }
}
