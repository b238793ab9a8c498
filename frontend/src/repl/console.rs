//! Where lines come from and answers go: a terminal with a line editor, or a pipe.

use std::io::{BufRead, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use super::completion::Completion;
use crate::print::DEFAULT_WIDTH;
use crate::report::{Style, write_out};
use crate::source::{MAX_FILE_SIZE, decode, describe_io_error};

const HISTORY_LINES: usize = 2_000;

pub(super) enum Line {
    /// With its line end.
    Text(String),
    /// Ctrl-C was pressed at the prompt.
    Dropped,
    Unreadable(String),
    End,
}

pub(super) struct Console {
    /// There is none if the input is no terminal.
    editor: Option<Editor<Completion, FileHistory>>,
    pub(super) style: Style,
}

impl Console {
    /// At a terminal, Ctrl-C sets `interrupted` from now on.
    pub(super) fn open(interrupted: &Arc<AtomicBool>) -> rustyline::Result<Console> {
        let style = Style::of(&std::io::stdout());
        if !std::io::stdin().is_terminal() {
            return Ok(Console { editor: None, style });
        }
        // If the output goes elsewhere, prompts and their codes must not follow it.
        let behavior = if std::io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().max_history_size(HISTORY_LINES)?.completion_type(CompletionType::List);
        let mut editor = Editor::with_config(config.behavior(behavior).build())?;
        if let Some(path) = history_file() {
            _ = editor.load_history(&path);
        }
        signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(interrupted))?;
        Ok(Console { editor: Some(editor), style })
    }

    pub(super) fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    /// Asked anew each time, for a window can be resized.
    pub(super) fn width(&self) -> usize {
        terminal_size::terminal_size_of(std::io::stdout()).map_or(DEFAULT_WIDTH, |(width, _)| width.0.into())
    }

    pub(super) fn say(&self, text: &str) {
        write_out(&format!("{}\n", text.trim_end()));
    }

    pub(super) fn read(&mut self, prompt: &str, completion: impl FnOnce() -> Completion) -> Line {
        let Some(editor) = &mut self.editor else { return read_pipe().unwrap_or_else(Line::Unreadable) };
        editor.set_helper(Some(completion()));
        match editor.readline(prompt) {
            Ok(text) => {
                // History is a convenience: a folder that cannot be written must not end the work.
                if let (Ok(true), Some(path)) = (editor.add_history_entry(&text), history_file()) {
                    _ = path.parent().map(std::fs::create_dir_all);
                    _ = editor.append_history(&path);
                }
                Line::Text(text + "\n")
            }
            Err(ReadlineError::Interrupted) => Line::Dropped,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                self.say("this line is no UTF-8, and was dropped");
                Line::Dropped
            }
            Err(ReadlineError::Eof) => Line::End,
            Err(error) => Line::Unreadable(error.to_string()),
        }
    }

    /// Makes one entry of the history from lines that were refused together, so that they can be mended together.
    pub(super) fn offer_again(&mut self, text: &str) {
        if let Some(editor) = self.editor.as_mut().filter(|_| text.contains('\n')) {
            _ = editor.add_history_entry(text);
            self.say("the Up key brings these lines back");
        }
    }

    /// The answer to a question. There is none on a pipe, or if the input ends.
    pub(super) fn ask(&mut self, question: &str) -> Option<bool> {
        match self.editor.as_mut()?.readline(&format!("{question} [y/N] ")) {
            Ok(answer) => Some(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")),
            Err(ReadlineError::Interrupted) => Some(false),
            Err(_) => None,
        }
    }
}

fn read_pipe() -> Result<Line, String> {
    let (mut input, mut bytes) = (std::io::stdin().lock().take(MAX_FILE_SIZE), Vec::new());
    input.read_until(b'\n', &mut bytes).map_err(|error| describe_io_error(&error))?;
    // UTF-16 cannot be cut at a byte.
    if bytes.contains(&0) || bytes.starts_with(&[0xFF, 0xFE]) {
        input.read_to_end(&mut bytes).map_err(|error| describe_io_error(&error))?;
    }
    if input.limit() == 0 {
        return Err(format!("a line is longer than the limit of {} MiB", MAX_FILE_SIZE >> 20));
    }
    Ok(if bytes.is_empty() { Line::End } else { Line::Text(decode(&bytes)?.0) })
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("dolp/history"))
}
