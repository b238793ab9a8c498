//! The open proof: its steps, its goals and its end.

use std::sync::Arc;

use super::draft::{Draft, mentions};
use super::reader::{Kind, Unit};
use super::session::{Refusal, Result, Session, interrupted};
use crate::cli::Exit;
use crate::diagnostic::{Diagnostic, count};
use crate::elaborate::{Elaborator, Environment, Scope};
use crate::engine::{Attempt, Stated, Status};
use crate::source::Span;
use crate::syntax::{parse_tactics, significant_tokens};

pub(super) struct Proving {
    theorem: Arc<Stated>,
    environment: Arc<Environment>,
    /// The goals at the start, and after each step of the draft.
    attempts: Vec<Attempt>,
}

impl Proving {
    pub(super) fn scope(&self) -> Scope<'_> {
        self.environment.scope_at(self.theorem.visible)
    }

    /// The goals before the last step, if there has been one.
    pub(super) fn previous(&self) -> Option<&Attempt> {
        self.attempts.iter().nth_back(1)
    }
}

impl Session {
    /// The goals as they stand, laid out for the terminal.
    pub(super) fn attempt(&self) -> Result<Attempt> {
        let last = self.proving.as_ref().and_then(|proving| proving.attempts.last());
        let mut attempt = last.ok_or_else(|| Refusal::misuse("no proof is open"))?.clone();
        attempt.width = self.console.width();
        Ok(attempt)
    }

    pub(super) fn show_goals(&self) {
        let Ok(attempt) = self.attempt() else { return };
        match attempt.state().goals().len() {
            0 => self.console.say("no goals are left; `qed` has the kernel check the proof"),
            _ => self.console.say(&attempt.show_goals()),
        }
    }

    fn start(&self, theorem: &Arc<Stated>) -> Option<Proving> {
        let attempts = vec![Attempt::new(theorem, &self.settings)?];
        Some(Proving { theorem: Arc::clone(theorem), environment: theorem.environment()?, attempts })
    }

    pub(super) fn open(&mut self, theorem: &Arc<Stated>, opening: &str) {
        self.proving = self.start(theorem);
        self.script.draft = Some(Draft::new(&theorem.name.text, opening));
        self.show_goals();
    }

    /// Runs the steps of the draft from its start. From one that fails on, they are held back.
    pub(super) fn replay(&mut self) {
        self.proving = None;
        let Some(mut draft) = self.script.draft.clone() else { return };
        let theorems = match draft.place {
            Some(_) => self.theorems.clone(),
            None => self.read(&Unit::new(Kind::Opening, draft.opening())).theorems.clone(),
        };
        self.proving = theorems.iter().find(|it| it.name.text == draft.name).and_then(|theorem| self.start(theorem));
        if self.proving.is_none() {
            self.console.say(&format!("the statement of `{}` has an error, so its proof is set aside", draft.name));
            self.script.set_aside();
            return self.reread();
        }
        if let Some(failed) = draft.steps.iter().position(|step| self.advance(&Unit::new(Kind::Step, step)).is_err()) {
            draft.steps.drain(failed..).rev().for_each(|step| draft.later.push_front(step));
        }
        self.script.draft = Some(draft);
    }

    /// Runs the tactics of `unit`, and keeps no record of them.
    pub(super) fn run_on(&mut self, attempt: &mut Attempt, unit: &Unit) -> std::result::Result<(), (Diagnostic, Exit)> {
        let file = self.source(unit);
        let bad_input = |error| (error, Exit::BadInput);
        for step in parse_tactics(file, self.workspace.sources().get(file).text()).map_err(bad_input)? {
            // A file is refused for a misspelt tactic even inside `try`.
            Elaborator::new(self.scope()).check_tactic(&step, &[]).map_err(bad_input)?;
            attempt.step(&step).map_err(|error| (error, Exit::Failure))?;
        }
        Ok(())
    }

    fn advance(&mut self, unit: &Unit) -> std::result::Result<(), (Diagnostic, Exit)> {
        let Ok(mut attempt) = self.attempt() else { return Ok(()) };
        self.run_on(&mut attempt, unit)?;
        self.proving.iter_mut().for_each(|proving| proving.attempts.push(attempt.clone()));
        Ok(())
    }

    pub(super) fn step(&mut self, unit: &Unit) -> Result {
        self.advance(unit).map_err(|(error, exit)| self.refuse(&error, exit))?;
        let Some(draft) = &mut self.script.draft else { return Ok(()) };
        draft.push(&unit.text);
        draft.untouched = false;
        // A theorem that the step uses may have been cut short, and the step then took it on trust.
        if self.was_interrupted() {
            self.take_back_step();
            return Err(interrupted());
        }
        self.show_goals();
        Ok(())
    }

