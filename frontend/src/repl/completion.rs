//! What the Tab key offers.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, highlight, hint, validate};

use super::commands;
use crate::elaborate::{FUNCTIONS, HINTS, Meaning, Scope};
use crate::syntax::DECLARATIONS;

const INNER_WORDS: [&str; 9] = ["proof", "where", "while", "assert", "flip", "uniform", "demonic", "weighted", "true"];

pub(super) struct Completion {
    /// The words that can start a line.
    first: Vec<String>,
    others: Vec<String>,
}

impl Completion {
    pub(super) fn new(scope: Scope, proving: bool) -> Completion {
        let own = scope.symbols().filter(|symbol| matches!(symbol.meaning, Meaning::Tactic { .. }));
        let mut tactics: Vec<String> = crate::help::tactics().map(|topic| topic.name.to_owned()).collect();
        tactics.extend(own.map(|symbol| symbol.name.clone()));
        let built_in = FUNCTIONS.iter().map(|(name, _)| *name).chain(HINTS.map(|(word, _)| word)).chain(INNER_WORDS);
        let names = scope.symbols().map(|symbol| symbol.name.clone());
        let others = built_in.map(str::to_owned).chain(names).chain(tactics.clone()).collect();
        let first =
            if proving { [tactics, vec!["qed".to_owned()]].concat() } else { DECLARATIONS.map(str::to_owned).to_vec() };
        Completion { first, others }
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let start = line[..cursor].trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_').len();
        let (before, word) = (line[..start].trim_start(), &line[start..cursor]);
        if [":save ", ":save! ", ":load ", "import \""].iter().any(|lead| before.starts_with(lead)) {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let fitting =
            |known: &[String]| known.iter().filter(|name| name.starts_with(word)).cloned().collect::<Vec<_>>();
        let mut found = match before {
            ":" => fitting(&commands::ALL.iter().map(|command| command.name.to_owned()).collect::<Vec<_>>()),
            "" if !fitting(&self.first).is_empty() => fitting(&self.first),
            _ => fitting(&self.others),
        };
        found.sort();
        found.dedup();
        Ok((start, found.into_iter().map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl hint::Hinter for Completion {
    type Hint = String;
}

impl highlight::Highlighter for Completion {}
impl validate::Validator for Completion {}
impl Helper for Completion {}
