//! A proof in progress, and the words for how it ended.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, Once, PoisonError};

use dolp_kernel::{Value, Var};
use dolp_tactics::{Failure, Goal, Outcome, ProofState, Settings, Tactic, tactic};

use super::interpret::Interpreter;
use super::{Stated, Statement, Status, Verdict, emptiness, refutation};
use crate::diagnostic::{Diagnostic, count};
use crate::print::{DEFAULT_WIDTH, Printer, message_variables};
use crate::source::Span;
use crate::syntax::ast::{self, Name};

/// How many of the goals that are left a report shows.
const MOST_GOALS_SHOWN: usize = 5;

/// A clone is a snapshot to go back to.
#[derive(Clone)]
pub(crate) struct Attempt {
    name: Name,
    statement: Statement,
    interpreter: Arc<Interpreter>,
    state: ProofState,
    /// The values that the solver suggested when a tactic last failed.
    model: Vec<(Var, Value)>,
    /// The columns that goals and messages are laid out to.
    pub(crate) width: usize,
}

impl Attempt {
    /// The start of a theorem's proof. There is none if its statement has an error.
    pub(crate) fn new(theorem: &Stated, settings: &Settings) -> Option<Attempt> {
        let statement = theorem.statement.clone()?;
        let interpreter = Arc::new(Interpreter {
            environment: theorem.environment()?,
            visible: theorem.visible,
            parameters: statement.parameters.clone(),
            settings: settings.clone(),
            gaps: Mutex::default(),
            notation: Mutex::default(),
        });
        let state = ProofState::new(statement.claimed.clone());
        Some(Attempt {
            name: theorem.name.clone(),
            statement,
            interpreter,
            state,
            model: Vec::new(),
            width: DEFAULT_WIDTH,
        })
    }

    /// The proof after the steps that end before `offset`, or after as many of them as succeed.
    pub(crate) fn at(theorem: &Stated, offset: u32, settings: &Settings) -> Option<Attempt> {
        let mut attempt = Attempt::new(theorem, settings)?;
        let steps = theorem.proof.steps.iter();
        _ = steps.take_while(|step| step.span.end < offset).try_for_each(|step| attempt.step(step));
        Some(attempt)
    }

    pub(crate) fn state(&self) -> &ProofState {
        &self.state
    }

