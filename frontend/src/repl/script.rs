//! The script that a session has built. It is only text, so a copy is all that undoing needs.

use std::path::{Path, PathBuf};

use super::draft::{Draft, mentions};
use crate::source::{Encoding, FileId};
use crate::syntax::ast::DeclarationKind;
use crate::syntax::parse_script;

#[derive(Clone, Default)]
pub(super) struct Script {
    /// The file that was loaded. Imports are relative to it.
    pub(super) origin: Option<PathBuf>,
    /// Tells apart the scripts of one session, each of which may be saved only over its own files.
    pub(super) serial: usize,
    pub(super) encoding: Encoding,
    pub(super) text: String,
    pub(super) draft: Option<Draft>,
    /// The theorems that were typed in, and not proved. Each can be stated anew.
    pub(super) loose: Vec<(String, Loose)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Loose {
    /// Its proof failed. It stays declared, as in a file, but it is saved only if something mentions it.
    Failed,
    /// Its proof was left open.
    SetAside,
}

impl Script {
    pub(super) fn folder(&self) -> &Path {
        self.origin.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    pub(super) fn append(&mut self, declaration: &str) {
        // The line end before it is that of the declaration before, and further ones are empty lines.
        let indented = declaration.trim_start_matches([' ', '\t', '\r']);
        if !self.text.is_empty() && !self.text.ends_with(['\n', '\r']) {
            self.text.push('\n');
        }
        self.text.push_str(indented.strip_prefix('\n').unwrap_or(indented).trim_end());
        self.text.push('\n');
    }

    /// The proof that the script has for a theorem.
    pub(super) fn proof_of(&self, name: &str) -> Option<Draft> {
        parse_script(FileId::default(), &self.text).declarations.iter().find_map(|declaration| {
            match &*declaration.kind {
                DeclarationKind::Theorem(theorem) if theorem.name.text == name => {
                    Some(Draft::of(&self.text, declaration, theorem))
                }
                _ => None,
            }
        })
    }

    /// Takes a loose theorem out of the text, unless something after it mentions it.
    pub(super) fn withdraw(&mut self, name: &str) -> Option<Draft> {
        let position = self.loose.iter().position(|(loose, _)| loose == name)?;
        let mut draft = self.proof_of(name)?;
        let place = draft.place.take().filter(|place| !mentions(&self.text[place.end..], name))?;
        let end = place.end + usize::from(self.text[place.end..].starts_with('\n'));
        self.text.replace_range(place.start..end, "");
        self.loose.remove(position);
        draft.forget_remarks();
        Some(draft)
    }

    /// Puts a theorem where its draft belongs.
    pub(super) fn put(&mut self, draft: &Draft, theorem: &str) {
        self.loose.retain(|(name, _)| *name != draft.name);
        match draft.place.clone() {
            Some(place) => self.text.replace_range(place, theorem),
            None => self.append(theorem),
        }
    }

    /// Closes the open proof with `sorry`, if there is one.
    pub(super) fn set_aside(&mut self) {
        let Some(draft) = self.draft.take().filter(|draft| !draft.untouched || draft.place.is_none()) else { return };
        self.put(&draft, &draft.unfinished());
        if draft.place.is_none() {
            self.loose.push((draft.name, Loose::SetAside));
        }
    }

    /// The text to save.
    pub(super) fn written(&self) -> String {
        let mut script = self.clone();
        script.set_aside();
        for (name, _) in script.loose.clone().iter().rev().filter(|(_, loose)| *loose == Loose::Failed) {
            if script.withdraw(name).is_none()
                && let Some(mut draft) = script.proof_of(name)
            {
                draft.steps.clear();
                script.put(&draft, &draft.unfinished());
            }
        }
        match self.text.find('\n') {
            Some(at) if self.text[..at].ends_with('\r') => script.text.replace("\r\n", "\n").replace('\n', "\r\n"),
            _ => script.text,
        }
    }
}
