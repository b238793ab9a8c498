//! A run that breaks a claim, in terms that a reader can check.

use dolp_kernel::{Assertion, Bound, Command, Domain, Form, Rational, Shape, Term, Value, Var, Weights, build};
use indexmap::IndexMap;

use super::Distribution;
use crate::semantics::terms::{if_known, integers, open, range_size};
use crate::semantics::{Budget, Evaluator, Game, NodeId, Result, State, Strategy};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// It satisfies the precondition.
    pub start: Distribution,
    /// What the adversary does, wherever it has a real choice.
    pub moves: Vec<Move>,
    /// Over the variables that `broken` reads, without any counter that was kept as a cost.
    pub end: Distribution,
    /// A conjunct of the postcondition that `end` does not satisfy.
    pub broken: Assertion,
    /// Figures that show why. There are none where only the whole distribution does.
    pub shortfalls: Vec<Shortfall>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Move {
    pub command: Command,
    /// The variables that still matter there.
    pub state: State,
    pub choice: Choice,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Counted from 0.
    Branch(usize),
    Value(Var, Value),
}

/// A figure that is on the wrong side of its bound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shortfall {
    pub quantity: Quantity,
    /// Where some runs were not followed to their end, the figure that is kindest to the claim.
    pub actual: Rational,
    pub claimed: Rational,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    /// The chance to end in a state where the formula holds.
    Chance(Term),
    Mean(Term),
}

/// The most parts of an indexed mixture that are searched for a figure to show.
const MOST_PARTS: usize = 1_000;

pub(super) fn moves(
    game: &Game,
    strategy: &Strategy,
    choices: &[NodeId],
    parameters: &[(Var, Value)],
    budget: &mut Budget,
) -> Result<Vec<Move>> {
    let (mut evaluator, mut moves) = (Evaluator::new(), Vec::new());
    evaluator.load(parameters);
    for &node in choices.iter().filter(|&&node| game.successors(node).windows(2).any(|pair| pair[0] != pair[1])) {
        let (command, state, position) = (game.command(node), game.state(node), strategy.choice(node));
        let choice = match command.form() {
            Form::Pick { var, value, .. } => {
                let (index, value) = open(value, command)?;
                evaluator.load(&state);
                evaluator.set(index, Value::Number(game.weights(node)[position].clone()));
                Choice::Value(var, evaluator.value(value, budget)?)
            }
            _ => Choice::Branch(position),
        };
        moves.push(Move { command, state, choice });
    }
    Ok(moves)
}

/// The bounds on single events and means that the assertion implies and the distribution misses.
pub(super) fn shortfalls(
    end: &Distribution,
    assertion: Assertion,
    evaluator: &mut Evaluator,
    budget: &mut Budget,
) -> Result<Vec<Shortfall>> {
    let mut demands = IndexMap::new();
    if !end.divergence.is_zero()
        && matches!(assertion.shape(), Shape::Sure(_) | Shape::Mean(Bound::AtMost | Bound::AtLeast, ..))
    {
        let (quantity, actual) = (Quantity::Chance(true.into()), &Rational::ONE - &end.divergence);
        return Ok(vec![Shortfall { quantity, actual, claimed: Rational::ONE }]);
    }
    if_known(find_demands(assertion, Rational::ONE, &mut demands, evaluator, budget))?;
    let mut mean_of = |term: Term, evaluator: &mut Evaluator| -> Result<Option<Rational>> {
        if_known(end.states.iter().try_fold(Rational::ZERO, |total, (state, chance)| {
            evaluator.load(state);
            Ok(&total + &(chance * &evaluator.number(term, budget)?))
        }))
    };
    let mut found = Vec::new();
    for (event, claimed) in demands {
        let actual = mean_of(build::ind(event)?, evaluator)?.map(|known| &known + &end.unexplored);
        let actual = actual.filter(|actual| *actual < claimed);
        found.extend(actual.map(|actual| Shortfall { quantity: Quantity::Chance(event), actual, claimed }));
    }
    // `Pr[P] <= p` is written with `not P`, and reads better the way it was meant.
    if let (Shape::Biased(_, rest, _), [Shortfall { quantity: Quantity::Chance(event), actual, claimed }]) =
        (assertion.shape(), &mut found[..])
        && rest == Assertion::top()
        && end.divergence.is_zero()
    {
        (*event, *actual, *claimed) = (build::negation(*event)?, &Rational::ONE - actual, &Rational::ONE - claimed);
    }
    if let (true, Shape::Mean(bound, quantity, limit)) = (found.is_empty(), assertion.shape()) {
        let counted = if bound == Bound::Gain { build::max(quantity, 0)? } else { quantity };
        if let Some(actual) = mean_of(counted, evaluator)? {
            found.push(Shortfall {
                quantity: Quantity::Mean(counted),
                actual,
                claimed: evaluator.number(limit, budget)?,
            });
        }
    }
    Ok(found)
}

/// Adds the events that must have some least chance, if this much of the mass satisfies the assertion.
fn find_demands(
    assertion: Assertion,
    mass: Rational,
    demands: &mut IndexMap<Term, Rational>,
    evaluator: &mut Evaluator,
    budget: &mut Budget,
) -> Result<()> {
    budget.tick(32)?;
    let parts = match assertion.shape() {
        Shape::Indexed(family @ dolp_kernel::Family { domain: Domain::Range(low, high), weights, part })
            if weights != Weights::Demonic =>
        {
            let (low, high) = (evaluator.number(low, budget)?, evaluator.number(high, budget)?);
            range_size(&low, &high)?;
            let at = |index| {
                let index = build::Operand::term(index)?;
                Ok((family.weight()?.at(index)?, part.at(index)?))
            };
            integers(&low, &high).take(MOST_PARTS).map(at).collect::<Result<_>>()?
        }
        _ => assertion.weighted_parts().unwrap_or_default(),
    };
    if let Some(event) = sure_event(assertion, budget)?.filter(|_| parts.is_empty()) {
        let demand = demands.entry(event).or_insert(Rational::ZERO);
        *demand = &*demand + &mass;
    }
    let weights = parts.iter().map(|&(weight, _)| evaluator.number(weight, budget)).collect::<Result<Vec<_>>>()?;
    if weights.iter().all(|weight| (Rational::ZERO..=Rational::ONE).contains(weight)) {
        for ((_, part), weight) in parts.into_iter().zip(weights) {
            find_demands(part, &mass * &weight, demands, evaluator, budget)?;
        }
    }
    Ok(())
}

/// An event that the assertion makes certain.
fn sure_event(assertion: Assertion, budget: &mut Budget) -> Result<Option<Term>> {
    budget.tick(32)?;
    let mut events =
        |parts: Vec<Assertion>| parts.into_iter().map(|part| sure_event(part, budget)).collect::<Result<Vec<_>>>();
    Ok(match assertion.shape() {
        Shape::Sure(formula) => Some(formula),
        Shape::Mean(Bound::AtMost | Bound::AtLeast, quantity, _) => Some(build::ge(quantity, 0)?),
        Shape::And(left, right) => {
            let known: Vec<_> = events(vec![left, right])?.into_iter().flatten().collect();
            (!known.is_empty()).then(|| build::all_of(known)).transpose()?
        }
        Shape::Demonic(parts) => {
            events(parts)?.into_iter().collect::<Option<Vec<_>>>().map(build::any_of).transpose()?
        }
        _ => None,
    })
}
