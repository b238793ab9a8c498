//! Loops. The solution of the game is a table at the loop's head, and that table is a martingale.

use dolp_kernel::build::{Operand, all_of, and, eq, ge, gt, ite, le, max, not};
use dolp_kernel::{
    Assertion, Bound, Command, Entailment, EntailmentRule, Loop, MartingaleRule, MeanLaw, Rational, Submartingale,
    Supermartingale, Term, Triple, TripleRule,
};

use super::named::with_sign;
use super::{Derivation, Pass, Quantity, any_limit, same_rates};
use crate::Result;
use crate::derive::{assume, both, chain, identity, strengthen, weaken};
use crate::finite::function::{define, unfold};
use crate::finite::glue::{Glue, scratch};
use crate::finite::model::Rounds;
use crate::finite::table::Table;
use crate::search::Search;

/// A loop that ends from every state of its table, against every adversary.
pub(super) struct Ending<'a> {
    pub(super) guard: Term,
    pub(super) body: Command,
    pub(super) table: &'a Table,
    pub(super) rounds: Rounds,
}

impl Pass<'_> {
    pub(super) fn repeat(
        &self,
        search: &mut Search,
        guard: Term,
        body: Command,
        index: usize,
        post: &Quantity,
    ) -> Result<Derivation> {
        let heads = self.model.heads(index, self.region);
        let table = self.model.table(search, index, &heads)?;
        let value = table.function("value", |row| self.values[heads[row]].clone())?;
        let mut ending =
            Ending { guard, body, table: &table, rounds: self.model.rounds(search, index, &heads, |_| true)? };
        if self.is_strict() {
            return self.keep_mean(search, &ending, value, post);
        }
        // Where something is still to gain, the adversary cannot stall: it would leave nothing.
        let within = (!ending.rounds.end).then_some(gt(value, 0)?);
        if let Some(within) = within {
            ending.guard = and(guard, within)?;
            ending.rounds = self.model.rounds(search, index, &heads, |head| !self.values[head].is_zero())?;
        }
        let exit = post.with_rest(define("exit", ite(guard, 0, max(post.rest, 0)))?);
        let Derivation { pre, triple } = self.keep_gain(search, &ending, value, &exit)?;
        let glue = Glue::default().with(unfold(exit.rest)?.0).hiding(&[guard]);
        let Some(within) = within else {
            let after = glue.convert(search, triple.post(), self.mean(post, any_limit())?)?;
            return Ok(Derivation { pre, triple: weaken(triple, |_| Ok(after))? });
        };
        let command = Command::repeat(guard, body)?;
        let staged = Triple::by(TripleRule::Seq(vec![triple, self.leave(search, &glue, guard, body, &exit, post)?]))?;
        Ok(Derivation { pre, triple: Triple::by(MartingaleRule::Stage { command, within, staged })? })
    }

    /// `{ Gain[exit] >= r } while guard { body } { Gain[post] >= r }`, where `exit` is 0 while the guard holds.
    fn leave(
        &self,
        search: &mut Search,
        glue: &Glue,
        guard: Term,
        body: Command,
        exit: &Quantity,
        post: &Quantity,
    ) -> Result<Triple> {
        let command = Command::repeat(guard, body)?;
        average_gain(exit.term()?, |start, value| {
            let glue = glue.with(assume(gt(value, 0)?)?);
            let sure = Assertion::sure(start)?;
            let gained = glue.sure_mean(search, identity(sure)?, (Bound::Gain, post.term()?, value))?;
            let no = strengthen(gained.clone(), Triple::by(TripleRule::Skip(gained.target()))?)?;
            let (knows, yes) = (glue.weaken(search, start, not(guard)?)?, Command::seq([body, command])?);
            let unrolled = Triple::by(TripleRule::If2 { test: guard, knows, yes, no })?;
            Ok(Triple::by(TripleRule::Unroll { command, unrolled })?)
        })
    }

    /// In a loop that ends, a gain is a mean.
    fn keep_gain(&self, search: &mut Search, ending: &Ending, value: Term, post: &Quantity) -> Result<Derivation> {
        let mean = Self { bound: Bound::AtLeast, ..*self }.keep_mean(search, ending, value, post)?;
        let quantity = mean.pre.term()?;
        let triple = average_gain(quantity, |start, value| {
            let glue = Glue::default().with(assume(gt(value, 0)?)?).hiding(&[quantity, post.term()?]);
            let before =
                glue.sure_mean(search, identity(Assertion::sure(start)?)?, (Bound::AtLeast, quantity, value))?;
            let triple = strengthen(before, mean.at(value)?)?;
            let after = glue.convert(search, triple.post(), self.mean(post, value)?)?;
            weaken(triple, |_| Ok(after))
        })?;
        Ok(Derivation { pre: mean.pre, triple })
    }

    /// Supermartingale for an upper bound, and Submartingale for a lower one.
    fn keep_mean(&self, search: &mut Search, ending: &Ending, value: Term, post: &Quantity) -> Result<Derivation> {
        let Ending { guard, body, table, ref rounds } = *ending;
        let pre = post.with_rest(value);
        let (quantity, counter, limit) = (pre.term()?, pre.cost()?, any_limit().into());
        let of = Loop { guard, body, invariant: ge(quantity, 0)? };
        let name = scratch("k", quantity.sort());
        let count = (self.bound == Bound::AtLeast).then(|| search.fresh("j", counter.sort()));
        let mut after_round = pre.clone();
        after_round.floors.extend(count);
        let round = Pass { region: &rounds.inside, ..*self }.derive(search, body, rounds.index + 1, &after_round)?;
        same_rates(&pre, &round.pre)?;

        let spread =
            rounds.heads.iter().map(|&head| &self.values[head]).max().unwrap_or(&Rational::ZERO).clone().term()?;
        let fits = |next: Term| -> Result<Term> { Ok(and(ge(next, 0), self.keeps(next, value)?)?) };
        let mut checks = vec![ite(guard, fits(round.pre.rest)?, fits(post.rest)?)?];
        checks.extend(count.map(|_| le(value, spread)).transpose()?);
        let checked = table.everywhere(search, all_of(checks)?, rounds.size)?;
        let inside = Glue::default().with(table.domain(search, value)?);
        let glue = inside.with(checked).hiding(&[guard]);

        let ends = self.terminates(search, ending)?;
        let ends = strengthen(inside.weaken(search, of.invariant, table.member)?, ends)?;
        let exit = and(table.member, not(guard))?;
        let ends = weaken(ends, |_| Glue::default().hiding(&[exit]).weaken(search, exit, true.into()))?;

        let mut prove_round = |entry: Assertion, kept: Term| -> Result<Triple> {
            let before = glue.sure_mean(search, identity(entry)?, (self.bound, round.pre.term()?, name.into()))?;
            let triple = strengthen(before, round.at(name.into())?)?;
            let plain = Glue::default();
            let sign = Entailment::by(MeanLaw::Sign(triple.post()))?;
            let sure = chain(sign, plain.weaken(search, ge(after_round.term()?, 0)?, kept)?)?;
            let mean = plain.convert(search, triple.post(), self.mean(&pre, name)?)?;
            weaken(triple, |_| both(sure, mean))
        };
        let rule = match count {
            None => {
                let rule = Supermartingale { of, quantity, value: name, limit };
                MartingaleRule::Supermartingale { rule, ends, round: prove_round(rule.round()?.pre(), of.invariant)? }
            }
            Some(count) => {
                let rule = Submartingale { of, quantity, value: name, counter, count, spread, limit };
                let round = prove_round(rule.round()?.pre(), and(of.invariant, ge(counter, count))?)?;
                MartingaleRule::Submartingale { rule, ends, round }
            }
        };
        let mean = self.mean(&pre, limit)?;
        let triple = strengthen(with_sign(mean)?, glue.apply(search, rule)?)?;
        let exited = Entailment::by(EntailmentRule::Left(of.exit()?, mean))?;
        let kept = Entailment::by(EntailmentRule::Right(of.exit()?, mean))?;
        let after = glue.other_mean(search, Some(exited), kept, self.mean(post, limit)?)?;
        Ok(Derivation { pre, triple: weaken(triple, |_| Ok(after))? })
    }
}

/// Average for a gain. `prove` gets the formula that names the value of the quantity, and that name.
fn average_gain(quantity: Term, prove: impl FnOnce(Term, Term) -> Result<Triple>) -> Result<Triple> {
    let value = scratch("k", quantity.sort());
    let each = prove(eq(quantity, value)?, value.into())?;
    Ok(Triple::by(MartingaleRule::Average { known: None, quantity, value, limit: any_limit().into(), each })?)
}
