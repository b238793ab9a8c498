//! What the engine knows of each built-in operator. A theory looks at the present values, and states lemmas that
//! they break. All of them come from the kernel's defining formulas.

mod applications;
mod fold_forms;
mod fold_lemmas;
mod folds;
pub(super) mod induction;
mod lists;
mod operators;
mod patterns;
mod powers;
mod quantifiers;

pub(crate) use fold_forms::with_simpler_lists;
pub(super) use folds::Lineage;
pub(super) use quantifiers::Quantifiers;
