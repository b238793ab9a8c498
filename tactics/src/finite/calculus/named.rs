//! The kernel's rules for choices want rigid weights and bounds. Giving the value of each variable a logical name
//! makes every expression rigid, and Average forgets the names again.

use dolp_kernel::build::{and, eq, ge, gt, not};
use dolp_kernel::{
    Assertion, Command, Domain, Entailment, EntailmentRule, Fact, FactRule, MartingaleRule, MeanLaw, Role, Structural,
    Syntax, Term, Triple, TripleRule, Value, Var, evaluate, limits,
};

use super::{Derivation, Pass, Quantity, any_limit};
use crate::Result;
use crate::derive::{assume, both, chain, identity, resolve, strengthen, weaken};
use crate::finite::function::unfold;
use crate::finite::glue::{Glue, rewrite, scratch};
use crate::search::Search;

/// The start of a command, from one state whose values have names.
pub(super) struct Named<'a> {
    pass: Pass<'a>,
    /// All that is known of the state.
    formula: Term,
    names: Vec<(Var, Term)>,
    /// That each variable equals its name, assuming the formula.
    equations: Vec<Fact>,
    /// The value of the quantity in this state, which is the limit to prove.
    pub(super) limit: Term,
    /// Rigid facts: the quantity is defined here, and what its value is made of.
    pub(super) glue: Glue,
    /// The condition under which it is defined.
    condition: Fact,
}

