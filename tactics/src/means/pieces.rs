//! Functions of an index that take one of two forms, as `ind(k < m)`, `max(k, m)` and `a[k -> v][1]` do.

use dolp_kernel::build::{add, and, between, div, eq, ge, implies, ind, index, ite, le, max, min, mul, neg, not, sub};
use dolp_kernel::{Binder, Op, Sort, Syntax, Term, Var};
use rustc_hash::FxHashMap;

use super::holds;
use super::profile::{Profile, Range};
use crate::Result;
use crate::algebra::Polynomial;
use crate::derive::decide;
use crate::entail::solve;
use crate::search::Search;
use crate::solver::{replace, with_simpler_lists};
use crate::symbolic::simplified;

/// How many comparisons the range is asked to settle.
const MOST_TESTS: usize = 8;
/// How many subterms are opened.
const MOST_PARTS: usize = 400;

/// The term with each choice that depends on the index written as a conditional.
fn exposed(term: Term, var: Var, done: &mut FxHashMap<Term, Term>) -> Result<Term> {
    if !term.mentions(var) || term.args().is_empty() || done.len() > MOST_PARTS {
        return Ok(term);
    }
    if let Some(&known) = done.get(&term) {
        return Ok(known);
    }
    if term.binder().is_some() {
        done.insert(term, term);
        let open = with_simpler_lists(term)?.map_or(Ok(term), |simpler| exposed(simpler, var, done))?;
        done.insert(term, open);
        return Ok(open);
    }
    let args = term.args().iter().map(|&arg| exposed(arg, var, done)).collect::<Result<Vec<_>>>()?;
    let open = match (term.op(), &args[..]) {
        (Op::Min, &[left, right]) => ite(le(left, right), left, right)?,
        (Op::Max, &[left, right]) => ite(le(left, right), right, left)?,
        (Op::Abs, &[inner]) => ite(ge(inner, 0), inner, neg(inner))?,
        (Op::Index, &[list, at]) if *list.op() == Op::Update => {
            let &[older, written, value] = list.args() else { return Ok(term) };
            let unwritten = exposed(index(older, at)?, var, done)?;
            if written == at {
                ite(ge(at, 1), value, unwritten)?
            } else {
                ite(and(eq(written, at), ge(at, 1)), value, unwritten)?
            }
        }
        (Op::Index, &[list, at]) if *list.op() == Op::Ite => {
            let mut read = |branch: usize| exposed(index(list.args()[branch], at)?, var, done);
            ite(list.args()[0], read(1)?, read(2)?)?
        }
        (op, _) => Term::new(op.clone(), args)?,
    };
    done.insert(term, open);
    Ok(open)
}

/// The comparisons of numbers and the boolean cells that depend on the index, the innermost first.
fn tests(term: Term, var: Var) -> Vec<Term> {
    let (mut seen, mut waiting) = (indexmap::IndexSet::new(), vec![term]);
    while let Some(term) = waiting.pop() {
        if term.mentions(var) && seen.insert(term) {
            waiting.extend(term.args());
        }
    }
    seen.retain(|term| match term.op() {
        Op::Eq | Op::Compare(_) => term.args()[0].sort().is_number(),
        op => matches!(op, Op::Index | Op::Call(_)) && term.sort() == Sort::BOOL,
    });
    seen.sort_by_key(|term| term.depth());
    seen.into_iter().collect()
}

fn given(search: &mut Search, term: Term, test: Term, truth: bool) -> Result<Term> {
    simplified(search, replace(term, test, truth.into())?)
}

/// A plainer way to write a function of the index.
#[derive(Clone, Copy)]
pub(super) struct Pieces {
    pub(super) each: Binder<Term>,
    /// Its mean over the range.
    pub(super) mean: Term,
}

