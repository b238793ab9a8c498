//! Finding scripts on disk, and writing files safely.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::source::describe_io_error;

/// A path that could not be used, and why.
#[derive(Clone, Debug)]
pub(crate) struct PathError {
    pub(crate) path: PathBuf,
    pub(crate) message: String,
}

impl PathError {
    pub(crate) fn unreadable(path: &Path, reason: &str) -> PathError {
        PathError { path: path.to_owned(), message: format!("cannot read {}: {reason}", path.display()) }
    }
}

/// Each given file, and the `.dolp` files below each given folder in the order of their names.
pub(crate) fn find_scripts(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<PathError>) {
    let (mut scripts, mut errors) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            scripts.push(path.clone());
            continue;
        }
        let found_before = scripts.len();
        let hidden = |entry: &walkdir::DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
        let walk = walkdir::WalkDir::new(path).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !hidden(entry)) {
            match entry {
                Ok(entry) if is_script(entry.path()) => scripts.push(entry.into_path()),
                Ok(_) => {}
                Err(error) => {
                    let reason = error.io_error().map_or_else(|| error.to_string(), describe_io_error);
                    errors.push(PathError::unreadable(error.path().unwrap_or(path), &reason));
                }
            }
        }
        if scripts.len() == found_before {
            errors.push(PathError { path: path.clone(), message: format!("{} holds no .dolp file", path.display()) });
        }
    }
    (scripts, errors)
}

pub(crate) fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dolp")) && !path.is_dir()
}

/// Replaces a file in one step, so that a crash leaves the old content or the new. Links and permissions stay.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), String> {
    let cannot = |reason: &str| format!("cannot write {}: {reason}", path.display());
    refuse_special(path).map_err(cannot)?;
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.exists() {
        return Err(cannot(&format!("there is no folder {}", folder.display())));
    }
    let write = || {
        let permissions = std::fs::metadata(&target).map(|metadata| metadata.permissions()).ok();
        if permissions.as_ref().is_some_and(std::fs::Permissions::readonly) {
            return Err(std::io::ErrorKind::PermissionDenied.into());
        }
        let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        if let Some(permissions) = permissions {
            file.as_file().set_permissions(permissions)?;
        }
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| cannot(&describe_io_error(&error)))
}

/// Writing in one step would put an ordinary file in the place of a pipe or a device.
pub(crate) fn refuse_special(path: &Path) -> Result<(), &'static str> {
    match std::fs::metadata(path) {
        Ok(found) if found.is_dir() => Err("it is a folder"),
        Ok(found) if !found.is_file() => Err("it is no ordinary file"),
        _ => Ok(()),
    }
}
