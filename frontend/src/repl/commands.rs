//! The commands that start with a colon.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::session::{Refusal, Result, Session};
use super::storage::Overwrite;
use crate::diagnostic::{Diagnostic, join_words};
use crate::source::Span;

/// Whether the session goes on.
pub(super) type Flow = ControlFlow<()>;

pub(super) struct Command {
    pub(super) name: &'static str,
    pub(super) arguments: &'static str,
    pub(super) help: &'static str,
    /// There is none for leaving.
    run: Option<fn(&mut Session, &str) -> Result>,
}

const fn command(
    name: &'static str,
    arguments: &'static str,
    help: &'static str,
    run: fn(&mut Session, &str) -> Result,
) -> Command {
    Command { name, arguments, help, run: Some(run) }
}

pub(super) const ALL: &[Command] = &[
    command("goals", "[N]", "Shows the goals, or goal N with nothing left out.", |it, number| it.goals(number)),
    command("undo", "", "Takes back the last step, declaration, `qed` or load.", |it, _| undo(it)),
    command("tactics", "", "Lists the tactics that fit the first goal.", |it, _| it.fitting_tactics()),
    command("explain", "[THEOREM]", "Spells out what `auto` does, as steps that replay.", |it, name| it.explain(name)),
    command("prove", "[THEOREM]", "Opens an unfinished theorem where its proof stops.", prove),
    command("resume", "", "Runs the steps of the old proof that were held back.", |it, _| it.resume()),
    command("abort", "", "Drops the open proof.", |it, _| it.abort()),
    command("print", "[NAME]", "Prints a declaration, or the script as it would be saved.", |it, name| it.print(name)),
    command(
        "search",
        "[WORD...]",
        "Lists the theorems that have each word in their name or statement.",
        |it, words| it.search(words),
    ),
    command(
        "run",
        "PROGRAM [FLAG...]",
        "Gives a program's exact outcomes, with the flags of `dolp run`.",
        |it, words| it.outcomes(words),
    ),
    command("load", "FILE", "Checks a script, and carries on with it in place of this one.", |it, file| {
        it.load(&path(file).ok_or_else(|| Refusal::misuse("write `:load FILE`"))?)
    }),
    command("save", "[FILE]", "Saves the script. It asks before it replaces other work.", |it, file| {
        it.save(path(file).as_deref(), Overwrite::OwnFiles)
    }),
    command("save!", "[FILE]", "Saves the script, whatever the file holds.", |it, file| {
        it.save(path(file).as_deref(), Overwrite::AnyFile)
    }),
    command("help", "[TOPIC]", "Explains a tactic or a command. `:help tactics` lists the tactics.", |it, topic| {
        it.help(topic)
    }),
    Command { name: "quit", arguments: "", help: "Leaves, as Ctrl-D does.", run: None },
];

pub(super) fn exists(name: &str) -> bool {
    ALL.iter().any(|command| command.name == name)
}

pub(super) fn run(session: &mut Session, line: &str) -> Result<Flow> {
    let (name, rest) = line[1..].split_once(char::is_whitespace).unwrap_or((&line[1..], ""));
    let command = find(name)?;
    if command.arguments.is_empty() && !rest.is_empty() {
        return Err(Refusal::misuse(format!("`:{}` takes no argument", command.name)));
    }
    match command.run {
        Some(run) => run(session, rest.trim()).map(Flow::Continue),
        None => Ok(if session.may_leave() { Flow::Break(()) } else { Flow::Continue(()) }),
    }
}

/// The start of a name is enough, if only one command has it.
fn find(name: &str) -> Result<&'static Command> {
    let fitting = ALL.iter().filter(|it| it.name == name || it.name.starts_with(name) && !it.name.ends_with('!'));
    match fitting.collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => {
            let advice = suggestion(name, ALL.iter().map(|command| command.name));
            Err(Refusal::misuse(format!(
                "there is no command `:{name}`; {}",
                advice.unwrap_or("`:help` lists them".to_owned())
            )))
        }
        ref several => {
            let names: Vec<_> = several.iter().map(|command| format!("`:{}`", command.name)).collect();
            Err(Refusal::misuse(format!("`:{name}` could be {}", join_words(&names, "or"))))
        }
    }
}

pub(super) fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    Diagnostic::error(Span::default(), "").suggest(name, known).help.clone()
}

/// A path as a shell user types it, or as completion writes it: in quotes, with `\ ` for a space, or after `~/`.
fn path(written: &str) -> Option<PathBuf> {
    let unquoted = ['"', '\''].iter().find_map(|&quote| written.strip_prefix(quote)?.strip_suffix(quote));
    let plain = unquoted.map_or_else(|| written.replace("\\ ", " "), str::to_owned);
    let in_home = plain.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    (!plain.is_empty()).then(|| in_home.unwrap_or_else(|| plain.into()))
}

fn undo(session: &mut Session) -> Result {
    let gone = session.take_back().ok_or_else(|| Refusal::misuse("there is nothing to undo"))?;
    let more = if gone.trim().contains('\n') { " …" } else { "" };
    session.console.say(&format!("undone: {}{more}", gone.lines().next().unwrap_or_default()));
    session.show_goals();
    Ok(())
}

fn prove(session: &mut Session, name: &str) -> Result {
    let name = if name.is_empty() { session.first_unfinished() } else { Some(name.to_owned()) };
    session.reopen(&name.ok_or_else(|| Refusal::misuse("no theorem is unfinished"))?)
}
