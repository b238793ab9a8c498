//! Certificates: statements with their proof terms, in a file that the kernel can replay with no tactic.
//!
//! A certificate is untrusted. The reader can only hand the kernel steps to check, so a fault in it can lose a
//! theorem and cannot make one. `docs/certificates.md` describes the format.

mod field;
mod frame;
mod layout;
mod reader;
pub(crate) mod show;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use frame::{is_foreign, read_body, seal};
pub(crate) use reader::replay;
pub(crate) use writer::write_body;

use std::fmt;

use dolp_kernel::Theorem;

/// A theorem of a script: one statement, or two for an equivalence.
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) parts: Vec<Theorem>,
}

/// What a certificate proves.
pub(crate) struct Replayed {
    pub(crate) entries: Vec<Entry>,
    pub(crate) steps: usize,
}

/// The first byte of a record.
mod kind {
    pub(super) const VARIABLE: u8 = 0;
    pub(super) const DEFINITION: u8 = 1;
    pub(super) const NODE: u8 = 2;
    pub(super) const FACT: u8 = 3;
    pub(super) const ENTAILMENT: u8 = 4;
    pub(super) const TRIPLE: u8 = 5;
    pub(super) const THEOREM: u8 = 6;
}

/// What is wrong with one record.
#[derive(Debug, PartialEq)]
pub(crate) enum Fault {
    Malformed(&'static str),
    /// The kernel does not build this piece of syntax.
    Syntax(dolp_kernel::Error),
    /// The kernel does not accept this step or this theorem.
    Proof(dolp_kernel::Error),
}

/// Why a file is not accepted as a certificate.
#[derive(Debug, PartialEq)]
pub(crate) enum Refusal {
    Unreadable(String),
    Empty,
    Foreign,
    Newer(u32),
    TooLarge,
    Cut,
    Damaged(&'static str),
    NoTheorem,
    Record { offset: usize, fault: Fault },
}

impl Refusal {
    /// Whether the file was understood, and holds a wrong proof.
    pub(crate) fn is_wrong_proof(&self) -> bool {
        matches!(self, Self::Record { fault: Fault::Proof(_), .. })
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(reason) => f.write_str(reason),
            Self::Empty => write!(f, "it is empty"),
            Self::Foreign => write!(f, "it is not a certificate; `dolp export` makes one from a script"),
            Self::Newer(version) => write!(
                f,
                "it has version {version} of the format, and this dolp reads up to version {}; use a newer dolp",
                frame::VERSION
            ),
            Self::TooLarge => write!(f, "it is past the limit of {} GiB for a certificate", frame::MOST_BYTES >> 30),
            Self::Cut => write!(f, "it is cut short"),
            Self::Damaged(cause) => write!(f, "it is damaged: {cause}"),
            Self::NoTheorem => write!(f, "it holds no theorem"),
            Self::Record { offset, fault } => match fault {
                Fault::Malformed(cause) => write!(f, "the record at byte {offset} is malformed: {cause}"),
                Fault::Syntax(error) => write!(f, "the record at byte {offset} is malformed: {error}"),
                Fault::Proof(error) => write!(f, "the kernel refuses the record at byte {offset}: {error}"),
            },
        }
    }
}
