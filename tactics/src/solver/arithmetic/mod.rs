//! Arithmetic. The linear part takes each product of unknowns for a variable of its own; the others mend the
//! values that it finds.

mod constraint;
mod eliminate;
mod integer;
mod linear;
mod nonlinear;
mod products;
mod residues;

use std::rc::Rc;

use dolp_kernel::{Op, Sort, Term};
pub(super) use linear::Linear;
use rustc_hash::FxHashMap;

use crate::algebra::{Monomial, Polynomial};
use crate::search::Search;

#[derive(Default)]
struct NormalForms(FxHashMap<Term, Option<Rc<Polynomial>>>);

/// The polynomial of a number, or of the difference of the sides of a comparison. `None` if it is too large.
pub(super) fn polynomial(search: &mut Search, term: Term) -> Option<Rc<Polynomial>> {
    let normalise = || match (term.op(), term.args()) {
        (Op::Eq | Op::Compare(_), &[left, right]) => {
            Some(Rc::new(Polynomial::of(left).ok()?.minus(&Polynomial::of(right).ok()?)))
        }
        _ => Polynomial::of(term).ok().map(Rc::new),
    };
    search.memory::<NormalForms>().0.entry(term).or_insert_with(normalise).clone()
}

pub(super) fn is_comparison(formula: Term) -> bool {
    matches!(formula.op(), Op::Eq | Op::Compare(_)) && formula.args()[0].sort().is_number()
}

/// The plainest way to write a number, so that equal bounds and positions are one term.
pub(super) fn tidy(term: dolp_kernel::Result<Term>) -> dolp_kernel::Result<Term> {
    let term = term?;
    let plain = Polynomial::of(term)?.term()?;
    Ok(if plain.sort().fits(term.sort()) { plain } else { term })
}

fn is_whole(monomial: &Monomial) -> bool {
    monomial.iter().all(|unknown| unknown.0.sort() == Sort::INT)
}
