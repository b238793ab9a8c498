//! One step under construction: its slots, its premises, and the kernel's ruling.

use dolp_kernel::build::and;
use dolp_kernel::{
    AnyProof, Assertion, Claim, Command, Entailment, Entails, Error, Fact, Judgement, Proof, Result, RuleName, Sort,
    Spec, Statement, Step, Structural, Syntax, Term, Theorem, Triple, Var,
};
use fastrand::Rng;

use super::explosive::Explosive;
use super::notation::{self, parse};
use super::oracle::{Oracle, Sequent};
use super::vary::{some_formula, vary};

pub type Figure = (RuleName, fn(&mut Case) -> Result<Ruling>);

pub enum Ruling {
    Accepted(Sequent),
    Refused,
}

/// For each slot, in the order in which a figure asks for them, the seeds of the changes to it.
#[derive(Clone, Default)]
pub struct Genes(Vec<Vec<u64>>);

const MOST_CHANGES: usize = 4;

impl Genes {
    pub fn mutated(&self, rng: &mut Rng) -> Genes {
        let mut slots = self.0.clone();
        for _ in 0..[1, 1, 2][rng.usize(..3)] {
            let Some(slot) = rng.choice(slots.iter_mut()) else { break };
            if slot.len() == MOST_CHANGES || rng.u8(..4) == 0 {
                slot.clear();
            }
            slot.push(rng.u64(..));
        }
        Genes(slots)
    }
}

/// Every premise is derived from this false hypothesis, which the oracle does not see.
fn marker() -> Term {
    and(false, Var::logical("granted", Sort::BOOL)).unwrap()
}

pub struct Case<'a> {
    rule: RuleName,
    genes: Genes,
    slots: usize,
    premises: Vec<Sequent>,
    oracle: &'a mut Oracle,
}

impl<'a> Case<'a> {
    pub fn new(rule: RuleName, genes: Genes, oracle: &'a mut Oracle) -> Self {
        Case { rule, genes, slots: 0, premises: Vec::new(), oracle }
    }

    pub fn finish(self) -> (Genes, Vec<Sequent>) {
        (self.genes, self.premises)
    }

    /// The next slot: `value` after its changes.
    fn slot<T>(&mut self, value: T, change: impl Fn(T, &mut Rng) -> T) -> T {
        self.slots += 1;
        self.genes.0.resize(self.genes.0.len().max(self.slots), Vec::new());
        self.genes.0[self.slots - 1].iter().fold(value, |value, &seed| change(value, &mut Rng::with_seed(seed)))
    }

