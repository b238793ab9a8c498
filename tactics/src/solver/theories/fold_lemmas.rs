//! The lemmas about sums and products. Each is a claim about every upper end `n`.

use dolp_kernel::build::{Operand, add, all_of, and, between, eq, ge, gt, implies, ite, le, mul, ne, pow, sub, sum_of};
use dolp_kernel::{Binder, Fold, Op, Term, Var};

use super::induction::Induction;
use crate::Result;
use crate::solver::arithmetic::tidy;

/// A sum or a product.
#[derive(Clone, Copy)]
pub(super) struct Series {
    pub(super) fold: Fold,
    pub(super) body: Binder<Term>,
    pub(super) low: Term,
    pub(super) high: Term,
}

/// What is claimed of one body's terms, and then of their product.
pub(super) type Property = fn(Term) -> dolp_kernel::Result<Term>;

/// The properties that 1 has and that multiplication keeps.
pub(super) const KEPT_BY_PRODUCTS: [Property; 4] = [|x| ge(x, 0), |x| gt(x, 0), |x| ge(x, 1), |x| between(0, x, 1)];

impl Series {
    pub(super) fn of(term: Term) -> Option<Self> {
        match (term.op(), term.args()) {
            (&Op::Fold(fold @ (Fold::Sum | Fold::Product)), &[low, high]) => {
                Some(Self { fold, body: term.binder()?, low, high })
            }
            _ => None,
        }
    }

    pub(super) fn over(self, low: impl Operand, high: impl Operand) -> dolp_kernel::Result<Term> {
        self.body.fold(self.fold, low.term()?, high.term()?)
    }

    pub(super) fn up_to(self, high: impl Operand) -> dolp_kernel::Result<Term> {
        self.over(self.low, high)
    }

    pub(super) fn with(self, body: Binder<Term>) -> Self {
        Self { body, ..self }
    }

    pub(super) fn join(self, left: impl Operand, right: impl Operand) -> dolp_kernel::Result<Term> {
        if self.fold == Fold::Sum { add(left, right) } else { mul(left, right) }
    }

    pub(super) fn induction(self, n: Var, claim: Term) -> Result<Induction> {
        Ok(Induction::new(n, sub(self.low, 1)?, claim))
    }

    /// The claim, given that every index of the range has the property. The property is written with `n`.
    pub(super) fn given_each(self, n: Var, property: Term, claim: Term) -> Result<Induction> {
        let premise = Binder::new(n, implies(between(self.low, n, self.high), property)?)?.forall()?;
        let induction = self.induction(n, implies(and(premise, le(n, self.high)), claim)?)?;
        Ok(Induction { premises: vec![premise], ..induction })
    }

    /// The range is cut after `middle`.
    pub(super) fn split(self, n: Var, middle: Term) -> Result<Induction> {
        let parts = self.join(self.up_to(middle), self.over(tidy(add(middle, 1))?, n))?;
        let claim = implies(between(sub(self.low, 1), middle, n), eq(self.up_to(n), parts))?;
        self.induction(n, claim)
    }

    /// The same terms, with the index starting at `low`. Also returns the new series.
    pub(super) fn shifted(self, n: Var, low: Term) -> Result<(Induction, Term)> {
        let offset = tidy(sub(self.low, low))?;
        let moved = Self { low, ..self.with(Binder::new(n, self.body.at(add(n, offset)?)?)?) };
        let induction = self.induction(n, eq(self.up_to(n), moved.up_to(sub(n, offset)))?)?;
        let alike = vec![(self.body, add(n, 1)?, add(sub(add(n, 1), offset), offset)?)];
        Ok((Induction { alike, ..induction }, moved.up_to(sub(self.high, offset))?))
    }

    /// If `scale * (f(k) - g(k) - constant) >= 0` at each index, then the same holds of the sums, with the terms at
    /// the `singled` indices to spare. If they are `excused`, those terms need not have that sign.
    pub(super) fn dominates(self, n: Var, floor: Floor, singled: &[Term], excused: bool) -> Result<Induction> {
        let signed = |whole, other| if floor.reversed { sub(other, whole) } else { sub(whole, other) };
        let excess = |at: Term| signed(self.body.at(at)?, floor.body.at(at)?);
        let (total, guard) = match floor.body.constant() {
            Some(zero) if zero == 0.into() => (zero, true.into()),
            Some(constant) => (mul(constant, add(sub(n, self.low), 1))?, ge(n, sub(self.low, 1))?),
            None => (self.with(floor.body).up_to(n)?, true.into()),
        };
        let spare = singled.iter().enumerate().map(|(position, &at)| {
            let first = singled[..position].iter().map(|&earlier| ne(at, earlier));
            ite(all_of([between(self.low, at, n)].into_iter().chain(first)), excess(at), 0)
        });
        let claim = implies(guard, ge(signed(self.up_to(n)?, total), sum_of(spare)))?;
        let mut property = ge(excess(n.into()), 0)?;
        if excused && !singled.is_empty() {
            property = implies(all_of(singled.iter().map(|&at| ne(n, at))), property)?;
        }
        let (difference, next) = (Binder::new(n, excess(n.into())?)?, add(n, 1)?);
        let alike = singled.iter().map(|&at| (difference, at, next)).collect();
        Ok(Induction { alike, ..self.given_each(n, property, claim)? })
    }

    pub(super) fn keeps(self, n: Var, property: Property) -> Result<Induction> {
        self.given_each(n, property(self.body.at(n)?)?, property(self.up_to(n)?)?)
    }

    /// Products with equal terms are equal, and those of smaller terms that are at least 0 are smaller.
    pub(super) fn compares(self, n: Var, other: Binder<Term>, equal: bool) -> Result<Induction> {
        let related = |a: Term, b: Term| if equal { eq(a, b) } else { between(0, a, b) };
        let claim = related(self.up_to(n)?, self.with(other).up_to(n)?)?;
        self.given_each(n, related(self.body.at(n)?, other.at(n)?)?, claim)
    }

    /// A product with a factor 0.
    pub(super) fn vanishes(self, n: Var, at: Term) -> Result<Induction> {
        let claim = implies(and(between(self.low, at, n), eq(self.body.at(at), 0)), eq(self.up_to(n), 0))?;
        Ok(Induction { alike: vec![(self.body, at, add(n, 1)?)], ..self.induction(n, claim)? })
    }

    /// A product of one constant is a power.
    pub(super) fn power(self, n: Var, factor: Term) -> Result<Induction> {
        self.induction(n, eq(self.up_to(n), pow(factor, add(sub(n, self.low), 1)))?)
    }
}

/// What each term of a sum is at least, or at most if `reversed`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Floor {
    pub(super) body: Binder<Term>,
    pub(super) reversed: bool,
}
