//! The goals that are left, and how to put their proofs together.

use std::sync::Arc;

use dolp_kernel::{AnyProof, Claim, Fact, Statement, Structural, Term, Theorem};

use super::Tactic;
use crate::auto::explain;
use crate::search::{FIRST_SERIAL, Search};
use crate::{Context, Failure, Goal, Hypothesis, Message, Result, Settings, Target};

/// What a theorem claims: each target, under the hypotheses. An equivalence has two targets.
#[derive(Clone, Debug)]
pub struct Claimed {
    /// Each with its name, if it has one.
    pub hypotheses: Vec<(Option<Arc<str>>, Term)>,
    pub targets: Vec<Target>,
}

impl Claimed {
    /// What the kernel will compare the proofs with.
    pub fn statements(&self) -> dolp_kernel::Result<Vec<Statement>> {
        let hypotheses: Vec<_> = self.hypotheses.iter().map(|&(_, formula)| formula).collect();
        self.targets
            .iter()
            .map(|target| Ok(Statement { hypotheses: hypotheses.clone(), claim: target.claim()? }))
            .collect()
    }
}

impl From<Target> for Claimed {
    fn from(target: Target) -> Self {
        Self { hypotheses: Vec::new(), targets: vec![target] }
    }
}

#[derive(Clone, Debug)]
pub enum Outcome {
    /// One theorem for each target.
    Proved(Vec<Theorem>),
    /// No goal is left, but some step was `sorry` or used something unproved.
    Incomplete,
}

type Justification = Arc<dyn Fn(&mut Search, Proofs) -> Result<AnyProof> + Send + Sync>;

/// What a tactic makes of one goal.
pub(crate) struct Refinement {
    subgoals: Vec<Goal>,
    /// `None` if the step is taken on trust, so that no proof will be built.
    justify: Option<Justification>,
}

impl Refinement {
    /// `justify` gets the proofs of the subgoals in order, and runs with the goal's hypotheses in scope.
    pub(crate) fn new<P: Into<AnyProof>>(
        subgoals: Vec<Goal>,
        justify: impl Fn(&mut Search, Proofs) -> Result<P> + Send + Sync + 'static,
    ) -> Self {
        Self { subgoals, justify: Some(Arc::new(move |search, proofs| justify(search, proofs).map(Into::into))) }
    }

    pub(crate) fn closed(proof: impl Into<AnyProof>) -> Self {
        let proof = proof.into();
        Self::new(Vec::new(), move |_, _| Ok(proof.clone()))
    }

    pub(crate) fn admitted(subgoals: Vec<Goal>) -> Self {
        Self { subgoals, justify: None }
    }

    pub(crate) fn admitted_if(self, missing: bool) -> Self {
        if missing { Self::admitted(self.subgoals) } else { self }
    }
}

/// The proofs of a step's subgoals, to be taken in order.
pub(crate) struct Proofs(std::vec::IntoIter<AnyProof>);

impl From<Vec<AnyProof>> for Proofs {
    fn from(proofs: Vec<AnyProof>) -> Self {
        Self(proofs.into_iter())
    }
}

macro_rules! take {
    ($($name:ident: $variant:ident),*) => {$(
        pub(crate) fn $name(&mut self) -> Result<dolp_kernel::$variant> {
            match self.any()? {
                AnyProof::$variant(proof) => Ok(proof),
                _ => Err(Failure::does_not_apply("a subgoal has a proof of the wrong judgement")),
            }
        }
    )*};
}

impl Proofs {
    take!(fact: Fact, entailment: Entailment, triple: Triple);

    pub(crate) fn any(&mut self) -> Result<AnyProof> {
        self.0.next().ok_or_else(|| Failure::does_not_apply("a subgoal has no proof"))
    }

    pub(crate) fn triples(mut self) -> Result<Vec<dolp_kernel::Triple>> {
        (0..self.0.len()).map(|_| self.triple()).collect()
    }
}

/// Goals are numbered as they are made, so a step's subgoals come after its goal.
#[derive(Clone)]
struct Taken {
    goal: usize,
    context: Context,
    subgoals: std::ops::Range<usize>,
    justify: Option<Justification>,
}

/// A proof in progress. A clone is a snapshot to go back to.
#[derive(Clone)]
pub struct ProofState {
    claimed: Claimed,
    pub(super) open: Vec<(usize, Goal)>,
    goals_made: usize,
    taken: Vec<Taken>,
    next_serial: u32,
    /// The goal on which the last tactic failed.
    pub(super) stuck_at: Option<Goal>,
}

impl ProofState {
    pub fn new(claimed: impl Into<Claimed>) -> Self {
        let claimed: Claimed = claimed.into();
        let hypothesis =
            |(name, formula): &(_, Term)| Hypothesis { name: Clone::clone(name), claim: Claim::Fact(*formula) };
        let context =
            Context { variables: Vec::new(), hypotheses: claimed.hypotheses.iter().map(hypothesis).collect() };
        let goal = |target: &Target| Goal { label: None, context: context.clone(), target: target.clone() };
        let open: Vec<_> = claimed.targets.iter().map(goal).enumerate().collect();
        Self { goals_made: open.len(), open, claimed, taken: Vec::new(), next_serial: FIRST_SERIAL, stuck_at: None }
    }

