//! Triples about means.

use crate::build::{add, all_of, and, eq, ge, gt, implies, le};
use crate::proof::Check;
use crate::triple::loop_parts;
use crate::{
    Assertion, Bound, Command, Condition, Loop, ProgressingRank, Result, RuleName, Shape, Spec, Step, Term, Triple,
    TripleRule, Var,
};

/// In each, `ends` is `{ [P] } while e { C } { [true] }`.
#[derive(Clone)]
#[non_exhaustive]
pub enum MartingaleRule {
    /// The premise `round` is [`Supermartingale::round`].
    Supermartingale { rule: Supermartingale, ends: Triple, round: Triple },
    /// The premise `round` is [`Submartingale::round`].
    Submartingale { rule: Submartingale, ends: Triple, round: Triple },
    /// The premise is [`ProgressingRank::full_round`].
    FullProgressingRank { rule: ProgressingRank, round: Triple },
    /// `while e { C }` satisfies whatever `while e and g { C }; while e { C }` does.
    Stage { command: Command, within: Term, staged: Triple },
    /// ```text
    ///   { [P and g = k] } C { E[f] <= k }          k > 0 |- { [g = k] } C { Gain[f] >= k }
    ///   -------------------------------------      ---------------------------------------
    ///   { [P] and E[g] <= r } C { E[f] <= r }      { Gain[g] >= r } C { Gain[f] >= r }
    /// ```
    /// The first holds for `>=` too. The second is the one with no `P`.
    Average { known: Option<Term>, quantity: Term, value: Var, limit: Term, each: Triple },
}

impl From<MartingaleRule> for Step<Spec> {
    fn from(rule: MartingaleRule) -> Self {
        Self::Rule(TripleRule::Martingale(Box::new(rule)))
    }
}

impl MartingaleRule {
    pub(crate) fn name(&self) -> RuleName {
        match self {
            Self::Supermartingale { .. } => RuleName::Supermartingale,
            Self::Submartingale { .. } => RuleName::Submartingale,
            Self::FullProgressingRank { .. } => RuleName::FullProgressingRank,
            Self::Stage { .. } => RuleName::Stage,
            Self::Average { .. } => RuleName::Average,
        }
    }

    pub(crate) fn conclude(&self, check: &mut Check) -> Result<Spec> {
        match self {
            Self::Supermartingale { rule, ends, round } => rule.conclude(check, ends, round),
            Self::Submartingale { rule, ends, round } => rule.conclude(check, ends, round),
            Self::FullProgressingRank { rule, round } => rule.conclude(check, rule.full_round(), round),
            Self::Stage { command, within, staged } => stage(check, *command, *within, staged),
            Self::Average { known, quantity, value, limit, each } => {
                average(check, *known, *quantity, *value, *limit, each)
            }
        }
    }
}

/// `{ [P] and E[f] ~ r } while e { C } { [P and not e] and E[f] ~ r }`, for a loop that terminates.
fn kept_mean(check: &mut Check, of: Loop, bound: Bound, quantity: Term, limit: Term, ends: &Triple) -> Result<Spec> {
    let invariant = Assertion::sure(of.invariant)?;
    check.expect(Condition::Terminates, Spec::new(invariant, of.command()?, Assertion::sure(true)?)?, ends)?;
    check.rigid(&[limit])?;
    let mean = Assertion::mean(bound, quantity, limit)?;
    Spec::new(invariant.and(mean)?, of.command()?, of.exit()?.and(mean)?)
}

/// ```text
///   P ==> f >= 0    the loop terminates from [P]    { [P and e and f = k] } C { [P] and E[f] <= k }
///   -----------------------------------------------------------------------------------------------
///                { [P] and E[f] <= r } while e { C } { [P and not e] and E[f] <= r }
/// ```
/// By Fatou's lemma.
#[derive(Clone, Copy, Debug)]
pub struct Supermartingale {
    pub of: Loop,
    pub quantity: Term,
    /// `k`.
    pub value: Var,
    /// `r`.
    pub limit: Term,
}

impl Supermartingale {
    pub fn round(&self) -> Result<Spec> {
        let Self { of, quantity, value, .. } = *self;
        let post = Assertion::sure(of.invariant)?.and(Assertion::mean(Bound::AtMost, quantity, value)?)?;
        Spec::new(of.entry(&[(quantity, value)])?, of.body, post)
    }

    fn conclude(&self, check: &mut Check, ends: &Triple, round: &Triple) -> Result<Spec> {
        check.fresh(self.value, self.quantity.sort(), &[])?;
        check.demand(Condition::Sign, implies(self.of.invariant, ge(self.quantity, 0)))?;
        check.expect(Condition::Premise, self.round()?, round)?;
        kept_mean(check, self.of, Bound::AtMost, self.quantity, self.limit, ends)
    }
}

