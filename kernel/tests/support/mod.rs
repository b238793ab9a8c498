//! What the tests share: a notation for syntax, and a way to try a rule on its figure and on near misses.

mod explosive;
mod figure;
mod notation;

pub use figure::{Slots, figure, granted};
pub use notation::{assertion, command, parse, term, var};
