//! `[c] and A` for a rigid `c`: how a part of a mixture carries a condition that holds only if it is reached.

use dolp_kernel::build::not;
use dolp_kernel::{Assertion, Bound, Entailment, EntailmentRule, Judgement, MeanLaw, Proof, Shape, Structural, Term};

use super::{and_then, assume, both, chain, collapse, contradictory, identity, map_parts, monotone, resolve};
use crate::search::Search;
use crate::{Failure, Result, message};

pub(crate) fn as_guard(assertion: Assertion) -> Option<(Term, Assertion)> {
    let Shape::And(left, inner) = assertion.shape() else { return None };
    let Shape::Sure(condition) = left.shape() else { return None };
    condition.is_rigid().then_some((condition, inner))
}

/// `A ==> [true]`, where the form of `A` shows it.
pub(crate) fn terminates(search: &mut Search, assertion: Assertion) -> Result<Entailment> {
    #[derive(PartialEq, Eq, Hash)]
    struct Terminating(Assertion);
    search.remembered(Terminating(assertion), |search| match assertion.shape() {
        Shape::Sure(formula) => monotone(formula, resolve(Vec::new(), true.into())?),
        Shape::Bot => search.apply(EntailmentRule::Bot(Assertion::sure(true)?)),
        Shape::And(left, right) => match search.attempt(|search| terminates(search, left))? {
            Ok(ends) => chain(search.apply(EntailmentRule::Left(left, right))?, ends),
            Err(_) => chain(search.apply(EntailmentRule::Right(left, right))?, terminates(search, right)?),
        },
        Shape::Mean(Bound::AtMost | Bound::AtLeast, ..) => {
            and_then(search.apply(MeanLaw::Sign(assertion))?, |sure| terminates(search, sure))
        }
        Shape::Top | Shape::Mean(..) => Err(Failure::unproved(message![assertion, " allows a run that never ends"])),
        _ => collapse(search, assertion, terminates),
    })
}

/// `A ==> [c] and A`, assuming `c`. Where `A` may diverge, the condition goes to those parts that end.
pub(crate) fn guarded(search: &mut Search, condition: Term, assertion: Assertion) -> Result<Entailment> {
    if assertion == Assertion::bot() {
        return identity(assertion);
    }
    match search.attempt(|search| terminates(search, assertion))? {
        Ok(ends) => both(chain(ends, monotone(true.into(), assume(condition)?)?)?, identity(assertion)?),
        Err(_) if assertion.parts().is_some() || matches!(assertion.shape(), Shape::Indexed(_)) => {
            map_parts(search, assertion, |search, part| guarded(search, condition, part))
        }
        Err(_) => identity(assertion),
    }
}

/// Proves a claim that starts from `[c] and A`. `inside` assumes `c`, and gets `[c] and A ==> A`. `dead` gets
/// the proof from `inside` and `[c] and A ==> bot`, and must prove the same claim.
pub(crate) fn under_guard<J: Judgement>(
    search: &mut Search,
    (condition, inner): (Term, Assertion),
    inside: impl FnOnce(&mut Search, Entailment) -> Result<Proof<J>>,
    dead: impl FnOnce(&Proof<J>, Entailment) -> Result<Proof<J>>,
) -> Result<Proof<J>> {
    let sure = Assertion::sure(condition)?;
    let unguarded = search.apply(EntailmentRule::Right(sure, inner))?;
    let yes = search.assuming(condition, |search| inside(search, unguarded))?;
    let absurd = resolve(vec![assume(condition)?, assume(not(condition)?)?], false.into())?;
    let to_bot = contradictory(condition, absurd, Assertion::bot())?;
    let no = dead(&yes, chain(search.apply(EntailmentRule::Left(sure, inner))?, to_bot)?)?;
    search.apply(Structural::Cases { test: condition, yes, no })
}