    /// A printer with the names by which tactics know the variables of `goal`.
    pub(crate) fn printer(&self, goal: &Goal) -> Printer<'_> {
        self.printer_with(Some(goal), Vec::new())
    }

    fn printer_with(&self, goal: Option<&Goal>, more: Vec<Var>) -> Printer<'_> {
        let names = goal.map(|goal| self.interpreter.names(goal, more)).unwrap_or_default();
        let notation = self.interpreter.notation.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Printer::new(self.interpreter.scope())
            .with_names(names)
            .with_notation(notation)
            .with_width(self.width.saturating_sub(4).max(20))
    }

    /// The goals that are left, each under a heading.
    pub(crate) fn show_goals(&self) -> String {
        let total = self.state.goals().len();
        let shown = self.state.goals().take(MOST_GOALS_SHOWN).enumerate().map(|(at, goal)| {
            let heading = if total == 1 { "goal".to_owned() } else { format!("goal {} of {total}", at + 1) };
            show_goal(&heading, goal, &self.printer(goal))
        });
        let more = (total > MOST_GOALS_SHOWN).then(|| format!("and {} more", total - MOST_GOALS_SHOWN));
        shown.chain(more).collect::<Vec<_>>().join("\n")
    }

    /// Runs one tactic. If it fails, the goals are as they were.
    pub(crate) fn step(&mut self, written: &ast::Tactic) -> Result<(), Diagnostic> {
        // A tactic that panics may leave the state half changed.
        let before = self.state.clone();
        self.apply(&self.interpreter.tactic(written), written.span).inspect_err(|_| self.state = before)
    }

    fn apply(&mut self, tactic: &Tactic, place: Span) -> Result<(), Diagnostic> {
        guarded(|| self.state.apply(tactic, &self.interpreter.settings))
            .inspect_err(|failure| self.model.clone_from(&failure.model))
            .map_err(|failure| self.explain(&failure, self.state.stuck_at().or(self.state.goals().next()), place))
    }

    /// Runs a whole proof.
    pub(super) fn run(mut self, proof: &ast::Proof) -> Verdict {
        let ran = proof.steps.iter().try_for_each(|step| {
            let tactic = self.interpreter.tactic(step);
            self.apply(&if proof.is_one_tactic() { tactic::all_goals(tactic) } else { tactic }, step.span)
        });
        match (ran, proof.end) {
            (Err(failure), _) => self.failed(failure),
            (Ok(()), Some(end)) => self.finish(end),
            // Why the proof has no end has been reported when it was read.
            (Ok(()), None) => Verdict::unproved(Status::Unknown, Vec::new()),
        }
    }

    /// Has the kernel check the proof. `end` is the place of its `qed`.
    pub(crate) fn finish(&self, end: Span) -> Verdict {
        let left = self.state.goals().len();
        if left > 0 {
            let message = format!("the proof ends with {} left", count(left, "goal"));
            return self.failed(Diagnostic::error(end, message).note(self.show_goals()));
        }
        match guarded(|| self.state.finish(&self.interpreter.settings)) {
            Ok(Outcome::Proved(theorems)) => {
                Verdict::proved(theorems, emptiness::warning(&self.name, &self.statement).into_iter().collect())
            }
            Ok(Outcome::Incomplete) => {
                let gaps = self.interpreter.gaps.lock().unwrap_or_else(PoisonError::into_inner);
                let (place, gap) = gaps.first().cloned().unwrap_or((end, "something unproved".to_owned()));
                let warning = Diagnostic::warning(place, format!("`{}` rests on {gap}", self.name.text));
                let others = gaps.iter().skip(1).take(MOST_GOALS_SHOWN);
                let warning =
                    others.fold(warning, |warning, (span, gap)| warning.related(*span, format!("and on {gap}")));
                Verdict::unproved(Status::Incomplete, vec![warning])
            }
            Err(failure) => self.failed(self.explain(&failure, None, end)),
        }
    }

    /// The verdict on a proof that did not work.
    fn failed(&self, mut failure: Diagnostic) -> Verdict {
        if let Some(refuted) =
            refutation::verdict(&self.name, &self.statement, &self.model, &self.interpreter, self.width)
        {
            return refuted;
        }
        failure.message = format!("`{}` is not proved: {}", self.name.text, failure.message);
        let limit = guarded(|| {
            let claim = self.statement.claimed.targets[0].claim()?;
            Ok(dolp_tactics::refute::limit_passed(claim, &self.interpreter.settings))
        });
        failure.notes.extend(limit.ok().flatten().map(|limit| format!("the claim is too large to work out: {limit}")));
        Verdict::unproved(Status::Unknown, vec![failure])
    }

    fn explain(&self, failure: &Failure, goal: Option<&Goal>, step: Span) -> Diagnostic {
        let messages = std::iter::once(&failure.message).chain(&failure.notes);
        let printer = self
            .printer_with(goal, messages.flat_map(message_variables).chain(refutation::variables(failure)).collect());
        let place = failure.origin.map_or(step, Span::from);
        let message = printer.clone().on_one_line().message(&failure.message);
        let mut error = Diagnostic::error(place, message);
        if place.file != step.file || place.start < step.start || place.end > step.end {
            error = error.related(step, "in this step");
        }
        error.label = failure.label.map(str::to_owned);
        error.help = failure.help.as_ref().map(|help| printer.clone().on_one_line().message(help));
        // A round with real values says more than the symbolic state in which the search gave up.
        if let Some((round, branches)) = refutation::bad_round(failure, &printer, &self.interpreter.settings) {
            error.notes.push(round);
            error.related.extend(branches.into_iter().map(|branch| (branch, "on this branch".to_owned())));
        } else {
            let broken = refutation::broken_step(failure, &printer, &self.interpreter.settings);
            let notes = failure.notes.iter().map(|note| printer.message(note));
            // The solver may have missed values that the exact semantics has since found.
            error.notes.extend(notes.filter(|note| broken.is_none() || !note.ends_with("nor a counterexample")));
            error.notes.extend(broken);
        }
        error.notes.extend(goal.map(|goal| show_goal("goal", goal, &printer)));
        error
    }
}

fn show_goal(heading: &str, goal: &Goal, printer: &Printer) -> String {
    let label = goal.label.map(|label| format!(" ({label})")).unwrap_or_default();
    format!("{heading}{label}:\n  {}", printer.goal(goal).replace('\n', "\n  "))
}

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Turns a panic of the search into a failure, so that a bug there costs one theorem and not the whole check.
pub(crate) fn guarded<T>(work: impl FnOnce() -> dolp_tactics::Result<T>) -> dolp_tactics::Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(
            move |panic| {
                if GUARDED.get() { LAST_PANIC.set(panic.to_string()) } else { usual(panic) }
            },
        ));
    });
    let outside = GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outside);
    outcome.unwrap_or_else(|_| {
        let mut failure = Failure::does_not_apply("the search stopped at a bug in dolp");
        failure.notes.push(LAST_PANIC.take().into());
        Err(failure)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_a_failure_that_names_it() {
        let failure = super::guarded::<()>(|| panic!("out of range")).unwrap_err().to_string();
        assert!(failure.contains("a bug in dolp") && failure.contains("out of range"), "{failure}");
    }
}
