//! One version of one document: read at once, and proved in the background.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use dolp_tactics::Settings;
use lsp_types::notification::{Notification, PublishDiagnostics};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, PublishDiagnosticsParams, TextEdit, Url};

use super::{in_background, places, send};
use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::{Memory, Module, Workspace, check_all, identity};
use crate::source::{Source, Span};
use crate::syntax::format::format_script;
use crate::syntax::lexer::{Token, lex};

/// While proofs are running, what is known so far is published this often.
const INTERIM: Duration = Duration::from_millis(150);

pub(super) struct Analysis {
    uri: Url,
    version: i32,
    pub(super) workspace: Workspace,
    pub(super) module: Arc<Module>,
    pub(super) settings: Settings,
}

pub(super) fn publish(uri: &Url, version: Option<i32>, diagnostics: Vec<lsp_types::Diagnostic>) {
    let params = PublishDiagnosticsParams { uri: uri.clone(), diagnostics, version };
    send(lsp_server::Notification::new(PublishDiagnostics::METHOD.to_owned(), params));
}

impl Analysis {
    /// Stops the previous version's work, and keeps its verdicts on whatever is unchanged.
    pub(super) fn start(
        workspace: Workspace,
        (uri, version, path): (Url, i32, &Path),
        budget: u64,
        previous: Option<Arc<Self>>,
    ) -> Option<Arc<Self>> {
        previous.iter().for_each(|previous| previous.cancel());
        let mut workspace =
            workspace.remembering(previous.as_ref().map(|it| Memory::of(&it.workspace)).unwrap_or_default());
        let (module, mut settings) = (workspace.open(path).ok()?, Settings::default());
        settings.budget = budget;
        let analysis = Arc::new(Self { uri, version, workspace, module, settings });
        let shared = Arc::clone(&analysis);
        in_background(move || {
            shared.check();
            // Freeing the old version can wait until the answer is out.
            drop(previous);
        });
        Some(analysis)
    }

    fn check(self: &Arc<Self>) {
        let (working, finished) = mpsc::channel::<()>();
        let checking = Arc::clone(self);
        in_background(move || {
            check_all(&checking.module.theorems, &checking.settings, None, |_| {});
            drop(working);
        });
        let mut published = None;
        loop {
            let is_done = finished.recv_timeout(INTERIM) != Err(mpsc::RecvTimeoutError::Timeout);
            let diagnostics = self.diagnostics();
            // Under the lock, so that a stale version cannot speak after a newer one.
            let _output = std::io::stdout().lock();
            if self.is_stale() {
                return;
            }
            if published.as_ref() != Some(&diagnostics) {
                publish(&self.uri, Some(self.version), diagnostics.clone());
                published = Some(diagnostics);
            }
            if is_done {
                return;
            }
        }
    }

    pub(super) fn cancel(&self) {
        self.settings.cancel.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_stale(&self) -> bool {
        self.settings.cancel.load(Ordering::Relaxed)
    }

    pub(super) fn source(&self) -> &Source {
        self.workspace.sources().get(self.module.file)
    }

    pub(super) fn has_imports(&self) -> bool {
        lex(self.source().text()).any(|lexeme| lexeme.token == Token::Import)
    }

    /// An error may be that of an import whose file was not there.
    pub(super) fn may_read(&self, file: &Path) -> bool {
        let paths = self.workspace.modules().iter().map(|module| self.workspace.sources().get(module.file).path());
        paths.into_iter().any(|path| identity(path) == file)
            || (self.workspace.errors().next().is_some() && self.has_imports())
    }

    pub(super) fn location(&self, span: Span) -> Option<Location> {
        let source = self.workspace.sources().get(span.file);
        let uri =
            if span.file == self.module.file { self.uri.clone() } else { Url::from_file_path(source.path()).ok()? };
        Some(Location::new(uri, places::range(source, span)))
    }

    /// `None` if the text does not parse.
    pub(super) fn formatting(&self) -> Option<Vec<TextEdit>> {
        let (file, text) = (self.module.file, self.source().text());
        let formatted = format_script(file, text).ok()?;
        let whole = places::range(self.source(), Span::new(file, 0..text.len()));
        Some((formatted != text).then(|| TextEdit::new(whole, formatted)).into_iter().collect())
    }

    fn diagnostics(&self) -> Vec<lsp_types::Diagnostic> {
        let first_import = || lex(self.source().text()).find(|lexeme| lexeme.token == Token::Import);
        let at_import = || Span::new(self.module.file, first_import().map_or(0..0, |lexeme| lexeme.start..lexeme.end));
        let mut all: Vec<_> = self.workspace.errors().map(|error| self.convert(error, at_import)).collect();
        for theorem in &self.module.theorems {
            let diagnostics = theorem.known_verdict().into_iter().flat_map(|verdict| &verdict.diagnostics);
            all.extend(diagnostics.filter(|each| !each.echo).map(|each| self.convert(each, || theorem.name.span)));
        }
        all
    }

    /// What is about another file is shown at `elsewhere`, with a link.
    fn convert(&self, diagnostic: &Diagnostic, elsewhere: impl Fn() -> Span) -> lsp_types::Diagnostic {
        let (is_here, mut related) = (diagnostic.span.file == self.module.file, diagnostic.related.clone());
        let mut message = diagnostic.message.clone();
        if !is_here {
            message = format!("{}: {message}", self.workspace.sources().place(diagnostic.span));
            related.insert(0, (diagnostic.span, "here".to_owned()));
        }
        let link = |(span, message)| Some(DiagnosticRelatedInformation { location: self.location(span)?, message });
        let paragraphs = std::iter::once(message).chain(diagnostic.notes.iter().chain(&diagnostic.help).cloned());
        lsp_types::Diagnostic {
            range: places::range(self.source(), if is_here { diagnostic.span } else { elsewhere() }),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            source: Some("dolp".to_owned()),
            message: paragraphs.collect::<Vec<_>>().join("\n"),
            related_information: (!related.is_empty()).then(|| related.into_iter().filter_map(link).collect()),
            ..Default::default()
        }
    }
}
