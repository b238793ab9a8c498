//! Verdicts that outlive a workspace, so that an editor rechecks only what an edit touches. Nothing goes to disk.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Stated, Workspace};
use crate::elaborate::Scope;
use crate::source::Span;
use crate::syntax::lexer::lex;

/// Theorems with a verdict, by their fingerprints.
#[derive(Clone, Default)]
pub(crate) struct Memory(FxHashMap<u64, Arc<Stated>>);

impl Memory {
    /// The verdicts that a workspace has reached, if it was [`Workspace::remembering`].
    pub(crate) fn of(workspace: &Workspace) -> Memory {
        let theorems = workspace.modules().iter().flat_map(|module| &module.theorems);
        let settled = theorems.filter(|theorem| theorem.known_verdict().is_some_and(|verdict| !verdict.cancelled));
        Memory(settled.map(|theorem| (theorem.fingerprint, Arc::clone(theorem))).collect())
    }

    /// Gives a theorem its old verdict, if the statement is the same and every place in the verdict can be found.
    pub(super) fn recall(&self, theorem: &Stated) -> Option<()> {
        let old = self.0.get(&theorem.fingerprint)?;
        let statements = |theorem: &Stated| theorem.statement.as_ref()?.claimed.statements().ok();
        if statements(old)? != statements(theorem)? {
            return None;
        }
        let (from, to) = (old.declaration, theorem.declaration);
        let mut verdict = old.known_verdict()?.clone();
        for diagnostic in &mut verdict.diagnostics {
            let details = &mut **diagnostic;
            for span in details.related.iter_mut().map(|(span, _)| span).chain([&mut details.span]) {
                if span.file != from.file || span.start < from.start || span.end > from.end {
                    return None;
                }
                *span = Span {
                    file: to.file,
                    start: span.start - from.start + to.start,
                    end: span.end - from.start + to.start,
                };
            }
        }
        theorem.settle(verdict);
        Some(())
    }
}

/// Changes whenever the text of a declaration does, or the meaning of any name in it.
pub(super) fn fingerprint(text: &str, scope: Scope) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    text.hash(&mut hasher);
    for name in lex(text).filter(|lexeme| lexeme.token.is_name()) {
        scope.lookup(name.text(text)).map(|symbol| symbol.fingerprint).hash(&mut hasher);
    }
    hasher.finish()
}
