//! The main loop. It finds values that satisfy the clauses and the linear bounds, and asks each theory what is
//! wrong with them. The theory answers with a lemma, and the search starts again.

use dolp_kernel::{Fact, Op, Rational, Term};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::arithmetic::{Linear, is_comparison, polynomial};
use super::boolean::{ClauseId, Clauses, Origin};
use super::model::Model;
use super::promise::Promise;
use super::theories::{Lineage, Quantifiers};
use crate::algebra::simplex::Outcome;
use crate::search::Search;
use crate::{Failure, FailureKind, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Effort {
    /// For questions that are asked often, and whose answer is often no.
    Quick,
    Full,
    /// For the solver's own lemmas. Lists, calls, quantifiers, sums and powers are left unopened.
    Lemma,
}

const QUICK_STEPS: u64 = 30_000;
const LEMMA_STEPS: u64 = 300_000;

pub(super) enum Verdict {
    /// Facts that clash by unit propagation. They may rest on [`Quantifiers::witnesses`].
    Refuted(Vec<Fact>),
    /// Values under which every input has been evaluated to true.
    Satisfied(Model),
    /// No theory had more to say about these values.
    Stuck(Model),
    OutOfSteps,
}

pub(super) struct Engine<'a> {
    pub(super) search: &'a mut Search,
    pub(super) effort: Effort,
    /// The engine gives up when the search has only this many steps left.
    floor: u64,
    pub(super) inputs: Vec<Term>,
    pub(super) clauses: Clauses,
    pub(super) linear: Linear,
    /// How much of the trail the simplex has seen.
    asserted: usize,
    /// The unknowns, lists and atoms that have mattered, each with its generation.
    pub(super) terms: IndexMap<Term, u8, FxBuildHasher>,
    /// How many of `terms` have been given their definitions.
    pub(super) defined: usize,
    /// How many instantiations lie behind what is being stated.
    pub(super) generation: u8,
    atom_generations: FxHashMap<Term, u8>,
    registered: FxHashSet<Term>,
    handled: FxHashSet<Term>,
    stated: FxHashSet<Term>,
    split_on: FxHashSet<Term>,
    /// Each with whether it is passive.
    lemmas: Vec<(Promise, bool)>,
    splits: Vec<Term>,
    pub(super) quantifiers: Quantifiers,
    pub(super) lineages: FxHashMap<Term, Lineage>,
    /// The series that have been written as sums of others.
    pub(super) taken_apart: Vec<Term>,
    pub(super) branches: usize,
    pub(super) guesses: usize,
    pub(super) failed_products: usize,
    pub(super) tried_induction: bool,
}

impl<'a> Engine<'a> {
    pub(super) fn new(search: &'a mut Search, effort: Effort, inputs: Vec<Promise>) -> Self {
        let left = search.steps_left();
        let floor = match effort {
            Effort::Quick => left.saturating_sub(QUICK_STEPS + 50 * inputs.len() as u64),
            Effort::Full => left / 2,
            Effort::Lemma => left.saturating_sub(LEMMA_STEPS),
        };
        Self {
            search,
            effort,
            floor,
            inputs: inputs.iter().map(|input| input.formula).collect(),
            clauses: Clauses::default(),
            linear: Linear::default(),
            asserted: 0,
            terms: IndexMap::default(),
            defined: 0,
            generation: 0,
            atom_generations: FxHashMap::default(),
            registered: FxHashSet::default(),
            handled: FxHashSet::default(),
            stated: FxHashSet::default(),
            split_on: FxHashSet::default(),
            lemmas: inputs.into_iter().map(|input| (input, false)).collect(),
            splits: Vec::new(),
            quantifiers: Quantifiers::default(),
            lineages: FxHashMap::default(),
            taken_apart: Vec::new(),
            branches: 0,
            guesses: 0,
            failed_products: 0,
            tried_induction: false,
        }
    }

    pub(super) fn run(&mut self) -> Result<Verdict> {
        match self.rounds() {
            Ok(Ok(conflict)) => Ok(Verdict::Refuted(self.clauses.refutation(self.search, conflict)?)),
            Ok(Err(verdict)) => Ok(verdict),
            Err(failure) if failure.kind == FailureKind::Limit => Ok(Verdict::OutOfSteps),
            Err(failure) => Err(failure),
        }
    }

