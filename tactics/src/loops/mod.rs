//! The loop rules as plans: what is to be shown, in the form that people write, and how the kernel's rule
//! follows from it. `auto` proves the premises of a plan, and the loop tactics leave them as goals.

mod countdown;
mod guess;
mod hints;
mod ranks;
mod variants;
mod zero_one;

use std::sync::Arc;

use countdown::Countdown;
use dolp_kernel::build::and;
use dolp_kernel::{AnyProof, Assertion, Loop, Statement, Term, Triple, Var};
pub(crate) use guess::guess;
pub(crate) use hints::{Hinted, Hints, Strategy};
pub(crate) use ranks::Round;
pub(crate) use zero_one::zero_one;

use crate::search::Search;
use crate::tactic::Proofs;
use crate::{Failure, Message, Origin, Program, ProgramForm, Result, Target, auto, message};

/// What to say, and where to point, when something cannot be proved.
#[derive(Clone)]
pub(crate) struct Blame(pub(crate) Message, pub(crate) Option<Origin>);

impl Blame {
    pub(crate) fn on(&self, failure: Box<Failure>) -> Box<Failure> {
        match failure.label {
            // A loop inside this one is at fault.
            Some(_) => failure,
            None if failure.is_final() => failure.labelled(self.1, "while this hint was being checked"),
            None => failure.within(self.0.clone()).labelled(self.1, "this hint"),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Premise {
    pub(crate) label: &'static str,
    /// A fresh variable of the rule, and what may be assumed of it.
    pub(crate) variable: Option<Var>,
    pub(crate) assumption: Option<Term>,
    pub(crate) target: Target,
    pub(crate) blame: Blame,
    pub(crate) advice: Option<&'static str>,
    /// For a triple, weaker postconditions that tell which part of the claim fails.
    pub(crate) symptoms: Vec<(Assertion, Blame)>,
    /// Another way to prove it, if the search fails.
    countdown: Option<Countdown>,
}

impl Premise {
    pub(crate) fn new(label: &'static str, target: Target, blame: Blame) -> Self {
        Self {
            label,
            variable: None,
            assumption: None,
            target,
            blame,
            advice: None,
            symptoms: Vec::new(),
            countdown: None,
        }
    }

    pub(crate) fn advising(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }

    pub(crate) fn prove(&self, search: &mut Search) -> Result<AnyProof> {
        let work = |search: &mut Search| {
            let failure = match auto::prove(search, &self.target) {
                Ok(proof) => return Ok(proof),
                Err(failure) if failure.is_final() || failure.label.is_some() => return Err(self.blame.on(failure)),
                Err(failure) => failure,
            };
            if let Target::Triple(pre, body, post) = &self.target {
                if let Some(countdown) = &self.countdown
                    && let Ok(proof) = search.attempt(|search| countdown.round(search, *pre, body, *post))?
                {
                    return Ok(proof.into());
                }
                for (post, blame) in &self.symptoms {
                    let symptom = Target::Triple(*pre, body.clone(), *post);
                    auto::triple(search, *pre, body, *post)
                        .map_err(|failure| blame.on(in_premise(search, &symptom, failure)))?;
                }
            }
            Err(self.advice.into_iter().fold(self.blame.on(in_premise(search, &self.target, failure)), Failure::help))
        };
        match self.assumption {
            Some(assumption) => search.assuming(assumption, work),
            None => work(search),
        }
    }
}

/// Notes the innermost premise that fails, so that the report can show a state that breaks it.
fn in_premise(search: &Search, target: &Target, mut failure: Box<Failure>) -> Box<Failure> {
    let known = search.facts().iter().map(|fact| fact.conclusion());
    let hypotheses = known.filter(|formula| formula.is_rigid() && !formula.is_closed()).collect();
    if let (None, Target::Triple(_, body, _)) = (&failure.premise, target) {
        failure.round = Some(body.clone());
    }
    failure.premise = failure.premise.or(target.claim().ok().map(|claim| Statement { hypotheses, claim }));
    failure
}

type Conclude = dyn Fn(&mut Search, Proofs) -> Result<Triple> + Send + Sync;

/// A way to prove `{ entry } loop { exit }`.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) entry: Assertion,
    pub(crate) exit: Assertion,
    pub(crate) entry_blame: Blame,
    pub(crate) premises: Vec<Premise>,
    /// Gets the proofs of the premises, in order.
    pub(crate) conclude: Arc<Conclude>,
}

impl Plan {
    pub(crate) fn blame_entry(&self, failure: Box<Failure>) -> Box<Failure> {
        self.entry_blame.on(failure)
    }

    pub(crate) fn prove(&self, search: &mut Search) -> Result<Triple> {
        let proofs = self.premises.iter().map(|premise| premise.prove(search)).collect::<Result<Vec<_>>>()?;
        (self.conclude)(search, proofs.into())
    }
}

/// A loop with its hints read.
#[derive(Clone)]
pub(crate) struct HintedLoop {
    pub(crate) program: Program,
    pub(crate) body: Program,
    pub(crate) hints: Hints,
    /// Its invariant is that of the hints, with the frame.
    pub(crate) of: Loop,
}

impl HintedLoop {
    /// The frame is a formula about what the loop does not assign.
    pub(crate) fn new(program: &Program, hints: Hints, frame: Term) -> Result<Self> {
        let ProgramForm::While { guard, body, .. } = program.form() else {
            return Err(Failure::does_not_apply(message![program.clone(), " is not a loop"]));
        };
        let invariant = match (hints.invariant.value, frame) {
            (only, none) | (none, only) if none == true.into() => only,
            (hinted, frame) => and(hinted, frame)?,
        };
        let of = Loop { guard: *guard, body: body.command(), invariant };
        Ok(Self { program: program.clone(), body: body.clone(), hints, of })
    }

    pub(crate) fn plan(&self, search: &mut Search, round: Round) -> Result<Plan> {
        match &self.hints.strategy {
            Strategy::Falling(rank) => ranks::falling(search, self, *rank),
            Strategy::Bounded { rank, low, high } => ranks::bounded(search, self, *rank, *low, *high),
            Strategy::Progressing { rank, value, step } => {
                ranks::progressing(search, self, *rank, *value, *step, round)
            }
            Strategy::Variants(variants) => variants::bounded(search, self, variants),
            Strategy::None | Strategy::Unroll(_) => {
                Err(Failure::does_not_apply("the loop needs a `rank` or `variant`s").at(self.program.origin()))
            }
        }
    }
}

/// Proves the rule that a loop's hints ask for. Martingales are left aside.
pub(crate) fn by_hints(search: &mut Search, program: &Program, frame: Term) -> Result<(Plan, Triple)> {
    #[derive(PartialEq, Eq, Hash)]
    struct Looping(Program, Term);
    search.remembered(Looping(program.clone(), frame), |search| {
        let hinted = HintedLoop::new(program, Hints::read(program.hints())?, frame)?;
        let mut by = |round| {
            search.attempt(|search| {
                let plan = hinted.plan(search, round)?;
                plan.prove(search).map(|triple| (plan, triple))
            })
        };
        match by(Round::TwoOutcomes)? {
            Err(_) if matches!(hinted.hints.strategy, Strategy::Progressing { .. }) => by(Round::Mean)?,
            outcome => outcome,
        }
    })
}
