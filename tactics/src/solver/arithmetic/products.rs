//! Looks for a contradiction among the constraints, their products and some squares, as a linear program.

use dolp_kernel::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{self, Constraint, Sign};
use super::eliminate::{degree, distinct, leading, monomial_quotient, nonlinear_unknowns};
use crate::Result;
use crate::algebra::simplex::{Combination, Explanation, Level, Outcome, Side, Simplex, operation_cost};
use crate::algebra::{Monomial, Polynomial};
use crate::solver::engine::{Effort, Engine};

/// How many of the constraints that a solution breaks are taken into the simplex at once.
const BATCH: usize = 12;

/// Which products are tried.
#[derive(Clone, Copy)]
enum Reach {
    /// Those whose every monomial divides one of the system.
    Divisors,
    /// Those whose degree is at most this far above that of the system.
    Degree(usize),
}

impl Engine<'_> {
    /// An absurd constraint that follows from the system.
    pub(super) fn refute_by_products(&mut self, system: &[Constraint]) -> Result<Option<Constraint>> {
        let mut program = Program::default();
        if let Some(absurd) = self.extend(&mut program, system.to_vec())? {
            return Ok(Some(absurd));
        }
        let stages: &[_] = match self.effort {
            Effort::Quick => &[(Reach::Divisors, 150), (Reach::Degree(0), 60)],
            _ => &[(Reach::Divisors, 1000), (Reach::Degree(0), 600), (Reach::Degree(1), 300)],
        };
        let inequalities = system.iter().filter(|each| each.sign != Sign::Zero).cloned();
        let mut factors = distinct(inequalities.chain(squares(system)).collect());
        factors.sort_by_key(|factor| (degree(&factor.polynomial), factor.polynomial.monomials().len()));
        for &(reach, most) in stages {
            let products = self.products(system, &factors, reach, most)?;
            if let Some(absurd) = self.extend(&mut program, products)? {
                return Ok(Some(absurd));
            }
        }
        Ok(None)
    }

    /// Those with fewest factors come first.
    fn products(
        &mut self,
        system: &[Constraint],
        factors: &[Constraint],
        reach: Reach,
        most: usize,
    ) -> Result<Vec<Constraint>> {
        let present: FxHashSet<&Monomial> =
            system.iter().flat_map(|each| each.polynomial.monomials()).map(|each| each.0).collect();
        let highest = present.iter().map(|monomial| monomial.len()).max().unwrap_or(0);
        let mut divides = FxHashMap::default();
        let mut admits = |monomial: &Monomial| match reach {
            Reach::Degree(more) => monomial.len() <= highest + more,
            Reach::Divisors => *(divides.entry(monomial.clone()))
                .or_insert_with(|| present.iter().any(|whole| monomial_quotient(whole, monomial).is_some())),
        };
        let head = |each: &Constraint| leading(&each.polynomial).map(|each| each.0.clone()).unwrap_or_default();
        let heads: Vec<Monomial> = factors.iter().map(head).collect();

        // Each comes with the first factor that it may still be multiplied by.
        let mut found: Vec<(usize, Constraint)> = factors.iter().cloned().enumerate().collect();
        for equation in system.iter().filter(|each| each.sign == Sign::Zero) {
            found.push((0, equation.clone()));
            for unknown in nonlinear_unknowns(system) {
                found.extend(constraint::multiple(equation, Polynomial::unknown(unknown)).map(|each| (0, each)));
            }
        }
        let (mut next, most) = (0, found.len() + most);
        while let Some((first, base)) = found.get(next).filter(|_| found.len() < most).cloned() {
            next += 1;
            let base_head = head(&base);
            self.spend((factors.len() - first) as u64 / 4)?;
            for (position, factor) in factors.iter().enumerate().skip(first) {
                let mut top = [&base_head[..], &heads[position]].concat();
                top.sort();
                if admits(&top) {
                    self.spend(
                        1 + (base.polynomial.monomials().len() * factor.polynomial.monomials().len()) as u64 / 3,
                    )?;
                    let product = constraint::product(&base, factor).ok();
                    let fits = |product: &Constraint| product.polynomial.monomials().all(|each| admits(each.0));
                    found.extend(product.filter(fits).map(|product| (position, product)));
                }
            }
        }
        Ok(found.into_iter().map(|(_, product)| product).collect())
    }

    /// Most products never matter, so each enters the simplex only when a solution breaks it.
    fn extend(&mut self, program: &mut Program, more: Vec<Constraint>) -> Result<Option<Constraint>> {
        for constraint in more {
            let sum = program.linearised(&constraint.polynomial);
            program.waiting.push((sum, constraint));
        }
        loop {
            let values = program.simplex.solution();
            let longest = values.iter().map(Rational::bits).max().unwrap_or(0);
            self.spend((values.len() + 2 * program.waiting.len()) as u64 * operation_cost(longest) / 8)?;
            let is_broken = |(sum, constraint): &mut (Combination, Constraint)| {
                let constant = constraint.polynomial.constant_part();
                let value = sum.iter().fold(constant, |total, (x, factor)| &total + &(factor * &values[*x]));
                match constraint.sign {
                    Sign::Zero => !value.is_zero(),
                    Sign::NonNegative => value.sign().is_lt(),
                    Sign::Positive => value.sign().is_le(),
                }
            };
            let broken: Vec<_> = program.waiting.extract_if(.., is_broken).take(BATCH).collect();
            if broken.is_empty() {
                return Ok(None);
            }
            let outcome = match broken.into_iter().try_for_each(|(sum, constraint)| program.add(&sum, constraint)) {
                Err(explanation) => Outcome::Infeasible(explanation),
                Ok(()) => self.pivoting(|_, steps| program.simplex.check(steps))?,
            };
            if let Outcome::Infeasible(explanation) = outcome {
                let parts = explanation.into_iter().map(|(scale, (turned, part))| (&scale * &turned, part));
                return Ok(Some(constraint::sum(parts.collect())));
            }
        }
    }
}

