//! What one program does from one start: the chance of each outcome and event, and means.

use dolp_kernel::{Command, Rational, Term, Value, Var};
use rustc_hash::FxHashMap;

use super::assertions::program_variables;
use super::quantity::{Meter, is_never_negative};
use super::{Aim, Budget, Evaluator, Game, Kind, Machine, NodeId, Result, State, Stop};

/// The least and the greatest figure that an adversary can bring about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extremes<T = Rational> {
    pub least: T,
    pub greatest: T,
}

/// An answer that is exact unless a limit was met.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<T> {
    pub value: T,
    /// The limit. With one, every `least` is only a lower bound and every `greatest` only an upper bound.
    pub cut: Option<Stop>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// What the program assigns, without the `counters`.
    pub variables: Vec<Var>,
    /// Variables that were left out because they count without bound.
    pub counters: Vec<Var>,
    /// End states, in the order of their values.
    pub rows: Vec<(Vec<Value>, Extremes)>,
    /// How many more end states were found.
    pub omitted: usize,
    pub divergence: Extremes,
}

/// A mean, where a run that never ends counts as infinite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mean {
    Finite(Rational),
    Infinite,
    /// A limit was met, and the runs that were followed give no bound on this side.
    Unbounded,
}

/// A command with values for all the variables that it reads. Each question gets the whole of the budget.
pub struct Run {
    command: Command,
    values: State,
    budget: Budget,
}

/// The first size of game that is solved for bounds. It grows fourfold while the budget lasts.
const FIRST_CUT: usize = 64;
/// The part of the budget that goes into bounds.
const BOUNDS_SHARE: u64 = 32;
/// Counters are shown in the table if it then needs no more states than this.
const STATES_WITH_COUNTERS: usize = 50_000;

impl Run {
    pub fn new(command: Command, values: State, budget: Budget) -> Self {
        Self { command, values, budget }
    }

    /// The program variables whose starting values matter to the table or to these terms.
    pub fn inputs(command: Command, asked: &[Term], budget: &mut Budget) -> Result<Vec<Var>> {
        let observed = [command.assigned(), asked.iter().copied().flat_map(program_variables).collect()].concat();
        Ok(Machine::compile(command, &observed, &[], budget)?.inputs().to_vec())
    }

    fn explore(&self, machine: &Machine, budget: &mut Budget) -> Result<Game> {
        Game::explore(machine, &self.values, std::slice::from_ref(&self.values), budget)
    }

    fn compile(&self, observed: &[Var], counters: &[Var]) -> Result<Machine> {
        Machine::compile(self.command, observed, counters, &mut self.budget.clone())
    }

    /// Answers from the whole game if the limits allow, and else from as large a beginning of it as they do.
    fn answer<G, T>(
        &self,
        explore: impl Fn(&mut Budget) -> Result<G>,
        game: impl Fn(&G) -> &Game,
        solve: impl Fn(&G, &mut Budget) -> Result<T>,
    ) -> Result<Answer<T>> {
        let budget = &mut self.budget.clone();
        let whole =
            explore(budget).and_then(|found| game(&found).cut().cloned().map_or_else(|| solve(&found, budget), Err));
        let cut = match whole {
            Ok(value) => return Ok(Answer { value, cut: None }),
            Err(stop) if stop.is_local() || matches!(stop, Stop::States(_) | Stop::Steps) => stop,
            Err(stop) => return Err(stop),
        };
        let (mut budget, mut best) = (self.budget.part(self.budget.steps_left() / BOUNDS_SHARE), Err(cut.clone()));
        let mut states = FIRST_CUT.min(self.budget.states());
        loop {
            budget = budget.with_states(states);
            match explore(&mut budget).and_then(|found| Ok((solve(&found, &mut budget)?, game(&found).len()))) {
                Ok((value, size)) if size < states / 64 || states == self.budget.states() => best = Ok(value),
                Ok((value, _)) => {
                    (best, states) = (Ok(value), (4 * states).min(self.budget.states()));
                    continue;
                }
                Err(Stop::Steps) => {}
                Err(stop) => return Err(stop),
            }
            return best.map(|value| Answer { value, cut: Some(cut) });
        }
    }

    /// The outcomes, of which at most `most_rows` are worked out.
    pub fn table(&self, most_rows: usize) -> Result<Answer<Table>> {
        let assigned = self.command.assigned();
        let counters = self.unbounded_counters(&assigned)?;
        let shown: Vec<_> = assigned.into_iter().filter(|var| !counters.contains(var)).collect();
        let machine = self.compile(&shown, &[])?;
        let solve = |game: &Game, budget: &mut Budget| {
            let (rows, divergence) = rows(game, most_rows, budget)?;
            let (variables, counters, omitted) = (shown.clone(), counters.clone(), game.ends().len() - rows.len());
            Ok(Table { variables, counters, omitted, rows, divergence })
        };
        self.answer(|budget| self.explore(&machine, budget), |game| game, solve)
    }

    /// The variables that loops only add to, if leaving them out is what makes the game small.
    fn unbounded_counters(&self, assigned: &[Var]) -> Result<Vec<Var>> {
        let (numbers, others): (Vec<Var>, Vec<_>) = assigned.iter().partition(|var| var.sort().is_number());
        let machine = self.compile(&others, &numbers)?;
        let in_loops: Vec<_> = machine.loops().iter().flat_map(|head| head.command.assigned()).collect();
        let counters: Vec<_> = machine.counters().iter().copied().filter(|var| in_loops.contains(var)).collect();
        if counters.is_empty() {
            return Ok(counters);
        }
        let mut budget = self.budget.clone().with_states(STATES_WITH_COUNTERS.min(self.budget.states()));
        let is_small = self.explore(&self.compile(assigned, &[])?, &mut budget).is_ok_and(|game| game.is_complete());
        Ok(if is_small { Vec::new() } else { counters })
    }

