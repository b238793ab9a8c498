//! Makes a system of polynomial constraints smaller before products are tried. Solving `d * u = 1` for `u` is what
//! clears a denominator, so fractions need no code of their own.

use dolp_kernel::{Op, Rational, Term};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::constraint::{self, Constraint, Sign};
use crate::Result;
use crate::algebra::{Monomial, Ordered, Polynomial};
use crate::solver::engine::Engine;

/// A constraint with more monomials than this is dropped.
const LONGEST: usize = 600;

pub(super) fn degree(polynomial: &Polynomial) -> usize {
    polynomial.monomials().map(|(monomial, _)| monomial.len()).max().unwrap_or(0)
}

/// The greatest monomial, in an order that multiplication keeps.
pub(super) fn leading(polynomial: &Polynomial) -> Option<(&Monomial, &Rational)> {
    polynomial.monomials().max_by_key(|(monomial, _)| monomial.len())
}

pub(super) fn unknowns(polynomial: &Polynomial) -> IndexSet<Term, FxBuildHasher> {
    polynomial.monomials().flat_map(|(monomial, _)| monomial).map(|unknown| unknown.0).collect()
}

pub(super) fn monomial_quotient(whole: &Monomial, divisor: &[Ordered<Term>]) -> Option<Monomial> {
    let mut rest = whole.clone();
    for factor in divisor {
        rest.remove(rest.iter().position(|each| each == factor)?);
    }
    Some(rest)
}

/// The quotient, if the division leaves nothing.
fn quotient(whole: &Polynomial, divisor: &Polynomial) -> Option<Polynomial> {
    let (head, scale) = leading(divisor)?;
    if head.is_empty() {
        return Some(whole.clone().scaled(&(&Rational::ONE / scale)));
    }
    monomial_quotient(leading(whole)?.0, head)?;
    let (mut rest, mut quotient) = (whole.clone(), Polynomial::default());
    while let Some((monomial, factor)) = leading(&rest) {
        let step = Polynomial::monomial(monomial_quotient(monomial, head)?, factor / scale);
        rest = rest.minus(&step.times(divisor).ok()?);
        quotient = quotient.plus(&step);
        if quotient.monomials().len() > LONGEST {
            return None;
        }
    }
    Some(quotient)
}

/// The highest power of the unknown, and its coefficient.
pub(super) fn highest_power(polynomial: &Polynomial, unknown: Term) -> (usize, Polynomial) {
    let power = |monomial: &Monomial| monomial.iter().filter(|factor| factor.0 == unknown).count();
    let highest = polynomial.monomials().map(|(monomial, _)| power(monomial)).max().unwrap_or(0);
    let mut coefficient = Polynomial::default();
    for (monomial, factor) in polynomial.monomials().filter(|(monomial, _)| highest > 0 && power(monomial) == highest) {
        let rest = monomial.iter().filter(|each| each.0 != unknown).copied().collect();
        coefficient.add_monomial(&rest, factor.clone());
    }
    (highest, coefficient)
}

/// The polynomial or its opposite as a positive one, where a single constraint shows that.
pub(super) fn positive(system: &[Constraint], polynomial: &Polynomial) -> Option<Constraint> {
    let (head, factor) = leading(polynomial)?;
    system.iter().filter(|known| known.sign != Sign::Zero).find_map(|known| {
        let (_, own) = leading(&known.polynomial).filter(|(monomial, _)| *monomial == head)?;
        let scale = factor / own;
        let wanted = polynomial.clone().scaled(&(&scale / &scale.abs()));
        let room = wanted.clone().minus(&known.polynomial.clone().scaled(&scale.abs())).as_constant()?;
        let follows = room.sign().is_gt() || (room.is_zero() && known.sign == Sign::Positive);
        follows.then(|| constraint::weakened(wanted, Sign::Positive, scale.abs(), known))
    })
}

/// An equation, an unknown that it has only to the first power, and that unknown's coefficient.
struct Pivot {
    position: usize,
    unknown: Term,
    coefficient: Polynomial,
    /// The coefficient or its opposite, unless it is a constant.
    positive: Option<Constraint>,
}

fn choose_pivot(system: &[Constraint], dividing: bool) -> Option<Pivot> {
    let mut pivots = Vec::new();
    for (position, equation) in system.iter().enumerate().filter(|(_, each)| each.sign == Sign::Zero) {
        for unknown in unknowns(&equation.polynomial) {
            match highest_power(&equation.polynomial, unknown) {
                (1, coefficient) if degree(&coefficient) == 0 && degree(&equation.polynomial) == 1 => {
                    return Some(Pivot { position, unknown, coefficient, positive: None });
                }
                (1, coefficient) => pivots.push(Pivot { position, unknown, coefficient, positive: None }),
                _ => {}
            }
        }
    }
    // An outer fraction goes first: its denominator brings in the inner ones.
    let fraction_depth = |unknown: Term| if *unknown.op() == Op::Div { unknown.depth() } else { 0 };
    pivots.sort_by_key(|pivot| (degree(&pivot.coefficient) > 0, std::cmp::Reverse(fraction_depth(pivot.unknown))));
    pivots.into_iter().find_map(|pivot| match degree(&pivot.coefficient) {
        0 => Some(pivot),
        _ if !dividing => None,
        _ => Some(Pivot { positive: Some(positive(system, &pivot.coefficient)?), ..pivot }),
    })
}

