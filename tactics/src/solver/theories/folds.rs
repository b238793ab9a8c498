//! Which lemmas about sums and products to state, and when.

use dolp_kernel::build::{Operand, add, eq, ite, lt, mul, sub};
use dolp_kernel::{Binder, Fold, Op, Rational, Sort, Syntax, Term, Value};

use super::fold_lemmas::{Floor, KEPT_BY_PRODUCTS, Series};
use super::induction::index;
use super::patterns::Opened;
use crate::Result;
use crate::solver::arithmetic::{is_comparison, tidy};
use crate::solver::derive::{define, rewrite, ring};
use crate::solver::engine::Engine;
use crate::solver::model::value_in;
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

    /// That of the term with one more taken off, unless it is too far.
    pub(super) fn next(self) -> Option<Self> {
        match self {
            Self::Remainder(3..) => None,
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

    pub(in crate::solver) fn relate_folds(&mut self) -> Result<()> {
        let mut symbolic = Vec::new();
        for term in self.terms_where(|term| Series::of(term).is_some()) {
            self.focus(term);
            let Some(series) = Series::of(term).filter(|_| !term.is_closed() || !self.is_handled(term)) else {
                continue;
            };
            if self.constant_width(series.low, series.high).is_some_and(|width| width < WRITTEN_OUT) {
                self.write_out(term)?;
            } else {
                self.open_up(term, series)?;
                symbolic.extend((self.lineage(term) <= Lineage::FIRST_REMAINDER).then_some((term, series)));
            }
        }
        let pairs = symbolic.iter().flat_map(|one| symbolic.iter().map(move |other| (*one, *other)));
        let pairs: Vec<_> = pairs.filter(|(one, other)| one.0 != other.0 && one.1.fold == other.1.fold).collect();
        if !self.has_news() && symbolic.len() <= MOST_SERIES {
            for &((term, series), (other, other_series)) in &pairs {
                self.focus(term);
                self.relate_pair((term, series), (other, other_series))?;
            }
        }
        for stage in [Self::bound_series, Self::single_out] {
            if !self.has_news() {
                symbolic.iter().try_for_each(|&(term, series)| stage(self, term, series))?;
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

    /// Peels the last term, and takes the body apart.
    fn open_up(&mut self, term: Term, series: Series) -> Result<()> {
        let lineage = self.lineage(term);
        let is_short = self.width(series).is_some_and(|width| width < Rational::from(2));
        let Some(next) = lineage.next().filter(|_| (lineage <= Lineage::Part || is_short) && self.once(term)) else {
            return Ok(());
        };
        let rest = self.peel(term, series)?;
        self.descends(rest, next);
        if lineage > Lineage::Part {
            return Ok(());
        }
        let (opened, n) = (self.open(series.body)?, index());
        let simpler = match (series.fold, series.body.constant()) {
            (Fold::Sum, _) => series.expanded(n, &opened)?,
            (_, Some(factor)) => Some((series.power(n, factor)?, Vec::new())),
            _ => None,
        };
        if let Some((induction, parts)) =
            simpler.map_or_else(|| series.cut_at_test(n, &opened), |found| Ok(Some(found)))?
        {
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
        if lineage == Lineage::Original && same_width && ends.0 > other_ends.0 {
            let (induction, moved) = series.shifted(index(), second.low)?;
            self.descends(moved, Lineage::Part);
            self.by_induction(series.high, |_| Ok(induction))?;
        }
        let alongside = series.with(second.body).up_to(series.high)?;
        if second.body.constant().is_some() || series.body.constant().is_some() {
            return Ok(());
        }
        if ends == other_ends || (lineage == Lineage::Original && !same_width) {
            self.descends(alongside, Lineage::Part);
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
                if value_in(self.search, &[], property(total.clone().term()?)?)? == Some(Value::Bool(false)) {
                    self.by_induction(series.high, |n| series.keeps(n, property))?;
                }
            }
            return Ok(());
        }
        let opened = self.open(series.body)?;
        let singled = exceptions(&[&opened]);
        for limit in self.limits()? {
            let body = Binder::new(opened.var, limit)?;
            let bound = self.value(limit).map(|each| &each * &(&width + &Rational::ONE));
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

    /// 0, 1, and whatever a true quantifier compares something with.
    fn limits(&mut self) -> Result<Vec<Term>> {
        let mut limits: Vec<Term> = vec![0.into(), 1.into()];
        for (universal, opened) in self.universals()? {
            let comparisons =
                opened.parts.iter().filter(|&&part| is_comparison(part) && self.terms.get(&universal) == Some(&0));
            for sides in
                comparisons.map(|comparison| comparison.args()).filter(|sides| !sides.contains(&opened.var.into()))
            {
                for &side in sides {
                    if opened.is_ground(side) && !limits.contains(&side) && limits.len() < 6 {
                        limits.push(side);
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