    pub(super) fn take_back_step(&mut self) -> Option<String> {
        let (draft, proving) = self.script.draft.as_mut().zip(self.proving.as_mut())?;
        let step = draft.steps.pop()?;
        draft.untouched = false;
        proving.attempts.pop();
        Some(step)
    }

    /// Runs the steps that were held back, up to one that fails. That one is dropped.
    pub(super) fn resume(&mut self) -> Result {
        self.attempt()?;
        let next = |session: &mut Session| session.script.draft.as_mut()?.later.pop_front();
        let mut step = Some(next(self).ok_or_else(|| Refusal::misuse("no steps are held back"))?);
        while let Some(text) = step {
            self.console.say(&format!("> {}", text.trim()));
            let outcome = self.step(&Unit::new(Kind::Step, &text));
            if let Some(draft) =
                self.script.draft.as_mut().filter(|_| self.settings.cancel.load(std::sync::atomic::Ordering::Relaxed))
            {
                draft.later.push_front(text);
            }
            outcome?;
            step = next(self);
        }
        Ok(())
    }

    pub(super) fn qed(&mut self, unit: &Unit) -> Result {
        let attempt = self.attempt()?;
        let (file, text) = (self.source(unit), unit.in_place());
        let keyword = significant_tokens(&text).first().map_or(0..0, |first| first.start..first.end);
        let verdict = attempt.finish(Span::new(file, keyword));
        let Some((draft, proving)) = self.script.draft.clone().zip(self.proving.as_ref()) else { return Ok(()) };
        if self.was_interrupted() {
            return Err(interrupted());
        }
        self.announce(&proving.theorem, &verdict);
        if matches!(verdict.status, Status::Unknown | Status::Refuted) {
            self.console.say("the proof is still open");
            return Err(Refusal::shown(Exit::Failure));
        }
        self.remember(self.script.clone());
        (self.script.draft, self.proving) = (None, None);
        if draft.place.is_some() {
            self.script.put(&draft, &draft.finished());
            self.reread();
            if let Some(next) = self.first_unfinished() {
                self.console.say(&format!("`{next}` is unfinished too; `:prove` opens it"));
            }
        } else {
            let text = draft.finished();
            let module = self.read(&Unit::new(Kind::Declaration, &text));
            module.theorems.iter().for_each(|theorem| theorem.settle(verdict.clone()));
            self.accept(&module, &text);
        }
        Ok(())
    }

    /// The first theorem whose own proof fails or has a `sorry`.
    pub(super) fn first_unfinished(&self) -> Option<String> {
        let is_unfinished = |theorem: &&Arc<Stated>| match theorem.verdict(&self.settings).status {
            Status::Proved | Status::Refuted => false,
            Status::Incomplete => mentions(self.workspace.sources().text(theorem.declaration), "sorry"),
            Status::Unknown => theorem.statement.is_some(),
        };
        self.theorems.iter().find(is_unfinished).map(|theorem| theorem.name.text.clone())
    }

    /// Opens a theorem of the script where its proof stops.
    pub(super) fn reopen(&mut self, name: &str) -> Result {
        let before = self.script.clone();
        self.script.set_aside();
        let Some(draft) = self.script.withdraw(name).or_else(|| self.script.proof_of(name)) else {
            self.script = before;
            return Err(Refusal::misuse(format!("this script has no theorem `{name}` of its own")));
        };
        self.script.draft = Some(draft);
        self.remember(before);
        self.reread();
        let Some(draft) = &self.script.draft else { return Err(Refusal::shown(Exit::BadInput)) };
        let place = if draft.steps.is_empty() {
            "from its start".to_owned()
        } else {
            format!("after {}", count(draft.steps.len(), "step"))
        };
        self.console.say(&format!("proving `{name}` {place}"));
        if !draft.later.is_empty() {
            self.console.say(&format!(
                "{} of the old proof held back; `:resume` goes on with that",
                count(draft.later.len(), "step")
            ));
        }
        self.show_goals();
        Ok(())
    }

    /// Drops the open proof. A theorem of the script keeps the proof that it had.
    pub(super) fn abort(&mut self) -> Result {
        self.attempt()?;
        self.remember(self.script.clone());
        self.proving = None;
        let dropped = self.script.draft.take().map(|draft| draft.name).unwrap_or_default();
        self.console.say(&format!("dropped the proof of `{dropped}`; `:undo` brings it back"));
        Ok(())
    }
}