    /// A clause that is false before any decision, or else why there is none.
    fn rounds(&mut self) -> Result<Result<ClauseId, Verdict>> {
        let mut round = 0_usize;
        loop {
            round += 1;
            self.clauses.backtrack(0);
            self.follow_backtrack();
            std::mem::take(&mut self.lemmas)
                .into_iter()
                .for_each(|(lemma, passive)| self.clauses.assert(lemma, passive));
            std::mem::take(&mut self.splits).into_iter().for_each(|split| self.clauses.split(split));
            if let Some(conflict) = self.satisfy()? {
                return Ok(Ok(conflict));
            }
            self.linear.settle();
            self.spend(2 + (self.clauses.trail().len() + self.terms.len()) as u64 / 2)?;
            for (atom, _) in self.atoms() {
                self.generation = self.atom_generations.get(&atom).copied().unwrap_or(0);
                self.register(atom);
            }
            self.consult(&[
                Self::define_terms,
                Self::refine_lists,
                Self::open_indicators,
                Self::identify_applications,
                Self::compare_applications,
                Self::split_residues,
            ])?;
            if !self.has_news() {
                self.branch_on_integers()?;
            }
            // Branching need not end, so now and then the other theories are heard beside it.
            let stalled = !self.has_news() || (self.branches > 0 && round.is_multiple_of(16));
            if (stalled || round.is_power_of_two())
                && let Some(model) = self.confirmed_model(stalled)?
            {
                return Ok(Err(Verdict::Satisfied(model)));
            }
            if stalled {
                let branches = std::mem::take(&mut self.splits);
                self.consult_incomplete_theories()?;
                self.splits.extend(branches);
            }
            if !self.has_news() {
                return Ok(Err(Verdict::Stuck(self.model())));
            }
        }
    }

    fn consult_incomplete_theories(&mut self) -> Result<()> {
        match self.effort {
            Effort::Lemma => self.consult(&[Self::refute_products, Self::link_applications, Self::split_factors]),
            effort => {
                self.consult(&[Self::open_series, Self::peel_powers])?;
                // Products are dear, so once they have failed they wait for the others.
                let early = self.failed_products == 0;
                if early {
                    self.consult(&[Self::refute_products])?;
                }
                self.consult(&[Self::instantiate_by_patterns])?;
                if effort == Effort::Full {
                    self.consult(&[Self::try_induction])?;
                }
                self.consult(&[Self::relate_series, Self::peel_series, Self::relate_powers])?;
                if !early {
                    self.consult(&[Self::refute_products])?;
                }
                if effort == Effort::Full {
                    self.consult(&[
                        Self::instantiate_widely,
                        Self::peel_remainders,
                        Self::link_applications,
                        Self::split_factors,
                        Self::try_values,
                        Self::try_chaining,
                    ])?;
                }
                Ok(())
            }
        }
    }

    /// Asks each in turn, until one has something to say.
    fn consult(&mut self, theories: &[fn(&mut Self) -> Result<()>]) -> Result<()> {
        theories.iter().try_for_each(|theory| if self.has_news() { Ok(()) } else { theory(self) })
    }

    /// Satisfies the clauses and the bounds, or returns a clause that is false before any decision.
    fn satisfy(&mut self) -> Result<Option<ClauseId>> {
        loop {
            let conflict = match self.clauses.propagate() {
                None => self.check_bounds()?,
                conflict => conflict,
            };
            let work = std::mem::take(&mut self.clauses.work);
            self.spend(1 + work / 12)?;
            match conflict {
                Some(conflict) if !self.clauses.learn(conflict) => return Ok(Some(conflict)),
                Some(_) => self.follow_backtrack(),
                None if self.clauses.decide() => self.linear.open_level(),
                None => return Ok(None),
            }
        }
    }

    fn follow_backtrack(&mut self) {
        self.linear.backtrack(self.clauses.level());
        self.asserted = self.asserted.min(self.clauses.propagated());
    }

    fn check_bounds(&mut self) -> Result<Option<ClauseId>> {
        let mut outcome = Ok(());
        while let Some(&literal) = self.clauses.trail().get(self.asserted).filter(|_| outcome.is_ok()) {
            self.asserted += 1;
            let Some(atom) = self.clauses.atom(literal).filter(|&atom| is_comparison(atom)) else { continue };
            if !self.linear.knows(atom)
                && let Some(difference) = polynomial(self.search, atom)
            {
                self.spend(1 + difference.monomials().len() as u64)?;
                self.linear.introduce(atom, &difference);
            }
            outcome = self.linear.assert(atom, literal);
        }
        let explanation = match outcome {
            Err(explanation) => explanation,
            Ok(()) => match self.pivoting(|engine, steps| engine.linear.check(steps))? {
                Outcome::Infeasible(explanation) => explanation,
                _ => return Ok(None),
            },
        };
        let literals = explanation.iter().map(|(_, (_, literal))| !*literal).collect();
        let combination = explanation.into_iter().map(|(scale, (own, literal))| (&scale * &own, literal));
        Ok(Some(self.clauses.record(literals, Origin::Farkas(combination.collect()))))
    }

