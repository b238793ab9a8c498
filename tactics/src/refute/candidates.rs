//! The values that are worth trying for one variable: small ones, and those that the claim itself points to.

use dolp_kernel::{Node, Op, Rational, Sort, Syntax, Term, Value, Var, build};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::derive::value_name;
use crate::semantics::terms::{Interval, Turns, if_known};
use crate::semantics::{Budget, Evaluator, Result, State};

const MOST_CONSTANTS: usize = 48;
const MOST_COMPARISONS: usize = 48;
/// The longest list that is made up.
const LONGEST_LIST: i64 = 64;
/// How many of the plainest candidates are tried before the claim is searched for better ones.
const PLAINEST: usize = 2;

/// What a claim says about the values that matter to it.
pub(super) struct Clues {
    constants: Vec<Rational>,
    /// With their variables.
    comparisons: Vec<(Term, Vec<Var>)>,
    model: State,
    pub(super) follows_model: bool,
}

impl Clues {
    pub(super) fn new(roots: impl IntoIterator<Item = Node>, model: &[(Var, Value)]) -> Self {
        let (mut constants, mut comparisons) = (IndexSet::new(), Vec::new());
        let (mut seen, mut waiting): (FxHashSet<_>, Vec<_>) = (FxHashSet::default(), roots.into_iter().collect());
        while let Some(node) = waiting.pop() {
            match node.op() {
                _ if !seen.insert(node) => continue,
                Op::Number(number) => drop(constants.insert(number.clone())),
                Op::Call(definition) => waiting.push(definition.body().node()),
                Op::Compare(_) | Op::Eq if comparisons.len() < MOST_COMPARISONS => {
                    comparisons.extend(Term::from_node(node).map(|term| (term, term.variables())));
                }
                _ => {}
            }
            // The last child comes first, so that a long program does not crowd out its postcondition.
            waiting.extend(node.children());
        }
        let suggested = model.iter().filter_map(|(_, value)| as_number(value)).cloned();
        let constants = constants.into_iter().take(MOST_CONSTANTS).chain(suggested.take(MOST_CONSTANTS)).collect();
        Self { constants, comparisons, model: model.to_vec(), follows_model: false }
    }

    /// The solver names the value that a variable has at some point after the variable itself.
    fn suggestion(&self, var: Var) -> Option<Value> {
        let namesake = || {
            self.model.iter().find(|(each, value)| {
                [var.name(), value_name(var)].contains(&each.name()) && var.sort().contains(value)
            })
        };
        let exact = self.model.iter().find(|(each, value)| *each == var && var.sort().contains(value));
        exact.or_else(namesake).filter(|_| self.follows_model).map(|(_, value)| value.clone())
    }

    fn near_constants(&self) -> impl Iterator<Item = Rational> {
        let shifted = |shift: i64| self.constants.iter().map(move |constant| constant + &shift.into());
        shifted(0).chain(shifted(1)).chain(shifted(-1)).chain(self.constants.iter().map(|constant| -constant))
    }
}

fn as_number(value: &Value) -> Option<&Rational> {
    if let Value::Number(number) = value { Some(number) } else { None }
}

/// Takes from each in turn, and goes on with the other when one ends.
fn alternating<T>(a: impl Iterator<Item = T>, b: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let (mut a, mut b, mut from_a) = (a.fuse(), b.fuse(), false);
    std::iter::from_fn(move || {
        from_a = !from_a;
        if from_a { a.next().or_else(|| b.next()) } else { b.next().or_else(|| a.next()) }
    })
}

/// The integers of an interval, outwards from the one nearest to 0.
fn integers_outwards(interval: &Interval) -> impl Iterator<Item = Rational> + use<> {
    let (low, high) = (interval.low.as_ref().map(|low| -&(-low).floor()), interval.high.as_ref().map(Rational::floor));
    let centre = high.iter().fold(low.iter().fold(&Rational::ZERO, Ord::max), Ord::min).clone();
    let inside = move |each: &Rational| low.iter().all(|low| each >= low) && high.iter().all(|high| each <= high);
    let walk = |first: Rational, step: i64| std::iter::successors(Some(first), move |each| Some(each + &step.into()));
    alternating(
        walk(centre.clone(), -1).take_while(inside.clone()),
        walk(&centre + &Rational::ONE, 1).take_while(inside),
    )
}

/// Fractions of an interval, by their denominators.
fn fractions(interval: &Interval) -> impl Iterator<Item = Rational> + use<> {
    let Interval { low, high } = interval;
    let (origin, scales) = match (low, high) {
        (Some(low), Some(high)) => (low.clone(), vec![high - low]),
        (Some(low), None) => (low.clone(), vec![1.into(), 3.into()]),
        (None, Some(high)) => (high.clone(), vec![(-1).into(), (-3).into()]),
        (None, None) => (Rational::ZERO, vec![1.into(), (-1).into(), 3.into()]),
    };
    let plain =
        (2_i64..).flat_map(|denominator| (1..denominator).map(move |numerator| Rational::new(numerator, denominator)));
    let extreme =
        (1..10).map(|digits| Rational::new(1, 10_i64.pow(digits))).flat_map(|tiny| [&Rational::ONE - &tiny, tiny]);
    let parts = plain.clone().take(3).chain(alternating(plain.skip(3), extreme));
    parts.flat_map(move |part| scales.iter().map(|scale| &origin + &(scale * &part)).collect::<Vec<_>>())
}