/// ```text
///   P ==> 0 <= c <= f <= c + B    the loop terminates from [P]
///   { [P and e and f = k and c = j] } C { [P and c >= j] and E[f] >= k }
///   --------------------------------------------------------------------
///   { [P] and E[f] >= r } while e { C } { [P and not e] and E[f] >= r }
/// ```
/// The counter converges monotonely, and the rest boundedly.
#[derive(Clone, Copy, Debug)]
pub struct Submartingale {
    pub of: Loop,
    pub quantity: Term,
    /// `k`.
    pub value: Var,
    pub counter: Term,
    /// `j`.
    pub count: Var,
    /// `B`.
    pub spread: Term,
    /// `r`.
    pub limit: Term,
}

impl Submartingale {
    pub fn round(&self) -> Result<Spec> {
        let Self { of, quantity, value, counter, count, .. } = *self;
        let kept = Assertion::sure(and(of.invariant, ge(counter, count)))?;
        let post = kept.and(Assertion::mean(Bound::AtLeast, quantity, value)?)?;
        Spec::new(of.entry(&[(quantity, value), (counter, count)])?, of.body, post)
    }

    fn conclude(&self, check: &mut Check, ends: &Triple, round: &Triple) -> Result<Spec> {
        let Self { of, quantity, value, counter, count, spread, limit } = *self;
        // One name for both would cover only the states in which they are equal.
        check.require(Condition::Distinct, value != count)?;
        check.fresh(value, quantity.sort(), &[counter, spread])?;
        check.fresh(count, counter.sort(), &[counter, spread])?;
        // Doubling a stake until it is lost keeps the mean at 1, and ends at 0.
        check.rigid(&[spread])?;
        let bounded = all_of([le(0, counter), le(counter, quantity), le(quantity, add(counter, spread))]);
        check.demand(Condition::Bounded, implies(of.invariant, bounded))?;
        check.expect(Condition::Premise, self.round()?, round)?;
        kept_mean(check, of, Bound::AtLeast, quantity, limit, ends)
    }
}

impl ProgressingRank {
    /// `{ [P and e and r = k] } C { [P] and E[r] <= k and ([r <= k - d(k)] +[p(k)] top) }`: the premise of the
    /// rule of McIver, Morgan, Kaminski and Katoen (POPL 2018).
    pub fn full_round(&self) -> Result<Spec> {
        let Self { of, rank, value, probability, .. } = *self;
        let fair = Assertion::sure(of.invariant)?.and(Assertion::mean(Bound::AtMost, rank, value)?)?;
        let progress = Assertion::sure(self.progress())?.biased(probability, Assertion::top())?;
        Spec::new(of.entry(&[(rank, value)])?, of.body, fair.and(progress)?)
    }
}

/// Whatever an adversary does in the loop, it can do in the two stages.
fn stage(check: &mut Check, command: Command, within: Term, staged: &Triple) -> Result<Spec> {
    let (guard, body) = loop_parts(check, command)?;
    let staged = check.premise(staged)?;
    let expected = Command::seq([Command::repeat(and(guard, within), body)?, command])?;
    check.same(Condition::Premise, expected, staged.command())?;
    Spec::new(staged.pre(), command, staged.post())
}

/// Condition on the value of `g`, and add up the means.
fn average(
    check: &mut Check,
    known: Option<Term>,
    quantity: Term,
    value: Var,
    limit: Term,
    each: &Triple,
) -> Result<Spec> {
    let Shape::Mean(bound, result, _) = each.post().shape() else {
        return Err(check.refusal(Condition::Form));
    };
    check.fresh(value, quantity.sort(), &[])?;
    check.rigid(&[limit])?;
    let mean = Assertion::mean(bound, quantity, limit)?;
    let (start, pre, assumed) = match (known, bound) {
        (Some(known), Bound::AtMost | Bound::AtLeast) => {
            (and(known, eq(quantity, value))?, Assertion::sure(known)?.and(mean)?, Vec::new())
        }
        // States with `g <= 0`, and runs that never end, add nothing to either gain.
        (None, Bound::Gain) => (eq(quantity, value)?, mean, vec![gt(value, 0)?]),
        _ => return Err(check.refusal(Condition::Form)),
    };
    let expected = Spec::new(Assertion::sure(start)?, each.command(), Assertion::mean(bound, result, value)?)?;
    check.expect_under(&assumed, Condition::Premise, expected, each)?;
    Spec::new(pre, each.command(), Assertion::mean(bound, result, limit)?)
}
