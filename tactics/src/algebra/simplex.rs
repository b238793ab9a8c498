//! An exact, incremental simplex over variables with bounds (Dutertre and de Moura, CAV 2006). It is written by
//! hand because every refusal must come with the multipliers that the kernel checks.

use dolp_kernel::Rational;

/// `real + tiny * δ` for a positive `δ` that is as small as needed. It makes a strict bound a weak one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level {
    pub real: Rational,
    pub tiny: Rational,
}

impl Level {
    const ZERO: Self = Self { real: Rational::ZERO, tiny: Rational::ZERO };

    pub fn exactly(real: Rational) -> Self {
        Self { real, tiny: Rational::ZERO }
    }

    fn add_scaled(&mut self, scale: &Rational, other: &Self) {
        if !other.real.is_zero() {
            self.real = &self.real + &(scale * &other.real);
        }
        if !other.tiny.is_zero() {
            self.tiny = &self.tiny + &(scale * &other.tiny);
        }
    }

    fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, tiny: &self.tiny - &other.tiny }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// Whether a bound on this side shuts the value out.
    pub fn excludes(self, bound: &Level, value: &Level) -> bool {
        if self == Self::Lower { value < bound } else { value > bound }
    }
}

/// A sum of multiples of variables, sorted by variable, with no multiple 0.
pub type Combination = Vec<(usize, Rational)>;

/// Bounds that cannot all hold. Read as `x - lower >= 0` or `upper - x >= 0` and given these positive
/// multipliers, they add up to a false comparison of constants.
pub type Explanation<Reason> = Vec<(Rational, Reason)>;

pub enum Outcome<Reason> {
    Feasible,
    Infeasible(Explanation<Reason>),
    OutOfSteps,
}

type Limit<Reason> = Option<(Level, Reason)>;

#[derive(Clone)]
struct Variable<Reason> {
    value: Level,
    bounds: [Limit<Reason>; 2],
    row: Option<usize>,
}

#[derive(Clone)]
struct Row {
    basic: usize,
    sum: Combination,
}

/// Variables are numbered from 0, in the order of their making. Each bound carries the caller's reason for it.
#[derive(Clone)]
pub struct Simplex<Reason> {
    variables: Vec<Variable<Reason>>,
    rows: Vec<Row>,
    replaced: Vec<(usize, Side, Limit<Reason>)>,
}

impl<Reason> Default for Simplex<Reason> {
    fn default() -> Self {
        Self { variables: Vec::new(), rows: Vec::new(), replaced: Vec::new() }
    }
}

impl<Reason: Clone> Simplex<Reason> {
    pub fn variable(&mut self) -> usize {
        self.variables.push(Variable { value: Level::ZERO, bounds: [None, None], row: None });
        self.variables.len() - 1
    }

    /// A new variable that always equals the sum, which may be in any order.
    pub fn define(&mut self, terms: &[(usize, Rational)]) -> usize {
        let (mut sum, mut value) = (Vec::new(), Level::ZERO);
        for (variable, scale) in terms {
            value.add_scaled(scale, self.value(*variable));
            match self.row(*variable) {
                Some(row) => sum.extend(row.iter().map(|(each, factor)| (*each, scale * factor))),
                None => sum.push((*variable, scale.clone())),
            }
        }
        self.variables.push(Variable { value, bounds: [None, None], row: Some(self.rows.len()) });
        let basic = self.variables.len() - 1;
        self.rows.push(Row { basic, sum: collected(sum) });
        basic
    }

    pub fn value(&self, variable: usize) -> &Level {
        &self.variables[variable].value
    }

    pub fn bound(&self, variable: usize, side: Side) -> Option<&(Level, Reason)> {
        self.variables[variable].bounds[side as usize].as_ref()
    }

    /// What a basic variable equals, in terms of those that are not basic.
    pub fn row(&self, variable: usize) -> Option<&Combination> {
        self.variables[variable].row.map(|row| &self.rows[row].sum)
    }

    /// Adds a bound, unless one as strong is there.
    pub fn restrict(
        &mut self,
        variable: usize,
        side: Side,
        level: Level,
        reason: Reason,
    ) -> Result<(), Explanation<Reason>> {
        if self.bound(variable, side).is_some_and(|(old, _)| !side.excludes(&level, old)) {
            return Ok(());
        }
        if let Some((_, other)) = self.bound(variable, side.opposite()).filter(|(at, _)| side.excludes(&level, at)) {
            return Err(vec![(Rational::ONE, reason), (Rational::ONE, other.clone())]);
        }
        if self.variables[variable].row.is_none() && side.excludes(&level, self.value(variable)) {
            self.shift(variable, &level.minus(self.value(variable)));
        }
        let old = self.variables[variable].bounds[side as usize].replace((level, reason));
        self.replaced.push((variable, side, old));
        Ok(())
    }

    /// Names the present bounds, for [`Self::retract`].
    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    /// Takes back the bounds that came after the mark.
    pub fn retract(&mut self, mark: usize) {
        for (variable, side, old) in self.replaced.drain(mark..).rev() {
            self.variables[variable].bounds[side as usize] = old;
        }
    }

    /// Looks for values within all bounds. The work is taken from `steps`.
    pub fn check(&mut self, steps: &mut u64) -> Outcome<Reason> {
        // Short rows keep the tableau sparse, but only Bland's rule is sure to end.
        let mut free_choices = 2 * self.rows.len();
        loop {
            let broken = (0..self.rows.len()).filter_map(|row| Some((row, self.broken_side(self.rows[row].basic)?)));
            let length = |row: usize| if free_choices > 0 { self.rows[row].sum.len() } else { 0 };
            let Some((row, side)) = broken.min_by_key(|&(row, _)| (length(row), self.rows[row].basic)) else {
                return Outcome::Feasible;
            };
            let Some(entering) = self.entering(row, side, free_choices > 0) else {
                return Outcome::Infeasible(self.explain(row, side));
            };
            free_choices = free_choices.saturating_sub(1);
            match steps.checked_sub(self.pivot(row, side, entering)) {
                Some(left) => *steps = left,
                None => return Outcome::OutOfSteps,
            }
        }
    }

