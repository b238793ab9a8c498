//! The kernel's tests. Each rule has one that it accepts, and a near miss for each of its conditions.

mod arithmetic;
mod commands;
mod entailments;
mod evaluation;
mod facts;
mod limits;
mod loops;
mod martingales;
mod means;
mod mixtures;
mod numbers;
mod structural;
mod support;
mod syntax;
mod theorems;
mod transport;
