//! `:explain`: the steps that `auto` takes, as a script.

use dolp_tactics::tactic;

use super::reader::{Kind, Unit};
use super::session::{Refusal, Result, Session, interrupted};
use crate::cli::Exit;
use crate::elaborate::Meaning;
use crate::engine::{Attempt, guarded};

/// Past this many steps, the goals that are left go to `auto` whole.
const MOST_STEPS: usize = 100;

impl Session {
    /// With no name it is about the last step if that was `auto`, and else about the first goal.
    pub(super) fn explain(&mut self, name: &str) -> Result {
        let (start, goals) = self.subject(name)?;
        let others = start.state().goals().len() - goals;
        let mut whole = start.clone();
        let auto = Unit::new(Kind::Step, &vec!["auto"; goals].join("; "));
        self.run_on(&mut whole, &auto).map_err(|(error, exit)| self.refuse(&error, exit))?;

        let (mut attempt, mut lines) = (start.clone(), Vec::new());
        // For each step whose subgoals are being proved, how many goals will be left when those are.
        let mut open: Vec<usize> = Vec::new();
        while attempt.state().goals().len() > others {
            let before = attempt.state().goals().len();
            let rules = if lines.len() < MOST_STEPS { self.rules_for(&attempt) } else { Vec::new() };
            let mut steps = rules.into_iter().chain(["auto".to_owned()]);
            let step = steps.find(|step| self.advances(&mut attempt, step)).ok_or_else(|| self.no_replay())?;
            lines.push(format!("\n{step}").replace('\n', &format!("\n{}", "  ".repeat(open.len() + 1))));
            // The rest of a sequence stands level with its start, or a long one would march off the page.
            open.push(if step.starts_with("seq") { before } else { before - 1 });
            open.retain(|&left| left < attempt.state().goals().len());
        }

        let (script, mut replayed) = (lines.join(";"), start);
        self.run_on(&mut replayed, &Unit::new(Kind::Step, &script)).map_err(|_| self.no_replay())?;
        self.console.say(&if name.is_empty() { script[1..].to_owned() } else { format!("proof{script}\nqed") });
        Ok(())
    }

    /// Where to start, and how many goals to close.
    fn subject(&self, name: &str) -> Result<(Attempt, usize)> {
        let last = self.script.draft.as_ref().and_then(|draft| draft.steps.last());
        let (mut attempt, whole) = match self.proving.as_ref().filter(|_| name.is_empty()) {
            Some(proving) => match proving.previous().filter(|_| last.is_some_and(|step| step == "auto")) {
                Some(previous) => (previous.clone(), false),
                None => (self.attempt()?, false),
            },
            None => {
                let theorem = match (name, self.theorems.last()) {
                    ("", last) => last,
                    _ => {
                        if let Meaning::Theorem(theorem) = &self.symbol(name)?.meaning {
                            Some(theorem)
                        } else {
                            None
                        }
                    }
                };
                let attempt = theorem.and_then(|theorem| Attempt::new(theorem, &self.settings));
                (
                    attempt
                        .ok_or_else(|| Refusal::misuse("`:explain` needs an open proof, or the name of a theorem"))?,
                    true,
                )
            }
        };
        attempt.width = self.console.width().saturating_sub(8);
        let goals = attempt.state().goals().len();
        match goals {
            0 => Err(Refusal::misuse("no goal is left, and the last step was not `auto`")),
            _ => Ok((attempt, if whole { goals } else { 1 })),
        }
    }

    fn rules_for(&self, attempt: &Attempt) -> Vec<String> {
        let Some(goal) = attempt.state().goals().next() else { return Vec::new() };
        let rules = guarded(|| tactic::rules_of_auto(attempt.state(), &self.settings)).unwrap_or_default();
        rules.iter().map(|rule| attempt.printer(goal).in_full().message(rule)).collect()
    }

    /// Takes the step as it was printed, if `auto` can close each goal that it leaves.
    fn advances(&mut self, attempt: &mut Attempt, step: &str) -> bool {
        let trial = Unit::new(Kind::Step, &format!("({step}) then auto"));
        (step == "auto" || self.run_on(&mut attempt.clone(), &trial).is_ok())
            && self.run_on(attempt, &Unit::new(Kind::Step, step)).is_ok()
    }

    fn no_replay(&self) -> Refusal {
        if self.was_interrupted() {
            return interrupted();
        }
        Refusal {
            exit: Exit::Failure,
            message: "`auto` proves this, but its steps do not replay one by one".to_owned(),
        }
    }
}
