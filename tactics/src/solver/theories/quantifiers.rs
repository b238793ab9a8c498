//! Quantifiers. The kernel defines them all by `all` over a sort. A false one gets a fresh witness, and a true one
//! is instantiated with terms at hand.

use std::rc::Rc;

use dolp_kernel::build::{add, implies, not, sub};
use dolp_kernel::{Fact, FactRule, Op, Rational, Relation, Sort, Structural, Term, Value, Var};
use rustc_hash::FxHashMap;

use super::patterns::Opened;
use crate::Result;
use crate::solver::arithmetic::{is_comparison, tidy};
use crate::solver::derive::{assume, resolve, rests_on, specialize};
use crate::solver::engine::{Effort, Engine};
use crate::solver::promise::Promise;

/// A constant range with at most this many values is instantiated in full.
const SMALL_RANGE: i64 = 64;
/// How many values one quantifier may be given, beside those of a small range.
const MOST_INSTANCES: usize = 100;

#[derive(Default)]
pub(in crate::solver) struct Quantifiers {
    /// Each fresh variable with the assumption `P(witness) ==> all(P(k) for k in S)`, oldest first.
    witnesses: Vec<(Var, Term)>,
    instances: FxHashMap<Term, Vec<Term>>,
    opened: FxHashMap<dolp_kernel::Binder<Term>, Rc<Opened>>,
}

impl Quantifiers {
    pub(in crate::solver) fn has_witnesses(&self) -> bool {
        !self.witnesses.is_empty()
    }

    /// Frees a proof of `false` from the assumptions about witnesses. If such an assumption is absurd, then
    /// `P` holds of a fresh variable and yet not of all.
    pub(in crate::solver) fn discharge(&self, mut absurd: Fact) -> Result<Fact> {
        for &(var, assumption) in self.witnesses.iter().rev() {
            if rests_on(&absurd, assumption) {
                let no = assume(not(assumption)?)?;
                let yes = resolve([absurd], no.conclusion())?;
                let denied = Fact::by(Structural::Cases { test: assumption, yes, no })?;
                let proof = resolve([denied.clone()], assumption.args()[0])?;
                absurd = resolve([Fact::by(FactRule::Generalize { var, proof })?, denied], false.into())?;
            }
        }
        Ok(absurd)
    }
}

/// The ends of the range, for the body that the kernel gives to `all(.. for k in low..high)`.
fn range(opened: &Opened) -> Option<(Term, Term)> {
    let guard = *opened.body.args().first().filter(|_| *opened.body.op() == Op::Implies)?;
    let (Op::And, &[above, below]) = (guard.op(), guard.args()) else { return None };
    let (at_most, var) = (Op::Compare(Relation::Le), Term::from(opened.var));
    let fits = *above.op() == at_most && *below.op() == at_most && above.args()[1] == var && below.args()[0] == var;
    let ends = (fits && var.sort() == Sort::INT).then(|| (above.args()[0], below.args()[1]));
    ends.filter(|&(low, high)| [low, high].iter().all(|&end| end.sort() == Sort::INT && opened.is_ground(end)))
}

