//! One rule for each command that is not a loop.

use crate::build::{Operand, and, between, eq, not};
use crate::proof::Check;
use crate::{
    Assertion, Binder, Command, Condition, Domain, Entailment, Entails, Family, Form, Result, Shape, Sort, Spec,
    Syntax, Term, Triple, Var, Weights,
};

/// Checks the premise `pre ==> [formula]`.
fn knows(
    check: &mut Check,
    condition: Condition,
    pre: Assertion,
    formula: impl Operand,
    proof: &Entailment,
) -> Result<()> {
    check.expect(condition, Entails::new(pre, Assertion::sure(formula)?)?, proof)
}

/// `{ A[e/x] } x := e { A }`
pub(super) fn assign(check: &Check, var: Var, value: Term, post: Assertion) -> Result<Spec> {
    check.require(Condition::SameSort, value.sort().fits(var.sort()))?;
    let command = Command::assign(var, value)?;
    Spec::new(post.substitute(&[(var, value)])?, command, post)
}

/// ```text
///   { A } C { B }    { B } D { E }    ...
///   -------------------------------------
///            { A } C; D; ... { Z }
/// ```
pub(super) fn seq(check: &mut Check, steps: &[Triple]) -> Result<Spec> {
    let pre = steps.first().ok_or(check.refusal(Condition::Form))?.pre();
    let mut reached = pre;
    for step in steps {
        let step = check.premise(step)?;
        check.same(Condition::Premise, reached, step.pre())?;
        reached = step.post();
    }
    Spec::new(pre, Command::seq(steps.iter().map(Triple::command))?, reached)
}

/// ```text
///   A ==> [e = p]    { A } C { B }    { A } D { B' }
///   ------------------------------------------------
///            { A } C +[e] D { B +[p] B' }
/// ```
pub(super) fn prob(
    check: &mut Check,
    bias: Term,
    weight: Term,
    known: &Entailment,
    left: &Triple,
    right: &Triple,
) -> Result<Spec> {
    let (left, right) = (check.premise(left)?, check.premise(right)?);
    check.same(Condition::Premise, left.pre(), right.pre())?;
    check.rigid(&[weight])?;
    knows(check, Condition::Premise, left.pre(), eq(bias, weight), known)?;
    // `flip(3/2)` diverges.
    check.demand(Condition::Probability, between(0, weight, 1))?;
    let command = Command::prob(bias, left.command(), right.command())?;
    Spec::new(left.pre(), command, left.post().biased(weight, right.post())?)
}

/// From a mixed precondition, the adversary could choose by the outcome of an earlier coin.
fn single_precondition(check: &Check, pre: Assertion) -> Result<()> {
    check.require(Condition::SinglePrecondition, matches!(pre.shape(), Shape::Sure(_)))
}

/// ```text
///   { [P] } C { B }    { [P] } D { B' }    ...
///   ------------------------------------------
///      { [P] } C & D & ... { B & B' & ... }
/// ```
pub(super) fn nondet(check: &mut Check, choices: &[Triple]) -> Result<Spec> {
    let pre = choices.first().ok_or(check.refusal(Condition::Form))?.pre();
    single_precondition(check, pre)?;
    for choice in choices {
        let choice = check.premise(choice)?;
        check.same(Condition::Premise, pre, choice.pre())?;
    }
    let command = Command::nondet(choices.iter().map(Triple::command))?;
    Spec::new(pre, command, Assertion::demonic(choices.iter().map(Triple::post))?)
}

/// ```text
///   A ==> [e]    { A } C { B }
///   --------------------------------
///   { A } if e { C } else { D } { B }
/// ```
pub(super) fn if1(check: &mut Check, test: Term, known: &Entailment, yes: &Triple, no: Command) -> Result<Spec> {
    let yes = check.premise(yes)?;
    knows(check, Condition::Guard, yes.pre(), test, known)?;
    Spec::new(yes.pre(), Command::branch(test, yes.command(), no)?, yes.post())
}

/// ```text
///   A ==> [not e]    { A } D { B }
///   --------------------------------
///   { A } if e { C } else { D } { B }
/// ```
pub(super) fn if2(check: &mut Check, test: Term, known: &Entailment, yes: Command, no: &Triple) -> Result<Spec> {
    let no = check.premise(no)?;
    knows(check, Condition::Guard, no.pre(), not(test), known)?;
    Spec::new(no.pre(), Command::branch(test, yes, no.command())?, no.post())
}

/// The premises of Indexed Nondet and Indexed Prob.
/// ```text
///   A ==> [lo = l and hi = h]    l <= h    l <= k <= h |- { A } x := v(k) { B(k) }
///   ------------------------------------------------------------------------------
///         { A } x <- { v(k) for k in lo..hi } { demonic(B(k) for k in l..h) }
/// ```
#[derive(Clone)]
pub struct Selection {
    /// The bounds in the command, which may read the state.
    pub written: (Term, Term),
    /// Their rigid values.
    pub range: (Term, Term),
    pub knows: Entailment,
    pub index: Var,
    pub each: Triple,
}

type Selecting = fn(Var, Term, Term, Binder<Term>) -> Result<Command>;

impl Selection {
    pub(super) fn nondet(&self, check: &mut Check) -> Result<Spec> {
        single_precondition(check, self.each.pre())?;
        self.conclude(check, Command::pick, Weights::Demonic)
    }

    pub(super) fn prob(&self, check: &mut Check) -> Result<Spec> {
        self.conclude(check, Command::draw, Weights::Uniform)
    }

    fn conclude(&self, check: &mut Check, command: Selecting, weights: Weights) -> Result<Spec> {
        let Self { written, range: (low, high), index, .. } = *self;
        let domain = Domain::Range(low, high);
        check.rigid(&[low, high])?;
        check.fresh(index, Sort::INT, &[])?;
        // A choice from an empty range diverges, and the premise would say nothing of it.
        check.demand(Condition::NonEmpty, domain.non_empty())?;
        let each = check.premise_under(&[domain.contains(index)?], &self.each)?;
        let Form::Assign(var, value) = each.command().form() else {
            return Err(check.refusal(Condition::Form));
        };
        knows(check, Condition::Premise, each.pre(), and(eq(written.0, low), eq(written.1, high)), &self.knows)?;
        let post = Family { weights, domain, part: Binder::new(index, each.post())? }.assertion()?;
        Spec::new(each.pre(), command(var, written.0, written.1, Binder::new(index, value)?)?, post)
    }
}