/// Some values of a sort, for the cells of lists.
fn cells(sort: Sort, clues: &Clues) -> Vec<Value> {
    let Some(element) = sort.element() else {
        let small = [0, 1, 2, -1, 3].map(Rational::from).into_iter().chain([Rational::new(1, 2)]);
        let all =
            [false, true].map(Value::Bool).into_iter().chain(small.chain(clues.near_constants()).map(Value::Number));
        return all.filter(|value| sort.contains(value)).collect::<IndexSet<_>>().into_iter().take(16).collect();
    };
    let inner = cells(element, clues);
    let filled = (1..=3).flat_map(|length| inner.iter().take(3).map(move |cell| vec![cell.clone(); length]));
    let mixed = inner.windows(2).take(2).map(<[Value]>::to_vec);
    [Vec::new()].into_iter().chain(filled).chain(mixed).map(|cells| Value::List(cells.into())).collect()
}

/// A variable, with what is known about it once the variables before it have values.
pub(super) struct Unknown {
    pub(super) var: Var,
    /// The formulas that read it.
    formulas: Vec<Term>,
    /// Those among them that read no later variable.
    tests: Vec<Term>,
    /// Comparisons in the claim that read it and no later variable.
    comparisons: Vec<Term>,
}

/// The candidates that have passed the tests so far.
struct Sieve<'a> {
    unknown: &'a Unknown,
    evaluator: &'a mut Evaluator,
    budget: &'a mut Budget,
    wanted: usize,
    tried: IndexSet<Value>,
    passed: Vec<Value>,
    /// Whether some candidate could not be tested.
    has_doubt: bool,
}

