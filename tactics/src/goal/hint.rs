//! Loop hints. They tell the search which rule to use, and are no part of what the kernel sees.

use dolp_kernel::{Assertion, Syntax, Term, Var};

use super::Change;

/// A place in a script. The tactics only carry it, so that a failure can point there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

/// One hint, as it was written. Whether it fits a rule is decided when it is used.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hint {
    Invariant(Term),
    /// `rank r`, with `in lo..hi` or `as k`. The variable is a logical one of the rank's sort, and occurs
    /// nowhere but in the `step` and the `prob` of this loop.
    Rank {
        rank: Term,
        bounds: Option<(Term, Term)>,
        value: Option<Var>,
    },
    Step(Term),
    Prob(Term),
    /// `variant n in lo..hi: A`. For `variant 2: A` there is no index, and both ends are 2.
    Variant {
        index: Option<Var>,
        low: Term,
        high: Term,
        assertion: Assertion,
    },
    Martingale(Martingale, Term),
    Unroll(Term),
}

/// How the mean of a quantity behaves in one round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Martingale {
    /// It does not rise.
    Super,
    /// It does not fall.
    Sub,
    /// Neither.
    Exact,
}

impl Hint {
    pub(super) fn changed(&self, change: &mut impl Change) -> dolp_kernel::Result<Self> {
        let mut put = |term: Term| change.of(term);
        Ok(match *self {
            Self::Invariant(term) => Self::Invariant(put(term)?),
            Self::Rank { rank, bounds, value } => {
                let bounds = bounds.map(|(low, high)| put(low).and_then(|low| Ok((low, put(high)?)))).transpose()?;
                Self::Rank { rank: put(rank)?, bounds, value }
            }
            Self::Step(term) => Self::Step(put(term)?),
            Self::Prob(term) => Self::Prob(put(term)?),
            Self::Variant { index, low, high, assertion } => {
                Self::Variant { index, low: put(low)?, high: put(high)?, assertion: change.of(assertion)? }
            }
            Self::Martingale(kind, term) => Self::Martingale(kind, put(term)?),
            Self::Unroll(term) => Self::Unroll(put(term)?),
        })
    }

    pub(super) fn variables(&self) -> Vec<Var> {
        match *self {
            Self::Invariant(term)
            | Self::Step(term)
            | Self::Prob(term)
            | Self::Martingale(_, term)
            | Self::Unroll(term) => term.variables(),
            Self::Rank { rank, .. } => rank.variables(),
            Self::Variant { assertion, .. } => assertion.variables(),
        }
    }
}
