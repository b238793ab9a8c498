//! Rigid bounds on a quantity in all the states that a formula allows.

use dolp_kernel::build::{implies, sum_of};
use dolp_kernel::{Op, Syntax, Term, Var};

use super::corners::Space;
use super::{Side, holds};
use crate::Result;
use crate::algebra::Polynomial;
use crate::search::Search;

/// How many corners may stand in one maximum.
const MOST_RIVALS: usize = 6;

/// A bound that is free of the unknowns, and that the solver has confirmed.
pub(super) fn extreme(
    search: &mut Search,
    unknowns: &[Var],
    known: Term,
    quantity: Term,
    side: Side,
) -> Result<Option<Term>> {
    let is_free = |term: &Term| unknowns.iter().all(|&var| !term.mentions(var));
    let expanded = Polynomial::of(quantity).ok();
    let cancelled = expanded.as_ref().and_then(|expanded| expanded.term().ok());
    if let Some(free) = [quantity].into_iter().chain(cancelled).find(is_free) {
        return Ok(Some(free));
    }
    if *quantity.op() == Op::Ind {
        let best = i64::from(side == Side::Below);
        let attained = holds(search, implies(known, side.within(quantity, best.into())?)?)?;
        return Ok(Some(if attained { best } else { 1 - best }.into()));
    }
    if let Some(limit) = at_a_corner(search, unknowns, known, quantity, side)? {
        return Ok(Some(limit));
    }
    let Some(expanded) = expanded.filter(|expanded| expanded.monomials().len() > 1) else { return Ok(None) };
    let mut limits = Vec::new();
    for (factors, coefficient) in expanded.monomials() {
        let monomial = Polynomial::monomial(factors.clone(), coefficient.clone()).term()?;
        let Some(limit) = extreme(search, unknowns, known, monomial, side)? else { return Ok(None) };
        limits.push(limit);
    }
    Ok(Some(sum_of(limits)?))
}

fn at_a_corner(search: &mut Search, unknowns: &[Var], known: Term, quantity: Term, side: Side) -> Result<Option<Term>> {
    let space = Space::explore(search, unknowns, known, &[quantity], &[])?;
    let outwards = |corner: &super::corners::Corner| match side {
        Side::Above => corner.amounts[0].sampled.clone(),
        Side::Below => -&corner.amounts[0].sampled,
    };
    let (rays, mut corners): (Vec<_>, Vec<_>) = space.corners.iter().partition(|corner| corner.is_ray);
    if rays.into_iter().any(|ray| outwards(ray).sign().is_gt()) {
        return Ok(None);
    }
    corners.sort_by_key(|corner| std::cmp::Reverse(outwards(corner)));
    let mut limit = None;
    for corner in corners.into_iter().take(MOST_RIVALS) {
        let value = corner.amounts[0].exact.term()?;
        let wider = limit.map_or(Ok(value), |limit| side.outer(search, limit, value))?;
        if holds(search, implies(known, side.within(quantity, wider)?)?)? {
            return Ok(Some(wider));
        }
        limit = Some(wider);
    }
    // The extreme may lie between the corners, as that of a probability often does.
    let round = Term::from(i64::from(side == Side::Above));
    Ok(holds(search, implies(known, side.within(quantity, round)?)?)?.then_some(round))
}
