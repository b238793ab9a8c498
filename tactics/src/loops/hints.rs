//! Reads a loop's hints, and says which rule they ask for.

use dolp_kernel::build::all_of;
use dolp_kernel::{Assertion, Sort, Syntax, Term, Value, Var, evaluate};

use crate::{Failure, Hint, Martingale, Origin, Result, message};

/// Something from a hint, and where that stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hinted<T> {
    pub(crate) value: T,
    pub(crate) origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub(crate) struct Hints {
    pub(crate) invariant: Hinted<Term>,
    pub(crate) probability: Hinted<Term>,
    pub(crate) strategy: Strategy,
    pub(crate) martingales: Vec<Hinted<(Martingale, Term)>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Strategy {
    /// There is no hint at all.
    None,
    Unroll(i64),
    /// An integer that surely falls.
    Falling(Hinted<Term>),
    Bounded {
        rank: Hinted<Term>,
        low: Term,
        high: Term,
    },
    Progressing {
        rank: Hinted<Term>,
        value: Option<Var>,
        step: Hinted<Term>,
    },
    Variants(Vec<Hinted<Variant>>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variant {
    pub(crate) index: Option<Var>,
    pub(crate) low: Term,
    pub(crate) high: Term,
    pub(crate) assertion: Assertion,
}

fn misfit<T>(reason: impl Into<crate::Message>, origin: Option<Origin>) -> Result<T> {
    Err(Failure::does_not_apply(reason).at(origin))
}

fn rigid(term: Term, what: &str, origin: Option<Origin>) -> Result<Term> {
    match term.variables().into_iter().find(|&var| !Term::from(var).is_rigid()) {
        Some(var) => misfit(message![what, " may not read the state, but ", term, " reads ", var], origin),
        None => Ok(term),
    }
}

fn once<T>(slot: &mut Option<Hinted<T>>, word: &str, value: T, origin: Option<Origin>) -> Result<()> {
    match slot.replace(Hinted { value, origin }) {
        Some(_) => misfit(format!("a loop takes one `{word}`"), origin),
        None => Ok(()),
    }
}

impl Hints {
    pub(crate) fn read(written: &[(Hint, Option<Origin>)]) -> Result<Self> {
        let (mut invariants, mut variants, mut martingales) = (Vec::new(), Vec::new(), Vec::new());
        let (mut rank, mut step, mut probability, mut unroll) = (None, None, None, None);
        for &(ref hint, origin) in written {
            match *hint {
                Hint::Invariant(value) => invariants.push(Hinted { value, origin }),
                Hint::Rank { rank: term, bounds, value } => once(&mut rank, "rank", (term, bounds, value), origin)?,
                Hint::Step(term) => once(&mut step, "step", rigid(term, "the step", origin)?, origin)?,
                Hint::Prob(term) => once(&mut probability, "prob", rigid(term, "the probability", origin)?, origin)?,
                Hint::Unroll(term) => once(&mut unroll, "unroll", term, origin)?,
                Hint::Martingale(kind, term) => martingales.push(Hinted { value: (kind, term), origin }),
                Hint::Variant { index, low, high, assertion } => {
                    let what = "the number of a variant";
                    let (low, high) = (rigid(low, what, origin)?, rigid(high, what, origin)?);
                    variants.push(Hinted { value: Variant { index, low, high, assertion }, origin });
                }
            }
        }
        let first = written.first().and_then(|hint| hint.1);
        let strategy = match (rank, unroll, variants.is_empty()) {
            _ if written.is_empty() => Strategy::None,
            (None, Some(rounds), true) if written.len() == 1 => Strategy::Unroll(count(rounds)?),
            (_, Some(rounds), _) => return misfit("`unroll` goes with no other hint", rounds.origin),
            (Some(rank), _, false) => return misfit("a loop takes a `rank` or `variant`s, not both", rank.origin),
            (Some(rank), ..) => ranked(rank, step.take(), probability)?,
            (None, _, false) => Strategy::Variants(variants),
            (None, _, true) => {
                return misfit("these hints do not say why the loop ends: add a `rank` or `variant`s", first);
            }
        };
        if let Some(step) = step {
            return misfit("a `step` needs a `rank`", step.origin);
        }
        let invariant = Hinted {
            value: all_of(invariants.iter().map(|each| each.value))?,
            origin: invariants.first().map_or(first, |each| each.origin),
        };
        let probability =
            probability.unwrap_or(Hinted { value: 1.into(), origin: rank.map_or(first, |rank| rank.origin) });
        Ok(Self { invariant, probability, strategy, martingales })
    }
}

fn count(rounds: Hinted<Term>) -> Result<i64> {
    match evaluate(rounds.value, &[], &mut 10_000) {
        Ok(Value::Number(count)) if count.is_integer() && count.sign().is_ge() => {
            Ok(count.to_i64().unwrap_or(i64::MAX))
        }
        _ => misfit("`unroll` takes a constant whole number that is not negative", rounds.origin),
    }
}

type WrittenRank = (Term, Option<(Term, Term)>, Option<Var>);

fn ranked(
    written: Hinted<WrittenRank>,
    step: Option<Hinted<Term>>,
    probability: Option<Hinted<Term>>,
) -> Result<Strategy> {
    let Hinted { value: (term, bounds, value), origin } = written;
    let rank = Hinted { value: term, origin };
    let surely = probability.is_none_or(|probability| probability.value == 1.into());
    let integer = || match term.sort() {
        Sort::INT => Ok(()),
        sort => Err(Failure::does_not_apply(message![
            "this rank must be an integer, but ",
            term,
            format!(" is a `{sort}`")
        ])
        .help("a fraction can fall for ever; with `step d` it has to fall by at least `d`")
        .at(origin)),
    };
    match (bounds, step) {
        (Some(_), Some(step)) => misfit("a rank takes bounds or a `step`, not both", step.origin),
        (Some(_), None) if value.is_some() => {
            misfit("`as` names the rank for its `step`, and goes with no bounds", origin)
        }
        (Some((low, high)), None) => {
            integer()?;
            let what = "a bound on the rank";
            Ok(Strategy::Bounded { rank, low: rigid(low, what, origin)?, high: rigid(high, what, origin)? })
        }
        (None, None) if surely => integer().map(|()| Strategy::Falling(rank)),
        (None, step) => {
            Ok(Strategy::Progressing { rank, value, step: step.unwrap_or(Hinted { value: 1.into(), origin }) })
        }
    }
}