impl Pieces {
    /// The range must be a uniform one.
    pub(super) fn of(search: &mut Search, term: Term, var: Var, range: Range) -> Result<Option<Self>> {
        let (open, inside) = (exposed(term, var, &mut FxHashMap::default())?, between(range.low, var, range.high)?);
        let (has_changed, mut term) = (open != term, open);
        for test in tests(term, var).into_iter().take(MOST_TESTS) {
            for (formula, truth) in [(test, true), (not(test)?, false)] {
                if holds(search, implies(inside, formula)?)? {
                    term = replace(term, test, truth.into())?;
                }
            }
        }
        let term = simplified(search, term)?;
        if let Some(&test) = tests(term, var).first() {
            let cases = (given(search, term, test, true)?, given(search, term, test, false)?);
            if let Some(pieces) = Self::by_test(search, var, range, test, cases)? {
                return Ok(Some(pieces));
            }
        }
        let each = Binder::new(var, term)?;
        Ok(has_changed.then_some(Self { each, mean: range.mean(each)? }))
    }

    fn by_test(
        search: &mut Search,
        var: Var,
        range: Range,
        test: Term,
        (yes, no): (Term, Term),
    ) -> Result<Option<Self>> {
        let is_comparison = matches!(test.op(), Op::Eq | Op::Compare(_));
        let Some(place) = is_comparison.then(|| solve(var, test.args()[0], test.args()[1])).flatten() else {
            return Self::by_counting(search, var, range, test, (yes, no));
        };
        if *test.op() == Op::Eq {
            return Self::with_exception(search, var, range, place, (yes, no));
        }
        for last in [place, Polynomial::of(sub(place, 1)?)?.term()?] {
            for (below, pieces) in [(test, (yes, no)), (not(test)?, (no, yes))] {
                if holds(search, eq(below, le(var, last))?)? {
                    return Self::with_step(search, var, range, last, pieces);
                }
            }
        }
        Ok(None)
    }

    /// With one value where the test holds and one elsewhere, only the number of those places matters.
    fn by_counting(
        search: &mut Search,
        var: Var,
        range: Range,
        test: Term,
        (yes, no): (Term, Term),
    ) -> Result<Option<Self>> {
        if yes.mentions(var) || no.mentions(var) {
            return Ok(None);
        }
        let (yes, no) = (decided(search, yes)?, decided(search, no)?);
        let (height, count) = (simplified(search, sub(yes, no)?)?, Binder::new(var, ind(test)?)?);
        let each = Binder::new(var, add(no, mul(height, ind(test)))?)?;
        Ok(Some(Self { each, mean: add(no, mul(height, range.mean(count)?))? }))
    }

    fn with_exception(
        search: &mut Search,
        var: Var,
        range: Range,
        place: Term,
        (there, elsewhere): (Term, Term),
    ) -> Result<Option<Self>> {
        let Some(mean) = smooth_mean(search, elsewhere, var, range)? else { return Ok(None) };
        let height = simplified(search, sub(there, elsewhere)?.substitute(&[(var, place)])?)?;
        let each = Binder::new(var, add(elsewhere, ite(eq(var, place), height, 0))?)?;
        let inside = between(range.low, place, range.high)?;
        let extra = if holds(search, inside)? { height } else { ite(inside, height, 0)? };
        Ok(Some(Self { each, mean: add(mean, div(extra, range.size()?))? }))
    }

    fn with_step(
        search: &mut Search,
        var: Var,
        range: Range,
        last: Term,
        (first, second): (Term, Term),
    ) -> Result<Option<Self>> {
        let before = sub(range.low, 1)?;
        let end = if holds(search, le(last, range.high)?)? { last } else { min(last, range.high)? };
        let end = if holds(search, le(before, last)?)? { end } else { max(end, before)? };
        let start = Range { high: end, ..range };
        let (whole, more) =
            (smooth_mean(search, second, var, range)?, smooth_mean(search, sub(first, second)?, var, start)?);
        let Some((whole, more)) = whole.zip(more) else { return Ok(None) };
        let mean = add(whole, div(mul(start.size()?, more), range.size()?))?;
        Ok(Some(Self { each: Binder::new(var, ite(le(var, last), first, second)?)?, mean }))
    }
}

fn decided(search: &mut Search, term: Term) -> Result<Term> {
    let truth = if *term.op() == Op::Ind { decide(search, term.args()[0])? } else { None };
    Ok(truth.map_or(term, |(truth, _)| i64::from(truth).into()))
}

fn smooth_mean(search: &mut Search, term: Term, var: Var, range: Range) -> Result<Option<Term>> {
    let profile = Profile::of(search, term, var, range)?.filter(Profile::is_smooth);
    profile.map(|profile| profile.mean(search, range)).transpose()
}
