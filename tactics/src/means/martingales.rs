//! Follows the hints `supermartingale`, `submartingale` and `martingale`.

use dolp_kernel::build::neg;
use dolp_kernel::{Assertion, Bound, Shape, Term, Triple, TripleRule};

use super::Aim;
use super::estimate::estimate;
use super::fitting::{Fitted, Rule};
use crate::derive::{both, identity, strengthen, terminates, weaken};
use crate::entail::entail;
use crate::forward::Divergences;
use crate::loops::{Blame, Hinted, HintedLoop, Hints, Premise};
use crate::search::Search;
use crate::{Failure, Martingale, Message, Program, Result, Target, auto, message};

/// `{ pre } loop { exit and E[f] ~ r and ... }`, with the bounds that the loop's martingales keep. `ranked` shows
/// that the loop ends, with this frame in its invariant.
pub(crate) fn with_martingales(
    search: &mut Search,
    pre: Assertion,
    program: &Program,
    frame: Term,
    ranked: Triple,
) -> Result<Triple> {
    let hinted = HintedLoop::new(program, Hints::read(program.hints())?, frame)?;
    let ends = weaken(ranked.clone(), |exit| terminates(search, exit))?;
    let mut triples = Vec::new();
    if ranked.post() != hinted.of.exit()? {
        triples.push(strengthen(entail(search, pre, ranked.pre())?, ranked.clone())?);
    }
    let keeping = Keeping { hinted: &hinted, pre, ends };
    for &hint in &hinted.hints.martingales {
        triples.extend(keeping.follow(search, hint).map_err(|failure| failure.at(hint.origin))?);
    }
    let mut triples = triples.into_iter();
    let first = triples.next().unwrap_or(ranked);
    triples.try_fold(first, |known, more| conjoined(search, known, more))
}

/// Two triples from one precondition.
pub(super) fn conjoined(search: &mut Search, left: Triple, right: Triple) -> Result<Triple> {
    let twice = both(identity(left.pre())?, identity(right.pre())?)?;
    strengthen(twice, search.apply(TripleRule::Conjunction(left, right))?)
}

struct Keeping<'a> {
    hinted: &'a HintedLoop,
    pre: Assertion,
    ends: Triple,
}

/// A bound on the mean of `f` is also the opposite bound on that of `-f`, which may fit its rule where `f` does not.
fn both_ways(aim: Aim) -> Result<[Aim; 2]> {
    let bound = if aim.bound == Bound::AtMost { Bound::AtLeast } else { Bound::AtMost };
    Ok([aim, Aim { bound, quantity: neg(aim.quantity)? }])
}

fn drifts(aim: Aim) -> Message {
    let direction = if aim.bound == Bound::AtMost { "rise" } else { "fall" };
    message!["martingale: the mean of ", aim.quantity, format!(" may {direction} in a round")]
}

impl Keeping<'_> {
    /// A `martingale` that is unbounded keeps its mean on one side only, which may be all that the claim needs.
    fn follow(&self, search: &mut Search, hint: Hinted<(Martingale, Term)>) -> Result<Vec<Triple>> {
        let (kind, quantity) = hint.value;
        let bounds: &[Bound] = match kind {
            Martingale::Super => &[Bound::AtMost],
            Martingale::Sub => &[Bound::AtLeast],
            Martingale::Exact => &[Bound::AtMost, Bound::AtLeast],
        };
        let (mut kept, mut lost) = (Vec::new(), Vec::new());
        for &bound in bounds {
            let aim = Aim { bound, quantity };
            let [plain, negated] = both_ways(aim)?;
            let outcome = match search.attempt(|search| self.keep(search, plain))? {
                Err(failure) => search.attempt(|search| self.keep(search, negated))?.map_err(|_| failure),
                kept => kept,
            };
            match outcome {
                Ok(triple) => kept.push(triple),
                Err(failure) => {
                    self.check_round(search, aim, Blame(drifts(aim), hint.origin))?;
                    let side = if bound == Bound::AtMost { "an upper" } else { "a lower" };
                    let needs = " must be bounded, apart from a counter in it that never falls";
                    lost.push((
                        message![format!("martingale: for {side} bound on its mean, "), quantity, needs],
                        failure,
                    ));
                }
            }
        }
        match lost.into_iter().next() {
            Some((reason, failure)) if kept.is_empty() => return Err(failure.within(reason)),
            Some((reason, _)) => search.memory::<Divergences>().0.push((reason, hint.origin)),
            None => {}
        }
        Ok(kept)
    }

    fn keep(&self, search: &mut Search, aim: Aim) -> Result<Triple> {
        let fitted = Fitted::new(search, self.pre, self.hinted.of.invariant, aim)?;
        let (rule, round) = self.round(search, fitted)?;
        let limit = estimate(search, self.pre, fitted.aim)?.limit;
        let triple = fitted.conclude(search, rule, limit, self.ends.clone(), round)?;
        strengthen(entail(search, self.pre, triple.pre())?, triple)
    }

    fn round(&self, search: &mut Search, fitted: Fitted) -> Result<(Rule, Triple)> {
        #[derive(PartialEq, Eq, Hash)]
        struct Rounding(Program, Fitted);
        search.remembered(Rounding(self.hinted.program.clone(), fitted), |search| {
            let rule = fitted.rule(search, self.hinted.of);
            let spec = rule.round()?;
            let blame = |failure: Box<Failure>| match fitted.counter {
                Some((counter, _)) => failure.within(message![counter, " has no bound, and may fall"]),
                None => failure,
            };
            Ok((rule, auto::triple(search, spec.pre(), &self.hinted.body, spec.post()).map_err(blame)?))
        })
    }

    /// That the mean keeps to the bound in one round, whatever becomes of it in the limit. Only a quantity with a
    /// floor or a ceiling has a mean to check.
    fn check_round(&self, search: &mut Search, aim: Aim, blame: Blame) -> Result<()> {
        let mut fits = Vec::new();
        for Aim { bound, quantity } in both_ways(aim)? {
            let floored = Aim { bound: Bound::AtMost, quantity };
            let fitted = search.attempt(|search| Fitted::new(search, self.pre, self.hinted.of.invariant, floored))?;
            fits.extend(fitted.ok().map(|fitted| (bound, fitted)));
        }
        fits.sort_by_key(|(_, fitted)| fitted.counter.is_some());
        for (bound, fitted) in fits {
            let rule = fitted.rule(search, self.hinted.of);
            let spec = rule.round()?;
            let Shape::And(invariant, _) = spec.post().shape() else { continue };
            if search.attempt(|search| auto::triple(search, spec.pre(), &self.hinted.body, invariant))?.is_ok() {
                let mean = Aim { bound, ..fitted.aim }.at(rule.names().0.into())?;
                let round = Target::Triple(spec.pre(), self.hinted.body.clone(), mean);
                return Premise::new("round", round, blame).prove(search).map(drop);
            }
        }
        Ok(())
    }
}
