//! A triple's place in a proof, and what lies beneath the steps that an outline does not show.

use std::collections::BTreeSet;

use dolp_kernel::build::negation;
use dolp_kernel::{
    AnyProof, Assertion, Command, Form, RuleName, Shape, Step, Structural, Syntax, Term, Triple, TripleRule, Var,
};
use rustc_hash::FxHashSet;

/// A triple, and the values that the proof puts for its variables further out, innermost last.
#[derive(Clone)]
pub(super) struct Instance {
    pub(super) triple: Triple,
    pub(super) values: Vec<Vec<(Var, Term)>>,
    /// What the cases that lead here assume, and the outline has not said yet.
    pub(super) assumed: Vec<Term>,
}

impl Instance {
    pub(super) fn shown<T: Syntax>(&self, syntax: T) -> T {
        self.values.iter().rev().fold(syntax, |syntax, values| syntax.substitute(values).unwrap_or(syntax))
    }

    fn of(&self, triple: &Triple) -> Self {
        let mut values = self.values.clone();
        match self.triple.step() {
            Step::Structural(Structural::Instantiate { values: more, .. }) => values.push(more.clone()),
            // The premises are about every index, whichever value is put for it afterwards.
            Step::Structural(Structural::Induction { index, .. }) => {
                values.iter_mut().for_each(|level| level.retain(|(var, _)| var != index));
            }
            _ => {}
        }
        let assumption = match self.triple.step() {
            Step::Structural(Structural::Cases { test, yes, .. }) if identity(yes) == identity(triple) => Some(*test),
            Step::Structural(Structural::Cases { test, .. }) => negation(*test).ok(),
            Step::Rule(TripleRule::IndexedSplit { pre, index, .. }) => match pre.shape() {
                Shape::Indexed(family) => family.domain.contains(*index).ok().filter(|&formula| formula != true.into()),
                _ => None,
            },
            _ => None,
        };
        let inherited = if self.is_transparent() { &self.assumed[..] } else { &[] };
        let assumed = inherited.iter().copied().chain(assumption.map(|formula| self.shown(formula))).collect();
        Self { triple: triple.clone(), values, assumed }
    }

    /// The premises that are triples. One that starts from `bot` says nothing.
    pub(super) fn premises(&self) -> Vec<Self> {
        let whole = AnyProof::from(self.triple.clone());
        let triples = whole.premises().iter().filter_map(|premise| match premise {
            AnyProof::Triple(triple) if !is_dead(triple) => Some(self.of(triple)),
            _ => None,
        });
        triples.collect()
    }

    pub(super) fn rule(&self) -> RuleName {
        self.triple.step().name()
    }

    /// Whether the outline shows the rule's premises in its place.
    fn is_transparent(&self) -> bool {
        !is_named(self.rule()) || self.is_rearrangement() || matches!(self.rule(), RuleName::If1 | RuleName::If2)
    }

    /// Whether the rule only rearranges the assertions, and leaves the command to its premises.
    pub(super) fn is_rearrangement(&self) -> bool {
        use RuleName::{Cases, Conjunction, Consequence, Cut, IndexedSplit, Instantiate, NdSplit, ProbSplit, Rewrite};
        let same_command =
            |premise: &Self| premise.shown(premise.triple.command()) == self.shown(self.triple.command());
        match self.rule() {
            Consequence | Instantiate | Rewrite | Cases | ProbSplit | NdSplit | IndexedSplit | Conjunction => true,
            Cut => self.premises().len() == 1 && self.premises().iter().all(same_command),
            _ => false,
        }
    }
}

fn identity(triple: &Triple) -> usize {
    AnyProof::from(triple.clone()).identity()
}

fn is_dead(triple: &Triple) -> bool {
    match triple.step() {
        Step::Rule(TripleRule::Consequence { triple, .. }) => triple.pre() == Assertion::bot(),
        _ => triple.pre() == Assertion::bot(),
    }
}

/// Whether a command is best shown on one line: an assignment, or a choice between assignments.
pub(super) fn is_simple(command: Command) -> bool {
    match command.form() {
        Form::Prob(_, left, right) => is_simple(left) && is_simple(right),
        Form::Nondet(choices) => choices.into_iter().all(is_simple),
        Form::Seq(_) | Form::If(..) | Form::While(..) => false,
        _ => true,
    }
}

/// The rules that a reader of the paper would name. The others only move variables and hypotheses about.
fn is_named(rule: RuleName) -> bool {
    !matches!(rule, RuleName::Consequence | RuleName::Cut | RuleName::Instantiate | RuleName::Rewrite | RuleName::Cases)
}

pub(super) fn rules_within(triple: &Triple) -> Vec<RuleName> {
    let (mut rules, mut seen, mut waiting) =
        (BTreeSet::new(), FxHashSet::default(), vec![AnyProof::from(triple.clone())]);
    while let Some(proof) = waiting.pop() {
        if matches!(&proof, AnyProof::Triple(triple) if !is_dead(triple)) && seen.insert(proof.identity()) {
            rules.extend(Some(proof.rule()).filter(|&rule| is_named(rule)));
            waiting.extend(proof.premises().iter().cloned());
        }
    }
    rules.into_iter().rev().collect()
}

/// The derivations that are left once the precondition is taken apart, and the rules that do that.
pub(super) fn outcomes(whole: &Instance, opens: fn(&Instance) -> bool) -> (Vec<Instance>, Vec<RuleName>) {
    let (mut found, mut rules, mut seen) = (Vec::new(), BTreeSet::new(), FxHashSet::default());
    let mut waiting = vec![whole.clone()];
    while let Some(at) = waiting.pop() {
        if !seen.insert((identity(&at.triple), at.shown(at.triple.pre()))) {
            continue;
        }
        if opens(&at) {
            let premises = at.premises();
            rules.extend(
                Some(at.rule()).filter(|&rule| is_named(rule) || (rule == RuleName::Cases && premises.len() > 1)),
            );
            waiting.extend(premises.into_iter().rev());
        } else {
            found.push(at);
        }
    }
    (found, rules.into_iter().collect())
}

/// The round of a loop rule. For Bounded Variant, one for each variant, as its author stated them.
pub(super) fn rounds(rule: &Instance, round: &Instance) -> Vec<Instance> {
    if rule.rule() != RuleName::BoundedVariant {
        return vec![round.clone()];
    }
    let (mut stated, _) = outcomes(round, |at| at.is_rearrangement() && at.rule() != RuleName::Instantiate);
    // The number of a variant matters only if it is one of a range.
    for each in &mut stated {
        let read = each.shown(each.triple.pre()).variables();
        each.assumed.retain(|formula| formula.variables().iter().all(|var| read.contains(var)));
    }
    stated
}
