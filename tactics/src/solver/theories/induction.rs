//! Lemmas about sums, products and powers, each proved by induction on an upper end or an exponent.

use dolp_kernel::build::{add, all_of, ge, len, min, not, sub};
use dolp_kernel::{Binder, Fact, Fold, Op, Role, Sort, Structural, Syntax, Term, Var};
use rustc_hash::FxHashSet;

use crate::Result;
use crate::search::Search;
use crate::solver::arithmetic::{is_comparison, tidy};
use crate::solver::derive::{assume, congruence, define, specialize};
use crate::solver::engine::{Effort, Engine};
use crate::solver::problem::{prove_directly, prove_lemma};
use crate::solver::promise::Promise;
use crate::solver::replace::replace;

/// On how many quantifiers an induction is tried.
const MOST_CHAINS: usize = 3;

/// A claim that holds for every integer `index`, and plainly so up to `start`.
pub(crate) struct Induction {
    pub(super) index: Var,
    pub(super) start: Term,
    pub(super) claim: Term,
    /// Universal premises inside the claim. The step may use them at `index + 1`.
    pub(super) premises: Vec<Term>,
    /// Bodies, each with two positions. The step may use that it has equal values there if those are equal.
    pub(crate) alike: Vec<(Binder<Term>, Term, Term)>,
}

/// The variable of every induction. No lemma shows it, so it is fresh for each.
pub(super) fn index() -> Var {
    Var::new("·n", 0, Sort::INT, Role::Logical)
}

/// The sums, products and powers in a formula, outside all binders.
fn recursive_parts(formula: Term) -> Vec<Term> {
    let (mut found, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![formula]);
    while let Some(term) = waiting.pop() {
        if seen.insert(term) {
            if matches!(term.op(), Op::Pow | Op::Fold(Fold::Sum | Fold::Product))
                && term.args()[1].as_number().is_none()
            {
                found.push(term);
            }
            waiting.extend(term.args());
        }
    }
    found
}

/// The integer variables and the lengths that a number is made of.
fn integers_in(number: Term) -> Vec<Term> {
    let variables = number.variables().into_iter().map(|var| match var.sort() {
        Sort::INT => Some(var.into()),
        _ => len(var).ok().filter(|&length| replace(number, length, 0.into()) != Ok(number)),
    });
    variables.flatten().collect()
}

impl Induction {
    pub(crate) fn new(index: Var, start: Term, claim: Term) -> Self {
        Self { index, start, claim, premises: Vec::new(), alike: Vec::new() }
    }

    fn at(&self, value: Term) -> dolp_kernel::Result<Term> {
        self.claim.substitute(&[(self.index, value)])
    }

    /// The defining formulas of the sums, products and powers of the claim that depend on the index.
    fn definitions(&self, value: Term) -> Result<Vec<Fact>> {
        let parts = recursive_parts(self.claim).into_iter().filter(|part| part.mentions(self.index));
        parts.map(|part| Ok(define(part.substitute(&[(self.index, value)])?)?)).collect()
    }

    pub(crate) fn prove(&self, search: &mut Search, end: Term) -> Result<Fact> {
        self.prove_with(search, end, Effort::Lemma)
    }

    fn prove_with(&self, search: &mut Search, end: Term, effort: Effort) -> Result<Fact> {
        let (index, start, next) = (self.index, min(self.start, end)?, add(self.index, 1)?);
        let base = prove_directly(search, &self.definitions(start)?, self.at(start)?, effort)?;

        let mut known = [self.definitions(next)?, self.definitions(index.into())?].concat();
        known.push(assume(self.claim)?);
        for &premise in &self.premises {
            known.push(specialize(premise, next)?);
        }
        for &(body, one, other) in &self.alike {
            known.push(congruence(&[(one, other)], body.at(one)?, body.at(other)?)?);
        }
        let step = prove_directly(search, &known, self.at(next)?, effort)?;

        let proof = Fact::by(Structural::Induction { index, start, claim: self.claim, base, step })?;
        let body = Fact::by(Structural::Instantiate { proof, values: vec![(index, end)] })?;
        let reached = prove_lemma(search, &[], ge(end, start)?)?;
        Ok(Fact::by(Structural::Cut { lemmas: vec![reached.into()], body })?)
    }
}

impl Engine<'_> {
    /// Tries once to refute the comparisons among the inputs by induction on a variable that is the upper end of a
    /// series or an exponent. This checks a closed form that the goal gives.
    pub(in crate::solver) fn try_induction(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.tried_induction, true) {
            return Ok(());
        }
        let is_literal = |input: &Term| is_comparison(if *input.op() == Op::Not { input.args()[0] } else { *input });
        let claim = not(all_of(self.inputs.iter().copied().filter(is_literal)))?;
        self.induct_on_ends(claim, recursive_parts(claim))
    }

    /// The same on the upper end of an `all` that is known, which carries a relation along a list.
    pub(in crate::solver) fn try_chaining(&mut self) -> Result<()> {
        let holding = self.atoms().into_iter().filter(|&(atom, truth)| truth && *atom.op() == Op::Fold(Fold::All));
        let chains: Vec<_> = holding.map(|(atom, _)| atom).take(MOST_CHAINS).collect();
        let claim = not(all_of(self.inputs.iter().copied()))?;
        if !self.once(claim) {
            return Ok(());
        }
        self.induct_on_ends(claim, chains)
    }

    fn induct_on_ends(&mut self, claim: Term, ranges: Vec<Term>) -> Result<()> {
        let mut tried = Vec::new();
        for term in ranges {
            let (end, before) =
                (term.args()[1], if *term.op() == Op::Pow { 0.into() } else { sub(term.args()[0], 1)? });
            for unknown in integers_in(end) {
                if tried.contains(&unknown) {
                    continue;
                }
                tried.push(unknown);
                let start = tidy(add(sub(before, end), unknown))?;
                let start = if replace(start, unknown, 0.into())? == start { start } else { 0.into() };
                let induction = Induction::new(index(), start, replace(claim, unknown, index().into())?);
                if let Ok(proof) = self.search.attempt(|search| induction.prove_with(search, unknown, Effort::Quick))? {
                    self.state(proof);
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// States the claim at `end`. It is proved only if it is used.
    pub(super) fn by_induction(&mut self, end: Term, make: impl FnOnce(Var) -> Result<Induction>) -> Result<()> {
        let induction = make(index())?;
        self.spend(20)?;
        self.state(Promise::new(induction.at(end)?, move |search| induction.prove(search, end)));
        Ok(())
    }
}
