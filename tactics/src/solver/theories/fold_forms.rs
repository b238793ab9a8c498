//! The lemmas that write a sum or a product by simpler ones, according to the form of its body.

use dolp_kernel::Relation::{Ge, Le, Lt};
use dolp_kernel::build::{
    add, and, between, eq, ge, gt, implies, ind, index, ite, le, lt, max, min, mul, ne, quotient, sub, sum_of, times,
};
use dolp_kernel::{Binder, Fold, Op, Rational, Sort, Syntax, Term, Var};

use super::fold_lemmas::Series;
use super::induction::{self, Induction};
use super::patterns::Opened;
use crate::Result;
use crate::algebra::{Monomial, Ordered, Polynomial};
use crate::solver::arithmetic::tidy;
use crate::solver::replace::replace;

/// Powers of the index up to this one are summed in closed form.
const CLOSED_DEGREE: usize = 8;

/// What the solver can show a sum to be, with one choice between lists or one write taken out of its body.
pub(crate) fn with_simpler_lists(sum: Term) -> Result<Option<Term>> {
    let Some(series) = Series::of(sum) else { return Ok(None) };
    let (opened, n) = (Opened::new(series.body)?, induction::index());
    let found = series.by_cases(n, &opened)?.map_or_else(|| series.unwritten(n, &opened), |found| Ok(Some(found)))?;
    let Some((Induction { claim, .. }, _)) = found else { return Ok(None) };
    let equation = if *claim.op() == Op::Implies { claim.args()[1] } else { claim };
    Ok(Some(equation.args()[1].substitute(&[(n, series.high)])?))
}

/// A body with a hole where one of its parts stood.
struct Template {
    index: Var,
    hole: Var,
    body: Term,
}

impl Template {
    /// `None` if the part stands only inside a definition.
    fn of(opened: &Opened, part: Term) -> Result<Option<Self>> {
        let hole = Var::new("·", u32::MAX, part.sort(), opened.var.role());
        let body = replace(opened.body, part, hole.into())?;
        Ok((body != opened.body).then_some(Self { index: opened.var, hole, body }))
    }

    fn with(&self, part: Term) -> Result<Binder<Term>> {
        Ok(Binder::new(self.index, self.body.substitute(&[(self.hole, part)])?)?)
    }

    /// For the step of an induction on `n`: the next term is the same with either part, if the two are equal.
    fn alike(&self, n: Var, one: Term, other: Term) -> Result<(Binder<Term>, Term, Term)> {
        let next = [(self.index, add(n, 1)?)];
        Ok((Binder::new(self.hole, self.body.substitute(&next)?)?, one.substitute(&next)?, other.substitute(&next)?))
    }
}

/// A list, and those that it is written from or is a row of.
fn lists_under(list: Term) -> impl Iterator<Item = Term> {
    let older = |list: &Term| matches!(list.op(), Op::Update | Op::Index).then(|| list.args()[0]);
    std::iter::successors(list.sort().element().map(|_| list), older)
}

impl Series {
    /// The sum taken monomial by monomial, with constant factors outside and powers of the index in closed form.
    /// Also returns the sums that are left. `None` if that changes nothing.
    pub(super) fn expanded(self, n: Var, opened: &Opened) -> Result<Option<(Induction, Vec<Term>)>> {
        let Ok(polynomial) = Polynomial::of(with_plain_indicators(opened)?) else { return Ok(None) };
        let (mut parts, mut left) = (Vec::new(), Vec::new());
        for (monomial, factor) in polynomial.monomials() {
            let (varying, fixed): (Monomial, Monomial) =
                monomial.iter().partition(|unknown| unknown.0.mentions(opened.var));
            let total = if varying.len() <= CLOSED_DEGREE && varying.iter().all(|each| each.0 == opened.var.into()) {
                let closed = Binder::new(n, power_sum(n, varying.len())?.term()?)?;
                sub(closed.at(n), closed.at(sub(self.low, 1)?))?
            } else {
                let body = Binder::new(opened.var, Polynomial::monomial(varying, Rational::ONE).term()?)?;
                if body == self.body {
                    return Ok(None);
                }
                left.push(self.with(body).up_to(self.high)?);
                self.with(body).up_to(n)?
            };
            parts.push(times(Polynomial::monomial(fixed, factor.clone()).term()?, total)?);
        }
        let claim = implies(ge(n, sub(self.low, 1)), eq(self.up_to(n), sum_of(parts)))?;
        Ok(Some((self.induction(n, claim)?, left)))
    }

