//! Postconditions. A mixture is proved from the least probabilities of the classes of ends that it tells apart.

use dolp_kernel::build::{add, all_of, and, any_of, eq, ge, implies, ind, le, lt, not, sum_of};
use dolp_kernel::{
    Assertion, Bound, Entailment, EntailmentRule, Fact, FactRule, MeanLaw, Op, Rational, Shape, Sort, Structural,
    Syntax, Term, Triple, TripleRule, Var,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::formula::{describe, holds_at, sure_formula};
use super::glue::{Glue, scratch};
use super::prover::Prover;
use super::reading::Leaves;
use super::start::limit_of;
use crate::derive::{and_then, assume, both, chain, identity, map_parts, monotone, resolve, strengthen, weaken};
use crate::entail::entail;
use crate::search::Search;
use crate::semantics::NodeId;
use crate::{Failure, FailureKind, Result, message};

/// A failure lists the least probabilities of at most this many classes.
const CLASSES_SHOWN: usize = 8;
/// A summary takes one game and one proof for each end.
const SUMMARISED_ENDS: usize = 200;

/// Of the events that hold at an end, those that name its class.
type Grouping = fn(&[Term]) -> &[Term];

impl Prover {
    pub(super) fn prove(&self, search: &mut Search, post: Assertion) -> Result<Triple> {
        let sure = if self.is_vacuous() { Some(false.into()) } else { sure_formula(search, post)? };
        if let Some(formula) = sure {
            return weaken(self.surely(search, formula)?, |sure| entail(search, sure, post));
        }
        match post.shape() {
            Shape::Top => search.apply(TripleRule::Trivial { pre: self.pre, command: self.command, post }),
            Shape::And(left, right) => together(self.prove(search, left)?, self.prove(search, right)?),
            Shape::Mean(bound, quantity, limit) => self.mean(search, bound, quantity, limit),
            Shape::Demonic(parts) => {
                for (position, &part) in parts.iter().enumerate() {
                    if let Ok(triple) = search.attempt(|search| self.prove(search, part))? {
                        return weaken(triple, |_| search.apply(EntailmentRule::Choose { mixture: post, position }));
                    }
                }
                self.mixture(search, post)
            }
            _ => self.mixture(search, post),
        }
    }

    /// The ends that the program can reach, the least probability of each if they are few, and the mean costs.
    pub(super) fn summary(&self, search: &mut Search) -> Result<Triple> {
        let mut known = self.summary_of_ends(search)?;
        for &counter in self.model.counters() {
            for bound in [Bound::AtMost, Bound::AtLeast] {
                known = together(known, self.best_mean(search, bound, counter.into(), None)?)?;
            }
        }
        Ok(known)
    }

    fn summary_of_ends(&self, search: &mut Search) -> Result<Triple> {
        let (game, frame) = (&self.model.game, self.reading.frame()?);
        let ends = game.ends().iter().map(|&end| Ok((describe(&game.state(end))?, end))).collect::<Result<Vec<_>>>()?;
        if ends.len() > SUMMARISED_ENDS {
            return Err(Failure::new(FailureKind::Limit, format!("it has more than {SUMMARISED_ENDS} final states")));
        }
        let anywhere = and(frame, any_of(ends.iter().map(|&(end, _)| end)))?;
        let sure = self.model.always_ends().is_ok().then(|| self.surely(search, anywhere)).transpose()?;
        if let (Some(sure), 0 | 1) = (&sure, ends.len()) {
            return Ok(sure.clone());
        }
        let classes = ends.into_iter().map(|(formula, end)| Ok((and(frame, formula)?, vec![end])));
        let likely = self.by_classes(search, &classes.collect::<Result<_>>()?)?;
        sure.into_iter().try_fold(likely, |likely, sure| together(sure, likely))
    }

    fn mixture(&self, search: &mut Search, post: Assertion) -> Result<Triple> {
        let (game, ends) = (&self.model.game, self.model.always_ends().is_ok());
        let Leaves { mut events, quantities } = Leaves::of(search, post)?;
        if !quantities.is_empty() {
            for &end in game.ends() {
                events.insert(describe(&game.state(end))?);
            }
        }
        // An event that always happens says nothing of classes.
        let (mut sure, mut happening) = (Vec::new(), vec![Vec::new(); game.ends().len()]);
        let states: Vec<_> = game.ends().iter().map(|&end| game.state(end)).collect();
        for &formula in &events {
            let finite = self.event(search, formula)?.finite;
            let holds = states.iter().map(|state| holds_at(search, finite, state)).collect::<Result<Vec<_>>>()?;
            if ends && !holds.contains(&false) {
                sure.push(formula);
            } else {
                happening.iter_mut().zip(holds).filter(|(_, holds)| *holds).for_each(|(own, _)| own.push(formula));
            }
        }
        let sure = (!sure.is_empty()).then(|| self.surely(search, all_of(sure)?)).transpose()?;
        // Where events overlap, the adversary may move weight between the finest classes, but not between coarser ones.
        let groupings: [Grouping; 3] = [|all| all, |all| &all[..1], |all| &all[all.len() - 1..]];
        let by_grouping = |search: &mut Search, sure: Option<Triple>, grouping: Grouping| {
            let mut classes: IndexMap<Term, Vec<NodeId>> = IndexMap::new();
            for (&end, events) in game.ends().iter().zip(&happening).filter(|(_, events)| !events.is_empty()) {
                classes.entry(all_of(grouping(events).iter().copied())?).or_default().push(end);
            }
            search.attempt(|search| self.through_classes(search, sure, &classes, post))
        };
        let mut outcome = by_grouping(search, sure.clone(), groupings[0])?;
        for &coarser in &groupings[1..] {
            if outcome.is_err() && happening.iter().any(|events| events.len() > 1) {
                outcome = by_grouping(search, sure.clone(), coarser)?.or(outcome);
            }
        }
        // The weight that the least probabilities leave over still lies in some class.
        if outcome.is_err() && ends && *post.node().op() == Op::Demonic && happening.iter().all(|own| !own.is_empty()) {
            let somewhere = self.surely(search, any_of(events)?)?;
            let sure = sure.into_iter().try_fold(somewhere, |somewhere, sure| together(sure, somewhere))?;
            outcome = by_grouping(search, Some(sure), groupings[0])?.or(outcome);
        }
        outcome
    }

    fn through_classes(
        &self,
        search: &mut Search,
        sure: Option<Triple>,
        classes: &IndexMap<Term, Vec<NodeId>>,
        post: Assertion,
    ) -> Result<Triple> {
        let (mut known, mut notes) = (self.by_classes(search, classes)?, Vec::new());
        for ((least, _), &event) in known.post().weighted_parts().unwrap_or_default().into_iter().zip(classes.keys()) {
            notes.push(message!["the least probability of ", event, " is ", least]);
        }
        if let Some(sure) = sure {
            known = together(sure, known)?;
        }
        search.attempt(|search| weaken(known, |known| entail(search, known, post)))?.map_err(|_| {
            let mut failure = Failure::unproved(message!["bounds on single events do not give ", post]);
            failure.notes.extend(notes.into_iter().take(CLASSES_SHOWN));
            if !self.model.risky_rounds().is_empty() {
                failure =
                    failure.note("the body of a loop may diverge, and every run through such a round counts as lost");
            }
            failure
        })
    }

    /// `{ pre } command { weighted(p_i: [Q_i], rest: top) }`, where `p_i` is the least probability of the class
    /// of ends at which `Q_i` holds.
    fn by_classes(&self, search: &mut Search, classes: &IndexMap<Term, Vec<NodeId>>) -> Result<Triple> {
        let numbered = classes.values().zip(0..).flat_map(|(ends, number)| ends.iter().map(move |&end| (end, number)));
        let (ends, numbers): (Vec<NodeId>, Vec<i64>) = numbered.unzip();
        let class =
            self.model.table_of(search, self.model.observed(), &ends)?.function("class", |row| numbers[row].into())?;
        let number_of: FxHashMap<_, _> = ends.into_iter().zip(numbers).collect();
        let mut triples = Vec::with_capacity(classes.len());
        for (&formula, number) in classes.keys().zip(0..) {
            let event = self.event(search, formula)?;
            triples.push(self.likely(search, eq(class, number)?, &event, |end| number_of.get(&end) == Some(&number))?);
        }
        let Some((all, each)) = all_together(&triples)? else {
            return search.apply(TripleRule::Trivial { pre: self.pre, command: self.command, post: Assertion::top() });
        };
        let events: Vec<_> = classes.keys().copied().collect();
        let mut given = vec![disjoint(search, class, &events)?];
        for least in triples.iter().map(|triple| limit_of(triple.post())).filter(|least| !least.is_closed()) {
            given.push(search.prove(ge(least, 0)?)?);
        }
        let mixture = Entailment::given(MeanLaw::Disjoint(each), given)?;
        let unlabel = |_: &mut Search, part: Assertion| match part.shape() {
            Shape::Sure(labelled) => monotone(labelled, resolve(vec![assume(labelled)?], labelled.args()[1])?),
            _ => identity(part),
        };
        weaken(all, |_| and_then(mixture, |mixture| map_parts(search, mixture, unlabel)))
    }
}

/// Two triples from one precondition, as one.
fn together(left: Triple, right: Triple) -> Result<Triple> {
    let twice = both(identity(left.pre())?, identity(right.pre())?)?;
    strengthen(twice, Triple::by(TripleRule::Conjunction(left, right))?)
}

/// The triples as one, and the way from its postcondition to each of theirs.
fn all_together(triples: &[Triple]) -> Result<Option<(Triple, Vec<Entailment>)>> {
    if let [only] = triples {
        return Ok(Some((only.clone(), vec![identity(only.post())?])));
    }
    let (first, second) = triples.split_at(triples.len() / 2);
    if first.is_empty() {
        return Ok(None);
    }
    let Some(((left, to_left), (right, to_right))) = all_together(first)?.zip(all_together(second)?) else {
        return Ok(None);
    };
    let (first, second) =
        (EntailmentRule::Left(left.post(), right.post()), EntailmentRule::Right(left.post(), right.post()));
    let (first, second) = (Entailment::by(first)?, Entailment::by(second)?);
    let ways = to_left.into_iter().map(|way| chain(first.clone(), way));
    let ways = ways.chain(to_right.into_iter().map(|way| chain(second.clone(), way))).collect::<Result<_>>()?;
    Ok(Some((together(left, right)?, ways)))
}

/// The sum of `ind(class = i and Q_i)` is at most 1. Each is at most `ind(class < i + 1) - ind(class < i)`.
fn disjoint(search: &mut Search, class: Term, events: &[Term]) -> Result<Fact> {
    let [this, next]: [Var; 2] = ["this", "next"].map(|name| scratch(name, Sort::INT));
    let event = scratch("event", Sort::BOOL);
    let step = le(add(ind(and(eq(class, this), event)), ind(lt(class, this))), ind(lt(class, next)))?;
    let step = Glue::default().prove(search, implies(lt(this, next), step)?)?;
    let (mut premises, mut indicators) = (Vec::new(), Vec::new());
    for (&formula, number) in events.iter().zip(0_i64..) {
        let values = vec![(this, number.into()), (next, (number + 1).into()), (event, formula)];
        let instance = Fact::by(Structural::Instantiate { proof: step.clone(), values })?;
        let &[ordered, conclusion] = instance.conclusion().args() else { unreachable!("it is an implication") };
        premises.push(resolve(vec![instance, Fact::by(FactRule::Evaluate(ordered))?], conclusion)?);
        indicators.push(ind(and(eq(class, number), formula))?);
    }
    let (first, last) = (ind(lt(class, 0))?, ind(lt(class, events.len() as i64))?);
    for limit in [le(0, first)?, le(last, 1)?] {
        premises.push(Glue::default().prove(search, limit)?);
    }
    let goal = le(sum_of(indicators), 1)?;
    let literals = premises.iter().map(Fact::conclusion).chain([not(goal)?]);
    premises.push(Fact::by(FactRule::Farkas(literals.map(|literal| (Rational::ONE, literal)).collect()))?);
    resolve(premises, goal)
}
