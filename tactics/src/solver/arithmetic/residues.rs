//! Remainders by small constants, case by case. Once each factor of a product is written as `modulus * q + r`, its
//! remainder is linear.

use dolp_kernel::build::{add, eq, le, mul, quotient};
use dolp_kernel::{Op, Sort, Term};
use indexmap::IndexSet;

use super::polynomial;
use crate::Result;
use crate::solver::derive::define;
use crate::solver::engine::{Effort, Engine};
use crate::solver::promise::Promise;
use crate::solver::replace;

/// The most combinations of remainders that one dividend is split into.
const MOST_CASES: i64 = 64;
/// The greatest modulus whose remainders are each a case.
const MOST_PINNED: i64 = 16;

impl Engine<'_> {
    pub(in crate::solver) fn split_residues(&mut self) -> Result<()> {
        if self.effort != Effort::Full || !self.has_products() {
            return Ok(());
        }
        for term in self.terms_where(|term| *term.op() == Op::Quotient) {
            let dividend = term.args()[0];
            let Some(modulus) = term.args()[1].as_number().and_then(|modulus| modulus.to_i64()) else { continue };
            let factors = self.factors(dividend);
            let cases = u32::try_from(factors.len()).ok().and_then(|count| modulus.checked_pow(count));
            if let Some(cases @ 2..=MOST_CASES) = cases.filter(|_| modulus > 0 && self.once(term)) {
                self.focus(term);
                (0..cases).try_for_each(|case| self.state_case(dividend, &factors, modulus, case))?;
            }
        }
        Ok(())
    }

    /// Splits on each value of a small remainder. With all of them fixed, a cut settles what is left.
    pub(super) fn pin_remainders(&mut self) -> Result<()> {
        for term in self.terms_where(|term| *term.op() == Op::Mod) {
            if let Some(modulus @ 2..=MOST_PINNED) = term.args()[1].as_number().and_then(|modulus| modulus.to_i64()) {
                for value in 0..modulus - 1 {
                    self.split(le(term, value)?);
                }
            }
        }
        Ok(())
    }

    /// The integer variables and list cells that are multiplied in the term.
    fn factors(&mut self, term: Term) -> IndexSet<Term> {
        let Some(polynomial) = polynomial(self.search, term) else { return IndexSet::new() };
        let products = polynomial.monomials().map(|each| each.0).filter(|monomial| monomial.len() > 1);
        let is_plain =
            |factor: &Term| factor.sort() == Sort::INT && matches!(factor.op(), Op::Var(_) | Op::Index | Op::Mod);
        products.flatten().map(|factor| factor.0).filter(is_plain).collect()
    }

    /// The digits of `case` in base `modulus` are the remainders of the factors.
    fn state_case(&mut self, dividend: Term, factors: &IndexSet<Term>, modulus: i64, mut case: i64) -> Result<()> {
        let (mut pairs, mut expanded) = (Vec::new(), dividend);
        for &factor in factors {
            let split = add(mul(modulus, quotient(factor, modulus)), case % modulus)?;
            self.state(define(quotient(factor, modulus)?)?);
            self.state(define(eq(factor, split)?)?);
            expanded = replace(expanded, factor, split)?;
            pairs.push((factor, split));
            case /= modulus;
        }
        self.state(Promise::congruence(pairs, dividend, expanded)?);
        Ok(())
    }
}
