//! A script together with what the engine has made of it: declarations, and undoing.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use dolp_tactics::Settings;

use super::commands;
use super::completion::Completion;
use super::console::{Console, Line};
use super::proving::Proving;
use super::reader::{Kind, Unit};
use super::script::{Loose, Script};
use super::storage::Stored;
use crate::cli::Exit;
use crate::diagnostic::Diagnostic;
use crate::elaborate::{Environment, Scope};
use crate::engine::{Disk, Memory, Module, Stated, Status, Verdict, Workspace};
use crate::report::text::status_line;
use crate::report::{Finding, Renderer};
use crate::source::{FileId, Source};
use crate::syntax::lexer::Token;
use crate::syntax::{Extent, extent, parse_script, significant_tokens};

/// How many declarations, proofs and loads can be undone. The steps of the open proof do not count.
const MOST_UNDONE: usize = 200;

/// Each input leaves a copy of the environment in the workspace. After this many, the script is read afresh.
const MOST_MODULES_ADDED: usize = 128;

/// Why some input changed nothing.
pub(super) struct Refusal {
    pub(super) exit: Exit,
    /// Empty if the reason has been shown.
    pub(super) message: String,
}

impl Refusal {
    pub(super) fn misuse(message: impl Into<String>) -> Refusal {
        Refusal { exit: Exit::BadInput, message: message.into() }
    }

    pub(super) fn shown(exit: Exit) -> Refusal {
        Refusal { exit, message: String::new() }
    }
}

pub(super) type Result<T = ()> = std::result::Result<T, Refusal>;

pub(super) struct Session {
    pub(super) console: Console,
    pub(super) settings: Settings,
    pub(super) script: Script,
    /// The script before each change, the latest last.
    history: VecDeque<Script>,
    pub(super) stored: Vec<Stored>,
    pub(super) workspace: Workspace,
    modules_added: usize,
    pub(super) environment: Arc<Environment>,
    /// The theorems in the text of the script.
    pub(super) theorems: Vec<Arc<Stated>>,
    /// The errors in that text and in its imports. Only a loaded file brings any.
    pub(super) errors: Vec<Diagnostic>,
    pub(super) proving: Option<Proving>,
    /// The last input was a theorem whose statement has an error, so its steps are no further errors.
    skipping: bool,
}

impl Session {
    pub(super) fn new(console: Console, settings: Settings) -> Session {
        Session {
            console,
            settings,
            script: Script::default(),
            history: VecDeque::new(),
            stored: Vec::new(),
            workspace: Workspace::new(Disk).remembering(Memory::default()),
            modules_added: 0,
            environment: Arc::default(),
            theorems: Vec::new(),
            errors: Vec::new(),
            proving: None,
            skipping: false,
        }
    }

    pub(super) fn is_proving(&self) -> bool {
        self.proving.is_some()
    }

