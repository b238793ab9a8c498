//! Results and diagnostics, written out for people and for programs.

mod excerpt;

pub(crate) use excerpt::Renderer;

use std::io::{IsTerminal, Write};

use ariadne::{Color, Fmt};

/// How text for one stream is dressed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    color: bool,
}

impl Style {
    /// Colour only on a terminal, and only if the user has not turned it off.
    pub(crate) fn of(stream: &impl IsTerminal) -> Style {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        Style { color: stream.is_terminal() && !refused }
    }

    pub(crate) fn paint(self, text: &str, color: Color) -> String {
        if self.color { text.fg(color).to_string() } else { text.to_owned() }
    }
}

/// Writes to standard output. A reader that has gone away is no error: the exit code still tells the result.
pub(crate) fn write_out(text: &str) {
    let mut output = std::io::stdout().lock();
    if let Err(error) = output.write_all(text.as_bytes()).and_then(|()| output.flush())
        && error.kind() != std::io::ErrorKind::BrokenPipe
    {
        write_error(&format!("cannot write the output: {error}"));
        std::process::exit(2);
    }
}

/// Writes to standard error, of whose failure nobody could be told.
pub(crate) fn write_err(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

/// Reports an error that has no place in a script.
pub(crate) fn write_error(message: &str) {
    write_err(&format!("{}: {message}\n", Style::of(&std::io::stderr()).paint("error", Color::Red)));
}
