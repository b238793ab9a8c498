//! Values that satisfy some facts and as little else as possible, for guessing what holds in general.

use dolp_kernel::build::{eq, ne};
use dolp_kernel::{Op, Rational, Sort, Term, Value};

use super::derive::assume;
use super::engine::{Effort, Verdict};
use super::model::Model;
use super::problem::Problem;
use super::promise::Promise;
use crate::Result;
use crate::search::Search;

/// Numbers that are unlikely to meet an equation by chance. Each variable takes its own.
const PRIMES: [i64; 8] = [7, 11, 13, 17, 19, 23, 29, 31];

/// Values for a group of linked facts. `earlier` counts the variables of other groups, to keep values apart.
pub(super) fn generic_model(search: &mut Search, mut facts: Vec<Promise>, earlier: usize) -> Result<Option<Model>> {
    let mut best = Problem::new(search, facts.clone())?.solve(search, Effort::Quick)?;
    let comparisons = facts.iter().map(|fact| fact.formula).map(|formula| match (formula.op(), formula.args()) {
        (Op::Not, &[inner]) => inner,
        _ => formula,
    });
    let comparisons: Vec<Term> = comparisons.filter(|formula| matches!(formula.op(), Op::Compare(_))).collect();
    for comparison in comparisons {
        narrow(search, &mut facts, &mut best, ne(comparison.args()[0], comparison.args()[1])?)?;
    }
    let variables: Vec<_> = values(&best).iter().map(|(var, _)| *var).collect();
    for (place, var) in variables.into_iter().enumerate() {
        let Some((_, Value::Number(now))) = values(&best).iter().find(|(each, _)| *each == var).cloned() else {
            continue;
        };
        for candidate in candidates(var.sort(), &now, earlier + place) {
            if narrow(search, &mut facts, &mut best, eq(var, candidate)?)? {
                break;
            }
        }
    }
    Ok(if let Verdict::Satisfied(model) = best { Some(model) } else { None })
}

fn values(verdict: &Verdict) -> &[(dolp_kernel::Var, Value)] {
    if let Verdict::Satisfied(model) | Verdict::Stuck(model) = verdict { model } else { &[] }
}

/// Adds the formula to the facts, if that leaves them as surely satisfiable as they were.
fn narrow(search: &mut Search, facts: &mut Vec<Promise>, best: &mut Verdict, formula: Term) -> Result<bool> {
    facts.push(assume(formula)?.into());
    match (Problem::new(search, facts.clone())?.solve(search, Effort::Quick)?, &*best) {
        (better @ Verdict::Satisfied(_), _) | (better @ Verdict::Stuck(_), Verdict::Stuck(_)) => *best = better,
        _ => return Ok(facts.pop().is_none()),
    }
    Ok(true)
}

/// A fixed value, then values ever nearer to one that is known to fit, and last that one.
fn candidates(sort: Sort, now: &Rational, place: usize) -> Vec<Rational> {
    let prime = PRIMES[place % PRIMES.len()] + 30 * (place / PRIMES.len()) as i64;
    let (first, steps): (Rational, Vec<Rational>) = match sort {
        Sort::INT => (prime.into(), [prime, 5, 3, 2, 1].map(Rational::from).into()),
        _ => (Rational::new(prime / 3, prime), [1, 4, 32, 1024].map(|scale| Rational::new(2, prime * scale)).into()),
    };
    let near = steps.iter().flat_map(|step| [now + step, now - step]);
    [first].into_iter().chain(near).chain([now.clone()]).collect()
}
