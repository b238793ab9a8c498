//! A backward calculus of means, derived from the kernel's rules. For a command `C` and a quantity `f` it finds a
//! quantity `g`, of a size linear in that of `C`, with a proof of `{ E[g] <= r } C { E[f] <= r }` for every `r`.
//! The same goes for `>=` and for `Gain`. No state is looked at, except in the tables of loops.

mod branches;
mod loops;
mod named;
mod quantity;
mod ranges;
mod termination;

use dolp_kernel::build::{Operand, add, and, eq, ge, le, max, min, mul};
use dolp_kernel::{
    Assertion, Bound, Command, Entailment, Fact, FactRule, Form, Rational, Sort, Spec, Structural, Syntax, Term,
    Triple, TripleRule, Var,
};
pub(super) use quantity::Quantity;

use super::formula::equal;
use super::function::{define, partial, unfold};
use super::glue::{Glue, rewrite, scratch};
use super::model::{Model, Region};
use super::unset::masked;
use crate::derive::{assume, chain, consequence, identity, strengthen};
use crate::search::Search;
use crate::semantics::increment;
use crate::solver::derive::discharge;
use crate::{Failure, Result, message};

/// Assignments pile up in the arguments of a call until they are this deep. Deeper, their evaluation could repeat work.
const ARGUMENT_DEPTH: usize = 4;

/// One way through a program.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) bound: Bound,
    pub(super) model: &'a Model,
    /// The nodes of the game that the tables cover.
    pub(super) region: &'a Region,
    /// At the head of each loop, the mean that is still to come.
    pub(super) values: &'a [Rational],
}

/// The proof that a bound on the mean of `pre` before a command gives that bound after it.
pub(super) struct Derivation {
    pub(super) pre: Quantity,
    /// Its limit is [`any_limit`].
    triple: Triple,
}

fn any_limit() -> Var {
    scratch("r", Sort::RAT)
}

impl Derivation {
    pub(super) fn at(&self, limit: Term) -> Result<Triple> {
        Ok(Triple::by(Structural::Instantiate { proof: self.triple.clone(), values: vec![(any_limit(), limit)] })?)
    }
}

