//! Functions of an index that change their form at a few places, as `ind(k < m)`, `max(k, m)` and `a[k -> v][1]` do.

use dolp_kernel::build::{add, and, between, div, eq, ge, implies, ind, index, ite, le, max, min, mul, neg, not, sub};
use dolp_kernel::{Binder, Fact, Op, Sort, Structural, Syntax, Term, Var, Weights};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::holds;
use super::profile::{Profile, Range};
use crate::Result;
use crate::algebra::Polynomial;
use crate::derive::{decide, resolve};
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
        (Op::Call(definition), _) => {
            let values: Vec<_> = definition.parameters().iter().copied().zip(args).collect();
            done.insert(term, term);
            exposed(definition.body().substitute(&values)?, var, done)?
        }
        (op, _) => Term::new(op.clone(), args)?,
    };
    done.insert(term, open);
    Ok(open)
}

/// The comparisons of numbers and the boolean cells that depend on the index, the innermost first.
fn tests(term: Term, var: Var) -> Vec<Term> {
    let (mut seen, mut waiting) = (IndexSet::new(), vec![term]);
    while let Some(term) = waiting.pop() {
        if term.mentions(var) && seen.insert(term) {
            waiting.extend(term.args());
        }
    }
    seen.retain(|term| match term.op() {
        Op::Eq | Op::Compare(_) => term.args()[0].sort().is_number(),
        op => *op == Op::Index && term.sort() == Sort::BOOL,
    });
    seen.sort_by_key(|term| term.depth());
    seen.into_iter().collect()
}

fn given(search: &mut Search, term: Term, test: Term, truth: bool) -> Result<Term> {
    simplified(search, replace(term, test, truth.into())?)
}

/// A plainer way to write a function of the index, and its mean.
pub(super) enum Pieces {
    Profile(Profile),
    /// The solver is to show that this is the mean.
    Claimed {
        each: Binder<Term>,
        mean: Term,
    },
}

/// A function of the index over a range.
#[derive(Clone, Copy)]
struct Summand {
    var: Var,
    range: Range,
}

impl Pieces {
    pub(super) fn of(search: &mut Search, term: Term, var: Var, range: Range) -> Result<Option<Self>> {
        if let Some(profile) = Profile::of(search, term, var, range)? {
            return Ok(Some(Self::Profile(profile)));
        }
        let (summand, open) = (Summand { var, range }, exposed(term, var, &mut FxHashMap::default())?);
        let plain = summand.settled(search, open)?;
        if let Some(profile) = summand.by_exceptions(search, plain)? {
            return Ok(Some(Self::Profile(profile)));
        }
        if let Some(&test) = tests(plain, var).first().filter(|_| range.weights == Weights::Uniform) {
            let cases = (given(search, plain, test, true)?, given(search, plain, test, false)?);
            let pieces = match summand.boundary(test) {
                Some(place) => summand.by_threshold(search, test, place, cases)?,
                None => summand.by_counting(search, test, cases)?,
            };
            if pieces.is_some() {
                return Ok(pieces);
            }
        }
        let each = Binder::new(var, plain)?;
        Ok((open != term && range.weights == Weights::Uniform)
            .then_some(Self::Claimed { each, mean: range.mean(each)? }))
    }

    /// The function, and its mean.
    pub(super) fn written(&self, search: &mut Search, range: Range) -> Result<(Binder<Term>, Term)> {
        match *self {
            Self::Profile(ref profile) => Ok((profile.each()?, profile.mean(search, range)?)),
            Self::Claimed { each, mean } => Ok((each, mean)),
        }
    }

