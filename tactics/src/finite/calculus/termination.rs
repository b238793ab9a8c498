//! Bounded Rank for a loop with a table.

use dolp_kernel::build::{Operand, and, between, complement, div, eq, floor, ge, implies, ind, le, lt, min, sub};
use dolp_kernel::{
    Assertion, Bound, BoundedRank, Command, Comparison, Entailment, EntailmentRule, Fact, FactRule, Flow, Loop,
    MeanLaw, Opening, Rational, Sort, Syntax, Term, Transport, Triple, TripleRule, Var,
};
use rustc_hash::FxHashMap;

use super::loops::Ending;
use super::{Derivation, Pass, Quantity};
use crate::Result;
use crate::derive::{assume, both, chain, identity, strengthen, weaken};
use crate::finite::function::{partial, unfold};
use crate::finite::glue::{Glue, rewrite, scratch};
use crate::search::Search;
use crate::solver::derive::discharge;

#[derive(Default)]
struct Terminating(FxHashMap<(Term, Command), Triple>);

/// A rank, and a quantity `f` whose mean after a round shows that the rank is likely to have fallen.
struct Progress {
    rank: Term,
    highest: Term,
    probability: Rational,
    quantity: Term,
    round: Derivation,
    /// `E[f] <= limit` after a round.
    limit: Term,
    /// The rank has fallen wherever `constant - multiplier * f` is positive, and that is at most 1.
    constant: Term,
    multiplier: Term,
    /// What holds before a round.
    before: Glue,
    /// What relates `f` to the table and the rank.
    after: Glue,
}

fn old_rank() -> Var {
    scratch("n", Sort::INT)
}

impl Pass<'_> {
    /// `{ [member] } while guard { body } { [member and not guard] }`.
    pub(super) fn terminates(&self, search: &mut Search, ending: &Ending) -> Result<Triple> {
        let of = Loop { guard: ending.guard, body: ending.body, invariant: ending.table.member };
        let key = (of.invariant, of.command()?);
        if let Some(known) = search.memory::<Terminating>().0.get(&key) {
            return Ok(known.clone());
        }
        let pass = Pass { bound: Bound::AtMost, region: &ending.rounds.inside, ..*self };
        let progress = match self.model.loops_in(of.body) {
            0 => pass.by_distance(search, ending)?,
            _ => pass.by_time(search, ending)?,
        };
        let triple = progress.bounded_rank(search, of)?;
        search.memory::<Terminating>().0.insert(key, triple.clone());
        Ok(triple)
    }

    /// The rank is the number of rounds that the luckiest run needs. It takes no equations to find.
    fn by_distance(&self, search: &mut Search, ending: &Ending) -> Result<Progress> {
        let Ending { guard, body, table, ref rounds } = *ending;
        let rank = table.function("rank", |row| rounds.distances[row].into())?;
        let highest = Term::from(rounds.distances.iter().copied().max().unwrap_or(0));
        let probability = self.model.least_path(body, &rounds.inside)?;
        let quantity = partial("stayed", table.member, ind(ge(rank, old_rank())))?;
        let round = self.derive(search, body, rounds.index + 1, &Quantity::plain(quantity))?;
        let limit = complement(probability.clone().term()?)?;

        let (risk, own_risk) = (round.pre.rest, round.pre.rest.substitute(&[(old_rank(), rank)])?);
        let check = implies(guard, and(between(0, rank, highest), between(0, own_risk, limit)))?;
        let named = eq(rank, old_rank())?;
        let same = rewrite(Fact::by(FactRule::Reflexivity(risk))?, &[assume(named)?], eq(risk, own_risk)?)?;
        let before = Glue::default().with(table.everywhere(search, check, rounds.size)?).with(discharge(named, same)?);
        let after = Glue::default().with(unfold(quantity)?.0);
        let (constant, multiplier) = (1.into(), 1.into());
        Ok(Progress { rank, highest, probability, quantity, round, limit, constant, multiplier, before, after })
    }

    /// The tables of inner loops cannot speak of the outer rank's old value. So here the rank is twice the mean
    /// number of rounds that are left, rounded down: its mean falls by 1, so it falls with some probability.
    fn by_time(&self, search: &mut Search, ending: &Ending) -> Result<Progress> {
        let Ending { guard, body, table, ref rounds } = *ending;
        let times = self.model.time_left(search, rounds, &Rational::from(2))?;
        let quantity = table.function("time", |row| times[rounds.heads[row]].clone())?;
        let longest = rounds.heads.iter().map(|&head| &times[head]).max().unwrap_or(&Rational::ZERO);
        let longest = &longest.floor() + &Rational::ONE;
        let (probability, highest) = (&Rational::ONE / &longest, longest.term()?);
        let round =
            Pass { values: &times, ..*self }.derive(search, body, rounds.index + 1, &Quantity::plain(quantity))?;

        let check = implies(guard, and(le(quantity, highest), between(0, round.pre.rest, sub(quantity, 2))))?;
        let before = Glue::default().with(table.everywhere(search, check, rounds.size)?);
        let after = Glue::default().with(table.domain(search, quantity)?);
        let capped = min(old_rank(), highest)?;
        let (limit, constant, multiplier) = (sub(capped, 1)?, div(capped, highest)?, probability.clone().term()?);
        let rank = floor(quantity)?;
        Ok(Progress { rank, highest, probability, quantity, round, limit, constant, multiplier, before, after })
    }
}

impl Progress {
    fn bounded_rank(self, search: &mut Search, of: Loop) -> Result<Triple> {
        let Self { rank, highest, quantity, limit, constant, multiplier, .. } = self;
        let probability = self.probability.term()?;
        let rule = BoundedRank { of, rank, low: 0.into(), high: highest, probability, value: old_rank() };
        let (expected, before) = (rule.round()?, self.before.hiding(&[of.guard]));
        let entry = before.sure_mean(search, identity(expected.pre())?, (Bound::AtMost, self.round.pre.rest, limit))?;
        let round = strengthen(entry, self.round.at(limit)?)?;

        let (source, fell) = (round.post(), lt(rank, old_rank())?);
        let sign = Entailment::by(MeanLaw::Sign(source))?;
        let member = chain(sign.clone(), self.after.weaken(search, ge(quantity, 0)?, of.invariant)?)?;
        let (means, target) =
            (vec![(multiplier, identity(source)?)], Assertion::mean(Bound::Gain, ind(fell), probability)?);
        let likely = Comparison { source, sure: Some(sign), means, constant, target };
        let likely = Entailment::by(MeanLaw::Disjoint(vec![self.after.apply(search, MeanLaw::Compare(likely))?]))?;

        let inside = Entailment::by(EntailmentRule::MoveIn { sure: of.invariant, mixture: likely.target() })?;
        let progressed = Entailment::by(EntailmentRule::Join(of.invariant, fell))?;
        let stayed = Entailment::by(EntailmentRule::Left(member.target(), Assertion::top()))?;
        let opened = vec![Opening::Multiply, Opening::Keep, Opening::Keep];
        let regrouped = Entailment::by(EntailmentRule::Transport(Box::new(Transport {
            source: inside.target(),
            source_openings: opened.clone(),
            target: expected.post(),
            target_openings: opened,
            flows: vec![
                Flow { from: 0, to: 0, mass: probability, proof: progressed },
                Flow { from: 1, to: 1, mass: complement(probability)?, proof: stayed },
            ],
        })))?;
        let round = weaken(round, |_| chain(chain(both(member, likely)?, inside)?, regrouped))?;
        before.apply(search, TripleRule::BoundedRank { rule: Box::new(rule), round })
    }
}
