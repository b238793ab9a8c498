//! Terms, assertions, commands and claims.
//!
//! All four are nodes of one shared graph, so that one piece of code substitutes in them and finds their
//! variables. Bound variables are numbered from their binder outwards and have no name, so none can be captured.

mod assertion;
mod binder;
pub mod build;
mod claim;
mod command;
mod node;
mod op;
mod sort;
mod sorting;
mod store;
mod substitute;
mod term;
mod variable;

pub use assertion::{Assertion, Domain, Family, Shape, Weights};
pub use binder::Binder;
pub use claim::{Claim, Entails, Spec};
pub use command::{Command, Form};
pub(crate) use node::Wrapper;
pub use node::{Node, Syntax};
pub use op::{Bound, Fold, Op, Relation};
pub use sort::{Sort, Value};
pub(crate) use store::Map;
pub use term::Term;
pub use variable::{Definition, Role, Var};
