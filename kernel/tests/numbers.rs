//! Exact numbers, against `num-rational`.

use dolp_kernel::{Error, Limit, Rational};
use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// Small, or at the edge of a machine word, or past it.
fn random_integer(random: &mut Rng) -> BigInt {
    let scale = BigInt::from(1) << [0, 0, 0, 32, 63, 63, 64, 130][random.usize(..8)];
    scale * random.i8(-1..=1) + random.i8(-6..=6)
}

fn random_pair(random: &mut Rng) -> (Rational, BigRational) {
    let (top, bottom) = (random_integer(random), if random.bool() { random_integer(random) } else { 1.into() });
    let expected = if bottom.is_zero() { BigRational::zero() } else { BigRational::new(top.clone(), bottom.clone()) };
    (Rational::new(top, bottom), expected)
}

/// The same fraction, and in the one form that `==` relies on.
#[track_caller]
fn agree(actual: Rational, expected: BigRational) {
    let (top, bottom) = expected.into_raw();
    assert_eq!(actual.fraction(), (top.clone(), bottom.clone()));
    assert_eq!(actual, Rational::new(top, bottom));
}

#[test]
fn operations_on_two_numbers() {
    let mut random = Rng::with_seed(1);
    for _ in 0..300 {
        let ((a, x), (b, y)) = (random_pair(&mut random), random_pair(&mut random));
        agree(&a + &b, &x + &y);
        agree(&a - &b, &x - &y);
        agree(&a * &b, &x * &y);
        agree(&a / &b, if y.is_zero() { y.clone() } else { &x / &y });
        agree(a.gcd(&b), BigRational::new(x.numer().gcd(y.numer()), x.denom().lcm(y.denom())));
        assert_eq!((a.cmp(&b), a.partial_cmp(&b), a == b), (x.cmp(&y), x.partial_cmp(&y), x == y));
    }
}

#[test]
fn operations_on_one_number() {
    let mut random = Rng::with_seed(2);
    for _ in 0..300 {
        let (a, x) = random_pair(&mut random);
        agree(-&a, -&x);
        agree(a.abs(), x.abs());
        agree(a.floor(), x.floor());
        let exponent = random.i32(-1..4);
        agree(a.pow(&i64::from(exponent).into()).unwrap(), x.pow(exponent.max(0)));
        assert_eq!((a.is_zero(), a.is_integer(), a.sign()), (x.is_zero(), x.is_integer(), x.cmp(&Zero::zero())));
        assert_eq!(a.to_i64(), x.numer().to_i64().filter(|_| x.is_integer()));
        assert_eq!(a.bits(), x.numer().bits().max(x.denom().bits()));
        assert_eq!((a.to_string(), format!("{a:?}")), (x.to_string(), x.to_string()));
    }
}

#[test]
fn large_numbers_differ_in_either_half() {
    let large = BigInt::from(1) << 70_u32;
    assert_ne!(Rational::new(large.clone(), 3), Rational::new(large.clone(), 5));
    assert_ne!(Rational::new(3, large.clone()), Rational::new(5, large));
}

#[test]
fn a_power_stops_at_the_limit() {
    let huge = Rational::new(BigInt::from(1) << 200_u32, 1);
    assert_eq!(Rational::from(-1).pow(&huge), Ok(Rational::ONE));
    assert_eq!(Rational::from(2).pow(&huge), Err(Error::Limit(Limit::Number)));
    assert_eq!(Rational::from(2).pow(&65_535.into()).unwrap().bits(), 65_536);
    assert_eq!(Rational::from(2).pow(&65_536.into()), Err(Error::Limit(Limit::Number)));
}