    /// Runs a simplex on the engine's steps.
    pub(super) fn pivoting<T>(&mut self, check: impl FnOnce(&mut Self, &mut u64) -> Outcome<T>) -> Result<Outcome<T>> {
        const OPERATIONS_PER_STEP: u64 = 8;
        let allowed = self.steps_left().saturating_mul(OPERATIONS_PER_STEP);
        let mut left = allowed;
        let outcome = check(self, &mut left);
        let ran_out = matches!(outcome, Outcome::OutOfSteps);
        self.spend(if ran_out { self.steps_left() + 1 } else { (allowed - left) / OPERATIONS_PER_STEP })?;
        Ok(outcome)
    }

    /// Runs a part of the search on at most this many steps. `None` if they are not enough.
    pub(super) fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let outer = self.floor;
        self.floor = outer.max(self.search.steps_left().saturating_sub(steps));
        let outcome = work(self);
        self.floor = outer;
        match outcome {
            Err(failure) if failure.kind == FailureKind::Limit => self.spend(0).map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    pub(super) fn steps_left(&self) -> u64 {
        self.search.steps_left().saturating_sub(self.floor)
    }

    pub(super) fn spend(&mut self, steps: u64) -> Result<()> {
        self.search.spend(steps)?;
        if self.search.steps_left() < self.floor {
            return Err(Failure::new(FailureKind::Limit, "the solver has used its share of the budget"));
        }
        Ok(())
    }

    pub(super) fn has_news(&self) -> bool {
        !(self.lemmas.is_empty() && self.splits.is_empty())
    }

    pub(super) fn state(&mut self, lemma: impl Into<Promise>) {
        self.add(lemma.into(), false);
    }

    /// States an implication or an equivalence that matters only while a certain side of it has a value.
    pub(super) fn link(&mut self, lemma: impl Into<Promise>) {
        self.add(lemma.into(), true);
    }

    fn add(&mut self, lemma: Promise, passive: bool) {
        if self.stated.insert(lemma.formula) {
            self.clauses.work += 60;
            self.date(lemma.formula);
            self.lemmas.push((lemma, passive));
        }
    }

    pub(super) fn split(&mut self, formula: Term) {
        if self.split_on.insert(formula) {
            self.splits.push(formula);
        }
    }

    /// Gives the present generation to the atoms of the formula that have none.
    fn date(&mut self, formula: Term) {
        if self.generation > 0 && !self.atom_generations.contains_key(&formula) && !self.clauses.knows(formula) {
            self.atom_generations.insert(formula, self.generation);
            let parts = formula.args().iter().filter(|part| part.sort() == formula.sort());
            parts.for_each(|&part| self.date(part));
        }
    }

    /// True the first time that it is asked of a term.
    pub(super) fn once(&mut self, term: Term) -> bool {
        self.handled.insert(term)
    }

    pub(super) fn is_handled(&self, term: Term) -> bool {
        self.handled.contains(&term)
    }

    /// The atoms that have a value now.
    pub(super) fn atoms(&self) -> Vec<(Term, bool)> {
        let trail = self.clauses.trail().iter();
        trail.filter_map(|&literal| Some((self.clauses.atom(literal)?, literal.truth()))).collect()
    }

    pub(super) fn terms_where(&self, wanted: impl Fn(Term) -> bool) -> Vec<Term> {
        self.terms.keys().copied().filter(|&term| wanted(term)).collect()
    }

    /// Makes what is stated next a consequence of this term.
    pub(super) fn focus(&mut self, term: Term) {
        self.generation = self.terms.get(&term).copied().unwrap_or(self.generation);
    }

    /// Brings a number, a list or an atom to the notice of the theories, with the parts that they ask about.
    pub(super) fn register(&mut self, term: Term) {
        if !self.registered.insert(term) {
            return;
        }
        if !(term.sort().is_number() || is_comparison(term)) {
            return self.notice(term);
        }
        let Some(polynomial) = polynomial(self.search, term) else { return };
        for (monomial, _) in polynomial.monomials().filter(|(monomial, _)| !monomial.is_empty()) {
            self.linear.variable(monomial);
            for &factor in monomial {
                if !self.terms.contains_key(&factor.0) {
                    self.linear.variable(&vec![factor]);
                    self.notice(factor.0);
                }
            }
        }
    }

    fn notice(&mut self, term: Term) {
        self.terms.insert(term, self.generation);
        let parts = match term.op() {
            Op::Call(_) | Op::Fold(_) if term.is_closed() => &[],
            Op::Update => &term.args()[..2],
            Op::Index | Op::Len | Op::Call(_) | Op::Fold(_) | Op::Pow | Op::Div | Op::Quotient | Op::Eq => term.args(),
            _ => &[],
        };
        parts.iter().filter(|part| part.sort() != dolp_kernel::Sort::BOOL).for_each(|&part| self.register(part));
    }

    /// The present value of a number whose unknowns have been registered.
    pub(super) fn value(&mut self, term: Term) -> Option<Rational> {
        match term.as_number() {
            Some(number) => Some(number.clone()),
            None => self.linear.polynomial_value(&*polynomial(self.search, term)?),
        }
    }
}
