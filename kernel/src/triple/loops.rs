//! The paper's loop rules, and Unroll.

use crate::build::{Operand, add, all_of, and, between, div, eq, ge, gt, implies, le, lt, mul, not, sub};
use crate::proof::Check;
use crate::{
    Assertion, Binder, Command, Condition, Domain, Entailment, Entails, Family, Form, Result, Sort, Spec, Term, Triple,
    Var, Weights,
};

pub(crate) fn loop_parts(check: &Check, command: Command) -> Result<(Term, Command)> {
    match command.form() {
        Form::While(guard, body) => Ok((guard, body)),
        _ => Err(check.refusal(Condition::Form)),
    }
}

/// `while e { C }` satisfies whatever `if e { C; while e { C } }` does.
pub(super) fn unroll(check: &mut Check, command: Command, unrolled: &Triple) -> Result<Spec> {
    let (guard, body) = loop_parts(check, command)?;
    let unrolled = check.premise(unrolled)?;
    let expected = Command::branch(guard, Command::seq([body, command])?, Command::skip())?;
    check.same(Condition::Premise, expected, unrolled.command())?;
    Spec::new(unrolled.pre(), command, unrolled.post())
}

/// Chances that vary from round to round may have a finite sum, and a chance of 0 is no progress.
fn positive_probability(check: &mut Check, probability: Term) -> Result<()> {
    check.rigid(&[probability])?;
    check.demand(Condition::PositiveProbability, gt(probability, 0))
}

/// ```text
///   φ ==> [e]    ψ ==> [not e]    { φ } C { φ & ψ }    { φ } while e { C } { [not e] +[p] top }    p > 0
///   ----------------------------------------------------------------------------------------------------
///                                      { φ } while e { C } { ψ }
/// ```
pub(super) fn zero_one(
    check: &mut Check,
    probability: Term,
    running: &Entailment,
    stopped: &Entailment,
    round: &Triple,
    escape: &Triple,
) -> Result<Spec> {
    let (phi, psi, command) = (running.source(), stopped.source(), escape.command());
    let (guard, body) = loop_parts(check, command)?;
    positive_probability(check, probability)?;
    let exited = Assertion::sure(not(guard))?;
    check.expect(Condition::Guard, Entails::new(phi, Assertion::sure(guard)?)?, running)?;
    check.expect(Condition::Guard, Entails::new(psi, exited)?, stopped)?;
    check.expect(Condition::Premise, Spec::new(phi, body, Assertion::demonic([phi, psi])?)?, round)?;
    check.expect(
        Condition::Terminates,
        Spec::new(phi, command, exited.biased(probability, Assertion::top())?)?,
        escape,
    )?;
    Spec::new(phi, command, psi)
}

/// ```text
///   φ(0) ==> [not e]    p > 0    and for 1 <= n <= N:
///   φ(n) ==> [e]    { φ(n) } C { demonic(φ(k) for k in 0..n - 1) +[p] demonic(φ(k) for k in 0..N) }
///   -----------------------------------------------------------------------------------------------
///                      { demonic(φ(k) for k in 0..N) } while e { C } { φ(0) }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct BoundedVariant {
    pub guard: Term,
    pub body: Command,
    pub variant: Binder<Assertion>,
    /// `N`.
    pub highest: Term,
    pub probability: Term,
    /// `n`.
    pub index: Var,
}

impl BoundedVariant {
    /// `demonic(φ(k) for k in 0..highest)`.
    pub fn up_to(&self, highest: impl Operand) -> Result<Assertion> {
        let domain = Domain::Range(0.into(), highest.term()?);
        Family { weights: Weights::Demonic, domain, part: self.variant }.assertion()
    }

    /// What the two premises about `φ(n)` may assume.
    pub fn assumption(&self) -> Result<Term> {
        between(1, self.index, self.highest)
    }

    pub fn round(&self) -> Result<Spec> {
        let post = self.up_to(sub(self.index, 1))?.biased(self.probability, self.up_to(self.highest)?)?;
        Spec::new(self.variant.at(self.index)?, self.body, post)
    }

    pub(super) fn conclude(
        &self,
        check: &mut Check,
        stopped: &Entailment,
        running: &Entailment,
        round: &Triple,
    ) -> Result<Spec> {
        positive_probability(check, self.probability)?;
        // A ceiling that the body raises bounds nothing.
        check.rigid(&[self.highest])?;
        check.fresh(self.index, Sort::INT, &[self.probability])?;
        let (exit, current) = (self.variant.at(0)?, self.variant.at(self.index)?);
        let assumed = [self.assumption()?];
        check.expect(Condition::Guard, Entails::new(exit, Assertion::sure(not(self.guard))?)?, stopped)?;
        check.expect_under(
            &assumed,
            Condition::Guard,
            Entails::new(current, Assertion::sure(self.guard)?)?,
            running,
        )?;
        check.expect_under(&assumed, Condition::Premise, self.round()?, round)?;
        Spec::new(self.up_to(self.highest)?, Command::repeat(self.guard, self.body)?, exit)
    }
}

/// `while guard { body }` with the invariant `P`.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub guard: Term,
    pub body: Command,
    pub invariant: Term,
}

impl Loop {
    pub fn command(&self) -> Result<Command> {
        Command::repeat(self.guard, self.body)
    }

