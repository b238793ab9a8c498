//! Plans for loops with a rank.

use std::sync::Arc;

use dolp_kernel::build::{add, and, between, ge, gt, implies, ite, lt, sub};
use dolp_kernel::{
    Assertion, Bound, BoundedRank, Fact, MartingaleRule, ProgressingRank, Sort, Spec, Structural, Syntax, Term, Triple,
    TripleRule, Var,
};

use super::{Blame, Hinted, HintedLoop, Plan, Premise};
use crate::derive::consequence;
use crate::entail::entail;
use crate::search::Search;
use crate::tactic::Proofs;
use crate::{Message, Result, Target, message};

/// Which premise Progressing Rank is to have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Round {
    /// The paper's.
    TwoOutcomes,
    /// That of the rule in full: the mean does not rise.
    Mean,
}

impl HintedLoop {
    fn while_running(&self, label: &'static str, formula: Term, blame: Blame) -> Result<Premise> {
        let premise =
            Premise::new(label, Target::Fact(implies(and(self.of.invariant, self.of.guard), formula)?), blame);
        Ok(premise.advising("the bounds must follow from the invariant and the guard alone"))
    }

    pub(super) fn positive_probability(&self) -> Result<Premise> {
        let Hinted { value, origin } = self.hints.probability;
        let blame = Blame(message!["the probability of progress, ", value, ", must be positive"], origin);
        Ok(Premise::new("positive", Target::Fact(gt(value, 0)?), blame))
    }

    fn round(&self, spec: Spec, value: Var, progress: Blame) -> Result<Premise> {
        let kept = Blame("a round may break the invariant".into(), self.hints.invariant.origin);
        let ends = Blame("a round may never end".into(), self.program.origin());
        let premise = Premise::new("round", Target::Triple(spec.pre(), self.body.clone(), spec.post()), progress);
        let symptoms = vec![(Assertion::sure(true)?, ends), (Assertion::sure(self.of.invariant)?, kept)];
        Ok(Premise { variable: Some(value), symptoms, ..premise })
    }

    /// The last premise is the round, and the others are facts that help with the side conditions.
    fn ranked_plan(
        &self,
        premises: Vec<Premise>,
        conclude: impl Fn(&mut Search, Triple) -> Result<Triple> + Send + Sync + 'static,
    ) -> Result<Plan> {
        let (facts, origin) = (premises.len() - 1, self.hints.probability.origin);
        let conclude = move |search: &mut Search, mut proofs: Proofs| {
            let facts = (0..facts).map(|_| proofs.fact()).collect::<Result<Vec<Fact>>>()?;
            let round = proofs.triple()?;
            search.knowing(&facts, |search| conclude(search, round)).map_err(|failure| failure.at(origin))
        };
        let entry_blame = Blame("the invariant may not hold on entry".into(), self.hints.invariant.origin);
        let spec = self.of.spec()?;
        Ok(Plan { entry: spec.pre(), exit: spec.post(), entry_blame, premises, conclude: Arc::new(conclude) })
    }
}

fn no_progress(rank: Hinted<Term>, detail: Message) -> Blame {
    Blame(Message([message!["progress: the rank ", rank.value, " may not fall"].0, detail.0].concat()), rank.origin)
}

pub(super) fn bounded(
    search: &mut Search,
    hinted: &HintedLoop,
    rank: Hinted<Term>,
    low: Term,
    high: Term,
) -> Result<Plan> {
    let (value, probability) = (search.fresh("n", Sort::INT), hinted.hints.probability.value);
    let rule = BoundedRank { of: hinted.of, rank: rank.value, low, high, probability, value };
    let escapes =
        message!["rank bounds: ", rank.value, " may leave the range from ", low, " to ", high, " while the loop runs"];
    let premises = vec![
        hinted.positive_probability()?,
        hinted.while_running("bounds", between(low, rank.value, high)?, Blame(escapes, rank.origin))?,
        hinted.round(rule.round()?, value, no_progress(rank, message![" with probability ", probability]))?.advising(
            "`prob` is a lower bound, from every state that the invariant allows and against every adversary",
        ),
    ];
    hinted.ranked_plan(premises, move |search, round| {
        search.apply(TripleRule::BoundedRank { rule: Box::new(rule), round })
    })
}

