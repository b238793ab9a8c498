//! The commands that only look.

use dolp_kernel::{Op, Syntax};
use dolp_tactics::{ProgramForm, Target, catalog};
use rustc_hash::FxHashSet;

use super::commands::suggestion;
use super::session::{Refusal, Result, Session, interrupted};
use crate::cli::Exit;
use crate::diagnostic::count;
use crate::elaborate::{Meaning, Symbol};
use crate::engine::guarded;
use crate::run::{Questions, outcomes};
use crate::syntax::significant_tokens;

/// The part of its budget that each tactic gets when all are tried.
const TRIAL_SHARE: u64 = 20;

#[derive(clap::Parser)]
#[command(name = ":run", no_binary_name = true)]
struct Request {
    /// A program of the script, or any other command
    #[arg(required = true)]
    program: Vec<String>,
    #[command(flatten)]
    questions: Questions,
}

impl Session {
    pub(super) fn goals(&self, number: &str) -> Result {
        let attempt = self.attempt()?;
        if number.is_empty() {
            self.show_goals();
            return Ok(());
        }
        let goal = number.parse::<usize>().ok().and_then(|number| attempt.state().goals().nth(number.checked_sub(1)?));
        let left = count(attempt.state().goals().len(), "goal");
        let goal = goal.ok_or_else(|| Refusal::misuse(format!("there is no goal {number}: the proof has {left}")))?;
        self.console.say(&attempt.printer(goal).in_full().goal(goal));
        Ok(())
    }

    pub(super) fn symbol(&self, name: &str) -> Result<&Symbol> {
        let scope = self.environment.scope();
        scope.lookup(name).ok_or_else(|| {
            let advice = suggestion(name, scope.symbols().map(|symbol| symbol.name.as_str()));
            Refusal::misuse(format!(
                "`{name}` is not declared{}",
                advice.map(|it| format!("; {it}")).unwrap_or_default()
            ))
        })
    }

    pub(super) fn print(&self, name: &str) -> Result {
        match &self.script.draft {
            _ if name.is_empty() => self.console.say(&self.script.written()),
            Some(draft) if draft.name == name => self.console.say(draft.unfinished().trim_start()),
            _ => self.console.say(self.workspace.sources().text(self.symbol(name)?.declaration)),
        }
        Ok(())
    }

    pub(super) fn search(&self, words: &str) -> Result {
        let mut found = Vec::new();
        for symbol in self.scope().symbols() {
            let Meaning::Theorem(theorem) = &symbol.meaning else { continue };
            let statement = self.workspace.sources().text(theorem.header);
            let (name, mentioned) = (symbol.name.to_lowercase(), self.mentioned(statement));
            let has = |word: &str| match significant_tokens(word)[..] {
                [_] => name.contains(&word.to_lowercase()) || mentioned.contains(word),
                _ => statement.split_whitespace().collect::<String>().contains(word),
            };
            if words.split_whitespace().all(has) {
                found.push(statement);
            }
        }
        self.console.say(&if found.is_empty() { "no theorem was found".to_owned() } else { found.join("\n") });
        Ok(())
    }

    /// The words and signs of a statement, and of the definitions, assertions and programs that it uses.
    fn mentioned<'a>(&'a self, statement: &'a str) -> FxHashSet<&'a str> {
        let (mut words, mut waiting) = (FxHashSet::default(), vec![statement]);
        while let Some(text) = waiting.pop() {
            for word in significant_tokens(text).into_iter().map(|lexeme| lexeme.text(text)) {
                if words.insert(word)
                    && let Some(symbol) = self.scope().lookup(word)
                    && matches!(
                        symbol.meaning,
                        Meaning::Definition { .. } | Meaning::Assertion(_) | Meaning::Program(_)
                    )
                {
                    waiting.push(self.workspace.sources().text(symbol.declaration));
                }
            }
        }
        words
    }

