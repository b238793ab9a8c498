//! Which lemmas about sums and products to state, and when.

use dolp_kernel::build::{Operand, add, eq, implies, ite, lt, mul, sub};
use dolp_kernel::{Binder, Fold, Op, Rational, Sort, Syntax, Term, Value};

use super::fold_lemmas::{Floor, KEPT_BY_PRODUCTS, Property, Series};
use super::induction::index;
use super::lists::root;
use super::patterns::Opened;
use crate::Result;
use crate::solver::arithmetic::{is_comparison, tidy};
use crate::solver::derive::{define, rewrite, ring};
use crate::solver::engine::Engine;
use crate::solver::model::value_in;
use crate::solver::problem::prove_lemma;
use crate::solver::promise::Promise;

/// A constant range with at most this many values is written out.
const WRITTEN_OUT: i64 = 128;
/// With more sums than this at hand, no lemma makes new ones from pairs.
const MOST_SERIES: usize = 40;
/// How many indices one lemma singles out.
const MOST_SINGLED: usize = 6;

/// How far a sum, a product or a power is from those of the problem. The further, the less is said of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::solver) enum Lineage {
    Original,
    /// Stands for a part of an original, and is treated almost like one.
    Part,
    /// What is left after this many terms or pieces have been taken off, less one.
    Remainder(u8),
}

impl Lineage {
    pub(super) const FIRST_REMAINDER: Self = Self::Remainder(0);

    /// Nothing more is said of it.
    const SPENT: Self = Self::Remainder(3);

    /// That of the term with one more taken off, unless it is too far.
    pub(super) fn next(self) -> Option<Self> {
        match self {
            Self::SPENT => None,
            Self::Remainder(taken) => Some(Self::Remainder(taken + 1)),
            _ => Some(Self::FIRST_REMAINDER),
        }
    }
}

