//! The rules that do not look at the command.

use crate::entailment::map_mixture;
use crate::proof::Check;
use crate::{Assertion, Command, Condition, Entailment, Entails, Result, Spec, Syntax, Term, Triple, Var};

/// ```text
///   { A } C { B }    { A' } C { B' }
///   --------------------------------
///   { A +[p] A' } C { B +[p] B' }
/// ```
/// The same holds for every kind of mixture, since a run from a mixture is a mixture of runs from its parts.
pub(super) fn split(check: &mut Check, pre: Assertion, index: Option<Var>, parts: &[Triple]) -> Result<Spec> {
    let command = parts.first().ok_or(check.refusal(Condition::Form))?.command();
    parts.iter().try_for_each(|part| check.same(Condition::Premise, command, part.command()))?;
    Spec::new(pre, command, map_mixture(check, pre, index, parts, |part| (part.pre(), part.post()))?)
}

pub(super) fn prob_split(check: &mut Check, pre: Assertion, parts: &[Triple]) -> Result<Spec> {
    check.require(Condition::Form, pre.weighted_parts().is_some())?;
    split(check, pre, None, parts)
}

pub(super) fn nd_split(check: &mut Check, parts: &[Triple]) -> Result<Spec> {
    check.require(Condition::Form, !parts.is_empty())?;
    split(check, Assertion::demonic(parts.iter().map(Triple::pre))?, None, parts)
}

/// ```text
///   A' ==> A    { A } C { B }    B ==> B'
///   -------------------------------------
///              { A' } C { B' }
/// ```
pub(super) fn consequence(
    check: &mut Check,
    before: Option<&Entailment>,
    triple: &Triple,
    after: Option<&Entailment>,
) -> Result<Spec> {
    let triple = check.premise(triple)?;
    let (mut pre, mut post) = (triple.pre(), triple.post());
    if let Some(before) = before {
        check.same(Condition::Premise, pre, before.target())?;
        pre = check.premise(before)?.source();
    }
    if let Some(after) = after {
        check.same(Condition::Premise, post, after.source())?;
        post = check.premise(after)?.target();
    }
    Spec::new(pre, triple.command(), post)
}

/// ```text
///   { A } C { B }    B ==> [true]    C assigns no variable of P
///   -----------------------------------------------------------
///                { A and [P] } C { B and [P] }
/// ```
pub(super) fn constancy(check: &mut Check, triple: &Triple, frame: Term, ends: &Entailment) -> Result<Spec> {
    let triple = check.premise(triple)?;
    // `[P]` says that the run ends, which `while true { skip }` does not.
    check.expect(Condition::Terminates, Entails::new(triple.post(), Assertion::sure(true)?)?, ends)?;
    let modified = triple.command().assigned().into_iter().any(|var| frame.mentions(var));
    check.require(Condition::Unmodified, !modified)?;
    let frame = Assertion::sure(frame)?;
    Spec::new(triple.pre().and(frame)?, triple.command(), triple.post().and(frame)?)
}

pub(super) fn trivial(check: &Check, pre: Assertion, command: Command, post: Assertion) -> Result<Spec> {
    check.require(Condition::Form, pre == Assertion::bot() || post == Assertion::top())?;
    Spec::new(pre, command, post)
}

/// ```text
///   { A } C { B }    { A' } C { B' }
///   --------------------------------
///     { A and A' } C { B and B' }
/// ```
pub(super) fn conjunction(check: &mut Check, left: &Triple, right: &Triple) -> Result<Spec> {
    let (left, right) = (check.premise(left)?, check.premise(right)?);
    check.same(Condition::Premise, left.command(), right.command())?;
    Spec::new(left.pre().and(right.pre())?, left.command(), left.post().and(right.post())?)
}
