//! Loading and saving, so that no work is lost: neither the session's nor anybody else's.

use std::path::{Path, PathBuf};

use super::script::{Loose, Script};
use super::session::{Refusal, Result, Session, interrupted};
use crate::diagnostic::{Diagnostic, join_words};
use crate::engine::{Status, check_all};
use crate::files::{PathError, refuse_special, write_atomically};
use crate::report::{Finding, Findings, text};
use crate::source::{Source, describe_io_error};
use crate::syntax::lexer::{Token, lex};

/// A file as it was when a script was loaded from it or saved to it.
pub(super) struct Stored {
    serial: usize,
    path: PathBuf,
    /// The file's own text, whose imports may differ from the script's.
    content: String,
    script: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Overwrite {
    OwnFiles,
    AnyFile,
}

impl Session {
    fn home(&self) -> Option<&Stored> {
        self.stored.iter().rfind(|stored| stored.serial == self.script.serial)
    }

    fn has_unsaved_work(&self) -> bool {
        self.script.written().trim() != self.home().map_or("", |stored| stored.script.trim())
    }

    pub(super) fn may_leave(&mut self) -> bool {
        !self.console.is_terminal()
            || !self.has_unsaved_work()
            || self.console.ask("Leave without saving?").unwrap_or(true)
    }

    pub(super) fn load(&mut self, path: &Path) -> Result {
        let source =
            Source::read(path).map_err(|reason| Refusal::misuse(PathError::unreadable(path, &reason).message))?;
        if self.has_unsaved_work() && self.console.ask("Load it in place of the unsaved work?") == Some(false) {
            return Ok(());
        }
        let (serial, text) = (self.stored.len() + 1, source.text().to_owned());
        let origin = Some(path.to_owned());
        let loaded = Script { origin, serial, encoding: source.encoding(), text: text.clone(), ..Script::default() };
        self.stored.push(Stored { serial, path: path.to_owned(), content: text, script: loaded.written() });
        let before = std::mem::replace(&mut self.script, loaded);
        if !before.text.is_empty() || before.draft.is_some() {
            self.remember(before);
        }
        self.reread();
        check_all(&self.theorems, &self.settings, None, |_| {});
        if self.was_interrupted() {
            return Err(Refusal {
                message: "interrupted; the file is loaded, and not all checked".to_owned(),
                ..interrupted()
            });
        }
        let theorems = self.theorems.iter().map(|theorem| Finding {
            theorem,
            verdict: theorem.verdict(&self.settings),
            cost: None,
        });
        let errors = self.errors.iter().filter(|error| !self.is_missing_qed(error)).collect();
        let findings =
            Findings { sources: self.workspace.sources(), unreadable: &[], errors, theorems: theorems.collect() };
        self.console.say(&text::render(&findings, self.console.style));
        self.first_unfinished().map_or(Ok(()), |name| self.reopen(&name))
    }

    pub(super) fn save(&mut self, path: Option<&Path>, overwrite: Overwrite) -> Result {
        let path = path.or(self.home().map(|stored| stored.path.as_path())).map(Path::to_owned);
        let path = path.ok_or_else(|| Refusal::misuse("this script has no file yet; write `:save FILE`"))?;
        let cannot = |reason: &str| Refusal::misuse(format!("cannot write {}: {reason}", path.display()));
        let mut imported =
            self.workspace.modules().iter().map(|module| self.workspace.sources().get(module.file).path());
        if imported.any(|other| Some(other) != self.script.origin.as_deref() && is_same_file(other, &path)) {
            return Err(cannot("the script imports it"));
        }
        refuse_special(&path).map_err(cannot)?;
        let script = self.script.written();
        let content = moved(&script, self.script.folder(), path.parent().unwrap_or(Path::new("")))
            .map_err(|reason| cannot(&reason))?;
        if let Some(objection) = self.objection(&path, &content).filter(|_| overwrite == Overwrite::OwnFiles) {
            let objection = format!("{} {objection}", path.display());
            match self.console.ask(&format!("{objection}. Replace it?")) {
                Some(true) => {}
                Some(false) => return Err(Refusal::misuse("nothing was saved")),
                None => return Err(Refusal::misuse(format!("{objection}; `:save! FILE` replaces it"))),
            }
        }
        write_atomically(&path, &self.script.encoding.encode(&content)).map_err(Refusal::misuse)?;
        self.console.say(&format!("saved {}", path.display()));
        self.stored.push(Stored { serial: self.script.serial, path, content, script });
        self.tell_what_is_unproved();
        Ok(())
    }

