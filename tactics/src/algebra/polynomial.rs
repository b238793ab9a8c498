//! Polynomials over terms, with the same unknowns as the kernel's `Ring` and `Farkas` rules see.

use std::collections::BTreeMap;

use dolp_kernel::build::{Operand, div, neg, sub};
use dolp_kernel::{Error, Limit, Op, Rational, Result, Term, limits};
use rustc_hash::FxHashMap;

use super::Ordered;

/// A sorted product of unknowns, with repetition. The empty one is 1.
pub(crate) type Monomial = Vec<Ordered<Term>>;

/// Past this many factors in all, a product is not multiplied out.
const LARGEST_PRODUCT: usize = 100_000;

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(BTreeMap<Monomial, Rational>);

impl Polynomial {
    pub(crate) fn constant(number: Rational) -> Self {
        Self::monomial(Vec::new(), number)
    }

    pub(crate) fn monomial(factors: Monomial, coefficient: Rational) -> Self {
        Self((!coefficient.is_zero()).then_some((factors, coefficient)).into_iter().collect())
    }

    pub(crate) fn unknown(term: Term) -> Self {
        Self::monomial(vec![Ordered(term)], Rational::ONE)
    }

    /// The normal form of a term of a number sort. `a / b` is `a` times the unknown `1 / b`.
    pub(crate) fn of(term: Term) -> Result<Self> {
        Self::of_shared(term, &mut FxHashMap::default())
    }

    fn of_shared(term: Term, done: &mut FxHashMap<Term, Self>) -> Result<Self> {
        match term.op() {
            Op::Number(number) => return Ok(Self::constant(number.clone())),
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::Pow => {}
            _ => return Ok(Self::unknown(term)),
        }
        if let Some(known) = done.get(&term) {
            return Ok(known.clone());
        }
        let mut of = |term| Self::of_shared(term, done);
        let one = Self::constant(Rational::ONE);
        let polynomial = match (term.op(), term.args()) {
            (Op::Add, args) => {
                args.iter().try_fold(Self::default(), |sum, &arg| Ok::<_, Error>(sum.plus(&of(arg)?)))?
            }
            (Op::Sub, &[left, right]) => of(left)?.minus(&of(right)?),
            (Op::Neg, &[inner]) => Self::default().minus(&of(inner)?),
            (Op::Mul, args) => args.iter().try_fold(one, |product, &arg| product.times(&of(arg)?))?,
            (Op::Div, &[top, bottom]) => match of(bottom)?.as_constant() {
                Some(bottom) => of(top)?.scaled(&(&Rational::ONE / &bottom)),
                None => of(top)?.times(&Self::unknown(div(1, bottom)?))?,
            },
            (_, &[base, exponent]) => match exponent.as_number().and_then(Rational::to_i64) {
                Some(count @ 0..=limits::EXPANDED_EXPONENT) => {
                    let base = of(base)?;
                    (0..count).try_fold(one, |power, _| power.times(&base))?
                }
                _ => Self::unknown(term),
            },
            _ => Self::unknown(term),
        };
        done.insert(term, polynomial.clone());
        Ok(polynomial)
    }

    /// The monomials in order, the constant one first.
    pub(crate) fn monomials(&self) -> impl ExactSizeIterator<Item = (&Monomial, &Rational)> + DoubleEndedIterator {
        self.0.iter()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn constant_part(&self) -> Rational {
        self.0.get(&Vec::new()).cloned().unwrap_or(Rational::ZERO)
    }

    pub(crate) fn as_constant(&self) -> Option<Rational> {
        self.0.keys().all(Vec::is_empty).then(|| self.constant_part())
    }

    pub(crate) fn add_monomial(&mut self, factors: &Monomial, coefficient: Rational) {
        match self.0.get_mut(factors) {
            Some(old) => {
                *old = &*old + &coefficient;
                if old.is_zero() {
                    self.0.remove(factors);
                }
            }
            None if coefficient.is_zero() => {}
            None => drop(self.0.insert(factors.clone(), coefficient)),
        }
    }

    pub(crate) fn plus(mut self, other: &Self) -> Self {
        other.monomials().for_each(|(factors, coefficient)| self.add_monomial(factors, coefficient.clone()));
        self
    }

    pub(crate) fn minus(mut self, other: &Self) -> Self {
        other.monomials().for_each(|(factors, coefficient)| self.add_monomial(factors, -coefficient));
        self
    }

    pub(crate) fn scaled(mut self, scale: &Rational) -> Self {
        self.0.retain(|_, coefficient| {
            *coefficient = &*coefficient * scale;
            !coefficient.is_zero()
        });
        self
    }

    /// Fails where the product would be very large.
    pub(crate) fn times(&self, other: &Self) -> Result<Self> {
        let size = |of: &Self| {
            of.0.iter().map(|(factors, number)| 1 + factors.len() + number.bits() as usize / 64).sum::<usize>()
        };
        if size(self) * other.0.len() + size(other) * self.0.len() > LARGEST_PRODUCT {
            return Err(Limit::Polynomial.into());
        }
        let mut product = Self::default();
        for (left, a) in self.monomials() {
            for (right, b) in other.monomials() {
                if a.bits() + b.bits() > limits::NUMBER_BITS {
                    return Err(Limit::Number.into());
                }
                let mut factors = [&left[..], right].concat();
                factors.sort();
                product.add_monomial(&factors, a * b);
            }
        }
        Ok(product)
    }

    /// A readable term with this normal form: what is added, then what is subtracted.
    pub(crate) fn term(&self) -> Result<Term> {
        let chain =
            |op, mut terms: Vec<Term>| if terms.len() == 1 { Ok(terms.remove(0)) } else { Term::new(op, terms) };
        let (mut added, mut subtracted) = (Vec::new(), Vec::new());
        let constant_last = self.monomials().filter(|each| !each.0.is_empty()).chain(self.0.get_key_value(&Vec::new()));
        for (factors, coefficient) in constant_last {
            let mut product: Vec<Term> = factors.iter().map(|factor| factor.0).collect();
            if product.is_empty() || coefficient.abs() != Rational::ONE {
                product.insert(0, coefficient.abs().term()?);
            }
            (if coefficient.sign().is_gt() { &mut added } else { &mut subtracted }).push(chain(Op::Mul, product)?);
        }
        match (self.as_constant(), added.is_empty(), subtracted.is_empty()) {
            (Some(number), ..) => number.term(),
            (_, _, true) => chain(Op::Add, added),
            (_, true, _) => neg(chain(Op::Add, subtracted)),
            _ => sub(chain(Op::Add, added), chain(Op::Add, subtracted)),
        }
    }
}