    /// Tries each tactic that needs no argument. The others are chosen by the goal's shape.
    pub(super) fn fitting_tactics(&self) -> Result {
        let attempt = self.attempt()?;
        let goal = attempt.state().goals().next().ok_or_else(|| Refusal::misuse("no goal is left; write `qed`"))?;
        let (by_shape, others) = (with_arguments(&goal.target), attempt.state().goals().len() - 1);
        let mut settings = self.settings.clone();
        settings.budget /= TRIAL_SHARE;
        let (mut tried, mut untried) = (Vec::new(), Vec::new());
        for entry in catalog::entries()
            .filter(|entry| !["sorry", "loop"].contains(&entry.name) || by_shape.contains(&entry.name))
        {
            let mut state = attempt.state().clone();
            let applies = entry.name != "loop" && guarded(|| state.apply(&entry.tactic(&[])?, &settings)).is_ok();
            match state.goals().len() - others {
                0 if applies => tried.push((entry.name, "closes the goal".to_owned())),
                left if applies => tried.push((entry.name, format!("leaves {}", count(left, "goal")))),
                _ if by_shape.contains(&entry.name) => {
                    untried.extend(entry.usage.lines().find(|form| *form != entry.name))
                }
                _ => {}
            }
        }
        if self.was_interrupted() {
            return Err(interrupted());
        }
        if !tried.is_empty() {
            self.console.say(&format!("these apply:\n{}", super::help::table(&tried, self.console.width())));
        }
        self.console.say(&format!("these may, with arguments:\n  {}", untried.join("\n  ")));
        Ok(())
    }

    pub(super) fn outcomes(&mut self, words: &str) -> Result {
        // The program is not quoted, and may hold primes. So only the flags are split as a shell would.
        let flags = words.find(" --").unwrap_or(if words.starts_with("--") { 0 } else { words.len() });
        let program = words[..flags].trim_matches('"');
        let flags = shlex::split(&words[flags..]).ok_or_else(|| Refusal::misuse("a quotation is not closed"))?;
        let words = (!program.is_empty()).then(|| program.to_owned()).into_iter().chain(flags);
        let Request { program, questions } = match clap::Parser::try_parse_from(words) {
            Ok(request) => request,
            Err(error) => {
                self.console.say(&error.to_string());
                return if error.use_stderr() { Err(Refusal::shown(Exit::BadInput)) } else { Ok(()) };
            }
        };
        let found = outcomes(&mut self.workspace, &self.environment, &program.join(" "), &questions, &self.settings);
        let found = found.map_err(|error| self.refuse(&error, Exit::BadInput))?;
        if self.was_interrupted() {
            return Err(interrupted());
        }
        self.console.say(&found.render(&questions));
        Ok(())
    }
}

/// The tactics that take arguments, and suit a goal of this shape.
fn with_arguments(target: &Target) -> Vec<&'static str> {
    let mut names = vec!["use", "cases"];
    match target {
        Target::Fact(_) => names.extend(["induction", "unfold", "rewrite", "witness"]),
        Target::Entailment(source, target) => {
            let (source, target) = (source.node().op(), target.node().op());
            names.push("via");
            names.extend(matches!(target, Op::Demonic | Op::DemonicOver | Op::DemonicOverSort(_)).then_some("choose"));
            names.extend(
                [source, target].iter().any(|op| matches!(op, Op::UniformOver | Op::WeightedOver)).then_some("peel"),
            );
        }
        Target::Triple(_, program, _) => {
            names.extend(["pre", "post", "constancy"]);
            let mut program = program;
            while let ProgramForm::Named { body, .. } = program.form() {
                program = body;
            }
            match program.form() {
                ProgramForm::Seq(_) => names.push("seq"),
                ProgramForm::Prob(..) => names.push("prob"),
                ProgramForm::While { .. } => {
                    names.extend(["loop", "bounded_rank", "progressing_rank", "bounded_variant", "zero_one"])
                }
                _ => {}
            }
        }
    }
    names
}
