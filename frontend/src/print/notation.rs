//! How the user wrote things, which kernel terms do not remember.

use dolp_kernel::{Assertion, Command, Form, Node, Shape, Syntax, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A use of a named assertion or program.
#[derive(Clone, Debug)]
pub(super) struct Abbreviation {
    pub(super) name: String,
    pub(super) arguments: Vec<Term>,
}

/// Names for the printer. Each entry is only a choice among texts that mean the same.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notation {
    pub(super) binders: FxHashMap<Node, String>,
    pub(super) assertions: FxHashMap<Assertion, Abbreviation>,
    pub(super) probabilities: FxHashSet<Assertion>,
    /// Programs by their first statement, since a sequence keeps no trace of where one began and ended.
    pub(super) programs: FxHashMap<Command, Vec<(Command, Abbreviation)>>,
}

impl Notation {
    pub(crate) fn name_binder(&mut self, node: Node, name: &str) {
        self.binders.entry(node).or_insert_with(|| name.to_owned());
    }

    pub(crate) fn prefer_probability(&mut self, assertion: Assertion) {
        self.probabilities.insert(assertion);
    }

    pub(crate) fn name_assertion(&mut self, assertion: Assertion, name: &str, arguments: Vec<Term>) {
        if !matches!(assertion.shape(), Shape::Top | Shape::Bot) && shows(assertion, &arguments) {
            self.assertions.entry(assertion).or_insert_with(|| Abbreviation { name: name.to_owned(), arguments });
        }
    }

    pub(crate) fn name_program(&mut self, command: Command, name: &str, arguments: Vec<Term>) {
        let first = match command.form() {
            Form::Skip | Form::Assign(..) => return,
            _ if !shows(command, &arguments) => return,
            Form::Seq(statements) => statements[0],
            _ => command,
        };
        self.add_program(first, command, Abbreviation { name: name.to_owned(), arguments });
    }

    fn add_program(&mut self, first: Command, command: Command, abbreviation: Abbreviation) {
        let known = self.programs.entry(first).or_default();
        if known.iter().all(|(other, _)| *other != command) {
            known.push((command, abbreviation));
        }
    }

    /// Adds the entries of `other`. Those that are here already stay.
    pub(crate) fn absorb(&mut self, other: Notation) {
        for (node, name) in other.binders {
            self.binders.entry(node).or_insert(name);
        }
        for (assertion, abbreviation) in other.assertions {
            self.assertions.entry(assertion).or_insert(abbreviation);
        }
        self.probabilities.extend(other.probabilities);
        for (first, programs) in other.programs {
            programs.into_iter().for_each(|(command, abbreviation)| self.add_program(first, command, abbreviation));
        }
    }
}

/// An argument that the body ignores may name a variable that is out of scope where the same body turns up again.
fn shows(body: impl Syntax, arguments: &[Term]) -> bool {
    arguments.iter().flat_map(|argument| argument.variables()).all(|var| body.mentions(var))
}