impl Engine<'_> {
    pub(super) fn lineage(&self, term: Term) -> Lineage {
        self.lineages.get(&term).copied().unwrap_or(Lineage::Original)
    }

    pub(super) fn descends(&mut self, term: Term, lineage: Lineage) {
        if self.terms.contains_key(&term) {
            self.lineages.entry(term).and_modify(|known| *known = lineage.min(*known));
        } else {
            self.lineages.entry(term).or_insert(lineage);
        }
    }

    /// The series that have not been evaluated, each with whether it is short enough to write out.
    fn all_series(&mut self) -> Vec<(Term, Series, bool)> {
        let open = self.terms_where(|term| !(term.is_closed() && self.is_handled(term)));
        let series = open.into_iter().filter_map(|term| Some((term, Series::of(term)?)));
        let mut is_short =
            |each: Series| self.constant_width(each.low, each.high).is_some_and(|width| width < WRITTEN_OUT);
        series.map(|(term, series)| (term, series, is_short(series))).collect()
    }

    pub(in crate::solver) fn open_series(&mut self) -> Result<()> {
        let all = self.all_series();
        for &(term, series, is_short) in &all {
            self.focus(term);
            if is_short {
                self.write_out(term)?;
            } else if self.lineage(term) <= Lineage::Part {
                self.open_up(term, series)?;
                // A last term is mostly in the way, unless there is another range to meet.
                if all.iter().any(|other| other.0 != term && other.1.body == series.body && !self.is_remainder(other.0))
                {
                    self.peel_once(term, series)?;
                }
            }
        }
        Ok(())
    }

    fn is_remainder(&self, term: Term) -> bool {
        self.lineage(term) > Lineage::Part
    }

    pub(in crate::solver) fn peel_series(&mut self) -> Result<()> {
        for (term, series, _) in self.all_series() {
            if !self.is_remainder(term) {
                self.peel_once(term, series)?;
            }
        }
        Ok(())
    }

    fn peel_once(&mut self, term: Term, series: Series) -> Result<()> {
        if let Some(next) = self.lineage(term).next().filter(|_| self.once(term)) {
            self.focus(term);
            let rest = self.peel(term, series)?;
            self.descends(rest, if self.taken_apart.contains(&term) { Lineage::SPENT } else { next });
        }
        Ok(())
    }

    pub(in crate::solver) fn relate_series(&mut self) -> Result<()> {
        let all = self.all_series();
        let near = |&(term, _, is_short): &(Term, _, bool)| !is_short && self.lineage(term) <= Lineage::FIRST_REMAINDER;
        let symbolic: Vec<_> = all.into_iter().filter(near).map(|(term, series, _)| (term, series)).collect();
        let pairs = symbolic.iter().flat_map(|one| symbolic.iter().map(move |other| (*one, *other)));
        let pairs: Vec<_> = pairs.filter(|(one, other)| one.0 != other.0 && one.1.fold == other.1.fold).collect();
        if !self.has_news() && symbolic.len() <= MOST_SERIES {
            for &((term, series), (other, other_series)) in &pairs {
                self.focus(term);
                self.relate_pair((term, series), (other, other_series))?;
            }
        }
        let (remainders, main): (Vec<_>, Vec<_>) = symbolic.iter().partition(|each| self.is_remainder(each.0));
        let bound: fn(&mut Self, Term, Series) -> Result<()> = Self::bound_series;
        for (stage, subjects) in [(bound, &main), (bound, &remainders), (Self::single_out, &main)] {
            if !self.has_news() {
                subjects.iter().try_for_each(|&&(term, series)| stage(self, term, series))?;
            }
        }
        Ok(())
    }

    /// States the defining formula, and returns the series without its last term.
    fn peel(&mut self, term: Term, series: Series) -> Result<Term> {
        let Series { fold, body, low, high } = series;
        let (before, unit) = (tidy(sub(high, 1))?, i64::from(fold == Fold::Product));
        let (rest, last) = (series.up_to(before)?, body.at(high)?);
        let formula =
            eq(term, ite(lt(high, low), unit, if fold == Fold::Sum { add(rest, last) } else { mul(rest, last) }))?;
        self.state(Promise::new(formula, move |_| {
            Ok(rewrite(define(term)?, [ring(sub(high, 1)?, before)?], formula)?)
        }));
        Ok(rest)
    }

    fn write_out(&mut self, mut term: Term) -> Result<()> {
        while let Some(series) = Series::of(term).filter(|_| self.once(term)) {
            self.register(term);
            term = self.peel(term, series)?;
            if self.constant_width(series.low, series.high).is_none_or(|width| width < 0) {
                break;
            }
        }
        Ok(())
    }

    /// Goes on peeling the series that are nearly empty now.
    pub(in crate::solver) fn peel_remainders(&mut self) -> Result<()> {
        for (term, series, _) in self.all_series() {
            if self.width(series).is_some_and(|width| width < Rational::from(2)) {
                self.peel_once(term, series)?;
            }
        }
        for power in self.terms_where(|term| *term.op() == Op::Pow) {
            if self.value(power.args()[1]).is_some_and(|exponent| exponent <= Rational::from(2)) {
                self.peel_power(power)?;
            }
        }
        Ok(())
    }

    /// Says what the series is when its range is empty, and takes its body apart.
    fn open_up(&mut self, term: Term, series: Series) -> Result<()> {
        let empty = implies(lt(series.high, series.low), eq(term, i64::from(series.fold == Fold::Product)))?;
        if !self.once(empty) {
            return Ok(());
        }
        self.state(Promise::new(empty, move |search| prove_lemma(search, &[define(term)?], empty)));
        let (opened, n) = (self.open(series.body)?, index());
        let mut simpler = match (series.fold, series.body.constant()) {
            (Fold::Sum, _) => series.expanded(n, &opened)?,
            (_, Some(factor)) => Some((series.power(n, factor)?, Vec::new())),
            _ => None,
        };
        for other_way in [Series::by_cases, Series::cut_at_test, Series::unwritten, Series::by_residue] {
            if simpler.is_none() {
                simpler = other_way(series, n, &opened)?;
            }
        }
        if let Some((induction, parts)) = simpler {
            if parts.is_empty() {
                self.lineages.insert(term, Lineage::SPENT);
            }
            self.taken_apart.push(term);
            parts.into_iter().for_each(|part| self.descends(part, Lineage::Part));
            self.by_induction(series.high, |_| Ok(induction))?;
        }
        Ok(())
    }

    fn ends(&mut self, series: Series) -> Option<(Rational, Rational)> {
        self.value(series.low).zip(self.value(series.high))
    }

    fn width(&mut self, series: Series) -> Option<Rational> {
        self.ends(series).map(|(low, high)| &high - &low)
    }

    fn relate_pair(&mut self, (term, series): (Term, Series), (other, second): (Term, Series)) -> Result<()> {
        let lineage = self.lineage(term).max(self.lineage(other));
        let Some((ends, other_ends)) = self.ends(series).zip(self.ends(second)) else { return Ok(()) };
        self.spend(2)?;
        if series.body == second.body {
            let inside = |at: &Rational| lineage <= Lineage::Part && ends.0 <= *at && *at <= ends.1;
            if inside(&(&other_ends.0 - &Rational::ONE)) {
                return self.split_series(series, tidy(sub(second.low, 1))?, Lineage::Part);
            }
            if inside(&(&other_ends.1 + &Rational::ONE)) {
                return self.split_series(series, second.high, Lineage::FIRST_REMAINDER);
            }
            return Ok(());
        }
        let same_width = tidy(sub(series.high, series.low))? == tidy(sub(second.high, second.low))?;
        if lineage == Lineage::Original && &ends.1 - &ends.0 == &other_ends.1 - &other_ends.0 && ends.0 > other_ends.0 {
            let (induction, moved) = series.shifted(index(), second.low)?;
            self.descends(moved, Lineage::Part);
            self.by_induction(series.high, |_| Ok(induction))?;
        }
        let alongside = series.with(second.body).up_to(series.high)?;
        if lineage > Lineage::Original && [term, other].iter().any(|each| self.taken_apart.contains(each)) {
            return Ok(());
        }
        if ends == other_ends || (lineage == Lineage::Original && !same_width) {
            self.descends(alongside, lineage.max(Lineage::Part));
            self.compare_series(series, second.body, alongside != other)?;
        }
        Ok(())
    }

    fn split_series(&mut self, series: Series, middle: Term, upper: Lineage) -> Result<()> {
        self.descends(series.up_to(middle)?, Lineage::FIRST_REMAINDER);
        self.descends(series.over(tidy(add(middle, 1))?, series.high)?, upper);
        self.by_induction(series.high, |n| series.split(n, middle))
    }

    /// One direction, unless the other series will not be asked for the opposite one over this range.
    fn compare_series(&mut self, series: Series, other: Binder<Term>, both_ways: bool) -> Result<()> {
        if series.fold == Fold::Product {
            self.by_induction(series.high, |n| series.compares(n, other, true))?;
            return self.by_induction(series.high, |n| series.compares(n, other, false));
        }
        let singled = exceptions(&[&*self.open(series.body)?, &*self.open(other)?]);
        for reversed in [false, true].into_iter().take(1 + usize::from(both_ways)) {
            self.by_induction(series.high, |n| series.dominates(n, Floor { body: other, reversed }, &singled, true))?;
        }
        Ok(())
    }

    /// Bounds that the present value breaks, each given that every term keeps to it.
    fn bound_series(&mut self, term: Term, series: Series) -> Result<()> {
        let Some((total, width)) = self.value(term).zip(self.width(series)) else { return Ok(()) };
        self.focus(term);
        if series.fold == Fold::Product {
            for property in KEPT_BY_PRODUCTS {
                if self.has_products() || !self.has(property, &total)? {
                    self.by_induction(series.high, |n| series.keeps(n, property))?;
                }
            }
            return Ok(());
        }
        let opened = self.open(series.body)?;
        let singled = exceptions(&[&opened]);
        for limit in self.limits(&opened)? {
            let body = Binder::new(opened.var, limit)?;
            // Beside products the present values say little, so they are no reason to hold a bound back.
            let trusted = limit.as_number().filter(|_| !self.has_products());
            let bound = trusted.map(|each| each * &(&width + &Rational::ONE));
            for reversed in [false, true] {
                let floor = Floor { body, reversed };
                if bound.as_ref().is_none_or(|bound| if reversed { total > *bound } else { total < *bound }) {
                    self.by_induction(series.high, |n| series.dominates(n, floor, &[], false))?;
                }
                if !singled.is_empty() && self.lineage(term) <= Lineage::Part {
                    self.by_induction(series.high, |n| series.dominates(n, floor, &singled, true))?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn has(&mut self, property: Property, value: &Rational) -> Result<bool> {
        Ok(value_in(self.search, &[], property(value.clone().term()?)?)? == Some(Value::Bool(true)))
    }

    /// 0, 1, and whatever a quantifier of the problem compares a part of this body with.
    fn limits(&mut self, body: &Opened) -> Result<Vec<Term>> {
        let mut limits: Vec<Term> = vec![0.into(), 1.into()];
        let is_shared =
            |side: Term| *side.op() != Op::Var(body.var) && body.parts.iter().any(|part| root(*part) == root(side));
        for (_, opened) in self.universals()? {
            for sides in opened.parts.iter().filter(|&&part| is_comparison(part)).map(|part| part.args()) {
                for (side, limit) in [(sides[0], sides[1]), (sides[1], sides[0])] {
                    if is_shared(side) && opened.is_ground(limit) && !limits.contains(&limit) && limits.len() < 6 {
                        limits.push(limit);
                    }
                }
            }
        }
        Ok(limits)
    }

    /// Relates a series to those of its terms that are at hand.
    fn single_out(&mut self, term: Term, series: Series) -> Result<()> {
        let Some((low, high)) = self.ends(series).filter(|_| self.lineage(term) <= Lineage::Part) else {
            return Ok(());
        };
        let opened = self.open(series.body)?;
        let (mut singled, mut places) = (Vec::new(), Vec::new());
        for (at, _) in self.matches(&opened, self.oldest() - 1)? {
            let Some(place) = self.value(at).filter(|place| low <= *place && *place <= high) else { continue };
            if !places.contains(&place) && singled.len() < 2 * MOST_SINGLED {
                places.push(place);
                singled.push(at);
            }
        }
        self.generation = self.oldest();
        let mut floors: Vec<Floor> = Vec::new();
        for (limit, reversed) in [(0, false), (0, true), (1, true)] {
            floors.push(Floor { body: Binder::new(opened.var, Term::from(limit))?, reversed });
        }
        for other in self
            .terms_where(|other| other != term)
            .into_iter()
            .filter(|&other| self.lineage(other) == Lineage::Original)
        {
            let beside = Series::of(other)
                .filter(|other| other.fold == Fold::Sum && (other.low, other.high) == (series.low, series.high));
            floors.extend(beside.map(|other| Floor { body: other.body, reversed: false }));
        }
        let groups = singled.chunks(1).chain(singled.get(..singled.len().min(3)).filter(|group| group.len() > 1));
        for group in groups {
            match (series.fold, group) {
                (Fold::Sum, _) => {
                    for &floor in &floors {
                        self.by_induction(series.high, |n| series.dominates(n, floor, group, false))?;
                    }
                }
                (_, &[at]) => self.by_induction(series.high, |n| series.vanishes(n, at))?,
                _ => {}
            }
            if self.has_news() {
                break;
            }
        }
        Ok(())
    }
}

/// The indices at which the bodies may be unlike themselves elsewhere: where a list is written, and where an
/// equation in the index holds.
fn exceptions(bodies: &[&Opened]) -> Vec<Term> {
    let mut found = Vec::new();
    for opened in bodies {
        for &part in &opened.parts {
            let mut equations = Vec::new();
            match (part.op(), part.args()) {
                (Op::Eq, &[left, right]) if is_comparison(part) => equations.push((left, right)),
                (Op::Index, &[mut list, position]) if position.mentions(opened.var) => {
                    while let (Op::Update, &[older, written, _]) = (list.op(), list.args()) {
                        equations.push((position, written));
                        list = older;
                    }
                }
                _ => {}
            }
            for (_, at) in equations.into_iter().filter_map(|(left, right)| opened.zero_of(sub(left, right).ok()?)) {
                if at.sort() == Sort::INT && !found.contains(&at) && found.len() < MOST_SINGLED {
                    found.push(at);
                }
            }
        }
    }
    found.sort_by(|&a, &b| crate::algebra::compare(a, b));
    found
}