    /// An `if` whose test does not depend on the index moves outside. Also returns the two series.
    pub(super) fn by_cases(self, n: Var, opened: &Opened) -> Result<Option<(Induction, Vec<Term>)>> {
        let beside = opened.parts.iter().flat_map(|part| part.args()).flat_map(|&arg| lists_under(arg));
        for choice in [opened.body].into_iter().chain(beside) {
            let (Op::Ite, &[test, yes, no]) = (choice.op(), choice.args()) else { continue };
            let Some(template) = Template::of(opened, choice)?.filter(|_| opened.is_ground(test)) else { continue };
            let (first, second) = (self.with(template.with(yes)?), self.with(template.with(no)?));
            let induction = self.induction(n, eq(self.up_to(n), ite(test, first.up_to(n), second.up_to(n)))?)?;
            let alike = vec![template.alike(n, choice, yes)?, template.alike(n, choice, no)?];
            return Ok(Some((
                Induction { alike, ..induction },
                vec![first.up_to(self.high)?, second.up_to(self.high)?],
            )));
        }
        Ok(None)
    }

    /// A write to a list that the body reads changes one term. Also returns the sum without the write.
    pub(super) fn unwritten(self, n: Var, opened: &Opened) -> Result<Option<(Induction, Vec<Term>)>> {
        for &read in opened.parts.iter().filter(|part| self.fold == Fold::Sum && *part.op() == Op::Index) {
            let (list, position) = (read.args()[0], read.args()[1]);
            let (Op::Update, &[older, written, _], true) = (list.op(), list.args(), opened.is_ground(list)) else {
                continue;
            };
            let Some((_, at)) = opened.zero_of(sub(position, written)?).filter(|(_, at)| at.sort() == Sort::INT) else {
                continue;
            };
            let (Some(template), before) = (Template::of(opened, read)?, index(older, position)?) else { continue };
            let old = self.with(template.with(before)?);
            let change = Binder::new(n, sub(self.body.at(n), old.body.at(n))?)?;
            let claim = eq(self.up_to(n), add(old.up_to(n), ite(between(self.low, at, n), change.at(at), 0)))?;
            let kept = implies(ne(opened.var, at), eq(read, before))?;
            let alike = vec![(change, at, add(n, 1)?), template.alike(n, read, before)?];
            let induction = self.given_each(n, kept.substitute(&[(opened.var, n.into())])?, claim)?;
            return Ok(Some((Induction { alike, ..induction }, vec![old.up_to(self.high)?])));
        }
        Ok(None)
    }

    /// Counts the indices with a given remainder.
    pub(super) fn by_residue(self, n: Var, opened: &Opened) -> Result<Option<(Induction, Vec<Term>)>> {
        let (Fold::Sum, Op::Ind, &[test]) = (self.fold, opened.body.op(), opened.body.args()) else { return Ok(None) };
        let (Op::Eq, &[remainder, wanted]) = (test.op(), test.args()) else { return Ok(None) };
        let (remainder, wanted) = if *wanted.op() == Op::Mod { (wanted, remainder) } else { (remainder, wanted) };
        let (Op::Mod, &[dividend, modulus]) = (remainder.op(), remainder.args()) else { return Ok(None) };
        let fits = modulus.as_number().is_some_and(|modulus| modulus.sign().is_gt())
            && wanted.sort() == Sort::INT
            && opened.is_ground(wanted);
        let Some((_, zero)) = opened.zero_of(dividend).filter(|(factor, _)| fits && *factor == Rational::ONE) else {
            return Ok(None);
        };
        let up_to = |last| quotient(sub(sub(last, zero), wanted), modulus);
        let count = sub(up_to(Ok(n.into())), up_to(sub(self.low, 1)));
        let count = ite(and(le(0, wanted), lt(wanted, modulus)), count, 0);
        Ok(Some((self.induction(n, implies(ge(n, sub(self.low, 1)), eq(self.up_to(n), count))?)?, Vec::new())))
    }

