//! Beyond the paper: the laws of expected values, and the loop rules that use them.

mod laws;
mod martingales;

pub use laws::{Comparison, MeanLaw};
pub use martingales::{MartingaleRule, Submartingale, Supermartingale};