#[derive(Default)]
struct Program {
    /// A reason is a constraint, and -1 if it is an equation that is read backwards.
    simplex: Simplex<(Rational, Constraint)>,
    variables: FxHashMap<Monomial, usize>,
    waiting: Vec<(Combination, Constraint)>,
}

impl Program {
    fn linearised(&mut self, polynomial: &Polynomial) -> Combination {
        let varying = polynomial.monomials().filter(|(monomial, _)| !monomial.is_empty());
        let mut variable = |of: &Monomial| *self.variables.entry(of.clone()).or_insert_with(|| self.simplex.variable());
        varying.map(|(monomial, factor)| (variable(monomial), factor.clone())).collect()
    }

    fn add(&mut self, sum: &Combination, constraint: Constraint) -> Result<(), Explanation<(Rational, Constraint)>> {
        let variable = self.simplex.define(sum);
        let tiny = i64::from(constraint.sign == Sign::Positive).into();
        let level = Level { real: -&constraint.polynomial.constant_part(), tiny };
        if constraint.sign == Sign::Zero {
            self.simplex.restrict(variable, Side::Upper, level.clone(), ((-1).into(), constraint.clone()))?;
        }
        self.simplex.restrict(variable, Side::Lower, level, (Rational::ONE, constraint))
    }
}

fn root(monomial: &Monomial) -> Option<Monomial> {
    let paired = !monomial.is_empty() && monomial.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]);
    paired.then(|| monomial.iter().step_by(2).copied().collect())
}

/// The squares that complete each constraint, and those of the sums and differences of what is squared anywhere.
fn squares(system: &[Constraint]) -> Vec<Constraint> {
    let mut roots: Vec<Monomial> = Vec::new();
    let mut found = Vec::new();
    for each in system {
        found.extend(completing_squares(each.polynomial.clone()));
        if each.sign == Sign::Zero {
            found.extend(completing_squares(each.polynomial.clone().scaled(&(-1).into())));
        }
        for root in each.polynomial.monomials().filter_map(|(monomial, _)| root(monomial)) {
            if !roots.contains(&root) && roots.len() < 6 {
                roots.push(root);
            }
        }
    }
    for (position, root) in roots.iter().enumerate() {
        let root = Polynomial::monomial(root.clone(), Rational::ONE);
        for other in &roots[..position] {
            let mixed = [1, -1].map(|sign| Polynomial::monomial(other.clone(), sign.into()).plus(&root));
            found.extend(mixed.into_iter().flat_map(constraint::square));
        }
        found.extend(constraint::square(root));
    }
    found
}

/// Squares that cancel the negative even powers of the polynomial. For a quadratic this finds the proof if there
/// is one.
fn completing_squares(mut rest: Polynomial) -> Vec<Constraint> {
    let mut found = Vec::new();
    while found.len() < 8 {
        let negative = rest.monomials().filter(|(_, factor)| factor.sign().is_lt());
        let even = negative.filter_map(|(monomial, factor)| Some((root(monomial)?, factor.clone())));
        let Some((half, scale)) = even.max_by_key(|(half, _)| half.len()) else { break };
        let mut root = Polynomial::monomial(half.clone(), Rational::ONE);
        // Greatest first, so that each term of the root allows for those before it.
        for length in (0..=half.len()).rev() {
            let Ok(square) = root.times(&root) else { return found };
            for (monomial, factor) in rest.clone().minus(&square.scaled(&scale)).monomials() {
                if let Some(other) = monomial_quotient(monomial, &half).filter(|other| other.len() == length) {
                    root.add_monomial(&other, factor / &(&scale + &scale));
                }
            }
        }
        let Ok(square) = constraint::square(root) else { break };
        rest = rest.minus(&square.polynomial.clone().scaled(&scale));
        found.push(square);
    }
    found
}
