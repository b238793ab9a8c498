//! `:help`, and the manual's page on tactics, which is made from the same entries.

use dolp_tactics::catalog;

use super::commands::{self, suggestion};
use super::session::{Refusal, Result, Session};
use crate::elaborate::{HINTS, Meaning};

#[derive(Clone, Copy)]
pub(super) struct Topic {
    pub(super) name: &'static str,
    usage: &'static str,
    help: &'static str,
    example: &'static str,
}

/// The forms that the grammar has beside the tactics of the catalog.
const FORMS: &[Topic] = &[
    Topic {
        name: "have",
        usage: "have h : CLAIM\nhave h : CLAIM by t\nhave h : CLAIM proof ... qed",
        help: "Proves a claim first, and then has it as the hypothesis `h`. The claim is a formula, `{ A } C { B }` or \
               `{ A } ==> { B }`. With no name it is called `this`, and with no proof it is the next goal.",
        example: "var x : int
theorem positive : { [x = 0] } x := x + 1 { [x > 0] }
proof have one : { [x = 0] } x := x + 1 { [x = 1] } by assign; use one qed",
    },
    Topic {
        name: "then",
        usage: "s then t",
        help: "Runs `s`, and then `t` on every goal that it leaves.",
        example: "var x : int\ntheorem either : { [true] } x := 1 & x := 2 { [x > 0] } by nondet then assign",
    },
    Topic {
        name: "|",
        usage: "s | t",
        help: "Runs `t` if `s` fails. It binds more loosely than `then`. Running out of budget ends both.",
        example: "var x : int\ntheorem either : { [x = 1] } skip & x := 2 { [x > 0] } by nondet then (assign | skip)",
    },
    Topic {
        name: ";",
        usage: "(s; t)",
        help: "Runs one after the other, each on the first goal.",
        example: "var x, y : int\ntheorem copies : { [true] } x := 1; y := x { [y = 1] } by (assign; assign)",
    },
    Topic {
        name: "try",
        usage: "try t",
        help: "Runs `t`, and does nothing if it fails.",
        example: "var x : int\ntheorem sets : { [true] } x := 1 { [x = 1] } proof try skip; assign qed",
    },
    Topic {
        name: "repeat",
        usage: "repeat t",
        help: "Runs `t` until it fails or changes nothing.",
        example: "var x : int\ntheorem three : { [true] } x := 1; x := x + 1; x := x + 1 { [x = 3] } by repeat assign",
    },
    Topic {
        name: "all_goals",
        usage: "all_goals t",
        help: "Runs `t` once on each goal.",
        example: "var x : int\ntheorem any_of : { [true] } x <- {1, 2, 3} { [x > 0] } proof nondet; all_goals assign qed",
    },
    Topic {
        name: "goal",
        usage: "goal N t",
        help: "Runs `t` on goal `N` alone. Goals count from 1.",
        example: "var x : int\ntheorem either : { [x = 1] } skip & x := 2 { [x > 0] } proof nondet; goal 2 assign; skip qed",
    },
    Topic {
        name: "tactic",
        usage: "tactic NAME = t\ntactic NAME(a, ...) = t",
        help: "Declares a tactic of your own. A parameter stands for an expression, an assertion, a name or a tactic. \
               A tactic is passed by its bare name, or after `by`. The body cannot use its own name.",
        example: "var x : int
tactic through(middle, finish) = seq { middle } then finish
theorem twice : { [x = 0] } x := x + 1; x := 2 * x { [x = 2] } by through({ [x = 1] }, assign)",
    },
];

fn sections() -> impl Iterator<Item = (&'static str, Vec<Topic>)> {
    let topic = |it: &catalog::Entry| Topic { name: it.name, usage: it.usage, help: it.help, example: it.example };
    let listed = catalog::SECTIONS.iter().map(move |(title, entries)| (*title, entries.iter().map(topic).collect()));
    listed.chain([("Combining tactics", FORMS.to_vec())])
}

/// Everything that can be written in a proof.
pub(super) fn tactics() -> impl Iterator<Item = Topic> {
    sections().flat_map(|(_, topics)| topics)
}

impl Topic {
    fn summary(&self) -> &'static str {
        self.help.split_inclusive(". ").next().unwrap_or_default().trim_end()
    }
}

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
    use std::fmt::Write;
    use std::path::{Path, PathBuf};

    use super::*;

    const REGENERATE: &str = "INSTA_UPDATE=always cargo test -p dolp --bin dolp reference";

    fn page(name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(name)
    }

    fn reference() -> String {
        let mut text = format!(
            "# Tactics\n\n\
             A tactic works on the first goal, and one that fails changes nothing. A rule's side conditions go to `auto`, and\n\
             only those that it cannot prove are left as goals. [The language](language.md#proofs) says how arguments are written.\n\n\
             `:help NAME` in [the REPL](repl.md) shows these entries. They are kept in `tactics/src/catalog/` and\n\
             `frontend/src/repl/help.rs`, and this command writes the page from them:\n\n```sh\n{REGENERATE}\n```\n\n\
             | Subject | Tactics |\n|---|---|\n"
        );
        for (title, topics) in sections() {
            let names: Vec<_> = topics.iter().map(|topic| format!("`{}`", topic.name.replace('|', "\\|"))).collect();
            _ = writeln!(text, "| [{title}](#{}) | {} |", title.to_lowercase().replace(' ', "-"), names.join(" "));
        }
        for (title, topics) in sections() {
            _ = write!(text, "\n## {title}\n");
            for Topic { name, usage, help, example } in topics {
                let (help, mark) = (textwrap::fill(help, 120), if name == "sorry" { " incomplete" } else { "" });
                _ = write!(
                    text,
                    "\n### `{name}`\n\n```text\n{usage}\n```\n\n{help}\n\n```dolp{mark}\n{example}\n```\n"
                );
            }
        }
        text
    }

    #[test]
    fn the_reference_is_current() {
        if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            std::fs::write(page("tactics.md"), reference()).unwrap();
        }
        let written = std::fs::read_to_string(page("tactics.md")).unwrap().replace("\r\n", "\n");
        assert!(written == reference(), "docs/tactics.md is out of date; run `{REGENERATE}`");
    }

    #[test]
    fn the_manual_lists_every_command_with_its_help() {
        let written = std::fs::read_to_string(page("repl.md")).unwrap();
        for command in commands::ALL {
            let row =
                format!("| `{}` | {} |", format!(":{} {}", command.name, command.arguments).trim_end(), command.help);
            assert!(written.contains(&row), "docs/repl.md lacks the row\n{row}");
        }
    }
}
