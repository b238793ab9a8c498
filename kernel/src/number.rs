//! Exact rational numbers. Those that fit machine words stay off the heap.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::{Limit, Result, limits};

/// An exact rational number. Division is total: `x / 0` is 0.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Always in lowest terms with a positive denominator, and `Small` whenever it fits.
#[derive(Clone)]
enum Repr {
    Small(i64, i64),
    Big(Arc<BigRational>),
}

/// The library compares and hashes by continued fractions, with a recursion as deep as the number is long.
impl PartialEq for Repr {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Small(a, b), Self::Small(c, d)) => (a, b) == (c, d),
            (Self::Big(a), Self::Big(b)) => (a.numer(), a.denom()) == (b.numer(), b.denom()),
            _ => false,
        }
    }
}

impl Eq for Repr {}

impl Hash for Repr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Small(numerator, denominator) => (numerator, denominator).hash(state),
            Self::Big(big) => (big.numer(), big.denom()).hash(state),
        }
    }
}

impl Rational {
    pub const ZERO: Self = Self(Repr::Small(0, 1));
    pub const ONE: Self = Self(Repr::Small(1, 1));

    pub fn new(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Self {
        let (numerator, denominator): (BigInt, BigInt) = (numerator.into(), denominator.into());
        if denominator.is_zero() {
            return Self::ZERO;
        }
        // The library's binary gcd is slow on numbers of unequal length, which one remainder cures.
        let remainder = &numerator % &denominator;
        let divisor = if remainder.is_zero() { denominator.abs() } else { remainder.gcd(&(&denominator % &remainder)) };
        let divisor = divisor * denominator.signum();
        let (numerator, denominator) = (numerator / &divisor, denominator / &divisor);
        match (numerator.to_i64(), denominator.to_i64()) {
            (Some(numerator), Some(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self(Repr::Big(Arc::new(BigRational::new_raw(numerator, denominator)))),
        }
    }

    fn from_wide(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(1)) => Self(Repr::Small(numerator, 1)),
            (Ok(numerator), Ok(denominator @ 2..)) => {
                let divisor = numerator.gcd(&denominator);
                Self(Repr::Small(numerator / divisor, denominator / divisor))
            }
            (_, Ok(..=-1)) => Self::from_wide(-numerator, -denominator),
            _ => Self::new(numerator, denominator),
        }
    }

    /// The numerator, which carries the sign, and the denominator.
    pub fn fraction(&self) -> (BigInt, BigInt) {
        match &self.0 {
            Repr::Small(numerator, denominator) => ((*numerator).into(), (*denominator).into()),
            Repr::Big(big) => (big.numer().clone(), big.denom().clone()),
        }
    }

    /// Both fractions, widened so that a sum of two cross products cannot overflow.
    fn both_small(&self, other: &Self) -> Option<[i128; 4]> {
        match (&self.0, &other.0) {
            (&Repr::Small(a, b), &Repr::Small(c, d)) => Some([a, b, c, d].map(i128::from)),
            _ => None,
        }
    }

    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(integer, 1) => Some(integer),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, denominator) => *denominator == 1,
            Repr::Big(big) => big.denom().is_one(),
        }
    }

    pub fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    /// How the number compares with 0.
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(numerator, _) => numerator.cmp(&0),
            Repr::Big(big) => big.numer().cmp(&BigInt::ZERO),
        }
    }

    /// The length of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(a, b) => u64::from((a.unsigned_abs() | b.unsigned_abs()).ilog2() + 1),
            Repr::Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }

    pub(crate) fn within_limit(self) -> Result<Self> {
        if self.bits() <= limits::NUMBER_BITS { Ok(self) } else { Err(Limit::Number.into()) }
    }

    pub fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(numerator, denominator) => numerator.div_euclid(*denominator).into(),
            Repr::Big(big) => Self::new(big.numer().div_floor(big.denom()), 1),
        }
    }

    /// The greatest number of which both are whole multiples.
    pub fn gcd(&self, other: &Self) -> Self {
        if let Some([a, b, c, d]) = self.both_small(other) {
            return Self::from_wide(a.gcd(&c), b.lcm(&d));
        }
        let ((a, b), (c, d)) = (self.fraction(), other.fraction());
        Self::new(a.gcd(&c), b.lcm(&d))
    }

    /// The power with a whole exponent, where a negative one counts as 0.
    pub fn pow(&self, exponent: &Self) -> Result<Self> {
        let exponent = exponent.floor().max(Self::ZERO).fraction().0;
        let mut power = Self::ONE;
        for bit in (0..exponent.bits()).rev() {
            let factor = if exponent.bit(bit) { self } else { &Self::ONE };
            power = (&(&power * &power) * factor).within_limit()?;
        }
        Ok(power)
    }
}

impl From<i64> for Rational {
    fn from(integer: i64) -> Self {
        Self(Repr::Small(integer, 1))
    }
}

/// Defines an operator by the fraction that it makes of `a/b` and `c/d`.
macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $top:expr, $bottom:expr) => {
        impl $trait for &Rational {
            type Output = Rational;

            fn $method(self, other: Self) -> Rational {
                if let Some([$a, $b, $c, $d]) = self.both_small(other) {
                    return Rational::from_wide($top, $bottom);
                }
                let ((ref $a, ref $b), (ref $c, ref $d)) = (self.fraction(), other.fraction());
                Rational::new($top, $bottom)
            }
        }
    };
}

operator!(Add, add, |a, b, c, d| a * d + c * b, b * d);
operator!(Sub, sub, |a, b, c, d| a * d - c * b, b * d);
operator!(Mul, mul, |a, b, c, d| a * c, b * d);
operator!(Div, div, |a, b, c, d| a * d, b * c);

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        &Rational::ZERO - self
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        if let Some([a, b, c, d]) = self.both_small(other) {
            return (a * d).cmp(&(c * b));
        }
        let ((a, b), (c, d)) = (self.fraction(), other.fraction());
        (a * d).cmp(&(c * b))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (numerator, denominator) = self.fraction();
        BigRational::new_raw(numerator, denominator).fmt(f)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
