//! Files and their imports.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Memory, Stated, memory};
use crate::diagnostic::Diagnostic;
use crate::elaborate::{Environment, declare};
use crate::files::PathError;
use crate::source::{FileId, Source, Sources};
use crate::syntax::ast::{DeclarationKind, Name};
use crate::syntax::parse_script;

/// How many files may be importing one another at once.
const MOST_NESTED_IMPORTS: usize = 1_000;

/// Where the text of files comes from. An editor puts its unsaved buffers before the disk.
pub(crate) trait Loader: Send + Sync {
    /// The error is a reason for the user, such as "there is no such file".
    fn read(&self, path: &Path) -> Result<Source, String>;
}

pub(crate) struct Disk;

impl Loader for Disk {
    fn read(&self, path: &Path) -> Result<Source, String> {
        Source::read(path)
    }
}

/// One source, read and sorted.
pub(crate) struct Module {
    pub(crate) file: FileId,
    /// Its declarations and those of its imports.
    pub(crate) environment: Arc<Environment>,
    /// Its own theorems and lemmas, in order.
    pub(crate) theorems: Vec<Arc<Stated>>,
    /// Its own errors of syntax and sort, in order.
    pub(crate) errors: Vec<Diagnostic>,
}

/// The files of one check, each read once. Their theorems can be proved for as long as it lives.
pub(crate) struct Workspace {
    loader: Box<dyn Loader>,
    sources: Sources,
    modules: Vec<Arc<Module>>,
    by_identity: FxHashMap<PathBuf, Arc<Module>>,
    /// The files whose imports are being read, outermost first.
    opening: Vec<(PathBuf, FileId)>,
    memory: Option<Memory>,
}

impl Workspace {
    pub(crate) fn new(loader: impl Loader + 'static) -> Self {
        Workspace {
            loader: Box::new(loader),
            sources: Sources::default(),
            modules: Vec::new(),
            by_identity: FxHashMap::default(),
            opening: Vec::new(),
            memory: None,
        }
    }

    /// Theorems that are unchanged since `memory` was taken, with all that they use, keep their verdicts.
    pub(crate) fn remembering(self, memory: Memory) -> Self {
        Workspace { memory: Some(memory), ..self }
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.sources
    }

    /// Every module that has been read, each after those that it imports.
    pub(crate) fn modules(&self) -> &[Arc<Module>] {
        &self.modules
    }

    /// The errors of syntax and sort in every module, without those that only follow from another.
    pub(crate) fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.modules.iter().flat_map(|module| &module.errors).filter(|error| !error.echo)
    }

    /// Keeps a piece of text, such as a line of the REPL, so that diagnostics can point into it.
    pub(crate) fn add_source(&mut self, source: Source) -> FileId {
        self.sources.add(source)
    }

    pub(crate) fn open(&mut self, path: &Path) -> Result<Arc<Module>, PathError> {
        let identity = identity(path);
        if let Some(module) = self.by_identity.get(&identity) {
            return Ok(Arc::clone(module));
        }
        let source = self.loader.read(path).map_err(|reason| PathError::unreadable(path, &reason))?;
        let file = self.add_source(source);
        self.opening.push((identity.clone(), file));
        let module = self.read(Environment::default(), file);
        self.opening.pop();
        self.by_identity.insert(identity, Arc::clone(&module));
        Ok(module)
    }

    /// Reads the declarations of `file` as if they followed those of `environment`. Imports are relative to the
    /// path of its source.
    pub(crate) fn read(&mut self, mut environment: Environment, file: FileId) -> Arc<Module> {
        let source = Arc::clone(self.sources.get(file));
        let script = parse_script(file, source.text());
        let (mut errors, mut theorems) = (script.errors, Vec::new());
        let mut import_failed = false;
        for declaration in &script.declarations {
            let before = errors.len();
            if let DeclarationKind::Import(name) = &*declaration.kind {
                match self.import(source.path(), name) {
                    Ok(imported) => errors.extend(environment.import(&imported.environment, name.span)),
                    Err(error) => {
                        errors.push(error);
                        import_failed = true;
                    }
                }
                continue;
            }
            let text = &source.text()[declaration.span.range()];
            let fingerprint = self.memory.as_ref().map_or(0, |_| memory::fingerprint(text, environment.scope()));
            theorems.extend(declare(&mut environment, declaration, fingerprint, &mut errors));
            for error in &mut errors[before..] {
                error.echo |= import_failed && error.undeclared;
            }
        }
        errors.sort_by_key(|error| error.span);
        let environment = Arc::new(environment);
        for theorem in &theorems {
            theorem.settle_in(&environment);
            self.memory.as_ref().and_then(|memory| memory.recall(theorem));
        }
        let module = Arc::new(Module { file, environment, theorems, errors });
        self.modules.push(Arc::clone(&module));
        module
    }

    fn import(&mut self, importer: &Path, name: &Name) -> Result<Arc<Module>, Diagnostic> {
        let path = tidy(&importer.parent().unwrap_or(Path::new("")).join(name.text.replace('\\', "/")));
        let identity = identity(&path);
        if let Some(start) = self.opening.iter().position(|(open, _)| *open == identity) {
            let shown = |&(_, file): &(PathBuf, FileId)| self.sources.get(file).path().display().to_string();
            let cycle: Vec<_> = self.opening[start..].iter().chain([&self.opening[start]]).map(shown).collect();
            let message = match cycle.len() {
                2 => "this file imports itself".to_owned(),
                _ => format!("the imports form a cycle: {}", cycle.join(" -> ")),
            };
            return Err(Diagnostic::error(name.span, message));
        }
        if self.opening.len() >= MOST_NESTED_IMPORTS {
            let message = format!("imports nest deeper than the limit of {MOST_NESTED_IMPORTS} files");
            return Err(Diagnostic::error(name.span, message));
        }
        self.open(&path).map_err(|error| Diagnostic::error(name.span, error.message))
    }
}

/// The same for all paths to one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// Drops `.` after the start, and `folder/..` unless the folder is a link, through which `..` leads elsewhere.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir if tidy == Path::new(".") => tidy = PathBuf::from(".."),
            Component::ParentDir if tidy.file_name().is_some() && !tidy.is_symlink() => _ = tidy.pop(),
            _ => tidy.push(component),
        }
    }
    tidy
}
