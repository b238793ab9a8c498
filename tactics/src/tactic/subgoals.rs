//! What the tactics for rules share: reading the goal, and settling side conditions.

use dolp_kernel::{AnyProof, Assertion, Claim, Form, Term, Var};

use super::{Proofs, Refinement, Tactic};
use crate::derive::assume;
use crate::search::Search;
use crate::{Failure, Goal, Program, ProgramForm, Result, Target, auto, message};

/// A premise of a rule.
pub(crate) struct Subgoal {
    label: &'static str,
    target: Target,
    variables: Vec<Var>,
    assumption: Option<Term>,
    /// A side condition is shown to the user only if `auto` cannot prove it.
    side: bool,
}

impl Subgoal {
    pub(crate) fn new(label: &'static str, target: Target) -> Self {
        Self { label, target, variables: Vec::new(), assumption: None, side: false }
    }

    pub(crate) fn triple(label: &'static str, pre: Assertion, program: &Program, post: Assertion) -> Self {
        Self::new(label, Target::Triple(pre, program.clone(), post))
    }

    pub(crate) fn side(label: &'static str, target: Target) -> Self {
        Self { side: true, ..Self::new(label, target) }
    }

    pub(crate) fn entailment(label: &'static str, source: Assertion, target: Assertion) -> Self {
        Self::side(label, Target::Entailment(source, target))
    }

    pub(crate) fn for_all(mut self, variable: Option<Var>, assumption: Option<Term>) -> Self {
        self.variables.extend(variable);
        Self { assumption: assumption.filter(|&formula| formula != true.into()), ..self }
    }
}

/// `justify` gets a proof for every premise, in order, whether `auto` or the user found it.
pub(crate) fn from_premises<P: Into<AnyProof>>(
    search: &mut Search,
    goal: &Goal,
    premises: Vec<Subgoal>,
    justify: impl Fn(&mut Search, Proofs) -> Result<P> + Send + Sync + 'static,
) -> Result<Refinement> {
    let (mut settled, mut open) = (Vec::new(), Vec::new());
    for Subgoal { label, target, variables, assumption, side } in premises {
        let assumed = assumption.map(assume).transpose()?;
        let prove = |search: &mut Search| search.knowing(assumed.as_slice(), |search| auto::prove(search, &target));
        let proof = if side { search.attempt(prove)?.ok() } else { None };
        if proof.is_none() {
            let subgoal = variables.into_iter().fold(goal.then(label, target), Goal::with_variable);
            open.push(
                assumption.into_iter().fold(subgoal, |subgoal, formula| subgoal.assuming(None, Claim::Fact(formula))),
            );
        }
        settled.push(proof);
    }
    Ok(Refinement::new(open, move |search, mut proofs| {
        let all = settled.iter().map(|proof| proof.clone().map_or_else(|| proofs.any(), Ok));
        justify(search, all.collect::<Result<Vec<_>>>()?.into())
    }))
}

/// A goal that is a triple. Names around its program are opened.
#[derive(Clone)]
pub(crate) struct TripleGoal {
    pub(crate) goal: Goal,
    pub(crate) pre: Assertion,
    pub(crate) program: Program,
    pub(crate) post: Assertion,
}

impl TripleGoal {
    /// The tactics for the goal's command.
    fn fitting(&self) -> &'static str {
        match (self.program.form(), self.program.command().form()) {
            (ProgramForm::While { .. }, _) => "`bounded_rank`, `progressing_rank`, `bounded_variant` or `unroll`",
            (ProgramForm::If(..), _) => "`if1`, `if2`, `if_cases`, `if_prob` or `if_nd`",
            (ProgramForm::Prob(..), _) => "`prob`",
            (ProgramForm::Nondet(_), _) | (_, Form::Pick { .. }) => "`nondet`",
            (_, Form::Draw { .. }) => "`draw`",
            (_, Form::Assign(..)) => "`assign`",
            _ => "`skip`",
        }
    }

    /// The failure of a rule that is for another kind of command.
    pub(crate) fn not_for(&self, rule: &str, wanted: &str) -> Box<Failure> {
        let failure = Failure::does_not_apply(format!("{rule} does not apply to this command"))
            .note(format!("expected {wanted}"))
            .note(message!["   found ", self.program.clone()]);
        match self.program.form() {
            ProgramForm::Seq(_) => failure.help("split the sequence first, with `seq { A }`"),
            _ => failure.help(format!("for this command, try {}", self.fitting())),
        }
    }
}

pub(crate) fn on_triple(
    refine: impl Fn(&mut Search, &TripleGoal) -> Result<Refinement> + Send + Sync + 'static,
) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let Target::Triple(pre, ref program, post) = goal.target else {
            return Err(Failure::does_not_apply("this tactic is for triples, and the goal is none"));
        };
        let mut program = program;
        while let ProgramForm::Named { body, .. } = program.form() {
            program = body;
        }
        refine(search, &TripleGoal { goal: goal.clone(), pre, program: program.clone(), post })
    })
}

/// The source and the target of a goal that is an entailment.
pub(crate) fn entailment_goal(goal: &Goal) -> Result<(Assertion, Assertion)> {
    match goal.target {
        Target::Entailment(source, target) => Ok((source, target)),
        _ => Err(Failure::does_not_apply("this tactic is for entailments, and the goal is none")),
    }
}