impl Sieve<'_> {
    /// Returns whether the values ran out.
    fn offer(&mut self, values: impl IntoIterator<Item = Value>) -> Result<bool> {
        for value in values {
            self.budget.tick(8)?;
            if !self.unknown.var.sort().contains(&value) || self.tried.contains(&value) {
                continue;
            }
            if self.passed.len() >= self.wanted || self.tried.len() >= self.wanted.saturating_mul(4).saturating_add(16)
            {
                return Ok(false);
            }
            self.tried.insert(value.clone());
            self.evaluator.set(self.unknown.var, value.clone());
            if self.passes()? {
                self.passed.push(value);
            }
        }
        Ok(true)
    }

    fn passes(&mut self) -> Result<bool> {
        for &test in &self.unknown.tests {
            let truth = if_known(self.evaluator.truth(test, self.budget))?;
            if truth != Some(true) {
                self.has_doubt |= truth.is_none();
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn offer_numbers(&mut self, clues: &Clues) -> Result<bool> {
        let Unknown { var, formulas, comparisons, tests } = self.unknown;
        let mut interval = Interval::default();
        for &formula in formulas {
            interval = interval.meet(self.evaluator.bounds(*var, formula, true, self.budget)?);
        }
        if let Some((low, _)) = interval.low.as_ref().zip(interval.high.as_ref()).filter(|(low, high)| low >= high) {
            return self.offer([Value::Number(low.clone())]);
        }
        let between = fractions(&interval).take(if var.sort() == Sort::RAT { usize::MAX } else { 0 });
        let mut plain = alternating(integers_outwards(&interval), between).map(Value::Number);
        let had_room = self.offer(plain.by_ref().take(PLAINEST))?;
        if !had_room || self.passed.len() >= self.wanted {
            return Ok(had_room && plain.next().is_none());
        }
        let mut turns = Turns::of(*var);
        for &formula in tests.iter().chain(comparisons) {
            self.evaluator.find_turns(formula, &mut turns, self.budget)?;
        }
        let mut pointed: Vec<_> = turns.representatives().iter().filter_map(as_number).cloned().collect();
        pointed.sort_by_key(|number| (number.bits(), number.sign().is_lt()));
        let pointed =
            pointed.into_iter().chain(interval.high.clone()).chain(interval.low.clone()).chain(clues.near_constants());
        let inside = |each: &Rational| {
            interval.low.iter().all(|low| each >= low) && interval.high.iter().all(|high| each <= high)
        };
        let pointed: Vec<_> = pointed.filter(inside).map(Value::Number).collect();
        self.offer(alternating(plain, pointed.into_iter()))
    }

    /// Lists of telling lengths that are constant or count up, and then those that differ from one in a cell.
    fn offer_lists(&mut self, element: Sort, clues: &Clues) -> Result<()> {
        let Unknown { var, tests, .. } = self.unknown;
        let mut numbers: Vec<_> = (0..4).map(Rational::from).collect();
        let mut patched = Term::from(*var);
        for (side, other) in tests.iter().flat_map(|&test| sides(test)).filter(|(_, other)| !other.mentions(*var)) {
            match (side.op(), side.args()) {
                (Op::Index, &[list, at]) if list == (*var).into() && !at.mentions(*var) => {
                    patched = build::update(patched, at, other)?
                }
                (Op::Len, _) => {
                    numbers.splice(..0, if_known(self.evaluator.number(other, self.budget))?).for_each(drop)
                }
                _ => {}
            }
        }
        let lengths = numbers.into_iter().chain(clues.near_constants()).filter_map(|number| number.to_i64());
        let lengths: IndexSet<_> =
            lengths.filter(|length| (0..=LONGEST_LIST).contains(length)).map(|length| length as usize).collect();
        let cells = cells(element, clues);
        let mut plain = Vec::new();
        for &length in lengths.iter().take(12) {
            let counting = (1..=length as i64).map(|cell| Value::Number(cell.into()));
            plain.extend(cells.iter().take(3).map(|cell| vec![cell.clone(); length]));
            plain.extend([counting.clone().collect(), counting.rev().collect()]);
        }
        plain.extend(
            lengths.iter().take(4).flat_map(|&length| cells.iter().map(move |cell| vec![cell.clone(); length])),
        );
        self.budget.tick(plain.iter().map(|list| 4 + list.len()).sum())?;
        let mut seeds = Vec::new();
        for list in plain.into_iter().map(|cells| Value::List(cells.into())).filter(|list| var.sort().contains(list)) {
            self.evaluator.set(*var, list);
            seeds.extend(if_known(self.evaluator.value(patched, self.budget))?);
        }
        let (mut seeds, mut next_passed, mut next_tried) = (seeds.into_iter(), 0, 0);
        loop {
            let has_room = self.offer(seeds.by_ref().take(8))?;
            let parent = match (self.passed.get(next_passed), self.tried.get_index(next_tried)) {
                (Some(passed), _) => {
                    next_passed += 1;
                    passed.clone()
                }
                (None, Some(tried)) if seeds.len() == 0 => {
                    next_tried += 1;
                    tried.clone()
                }
                _ if seeds.len() > 0 && has_room => continue,
                _ => return Ok(()),
            };
            if !has_room || !self.offer(neighbours(&parent, &cells[..cells.len().min(6)]))? {
                return Ok(());
            }
        }
    }
}

fn neighbours<'a>(list: &'a Value, cells: &'a [Value]) -> impl Iterator<Item = Value> + 'a {
    let old = if let Value::List(old) = list { &old[..] } else { &[] };
    let with =
        |at: usize, cell: &Value| Value::List([&old[..at], std::slice::from_ref(cell), &old[at + 1..]].concat().into());
    cells.iter().flat_map(move |cell| (0..old.len().min(LONGEST_LIST as usize)).map(move |at| with(at, cell)))
}

/// The two sides of an equation, each way round.
fn sides(formula: Term) -> Vec<(Term, Term)> {
    match (formula.op(), formula.args()) {
        (Op::Eq, &[a, b]) => vec![(a, b), (b, a)],
        _ => Vec::new(),
    }
}

impl Unknown {
    pub(super) fn new(order: &IndexSet<Var>, position: usize, formulas: &[(Term, Vec<Var>)], clues: &Clues) -> Self {
        let var = order[position];
        let reading = |terms: &[(Term, Vec<Var>)], may_read_later: bool| {
            let is_earlier = |other: &Var| order.get_index_of(other).is_none_or(|at| at <= position);
            let fits =
                |variables: &[Var]| variables.contains(&var) && (may_read_later || variables.iter().all(is_earlier));
            terms.iter().filter(|(_, variables)| fits(variables)).map(|(term, _)| *term).collect()
        };
        Self {
            var,
            formulas: reading(formulas, true),
            tests: reading(formulas, false),
            comparisons: reading(&clues.comparisons, false),
        }
    }

    /// Up to `wanted` values that pass the tests, and whether no other does.
    pub(super) fn candidates(
        &self,
        wanted: usize,
        evaluator: &mut Evaluator,
        clues: &Clues,
        budget: &mut Budget,
    ) -> Result<(Vec<Value>, bool)> {
        budget.tick(16)?;
        let is_definition = |&(side, other): &(Term, Term)| side == self.var.into() && !other.mentions(self.var);
        let definition = self.tests.iter().flat_map(|&test| sides(test)).find(is_definition);
        let defined = definition.map(|(_, other)| if_known(evaluator.value(other, budget))).transpose()?.flatten();
        let mut sieve = Sieve {
            unknown: self,
            evaluator,
            budget,
            wanted,
            tried: IndexSet::new(),
            passed: Vec::new(),
            has_doubt: false,
        };
        sieve.offer(clues.suggestion(self.var))?;
        let is_complete = match (defined, self.var.sort().element()) {
            (Some(value), _) => sieve.offer([value])?,
            (_, Some(element)) => sieve.offer_lists(element, clues).map(|()| false)?,
            _ if self.var.sort() == Sort::BOOL => sieve.offer([false, true].map(Value::Bool))?,
            _ => sieve.offer_numbers(clues)?,
        };
        Ok((sieve.passed, is_complete && !sieve.has_doubt))
    }
}