    /// The goals that are left. Tactics work on the first.
    pub fn goals(&self) -> impl ExactSizeIterator<Item = &Goal> {
        self.open.iter().map(|(_, goal)| goal)
    }

    /// After a failure of [`ProofState::apply`], the goal on which it happened. That may be a subgoal which the
    /// tactic had made itself.
    pub fn stuck_at(&self) -> Option<&Goal> {
        self.stuck_at.as_ref()
    }

    /// Runs a tactic with a full budget. If it fails, the goals are as they were.
    pub fn apply(&mut self, tactic: &Tactic, settings: &Settings) -> Result<()> {
        let mut search = Search::new(settings, self.next_serial);
        self.stuck_at = None;
        self.all_or_nothing(|state| tactic.run(&mut search, state))?;
        self.next_serial = search.next_serial;
        self.stuck_at = None;
        Ok(())
    }

    pub(super) fn all_or_nothing(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (open, steps) = (self.open.clone(), self.taken.len());
        work(self).inspect_err(|_| {
            self.open = open;
            self.taken.truncate(steps);
        })
    }

    pub(super) fn steps_taken(&self) -> usize {
        self.taken.len()
    }

    pub(super) fn first_goal(&self) -> Result<&Goal> {
        self.goals().next().ok_or_else(|| Failure::does_not_apply("no goal is left"))
    }

    /// Replaces the first goal by the subgoals that `refine` makes of it.
    pub(super) fn refine(
        &mut self,
        search: &mut Search,
        refine: impl FnOnce(&mut Search, &Goal) -> Result<Refinement>,
    ) -> Result<()> {
        let goal = self.first_goal()?.clone();
        search.spend(20 + self.open.len() as u64)?;
        let outcome = in_context(search, &goal.context, |search| refine(search, &goal));
        let Refinement { subgoals, justify } = outcome.inspect_err(|_| self.stuck_at = Some(goal.clone()))?;
        let numbers = self.goals_made..self.goals_made + subgoals.len();
        self.goals_made = numbers.end;
        self.taken.push(Taken { goal: self.open[0].0, context: goal.context, subgoals: numbers.clone(), justify });
        self.open.splice(..1, numbers.zip(subgoals));
        Ok(())
    }

    /// Builds the proof terms, and has the kernel compare them with what was claimed.
    pub fn finish(&self, settings: &Settings) -> Result<Outcome> {
        match self.open.len() {
            0 => {}
            1 => return Err(Failure::unproved("a goal is left")),
            count => return Err(Failure::unproved(format!("{count} goals are left"))),
        }
        let Some(justifications) = self.taken.iter().map(|step| step.justify.as_ref()).collect::<Option<Vec<_>>>()
        else {
            return Ok(Outcome::Incomplete);
        };
        let mut search = Search::new(settings, self.next_serial);
        let mut proofs: Vec<Option<AnyProof>> = vec![None; self.goals_made];
        for (step, justify) in self.taken.iter().zip(justifications).rev() {
            let premises: Vec<_> = proofs[step.subgoals.clone()].iter_mut().filter_map(Option::take).collect();
            let proof = in_context(&mut search, &step.context, |search| justify(search, premises.into()))?;
            proofs[step.goal] = Some(proof);
        }
        let check = |(statement, proof): (Statement, Option<AnyProof>)| {
            Ok(Theorem::check(statement, proof.ok_or_else(|| Failure::unproved("a goal has no proof"))?)?)
        };
        self.claimed.statements()?.into_iter().zip(proofs).map(check).collect::<Result<_>>().map(Outcome::Proved)
    }
}

fn in_context<T>(search: &mut Search, context: &Context, work: impl FnOnce(&mut Search) -> Result<T>) -> Result<T> {
    let mut facts = Vec::new();
    for hypothesis in &context.hypotheses {
        if let Claim::Fact(formula) = hypothesis.claim {
            facts.push(Fact::by(Structural::Assume(formula))?);
        }
    }
    search.knowing(&facts, work)
}

/// Proves a claim with one tactic, which is run on each of its targets.
pub fn prove(claimed: impl Into<Claimed>, tactic: &Tactic, settings: &Settings) -> Result<Outcome> {
    let mut state = ProofState::new(claimed);
    state.apply(&super::all_goals(tactic.clone()), settings)?;
    state.finish(settings)
}

/// Tactics, as a script spells them, that may stand for the first step that `auto` takes on the first goal. The
/// most telling comes first. They have not been tried, and there are none for a fact or an entailment.
pub fn rules_of_auto(state: &ProofState, settings: &Settings) -> Result<Vec<Message>> {
    let (goal, mut search) = (state.first_goal()?, Search::new(settings, state.next_serial));
    in_context(&mut search, &goal.context, |search| explain::rules(search, &goal.target))
}
