//! How a formula depends on one variable while the others keep their values. This decides quantifiers over a
//! whole sort, where the variable is bounded or the formula is piecewise linear in it.

use std::collections::BTreeSet;

use dolp_kernel::{Fold, Op, Rational, Sort, Syntax, Term, Value, Var, limits};

use super::{Evaluator, integers, open, range_size};
use crate::semantics::{Budget, Result, Stop};

/// The most pieces that are followed through one term.
const PIECES: usize = 64;
/// The cost of looking at one subterm, which searches it for the variable.
const LOOK: usize = 24;

/// `offset + slope * variable`.
#[derive(Clone, PartialEq)]
struct Line {
    offset: Rational,
    slope: Rational,
}

impl Line {
    fn constant(offset: Rational) -> Self {
        Self { offset, slope: Rational::ZERO }
    }

    fn scaled(&self, factor: &Rational) -> Self {
        Self { offset: &self.offset * factor, slope: &self.slope * factor }
    }

    fn combined(&self, op: &Op, other: &Self) -> Option<Self> {
        match op {
            Op::Add => Some(Self { offset: &self.offset + &other.offset, slope: &self.slope + &other.slope }),
            Op::Sub => Some(Self { offset: &self.offset - &other.offset, slope: &self.slope - &other.slope }),
            Op::Mul if self.slope.is_zero() => Some(other.scaled(&self.offset)),
            Op::Mul if other.slope.is_zero() => Some(self.scaled(&other.offset)),
            Op::Div if other.slope.is_zero() => Some(self.scaled(&(&Rational::ONE / &other.offset))),
            _ => None,
        }
    }
}

/// The values of a variable at which some formulas may change their truth.
pub(crate) struct Turns {
    var: Var,
    points: BTreeSet<Rational>,
    /// Whether they are known to change nowhere else.
    pub(crate) complete: bool,
}

impl Turns {
    pub(crate) fn of(var: Var) -> Self {
        Self { var, points: BTreeSet::new(), complete: true }
    }

    /// A value at each turn, and one in each stretch between and beyond them.
    pub(crate) fn representatives(&self) -> Vec<Value> {
        let sort = self.var.sort();
        if sort == Sort::BOOL {
            return vec![Value::Bool(false), Value::Bool(true)];
        }
        if !sort.is_number() {
            return vec![sort.default_value()];
        }
        let mut values = BTreeSet::new();
        let guesses = if self.complete { 0..=0 } else { -8..=8 };
        for point in self.points.iter().cloned().chain(guesses.map(Rational::from)) {
            values.extend([-1, 0, 1].map(|shift| &point.floor() + &shift.into()));
        }
        if sort == Sort::RAT {
            let middles = self.points.iter().zip(self.points.iter().skip(1)).map(|(a, b)| &(a + b) / &2.into());
            values.extend(middles.chain(self.points.iter().cloned()));
        }
        values.into_iter().map(Value::Number).collect()
    }

    /// Whether the representatives show every way in which the formulas can come out.
    pub(crate) fn is_exhaustive(&self) -> bool {
        self.var.sort() == Sort::BOOL || self.complete
    }

    fn add_crossings(&mut self, these: &[Line], those: &[Line]) {
        for (a, b) in these.iter().flat_map(|a| those.iter().map(move |b| (a, b))) {
            if a.slope != b.slope {
                self.points.insert(&(&b.offset - &a.offset) / &(&a.slope - &b.slope));
            }
        }
    }
}

/// A closed interval. A missing end is infinite.
#[derive(Default)]
pub(crate) struct Interval {
    pub(crate) low: Option<Rational>,
    pub(crate) high: Option<Rational>,
}

impl Interval {
    pub(crate) fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.into_iter().chain(other.high).min() }
    }

    fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.zip(other.high).map(|(a, b)| a.max(b)) }
    }

    /// The least and the greatest integer, if both ends are finite.
    pub(crate) fn integer_ends(&self) -> Option<(Rational, Rational)> {
        Some((-&(-self.low.as_ref()?).floor(), self.high.as_ref()?.floor()))
    }
}

