//! `:help`.

use super::commands::{self, suggestion};
use super::session::{Refusal, Result, Session};
use crate::elaborate::{HINTS, Meaning};
use crate::help::{Topic, sections, tactics};

/// Two columns, of which the second is wrapped.
pub(super) fn table(rows: &[(impl AsRef<str>, impl AsRef<str>)], width: usize) -> String {
    let column = rows.iter().map(|(left, _)| left.as_ref().len()).max().unwrap_or(0);
    let below = " ".repeat(column + 4);
    let lines = rows.iter().map(|(left, right)| {
        let first = format!("  {:column$}  ", left.as_ref());
        let options = textwrap::Options::new(width.max(column + 24)).initial_indent(&first).subsequent_indent(&below);
        textwrap::fill(right.as_ref(), options)
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn command_table(wanted: impl Fn(&str) -> bool, width: usize) -> String {
    let listed = commands::ALL.iter().filter(|command| wanted(command.name));
    table(&listed.map(|it| (format!(":{} {}", it.name, it.arguments), it.help)).collect::<Vec<_>>(), width)
}

impl Session {
    pub(super) fn help(&self, name: &str) -> Result {
        let width = self.console.width();
        let own = self.scope().lookup(name).filter(|symbol| matches!(symbol.meaning, Meaning::Tactic { .. }));
        let text = match (name, tactics().find(|topic| topic.name == name)) {
            _ if own.is_some() => return self.print(name),
            (_, Some(Topic { usage, help, example, .. })) => {
                format!("{usage}\n\n{}\n\nExample:\n{}", textwrap::fill(help, width), textwrap::indent(example, "  "))
            }
            ("", _) => {
                let lead = "Type declarations as in a script. `theorem NAME : CLAIM proof` opens a proof, each tactic \
                            shows the goals that are left, and `qed` ends it. Ctrl-C stops a long tactic.";
                format!("{}\n\n{}", textwrap::fill(lead, width), command_table(|_| true, width))
            }
            ("tactics", _) => {
                let section = |(title, topics): (_, Vec<Topic>)| {
                    format!(
                        "{title}\n{}",
                        table(&topics.iter().map(|it| (it.name, it.summary())).collect::<Vec<_>>(), width)
                    )
                };
                sections().map(section).collect::<Vec<_>>().join("\n\n")
            }
            _ if name == "hints" || HINTS.iter().any(|(word, _)| *word == name) => {
                format!(
                    "Hints stand between the guard and the body of a `while`, or after a loop tactic.\n{}",
                    table(&HINTS, width)
                )
            }
            _ if commands::exists(name.trim_start_matches(':')) => {
                command_table(|it| it == name.trim_start_matches(':'), width)
            }
            _ => {
                let known = tactics().map(|topic| topic.name).chain(commands::ALL.iter().map(|command| command.name));
                let advice = suggestion(name, known).unwrap_or("try `:help tactics` or `:help hints`".to_owned());
                return Err(Refusal::misuse(format!("there is no help on `{name}`; {advice}")));
            }
        };
        self.console.say(&text);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_command_with_its_help() {
        let written = include_str!("../../../docs/repl.md");
        for command in commands::ALL {
            let row =
                format!("| `{}` | {} |", format!(":{} {}", command.name, command.arguments).trim_end(), command.help);
            assert!(written.contains(&row), "docs/repl.md lacks the row\n{row}");
        }
    }
}