impl Engine<'_> {
    pub(super) fn open(&mut self, binder: dolp_kernel::Binder<Term>) -> Result<Rc<Opened>> {
        if let Some(known) = self.quantifiers.opened.get(&binder) {
            return Ok(Rc::clone(known));
        }
        let opened = Rc::new(Opened::new(binder)?);
        self.spend(3 * opened.parts.len() as u64)?;
        self.quantifiers.opened.insert(binder, Rc::clone(&opened));
        Ok(opened)
    }

    /// The latest generation of terms that may still lead to an instance.
    pub(super) fn oldest(&self) -> u8 {
        if self.effort == Effort::Quick { 2 } else { 4 }
    }

    pub(super) fn name_witness(&mut self, universal: Term) -> Result<()> {
        let Some(binder) = universal.binder().filter(|_| self.once(universal)) else { return Ok(()) };
        let var = self.search.fresh("k", binder.sort());
        let assumption = implies(binder.at(var)?, universal)?;
        self.quantifiers.witnesses.push((var, assumption));
        self.focus(universal);
        self.link(assume(assumption)?);
        Ok(())
    }

    pub(super) fn universals(&mut self) -> Result<Vec<(Term, Rc<Opened>)>> {
        let atoms = self.atoms().into_iter().filter(|&(atom, truth)| truth && matches!(atom.op(), Op::Forall(_)));
        let binders = atoms.filter_map(|(atom, _)| Some((atom, atom.binder()?)));
        binders.map(|(atom, binder)| Ok((atom, self.open(binder)?))).collect()
    }

    pub(in crate::solver) fn instantiate_by_patterns(&mut self) -> Result<()> {
        let mut wanted = Vec::new();
        for (universal, opened) in self.universals()? {
            let values = match self.all_values(&opened, 4)? {
                Some(values) => values,
                None => self.matches(&opened, self.oldest())?,
            };
            wanted.push((universal, opened, values));
        }
        // Terms that instances have brought in wait until the older ones have had their turn.
        for generation in 0..=self.oldest() {
            for (universal, opened, values) in &wanted {
                let due: Vec<_> = values.iter().copied().filter(|each| each.1 == generation).collect();
                self.instantiate(*universal, opened, &due)?;
            }
            if self.has_news() {
                return Ok(());
            }
        }
        for (universal, opened, _) in wanted {
            let values = self.all_values(&opened, SMALL_RANGE)?.unwrap_or_default();
            self.instantiate(universal, &opened, &values)?;
        }
        Ok(())
    }

    fn all_values(&mut self, opened: &Opened, most: i64) -> Result<Option<Vec<(Term, u8)>>> {
        if opened.var.sort() == Sort::BOOL {
            return Ok(Some(vec![(false.into(), 0), (true.into(), 0)]));
        }
        let Some((low, high)) = range(opened) else { return Ok(None) };
        let Some(width) = self.constant_width(low, high).filter(|&width| width < most) else { return Ok(None) };
        Ok(Some((0..=width).map(|offset| Ok((tidy(add(low, offset))?, 0))).collect::<Result<_>>()?))
    }

    /// Where no pattern helps: the values at which a comparison in the body turns, and then any term at all.
    pub(in crate::solver) fn instantiate_widely(&mut self) -> Result<()> {
        let universals = self.universals()?;
        for (universal, opened) in &universals {
            let mut zeros = Vec::new();
            for (_, zero) in
                opened.parts.iter().filter(|&&part| is_comparison(part)).flat_map(|&part| opened.zero_of(part))
            {
                zeros.extend(opened.fitted(zero));
            }
            let mut values = zeros.clone();
            for (position, &zero) in zeros.iter().enumerate() {
                values.extend([tidy(add(zero, 1))?, tidy(sub(zero, 1))?]);
                if opened.var.sort() == Sort::RAT {
                    let middle = |&other| tidy(dolp_kernel::build::div(add(zero, other), 2));
                    values.extend(zeros[..position].iter().flat_map(middle));
                }
            }
            let dated: Vec<_> = values.into_iter().map(|value| (value, 1)).collect();
            self.instantiate(*universal, opened, &dated)?;
        }
        for (universal, opened) in universals.iter().filter(|_| !self.has_news()).collect::<Vec<_>>() {
            let sort = opened.var.sort();
            let at_hand = self.terms.iter().filter(|&(term, &generation)| generation == 0 && term.sort().fits(sort));
            let default = Term::constant(sort.default_value(), sort)?;
            let values = at_hand.map(|(&term, _)| term).take(12).chain([default]);
            let dated: Vec<_> = values.map(|value| (value, 2)).collect();
            self.instantiate(*universal, opened, &dated)?;
        }
        Ok(())
    }

    /// Skips the values that are out of range now, and those that equal an earlier one: congruence covers them.
    fn instantiate(&mut self, universal: Term, opened: &Opened, values: &[(Term, u8)]) -> Result<()> {
        let own = self.terms.get(&universal).copied().unwrap_or(0);
        let Some(binder) = universal.binder().filter(|_| !values.is_empty() && own <= self.oldest()) else {
            return Ok(());
        };
        let mut earlier = self.quantifiers.instances.remove(&universal).unwrap_or_default();
        let mut covered: Vec<Value> = earlier.iter().filter_map(|&value| self.scalar(value)).collect();
        let ends = range(opened).and_then(|(low, high)| self.value(low).zip(self.value(high)));
        self.spend((earlier.len() + values.len()) as u64 / 2)?;
        for &(value, generation) in values {
            let now = self.scalar(value);
            let outside = |at: &Rational| ends.as_ref().is_some_and(|(low, high)| at < low || at > high);
            let idle = matches!(&now, Some(Value::Number(at)) if outside(at))
                || now.as_ref().is_some_and(|now| covered.contains(now));
            if idle || earlier.contains(&value) || earlier.len() >= MOST_INSTANCES {
                continue;
            }
            earlier.push(value);
            covered.extend(now);
            self.generation = generation.max(own) + 1;
            self.spend(opened.parts.len().min(40) as u64)?;
            let instance = implies(universal, binder.at(value))?;
            self.link(Promise::new(instance, move |_| Ok(specialize(universal, value)?)));
        }
        self.quantifiers.instances.insert(universal, earlier);
        Ok(())
    }
}