impl Pass<'_> {
    /// Goes through the whole program.
    pub(super) fn whole(&self, search: &mut Search, command: Command, post: &Quantity) -> Result<Derivation> {
        let (post, after) = self.masked(search, post.clone())?;
        let Derivation { pre, triple } = self.derive(search, command, 0, &post)?;
        Ok(Derivation { pre, triple: consequence(None, triple, Some(after))? })
    }

    /// `first_loop` is the number of loops that begin before this command in the whole program.
    fn derive(&self, search: &mut Search, command: Command, first_loop: usize, post: &Quantity) -> Result<Derivation> {
        search.spend(20)?;
        let derived = match command.form() {
            Form::Skip => {
                let triple = Triple::by(TripleRule::Skip(self.mean(post, any_limit())?))?;
                Ok(Derivation { pre: post.clone(), triple })
            }
            Form::Assign(var, value) => self.assign(search, var, value, post),
            Form::Seq(steps) => self.sequence(search, &steps, first_loop, post),
            Form::If(test, yes, no) => self.branch(search, command, test, [yes, no], first_loop, post),
            Form::Prob(bias, left, right) => self.coin(search, command, bias, [left, right], first_loop, post),
            Form::Nondet(choices) => self.choice(search, command, &choices, first_loop, post),
            Form::Pick { var, low, high, value } => self.pick(search, command, (low, high), (var, value), post),
            Form::Draw { var, low, high, value } => self.draw(search, command, (low, high), (var, value), post),
            Form::While(guard, body) => self.repeat(search, guard, body, first_loop, post),
        }?;
        let (pre, before) = self.masked(search, derived.pre)?;
        Ok(Derivation { pre, triple: strengthen(before, derived.triple)? })
    }

    /// A quantity that reads unset variables only through their masks, and whose bounds give those of this one.
    fn masked(&self, search: &mut Search, mut quantity: Quantity) -> Result<(Quantity, Entailment)> {
        let mut proof = identity(self.mean(&quantity, any_limit())?)?;
        for mask in &self.model.masks {
            let bare = quantity.rest;
            if bare.args().iter().all(|&arg| arg == mask.term || !arg.mentions(mask.var)) {
                continue;
            }
            let (seen, unchanged) = (bare.substitute(&[(mask.var, mask.term)])?, eq(mask.term, mask.var)?);
            let same = rewrite(Fact::by(FactRule::Reflexivity(bare))?, &[assume(unchanged)?], eq(bare, seen)?)?;
            quantity.rest = partial("read", mask.is_set()?, seen)?;
            let glue = Glue::default().with(mask.transparent(search)?).with(discharge(unchanged, same)?);
            let glue = glue.with(unfold(quantity.rest)?.0).hiding(&[unchanged, mask.is_set()?]);
            proof = chain(glue.convert(search, self.mean(&quantity, any_limit())?, proof.source())?, proof)?;
        }
        Ok((quantity, proof))
    }

    fn mean(&self, quantity: &Quantity, limit: impl Operand) -> Result<Assertion> {
        Ok(Assertion::mean(self.bound, quantity.term()?, limit)?)
    }

    /// Whether one undefined outcome makes the whole undefined. In a gain it only counts as 0.
    fn is_strict(&self) -> bool {
        self.bound != Bound::Gain
    }

    /// What an outcome with this value adds to a mean.
    fn worth(&self, value: Term) -> Result<Term> {
        Ok(if self.is_strict() { value } else { max(value, 0)? })
    }

    /// Of two values, the one that the adversary prefers.
    fn worse(&self, one: Term, other: Term) -> Result<Term> {
        Ok(if self.bound == Bound::AtMost { max(one, other)? } else { min(one, other)? })
    }

    /// The formula for "going on with this value keeps a promise of that limit".
    fn keeps(&self, value: Term, limit: Term) -> Result<Term> {
        Ok(if self.bound == Bound::AtMost { and(ge(value, 0), le(value, limit))? } else { ge(value, limit)? })
    }

    /// Where each of these commands, which stand side by side, has its first loop.
    fn first_loops(&self, commands: &[Command], first_loop: usize) -> Vec<usize> {
        let advance = |next: &mut usize, &command| Some(std::mem::replace(next, *next + self.model.loops_in(command)));
        commands.iter().scan(first_loop, advance).collect()
    }

    fn sequence(&self, search: &mut Search, steps: &[Command], first: usize, post: &Quantity) -> Result<Derivation> {
        let (mut pre, mut triples) = (post.clone(), Vec::with_capacity(steps.len()));
        for (&step, first_loop) in steps.iter().zip(self.first_loops(steps, first)).rev() {
            let derived = self.derive(search, step, first_loop, &pre)?;
            pre = derived.pre;
            triples.push(derived.triple);
        }
        triples.reverse();
        Ok(Derivation { pre, triple: Triple::by(TripleRule::Seq(triples))? })
    }

    fn assign(&self, search: &mut Search, var: Var, value: Term, post: &Quantity) -> Result<Derivation> {
        let triple = Triple::by(TripleRule::Assign { var, value, post: self.mean(post, any_limit())? })?;
        let pre = post.with_rest(post.rest.substitute(&[(var, value)])?);
        if let Some(rate) = post.rates.iter().find(|(counter, _)| *counter == var) {
            return self.pay(search, rate.clone(), value, Derivation { pre, triple });
        }
        if pre.rest.args().iter().all(|&arg| arg.depth() <= ARGUMENT_DEPTH || masked(arg).is_some()) {
            return Ok(Derivation { pre, triple });
        }
        let pre = pre.with_rest(define("before", pre.rest)?);
        let renamed = Spec::new(self.mean(&pre, any_limit())?, triple.command(), triple.post())?;
        Ok(Derivation { triple: rewrite(triple, &[unfold(pre.rest)?.0], renamed)?, pre })
    }

    /// Moves what an assignment adds to a counter out of the cost, and into the rest.
    fn pay(
        &self,
        search: &mut Search,
        (counter, rate): (Var, Rational),
        value: Term,
        assigned: Derivation,
    ) -> Result<Derivation> {
        let Derivation { mut pre, triple } = assigned;
        let raised = pre.cost()?.substitute(&[(counter, value)])?;
        pre.rates.retain(|&(other, _)| other != counter || value.mentions(counter));
        let added = if value.mentions(counter) { increment(value, counter) } else { Some(value) };
        let amount = mul(rate, added.ok_or_else(|| not_a_cost(counter))?)?;
        let split = equal(search, raised, add(pre.cost()?, amount)?)?;
        pre.rest = partial("paid", and(ge(amount, 0), ge(pre.rest, 0)), add(pre.rest, amount))?;
        let glue = Glue::default().with(split).with(unfold(pre.rest)?.0).hiding(&[raised, amount]);
        let before = glue.convert(search, self.mean(&pre, any_limit())?, triple.pre())?;
        Ok(Derivation { pre, triple: strengthen(before, triple)? })
    }
}

fn not_a_cost(counter: Var) -> Box<Failure> {
    Failure::unproved(message![counter, " cannot be taken for a cost, since it is not only raised"])
}

/// Paths that meet must agree on which counters still count.
fn same_rates(one: &Quantity, other: &Quantity) -> Result<()> {
    let mut all = one.rates.iter().chain(&other.rates);
    match all.find(|rate| !(one.rates.contains(rate) && other.rates.contains(rate))) {
        Some(&(counter, _)) => Err(not_a_cost(counter)),
        None => Ok(()),
    }
}
