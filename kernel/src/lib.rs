//! The trusted core of dolp: a checker for Demonic Outcome Logic.
//!
//! A [`Proof`] is a node of a proof term: one rule, applied to other proofs. The rule is checked when the
//! node is made, so every node is checked exactly once however often it is shared. [`Theorem::check`] then
//! compares a proof with the statement that it is meant to prove.
//!
//! Read it in this order: `syntax`, `proof`, then the three judgements `fact`, `entailment` and `triple`,
//! and last `expectation`, which goes beyond the paper.

mod entailment;
mod error;
mod expectation;
mod fact;
pub mod limits;
mod number;
mod proof;
mod syntax;
mod triple;

pub use entailment::{Direction, Entailment, EntailmentRule, Flow, Opening, Transport};
pub use error::{Condition, Error, Limit, Obligation, Result, RuleName};
pub use expectation::{Comparison, MartingaleRule, MeanLaw, Submartingale, Supermartingale};
pub use fact::{Fact, FactRule, evaluate};
pub use number::Rational;
pub use proof::{AnyProof, Judgement, Proof, Statement, Step, Structural, Theorem};
pub use syntax::{
    Assertion, Binder, Bound, Claim, Command, Definition, Domain, Entails, Family, Fold, Form, Node, Op, Relation,
    Role, Shape, Sort, Spec, Syntax, Term, Value, Var, Weights, build,
};
pub use triple::{BoundedRank, BoundedVariant, Loop, ProgressingRank, Selection, Triple, TripleRule};
