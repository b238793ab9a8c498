//! A statement together with a proof of exactly that.

use super::AnyProof;
use crate::{Claim, Condition, Error, Node, Result, RuleName, Sort, Term};

/// The claim holds for all values of its logical variables that meet the hypotheses.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    pub hypotheses: Vec<Term>,
    pub claim: Claim,
}

/// A proved statement. [`Theorem::check`] is the only way to make one.
#[derive(Clone, Debug)]
pub struct Theorem {
    statement: Statement,
    proof: AnyProof,
}

impl Theorem {
    pub fn check(statement: Statement, proof: impl Into<AnyProof>) -> Result<Self> {
        let (rule, proof) = (RuleName::Theorem, proof.into());
        let require = |condition, holds| if holds { Ok(()) } else { Err(Error::Refused { rule, condition }) };
        let Statement { hypotheses, claim } = &statement;
        if *claim != proof.conclusion() {
            let (expected, actual) = (Node(claim.raw()), Node(proof.conclusion().raw()));
            return Err(Error::Mismatch { rule, condition: Condition::Conclusion, expected, actual });
        }
        require(Condition::Form, hypotheses.iter().all(|each| each.sort() == Sort::BOOL))?;
        let rigid = hypotheses.iter().all(|each| each.is_rigid());
        require(Condition::RigidHypothesis, rigid || matches!(claim, Claim::Fact(_)))?;
        let stated = |used| matches!(used, Claim::Fact(formula) if hypotheses.contains(&formula));
        require(Condition::NoExtraHypothesis, proof.hypotheses().all(stated))?;
        Ok(Self { statement, proof })
    }

    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    pub fn proof(&self) -> &AnyProof {
        &self.proof
    }
}
