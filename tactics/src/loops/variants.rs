//! Plans for loops whose invariants are outcome assertions.

use std::sync::Arc;

use dolp_kernel::build::{between, max, not, sub};
use dolp_kernel::{
    Assertion, Binder, BoundedVariant, Domain, Entailment, EntailmentRule, Family, Shape, Sort, Structural, Term,
    Triple, TripleRule, Var, Weights,
};

use super::hints::Variant;
use super::{Blame, Countdown, Hinted, HintedLoop, Plan, Premise};
use crate::derive::{
    as_guard, both, chain, collapse, consequence, contradictory, identity, map_parts, monotone, open_family,
    split_triple, strengthen, under_guard, weaken,
};
use crate::entail::entail;
use crate::search::Search;
use crate::tactic::Proofs;
use crate::{Failure, Message, Origin, Result, Target, message};

/// One `variant` hint, with the loop's invariant in it.
#[derive(Clone, Copy)]
pub(super) struct Clause {
    low: Term,
    high: Term,
    /// A fresh variable for its number, if it has a range of them.
    index: Option<Var>,
    family: Binder<Assertion>,
    pub(super) origin: Option<Origin>,
}

impl Clause {
    fn new(search: &mut Search, hinted: &HintedLoop, variant: Hinted<Variant>) -> Result<Self> {
        let Variant { index, low, high, mut assertion } = variant.value;
        if hinted.of.invariant != true.into() {
            assertion = Assertion::sure(hinted.of.invariant)?.and(assertion)?;
        }
        let family = Binder::new(index.unwrap_or_else(|| search.fresh("n", Sort::INT)), assertion)?;
        let index = index.map(|written| search.fresh(written.name(), Sort::INT));
        Ok(Self { low, high, index, family, origin: variant.origin })
    }

    fn number(self) -> Term {
        self.index.map_or(self.low, Term::from)
    }

    pub(super) fn assertion(self) -> Result<Assertion> {
        Ok(self.family.at(self.number())?)
    }

    fn assumption(self) -> Result<Option<Term>> {
        Ok(self.index.map(|index| between(self.low, index, self.high)).transpose()?)
    }

    /// Any of its variants, up to this number.
    fn up_to(self, high: Term) -> Result<Assertion> {
        let family = Family { weights: Weights::Demonic, domain: Domain::Range(self.low, high), part: self.family };
        Ok(if self.index.is_some() { family.assertion()? } else { self.assertion()? })
    }

    pub(super) fn premise(self, label: &'static str, target: Target, blame: Message) -> Result<Premise> {
        let premise = Premise::new(label, target, Blame(blame, self.origin));
        Ok(Premise { variable: self.index, assumption: self.assumption()?, ..premise })
    }

    pub(super) fn decides_guard(self, hinted: &HintedLoop, running: bool) -> Result<Premise> {
        let (guard, number) = (hinted.of.guard, self.number());
        let target =
            Target::Entailment(self.assertion()?, Assertion::sure(if running { Ok(guard) } else { not(guard) })?);
        match running {
            true => self.premise("running", target, message!["variant ", number, " must make the guard true"]),
            false => self.premise("stopped", target, message!["variant 0 is the exit, and must make the guard false"]),
        }
    }
}

/// The clauses from the lowest number to the highest. The first is the exit.
pub(super) fn clauses(search: &mut Search, hinted: &HintedLoop, variants: &[Hinted<Variant>]) -> Result<Vec<Clause>> {
    let mut clauses = variants.iter().map(|&each| Clause::new(search, hinted, each)).collect::<Result<Vec<_>>>()?;
    clauses.sort_by_key(|clause| (clause.low.as_number().is_none(), clause.low.as_number()));
    match clauses[..] {
        [first, ..] if first.low == 0.into() && first.index.is_some() => {
            clauses[0].low = 1.into();
            clauses.insert(0, Clause { high: first.low, index: None, ..first });
            Ok(clauses)
        }
        [first, _, ..] if first.low == 0.into() => Ok(clauses),
        _ => {
            Err(Failure::does_not_apply("the variants need a number 0 for the exit, and one more")
                .at(variants[0].origin))
        }
    }
}

fn any_of(parts: Vec<Assertion>) -> Result<Assertion> {
    Ok(if let [only] = parts[..] { only } else { Assertion::demonic(parts)? })
}

/// The kernel's one family, made of the clauses: at each number, the `&` of `[the number is its own] and A`.
struct Combined {
    clauses: Vec<Clause>,
    rule: BoundedVariant,
}

