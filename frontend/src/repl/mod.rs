//! `dolp repl`: a script that is written, and checked, a piece at a time.
//!
//! The [`Reader`] cuts the input into declarations, tactics and commands. The [`Session`] hands them to the engine,
//! and keeps the text of those that it accepts.

mod commands;
mod completion;
mod console;
mod draft;
mod explain;
mod help;
mod inspect;
mod proving;
mod reader;
mod script;
mod session;
mod storage;

use std::path::Path;

use dolp_tactics::Settings;

use crate::cli::Exit;
use crate::report::write_error;
use commands::Flow;
use console::{Console, Line};
use reader::{Kind, Pace, Reader, Unit};
use session::{Refusal, Session};

pub(crate) fn run(file: Option<&Path>, settings: Settings) -> Exit {
    let console = match Console::open(&settings.cancel) {
        Ok(console) => console,
        Err(reason) => {
            write_error(&format!("cannot use the terminal: {reason}"));
            return Exit::BadInput;
        }
    };
    let reader = Reader::new(if console.is_terminal() { Pace::Typed } else { Pace::Piped });
    let mut repl = Repl { session: Session::new(console, settings), reader, worst: Exit::Success, last: None };
    if repl.session.console.is_terminal() {
        repl.session.console.say(&format!("dolp {}. `:help` lists the commands.", env!("CARGO_PKG_VERSION")));
    }
    if let Some(Err(refusal)) = file.map(|file| repl.session.load(file)) {
        repl.refuse(refusal);
        return Exit::BadInput;
    }
    repl.converse();
    if repl.session.console.is_terminal() { Exit::Success } else { repl.worst.max(repl.session.conclude()) }
}

struct Repl {
    session: Session,
    reader: Reader,
    worst: Exit,
    /// The last declaration or tactic, and whether it was accepted. The next line may carry it on.
    last: Option<(String, bool)>,
}

impl Repl {
    fn converse(&mut self) {
        loop {
            let line = self.session.read_line(self.reader.is_waiting());
            let flow = match line {
                // What is pasted arrives in one piece, and is read as a file is.
                Line::Text(text) if text.trim_end().contains('\n') => {
                    let pace = std::mem::replace(&mut self.reader.pace, Pace::Piped);
                    let flow = text.split_inclusive('\n').try_for_each(|line| self.take_line(line));
                    self.reader.pace = pace;
                    if flow.is_continue() {
                        self.take_units(false);
                    }
                    flow
                }
                Line::Text(text) => self.take_line(&text),
                Line::Dropped => {
                    self.reader.clear();
                    Flow::Continue(())
                }
                Line::Unreadable(reason) => {
                    self.refuse(Refusal::misuse(format!("cannot read the input: {reason}")));
                    Flow::Break(())
                }
                Line::End => {
                    self.take_units(true);
                    if self.session.may_leave() { Flow::Break(()) } else { Flow::Continue(()) }
                }
            };
            if flow.is_break() {
                return;
            }
        }
    }

    fn take_line(&mut self, line: &str) -> Flow {
        if self.session.was_interrupted() {
            return Flow::Continue(());
        }
        let proving = self.session.is_proving();
        if self.reader.is_command(line, proving) {
            self.take_units(true);
            self.reader.skip(line);
            self.last = None;
            return commands::run(&mut self.session, line.trim()).unwrap_or_else(|refusal| {
                self.refuse(refusal);
                Flow::Continue(())
            });
        }
        if let Some((text, accepted)) = self.last.take_if(|(text, _)| self.reader.carries_on(text, line, proving)) {
            if accepted {
                self.session.take_back();
            }
            self.reader.push(&(text + "\n"));
        }
        let gives_up = self.reader.gives_up(line);
        if self.reader.push(line) || self.session.is_proving() {
            self.take_units(gives_up);
        }
        Flow::Continue(())
    }

    /// With `ended`, no more input belongs to what has been read.
    fn take_units(&mut self, ended: bool) {
        while let Some(unit) = self.reader.next(ended, self.session.vocabulary()) {
            let outcome = self.session.take(&unit);
            let Unit { kind, text, .. } = unit;
            let accepted = outcome.is_ok();
            if let Err(refusal) = outcome {
                self.refuse(refusal);
                self.session.console.offer_again(text.trim());
            }
            self.last = matches!(kind, Kind::Declaration | Kind::Step).then_some((text, accepted));
            if self.session.was_interrupted() {
                self.reader.clear();
            }
        }
    }

    fn refuse(&mut self, refusal: Refusal) {
        self.worst = self.worst.max(refusal.exit);
        self.session.report(&refusal);
    }
}
