//! Choices from a range, whose ends may read the state.

use dolp_kernel::build::{add, and, between, div, eq, ge, ite, le, lt, min, mul, sub};
use dolp_kernel::{
    Binder, Command, Entailment, Fact, FactRule, Fold, MeanLaw, Selection, Sort, Structural, Syntax, Term, Triple,
    TripleRule, Var,
};

use super::named::{Named, collapse};
use super::{Derivation, Pass, Quantity};
use crate::Result;
use crate::derive::{assume, weaken};
use crate::finite::function::{define, instance, partial, unfold};
use crate::finite::glue::{Glue, rewrite, scratch};
use crate::search::Search;

/// A range has at most 2 to this power members.
const RANGE_BITS: u32 = 22;

type Range = (Term, Term);

fn member() -> Var {
    scratch("i", Sort::INT)
}

fn fold(fold: Fold, (low, high): Range, body: Term) -> Result<Term> {
    Ok(Binder::new(member(), body)?.fold(fold, low, high)?)
}

/// A choice from a range, with what is derived for the assignment of any member.
struct Choice {
    range: Range,
    each: Derivation,
    /// `all(..)` over the range: what must hold of each member.
    allowed: Term,
}

impl Choice {
    fn condition(&self) -> Result<Term> {
        Ok(and(le(self.range.0, self.range.1), self.allowed)?)
    }

    /// The premises of the kernel's rule, with facts for its side condition.
    fn selection(&self, search: &mut Search, state: &Named, limit: Term) -> Result<(Box<Selection>, Glue)> {
        let (low, high) = self.range;
        let range = (state.rigid(low)?, state.rigid(high)?);
        let allowed =
            instance(state.condition(self.allowed)?, member().into(), assume(between(range.0, member(), range.1)?)?)?;
        let ends = Glue::default().hiding(&[range.0, range.1]);
        let each = state.enter(search, &state.glue.with(allowed).hiding(&[range.0, range.1]), &self.each, limit)?;
        let knows = state.knows(search, &ends, and(eq(low, range.0), eq(high, range.1))?)?;
        let selection = Selection { written: self.range, range, knows, index: member(), each };
        Ok((Box::new(selection), ends.with(state.condition(le(low, high)?)?)))
    }
}

impl Pass<'_> {
    pub(super) fn pick(
        &self,
        search: &mut Search,
        command: Command,
        range: Range,
        (var, value): (Var, Binder<Term>),
        post: &Quantity,
    ) -> Result<Derivation> {
        let each = self.assign(search, var, value.at(member())?, post)?;
        let worst = self.worst_member(range, each.pre.rest)?;
        let choice = Choice { range, allowed: fold(Fold::All, range, self.keeps(each.pre.rest, worst)?)?, each };
        let pre = choice.each.pre.with_rest(partial("pick", choice.condition()?, worst)?);
        self.by_state(search, command, pre, |search, state| {
            let (selection, glue) = choice.selection(search, state, state.limit)?;
            let picked = glue.apply(search, TripleRule::IndexedNondet(selection))?;
            collapse(picked, Some(member()), 1, self.mean(post, state.limit)?)
        })
    }

    /// The kernel has no fold for an extremum. Each block here takes it over twice as many members as the last.
    fn worst_member(&self, (low, high): Range, value: Term) -> Result<Term> {
        if !value.mentions(member()) {
            return Ok(value);
        }
        let last = scratch("last", Sort::INT);
        let width = low.as_number().zip(high.as_number()).and_then(|(low, high)| (high - low).to_i64());
        let levels = width.map_or(RANGE_BITS, |width| (width.max(1).ilog2() + 1).min(RANGE_BITS));
        let (mut block, mut smaller) = (value, Vec::new());
        for size in (0..levels).map(|level| 1_i64 << level) {
            smaller.push((size, block));
            let next = block.substitute(&[(member(), min(add(member(), size), last)?)])?;
            block = define("block", self.worse(block, next)?)?;
        }
        for (size, small) in smaller.into_iter().rev() {
            block = ite(lt(last, add(member(), size)), small, block)?;
        }
        define("worst", define("blocks", block)?.substitute(&[(member(), low), (last, high)]))
    }

    pub(super) fn draw(
        &self,
        search: &mut Search,
        command: Command,
        range: Range,
        (var, value): (Var, Binder<Term>),
        post: &Quantity,
    ) -> Result<Derivation> {
        let each = self.assign(search, var, value.at(member())?, post)?;
        let worth = self.worth(each.pre.rest)?;
        let allowed = fold(Fold::All, range, if self.is_strict() { ge(worth, 0)? } else { true.into() })?;
        let choice = Choice { range, allowed, each };
        let pre = choice.each.pre.with_rest(partial("draw", choice.condition()?, average(range, worth)?)?);
        self.by_state(search, command, pre, |search, state| {
            let (limit, worth) = (state.rigid(choice.each.pre.plus(worth)?)?, state.rigid(worth)?);
            let (selection, ends) = choice.selection(search, state, limit)?;
            let range = selection.range;
            let drawn: Triple = ends.apply(search, TripleRule::IndexedProb(selection))?;
            let total = Entailment::by(MeanLaw::Additivity(drawn.post()))?;
            let mut glue = state.glue.hiding(&[average(range, limit)?, average(range, worth)?]);
            if limit != worth {
                glue = glue.with(shifted_average(search, &ends, range, state.rigid(choice.each.pre.cost()?)?, worth)?);
            }
            self.with_limit(search, &glue, weaken(drawn, |_| Ok(total))?, state.limit)
        })
    }
}