    /// That [`Range::mean`] is that mean, if the range is not empty.
    pub(super) fn lemma(&self, search: &mut Search, range: Range) -> Result<Fact> {
        let (each, mean) = match *self {
            Self::Profile(ref profile) => return profile.lemma(search, range),
            Self::Claimed { each, mean } => (each, mean),
        };
        let claim =
            |range: Range| -> Result<Term> { Ok(implies(le(range.low, range.high), eq(range.mean(each)?, mean))?) };
        if !range.mean(each)?.is_closed() || range.mean(each)? == mean {
            return search.prove(claim(range)?);
        }
        // The solver would work a closed sum out, term by term.
        let end = search.fresh("end", Sort::INT);
        let general = implies(between(range.high, end, range.high), claim(Range { high: end.into(), ..range })?)?;
        let proof = search.prove(general)?;
        let special = search.apply(Structural::Instantiate { proof, values: vec![(end, range.high)] })?;
        resolve(vec![special, search.prove(between(range.high, range.high, range.high)?)?], claim(range)?)
    }
}

impl Summand {
    /// The term without the tests that the range decides.
    fn settled(self, search: &mut Search, mut term: Term) -> Result<Term> {
        let inside = between(self.range.low, self.var, self.range.high)?;
        for test in tests(term, self.var).into_iter().take(MOST_TESTS) {
            for (formula, truth) in [(test, true), (not(test)?, false)] {
                if holds(search, implies(inside, formula)?)? {
                    term = replace(term, test, truth.into())?;
                }
            }
        }
        simplified(search, term)
    }

    /// The index at which the two sides of a comparison meet.
    fn boundary(self, test: Term) -> Option<Term> {
        let (Op::Eq | Op::Compare(_), &[left, right]) = (test.op(), test.args()) else { return None };
        solve(self.var, left, right)
    }

    /// Where every test is an equation in the index, the term is a polynomial at all other places.
    fn by_exceptions(self, search: &mut Search, term: Term) -> Result<Option<Profile>> {
        let (mut usual, mut places) = (term, IndexSet::new());
        while let Some(&test) = tests(usual, self.var).first() {
            let Some(place) = self.boundary(test).filter(|_| *test.op() == Op::Eq && places.len() < MOST_TESTS) else {
                return Ok(None);
            };
            places.insert(place);
            usual = given(search, usual, test, false)?;
        }
        Profile::with_exceptions(search, (term, usual), &places, self.var, self.range)
    }

    /// With one value where the test holds and one elsewhere, only the number of those places matters.
    fn by_counting(self, search: &mut Search, test: Term, (yes, no): (Term, Term)) -> Result<Option<Pieces>> {
        if yes.mentions(self.var) || no.mentions(self.var) {
            return Ok(None);
        }
        let (yes, no) = (decided(search, yes)?, decided(search, no)?);
        let (height, count) = (simplified(search, sub(yes, no)?)?, Binder::new(self.var, ind(test)?)?);
        let each = Binder::new(self.var, add(no, mul(height, ind(test)))?)?;
        Ok(Some(Pieces::Claimed { each, mean: add(no, mul(height, self.range.mean(count)?))? }))
    }

    fn by_threshold(
        self,
        search: &mut Search,
        test: Term,
        place: Term,
        (yes, no): (Term, Term),
    ) -> Result<Option<Pieces>> {
        for last in [place, Polynomial::of(sub(place, 1)?)?.term()?] {
            for (below, pieces) in [(test, (yes, no)), (not(test)?, (no, yes))] {
                if holds(search, eq(below, le(self.var, last))?)? {
                    return self.with_step(search, last, pieces);
                }
            }
        }
        Ok(None)
    }

    /// One polynomial up to the index `last`, and another after it.
    fn with_step(self, search: &mut Search, last: Term, (first, second): (Term, Term)) -> Result<Option<Pieces>> {
        let Self { var, range } = self;
        let before = sub(range.low, 1)?;
        let end = if holds(search, le(last, range.high)?)? { last } else { min(last, range.high)? };
        let end = if holds(search, le(before, last)?)? { end } else { max(end, before)? };
        let start = Range { high: end, ..range };
        let whole = smooth_mean(search, second, var, range)?;
        let Some((whole, more)) = whole.zip(smooth_mean(search, sub(first, second)?, var, start)?) else {
            return Ok(None);
        };
        let mean = add(whole, div(mul(start.size()?, more), range.size()?))?;
        Ok(Some(Pieces::Claimed { each: Binder::new(var, ite(le(var, last), first, second)?)?, mean }))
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
