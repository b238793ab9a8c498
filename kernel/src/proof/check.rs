//! The bookkeeping of one step: its hypotheses, its side conditions and its fresh variables.

use super::{AnyProof, Hypotheses, Judgement, Premises, Proof};
use crate::build::Operand;
use crate::syntax::{Map, Wrapper};
use crate::{
    Claim, Condition, Error, Fact, Obligation, Result, Role, RuleName, Sort, Syntax, Term, Value, Var, evaluate,
};

/// A closed side condition that takes longer than this to evaluate must be given as a fact.
const SIDE_CONDITION_STEPS: u64 = 10_000;

pub struct Check {
    rule: RuleName,
    pub(super) speaks_of_one_state: bool,
    given: Map<Term, ()>,
    hypotheses: Hypotheses,
    premises: Premises,
    unproved: Vec<Obligation>,
    fresh: Vec<Var>,
}

impl Check {
    pub(super) fn new<J: Judgement>(rule: RuleName, given: &[Fact]) -> Result<Self> {
        let mut check = Self {
            rule,
            speaks_of_one_state: J::SPEAKS_OF_ONE_STATE,
            given: Map::default(),
            hypotheses: None,
            premises: Premises(Vec::new()),
            unproved: Vec::new(),
            fresh: Vec::new(),
        };
        for fact in given {
            let formula = check.premise(fact)?;
            check.given.insert(formula, ());
        }
        Ok(check)
    }

    pub(super) fn finish(self, conclusion: Term) -> Result<(Hypotheses, Premises)> {
        for &var in &self.fresh {
            let mut outside = self.hypotheses.as_deref().unwrap_or_default().iter().chain([&conclusion]);
            self.require(Condition::Fresh, !outside.any(|each| each.mentions(var)))?;
        }
        if !self.unproved.is_empty() {
            return Err(Error::Unproved { rule: self.rule, obligations: self.unproved });
        }
        Ok((self.hypotheses, self.premises))
    }

    /// The conclusion of a premise, whose hypotheses become those of this step.
    pub(crate) fn premise<J: Judgement>(&mut self, proof: &Proof<J>) -> Result<J> {
        self.premise_under(&[], proof)
    }

    /// The same, for a premise that may assume some things that this step discharges.
    pub(crate) fn premise_under<J: Judgement>(&mut self, discharged: &[Term], proof: &Proof<J>) -> Result<J> {
        self.any_premise(discharged, proof.clone().into())?;
        Ok(proof.conclusion())
    }

    pub(super) fn any_premise(&mut self, discharged: &[Term], proof: AnyProof) -> Result<()> {
        if let Some(list) = proof.shared_hypotheses() {
            if self.hypotheses.is_none() && !list.iter().any(|each| discharged.contains(each)) {
                list.iter().try_for_each(|&each| self.admit(each))?;
                self.hypotheses = Some(list.clone());
            } else {
                self.assume(list.iter().copied().filter(|each| !discharged.contains(each)))?;
            }
        }
        self.refer_to(proof);
        Ok(())
    }

    /// Notes a subproof, for a rule that deals with its hypotheses itself.
    pub(super) fn refer_to(&mut self, proof: AnyProof) {
        self.premises.0.push(proof);
    }

    pub(super) fn assume(&mut self, hypotheses: impl IntoIterator<Item = Term>) -> Result<()> {
        let old = self.hypotheses.as_deref().unwrap_or_default();
        let mut new = Vec::new();
        for hypothesis in hypotheses {
            if !old.contains(&hypothesis) && !new.contains(&hypothesis) {
                self.admit(hypothesis)?;
                new.push(hypothesis);
            }
        }
        if !new.is_empty() {
            self.hypotheses = Some(old.iter().copied().chain(new).collect());
        }
        Ok(())
    }

    fn admit(&self, hypothesis: Term) -> Result<()> {
        match Claim::of(hypothesis) {
            Claim::Fact(formula) => {
                self.require(Condition::RigidHypothesis, self.speaks_of_one_state || formula.is_rigid())
            }
            _ => self.require(Condition::FormulaHypothesis, !self.speaks_of_one_state),
        }
    }

    pub(crate) fn refusal(&self, condition: Condition) -> Error {
        Error::Refused { rule: self.rule, condition }
    }

    pub(crate) fn require(&self, condition: Condition, holds: bool) -> Result<()> {
        if holds { Ok(()) } else { Err(self.refusal(condition)) }
    }

    pub(crate) fn same<T: Syntax>(&self, condition: Condition, expected: T, actual: T) -> Result<()> {
        if expected == actual {
            return Ok(());
        }
        Err(Error::Mismatch { rule: self.rule, condition, expected: expected.node(), actual: actual.node() })
    }

    /// A premise that must conclude exactly `expected`.
    pub(crate) fn expect<J: Judgement>(&mut self, condition: Condition, expected: J, proof: &Proof<J>) -> Result<()> {
        self.expect_under(&[], condition, expected, proof)
    }

    pub(crate) fn expect_under<J: Judgement>(
        &mut self,
        discharged: &[Term],
        condition: Condition,
        expected: J,
        proof: &Proof<J>,
    ) -> Result<()> {
        let actual = self.premise_under(discharged, proof)?;
        self.same(condition, expected, actual)
    }

    /// A formula that must hold in every state, under the hypotheses of this step.
    pub(crate) fn demand(&mut self, condition: Condition, formula: impl Operand) -> Result<()> {
        let formula = formula.term()?;
        let evident = || evaluate(formula, &[], &mut { SIDE_CONDITION_STEPS }) == Ok(Value::Bool(true));
        if !(self.given.contains_key(&formula) || (formula.is_closed() && evident())) {
            self.unproved.push(Obligation { condition, formula });
        }
        Ok(())
    }

    pub(crate) fn rigid(&self, terms: &[Term]) -> Result<()> {
        self.require(Condition::Rigid, terms.iter().all(|term| term.is_rigid()))
    }

    /// Outside a fact, only a logical variable may be generalised or instantiated.
    pub(super) fn logical(&self, var: Var) -> Result<()> {
        self.require(Condition::Logical, self.speaks_of_one_state || var.role() == Role::Logical)
    }

    /// A variable that ranges over all values of a sort. It must occur in no hypothesis of this step, not in
    /// its conclusion, and not in the `hidden` terms, which the conclusion does not show.
    pub(crate) fn fresh(&mut self, var: Var, sort: Sort, hidden: &[Term]) -> Result<()> {
        self.logical(var)?;
        // An integer cannot name a fraction, so a premise about it would say nothing of such states.
        self.require(Condition::SameSort, var.sort() == sort)?;
        self.require(Condition::Fresh, !hidden.iter().any(|term| term.raw().mentions(var)))?;
        self.fresh.push(var);
        Ok(())
    }
}
