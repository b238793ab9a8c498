//! The corners of the states that a formula allows, with the values of some quantities there.
//!
//! A bound that is linear in the quantities mostly holds everywhere if it holds at the corners. Each corner has
//! rigid terms for coordinates. One sample of the rigid variables decides which corners exist, and which branch of
//! a conditional is taken at each, so whatever is found here has still to be proved.

use dolp_kernel::build::{Operand, all_of, mul, neg, not, sum_of};
use dolp_kernel::{Fold, Op, Rational, Role, Sort, Syntax, Term, Value, Var, evaluate};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::algebra::Polynomial;
use crate::derive::{assume, conjuncts};
use crate::entail::solve;
use crate::search::Search;
use crate::{Result, solver};

const MOST_CORNERS: usize = 128;
const MOST_TRIES: usize = 2_000;
const EVALUATION_STEPS: u64 = 20_000;

type Values = Vec<(Var, Value)>;

/// A rigid polynomial, and its value at the sample.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Amount {
    pub(super) exact: Polynomial,
    pub(super) sampled: Rational,
}

impl Amount {
    pub(super) fn constant(number: i64) -> Self {
        Self { exact: Polynomial::constant(number.into()), sampled: number.into() }
    }

    /// This amount, or its opposite.
    pub(super) fn signed(&self, positive: bool) -> Self {
        let sign = Rational::from(if positive { 1 } else { -1 });
        Self { exact: self.exact.clone().scaled(&sign), sampled: &self.sampled * &sign }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Corner {
    /// A ray is a direction in which the states go on for ever. Its amounts are slopes.
    pub(super) is_ray: bool,
    /// One for each quantity.
    pub(super) amounts: Vec<Amount>,
}

pub(super) struct Space {
    unknowns: Vec<Var>,
    known: Term,
    quantities: Vec<Term>,
    sample: Values,
    pub(super) corners: IndexSet<Corner>,
}

/// A state in the making. Its values lie beside its coordinates where a comparison is strict.
#[derive(Clone)]
struct Point {
    coordinates: Vec<(Var, Term)>,
    /// They include the sample.
    values: Values,
}

/// Stands for a number beyond all that matter.
fn far() -> Var {
    Var::new("far'", 0, Sort::INT, Role::Logical)
}

fn value_at(term: Term, values: &Values) -> Option<Value> {
    evaluate(term, values, &mut { EVALUATION_STEPS }).ok()
}

fn number_at(term: Term, values: &Values) -> Option<Rational> {
    if let Value::Number(number) = value_at(term, values)? { Some(number) } else { None }
}

fn unfolded(call: Term) -> Option<Term> {
    let Op::Call(definition) = call.op() else { return None };
    let values: Vec<_> = definition.parameters().iter().copied().zip(call.args().iter().copied()).collect();
    definition.body().substitute(&values).ok()
}

/// The pairs of numbers that are compared anywhere in the terms.
fn comparisons(terms: &[Term]) -> Vec<(Term, Term)> {
    let (mut found, mut seen, mut waiting) = (Vec::new(), IndexSet::new(), terms.to_vec());
    while let Some(term) = waiting.pop() {
        if !seen.insert(term) {
            continue;
        }
        match (term.op(), term.args()) {
            (Op::Eq | Op::Compare(_) | Op::Min | Op::Max, &[left, right]) if left.sort().is_number() => {
                found.push((left, right));
            }
            (Op::Abs, &[inner]) => found.push((inner, 0.into())),
            _ => {}
        }
        waiting.extend(term.args().iter().copied().chain(unfolded(term)));
    }
    found
}

/// Values for all variables of the terms that meet the facts in scope, and if possible the formula.
fn sample(search: &mut Search, known: Term, terms: &[Term]) -> Result<Values> {
    #[derive(PartialEq, Eq, Hash)]
    struct Sampling(Term);
    let mut values = search.remembered(Sampling(known), |search| {
        let facts = [search.facts(), &[assume(known)?]].concat();
        let found = solver::sample(search, &facts).or_else(|| solver::sample(search, &facts[..facts.len() - 1]));
        Ok(found.unwrap_or_default())
    })?;
    for var in terms.iter().flat_map(|term| term.variables()) {
        if values.iter().all(|(other, _)| *other != var) {
            let odd = 2 * values.len() as i64 + 5;
            let choices = [Rational::new(1, odd), odd.into()].map(Value::Number);
            let fitting = choices.into_iter().find(|value| var.sort().contains(value));
            values.push((var, fitting.unwrap_or(var.sort().default_value())));
        }
    }
    Ok(values)
}

/// The sample with its integers moved apart, if no fact then fails. Among small integers, different terms are
/// often equal by chance.
fn spread_out(sample: &Values, facts: &[Term]) -> Option<Values> {
    let scaled = |offset: i64| {
        let scale = |((var, value), place): (&(Var, Value), i64)| match value {
            Value::Number(number) if var.sort() == Sort::INT => {
                (*var, Value::Number(&(number * &17.into()) + &(offset * (place % 4 + 3)).into()))
            }
            _ => (*var, value.clone()),
        };
        sample.iter().zip(0..).map(scale).collect::<Values>()
    };
    let allowed = |values: &Values| facts.iter().all(|&fact| value_at(fact, values) != Some(Value::Bool(false)));
    [scaled(1), scaled(0)].into_iter().find(allowed)
}

impl Space {
    /// The `others` are rigid terms that the sample must give a value too.
    pub(super) fn explore(
        search: &mut Search,
        unknowns: &[Var],
        known: Term,
        quantities: &[Term],
        others: &[Term],
    ) -> Result<Self> {
        let all = sample(search, known, &[quantities, &[known], others].concat())?;
        let (mut unknowns, read) = (unknowns.to_vec(), |var| quantities.iter().any(|each| each.mentions(var)));
        unknowns.sort_by_key(|&var| !read(var));
        let (inside, sample): (Values, Values) = all.iter().cloned().partition(|(var, _)| unknowns.contains(var));
        let mut walk = Walk {
            conditions: conjuncts(known),
            tests: comparisons(quantities),
            walls: comparisons(&[known]),
            read: unknowns.iter().filter(|&&var| read(var)).count(),
            inside,
            tries: 0,
        };
        let mut space =
            Self { unknowns, known, quantities: quantities.to_vec(), sample: Vec::new(), corners: IndexSet::new() };
        let facts: Vec<_> = search.facts().iter().map(|fact| fact.conclusion()).chain(conjuncts(known)).collect();
        for sample in spread_out(&sample, &facts).into_iter().chain([sample]) {
            let sides = walk.tests.iter().chain(&walk.walls).flat_map(|&(left, right)| [left, right]);
            let state = [&sample[..], &walk.inside].concat();
            let sizes = sides.chain(others.iter().copied()).filter_map(|side| Some(number_at(side, &state)?.abs()));
            let size = sizes.max().unwrap_or(Rational::ZERO).floor();
            let beyond = &(&walk.outermost_wall(&sample, size) + &7.into()) * &8.into();
            space.sample = [sample, vec![(far(), Value::Number(beyond))]].concat();
            let start = Point { coordinates: Vec::new(), values: space.sample.clone() };
            walk.from(&mut space, &start);
            search.spend(10 * std::mem::take(&mut walk.tries) as u64)?;
            if !space.corners.is_empty() {
                return Ok(space);
            }
        }
        space.add_state(&walk.inside);
        Ok(space)
    }

    pub(super) fn amount(&self, term: Term) -> Option<Amount> {
        Some(Amount { exact: Polynomial::of(term).ok()?, sampled: number_at(term, &self.sample)? })
    }

    /// Looks for a state that breaks the formula at the sample, and tells whether that made a new corner.
    pub(super) fn learn_from(&mut self, search: &mut Search, formula: Term) -> Result<bool> {
        let constant = |(var, value): &(Var, Value)| Ok((*var, Term::constant(value.clone(), var.sort())?));
        let constants = self.sample.iter().map(constant).collect::<Result<Vec<_>>>()?;
        let broken = all_of([self.known, not(formula)?])?.substitute(&constants)?;
        Ok(solver::sample(search, &[assume(broken)?]).is_some_and(|state| self.add_state(&state)))
    }

    fn add_state(&mut self, state: &Values) -> bool {
        let mut point = Point { coordinates: Vec::new(), values: self.sample.clone() };
        for &var in &self.unknowns {
            let value =
                state.iter().find(|each| each.0 == var).map_or(var.sort().default_value(), |each| each.1.clone());
            point.coordinates.extend(Term::constant(value.clone(), var.sort()).map(|constant| (var, constant)));
            point.values.push((var, value));
        }
        value_at(self.known, &point.values) == Some(Value::Bool(true)) && self.add(&point) == Some(true)
    }

    fn add(&mut self, point: &Point) -> Option<bool> {
        let mut done = FxHashMap::default();
        let pieces: Vec<_> = self.quantities.iter().map(|&each| point.piece(each, &mut done)).collect::<Option<_>>()?;
        let beyond = number_at(far().into(), &self.sample)?;
        let amounts = |distance: Rational| {
            let distance = [(far(), distance.term().ok()?)];
            pieces.iter().map(|piece| self.amount(piece.substitute(&distance).ok()?)).collect::<Option<Vec<_>>>()
        };
        let near = amounts(beyond.clone())?;
        let further = pieces.iter().any(|piece| piece.mentions(far())).then(|| amounts(&beyond + &beyond)).flatten();
        let slope = |(to, from): (Amount, &Amount)| Amount {
            exact: to.exact.minus(&from.exact),
            sampled: &to.sampled - &from.sampled,
        };
        let ray = further
            .map(|further| Corner { is_ray: true, amounts: further.into_iter().zip(&near).map(slope).collect() });
        self.corners.extend(ray);
        Some(self.corners.insert(Corner { is_ray: false, amounts: near }))
    }
}

impl Point {
    /// The branch of a quantity that is taken here, as a rigid term.
    fn piece(&self, term: Term, done: &mut FxHashMap<Term, Term>) -> Option<Term> {
        if let Some(&known) = done.get(&term) {
            return Some(known);
        }
        let number = |term| number_at(term, &self.values);
        let piece = match (term.op(), term.args()) {
            _ if self.coordinates.iter().all(|&(var, _)| !term.mentions(var)) => term,
            (Op::Var(var), _) => self.coordinates.iter().find(|each| each.0 == *var)?.1,
            (Op::Ind, _) => number(term)?.term().ok()?,
            (Op::Ite, &[test, yes, no]) => {
                self.piece(if value_at(test, &self.values)? == Value::Bool(true) { yes } else { no }, done)?
            }
            (Op::Min | Op::Max, &[left, right]) => {
                self.piece(if number(term)? == number(left)? { left } else { right }, done)?
            }
            (Op::Abs, &[inner]) => {
                self.piece(if number(inner)?.sign().is_ge() { inner } else { neg(inner).ok()? }, done)?
            }
            (Op::Fold(Fold::Sum | Fold::Product), &[low, high]) if number(high)? < number(low)? => {
                number(term)?.term().ok()?
            }
            (Op::Call(_), _) => self.piece(unfolded(term)?, done)?,
            (op @ (Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::Pow), args) => {
                let args = args.iter().map(|&arg| self.piece(arg, done)).collect::<Option<Vec<_>>>()?;
                Term::new(op.clone(), args).ok()?
            }
            _ => term.substitute(&self.coordinates).ok()?,
        };
        let piece = match (piece.op(), piece.args()) {
            _ if piece.is_closed() => number_at(piece, &Vec::new())?.term().ok()?,
            (Op::Pow, &[_, exponent]) if Polynomial::of(exponent).is_ok_and(|exponent| exponent.is_zero()) => 1.into(),
            _ => piece,
        };
        done.insert(term, piece);
        Some(piece)
    }
}

/// The search for corners, one unknown after another.
struct Walk {
    conditions: Vec<Term>,
    /// The comparisons in the quantities, and those in the conditions.
    tests: Vec<(Term, Term)>,
    walls: Vec<(Term, Term)>,
    /// How many unknowns the quantities read. These come first, and for the others one value is enough.
    read: usize,
    /// Some state that the formula allows.
    inside: Values,
    tries: usize,
}

impl Walk {
    /// How far out a power among the walls lies while no unknown exceeds `size`, or `size` if that is further.
    fn outermost_wall(&self, sample: &Values, size: Rational) -> Rational {
        let numbers = self.inside.iter().filter(|(var, _)| var.sort().is_number());
        let state = numbers.map(|(var, _)| (*var, Value::Number(size.clone()))).chain(sample.iter().cloned()).collect();
        let powers = self.walls.iter().flat_map(|&(left, right)| [left, right]).filter(|side| *side.op() == Op::Pow);
        powers.filter_map(|side| Some(number_at(side, &state)?.abs().floor())).fold(size, Rational::max)
    }

    /// Whether the point could be completed.
    fn from(&mut self, space: &mut Space, point: &Point) -> bool {
        let Some(&var) = space.unknowns.get(point.coordinates.len()) else { return space.add(point).is_some() };
        let mut completed = false;
        for (value, coordinate) in self.candidates(space, point, var) {
            let enough = completed && point.coordinates.len() >= self.read;
            if enough || self.tries >= MOST_TRIES || space.corners.len() >= MOST_CORNERS {
                break;
            }
            self.tries += 1;
            let mut next = point.clone();
            next.coordinates.push((var, coordinate));
            next.values.push((var, value));
            let broken = |&condition: &Term| value_at(condition, &next.values) == Some(Value::Bool(false));
            if !self.conditions.iter().filter(|condition| condition.mentions(var)).any(broken) {
                completed |= self.from(space, &next);
            }
        }
        completed
    }

    fn candidates(&self, space: &Space, point: &Point, var: Var) -> Vec<(Value, Term)> {
        if var.sort() == Sort::BOOL {
            return [false, true].map(|truth| (Value::Bool(truth), truth.into())).into();
        }
        if !var.sort().is_number() {
            let value = self.inside.iter().find(|each| each.0 == var).map(|each| each.1.clone());
            let value = value.unwrap_or(var.sort().default_value());
            return Term::constant(value.clone(), var.sort()).map(|constant| (value, constant)).into_iter().collect();
        }
        let later = space.unknowns[point.coordinates.len() + 1..].iter().filter(|later| later.sort().is_number());
        let earlier = point.coordinates.iter().copied().filter(|(var, value)| value.sort().fits(var.sort()));
        let earlier: Vec<_> = earlier.collect();
        let fixed: Vec<_> = earlier.iter().copied().chain(later.clone().map(|&later| (later, 0.into()))).collect();
        let crossing = |var: Var, (left, right): (Term, Term), fixed: &[(Var, Term)]| {
            let boundary = solve(var, left.substitute(fixed).ok()?, right.substitute(fixed).ok()?)?;
            Some((number_at(boundary, &space.sample)?, boundary))
        };
        let boundary = |&sides: &(Term, Term)| crossing(var, sides, &fixed);
        // With `x <= i` and `i <= n`, the value `n` is a corner for `x` too.
        let mut chained = Vec::new();
        for &other in later {
            let ties =
                |(left, right): &&(Term, Term)| [var, other].iter().all(|&v| left.mentions(v) || right.mentions(v));
            let ends: IndexSet<_> =
                self.walls.iter().filter_map(|&wall| Some(crossing(other, wall, &earlier)?.1)).collect();
            for end in ends {
                let fixed = [&[(other, end)], &fixed[..]].concat();
                chained.extend(self.walls.iter().filter(ties).filter_map(|&wall| crossing(var, wall, &fixed)));
            }
        }
        // A test against a symbolic fraction is not rounded, so that one formula serves wherever the fraction lies.
        let unrounded = |(value, term): (Rational, Term)| match term.op() {
            Op::Floor if !term.is_closed() => (value, term.args()[0]),
            _ => (value, term),
        };
        let walls = self.walls.iter().filter_map(boundary).chain(chained);
        let boundaries: Vec<_> = self.tests.iter().filter_map(boundary).map(unrounded).chain(walls).collect();
        let mut found = IndexMap::from([(Rational::ZERO, Term::from(0))]);
        for (value, term) in &boundaries {
            found.entry(value.clone()).or_insert(*term);
        }
        for ((value, term), step) in boundaries.iter().flat_map(|each| [(each, -1), (each, 1)]) {
            let distance = if var.sort() == Sort::INT { step.into() } else { Rational::new(step, 1 << 20) };
            let is_whole = var.sort() == Sort::INT && term.sort() == Sort::INT;
            let beside = sum_of([*term, step.into()]).ok().filter(|_| is_whole);
            found.entry(value + &distance).or_insert(beside.unwrap_or(*term));
        }
        for term in [1, -1].into_iter().filter_map(|sign| mul(sign, far()).ok()) {
            found.extend(number_at(term, &space.sample).map(|value| (value, term)));
        }
        found.into_iter().map(|(value, term)| (Value::Number(value), term)).collect()
    }
}
