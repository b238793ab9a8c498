//! A formula that gives some program variables rigid values, and says nothing else.

use dolp_kernel::build::{all_of, eq, not};
use dolp_kernel::{Assertion, Entailment, Fact, Op, Role, Shape, Structural, Syntax, Term, Value, Var, evaluate};

use super::simplify::{right_side, simplify};
use crate::Result;
use crate::algebra::compare_variables;
use crate::derive::{assume, conjuncts, identity, monotone, resolve};
use crate::search::Search;

#[derive(Clone, Debug)]
pub(crate) struct Store {
    /// What its proofs assume. It implies each binding by propagation.
    formula: Term,
    bindings: Vec<(Var, Term)>,
}

/// `x = t` for a rigid `t`, or `x` or `not x`.
fn as_binding(formula: Term) -> Option<(Var, Term)> {
    let variable = |term: Term| match *term.op() {
        Op::Var(var) if var.role() == Role::Program => Some(var),
        _ => None,
    };
    let bound = |left, right: Term| {
        variable(left).filter(|var| right.is_rigid() && right.sort().fits(var.sort())).map(|var| (var, right))
    };
    match (formula.op(), formula.args()) {
        (Op::Eq, &[left, right]) => bound(left, right),
        (Op::Not, &[inner]) => Some((variable(inner)?, false.into())),
        _ => Some((variable(formula)?, true.into())),
    }
}

impl Store {
    pub(crate) fn new(mut bindings: Vec<(Var, Term)>) -> Result<Self> {
        bindings.sort_by(|a, b| compare_variables(a.0, b.0));
        let written = bindings.iter().map(|&(var, value)| match value.op() {
            Op::Bool(true) => Ok(var.into()),
            Op::Bool(false) => not(var),
            _ => eq(var, value),
        });
        Ok(Self { formula: all_of(written)?, bindings })
    }

    /// The bindings among the conjuncts of a formula, and whether it says nothing else.
    pub(crate) fn within(formula: Term) -> (Self, bool) {
        let (mut bindings, mut exact) = (Vec::<(Var, Term)>::new(), true);
        let flat = *formula.op() == Op::And && formula.args().iter().all(|part| *part.op() != Op::And);
        for part in if flat { formula.args().to_vec() } else { conjuncts(formula) } {
            match as_binding(part) {
                Some(binding) if bindings.iter().all(|(var, _)| *var != binding.0) => bindings.push(binding),
                _ => exact = false,
            }
        }
        (Self { formula, bindings }, exact)
    }

    /// The store that an assertion is, if it is one.
    pub(crate) fn of(assertion: Assertion) -> Option<Self> {
        let Shape::Sure(formula) = assertion.shape() else { return None };
        let (store, exact) = Self::within(formula);
        exact.then_some(store)
    }

    pub(crate) fn formula(&self) -> Term {
        self.formula
    }

    pub(crate) fn assertion(&self) -> Result<Assertion> {
        Ok(Assertion::sure(self.formula)?)
    }

    pub(crate) fn bindings(&self) -> &[(Var, Term)] {
        &self.bindings
    }

    pub(crate) fn get(&self, wanted: Var) -> Option<Term> {
        self.bindings.iter().find(|(var, _)| *var == wanted).map(|&(_, value)| value)
    }

    /// The values, if all are constants.
    pub(crate) fn concrete(&self) -> Option<Vec<(Var, Value)>> {
        self.bindings.iter().map(|&(var, value)| Some((var, evaluate(value, &[], &mut 1).ok()?))).collect()
    }

    /// The simplified value of a term here, and the proof that the term equals it, which assumes the store.
    pub(crate) fn value(&self, search: &mut Search, term: Term) -> Result<(Term, Fact)> {
        search.spend(4)?;
        let substituted = term.substitute(&self.bindings)?;
        let proof = simplify(search, substituted)?;
        let value = right_side(&proof);
        if substituted == term {
            return Ok((value, proof));
        }
        let (assumed, read) = (assume(self.formula)?, term.variables());
        let used = self.bindings.iter().filter(|(var, _)| read.contains(var));
        let equations = used.map(|&(var, value)| self.conclude(&assumed, eq(var, value)?)).collect::<Result<_>>()?;
        Ok((value, Fact::by(Structural::Rewrite { proof, equations, into: eq(term, value)? })?))
    }

    fn conclude(&self, assumed: &Fact, goal: Term) -> Result<Fact> {
        if goal == self.formula { Ok(assumed.clone()) } else { resolve(vec![assumed.clone()], goal) }
    }

    /// `[store] ==> [goal]`, where propagation from the store and the facts shows it.
    pub(crate) fn entails(&self, mut facts: Vec<Fact>, goal: Term) -> Result<Entailment> {
        if let [only] = &facts[..]
            && only.conclusion() == goal
        {
            return monotone(self.formula, only.clone());
        }
        facts.insert(0, assume(self.formula)?);
        monotone(self.formula, resolve(facts, goal)?)
    }

    /// The same store with simplified values, in the usual order, for the variables to keep.
    pub(crate) fn tidied(&self, search: &mut Search, keep: impl Fn(Var) -> bool) -> Result<Entailment> {
        let (mut bindings, mut facts) = (Vec::new(), Vec::new());
        for &(var, value) in self.bindings.iter().filter(|(var, _)| keep(*var)) {
            let simple = if value.args().is_empty() { value } else { right_side(&simplify(search, value)?) };
            if simple != value {
                facts.push(self.value(search, var.into())?.1);
            }
            bindings.push((var, simple));
        }
        let tidy = Self::new(bindings)?.formula;
        if tidy == self.formula { identity(self.assertion()?) } else { self.entails(facts, tidy) }
    }
}
