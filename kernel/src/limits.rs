//! Sizes past which the kernel refuses, so that no input overflows the stack, fills the memory or hangs.

/// The depth of a term, counting the definitions that it uses. Every recursion in the kernel follows a term, so
/// this bounds the stack: 16 MiB are enough with no optimisation.
pub const DEPTH: usize = 2_500;
/// The arguments of one operator, the commands in one sequence and the cells of one list. A constant list counts
/// the cells of the lists inside it too.
pub const WIDTH: usize = 1_000_000;
/// The bits in the numerator or the denominator of a number.
pub const NUMBER_BITS: u64 = 65_536;
/// The steps of one evaluation.
pub const EVALUATION_STEPS: u64 = 200_000_000;
/// The operations on monomials in one arithmetic step.
pub const POLYNOMIAL_STEPS: usize = 5_000_000;
/// The greatest constant exponent that arithmetic multiplies out. A greater power is left as an unknown.
pub const EXPANDED_EXPONENT: i64 = 64;