    /// Why writing to `path` would destroy something that the session does not hold.
    fn objection(&self, path: &Path, content: &str) -> Option<&'static str> {
        path.symlink_metadata().ok()?;
        let known = self.stored.iter().rfind(|it| it.serial == self.script.serial && is_same_file(&it.path, path));
        match (Source::read(path), known) {
            (Ok(found), _) if found.text() == content || found.text().is_empty() => None,
            (Ok(found), Some(known)) if found.text() == known.content => None,
            (_, Some(_)) => Some("has changed on disk"),
            (_, None) => Some("exists already"),
        }
    }

    fn tell_what_is_unproved(&self) {
        let open = self.script.draft.as_ref().map(|draft| &draft.name);
        let (mut unproved, mut left_out): (Vec<_>, Vec<_>) = (open.into_iter().collect(), Vec::new());
        let saved = Script { text: self.script.written(), ..Script::default() };
        for theorem in self.theorems.iter().filter(|theorem| Some(&theorem.name.text) != open) {
            let name = &theorem.name.text;
            if self.script.loose.contains(&(name.clone(), Loose::Failed)) && saved.proof_of(name).is_none() {
                left_out.push(name);
            } else if theorem.verdict(&self.settings).status != Status::Proved {
                unproved.push(name);
            }
        }
        for (names, words) in
            [(left_out, "left out, as not proved"), (unproved, "saved unfinished, so `dolp check` fails")]
        {
            let names: Vec<_> = names.iter().map(|name| format!("`{name}`")).collect();
            if !names.is_empty() {
                self.console.say(&format!("{words}: {}", join_words(&names, "and")));
            }
        }
        // The open proof has been written anew, with the steps that failed in a comment.
        let rewritten = self.script.draft.as_ref().filter(|draft| !draft.untouched).and_then(|it| it.place.clone());
        let is_gone = |error: &Diagnostic| {
            Some(self.workspace.sources().get(error.span.file).path()) == self.script.origin.as_deref()
                && rewritten.as_ref().is_some_and(|place| place.contains(&error.span.range().start))
        };
        if self.errors.iter().any(|error| !(self.is_missing_qed(error) || is_gone(error))) {
            self.console.say("the errors of the loaded file are still in it");
        }
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

/// The script with imports that lead from the folder `to` where they led from the folder `from`.
fn moved(script: &str, from: &Path, to: &Path) -> std::result::Result<String, String> {
    let real = |folder: &Path| {
        Path::new(".").join(folder).canonicalize().map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => format!("there is no folder {}", folder.display()),
            _ => describe_io_error(&error),
        })
    };
    let (to, mut text) = (real(to)?, script.to_owned());
    // Only an import has a quotation.
    let quotations: Vec<_> = lex(script).filter(|lexeme| lexeme.token == Token::Text).collect();
    if quotations.is_empty() || real(from)? == to {
        return Ok(text);
    }
    for quotation in quotations.into_iter().rev() {
        let written = PathBuf::from(quotation.text(script).trim_matches(['"', '“', '”']).replace('\\', "/"));
        if let (true, Some(folder), Some(name)) = (written.is_relative(), written.parent(), written.file_name()) {
            let target = real(&from.join(folder))?.join(name);
            let way = pathdiff::diff_paths(&target, &to).unwrap_or(target);
            let way = way.to_str().filter(|way| !way.contains(['"', '\n', '\r']));
            let way =
                way.ok_or_else(|| format!("no `import` can spell the way from there to {}", written.display()))?;
            text.replace_range(quotation.start..quotation.end, &format!("\"{}\"", way.replace('\\', "/")));
        }
    }
    Ok(text)
}
