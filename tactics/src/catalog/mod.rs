//! The tactics by name, with their help. Scripts, the REPL's help and the manual all draw on this one table.

mod commands;
mod entailments;
mod facts;
mod loops;
mod means;
mod structure;
mod triples;

use dolp_kernel::{Assertion, Definition, Term};

use crate::{Failure, Hint, Known, Origin, Result, Tactic};

/// An argument of a tactic, read in the scope of the goal.
#[derive(Clone)]
#[non_exhaustive]
pub enum Argument {
    /// `e`, or `e in lo..hi`, either with `as name`.
    Term { term: Term, range: Option<(Term, Term)>, name: Option<String> },
    /// `{ A }`.
    Assertion(Assertion),
    /// A theorem, a lemma or a hypothesis, with any arguments.
    Known(Known),
    /// The bare name of a definition.
    Definition(Definition),
    /// A bare name that means nothing yet.
    Name(String),
    /// `name := e`.
    Binding(String, Term),
    /// A loop hint, for the tactics that take those.
    Hint(Hint, Option<Origin>),
}

#[non_exhaustive]
pub struct Entry {
    pub name: &'static str,
    /// How it is written, one form a line.
    pub usage: &'static str,
    /// What it does. The first sentence can stand alone.
    pub help: &'static str,
    /// A whole script that uses it, in which everything is proved unless it shows `sorry`.
    pub example: &'static str,
    /// `None` means that the arguments fit no form.
    build: fn(&[Argument]) -> Option<Tactic>,
}

impl Entry {
    pub fn tactic(&self, arguments: &[Argument]) -> Result<Tactic> {
        (self.build)(arguments).ok_or_else(|| {
            let unknown = arguments.iter().find_map(|argument| match argument {
                Argument::Name(name) => Some(format!("`{name}` is not declared")),
                _ => None,
            });
            let failure =
                Failure::does_not_apply(unknown.unwrap_or(format!("these arguments do not fit `{}`", self.name)));
            let failure = self.usage.lines().fold(failure, |failure, form| failure.note(format!("usage: {form}")));
            match self.usage.contains('{') && assertions(arguments).is_none() {
                true => failure.help("an assertion stands in braces, as in `{ [x = 1] }`"),
                false => failure,
            }
        })
    }
}

/// The tactics by subject, in the order of the manual.
pub const SECTIONS: &[(&str, &[Entry])] = &[
    ("Any goal", structure::ENTRIES),
    ("Commands", commands::ENTRIES),
    ("Triples", triples::ENTRIES),
    ("Loops", loops::ENTRIES),
    ("Expected values", means::ENTRIES),
    ("Entailments", entailments::ENTRIES),
    ("Facts", facts::ENTRIES),
];

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    SECTIONS.iter().flat_map(|(_, entries)| *entries)
}

pub fn find(name: &str) -> Option<&'static Entry> {
    entries().find(|entry| entry.name == name)
}

fn terms(arguments: &[Argument]) -> Option<Vec<Term>> {
    let plain = |argument: &Argument| match *argument {
        Argument::Term { term, range: None, name: None } => Some(term),
        _ => None,
    };
    arguments.iter().map(plain).collect()
}

fn assertions(arguments: &[Argument]) -> Option<Vec<Assertion>> {
    arguments
        .iter()
        .map(|each| if let Argument::Assertion(assertion) = *each { Some(assertion) } else { None })
        .collect()
}

fn hints(arguments: &[Argument]) -> Option<Vec<(Hint, Option<Origin>)>> {
    arguments
        .iter()
        .map(|each| if let Argument::Hint(hint, origin) = each { Some((hint.clone(), *origin)) } else { None })
        .collect()
}

fn optional_name(arguments: &[Argument]) -> Option<Option<&str>> {
    match arguments {
        [] => Some(None),
        [Argument::Name(name)] => Some(Some(name)),
        _ => None,
    }
}
