//! A round that takes each variant to the one just below it. With that one alone as its postcondition, the search
//! can carry means and probabilities through the body.

use dolp_kernel::build::le;
use dolp_kernel::{Assertion, Domain, EntailmentRule, Family, Flow, Opening, Shape, Transport, Triple, Weights};

use crate::derive::{cases, chain, identity, transport, weaken};
use crate::search::Search;
use crate::{Failure, Program, Result, auto};

#[derive(Clone, Copy)]
pub(super) struct Countdown {
    /// The variants of lower number, as the round's postcondition has them.
    pub(super) lower: Assertion,
}

impl Countdown {
    /// `post` is `lower +[p] all`, where `p` is 1.
    pub(super) fn round(self, search: &mut Search, pre: Assertion, body: &Program, post: Assertion) -> Result<Triple> {
        let clauses = self.lower.parts().filter(|_| matches!(self.lower.shape(), Shape::Demonic(_)));
        let triple = self.to_highest(search, pre, body, &clauses.unwrap_or(vec![self.lower]))?;
        let Shape::Biased(mass, ..) = post.shape() else { return Ok(triple) };
        weaken(triple, |source| {
            let flows = vec![Flow { from: 0, to: 0, mass, proof: identity(source)? }];
            let target_openings = vec![Opening::Multiply, Opening::Keep, Opening::Keep];
            transport(
                search,
                Transport { source, source_openings: vec![Opening::Keep], target: post, target_openings, flows },
            )
        })
    }

    /// To the last variant of the last of these clauses that has any.
    fn to_highest(self, search: &mut Search, pre: Assertion, body: &Program, clauses: &[Assertion]) -> Result<Triple> {
        let Some((&clause, earlier)) = clauses.split_last() else {
            return Err(Failure::unproved("no variant is lower"));
        };
        let chosen = |search: &mut Search| match clause == self.lower {
            true => identity(clause),
            false => search.apply(EntailmentRule::Choose { mixture: self.lower, position: earlier.len() }),
        };
        let Shape::Indexed(Family { weights: Weights::Demonic, domain: Domain::Range(low, high), part }) =
            clause.shape()
        else {
            return weaken(auto::triple(search, pre, body, clause)?, |_| chosen(search));
        };
        cases(search, le(low, high)?, |search, has_any| match has_any {
            true => weaken(auto::triple(search, pre, body, part.at(high)?)?, |_| {
                chain(search.apply(EntailmentRule::Witness { mixture: clause, value: high })?, chosen(search)?)
            }),
            false => self.to_highest(search, pre, body, earlier),
        })
    }
}