pub(super) fn bounded(search: &mut Search, hinted: &HintedLoop, variants: &[Hinted<Variant>]) -> Result<Plan> {
    let clauses = clauses(search, hinted, variants)?;
    let (index, probability) = (search.fresh("n", Sort::INT), hinted.hints.probability.value);
    let guarded = |clause: &Clause| {
        let own = clause.index.map_or(clause.low, |_| index.into());
        Assertion::sure(between(clause.low, index, clause.high))?.and(clause.family.at(own)?)
    };
    let variant = Binder::new(index, Assertion::demonic(clauses.iter().map(guarded).collect::<Result<Vec<_>, _>>()?)?)?;
    // A range at the end may be empty, and then the clause before it has the highest number.
    let highest = clauses.iter().map(|clause| Ok(clause.high)).reduce(max).unwrap_or(Ok(0.into()))?;
    let rule = BoundedVariant { guard: hinted.of.guard, body: hinted.of.body, variant, highest, probability, index };
    let all = any_of(clauses.iter().map(|clause| clause.up_to(clause.high)).collect::<Result<_>>()?)?;
    let mut premises = vec![hinted.positive_probability()?, clauses[0].decides_guard(hinted, false)?];
    for (position, &clause) in clauses.iter().enumerate().skip(1) {
        let mut lower = clauses[..position].iter().map(|lower| lower.up_to(lower.high)).collect::<Result<Vec<_>>>()?;
        lower.extend(clause.index.map(|index| clause.up_to(sub(index, 1)?)).transpose()?);
        let lower = any_of(lower)?;
        let round = Target::Triple(clause.assertion()?, hinted.body.clone(), lower.biased(probability, all)?);
        let countdown = (probability == 1.into()).then_some(Countdown { lower });
        let slow = message![
            "progress: variant ",
            clause.number(),
            " may not reach a lower one with probability ",
            probability
        ];
        let lost = Blame(
            message!["a round from variant ", clause.number(), " may end in none of the variants"],
            clause.origin,
        );
        premises.push(clause.decides_guard(hinted, true)?);
        premises.push(Premise { symptoms: vec![(all, lost)], countdown, ..clause.premise("round", round, slow)? });
    }
    let entry_blame = Blame("none of the variants may hold on entry".into(), clauses[1].origin);
    let (exit, combined) = (clauses[0].assertion()?, Combined { clauses, rule });
    let conclude = move |search: &mut Search, proofs| {
        let misnumbered = |failure: Box<Failure>| failure.within("the variants must be numbered in rising order");
        combined.conclude(search, all, proofs).map_err(|failure| misnumbered(failure).at(combined.clauses[1].origin))
    };
    Ok(Plan { entry: all, exit, entry_blame, premises, conclude: Arc::new(conclude) })
}

impl Combined {
    fn conclude(&self, search: &mut Search, all: Assertion, mut proofs: Proofs) -> Result<Triple> {
        let (rule, positive) = (self.rule, proofs.fact()?);
        let mut guards = vec![proofs.entailment()?];
        let mut rounds = Vec::new();
        for clause in &self.clauses[1..] {
            let values: Vec<_> = clause.index.iter().map(|&own| (own, rule.index.into())).collect();
            guards.push(search.apply(Structural::Instantiate { proof: proofs.entailment()?, values: values.clone() })?);
            rounds.push(search.apply(Structural::Instantiate { proof: proofs.triple()?, values })?);
        }
        let exit = guards[0].source();
        let left = self.by_clause(search, 0.into(), exit, |_, position| (position == 0).then(|| identity(exit)))?;
        let wanted = rule.round()?;
        let (running, round) = search.assuming(rule.assumption()?, |search| {
            let running = |_: &mut Search, position: usize| (position > 0).then(|| Ok(guards[position].clone()));
            let running = self.by_clause(search, rule.index.into(), Assertion::sure(rule.guard)?, running)?;
            Ok((running, self.round(search, &guards, &rounds, wanted.post())?))
        })?;
        let stopped = chain(left.clone(), guards[0].clone())?;
        let step = TripleRule::BoundedVariant { rule: Box::new(rule), stopped, running, round };
        let triple: Triple = search.knowing(&[positive], |search| search.apply(step))?;
        let entered = self.embed(search, &guards, all, triple.pre())?;
        consequence(Some(entered), triple, Some(left))
    }

