//! The editor's open buffers, and which of them an edit concerns.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, Url};

use super::analysis::{Analysis, publish};
use super::places;
use crate::engine::{Loader, Workspace, identity};
use crate::source::Source;

struct Document {
    version: i32,
    source: Arc<Source>,
    analysis: Option<Arc<Analysis>>,
}

pub(super) struct Documents {
    budget: u64,
    open: BTreeMap<Url, Document>,
}

/// Unsaved text, by the identity of its file, before the disk.
struct Buffers(BTreeMap<PathBuf, Arc<Source>>);

impl Loader for Buffers {
    fn read(&self, path: &Path) -> Result<Source, String> {
        self.0
            .get(&identity(path))
            .map_or_else(|| Source::read(path), |open| Ok(Source::new(path, open.text().to_owned())))
    }
}

impl Documents {
    pub(super) fn new(budget: u64) -> Self {
        Self { budget, open: BTreeMap::new() }
    }

    pub(super) fn analysis(&self, uri: &Url) -> Option<Arc<Analysis>> {
        self.open.get(uri)?.analysis.clone()
    }

    pub(super) fn open(&mut self, opened: DidOpenTextDocumentParams) {
        let (uri, version) = (opened.text_document.uri, opened.text_document.version);
        let path = uri.to_file_path().unwrap_or_else(|()| uri.path().into());
        let source = Arc::new(Source::new(&path, opened.text_document.text));
        let analysis = self.analysis(&uri);
        self.open.insert(uri, Document { version, source, analysis });
        self.recheck_readers(&path);
    }

    pub(super) fn change(&mut self, changed: DidChangeTextDocumentParams) {
        let Some(document) = self.open.get_mut(&changed.text_document.uri) else { return };
        let path = document.source.path().to_owned();
        for change in changed.content_changes {
            let old = &document.source;
            let text =
                match change.range.map(|range| [range.start, range.end].map(|end| places::offset(old, end) as usize)) {
                    Some([start, end]) => [&old.text()[..start], &change.text, &old.text()[end.max(start)..]].concat(),
                    None => change.text,
                };
            document.source = Arc::new(Source::new(&path, text));
        }
        document.version = changed.text_document.version;
        self.recheck_readers(&path);
    }

    pub(super) fn close(&mut self, closed: &DidCloseTextDocumentParams) {
        let Some(document) = self.open.remove(&closed.text_document.uri) else { return };
        document.analysis.inspect(|analysis| analysis.cancel());
        publish(&closed.text_document.uri, None, Vec::new());
        self.recheck_readers(document.source.path());
    }

    /// After a file may have changed on disk.
    pub(super) fn reread_imports(&mut self) {
        self.recheck(|document| document.analysis.as_ref().is_some_and(|analysis| analysis.has_imports()));
    }

    pub(super) fn cancel_all(&self) {
        self.open.values().filter_map(|document| document.analysis.as_ref()).for_each(|analysis| analysis.cancel());
    }

    fn recheck_readers(&mut self, path: &Path) {
        let changed = identity(path);
        self.recheck(|document| document.analysis.as_ref().is_none_or(|analysis| analysis.may_read(&changed)));
    }

    fn recheck(&mut self, concerned: impl Fn(&Document) -> bool) {
        let buffers: BTreeMap<_, _> =
            self.open.values().map(|each| (identity(each.source.path()), Arc::clone(&each.source))).collect();
        for (uri, document) in self.open.iter_mut().filter(|(_, document)| concerned(document)) {
            let workspace = Workspace::new(Buffers(buffers.clone()));
            let subject = (uri.clone(), document.version, document.source.path());
            document.analysis = Analysis::start(workspace, subject, self.budget, document.analysis.take());
        }
    }
}