impl Engine<'_> {
    /// Solves equations, and puts the solutions into the other constraints. Only with `dividing` may a solution be a
    /// fraction of polynomials.
    pub(super) fn eliminate_equations(
        &mut self,
        mut system: Vec<Constraint>,
        dividing: bool,
    ) -> Result<Vec<Constraint>> {
        while let Some(pivot) = choose_pivot(&system, dividing).filter(|_| !system.iter().any(|each| each.is_absurd()))
        {
            self.spend(2 * system.len() as u64)?;
            let equation = system.remove(pivot.position);
            let mut smaller = Vec::with_capacity(system.len());
            for old in system {
                smaller.extend(self.reduced(old, &equation, &pivot)?);
            }
            system = distinct(smaller);
        }
        Ok(system)
    }

    fn reduced(&mut self, mut old: Constraint, equation: &Constraint, pivot: &Pivot) -> Result<Option<Constraint>> {
        loop {
            let (power, coefficient) = highest_power(&old.polynomial, pivot.unknown);
            let size = old.polynomial.monomials().len();
            if power == 0 || size > LONGEST {
                self.spend(1)?;
                return Ok((power == 0).then_some(old));
            }
            self.spend((size + coefficient.monomials().len() * equation.polynomial.monomials().len()) as u64)?;
            let next = match (quotient(&coefficient, &pivot.coefficient), &pivot.positive) {
                (Some(factor), _) => factor
                    .times(&Polynomial::monomial(vec![Ordered(pivot.unknown); power - 1], (-1).into()))
                    .and_then(|factor| constraint::shifted(&old, factor, equation)),
                (None, Some(positive)) => constraint::product(&old, positive),
                (None, None) => return Ok(None),
            };
            let Ok(next) = next else { return Ok(None) };
            old = next;
        }
    }

    /// Adds what is left of each constraint when its factors of known sign are divided out.
    pub(super) fn cancel_factors(&mut self, mut system: Vec<Constraint>) -> Result<Vec<Constraint>> {
        let factors: IndexSet<Term, FxBuildHasher> = nonlinear_unknowns(&system);
        let signed = factors.iter().filter_map(|&unknown| positive(&system, &Polynomial::unknown(unknown)));
        let strict = system.iter().filter(|each| each.sign == Sign::Positive && degree(&each.polynomial) > 0);
        let divisors = distinct(signed.chain(strict.cloned()).collect());
        for position in 0..system.len() {
            let mut rest = system[position].clone();
            for divisor in &divisors {
                while degree(&rest.polynomial) > degree(&divisor.polynomial) {
                    self.spend(rest.polynomial.monomials().len() as u64 / 2)?;
                    let Some(quotient) = quotient(&rest.polynomial, &divisor.polynomial) else { break };
                    rest = constraint::cancelled(&rest, divisor, quotient);
                }
            }
            system.push(rest);
        }
        Ok(distinct(system))
    }

    /// Removes the unknowns that are in no product, by Fourier and Motzkin's method, while that adds few constraints.
    pub(super) fn project(&mut self, mut system: Vec<Constraint>) -> Result<Vec<Constraint>> {
        let kept = nonlinear_unknowns(&system);
        let all: IndexSet<Term, FxBuildHasher> = system.iter().flat_map(|each| unknowns(&each.polynomial)).collect();
        for &unknown in all.difference(&kept) {
            self.spend(system.len() as u64)?;
            let (mut lower, mut upper, mut others) = (Vec::new(), Vec::new(), Vec::new());
            for each in &system {
                let factor = highest_power(&each.polynomial, unknown).1.constant_part();
                let part = (&Rational::ONE / &factor.abs(), each.clone());
                match factor.sign() {
                    std::cmp::Ordering::Equal => others.push(part.1),
                    std::cmp::Ordering::Greater => lower.push(part),
                    std::cmp::Ordering::Less => upper.push(part),
                }
            }
            if lower.len() * upper.len() <= lower.len() + upper.len() + 2 {
                let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| vec![low.clone(), high.clone()]));
                others.extend(pairs.map(constraint::sum));
                system = distinct(others);
            }
        }
        Ok(system)
    }
}

pub(super) fn nonlinear_unknowns(system: &[Constraint]) -> IndexSet<Term, FxBuildHasher> {
    let products = system.iter().flat_map(|each| each.polynomial.monomials()).filter(|each| each.0.len() > 1);
    products.flat_map(|(monomial, _)| monomial).map(|unknown| unknown.0).collect()
}

/// Drops constraints that say nothing, and those that another one repeats.
pub(super) fn distinct(system: Vec<Constraint>) -> Vec<Constraint> {
    let (mut inequalities, mut equations) = (IndexMap::<_, Constraint, FxBuildHasher>::default(), Vec::new());
    let mut seen = FxHashSet::default();
    for each in system {
        let Some((_, factor)) = leading(&each.polynomial).filter(|(monomial, _)| !monomial.is_empty()) else {
            if each.is_absurd() {
                return vec![each];
            }
            continue;
        };
        let scaled = each.polynomial.clone().scaled(&(&Rational::ONE / &factor.abs()));
        if each.sign != Sign::Zero {
            let kept = inequalities.entry(scaled).or_insert_with(|| each.clone());
            if each.sign > kept.sign {
                *kept = each;
            }
        } else if seen.insert(scaled) {
            equations.push(each);
        }
    }
    equations.into_iter().chain(inequalities.into_values()).collect()
}
