//! Boolean search with clause learning. It is written by hand because each clause must remember how the kernel
//! can be convinced of it.

mod encode;
mod learn;
mod refutation;

use std::ops::Not;

use dolp_kernel::{Rational, Term, build};
use rustc_hash::FxHashMap;

use super::promise::Promise;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal(usize);

impl Literal {
    fn new(variable: usize, truth: bool) -> Self {
        Self(2 * variable + usize::from(truth))
    }

    pub(super) fn variable(self) -> usize {
        self.0 / 2
    }

    pub(super) fn truth(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ClauseId(usize);

/// Why a clause holds.
pub(super) enum Origin {
    /// By the meaning of a connective that the kernel's propagation follows unaided.
    Implicit,
    /// By the meaning of a connective, in a step of its own.
    Tautology,
    Promised(Promise),
    /// The opposites of its literals add up to a contradiction.
    Farkas(Vec<(Rational, Literal)>),
    /// From these clauses, and from the values that these variables have before any decision.
    Learned {
        clauses: Vec<ClauseId>,
        units: Vec<usize>,
    },
}

struct Clause {
    /// The first two are watched.
    literals: Vec<Literal>,
    origin: Origin,
}

enum Gate {
    Atom,
    /// The first literal holds exactly when one of the others does.
    Any(Literal, Vec<Literal>),
    /// Once this literal has a value, propagation does the rest.
    Test(Literal),
}

struct Variable {
    formula: Term,
    gate: Gate,
    /// Whether it has a quantifier, which makes it dear to give it a value.
    quantified: bool,
    /// Whether it may stay unjustified: a lemma that only passes on the value of one of its parts.
    passive: bool,
    value: Option<bool>,
    last_value: Option<bool>,
    level: usize,
    reason: Option<ClauseId>,
    activity: u64,
    watchers: [Vec<ClauseId>; 2],
}

/// Where the trail and the work on it stood when a decision was made.
struct Decision {
    trail: usize,
    justified: usize,
}

#[derive(Default)]
pub(super) struct Clauses {
    variables: Vec<Variable>,
    numbers: FxHashMap<Term, usize>,
    clauses: Vec<Clause>,
    trail: Vec<Literal>,
    decisions: Vec<Decision>,
    propagated: usize,
    /// The connectives on the trail before this position have arguments that give them their values.
    justified: usize,
    /// Formulas that must get a value although no clause asks for it.
    splits: Vec<Literal>,
    /// A clause that was false when it was added.
    broken: Option<ClauseId>,
    conflicts: u64,
    /// Work that has not been charged for yet.
    pub(super) work: u64,
}

/// After this many conflicts the problem is taken to be a hard one, and decisions follow recent conflicts.
const EASY_CONFLICTS: u64 = 30;

impl Clauses {
    pub(super) fn trail(&self) -> &[Literal] {
        &self.trail
    }

    pub(super) fn level(&self) -> usize {
        self.decisions.len()
    }

    /// How much of the trail has been propagated. After a jump back, that is what was there before.
    pub(super) fn propagated(&self) -> usize {
        self.propagated
    }

    pub(super) fn knows(&self, formula: Term) -> bool {
        self.numbers.contains_key(&formula)
    }

    /// The formula of the literal's variable, unless it is a connective.
    pub(super) fn atom(&self, literal: Literal) -> Option<Term> {
        let variable = &self.variables[literal.variable()];
        matches!(variable.gate, Gate::Atom).then_some(variable.formula)
    }

    pub(super) fn formula(&self, literal: Literal) -> dolp_kernel::Result<Term> {
        let formula = self.variables[literal.variable()].formula;
        if literal.truth() { Ok(formula) } else { build::not(formula) }
    }

    pub(super) fn truth(&self, formula: Term) -> Option<bool> {
        self.variables[*self.numbers.get(&formula)?].value
    }

    fn value(&self, literal: Literal) -> Option<bool> {
        self.variables[literal.variable()].value.map(|value| value == literal.truth())
    }

    fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        let variable = &mut self.variables[literal.variable()];
        (variable.value, variable.level, variable.reason) = (Some(literal.truth()), self.decisions.len(), reason);
        self.trail.push(literal);
    }

    /// Keeps a clause for a proof, with no part in propagation.
    pub(super) fn record(&mut self, literals: Vec<Literal>, origin: Origin) -> ClauseId {
        self.clauses.push(Clause { literals, origin });
        ClauseId(self.clauses.len() - 1)
    }

    fn watch(&mut self, literal: Literal, clause: ClauseId) {
        self.variables[literal.variable()].watchers[usize::from(literal.truth())].push(clause);
    }

    /// Takes a clause into propagation. Its literals that are not false, or were made so last, come first.
    fn attach(&mut self, literals: Vec<Literal>, origin: Origin) {
        let (first, second) = (literals[0], literals.get(1).copied());
        let clause = self.record(literals, origin);
        if let Some(second) = second {
            self.watch(first, clause);
            self.watch(second, clause);
        }
        match self.value(first) {
            Some(false) => self.broken = self.broken.or(Some(clause)),
            None if second.is_none_or(|second| self.value(second) == Some(false)) => self.assign(first, Some(clause)),
            _ => {}
        }
    }

    /// Returns a clause that has become false, if there is one.
    pub(super) fn propagate(&mut self) -> Option<ClauseId> {
        while self.broken.is_none() && self.propagated < self.trail.len() {
            let fallen = !self.trail[self.propagated];
            self.propagated += 1;
            let side = usize::from(fallen.truth());
            let mut watchers = std::mem::take(&mut self.variables[fallen.variable()].watchers[side]);
            self.work += 1 + watchers.len() as u64;
            watchers.retain(|&clause| self.broken.is_some() || self.visit(clause, fallen));
            self.variables[fallen.variable()].watchers[side] = watchers;
        }
        self.broken.take()
    }

    /// Returns whether the clause goes on watching the literal that has become false.
    fn visit(&mut self, clause: ClauseId, fallen: Literal) -> bool {
        let variables = &self.variables;
        let is = |literal: Literal, truth| variables[literal.variable()].value == Some(literal.truth() == truth);
        let literals = &mut self.clauses[clause.0].literals;
        if literals[0] == fallen {
            literals.swap(0, 1);
        }
        let other = literals[0];
        if is(other, true) {
            return true;
        }
        if let Some(position) = (2..literals.len()).find(|&position| !is(literals[position], false)) {
            literals.swap(1, position);
            let next = literals[1];
            self.work += position as u64 / 8;
            self.watch(next, clause);
            return false;
        }
        if is(other, false) {
            self.broken = Some(clause);
        } else {
            self.assign(other, Some(clause));
        }
        true
    }

    /// Makes a decision, unless every stated formula is true already. Formulas that this does not need stay open.
    pub(super) fn decide(&mut self) -> bool {
        let choice = self.unjustified().or_else(|| {
            let open = self.splits.iter().find(|&&split| self.value(split).is_none())?;
            Some(self.as_before(*open))
        });
        let Some(needed) = choice else { return false };
        let active = if self.conflicts > EASY_CONFLICTS { self.most_active() } else { None };
        self.decisions.push(Decision { trail: self.trail.len(), justified: self.justified });
        self.assign(active.unwrap_or(needed), None);
        true
    }

    fn as_before(&self, literal: Literal) -> Literal {
        let before = self.variables[literal.variable()].last_value;
        before.map_or(literal, |truth| Literal::new(literal.variable(), truth))
    }

    fn unjustified(&mut self) -> Option<Literal> {
        while let Some(&literal) = self.trail.get(self.justified) {
            self.work += 1;
            let variable = &self.variables[literal.variable()];
            match &variable.gate {
                _ if variable.passive => {}
                Gate::Any(whole, parts) if *whole == literal => {
                    self.work += parts.len() as u64 / 4;
                    if !parts.iter().any(|&part| self.value(part) == Some(true)) {
                        let open = parts.iter().copied().filter(|&part| self.value(part).is_none());
                        let cost = |part: &Literal| {
                            (self.variables[part.variable()].quantified, self.as_before(*part) != *part)
                        };
                        return open.min_by_key(cost);
                    }
                }
                &Gate::Test(test) if self.value(test).is_none() => return Some(self.as_before(!test)),
                _ => {}
            }
            self.justified += 1;
        }
        None
    }

    fn most_active(&mut self) -> Option<Literal> {
        self.work += self.variables.len() as u64 / 16;
        let open = self.variables.iter().enumerate().filter(|(_, each)| each.value.is_none() && each.activity > 0);
        let (number, _) = open.max_by_key(|(_, each)| each.activity)?;
        Some(self.as_before(Literal::new(number, false)))
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(Decision { trail, justified }) = self.decisions.drain(level..).next() else { return };
        for literal in self.trail.drain(trail..) {
            let variable = &mut self.variables[literal.variable()];
            variable.last_value = variable.value.take();
        }
        (self.propagated, self.justified) = (trail, justified);
    }
}
