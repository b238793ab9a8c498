//! A theorem of a script, and the verdict on it.

use std::sync::{Arc, OnceLock, Weak};
use std::time::{Duration, Instant};

use dolp_kernel::{Theorem, Var};
use dolp_tactics::{Claimed, Known, Settings};

use super::Attempt;
use crate::diagnostic::Diagnostic;
use crate::elaborate::Environment;
use crate::report::counterexample::Counterexample;
use crate::source::Span;
use crate::syntax::ast::{self, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Proved,
    Refuted,
    Unknown,
    Incomplete,
}

impl Status {
    pub(crate) const ALL: [Status; 4] = [Status::Proved, Status::Refuted, Status::Unknown, Status::Incomplete];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Status::Proved => "proved",
            Status::Refuted => "refuted",
            Status::Unknown => "unknown",
            Status::Incomplete => "incomplete",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub(crate) status: Status,
    /// What the kernel made: one theorem for each target if the status is `Proved`, and else none.
    pub(crate) theorems: Vec<Theorem>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Why the status is `Refuted`.
    pub(crate) counterexample: Option<Box<Counterexample>>,
    /// The time that it took, search and kernel together.
    pub(crate) time: Duration,
    /// The work was stopped from outside, so the verdict says nothing of the theorem.
    pub(crate) cancelled: bool,
}

impl Verdict {
    pub(super) fn proved(theorems: Vec<Theorem>, diagnostics: Vec<Diagnostic>) -> Verdict {
        Verdict { theorems, ..Verdict::unproved(Status::Proved, diagnostics) }
    }

    pub(super) fn unproved(status: Status, diagnostics: Vec<Diagnostic>) -> Verdict {
        Verdict {
            status,
            theorems: Vec::new(),
            diagnostics,
            counterexample: None,
            time: Duration::ZERO,
            cancelled: false,
        }
    }
}

/// What a theorem says.
#[derive(Clone)]
pub(crate) struct Statement {
    pub(crate) claimed: Claimed,
    /// The variables in its own parentheses.
    pub(crate) parameters: Vec<Var>,
    /// Where each hypothesis is written: the linked clauses, and then its own.
    pub(crate) clauses: Vec<Span>,
    /// The precondition, or the left side of an entailment.
    pub(crate) premise: Option<Span>,
}

/// A theorem or a lemma.
pub(crate) struct Stated {
    pub(crate) name: Name,
    pub(crate) declaration: Span,
    /// The declaration without its proof.
    pub(crate) header: Span,
    /// `None` if it has an error.
    pub(crate) statement: Option<Statement>,
    /// A proof with an error is cut before the step that has it, and so has no end.
    pub(crate) proof: ast::Proof,
    /// How many declarations come before it.
    pub(crate) visible: usize,
    pub(super) fingerprint: u64,
    /// The environment of its file. That holds the theorem in turn, so the workspace owns it.
    home: OnceLock<Weak<Environment>>,
    verdict: OnceLock<Verdict>,
}

impl Stated {
    pub(crate) fn new(
        written: &ast::Theorem,
        declaration: Span,
        statement: Option<Statement>,
        proof: ast::Proof,
        visible: usize,
        fingerprint: u64,
    ) -> Stated {
        let (name, header) = (written.name.clone(), written.statement);
        let (home, verdict) = (OnceLock::new(), OnceLock::new());
        Stated { name, declaration, header, statement, proof, visible, fingerprint, home, verdict }
    }

    pub(super) fn settle_in(&self, environment: &Arc<Environment>) {
        self.home.get_or_init(|| Arc::downgrade(environment));
    }

    /// The environment of its file, while the workspace lives.
    pub(crate) fn environment(&self) -> Option<Arc<Environment>> {
        self.home.get()?.upgrade()
    }

    /// Runs the proof, unless that has been done. If another thread is at it, waits for that one. A theorem uses
    /// only earlier ones, so no two threads can wait for each other.
    pub(crate) fn verdict(&self, settings: &Settings) -> &Verdict {
        self.verdict.get_or_init(|| {
            let start = Instant::now();
            let verdict = match Attempt::new(self, settings) {
                Some(attempt) => attempt.run(&self.proof),
                None => Verdict::unproved(Status::Unknown, Vec::new()),
            };
            let cancelled = settings.cancel.load(std::sync::atomic::Ordering::Relaxed);
            Verdict { time: start.elapsed(), cancelled, ..verdict }
        })
    }

    pub(crate) fn known_verdict(&self) -> Option<&Verdict> {
        self.verdict.get()
    }

    /// Takes a verdict that was reached in another way, as by [`Attempt::finish`], unless it has one.
    pub(crate) fn settle(&self, verdict: Verdict) {
        self.verdict.get_or_init(|| verdict);
    }

    /// The theorem as a later proof may use it. If it is not proved, nothing that uses it can be.
    pub(super) fn known(&self, settings: &Settings) -> Known {
        let parameters = self.statement.as_ref().map(|it| it.parameters.clone()).unwrap_or_default();
        let verdict = self.verdict(settings);
        if verdict.status == Status::Proved {
            return Known::proved(&self.name.text, parameters, verdict.theorems.iter().cloned());
        }
        let statements = self.statement.as_ref().and_then(|it| it.claimed.statements().ok());
        Known::unproved(&self.name.text, parameters, statements.unwrap_or_default())
    }
}