fn size((low, high): Range) -> Result<Term> {
    Ok(add(sub(high, low), 1)?)
}

fn average(range: Range, value: Term) -> Result<Term> {
    Ok(mul(div(1, size(range)?), fold(Fold::Sum, range, value)?)?)
}

/// The average of `shift + value` is `shift` plus that of `value`. The facts say that the range is not empty.
fn shifted_average(search: &mut Search, ends: &Glue, range: Range, shift: Term, value: Term) -> Result<Fact> {
    let shifted = add(shift, value)?;
    let sums = shifted_sum(search, ends, range, shift, value)?;
    let (count, plain) = (size(range)?, fold(Fold::Sum, range, value)?);
    let share = div(1, count)?;
    let inverse = ends.with(Fact::by(FactRule::Define(share))?).hiding(&[mul(count, share)?, share]);
    let inverse = inverse.prove(search, eq(mul(count, share), 1)?)?;
    let apart = |unit: Term| add(mul(unit, shift), mul(share, plain));
    let expanded = Fact::by(FactRule::Ring(mul(share, sums.conclusion().args()[1])?, apart(mul(count, share)?)?))?;
    rewrite(expanded, &[sums, inverse], eq(average(range, shifted)?, apart(1.into()))?)
}

/// The sum of `shift + value` is `size * shift` plus that of `value`, by induction on the upper end.
fn shifted_sum(search: &mut Search, ends: &Glue, (low, high): Range, shift: Term, value: Term) -> Result<Fact> {
    let (index, start, bodies) = (scratch("last", Sort::INT), sub(low, 1)?, [add(shift, value)?, value]);
    let claim_at = |last: Term| -> Result<Term> {
        let [shifted, plain] = bodies.map(|body| fold(Fold::Sum, (low, last), body));
        Ok(eq(shifted?, add(mul(size((low, last))?, shift), plain?))?)
    };
    let (claim, next) = (claim_at(index.into())?, add(index, 1)?);
    let back = Fact::by(FactRule::Ring(sub(next, 1)?, index.into()))?;
    let mut base = Glue::default().hiding(&[low]);
    let mut step = base.with(assume(ge(index, start)?)?).with(assume(claim)?);
    for body in bodies {
        base = base.with(unfold(fold(Fold::Sum, (low, start), body)?)?.0);
        let whole = fold(Fold::Sum, (low, next), body)?;
        let peeled = add(fold(Fold::Sum, (low, index.into()), body)?, body.substitute(&[(member(), next)]))?;
        let meaning = eq(whole, ite(lt(next, low), 0, peeled))?;
        step = step.with(rewrite(unfold(whole)?.0, std::slice::from_ref(&back), meaning)?);
    }
    let (base, step) = (base.prove(search, claim_at(start)?)?, step.prove(search, claim_at(next)?)?);
    let proof = Fact::by(Structural::Induction { index, start, claim, base, step })?;
    let body = Fact::by(Structural::Instantiate { proof, values: vec![(index, high)] })?;
    Ok(Fact::by(Structural::Cut { lemmas: vec![ends.prove(search, ge(high, start)?)?.into()], body })?)
}