    /// The value of a term at each end.
    fn at_ends(&self, game: &Game, term: Term, budget: &mut Budget) -> Result<FxHashMap<NodeId, Rational>> {
        let mut evaluator = Evaluator::new();
        evaluator.load(&self.values);
        let value = |&end: &NodeId| {
            evaluator.load(&game.state(end));
            Ok((end, evaluator.number(term, budget)?))
        };
        game.ends().iter().map(value).collect()
    }

    /// The chance to end in a state where the formula holds.
    pub fn chance(&self, event: Term) -> Result<Answer<Extremes>> {
        let (machine, indicator) = (self.compile(&program_variables(event), &[])?, dolp_kernel::build::ind(event)?);
        let solve = |game: &Game, budget: &mut Budget| {
            let values = self.at_ends(game, indicator, budget)?;
            chance(game, |end| !values[&end].is_zero(), false, budget)
        };
        self.answer(|budget| self.explore(&machine, budget), |game| game, solve)
    }

    /// The mean of a number at the end.
    pub fn mean(&self, quantity: Term) -> Result<Answer<Extremes<Mean>>> {
        if let Some(meter) = Meter::new(self.command, quantity, &mut self.budget.clone())? {
            let starts = std::slice::from_ref(&self.values);
            let falls = Stop::FallingCounter(meter.machine.counters()[0]);
            let explore = |budget: &mut Budget| meter.explore(&self.values, starts, budget)?.ok_or(falls.clone());
            let solve = |costs: &super::quantity::Costs, budget: &mut Budget| {
                means(&costs.game, costs.only_grow, |aim| Ok(costs.mean(aim, budget)?.values))
            };
            match self.answer(explore, |costs| &costs.game, solve) {
                Err(Stop::FallingCounter(_)) => {}
                answer => return answer,
            }
        }
        let machine = self.compile(&program_variables(quantity), &[])?;
        let solve = |game: &Game, budget: &mut Budget| {
            let values = self.at_ends(game, quantity, budget)?;
            let mean = |aim| Ok(game.mean(aim, |node| values.get(&node).cloned(), |_| Rational::ZERO, budget)?.values);
            means(game, is_never_negative(quantity), mean)
        };
        self.answer(|budget| self.explore(&machine, budget), |game| game, solve)
    }
}

/// `solve` counts unexplored runs as if they stopped at once, which is a lower bound if they can `only_grow`.
fn means(
    game: &Game,
    only_grow: bool,
    mut solve: impl FnMut(Aim) -> Result<Vec<Option<Rational>>>,
) -> Result<Extremes<Mean>> {
    let mut extreme = |aim| -> Result<Mean> {
        Ok(match solve(aim)?.swap_remove(game.starts()[0]) {
            None => Mean::Infinite,
            Some(value) if game.is_complete() || (only_grow && aim == Aim::Least) => Mean::Finite(value),
            Some(_) => Mean::Unbounded,
        })
    };
    Ok(Extremes { least: extreme(Aim::Least)?, greatest: extreme(Aim::Greatest)? })
}

/// The chance of the ends that count, and of divergence if that does. Unexplored runs widen the answer.
fn chance(game: &Game, counts: impl Fn(NodeId) -> bool, divergence: bool, budget: &mut Budget) -> Result<Extremes> {
    let mut extreme = |aim| -> Result<Rational> {
        let payoff = |node| match game.kind(node) {
            Kind::End => Some(i64::from(counts(node)).into()),
            Kind::Unexplored => Some(i64::from(aim == Aim::Greatest).into()),
            _ => None,
        };
        Ok(game.optimum(aim, payoff, &i64::from(divergence).into(), budget)?.values.swap_remove(game.starts()[0]))
    };
    Ok(Extremes { least: extreme(Aim::Least)?, greatest: extreme(Aim::Greatest)? })
}

type Rows = Vec<(Vec<Value>, Extremes)>;

/// The chances of the ends that were found first, and of divergence. Against an adversary each end is a game of its
/// own, and the list stops early if the budget runs out.
fn rows(game: &Game, most: usize, budget: &mut Budget) -> Result<(Rows, Extremes)> {
    let ends = &game.ends()[..most.min(game.ends().len())];
    let mut chances = Vec::new();
    let divergence = if (0..game.len()).any(|node| game.kind(node) == Kind::Choice) {
        let divergence = chance(game, |_| false, true, budget)?;
        for &end in ends {
            match chance(game, |other| other == end, false, budget) {
                Err(Stop::Steps) if game.is_complete() => break,
                found => chances.push(found?),
            }
        }
        divergence
    } else {
        let strategy = game.optimum(Aim::Least, |_| None, &Rational::ZERO, budget)?.strategy;
        let outcome = game.outcome(&strategy, &[(game.starts()[0], Rational::ONE)], budget)?;
        let widened = |least: &Rational| Extremes { least: least.clone(), greatest: least + &outcome.unexplored };
        let known: FxHashMap<_, _> = outcome.ends.iter().cloned().collect();
        chances.extend(ends.iter().map(|end| widened(&known[end])));
        widened(&outcome.divergence)
    };
    let mut rows: Rows = ends.iter().map(|&end| game.values(end).to_vec()).zip(chances).collect();
    rows.sort_by(|a, b| a.0.cmp(&b.0));
    Ok((rows, divergence))
}
