//! Comparisons as bounds in a simplex.

use dolp_kernel::{Op, Rational, Relation, Term};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::is_whole;
use crate::algebra::simplex::{Combination, Explanation, Level, Outcome, Side, Simplex, collected};
use crate::algebra::{Monomial, Polynomial};
use crate::solver::boolean::Literal;

/// A bound is this multiple of the literal, as the kernel's `Farkas` rule reads it.
pub(in crate::solver) type Reason = (Rational, Literal);

/// A difference of two sides, as `scale * (variable - threshold)`. With no variable it is `scale` alone.
struct Difference {
    variable: Option<usize>,
    scale: Rational,
    threshold: Rational,
}

/// What a variable of the simplex stands for.
pub(super) struct Form {
    /// Over the variables of monomials, with coprime whole coefficients.
    pub(super) sum: Combination,
    pub(super) whole: bool,
    /// For the variable of a monomial.
    pub(super) monomial: Option<Monomial>,
}

#[derive(Default)]
pub(in crate::solver) struct Linear {
    pub(super) simplex: Simplex<Reason>,
    pub(super) forms: Vec<Form>,
    pub(super) monomials: IndexMap<Monomial, usize, FxBuildHasher>,
    sums: FxHashMap<Combination, usize>,
    differences: FxHashMap<Term, Difference>,
    /// The state of the simplex before each open decision.
    marks: Vec<usize>,
    /// The last solution. A variable that is younger has the value 0.
    values: Vec<Rational>,
}

impl Linear {
    pub(in crate::solver) fn open_level(&mut self) {
        self.marks.push(self.simplex.mark());
    }

    pub(in crate::solver) fn backtrack(&mut self, level: usize) {
        if let Some(mark) = self.marks.drain(level..).next() {
            self.simplex.retract(mark);
        }
    }

    pub(in crate::solver) fn variable(&mut self, monomial: &Monomial) -> usize {
        if let Some(&known) = self.monomials.get(monomial) {
            return known;
        }
        let variable = self.simplex.variable();
        let sum = vec![(variable, Rational::ONE)];
        self.forms.push(Form { sum, whole: is_whole(monomial), monomial: Some(monomial.clone()) });
        self.monomials.insert(monomial.clone(), variable);
        variable
    }

    fn difference(&mut self, polynomial: &Polynomial) -> Difference {
        let varying = polynomial.monomials().filter(|(monomial, _)| !monomial.is_empty());
        let mut sum = collected(varying.map(|(monomial, factor)| (self.variable(monomial), factor.clone())).collect());
        let Some(unit) = sum.iter().map(|(_, factor)| factor.abs()).reduce(|a, b| a.gcd(&b)) else {
            return Difference { variable: None, scale: polynomial.constant_part(), threshold: Rational::ZERO };
        };
        let scale = if sum[0].1.sign().is_lt() { -&unit } else { unit };
        sum.iter_mut().for_each(|(_, factor)| *factor = &*factor / &scale);
        let variable = match (&sum[..], self.sums.get(&sum)) {
            (&[(only, _)], _) | (_, Some(&only)) => only,
            _ => {
                let (variable, whole) = (self.simplex.define(&sum), sum.iter().all(|each| self.forms[each.0].whole));
                self.sums.insert(sum.clone(), variable);
                self.forms.push(Form { sum, whole, monomial: None });
                variable
            }
        };
        Difference { variable: Some(variable), threshold: -&(&polynomial.constant_part() / &scale), scale }
    }

    pub(in crate::solver) fn knows(&self, comparison: Term) -> bool {
        self.differences.contains_key(&comparison)
    }

    pub(in crate::solver) fn introduce(&mut self, comparison: Term, difference: &Polynomial) {
        let difference = self.difference(difference);
        self.differences.insert(comparison, difference);
    }

    /// Takes in a literal of a comparison that has been introduced. A false equation is left for later.
    pub(in crate::solver) fn assert(&mut self, comparison: Term, literal: Literal) -> Result<(), Explanation<Reason>> {
        match *comparison.op() {
            Op::Compare(relation) => {
                let strict = matches!(relation, Relation::Lt | Relation::Gt) == literal.truth();
                let positive = matches!(relation, Relation::Gt | Relation::Ge) == literal.truth();
                self.restrict(comparison, literal, positive, strict)
            }
            _ if literal.truth() => {
                self.restrict(comparison, literal, true, false)?;
                self.restrict(comparison, literal, false, false)
            }
            _ => Ok(()),
        }
    }

    /// Says that the difference lies on one side of 0.
    fn restrict(
        &mut self,
        comparison: Term,
        literal: Literal,
        positive: bool,
        strict: bool,
    ) -> Result<(), Explanation<Reason>> {
        let Some(Difference { variable, scale, threshold }) = self.differences.get(&comparison) else { return Ok(()) };
        let turned = Rational::from(if positive || *comparison.op() != Op::Eq { 1 } else { -1 });
        let Some(variable) = *variable else {
            let holds = if scale.is_zero() { !strict } else { scale.sign().is_gt() == positive };
            return if holds { Ok(()) } else { Err(vec![(Rational::ONE, (turned, literal))]) };
        };
        let side = if scale.sign().is_gt() == positive { Side::Lower } else { Side::Upper };
        let inwards = Rational::from(if side == Side::Lower { 1 } else { -1 });
        let level = match (self.forms[variable].whole, threshold.is_integer()) {
            (true, true) if strict => Level::exactly(threshold + &inwards),
            (true, false) => Level::exactly(&threshold.floor() + &inwards.max(Rational::ZERO)),
            _ => Level { real: threshold.clone(), tiny: if strict { inwards } else { Rational::ZERO } },
        };
        self.simplex.restrict(variable, side, level, (&turned / &scale.abs(), literal))
    }

    pub(in crate::solver) fn check(&mut self, steps: &mut u64) -> Outcome<Reason> {
        self.simplex.check(steps)
    }

    /// Fixes the values that the methods below report. The bounds must have been found feasible.
    pub(in crate::solver) fn settle(&mut self) {
        self.values = self.simplex.solution();
    }

    pub(super) fn value(&self, variable: usize) -> Rational {
        self.values.get(variable).cloned().unwrap_or(Rational::ZERO)
    }

    pub(in crate::solver) fn monomial_value(&self, monomial: &Monomial) -> Option<Rational> {
        if monomial.is_empty() { Some(Rational::ONE) } else { Some(self.value(*self.monomials.get(monomial)?)) }
    }

    pub(in crate::solver) fn polynomial_value(&self, polynomial: &Polynomial) -> Option<Rational> {
        let add = |sum, (monomial, factor)| Some(&sum + &(&self.monomial_value(monomial)? * factor));
        polynomial.monomials().try_fold(Rational::ZERO, add)
    }

    /// The bound that a literal puts on this very monomial.
    pub(in crate::solver) fn bound(&self, monomial: &Monomial, side: Side) -> Option<&Rational> {
        Some(&self.simplex.bound(*self.monomials.get(monomial)?, side)?.0.real)
    }

    pub(super) fn polynomial(&self, sum: &Combination) -> Polynomial {
        let mut polynomial = Polynomial::default();
        for (variable, factor) in sum {
            if let Some(monomial) = &self.forms[*variable].monomial {
                polynomial.add_monomial(monomial, factor.clone());
            }
        }
        polynomial
    }
}
