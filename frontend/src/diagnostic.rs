//! What dolp has to say about a place in a script.

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// A message with its place. It is boxed, because most functions of the frontend can fail with one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Details {
    pub(crate) severity: Severity,
    pub(crate) span: Span,
    /// One line that stands by itself.
    pub(crate) message: String,
    /// What is written at `span`.
    pub(crate) label: Option<String>,
    /// Other places that matter, each with a few words.
    pub(crate) related: Vec<(Span, String)>,
    /// Paragraphs below the excerpt, such as a goal or a counterexample.
    pub(crate) notes: Vec<String>,
    /// What to do about it.
    pub(crate) help: Option<String>,
    /// It only follows from an earlier error, so a report that shows that one leaves this out.
    pub(crate) echo: bool,
    /// It is about a name with no declaration, which a failed import may explain.
    pub(crate) undeclared: bool,
}

impl Diagnostic {
    pub(crate) fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Details {
            severity: Severity::Error,
            span,
            message: message.into(),
            label: None,
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            echo: false,
            undeclared: false,
        }))
    }

    pub(crate) fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::error(span, message);
        warning.severity = Severity::Warning;
        warning
    }

    pub(crate) fn label(mut self, label: impl Into<String>) -> Diagnostic {
        self.0.label = Some(label.into());
        self
    }

    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.0.related.push((span, label.into()));
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.0.notes.push(note.into());
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Adds "did you mean" if one of `known` is spelt nearly like `name`.
    pub(crate) fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
        let plausible = |other: &&str| *other != name && other.len().abs_diff(name.len()) <= 3 && other.len() <= 100;
        let nearest = known.into_iter().filter(plausible).map(|other| (distance(other), other)).min();
        match nearest {
            Some((distance, other)) if distance <= 3 && distance * 3 <= name.chars().count() => {
                self.help(format!("did you mean `{other}`?"))
            }
            _ => self,
        }
    }
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

/// Joins words as in a sentence: "a, b or c".
pub(crate) fn join_words(words: &[String], conjunction: &str) -> String {
    match words {
        [most @ .., last] if !most.is_empty() => format!("{} {conjunction} {last}", most.join(", ")),
        _ => words.concat(),
    }
}

/// A count with its noun: "1 goal", "2 goals".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