/// By Progressing Rank, with a rank that is one higher while the loop runs and 0 after it.
pub(super) fn falling(search: &mut Search, hinted: &HintedLoop, rank: Hinted<Term>) -> Result<Plan> {
    let (of, old, value) = (hinted.of, search.fresh("n", Sort::INT), search.fresh("k", Sort::INT));
    let shifted = ite(of.guard, add(rank.value, 1), 0)?;
    let rule = ProgressingRank { of, rank: shifted, value, probability: 1.into(), step: 1.into() };
    let fell = Assertion::sure(and(of.invariant, lt(rank.value, old)))?;
    let negative = Blame(message!["rank bounds: ", rank.value, " may be negative while the loop runs"], rank.origin);
    let premises = vec![
        hinted.while_running("bounds", ge(rank.value, 0)?, negative)?,
        hinted
            .round(
                Spec::new(of.entry(&[(rank.value, old)])?, of.body, fell)?,
                old,
                no_progress(rank, Message::default()),
            )?
            .advising("a bare `rank` must fall in every round; if it only may fall, write `rank r in lo..hi prob p`"),
    ];
    hinted.ranked_plan(premises, move |search, proof| {
        let (wanted, values) = (rule.round()?, vec![(old, sub(value, 1)?)]);
        let round: Triple = search.apply(Structural::Instantiate { proof, values })?;
        let round = search.assuming(rule.assumption()?, |search| {
            let (before, after) =
                (entail(search, wanted.pre(), round.pre())?, entail(search, round.post(), wanted.post())?);
            consequence(Some(before), round, Some(after))
        })?;
        search.apply(TripleRule::ProgressingRank { rule: Box::new(rule), round })
    })
}

pub(super) fn progressing(
    search: &mut Search,
    hinted: &HintedLoop,
    rank: Hinted<Term>,
    named: Option<Var>,
    step: Hinted<Term>,
    round: Round,
) -> Result<Plan> {
    let value = search.fresh(named.map_or("k", Var::name), rank.value.sort());
    let renamed: Vec<_> = named.iter().map(|&named| (named, value.into())).collect();
    let (of, probability) = (hinted.of, hinted.hints.probability.value.substitute(&renamed)?);
    let rule = ProgressingRank { of, rank: rank.value, value, probability, step: step.value.substitute(&renamed)? };
    let floor = Blame(message!["rank bounds: the invariant allows ", rank.value, " to be negative"], rank.origin);
    let zero = Blame(message!["rank bounds: ", rank.value, " may be 0 while the loop runs"], rank.origin);
    let standstill = Blame(message!["the step, ", rule.step, ", must be positive"], step.origin);
    let progress = no_progress(rank, message![" by ", rule.step, " with probability ", probability]);
    let mut last =
        hinted.round(if round == Round::Mean { rule.full_round()? } else { rule.round()? }, value, progress)?;
    last.assumption = Some(rule.assumption()?);
    if round == Round::Mean {
        let fair = Assertion::mean(Bound::AtMost, rank.value, value)?;
        last.symptoms
            .push((fair, Blame(message!["progress: the mean of the rank ", rank.value, " may rise"], rank.origin)));
    }
    let positive = Premise::new("step", Target::Fact(implies(rule.assumption(), gt(rule.step, 0))?), standstill);
    let premises = vec![
        Premise::new("floor", Target::Fact(implies(of.invariant, ge(rank.value, 0))?), floor),
        hinted.while_running("bounds", gt(rank.value, 0)?, zero)?,
        Premise { variable: Some(value), ..positive },
        last,
    ];
    hinted.ranked_plan(premises, move |search, proof| match round {
        Round::TwoOutcomes => search.apply(TripleRule::ProgressingRank { rule: Box::new(rule), round: proof }),
        Round::Mean => search.apply(MartingaleRule::FullProgressingRank { rule, round: proof }),
    })
}
