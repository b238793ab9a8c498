//! Dixon's method: solve modulo a prime, lift digit by digit, and guess the fractions. The guess is checked
//! against the system, so the work grows with the size of the answer and not with that of the determinant.

use dolp_kernel::Rational;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Entry;
use super::eliminate::{Elimination, Field};
use crate::semantics::{Budget, Result};

pub(super) const PRIME: u64 = 4_294_967_291;

#[derive(Clone, Copy)]
struct Residue(u64);

impl Residue {
    fn of(number: &BigInt) -> Self {
        Self(number.mod_floor(&PRIME.into()).to_u64().unwrap_or_default())
    }

    fn product(self, other: Self) -> Self {
        Self(self.0 * other.0 % PRIME)
    }

    /// By Fermat's little theorem.
    fn inverse(self) -> Option<Self> {
        let step = |power: Self, bit: u32| {
            power.product(power).product(if (PRIME - 2) >> bit & 1 == 1 { self } else { Self(1) })
        };
        (self.0 != 0).then(|| (0..32).rev().fold(Self(1), step))
    }
}

impl Field for Residue {
    const ZERO: Self = Self(0);
    const ONE: Self = Self(1);

    /// It is too cheap to count. The callers pay by the row.
    fn add_product(&mut self, a: &Self, b: &Self, _: &mut Budget) -> Result<()> {
        self.0 = (self.0 + a.0 * b.0) % PRIME;
        Ok(())
    }

    fn geometric_sum(&self) -> Option<Self> {
        Self((PRIME + 1 - self.0) % PRIME).inverse()
    }
}

/// A row `x = c + A x` multiplied through by `scale`, so that its coefficients are whole.
struct WholeRow {
    scale: BigInt,
    entries: Vec<Entry<BigInt>>,
}

impl WholeRow {
    fn new(row: &[Entry<Rational>]) -> Self {
        let scale = common_denominator(row.iter().map(|entry| &entry.1));
        Self { entries: row.iter().map(|(unknown, factor)| (*unknown, scaled(factor, &scale))).collect(), scale }
    }

    /// `scale * (x - A x)`, for the row of this unknown.
    fn apply(&self, own: usize, values: &[BigInt]) -> BigInt {
        self.entries
            .iter()
            .fold(&self.scale * &values[own], |rest, (unknown, factor)| rest - factor * &values[*unknown])
    }
}

fn common_denominator<'a>(numbers: impl Iterator<Item = &'a Rational>) -> BigInt {
    let widen = |common: BigInt, next: BigInt| if common.is_multiple_of(&next) { common } else { common.lcm(&next) };
    numbers.map(|number| number.fraction().1).fold(BigInt::one(), widen)
}

fn scaled(number: &Rational, multiple_of_denominator: &BigInt) -> BigInt {
    let (numerator, denominator) = number.fraction();
    numerator * (multiple_of_denominator / denominator)
}

/// The solution, unless the prime divides a denominator or a pivot.
pub(super) fn solve(
    rows: &[Vec<Entry<Rational>>],
    constants: &[Rational],
    budget: &mut Budget,
) -> Result<Option<Vec<Rational>>> {
    rows.iter().flatten().try_for_each(|entry| budget.tick(8).and(budget.pay_for(&entry.1)))?;
    let rows: Vec<_> = rows.iter().map(|row| WholeRow::new(row)).collect();
    let Some(unscale) = rows.iter().map(|row| Residue::of(&row.scale).inverse()).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let reduced = |(row, unscale): (&WholeRow, &Residue)| {
        row.entries.iter().map(|(unknown, factor)| (*unknown, Residue::of(factor).product(*unscale))).collect()
    };
    let elimination = Elimination::new(rows.iter().zip(&unscale).map(reduced).collect(), usize::MAX, budget)?;
    if !elimination.is_complete() {
        return Ok(None);
    }
    let common = common_denominator(constants.iter());
    let targets: Vec<_> = rows.iter().zip(constants).map(|(row, each)| scaled(each, &common) * &row.scale).collect();
    let products: usize = rows.iter().map(|row| (4 + row.entries.len()) * (2 + row.scale.bits() as usize / 256)).sum();

    let (mut residuals, mut lifted, mut modulus) = (targets.clone(), vec![BigInt::ZERO; rows.len()], BigInt::one());
    let mut next_guess = 0;
    loop {
        let words = (modulus.bits() + common.bits()) as usize / 64;
        budget.tick(products + elimination.entries() / 8 + rows.len() * words / 4)?;
        let mut digits: Vec<_> = residuals.iter().zip(&unscale).map(|(r, by)| Residue::of(r).product(*by)).collect();
        elimination.forward(&mut digits, budget)?;
        elimination.backward(&mut digits, budget)?;
        let digits: Vec<BigInt> = digits.into_iter().map(|digit| digit.0.into()).collect();
        for (unknown, row) in rows.iter().enumerate() {
            residuals[unknown] = (&residuals[unknown] - row.apply(unknown, &digits)) / PRIME;
            lifted[unknown] += &digits[unknown] * &modulus;
        }
        modulus *= PRIME;
        if modulus.bits() < next_guess {
            continue;
        }
        next_guess = modulus.bits() * 3 / 2;
        let Some((numerators, denominator)) = guess_fractions(&lifted, &modulus, budget)? else { continue };
        let holds = |own: usize| rows[own].apply(own, &numerators) == &targets[own] * &denominator;
        if (0..rows.len()).all(holds) {
            let denominator = denominator * &common;
            let fraction = |numerator| {
                let fraction = Rational::new(numerator, denominator.clone());
                budget.pay_for(&fraction).map(|()| fraction)
            };
            return numerators.into_iter().map(fraction).collect::<Result<_>>().map(Some);
        }
    }
}

/// Small numerators over one small denominator that agree with the residues.
fn guess_fractions(
    residues: &[BigInt],
    modulus: &BigInt,
    budget: &mut Budget,
) -> Result<Option<(Vec<BigInt>, BigInt)>> {
    let (half, words) = (modulus / 2_u8, modulus.bits() as usize / 64);
    let bound = BigInt::sqrt(&half);
    let nearest = |number: BigInt| (number + &half).mod_floor(modulus) - &half;
    let mut denominator = BigInt::one();
    for residue in residues {
        budget.tick(16 + words * words / 4)?;
        // Euclid's algorithm, stopped half way, keeps `remainder = factor * residue` with both small.
        let (mut before, mut now) =
            ((modulus.clone(), BigInt::zero()), (nearest(residue * &denominator).abs(), BigInt::one()));
        while now.0 > bound {
            budget.tick(8 + words / 2)?;
            let (quotient, remainder) = before.0.div_rem(&now.0);
            let next = (remainder, &before.1 - quotient * &now.1);
            before = std::mem::replace(&mut now, next);
        }
        denominator *= now.1.abs();
        if denominator > bound {
            return Ok(None);
        }
    }
    Ok(Some((residues.iter().map(|residue| nearest(residue * &denominator)).collect(), denominator)))
}
