//! Earlier lemmas as facts that the solver can instantiate.

use dolp_kernel::build::{all_of, implies};
use dolp_kernel::{AnyProof, Binder, Claim, Fact, FactRule, Role, Statement, Structural, Syntax, Term, Var};

use super::derive::{assume, resolve, specialize, without};
use crate::goal::Evidence;
use crate::search::Search;
use crate::{Failure, Known, Result};

/// A lemma as one formula with no hypothesis: its clauses imply its claim.
pub(crate) struct Schema {
    pub(crate) fact: Fact,
    /// The variables that may take any value. For a hypothesis of the goal there are none.
    pub(crate) variables: Vec<Var>,
    proved: bool,
}

impl Schema {
    /// The arguments that the lemma was given are put in.
    pub(crate) fn of(known: &Known) -> Result<Self> {
        let [(Statement { hypotheses, claim: Claim::Fact(claim) }, evidence)] = &known.parts[..] else {
            return Err(Failure::does_not_apply(format!("`{}` is not a fact", known.name)));
        };
        let formula = if hypotheses.is_empty() { *claim } else { implies(all_of(hypotheses.iter().copied()), *claim)? };
        let instance = formula.substitute(&known.values)?;
        let mut variables = formula.variables();
        variables.retain(|var| known.values.iter().all(|(given, value)| given != var && !value.mentions(*var)));
        match evidence {
            Evidence::Assumed => Ok(Self { fact: assume(formula)?, variables: Vec::new(), proved: false }),
            Evidence::Missing => Ok(Self { fact: assume(instance)?, variables, proved: false }),
            Evidence::Proved(theorem) => {
                let AnyProof::Fact(proof) = theorem.proof() else {
                    return Err(Failure::does_not_apply(format!("`{}` is not a fact", known.name)));
                };
                let proof = hypotheses
                    .iter()
                    .try_fold(resolve([proof.clone()], formula)?, |proof, &each| without(each, proof))?;
                let fact = Fact::by(Structural::Instantiate { proof, values: known.values.clone() })?;
                Ok(Self { fact, variables, proved: true })
            }
        }
    }

    /// The lemma for all values of these of its variables.
    fn for_all(&self, variables: &[Var]) -> Result<Fact> {
        if self.proved {
            let generalize = |proof, &var| Fact::by(FactRule::Generalize { var, proof });
            return Ok(variables.iter().rev().try_fold(self.fact.clone(), generalize)?);
        }
        let bind = |formula, &var| Binder::new(var, formula)?.forall();
        Ok(assume(variables.iter().rev().try_fold(self.fact.conclusion(), bind)?)?)
    }
}

/// What a lemma says of the variables that it was stated with, and what it says of all values. Where the lemma is
/// unproved these facts assume it, so the step that uses them must be admitted.
pub(crate) fn lemma(search: &mut Search, known: &Known) -> Result<Vec<Fact>> {
    let schema = Schema::of(known)?;
    search.spend(10)?;
    let (own, others): (Vec<Var>, Vec<Var>) = schema.variables.iter().partition(|var| known.parameters.contains(var));
    let (state, rigid): (Vec<Var>, Vec<Var>) = others.into_iter().partition(|var| var.role() == Role::Program);
    // Built by specialising, so that even an assumed one has a rigid hypothesis.
    let mut fact = schema.for_all(&[&state[..], &rigid, &own].concat())?;
    let mut facts = vec![fact.clone()];
    for group in [[state, rigid].concat(), own] {
        for &var in &group {
            let instance = specialize(fact.conclusion(), Term::from(var))?;
            fact = resolve([fact, instance.clone()], instance.conclusion().args()[1])?;
        }
        facts.extend((!group.is_empty()).then(|| fact.clone()));
    }
    Ok(facts)
}
