//! The mean over a `uniform` or `weighted` family with symbolic ends. With no closed form, the solver gets the sum.

use dolp_kernel::{
    Binder, Domain, Entailment, EntailmentRule, Entails, Fact, Family, MeanLaw, Structural, Syntax, Term,
};

use super::Aim;
use super::bound::bound;
use super::estimate::{Estimate, estimate, jointly};
use super::pieces::Pieces;
use super::profile::Range;
use crate::derive::{and_then, chain, collapse, conjuncts, identity, open_family, resolve, weights_condition};
use crate::search::Search;
use crate::{Failure, Result};

pub(super) struct Summed {
    pub(super) whole: Estimate,
    range: Range,
    /// The bound for each part.
    each: Binder<Term>,
    pieces: Option<Pieces>,
}

pub(super) fn summed(search: &mut Search, family: Family, aim: Aim) -> Result<Summed> {
    let Domain::Range(low, high) = family.domain else {
        return Err(Failure::does_not_apply("a mixture over a sort has no weights"));
    };
    let range = Range { weights: family.weights, low, high };
    let (index, part) = open_family(search, family, |search, index, part| Ok((index, estimate(search, part, aim)?)))?;
    let general = conjuncts(part.possible).into_iter().filter(|each| !each.mentions(index));
    let possible = jointly(general.chain(weights_condition(search, family.assertion()?)?))?;
    let varies = part.limit.mentions(index);
    let pieces = |search: &mut Search| Pieces::of(search, part.limit, index, range);
    let pieces = if varies { search.attempt(pieces)?.unwrap_or_default() } else { None };
    let plain = Binder::new(index, part.limit)?;
    let (each, limit) = match &pieces {
        Some(pieces) => pieces.written(search, range)?,
        None if varies => (plain, range.mean(plain)?),
        None => (plain, part.limit),
    };
    Ok(Summed { whole: Estimate { limit, possible, loose: part.loose }, range, each, pieces })
}

/// A bound on the family's mean, and the lemma that gives its limit a closed form.
pub(super) fn proved(search: &mut Search, family: Family, aim: Aim) -> Result<(Entailment, Option<Fact>)> {
    let (Summed { whole, range, each, pieces }, mixture) = (summed(search, family, aim)?, family.assertion()?);
    if each.constant().is_some() {
        return Ok((collapse(search, mixture, |search, part| bound(search, part, aim, whole.limit))?, None));
    }
    let mapped = open_family(search, family, |search, index, part| {
        let parts = vec![bound(search, part, aim, each.at(index)?)?];
        Ok(EntailmentRule::Map { mixture, index: Some(index), parts })
    })?;
    let added = and_then(search.apply(mapped)?, |means| search.apply(MeanLaw::Additivity(means)))?;
    Ok((added, pieces.map(|pieces| pieces.lemma(search, range)).transpose()?))
}

/// Puts the closed form in place of the sum. The facts in scope must show that the weights are valid.
pub(super) fn closed(search: &mut Search, added: Entailment, lemma: &Fact, aim: Aim) -> Result<Entailment> {
    let (valid, equation) = (lemma.conclusion().args()[0], lemma.conclusion().args()[1]);
    let equations = vec![resolve(vec![lemma.clone(), search.prove(valid)?], equation)?];
    let into = Entails::new(added.target(), aim.at(equation.args()[1])?)?;
    let rewritten = search.apply(Structural::Rewrite { proof: identity(added.target())?, equations, into })?;
    chain(added, rewritten)
}