impl<'a> Pass<'a> {
    /// `pre.rest` is a partial function. `prove` takes a named state, where that is defined, to the bound on `post`.
    pub(super) fn by_state(
        &self,
        search: &mut Search,
        command: Command,
        pre: Quantity,
        prove: impl FnOnce(&mut Search, &Named<'a>) -> Result<Triple>,
    ) -> Result<Derivation> {
        let quantity = pre.term()?;
        let value = scratch("k", quantity.sort());
        let known = self.is_strict().then_some(ge(quantity, 0)?);
        let start = known.map_or(eq(quantity, value), |known| and(known, eq(quantity, value)))?;
        let (mut formula, mut named) = (start, Vec::new());
        for var in quantity.variables().into_iter().filter(|var| var.role() == Role::Program) {
            let name = Var::new(var.name(), u32::MAX - 1 - var.serial(), var.sort(), Role::Logical);
            named.push((var, name, formula));
            formula = and(formula, eq(var, name))?;
        }
        search.spend(40 + 20 * named.len() as u64)?;
        let names: Vec<_> = named.iter().map(|&(var, name, _)| (var, name.into())).collect();
        let assumed = assume(formula)?;
        let equations = names.iter().map(|&(var, name)| resolve(vec![assumed.clone()], eq(var, name)?));
        let equations = equations.collect::<Result<Vec<_>>>()?;

        let (test, rest) = (start.substitute(&names)?, pre.rest.substitute(&names)?);
        let mut glue = Glue::default().with(assume(test)?);
        if !self.is_strict() {
            glue = glue.with(assume(gt(value, 0)?)?);
        }
        let (meaning, body) = unfold(rest)?;
        let unfolded = glue.with(meaning).hiding(&body.args()[..2]);
        let condition = unfolded.prove(search, body.args()[0])?;
        let glue = glue.with(unfolded.prove(search, eq(rest, body.args()[1])?)?);
        let inherited = rewrite(resolve(vec![assumed], start)?, &equations, test)?;
        let yes =
            prove(search, &Named { pass: *self, formula, names, equations, limit: value.into(), glue, condition })?;

        let fact = resolve(vec![inherited, assume(not(test)?)?], false.into())?;
        let absurd = Entailment::by(EntailmentRule::Monotone { source: formula, fact })?;
        let no = Triple::by(TripleRule::Trivial { pre: Assertion::bot(), command, post: yes.post() })?;
        let no = strengthen(chain(absurd, Entailment::by(EntailmentRule::Absurd)?)?, no)?;
        let mut each = Triple::by(Structural::Cases { test, yes, no })?;
        for &(var, name, source) in named.iter().rev() {
            let domain = Domain::Sort(var.sort());
            let split = Entailment::by(EntailmentRule::SplitValue { source, value: var.into(), domain })?;
            let post = each.post();
            let parts = Triple::by(TripleRule::IndexedSplit { pre: split.target(), index: name, part: each })?;
            each = strengthen(split, collapse(parts, Some(name), 1, post)?)?;
        }
        let mut triple =
            Triple::by(MartingaleRule::Average { known, quantity, value, limit: any_limit().into(), each })?;
        if self.is_strict() {
            triple = strengthen(with_sign(self.mean(&pre, any_limit())?)?, triple)?;
        }
        Ok(Derivation { pre, triple })
    }
}

/// `E[f] <= r ==> [f >= 0] and E[f] <= r`, and the same for `>=`.
pub(super) fn with_sign(mean: Assertion) -> Result<Entailment> {
    both(Entailment::by(MeanLaw::Sign(mean))?, identity(mean)?)
}

/// The triple ends in a mixture of this many parts, which are all `post`.
pub(super) fn collapse(triple: Triple, index: Option<Var>, count: usize, post: Assertion) -> Result<Triple> {
    let (mixture, parts) = (triple.post(), vec![identity(post)?; count]);
    weaken(triple, |_| Ok(Entailment::by(EntailmentRule::Collapse { mixture, index, parts })?))
}

/// Proves a triple where a rigid test holds and where it fails. `prove` is told which, and gets it as a fact.
pub(super) fn cases(
    search: &mut Search,
    glue: &Glue,
    test: Term,
    mut prove: impl FnMut(&mut Search, &Glue, bool) -> Result<Triple>,
) -> Result<Triple> {
    let constant = test.is_closed().then(|| evaluate(test, &[], &mut { limits::EVALUATION_STEPS }));
    if let Some(Ok(Value::Bool(truth))) = constant {
        let value = Fact::by(FactRule::Evaluate(test))?;
        return prove(search, &glue.with(resolve(vec![value], if truth { test } else { not(test)? })?), truth);
    }
    let yes = prove(search, &glue.with(assume(test)?), true)?;
    let no = prove(search, &glue.with(assume(not(test)?)?), false)?;
    Ok(Triple::by(Structural::Cases { test, yes, no })?)
}

impl Named<'_> {
    pub(super) fn start(&self) -> Result<Assertion> {
        Ok(Assertion::sure(self.formula)?)
    }

    /// The value of the term in this state.
    pub(super) fn rigid(&self, term: Term) -> Result<Term> {
        Ok(term.substitute(&self.names)?)
    }

    /// One conjunct of the condition under which the quantity is defined.
    pub(super) fn condition(&self, conjunct: Term) -> Result<Fact> {
        resolve(vec![self.condition.clone()], self.rigid(conjunct)?)
    }

    /// That the formula holds at the start, from facts about the names.
    pub(super) fn knows(&self, search: &mut Search, glue: &Glue, formula: Term) -> Result<Entailment> {
        let fact = rewrite(glue.prove(search, self.rigid(formula)?)?, &self.equations, formula)?;
        Ok(Entailment::by(EntailmentRule::Monotone { source: self.formula, fact })?)
    }

    /// Runs a part of the command from this state, for a limit that the facts show it to keep.
    pub(super) fn enter(&self, search: &mut Search, glue: &Glue, part: &Derivation, limit: Term) -> Result<Triple> {
        let quantity = part.pre.term()?;
        let counted = self.pass.worth(quantity)?;
        let sure = self.knows(search, glue, and(ge(counted, 0), self.pass.keeps(counted, limit)?)?)?;
        let hidden = Glue::default().hiding(&[quantity, limit]);
        strengthen(hidden.sure_mean(search, sure, (self.pass.bound, quantity, limit))?, part.at(limit)?)
    }
}