    /// `[P and e and f = k]`, with an equation for each named value.
    pub fn entry(&self, named: &[(Term, Var)]) -> Result<Assertion> {
        let equations = named.iter().map(|&(value, name)| eq(value, name));
        Assertion::sure(all_of([Ok(self.invariant), Ok(self.guard)].into_iter().chain(equations)))
    }

    /// `[P and not e]`.
    pub fn exit(&self) -> Result<Assertion> {
        Assertion::sure(and(self.invariant, not(self.guard)))
    }

    /// `{ [P] } while e { C } { [P and not e] }`.
    pub fn spec(&self) -> Result<Spec> {
        Spec::new(Assertion::sure(self.invariant)?, self.command()?, self.exit()?)
    }

    fn while_running(&self, formula: impl Operand) -> Result<Term> {
        implies(and(self.invariant, self.guard), formula)
    }

    fn invariant_and(&self, formula: impl Operand) -> Result<Assertion> {
        Assertion::sure(and(self.invariant, formula))
    }
}

/// ```text
///   P and e ==> lo <= r <= hi    p > 0    { [P and e and r = n] } C { [P and r < n] +[p] [P] }
///   ------------------------------------------------------------------------------------------
///                          { [P] } while e { C } { [P and not e] }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct BoundedRank {
    pub of: Loop,
    pub rank: Term,
    pub low: Term,
    pub high: Term,
    pub probability: Term,
    /// `n`.
    pub value: Var,
}

impl BoundedRank {
    pub fn round(&self) -> Result<Spec> {
        let fell = self.of.invariant_and(lt(self.rank, self.value))?;
        let post = fell.biased(self.probability, Assertion::sure(self.of.invariant)?)?;
        Spec::new(self.of.entry(&[(self.rank, self.value)])?, self.of.body, post)
    }

    pub(super) fn conclude(&self, check: &mut Check, round: &Triple) -> Result<Spec> {
        let Self { of, rank, low, high, probability, value } = *self;
        // A fraction can fall for ever within its bounds.
        check.require(Condition::IntegerRank, rank.sort() == Sort::INT)?;
        check.rigid(&[low, high])?;
        positive_probability(check, probability)?;
        check.fresh(value, Sort::INT, &[rank, low, high, probability])?;
        check.demand(Condition::RankBounds, of.while_running(between(low, rank, high)))?;
        check.expect(Condition::Premise, self.round()?, round)?;
        of.spec()
    }
}

/// ```text
///   P ==> r >= 0    P and e ==> r > 0    for k > 0:  0 < p(k) <= 1,  d(k) > 0,  both antitone,  and
///   { [P and e and r = k] } C { [P and r <= k - d(k)] +[p(k)] [P and r <= k + p(k) / (1 - p(k)) * d(k)] }
///   -----------------------------------------------------------------------------------------------------
///                                { [P] } while e { C } { [P and not e] }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ProgressingRank {
    pub of: Loop,
    pub rank: Term,
    /// `k`, which only `probability` and `step` may mention.
    pub value: Var,
    pub probability: Term,
    pub step: Term,
}

impl ProgressingRank {
    /// What the premise may assume.
    pub fn assumption(&self) -> Result<Term> {
        gt(self.value, 0)
    }

    /// `r <= k - d(k)`.
    pub fn progress(&self) -> Result<Term> {
        le(self.rank, sub(self.value, self.step))
    }

    pub fn round(&self) -> Result<Spec> {
        let Self { of, rank, value, probability, step } = *self;
        let setback = of.invariant_and(le(rank, add(value, mul(div(probability, sub(1, probability)), step))))?;
        Spec::new(
            of.entry(&[(rank, value)])?,
            of.body,
            of.invariant_and(self.progress())?.biased(probability, setback)?,
        )
    }

    /// `all(k <= j ==> f(j) <= f(k) for j)`. Being bound, `j` differs from `k` and has its sort.
    fn antitone(&self, function: Term) -> Result<Term> {
        let (sort, later) = (self.value.sort(), Binder::new(self.value, function)?.body);
        Binder::<Term>::around(sort, implies(le(self.value, Term::hole(sort)), le(later, function))?).forall()
    }

    /// The side conditions are shared with the rule in full, whose premise is another.
    pub(crate) fn conclude(&self, check: &mut Check, expected: Result<Spec>, round: &Triple) -> Result<Spec> {
        let Self { of, rank, value, probability, step } = *self;
        check.rigid(&[probability, step])?;
        // With the rank `abs(k) + 1` no state has `r = k`, and the premise says nothing.
        check.fresh(value, rank.sort(), &[rank])?;
        // Without a floor, `while true { n := n - 1 }` makes progress.
        check.demand(Condition::RankFloor, implies(of.invariant, ge(rank, 0)))?;
        check.demand(Condition::RankPositive, of.while_running(gt(rank, 0)))?;
        let positive = self.assumption()?;
        check.demand(Condition::PositiveProbability, implies(positive, gt(probability, 0)))?;
        check.demand(Condition::Probability, implies(positive, le(probability, 1)))?;
        check.demand(Condition::PositiveStep, implies(positive, gt(step, 0)))?;
        // Steps or chances that shrink with the rank can have a finite sum.
        check.demand(Condition::AntitoneProbability, implies(positive, self.antitone(probability)))?;
        check.demand(Condition::AntitoneStep, implies(positive, self.antitone(step)))?;
        check.expect_under(&[positive], Condition::Premise, expected?, round)?;
        of.spec()
    }
}
