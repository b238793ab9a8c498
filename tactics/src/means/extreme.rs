//! Rigid bounds on a quantity in all the states that a formula allows.

use dolp_kernel::build::{add, all_of, any_of, ge, implies, ind, mul, sub, sum_of};
use dolp_kernel::{Fold, Op, Rational, Relation, Syntax, Term, Var};
use indexmap::IndexSet;

use super::corners::{Corner, Space};
use super::{Side, holds};
use crate::Result;
use crate::algebra::{Monomial, Polynomial};
use crate::derive::{conjuncts, decide};
use crate::entail::solve;
use crate::search::Search;
use crate::symbolic::simplified;

/// How many corners may stand in one maximum.
const MOST_RIVALS: usize = 6;

/// Finds bounds that are free of the unknowns, and that the solver confirms.
pub(super) struct Extremes<'a> {
    unknowns: &'a [Var],
    known: Term,
    /// What the solver had to work for. Knowing these, it proves the bounds again with ease.
    pub(super) lemmas: Vec<Term>,
}

impl<'a> Extremes<'a> {
    pub(super) fn new(unknowns: &'a [Var], known: Term) -> Self {
        Self { unknowns, known, lemmas: Vec::new() }
    }

    fn is_free(&self, term: Term) -> bool {
        self.unknowns.iter().all(|&var| !term.mentions(var))
    }

    /// Whether it is a sum, a product or a power that varies. Bounding one takes an induction.
    fn is_series(&self, term: Term) -> bool {
        matches!(term.op(), Op::Fold(_) | Op::Pow) && !self.is_free(term)
    }

    pub(super) fn bound(&mut self, search: &mut Search, quantity: Term, side: Side) -> Result<Option<Term>> {
        let expanded = Polynomial::of(quantity).ok();
        let cancelled = expanded.as_ref().and_then(|expanded| expanded.term().ok());
        if let Some(free) = [quantity].into_iter().chain(cancelled).find(|&term| self.is_free(term)) {
            return Ok(Some(free));
        }
        if *quantity.op() == Op::Ind {
            let best = i64::from(side == Side::Below);
            let attained = self.confirms(search, quantity, side, best.into())?;
            if !attained && let Some(limit) = self.at_the_ends(search, quantity, side)? {
                return Ok(Some(limit));
            }
            return Ok(Some(if attained { best } else { 1 - best }.into()));
        }
        if let Some(limit) = self.at_a_corner(search, quantity, side)? {
            return Ok(Some(limit));
        }
        if let Some(limit) = self.of_count(search, quantity, side)? {
            return Ok(Some(limit));
        }
        let monomials: Vec<_> = expanded.iter().flat_map(Polynomial::monomials).collect();
        if let [(factors, coefficient)] = monomials[..] {
            return self.of_product(search, factors, coefficient, side);
        }
        let mut limits = Vec::new();
        for (factors, coefficient) in monomials {
            let monomial = Polynomial::monomial(factors.clone(), coefficient.clone()).term()?;
            let Some(limit) = self.bound(search, monomial, side)? else { return Ok(None) };
            limits.push(limit);
        }
        Ok(expanded.map(|_| sum_of(limits)).transpose()?)
    }

    /// An event in one unknown may hold everywhere if it does at the unknown's bounds, or nowhere unless it does.
    fn at_the_ends(&mut self, search: &mut Search, indicator: Term, side: Side) -> Result<Option<Term>> {
        let &[unknown] = self.unknowns else { return Ok(None) };
        let mut ends = IndexSet::new();
        for conjunct in conjuncts(self.known) {
            if let (Op::Compare(Relation::Le | Relation::Ge), &[left, right]) = (conjunct.op(), conjunct.args()) {
                ends.extend(solve(unknown, left, right));
            }
        }
        let events = ends.into_iter().map(|end| indicator.args()[0].substitute(&[(unknown, end)]));
        let event = simplified(search, if side == Side::Below { all_of(events)? } else { any_of(events)? })?;
        if decide(search, event)?.is_some() {
            return Ok(None);
        }
        Ok(self.confirms(search, indicator, side, ind(event)?)?.then_some(ind(event)?))
    }

    /// A sum of terms that are at most 1 is at most the size of its range. The corners miss that for a list.
    fn of_count(&mut self, search: &mut Search, quantity: Term, side: Side) -> Result<Option<Term>> {
        let (Op::Fold(Fold::Sum), &[low, high], Side::Above) = (quantity.op(), quantity.args(), side) else {
            return Ok(None);
        };
        let Some(size) = self.bound(search, add(sub(high, low), 1)?, side)? else { return Ok(None) };
        Ok(self.confirms(search, quantity, side, size)?.then_some(size))
    }

    /// Sets the factors that do not vary aside.
    fn of_product(
        &mut self,
        search: &mut Search,
        factors: &Monomial,
        coefficient: &Rational,
        side: Side,
    ) -> Result<Option<Term>> {
        let (fixed, varying) = factors.iter().copied().partition(|factor| self.is_free(factor.0));
        let scale = Polynomial::monomial(fixed, coefficient.clone()).term()?;
        let varying = Polynomial::monomial(varying, Rational::ONE).term()?;
        let side = match scale == 1.into() {
            false if holds(search, ge(scale, 0)?)? => side,
            false if holds(search, ge(0, scale)?)? => side.opposite(),
            _ => return Ok(None),
        };
        let scaled = |limit| if limit == 0.into() { Ok(limit) } else { mul(scale, limit) };
        Ok(self.bound(search, varying, side)?.map(scaled).transpose()?)
    }

    fn confirms(&mut self, search: &mut Search, quantity: Term, side: Side, limit: Term) -> Result<bool> {
        let claim = implies(self.known, side.within(quantity, limit)?)?;
        let is_power = |term: Term| *term.op() == Op::Pow && !term.is_closed();
        if !(self.is_series(quantity) || is_power(limit)) {
            return holds(search, claim);
        }
        let proved = search.attempt(|search| search.prove(claim))?.is_ok();
        self.lemmas.extend(proved.then_some(claim));
        Ok(proved)
    }

    fn at_a_corner(&mut self, search: &mut Search, quantity: Term, side: Side) -> Result<Option<Term>> {
        let space = Space::explore(search, self.unknowns, self.known, &[quantity], &[])?;
        let outwards = |corner: &Corner| corner.amounts[0].signed(side == Side::Above).sampled;
        let (rays, mut corners): (Vec<_>, Vec<_>) = space.corners.iter().partition(|corner| corner.is_ray);
        if rays.into_iter().any(|ray| outwards(ray).sign().is_gt()) {
            return Ok(None);
        }
        corners.sort_by_key(|corner| std::cmp::Reverse(outwards(corner)));
        let mut limits = IndexSet::new();
        for corner in corners.into_iter().take(if self.is_series(quantity) { 1 } else { MOST_RIVALS }) {
            let value = corner.amounts[0].exact.term()?;
            let wider = limits.last().map_or(Ok(value), |&limit| side.outer(search, limit, value))?;
            if limits.insert(wider) && self.confirms(search, quantity, side, wider)? {
                return Ok(Some(wider));
            }
        }
        // The extreme may lie between the corners, as that of a probability often does.
        let round = Term::from(i64::from(side == Side::Above));
        Ok(self.confirms(search, quantity, side, round)?.then_some(round))
    }
}