    /// `φ(number) ==> target`. A clause for which `each` has no proof must be ruled out by the number.
    fn by_clause(
        &self,
        search: &mut Search,
        number: Term,
        target: Assertion,
        each: impl Fn(&mut Search, usize) -> Option<Result<Entailment>>,
    ) -> Result<Entailment> {
        let mut positions = 0..;
        collapse(search, self.rule.variant.at(number)?, |search, part| {
            let (guard, position) = (own_guard(part)?, positions.next().unwrap_or_default());
            match each(search, position) {
                Some(proof) => {
                    let dead = |_: &_, to_bot| chain(to_bot, Entailment::by(EntailmentRule::Bot(target))?);
                    under_guard(search, guard, |_, unguarded| chain(unguarded, proof?), dead)
                }
                None => ruled_out(search, guard, target),
            }
        })
    }

    fn round(&self, search: &mut Search, guards: &[Entailment], rounds: &[Triple], post: Assertion) -> Result<Triple> {
        let mut positions = 0_usize..;
        let never = |to_bot| {
            strengthen(
                to_bot,
                Triple::by(TripleRule::Trivial { pre: Assertion::bot(), command: self.rule.body, post })?,
            )
        };
        let split = split_triple(search, self.rule.variant.at(self.rule.index)?, |search, part| {
            let guard = own_guard(part)?;
            let Some(round) = positions.next().and_then(|position| rounds.get(position.checked_sub(1)?)) else {
                return never(ruled_out(search, guard, Assertion::bot())?);
            };
            let alive = |search: &mut Search, unguarded| {
                let mut wanted = post.parts().unwrap_or_default().into_iter();
                let after = map_parts(search, round.post(), |search, side| {
                    self.embed(search, guards, side, wanted.next().unwrap_or(post))
                })?;
                consequence(Some(unguarded), round.clone(), Some(after))
            };
            under_guard(search, guard, alive, |_, to_bot| never(to_bot))
        })?;
        weaken(split, |same| collapse(search, same, |_, part| identity(part)))
    }

    /// From the `&` of the first clauses, as the premises write it, to the kernel's family.
    fn embed(
        &self,
        search: &mut Search,
        guards: &[Entailment],
        written: Assertion,
        family: Assertion,
    ) -> Result<Entailment> {
        if written == guards[0].source() {
            return self.witness(search, guards, 0, 0.into(), family);
        }
        let mut positions = 0..;
        collapse(search, written, |search, part| {
            let position = positions.next().unwrap_or_default();
            match (self.clauses[position].index, part.shape()) {
                (Some(_), Shape::Indexed(range)) => open_family(search, range, |search, number, _| {
                    let parts = vec![self.witness(search, guards, position, number.into(), family)?];
                    Ok(EntailmentRule::Collapse { mixture: part, index: Some(number), parts })
                })
                .and_then(|rule| search.apply(rule)),
                _ => self.witness(search, guards, position, self.clauses[position].low, family),
            }
        })
    }

    /// One variant entails the family. That it decides the guard shows that its runs end.
    fn witness(
        &self,
        search: &mut Search,
        guards: &[Entailment],
        position: usize,
        value: Term,
        family: Assertion,
    ) -> Result<Entailment> {
        let mut ends = guards[position].clone();
        if self.clauses[position].index.is_some() {
            ends = search.apply(Structural::Instantiate { proof: ends, values: vec![(self.rule.index, value)] })?;
        }
        let mixture = self.rule.variant.at(value)?;
        let chosen: Entailment = search.apply(EntailmentRule::Choose { mixture, position })?;
        let (own_number, variant) = own_guard(chosen.source())?;
        let Shape::Sure(decided) = ends.target().shape() else { return entail(search, variant, family) };
        let numbered = search.prove(own_number)?;
        let guarded = both(chain(ends, monotone(decided, numbered.clone())?)?, identity(variant)?)?;
        let body = chain(chain(guarded, chosen)?, search.apply(EntailmentRule::Witness { mixture: family, value })?)?;
        search.apply(Structural::Cut { lemmas: vec![numbered.into()], body })
    }
}

fn own_guard(part: Assertion) -> Result<(Term, Assertion)> {
    as_guard(part).ok_or_else(|| Failure::does_not_apply(message![part, " is no clause of a variant"]))
}

fn ruled_out(search: &mut Search, (condition, inner): (Term, Assertion), target: Assertion) -> Result<Entailment> {
    let absurd = search.assuming(condition, |search| search.prove(false.into()))?;
    let left = search.apply(EntailmentRule::Left(Assertion::sure(condition)?, inner))?;
    chain(left, contradictory(condition, absurd, target)?)
}
