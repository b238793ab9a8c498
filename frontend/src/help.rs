//! The help on tactics. The REPL, the language server and the manual's page on tactics all show these entries.

use dolp_tactics::catalog;

#[derive(Clone, Copy)]
pub(crate) struct Topic {
    pub(crate) name: &'static str,
    pub(crate) usage: &'static str,
    pub(crate) help: &'static str,
    pub(crate) example: &'static str,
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

pub(crate) fn sections() -> impl Iterator<Item = (&'static str, Vec<Topic>)> {
    let topic = |it: &catalog::Entry| Topic { name: it.name, usage: it.usage, help: it.help, example: it.example };
    let listed = catalog::SECTIONS.iter().map(move |(title, entries)| (*title, entries.iter().map(topic).collect()));
    listed.chain([("Combining tactics", FORMS.to_vec())])
}

/// Everything that can be written in a proof.
pub(crate) fn tactics() -> impl Iterator<Item = Topic> {
    sections().flat_map(|(_, topics)| topics)
}

impl Topic {
    pub(crate) fn summary(&self) -> &'static str {
        self.help.split_inclusive(". ").next().unwrap_or_default().trim_end()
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
             `frontend/src/help.rs`, and this command writes the page from them:\n\n```sh\n{REGENERATE}\n```\n\n\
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
}