    /// Plain numbers within all bounds, after a check that found the bounds feasible.
    pub fn solution(&self) -> Vec<Rational> {
        let mut delta = Rational::ONE;
        for Variable { value, bounds: [lower, upper], .. } in &self.variables {
            let above = lower.iter().map(|(lower, _)| value.minus(lower));
            for gap in above.chain(upper.iter().map(|(upper, _)| upper.minus(value))) {
                if gap.tiny.sign().is_lt() && gap.real.sign().is_gt() {
                    delta = delta.min(&gap.real / &gap.tiny.abs());
                }
            }
        }
        self.variables.iter().map(|each| &each.value.real + &(&delta * &each.value.tiny)).collect()
    }

    fn broken_side(&self, variable: usize) -> Option<Side> {
        let breaks = |side| self.bound(variable, side).is_some_and(|(at, _)| side.excludes(at, self.value(variable)));
        [Side::Lower, Side::Upper].into_iter().find(|&side| breaks(side))
    }

    /// The position in the row of a variable that has room to move the basic one towards its bound.
    fn entering(&self, row: usize, broken: Side, prefer_unbounded: bool) -> Option<usize> {
        let sum = &self.rows[row].sum;
        let mut movable = (0..sum.len()).filter(|&position| {
            let (variable, factor) = &sum[position];
            self.bound(*variable, blocking(broken, factor)).is_none_or(|(at, _)| at != self.value(*variable))
        });
        if !prefer_unbounded {
            return movable.next();
        }
        movable.min_by_key(|&position| self.variables[sum[position].0].bounds.iter().flatten().count())
    }

    fn explain(&self, row: usize, broken: Side) -> Explanation<Reason> {
        let Row { basic, sum } = &self.rows[row];
        let blocked = sum.iter().map(|(variable, factor)| (factor.abs(), *variable, blocking(broken, factor)));
        let all = blocked.chain([(Rational::ONE, *basic, broken)]);
        all.filter_map(|(scale, variable, side)| Some((scale, self.bound(variable, side)?.1.clone()))).collect()
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, variable: usize, change: &Level) {
        self.variables[variable].value.add_scaled(&Rational::ONE, change);
        for Row { basic, sum } in &self.rows {
            if let Ok(position) = sum.binary_search_by_key(&variable, |entry| entry.0) {
                self.variables[*basic].value.add_scaled(&sum[position].1, change);
            }
        }
    }

    /// Puts the row's variable on its broken bound, makes another one basic, and gives the work that it took.
    fn pivot(&mut self, row: usize, broken: Side, position: usize) -> u64 {
        let leaving = self.rows[row].basic;
        let (entering, factor) = self.rows[row].sum[position].clone();
        let inverse = &Rational::ONE / &factor;
        let mut change = Level::ZERO;
        if let Some((target, _)) = self.bound(leaving, broken) {
            change.add_scaled(&inverse, &target.minus(self.value(leaving)));
        }
        self.shift(entering, &change);

        let mut others = std::mem::take(&mut self.rows[row].sum);
        others.remove(position);
        let solved = plus_scaled(vec![(leaving, inverse.clone())], &-&inverse, &others);
        let mut work = 1 + self.rows.len() as u64 / 8;
        let longest = solved.iter().map(|(_, factor)| factor.bits()).max().unwrap_or(0);
        for Row { sum, .. } in &mut self.rows {
            if let Ok(position) = sum.binary_search_by_key(&entering, |entry| entry.0) {
                let scale = sum.remove(position).1;
                work += sum.len() as u64 / 4 + solved.len() as u64 * operation_cost(longest + scale.bits());
                *sum = plus_scaled(std::mem::take(sum), &scale, &solved);
            }
        }
        self.rows[row] = Row { basic: entering, sum: solved };
        self.variables[leaving].row = None;
        self.variables[entering].row = Some(row);
        work
    }
}

/// The time that an operation on numbers of this length takes, where one on small numbers takes 1.
pub fn operation_cost(bits: u64) -> u64 {
    if bits < 56 { 1 + bits / 16 } else { 8 * (2 + bits / 32).pow(2).min(1 << 20) }
}

/// The bound of a variable with this factor that keeps it from mending the broken side of its row.
fn blocking(broken: Side, factor: &Rational) -> Side {
    if factor.sign().is_gt() { broken.opposite() } else { broken }
}

/// Sorts the terms, and adds up those of one variable.
pub fn collected(mut terms: Vec<(usize, Rational)>) -> Combination {
    terms.sort_by_key(|entry| entry.0);
    terms.dedup_by(|later, kept| {
        if later.0 == kept.0 {
            kept.1 = &kept.1 + &later.1;
        }
        later.0 == kept.0
    });
    terms.retain(|entry| !entry.1.is_zero());
    terms
}

/// `sum + scale * more`.
pub fn plus_scaled(sum: Combination, scale: &Rational, more: &Combination) -> Combination {
    let mut merged = Vec::with_capacity(sum.len() + more.len());
    let mut old = sum.into_iter().peekable();
    for (variable, factor) in more {
        merged.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < *variable)));
        let added = scale * factor;
        let total = old.next_if(|entry| entry.0 == *variable).map(|entry| &entry.1 + &added).unwrap_or(added);
        if !total.is_zero() {
            merged.push((*variable, total));
        }
    }
    merged.extend(old);
    merged
}
