//! Arithmetic terms as polynomials. Any term that is not a sum, a product, a quotient or a small constant
//! power is an unknown, and `a / b` is `a` times the unknown `1 / b`.

use std::rc::Rc;

use crate::build::div;
use crate::syntax::Map;
use crate::{Limit, Op, Rational, Result, Sort, Term, limits};

/// The coefficient of each product of unknowns. None is 0, and the factors are sorted.
#[derive(Default)]
pub(super) struct Polynomial(Map<Vec<Term>, Rational>);

impl Polynomial {
    pub(super) fn constant(number: Rational) -> Self {
        Self((!number.is_zero()).then(|| (Vec::new(), number)).into_iter().collect())
    }

    fn unknown(term: Term) -> Self {
        Self([(vec![term], Rational::ONE)].into_iter().collect())
    }

    pub(super) fn constant_part(&self) -> Rational {
        self.0.get(&Vec::new()).cloned().unwrap_or(Rational::ZERO)
    }

    pub(super) fn as_constant(&self) -> Option<Rational> {
        self.0.keys().all(Vec::is_empty).then(|| self.constant_part())
    }
}

/// Works out polynomials, each shared subterm once, within a budget.
#[derive(Default)]
pub(super) struct Normaliser {
    done: Map<Term, Rc<Polynomial>>,
    steps: usize,
}

impl Normaliser {
    fn spend(&mut self, factors: usize, coefficient: &Rational) -> Result<()> {
        self.steps += 1 + factors + (coefficient.bits() as usize / 64).pow(2);
        if self.steps > limits::POLYNOMIAL_STEPS { Err(Limit::Polynomial.into()) } else { Ok(()) }
    }

    /// A positive number of which the value, less the constant part, is always a whole multiple.
    pub(super) fn granularity(&mut self, polynomial: &Polynomial) -> Result<Option<Rational>> {
        let whole = polynomial.0.keys().flatten().all(|unknown| unknown.sort() == Sort::INT);
        let mut unit = Rational::ZERO;
        for (_, coefficient) in polynomial.0.iter().filter(|(factors, _)| whole && !factors.is_empty()) {
            unit = unit.gcd(coefficient);
            self.spend(0, &unit)?;
        }
        Ok((!unit.is_zero()).then_some(unit))
    }

    fn add_monomial(&mut self, sum: &mut Polynomial, factors: Vec<Term>, mut coefficient: Rational) -> Result<()> {
        self.spend(factors.len(), &coefficient)?;
        if let Some(old) = sum.0.remove(&factors) {
            coefficient = &old + &coefficient;
            self.spend(0, &coefficient)?;
        }
        if !coefficient.is_zero() {
            sum.0.insert(factors, coefficient.within_limit()?);
        }
        Ok(())
    }

    /// `sum += scale * more`.
    pub(super) fn add(&mut self, sum: &mut Polynomial, scale: &Rational, more: &Polynomial) -> Result<()> {
        more.0
            .iter()
            .try_for_each(|(factors, coefficient)| self.add_monomial(sum, factors.clone(), scale * coefficient))
    }

    fn multiply(&mut self, left: &Polynomial, right: &Polynomial) -> Result<Polynomial> {
        let mut product = Polynomial::default();
        for (left_factors, a) in &left.0 {
            for (right_factors, b) in &right.0 {
                let mut factors = [&left_factors[..], right_factors].concat();
                factors.sort_unstable_by_key(|unknown| unknown.address());
                self.add_monomial(&mut product, factors, a * b)?;
            }
        }
        Ok(product)
    }

    /// The sum of the terms, each times its scale.
    fn combination(&mut self, terms: impl IntoIterator<Item = (i64, Term)>) -> Result<Polynomial> {
        let mut sum = Polynomial::default();
        for (scale, term) in terms {
            let more = self.normalise(term)?;
            self.add(&mut sum, &scale.into(), &more)?;
        }
        Ok(sum)
    }

    pub(super) fn difference(&mut self, left: Term, right: Term) -> Result<Polynomial> {
        self.combination([(1, left), (-1, right)])
    }

    fn product(&mut self, factors: impl IntoIterator<Item = Term>) -> Result<Polynomial> {
        factors.into_iter().try_fold(Polynomial::constant(Rational::ONE), |product, factor| {
            let factor = self.normalise(factor)?;
            self.multiply(&product, &factor)
        })
    }

    fn normalise(&mut self, term: Term) -> Result<Rc<Polynomial>> {
        if let Some(known) = self.done.get(&term) {
            return Ok(Rc::clone(known));
        }
        let polynomial = Rc::new(match (term.op(), term.args()) {
            (Op::Number(number), _) => Polynomial::constant(number.clone()),
            (Op::Add, args) => self.combination(args.iter().map(|&arg| (1, arg)))?,
            (Op::Sub, &[left, right]) => self.difference(left, right)?,
            (Op::Neg, &[inner]) => self.combination([(-1, inner)])?,
            (Op::Mul, args) => self.product(args.iter().copied())?,
            (Op::Div, &[top, bottom]) => {
                let inverse = match self.normalise(bottom)?.as_constant() {
                    Some(bottom) => Polynomial::constant(&Rational::ONE / &bottom),
                    None => Polynomial::unknown(div(1, bottom)?),
                };
                let top = self.normalise(top)?;
                self.multiply(&top, &inverse)?
            }
            (Op::Pow, &[base, exponent]) => match exponent.as_number().and_then(Rational::to_i64) {
                Some(count @ 0..=limits::EXPANDED_EXPONENT) => self.product((0..count).map(|_| base))?,
                _ => Polynomial::unknown(term),
            },
            _ => Polynomial::unknown(term),
        });
        self.done.insert(term, Rc::clone(&polynomial));
        Ok(polynomial)
    }
}