/// The value, or nothing where a variable has none or one state's limit is met.
pub(crate) fn if_known<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(stop) if stop.is_local() || matches!(stop, Stop::NoValue(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// The body of the definition that `call` calls, on its arguments.
pub(crate) fn unfolded(call: Term) -> Result<Option<Term>> {
    let Op::Call(definition) = call.op() else { return Ok(None) };
    let passed: Vec<_> = definition.parameters().iter().copied().zip(call.args().iter().copied()).collect();
    Ok(Some(definition.body().substitute(&passed)?))
}

impl Evaluator {
    /// Whether some value of the variable's sort gives the formula the wanted truth.
    pub(super) fn some_value_gives(
        &mut self,
        wanted: bool,
        var: Var,
        formula: Term,
        budget: &mut Budget,
    ) -> Result<bool> {
        let mut turns = Turns::of(var);
        self.find_turns(formula, &mut turns, budget)?;
        let (mut values, mut exhaustive) = (turns.representatives(), turns.is_exhaustive());
        if !exhaustive
            && var.sort() == Sort::INT
            && let Some((low, high)) = self.bounds(var, formula, wanted, budget)?.integer_ends()
            && range_size(&low, &high).is_ok()
        {
            (values, exhaustive) = (integers(&low, &high).map(Value::Number).collect(), true);
        }
        budget.tick(values.len())?;
        for value in values {
            self.set(var, value);
            match self.truth(formula, budget) {
                Ok(truth) if truth == wanted => return Ok(true),
                Ok(_) => {}
                Err(stop) if stop.is_local() => exhaustive = false,
                Err(stop) => return Err(stop),
            }
        }
        if exhaustive { Ok(false) } else { Err(Stop::Undecided) }
    }

    /// An interval that holds every value of a numeric variable that gives the formula the wanted truth.
    pub(crate) fn bounds(&mut self, var: Var, formula: Term, wanted: bool, budget: &mut Budget) -> Result<Interval> {
        Ok(self.deeper(|this| this.bounds_here(var, formula, wanted, budget))?.unwrap_or_default())
    }

    /// Unfolded, definitions that apply each other can be exponentially deep. The analysis stops short of that.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if self.depth == limits::DEPTH {
            return Ok(None);
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result.map(Some)
    }

    fn bounds_here(&mut self, var: Var, formula: Term, wanted: bool, budget: &mut Budget) -> Result<Interval> {
        budget.tick(LOOK)?;
        let (parts, all_needed): (Vec<_>, _) = match (formula.op(), formula.args()) {
            _ if !formula.mentions(var) => return Ok(Interval::default()),
            (Op::Not, &[inner]) => (vec![(inner, !wanted)], true),
            (Op::Implies, &[a, b]) => (vec![(a, !wanted), (b, wanted)], !wanted),
            (op @ (Op::And | Op::Or), args) => {
                (args.iter().map(|&arg| (arg, wanted)).collect(), wanted == (*op == Op::And))
            }
            _ => match unfolded(formula)? {
                Some(body) => (vec![(body, wanted)], true),
                None => return self.keeping(var, |this| this.bounds_of_atom(var, formula, wanted, budget)),
            },
        };
        let parts = parts.into_iter().map(|(part, wanted)| self.bounds(var, part, wanted, budget));
        let parts = parts.collect::<Result<Vec<_>>>()?.into_iter();
        Ok(parts.reduce(if all_needed { Interval::meet } else { Interval::join }).unwrap_or_default())
    }

    fn bounds_of_atom(&mut self, var: Var, atom: Term, wanted: bool, budget: &mut Budget) -> Result<Interval> {
        let mut turns = Turns::of(var);
        self.find_turns(atom, &mut turns, budget)?;
        let mut end = |last: Option<&Rational>, outwards: i64| -> Result<Option<Rational>> {
            let Some(last) = last.filter(|_| turns.complete) else { return Ok(None) };
            self.set(var, Value::Number(&last.floor() + &outwards.into()));
            Ok((if_known(self.truth(atom, budget))? == Some(!wanted)).then(|| last.clone()))
        };
        Ok(Interval { low: end(turns.points.first(), -1)?, high: end(turns.points.last(), 1)? })
    }

    /// Adds the places where this formula may turn. Variables with no value make the answer incomplete.
    pub(crate) fn find_turns(&mut self, formula: Term, turns: &mut Turns, budget: &mut Budget) -> Result<()> {
        let followed = self.deeper(|this| this.find_turns_here(formula, turns, budget))?;
        turns.complete &= followed.is_some();
        Ok(())
    }

    fn find_turns_here(&mut self, formula: Term, turns: &mut Turns, budget: &mut Budget) -> Result<()> {
        budget.tick(LOOK * formula.depth().div_ceil(8))?;
        match (formula.op(), formula.args()) {
            _ if !formula.mentions(turns.var) => {}
            (Op::Compare(_) | Op::Eq, &[a, b]) if a.sort().is_number() => {
                let (a, b) = (self.lines(a, turns, budget)?, self.lines(b, turns, budget)?);
                turns.add_crossings(&a, &b);
            }
            (Op::Not | Op::And | Op::Or | Op::Implies | Op::Ite | Op::Eq, args) if args[0].sort() == Sort::BOOL => {
                args.iter().try_for_each(|&arg| self.find_turns(arg, turns, budget))?;
            }
            (Op::Index, &[list, position]) => drop(self.cells_met(list, position, turns, budget)?),
            _ => match (unfolded(formula)?, formula.binder()) {
                (Some(body), _) => self.find_turns(body, turns, budget)?,
                (_, Some(binder)) => {
                    let (index, body) = open(binder, formula)?;
                    self.keeping(index, |this| this.find_turns_under(formula, index, body, turns, budget))?;
                }
                _ => turns.complete = false,
            },
        }
        Ok(())
    }

    fn find_turns_under(
        &mut self,
        quantified: Term,
        index: Var,
        body: Term,
        turns: &mut Turns,
        budget: &mut Budget,
    ) -> Result<()> {
        let (Op::Fold(Fold::All | Fold::Any), &[low, high]) = (quantified.op(), quantified.args()) else {
            return self.find_turns(body, turns, budget);
        };
        let (Some(Value::Number(low)), Some(Value::Number(high))) =
            (self.fixed(low, turns, budget)?, self.fixed(high, turns, budget)?)
        else {
            return Ok(());
        };
        integers(&low, &high).try_for_each(|value| {
            self.set(index, Value::Number(value));
            self.find_turns(body, turns, budget)
        })
    }

    /// The value of a term that must not depend on the variable.
    fn fixed(&mut self, term: Term, turns: &mut Turns, budget: &mut Budget) -> Result<Option<Value>> {
        let value = if term.mentions(turns.var) { None } else { if_known(self.value(term, budget))? };
        turns.complete &= value.is_some();
        Ok(value)
    }

    /// Makes a turn of each value at which the position is in the list. Returns the cells read between turns.
    fn cells_met(&mut self, list: Term, position: Term, turns: &mut Turns, budget: &mut Budget) -> Result<Vec<Value>> {
        let Some(Value::List(cells)) = self.fixed(list, turns, budget)? else { return Ok(Vec::new()) };
        let positions = self.lines(position, turns, budget)?;
        budget.tick(8 * cells.len() * positions.len())?;
        let places: Vec<_> = (1..=cells.len() as i64).map(|place| Line::constant(place.into())).collect();
        turns.add_crossings(&positions, &places);
        let stayed_at = places.iter().zip(cells.iter()).filter(|(place, _)| positions.contains(place));
        Ok(stayed_at.map(|(_, cell)| cell.clone()).collect())
    }

    /// Lines such that, between any two turns, the term follows one of them.
    fn lines(&mut self, term: Term, turns: &mut Turns, budget: &mut Budget) -> Result<Vec<Line>> {
        let lines = self.deeper(|this| this.lines_here(term, turns, budget))?;
        turns.complete &= lines.is_some();
        Ok(lines.unwrap_or_default())
    }

    fn lines_here(&mut self, term: Term, turns: &mut Turns, budget: &mut Budget) -> Result<Vec<Line>> {
        budget.tick(LOOK * term.depth().div_ceil(8))?;
        let constants = |values: Vec<Value>| {
            let number = |value| if let Value::Number(number) = value { Some(Line::constant(number)) } else { None };
            values.into_iter().filter_map(number).collect::<Vec<_>>()
        };
        let negated = |lines: &[Line]| lines.iter().map(|line| line.scaled(&(-1).into())).collect::<Vec<_>>();
        let mut lines = match (term.op(), term.args()) {
            _ if !term.mentions(turns.var) => constants(self.fixed(term, turns, budget)?.into_iter().collect()),
            (Op::Var(_), _) => vec![Line { offset: Rational::ZERO, slope: Rational::ONE }],
            (Op::Neg, &[inner]) => negated(&self.lines(inner, turns, budget)?),
            (Op::Abs, &[inner]) => {
                let lines = self.lines(inner, turns, budget)?;
                turns.add_crossings(&lines, &[Line::constant(Rational::ZERO)]);
                [negated(&lines), lines].concat()
            }
            (Op::Min | Op::Max, &[a, b]) => {
                let (a, b) = (self.lines(a, turns, budget)?, self.lines(b, turns, budget)?);
                turns.add_crossings(&a, &b);
                [a, b].concat()
            }
            (Op::Ind, &[test]) => {
                self.find_turns(test, turns, budget)?;
                vec![Line::constant(Rational::ZERO), Line::constant(Rational::ONE)]
            }
            (Op::Ite, &[test, yes, no]) => {
                self.find_turns(test, turns, budget)?;
                [self.lines(yes, turns, budget)?, self.lines(no, turns, budget)?].concat()
            }
            (Op::Index, &[list, position]) => {
                [constants(self.cells_met(list, position, turns, budget)?), vec![Line::constant(Rational::ZERO)]]
                    .concat()
            }
            (op @ (Op::Add | Op::Sub | Op::Mul | Op::Div), [first, others @ ..]) => {
                let mut lines = self.lines(*first, turns, budget)?;
                for &other in others {
                    let other = self.lines(other, turns, budget)?;
                    let pairs = || lines.iter().flat_map(|a| other.iter().map(move |b| a.combined(op, b)));
                    turns.complete &= lines.len() * other.len() <= PIECES && pairs().all(|line| line.is_some());
                    lines = pairs().flatten().take(PIECES).collect();
                }
                lines
            }
            _ => match unfolded(term)? {
                Some(body) => self.lines(body, turns, budget)?,
                None => Vec::new(),
            },
        };
        turns.complete &= (1..=PIECES).contains(&lines.len());
        lines.truncate(PIECES);
        lines.iter().try_for_each(|line| super::operators::checked(&line.offset + &line.slope, budget).map(drop))?;
        Ok(lines)
    }
}
