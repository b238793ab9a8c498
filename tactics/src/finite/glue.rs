//! Small facts about large terms. The solver sees only their outline, in which every call, every sum and every
//! expression of the user's is a variable. So it never looks into a table, and proves each outline once.

use dolp_kernel::build::{all_of, implies};
use dolp_kernel::{
    Assertion, Bound, Comparison, Entailment, EntailmentRule, Error, Fact, Judgement, MeanLaw, Op, Proof, Role, Sort,
    Step, Structural, Term, Var,
};
use rustc_hash::FxHashMap;

use crate::derive::{assume, identity, resolve};
use crate::search::Search;
use crate::{Result, solver};

/// The facts that a step may use, and the expressions whose insides do not matter to it.
#[derive(Clone, Default)]
pub(super) struct Glue {
    facts: Vec<Fact>,
    hidden: Vec<Term>,
}

#[derive(Default)]
struct Outlines(FxHashMap<Term, Fact>);

impl Glue {
    pub(super) fn with(&self, fact: Fact) -> Self {
        let mut glue = self.clone();
        glue.facts.push(fact);
        glue
    }

    pub(super) fn hiding(&self, terms: &[Term]) -> Self {
        let mut glue = self.clone();
        glue.hidden.extend(terms.iter().filter(|term| !matches!(term.op(), Op::Number(_) | Op::Bool(_))));
        glue
    }

    pub(super) fn prove(&self, search: &mut Search, goal: Term) -> Result<Fact> {
        search.spend(10)?;
        let mut values = Vec::new();
        let outline = self.outline(implies(all_of(self.facts.iter().map(Fact::conclusion)), goal)?, &mut values)?;
        let proof = match search.memory::<Outlines>().0.get(&outline) {
            Some(known) => known.clone(),
            None => {
                let proof = solver::prove(search, &[], outline)?;
                search.memory::<Outlines>().0.insert(outline, proof.clone());
                proof
            }
        };
        let instance = Fact::by(Structural::Instantiate { proof, values })?;
        resolve(self.facts.iter().cloned().chain([instance]).collect(), goal)
    }

    fn outline(&self, term: Term, values: &mut Vec<(Var, Term)>) -> Result<Term> {
        if matches!(term.op(), Op::Var(_) | Op::Call(_) | Op::Fold(_)) || self.hidden.contains(&term) {
            if let Some(&(name, _)) = values.iter().find(|(_, value)| *value == term) {
                return Ok(name.into());
            }
            let name = Var::new("part", values.len() as u32, term.sort(), Role::Logical);
            values.push((name, term));
            return Ok(name.into());
        }
        if term.args().is_empty() {
            return Ok(term);
        }
        let args = term.args().iter().map(|&arg| self.outline(arg, values)).collect::<Result<Vec<_>>>()?;
        Ok(Term::new(term.op().clone(), args)?)
    }

    /// Has the kernel check a step, and proves its side conditions from these facts.
    pub(super) fn apply<J: Judgement>(&self, search: &mut Search, step: impl Into<Step<J>>) -> Result<Proof<J>> {
        search.spend(5)?;
        let step = step.into();
        match Proof::by(step.clone()) {
            Err(Error::Unproved { obligations, .. }) => {
                let given = obligations.iter().map(|each| self.prove(search, each.formula)).collect::<Result<_>>()?;
                Ok(Proof::given(step, given)?)
            }
            outcome => Ok(outcome?),
        }
    }

    /// `[source] ==> [target]`.
    pub(super) fn weaken(&self, search: &mut Search, source: Term, target: Term) -> Result<Entailment> {
        let fact = self.with(assume(source)?).prove(search, target)?;
        Ok(Entailment::by(EntailmentRule::Monotone { source, fact })?)
    }

    /// From `A ==> [P]`, where `P` keeps the quantity on the right side of the limit, a bound on its mean.
    pub(super) fn sure_mean(
        &self,
        search: &mut Search,
        sure: Entailment,
        (bound, quantity, limit): (Bound, Term, Term),
    ) -> Result<Entailment> {
        let (source, target) = (sure.source(), Assertion::mean(bound, quantity, limit)?);
        let comparison = Comparison { source, sure: Some(sure), means: Vec::new(), constant: limit, target };
        self.apply(search, MeanLaw::Compare(comparison))
    }

    /// From `A ==> [P]` and a bound on one mean, a bound on the mean of a quantity that `P` compares with it.
    pub(super) fn other_mean(
        &self,
        search: &mut Search,
        sure: Option<Entailment>,
        mean: Entailment,
        target: Assertion,
    ) -> Result<Entailment> {
        let (source, means) = (mean.source(), vec![(1.into(), mean)]);
        self.apply(search, MeanLaw::Compare(Comparison { source, sure, means, constant: 0.into(), target }))
    }

    /// The same where all that is known is the bound on the first mean.
    pub(super) fn convert(&self, search: &mut Search, source: Assertion, target: Assertion) -> Result<Entailment> {
        let sure = Entailment::by(MeanLaw::Sign(source)).ok();
        self.other_mean(search, sure, identity(source)?, target)
    }
}

/// A variable that lives only inside the proofs of this module, each of which generalises it again.
pub(super) fn scratch(name: &str, sort: Sort) -> Var {
    Var::new(name, u32::MAX, sort, Role::Logical)
}

pub(super) fn rewrite<J: Judgement>(proof: Proof<J>, equations: &[Fact], into: J) -> Result<Proof<J>> {
    Ok(Proof::by(Structural::Rewrite { proof, equations: equations.to_vec(), into })?)
}
