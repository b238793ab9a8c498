//! The limits on exact evaluation, and the reasons why it stops.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dolp_kernel::{Rational, Value, Var, limits};

pub type Result<T, E = Stop> = std::result::Result<T, E>;

/// The most values in the range of one choice or draw.
pub(crate) const RANGE: i64 = 1_000_000;

/// Why there is no exact answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    #[error("the work exceeds the budget of steps")]
    Steps,
    #[error("the work was stopped")]
    Cancelled,
    #[error("the program reaches more states than the limit of {0}")]
    States(usize),
    #[error("a number is longer than the limit of {} bits", limits::NUMBER_BITS)]
    Number,
    #[error("a list is longer than the limit of {} cells", limits::WIDTH)]
    List,
    #[error("a range has more values than the limit of {RANGE}")]
    Range,
    #[error("the program is longer than the limit of {} commands", limits::WIDTH)]
    Program,
    #[error("a quantifier over a whole sort cannot be decided")]
    Undecided,
    #[error("`{}` has no value", .0.name())]
    NoValue(Var),
    #[error("the counter `{}` is negative or falls", .0.name())]
    FallingCounter(Var),
    /// The kernel refused to build a term that evaluation needed, for this reason.
    #[error("{0}")]
    Syntax(Box<str>),
}

impl From<dolp_kernel::Error> for Stop {
    fn from(error: dolp_kernel::Error) -> Self {
        Self::Syntax(error.to_string().into())
    }
}

impl Stop {
    /// Whether one state is at fault, so that the work can go on without it.
    pub(crate) fn is_local(&self) -> bool {
        matches!(self, Self::Number | Self::List | Self::Range | Self::Undecided)
    }
}

/// The work that is still allowed. A step is roughly a microsecond's work, as in the proof search.
#[derive(Clone, Debug)]
pub struct Budget {
    /// Most operations cost far less than a step, so the count is kept in ticks.
    ticks: u64,
    used: u64,
    states: usize,
    heads: usize,
    cancel: Arc<AtomicBool>,
}

const TICKS_PER_STEP: u64 = 32;

impl Budget {
    pub const DEFAULT_STATES: usize = 1_000_000;

    pub fn new(steps: u64) -> Self {
        let ticks = steps.saturating_mul(TICKS_PER_STEP);
        Self { ticks, used: 0, states: Self::DEFAULT_STATES, heads: usize::MAX, cancel: Arc::default() }
    }

    /// Sets the most nodes of one game. A large state counts as several.
    pub fn with_states(self, states: usize) -> Self {
        Self { states, ..self }
    }

    /// Setting the flag, from any thread, stops the work.
    pub fn with_cancel(self, cancel: Arc<AtomicBool>) -> Self {
        Self { cancel, ..self }
    }

    /// The steps taken so far.
    pub fn spent(&self) -> u64 {
        self.used.div_ceil(TICKS_PER_STEP)
    }

    pub(crate) fn steps_left(&self) -> u64 {
        self.ticks_left() / TICKS_PER_STEP
    }

    pub(crate) fn ticks_left(&self) -> u64 {
        self.ticks.saturating_sub(self.used)
    }

    /// A fresh budget with the same limits, for at most this many of the steps that are left.
    pub(crate) fn part(&self, steps: u64) -> Self {
        Self { ticks: steps.saturating_mul(TICKS_PER_STEP).min(self.ticks_left()), used: 0, ..self.clone() }
    }

    /// Runs `work` on a part of the budget. If only that part runs out, or another limit is met, there is no result.
    pub(crate) fn attempt<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let mut part = self.part(steps);
        let result = work(&mut part);
        self.tick(part.used.min(part.ticks + 1) as usize)?;
        Ok(result.ok())
    }

    pub(crate) fn exhaust(&mut self) -> Stop {
        self.used = self.used.max(self.ticks);
        Stop::Steps
    }

    /// Sets the most states at the loop heads of one game.
    pub(crate) fn with_heads(self, heads: usize) -> Self {
        Self { heads, ..self }
    }

    pub(crate) fn heads(&self) -> usize {
        self.heads
    }

    pub(crate) fn states(&self) -> usize {
        self.states
    }

    #[inline]
    pub(crate) fn tick(&mut self, ticks: usize) -> Result<()> {
        self.used = self.used.saturating_add(ticks as u64);
        if self.used > self.ticks {
            return Err(Stop::Steps);
        }
        if self.cancel.load(Ordering::Relaxed) { Err(Stop::Cancelled) } else { Ok(()) }
    }

    /// Pays for a number that has just been computed. Reducing a long fraction takes quadratic time.
    #[inline]
    pub(crate) fn pay_for(&mut self, number: &Rational) -> Result<()> {
        let bits = number.bits() as usize;
        self.tick(match bits {
            ..40 => 2,
            _ if number.is_integer() => 16 + (bits / 256).pow(2),
            _ => bits + bits * bits / 2048,
        })
    }
}

/// The memory that a value takes, in cells.
pub(crate) fn size(value: &Value) -> usize {
    match value {
        Value::Bool(_) => 1,
        Value::Number(number) => 1 + number.bits() as usize / 128,
        // Shared rows can make a list exponentially large, so the count stops where every limit is passed.
        Value::List(cells) => {
            let add = |total: usize, cell| if total > 16 * limits::WIDTH { Err(total) } else { Ok(total + size(cell)) };
            cells.iter().try_fold(1, add).unwrap_or_else(|total| total)
        }
    }
}