    /// The first option, until the slot is changed.
    pub fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.slot(0, |_, rng| rng.usize(..options.len()))].clone()
    }

    pub fn count(&mut self, usual: usize) -> usize {
        self.slot(usual, |_, rng| rng.usize(..usual + 3))
    }

    pub fn var(&mut self, usual: &str) -> Var {
        notation::var(self.one_of(&[usual, "k", "j", "p", "n", "r"]))
    }

    pub fn near<T: Syntax>(&mut self, usual: T) -> T {
        self.slot(usual, vary)
    }

    /// `options` are separated by `|`. The slot starts as the first, and a change picks another or edits it.
    pub fn syntax<T: Syntax>(&mut self, options: &str) -> T {
        let options: Vec<_> = options.split('|').collect();
        let read = |text: &str| T::from_node(parse(text).expect(text)).expect(text);
        self.slot(read(options[0]), |value, rng| match options.len() > 1 && rng.bool() {
            true => read(options[rng.usize(1..options.len())]),
            false => vary(value, rng),
        })
    }

    pub fn term(&mut self, options: &str) -> Term {
        self.syntax(options)
    }

    pub fn assertion(&mut self, options: &str) -> Assertion {
        self.syntax(options)
    }

    pub fn command(&mut self, options: &str) -> Command {
        self.syntax(options)
    }

    /// The items, or with one left out or repeated.
    pub fn list<T: Clone>(&mut self, items: Vec<T>) -> Vec<T> {
        self.slot(items, |mut items, rng| {
            match rng.choice(0..items.len()) {
                Some(at) if rng.bool() => _ = items.remove(at),
                Some(at) => items.push(items[at].clone()),
                None => {}
            }
            items
        })
    }

    /// A premise `assumed |- claim`, or one near it.
    pub fn premise_under<J: Explosive>(&mut self, assumed: &[Claim], claim: J) -> Result<Proof<J>> {
        let (hypotheses, claim) = self.slot((assumed.to_vec(), claim), |(mut hypotheses, claim), rng| {
            match (rng.u8(..5), rng.choice(hypotheses.iter_mut())) {
                (0, _) => hypotheses.push(Claim::Fact(some_formula(rng))),
                (1, Some(Claim::Fact(formula))) => *formula = vary(*formula, rng),
                (2, Some(_)) => _ = hypotheses.remove(rng.usize(..hypotheses.len())),
                _ => return (hypotheses, vary(claim, rng)),
            }
            (hypotheses, claim)
        });
        self.grant(hypotheses, claim)
    }

    pub fn premise<J: Explosive>(&mut self, assumed: &[Term], claim: J) -> Result<Proof<J>> {
        self.premise_under(&assumed.iter().copied().map(Claim::Fact).collect::<Vec<_>>(), claim)
    }

    pub fn entails(&mut self, source: Assertion, target: Assertion) -> Result<Entailment> {
        self.premise(&[], Entails::new(source, target)?)
    }

    pub fn triple(&mut self, pre: Assertion, command: Command, post: Assertion) -> Result<Triple> {
        self.premise(&[], Spec::new(pre, command, post)?)
    }

    fn grant<J: Explosive>(&mut self, hypotheses: Vec<Claim>, claim: J) -> Result<Proof<J>> {
        // Only a formula is a fact, and this refuses any other term.
        Proof::<J>::by(Structural::Assume(claim))?;
        let lemmas = hypotheses.iter().map(|hypothesis| match *hypothesis {
            Claim::Fact(claim) => Proof::by(Structural::Assume(claim)).map(AnyProof::from),
            Claim::Entailment(claim) => Proof::by(Structural::Assume(claim)).map(AnyProof::from),
            Claim::Triple(claim) => Proof::by(Structural::Assume(claim)).map(AnyProof::from),
        });
        let body = claim.derive(Fact::by(Structural::Assume(marker()))?);
        let proof = Proof::by(Structural::Cut { lemmas: lemmas.collect::<Result<_>>()?, body })?;
        self.premises.push(Sequent { hypotheses, claim: claim.claim() });
        Ok(proof)
    }

    /// Hands the step to the kernel, with those of its side conditions that are true.
    pub fn rule_on<J: Judgement>(&mut self, step: impl Into<Step<J>>) -> Result<Ruling> {
        let step = step.into();
        assert_eq!(step.name(), self.rule);
        let mut given = Vec::new();
        if let Err(Error::Unproved { obligations, .. }) = Proof::by(step.clone()) {
            for formula in obligations.iter().map(|obligation| obligation.formula) {
                if self.oracle.is_plausible(formula) {
                    given.push(self.grant(Vec::new(), formula)?);
                }
            }
        }
        Ok(Proof::given(step, given)
            .map_or(Ruling::Refused, |proof| accepted(proof.hypotheses(), proof.conclusion().claim())))
    }

    pub fn rule_on_theorem<J: Judgement>(&mut self, stated: &[Term], claim: J, proof: Proof<J>) -> Result<Ruling> {
        let statement = Statement { hypotheses: [stated, &[marker()]].concat(), claim: claim.claim() };
        Ok(Theorem::check(statement, proof).map_or(Ruling::Refused, |theorem| {
            let Statement { hypotheses, claim } = theorem.statement();
            accepted(hypotheses.iter().copied().map(Claim::Fact), *claim)
        }))
    }
}

fn accepted(hypotheses: impl Iterator<Item = Claim>, claim: Claim) -> Ruling {
    let hypotheses = hypotheses.filter(|&hypothesis| hypothesis != Claim::Fact(marker())).collect();
    Ruling::Accepted(Sequent { hypotheses, claim })
}