    /// The range is cut where a comparison with the index changes its value. Also returns the two parts.
    pub(super) fn cut_at_test(self, n: Var, opened: &Opened) -> Result<Option<(Induction, Vec<Term>)>> {
        for &test in &opened.parts {
            let (&Op::Compare(relation), Some((factor, zero))) = (test.op(), opened.zero_of(test)) else {
                continue;
            };
            let Some(template) = Template::of(opened, test)?.filter(|_| zero.sort() == Sort::INT) else { continue };
            let below = matches!(relation, Lt | Le) == factor.sign().is_gt();
            let last = if matches!(relation, Le | Ge) == below { zero } else { tidy(sub(zero, 1))? };
            let (first, second) = (self.with(template.with(below.into())?), self.with(template.with((!below).into())?));
            let parts = |n: Term| {
                Ok::<_, dolp_kernel::Error>([first.up_to(min(n, last))?, second.over(max(self.low, add(last, 1)), n)?])
            };
            let [one, other] = parts(n.into())?;
            let induction = self.induction(n, eq(self.up_to(n), self.join(one, other))?)?;

            let next = add(n, 1)?;
            let alike = vec![
                template.alike(n, test, true.into())?,
                template.alike(n, test, false.into())?,
                (first.body, min(next, last)?, next),
            ];
            return Ok(Some((Induction { alike, ..induction }, parts(self.high)?.into())));
        }
        Ok(None)
    }
}

/// The body with `ind(not P)` and `if P then 2 else 3` written by `ind(P)`, so that their sums share one unknown.
fn with_plain_indicators(opened: &Opened) -> Result<Term> {
    let denied = |test: Term| match (test.op(), test.args()) {
        (Op::Not, &[inner]) => Some(inner),
        // A comparison with the index itself is left for the range to be cut at.
        _ if opened.zero_of(test).is_some() => None,
        (Op::Compare(Le), &[left, right]) => gt(left, right).ok(),
        (Op::Compare(Ge), &[left, right]) => lt(left, right).ok(),
        _ => None,
    };
    let mut body = opened.body;
    for unknown in Polynomial::of(body).iter().flat_map(Polynomial::monomials).flat_map(|each| each.0) {
        let (test, yes, no) = match (unknown.0.op(), unknown.0.args()) {
            (Op::Ind, &[test]) if denied(test).is_some() => (test, 1.into(), 0.into()),
            (Op::Ite, &[test, yes, no]) if opened.is_ground(yes) && opened.is_ground(no) => (test, yes, no),
            _ => continue,
        };
        let (test, yes, no) = denied(test).map_or((test, yes, no), |opposite| (opposite, no, yes));
        if test.mentions(opened.var) {
            body = replace(body, unknown.0, add(no, mul(sub(yes, no), ind(test)))?)?;
        }
    }
    Ok(body)
}

/// `1^degree + .. + n^degree`. It is found from its difference, one leading term at a time.
fn power_sum(n: Var, degree: usize) -> Result<Polynomial> {
    let power = |degree, factor| Polynomial::monomial(vec![Ordered(n.into()); degree], factor);
    let (mut total, mut missing) = (Polynomial::default(), power(degree, Rational::ONE));
    while let Some((monomial, factor)) = missing.monomials().max_by_key(|(monomial, _)| monomial.len()) {
        let next = power(monomial.len() + 1, factor / &Rational::from(monomial.len() as i64 + 1));
        let before = Polynomial::of(next.term()?.substitute(&[(n, sub(n, 1)?)])?)?;
        (total, missing) = (total.plus(&next), missing.minus(&next).plus(&before));
    }
    Ok(total)
}