    /// The names that the open proof can use.
    pub(super) fn vocabulary(&self) -> Option<Scope<'_>> {
        self.proving.as_ref().map(Proving::scope)
    }

    pub(super) fn scope(&self) -> Scope<'_> {
        self.vocabulary().unwrap_or(self.environment.scope())
    }

    pub(super) fn was_interrupted(&self) -> bool {
        self.settings.cancel.load(Ordering::Relaxed)
    }

    pub(super) fn read_line(&mut self, waiting: bool) -> Line {
        // A theorem whose check was cut short would stay unknown.
        if self.settings.cancel.swap(false, Ordering::Relaxed) && self.has_cancelled_verdict() {
            self.reread();
        }
        let name = self.script.draft.as_ref().map_or("dolp", |draft| &draft.name);
        let prompt = if waiting { format!("{:>1$}| ", "", name.chars().count()) } else { format!("{name}> ") };
        let scope = self.proving.as_ref().map_or(self.environment.scope(), Proving::scope);
        let line = self.console.read(&prompt, || Completion::new(scope, self.proving.is_some()));
        self.settings.cancel.store(false, Ordering::Relaxed);
        line
    }

    fn has_cancelled_verdict(&self) -> bool {
        let scope = self.environment.scope();
        let theorems = self.workspace.modules().iter().flat_map(|module| &module.theorems);
        let mut cancelled = theorems.filter(|theorem| theorem.known_verdict().is_some_and(|verdict| verdict.cancelled));
        cancelled.any(|theorem| scope.lookup(&theorem.name.text).is_some())
    }

    pub(super) fn take(&mut self, unit: &Unit) -> Result {
        let declares = significant_tokens(&unit.text).first().is_some_and(|first| first.token.starts_declaration());
        if std::mem::take(&mut self.skipping) && !declares && !self.console.is_terminal() {
            return Ok(());
        }
        let word = match unit.text.trim() {
            "exit" => "quit",
            word => word,
        };
        if commands::exists(word) && self.scope().lookup(word).is_none() {
            return Err(Refusal::misuse(format!("a command starts with a colon: `:{word}`")));
        }
        match unit.kind {
            Kind::Step => self.step(unit),
            Kind::Qed => self.qed(unit),
            Kind::Opening => self.declare(unit).inspect_err(|_| self.skipping = true),
            Kind::Declaration if self.lacks_only_a_proof(unit) => {
                self.declare(&Unit::new(Kind::Opening, &format!("{}\nproof", unit.text)))
            }
            Kind::Declaration if !declares && starts_with_tactic(&unit.text) => {
                Err(Refusal::misuse("no proof is open; write `theorem NAME : CLAIM proof` or `:prove NAME`"))
            }
            Kind::Declaration if !declares => {
                let file = self.source(unit);
                let errors = parse_script(file, self.workspace.sources().get(file).text()).errors;
                self.show(errors.first());
                Err(Refusal::shown(Exit::BadInput))
            }
            Kind::Declaration => self.declare(unit),
        }
    }

    fn lacks_only_a_proof(&self, unit: &Unit) -> bool {
        extent(&unit.text, Token::StartDeclaration) == Extent::Unfinished
            && extent(&format!("{}\nproof qed", unit.text), Token::StartDeclaration) == Extent::Whole
    }

    fn declare(&mut self, unit: &Unit) -> Result {
        let before = self.script.clone();
        let was_proving = before.draft.as_ref().map(|draft| draft.name.clone());
        self.script.set_aside();
        let name = significant_tokens(&unit.text).get(1).map(|name| name.text(&unit.text));
        let withdrawn = name.and_then(|name| self.script.withdraw(name));
        let is_rearranged = was_proving.is_some() || withdrawn.is_some();
        if is_rearranged || self.modules_added >= MOST_MODULES_ADDED {
            self.reread();
        }
        let known = self.workspace.modules().len();
        let module = self.read(unit);
        let read = &self.workspace.modules()[known..];
        let has_imported = read.len() > 1;
        let errors = read.iter().flat_map(|module| &module.errors);
        let errors: Vec<_> =
            errors.filter(|error| !(unit.kind == Kind::Opening && self.is_missing_qed(error))).collect();
        let is_refused = !errors.is_empty();
        self.show(errors.iter().copied().filter(|error| !error.echo || errors.iter().all(|other| other.echo)));
        let whole = module.theorems.first().filter(|_| !is_refused && unit.kind == Kind::Declaration);
        let verdict = whole.map(|theorem| theorem.verdict(&self.settings));
        if is_refused || verdict.is_some_and(|verdict| verdict.cancelled) {
            self.script = before;
            // The workspace must forget a file with an error, so that it can be mended and imported again.
            if is_rearranged || has_imported {
                self.reread();
            }
            return Err(if is_refused { Refusal::shown(Exit::BadInput) } else { interrupted() });
        }
        if let Some(open) = was_proving.filter(|open| Some(open.as_str()) != name) {
            self.console.say(&format!("the proof of `{open}` is set aside; `:prove {open}` goes back to it"));
        }
        if let (Kind::Opening, Some(theorem)) = (unit.kind, module.theorems.first()) {
            self.remember(before);
            self.open(theorem, &unit.text);
            return Ok(());
        }
        self.accept(&module, &unit.text);
        if let Some((theorem, verdict)) = whole.zip(verdict) {
            self.announce(theorem, verdict);
            if matches!(verdict.status, Status::Unknown | Status::Refuted) {
                self.script.loose.push((theorem.name.text.clone(), Loose::Failed));
                if verdict.status == Status::Unknown && self.console.is_terminal() {
                    self.console.say(&format!("`:prove {}` opens it for tactics", theorem.name.text));
                }
                // Only what the failure has displaced is worth going back to.
                if is_rearranged {
                    self.remember(before);
                }
                return Err(Refusal::shown(Exit::Failure));
            }
        }
        self.remember(before);
        Ok(())
    }

    pub(super) fn is_missing_qed(&self, error: &Diagnostic) -> bool {
        self.workspace.sources().text(error.span) == "proof" && error.message.ends_with("has no `qed`")
    }

    pub(super) fn source(&mut self, unit: &Unit) -> FileId {
        let imports = significant_tokens(&unit.text).first().is_some_and(|first| first.token == Token::Import);
        let folder = if imports { self.script.folder() } else { Path::new("") };
        self.workspace.add_source(Source::new(folder.join("<input>"), unit.in_place()))
    }

    /// Reads a declaration as if it came next, and does not keep it yet.
    pub(super) fn read(&mut self, unit: &Unit) -> Arc<Module> {
        let file = self.source(unit);
        self.modules_added += 1;
        self.workspace.read((*self.environment).clone(), file)
    }

    pub(super) fn accept(&mut self, module: &Module, text: &str) {
        self.script.append(text);
        self.environment = Arc::clone(&module.environment);
        self.theorems.extend(module.theorems.iter().cloned());
    }

    /// Has the engine read the script from its start. Theorems that have not changed keep their verdicts.
    pub(super) fn reread(&mut self) {
        self.workspace = Workspace::new(Disk).remembering(Memory::of(&self.workspace));
        let path = self.script.origin.clone().unwrap_or_else(|| PathBuf::from("<script>"));
        let file = self.workspace.add_source(Source::new(path, self.script.text.clone()));
        let module = self.workspace.read(Environment::default(), file);
        (self.environment, self.theorems) = (Arc::clone(&module.environment), module.theorems.clone());
        (self.errors, self.modules_added) = (self.workspace.errors().cloned().collect(), 0);
        self.replay();
    }

    pub(super) fn remember(&mut self, script: Script) {
        if self.history.len() == MOST_UNDONE {
            self.history.pop_front();
        }
        self.history.push_back(script);
    }

    /// Undoes the last step of the open proof, or else the last change to the script. Tells what is gone.
    pub(super) fn take_back(&mut self) -> Option<String> {
        if let Some(step) = self.take_back_step() {
            return Some(step);
        }
        let after = std::mem::replace(&mut self.script, self.history.pop_back()?);
        self.reread();
        let added = after.text.strip_prefix(&self.script.text).filter(|added| !added.trim().is_empty());
        Some(match (&after.draft, &self.script.draft, added) {
            _ if after.serial != self.script.serial => ":load".to_owned(),
            (Some(draft), ..) => format!("the opening of `{}`", draft.name),
            (None, Some(draft), _) if after.loose.contains(&(draft.name.clone(), Loose::SetAside)) => {
                format!("the declaration that set `{}` aside", draft.name)
            }
            (None, Some(draft), _) => format!("the closing of `{}`", draft.name),
            (None, None, added) => {
                let added = added.unwrap_or("the last declaration");
                added[significant_tokens(added).first().map_or(0, |first| first.start)..].to_owned()
            }
        })
    }

    pub(super) fn show<'a>(&self, diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
        let mut renderer = Renderer::new(self.workspace.sources(), self.console.style);
        diagnostics.into_iter().for_each(|diagnostic| self.console.say(&renderer.render(diagnostic)));
    }

    pub(super) fn refuse(&self, error: &Diagnostic, exit: Exit) -> Refusal {
        if self.was_interrupted() {
            return interrupted();
        }
        self.show([error]);
        Refusal::shown(exit)
    }

    pub(super) fn report(&self, refusal: &Refusal) {
        if !refusal.message.is_empty() {
            self.console.say(&format!(
                "{}: {}",
                self.console.style.paint("error", ariadne::Color::Red),
                refusal.message
            ));
        }
    }

    pub(super) fn announce(&self, theorem: &Stated, verdict: &Verdict) {
        self.show(&verdict.diagnostics);
        self.console.say(&status_line(&Finding { theorem, verdict, cost: None }, self.console.style));
    }

    /// The exit code that `dolp check` has for the script as it stands.
    pub(super) fn conclude(&self) -> Exit {
        if let Some(draft) = &self.script.draft {
            self.console.say(&format!("the input ends inside the proof of `{}`", draft.name));
        }
        let is_proved = |theorem: &Arc<Stated>| theorem.verdict(&self.settings).status == Status::Proved;
        match () {
            () if !self.errors.is_empty() => Exit::BadInput,
            () if self.is_proving() || !self.theorems.iter().all(is_proved) => Exit::Failure,
            () => Exit::Success,
        }
    }
}

pub(super) fn interrupted() -> Refusal {
    Refusal { exit: Exit::Failure, message: "interrupted; nothing has changed".to_owned() }
}

fn starts_with_tactic(text: &str) -> bool {
    let first = significant_tokens(text).first().map(|first| first.text(text));
    crate::help::tactics().any(|topic| Some(topic.name) == first)
}
