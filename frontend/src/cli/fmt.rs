//! `dolp fmt`.

use std::path::{Path, PathBuf};

use super::Exit;
use crate::files::{PathError, find_scripts, write_atomically};
use crate::report::{Renderer, Style, write_err, write_error, write_out};
use crate::source::{Source, Sources};
use crate::syntax::format::format_script;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Scripts, and folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub(super) fn run(arguments: &Arguments) -> Exit {
    let (scripts, errors) = find_scripts(&arguments.paths);
    let results = errors.into_iter().map(|error| Err(error.message));
    let exits = results.chain(scripts.iter().map(|path| format_file(path, arguments.check))).map(|result| {
        result.unwrap_or_else(|message| {
            write_error(&message);
            Exit::BadInput
        })
    });
    exits.max().unwrap_or(Exit::Success)
}

fn format_file(path: &Path, check: bool) -> Result<Exit, String> {
    let mut sources = Sources::default();
    let file = sources.add(Source::read(path).map_err(|reason| PathError::unreadable(path, &reason).message)?);
    let source = sources.get(file);
    match format_script(file, source.text()) {
        Ok(formatted) if formatted == source.text() => Ok(Exit::Success),
        Ok(_) if check => {
            write_out(&format!("{} is not formatted\n", path.display()));
            Ok(Exit::Failure)
        }
        Ok(formatted) => {
            write_atomically(path, &source.encoding().encode(&formatted))?;
            write_out(&format!("formatted {}\n", path.display()));
            Ok(Exit::Success)
        }
        Err(errors) => {
            let mut renderer = Renderer::new(&sources, Style::of(&std::io::stderr()));
            errors.iter().for_each(|error| write_err(&renderer.render(error)));
            Err(format!("{} does not parse, and is left as it is", path.display()))
        }
    }
}
