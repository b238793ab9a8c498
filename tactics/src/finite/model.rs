//! The game of a program, and what the proofs need to know of it.

use dolp_kernel::{Bound, Command, Form, Rational, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{describe, holds_at};
use super::table::Table;
use super::unset::Mask;
use crate::search::Search;
use crate::semantics::{self, Aim, Budget, Game, Kind, Machine, NodeId, State, Stop, components};
use crate::{Failure, FailureKind, Result, message};

/// Exploring, solving and checking a node takes about this many steps, so the budget sets the limit on states.
const STEPS_PER_NODE: u64 = 20;
/// The steps that are charged for the kernel's evaluation of one node in one table.
const STEPS_PER_CHECK: usize = 2;

pub(super) struct Model {
    machine: Machine,
    pub(super) game: Game,
    pub(super) masks: Vec<Mask>,
    /// For each node, whether it is the head of a loop whose guard holds.
    running: Vec<bool>,
    loop_counts: FxHashMap<Command, usize>,
}

/// A set of nodes.
pub(super) struct Region(Vec<bool>);

/// The rounds of one loop, from some of its heads.
pub(super) struct Rounds {
    pub(super) index: usize,
    pub(super) heads: Vec<NodeId>,
    /// The nodes from a head at which the loop goes on to the next head.
    pub(super) inside: Region,
    /// The heads at which it goes on.
    active: Region,
    /// Whether the loop ends with probability 1 against every adversary.
    pub(super) end: bool,
    /// For each head, the rounds within which it has some chance to end.
    pub(super) distances: Vec<i64>,
    /// The steps that it takes to check a table.
    pub(super) size: usize,
}

/// Runs exact evaluation on the budget of the search.
pub(super) fn exactly<T>(
    search: &mut Search,
    work: impl FnOnce(&mut Budget) -> semantics::Result<T>,
) -> Result<semantics::Result<T>> {
    let mut budget = Budget::new(search.steps_left()).with_cancel(search.settings().cancel.clone());
    let outcome = work(&mut budget);
    search.spend(budget.spent())?;
    Ok(outcome)
}

pub(super) fn explore(
    search: &mut Search,
    machine: &Machine,
    starts: &[State],
    most_nodes: usize,
) -> Result<semantics::Result<Game>> {
    let nodes = usize::try_from(search.settings().budget / STEPS_PER_NODE).unwrap_or(usize::MAX).min(most_nodes);
    exactly(search, |budget| {
        *budget = budget.clone().with_states(nodes);
        Game::explore(machine, &[], starts, budget)
    })
}

pub(super) fn stopped(stop: Stop) -> Box<Failure> {
    Failure::new(FailureKind::Limit, stop.to_string())
}

impl Model {
    pub(super) fn new(
        search: &mut Search,
        command: Command,
        machine: Machine,
        game: Game,
        masks: Vec<Mask>,
    ) -> Result<Self> {
        if let Some(cut) = game.cut() {
            return Err(not_finite(&machine, &game, cut));
        }
        let mut running = vec![false; game.len()];
        for (index, head) in machine.loops().iter().enumerate() {
            let Form::While(guard, _) = head.command.form() else { continue };
            for &node in game.heads(index) {
                running[node] = holds_at(search, guard, &game.state(node))?;
            }
        }
        let mut loop_counts = FxHashMap::default();
        count_loops(command, &mut loop_counts);
        Ok(Self { machine, game, masks, running, loop_counts })
    }

    pub(super) fn counters(&self) -> &[Var] {
        self.machine.counters()
    }

    pub(super) fn observed(&self) -> &[Var] {
        self.machine.outputs()
    }

    pub(super) fn everything(&self) -> Region {
        Region(vec![true; self.game.len()])
    }

    /// The number of `while`s in a part of the program.
    pub(super) fn loops_in(&self, command: Command) -> usize {
        self.loop_counts.get(&command).copied().unwrap_or(0)
    }

    pub(super) fn heads(&self, index: usize, region: &Region) -> Vec<NodeId> {
        self.game.heads(index).iter().copied().filter(|&head| region.0[head]).collect()
    }

    pub(super) fn table(&self, search: &mut Search, index: usize, heads: &[NodeId]) -> Result<Table> {
        let live = &self.machine.loops()[index].live;
        let is_unset = |mask: &&Mask| {
            let column = live.iter().position(|&var| var == mask.var);
            column.is_some_and(|column| heads.iter().any(|&head| self.game.values(head)[column] == mask.marker))
        };
        let masks = self.masks.iter().filter(is_unset).map(|mask| (mask.var, mask.term)).collect();
        self.table_of(search, live, heads)?.through(masks)
    }

    pub(super) fn table_of(&self, search: &mut Search, variables: &[Var], nodes: &[NodeId]) -> Result<Table> {
        Table::new(search, variables, &nodes.iter().map(|&node| self.game.values(node)).collect::<Vec<_>>())
    }

    /// The loop goes on where its guard holds and `goes_on` says so.
    pub(super) fn rounds(
        &self,
        search: &mut Search,
        index: usize,
        heads: &[NodeId],
        goes_on: impl Fn(NodeId) -> bool,
    ) -> Result<Rounds> {
        let game = &self.game;
        search.spend(game.len() as u64 / 8)?;
        let is_head = |node| game.kind(node) == Kind::Head(index);
        let (mut active, mut inside) = (vec![false; game.len()], vec![false; game.len()]);
        let mut waiting: Vec<_> = heads.iter().copied().filter(|&head| self.running[head] && goes_on(head)).collect();
        waiting.iter().for_each(|&head| active[head] = true);
        let distances = game.distances(|node| is_head(node) && !active[node]);
        let (mut end, mut edges) = (true, 0);
        while let Some(node) = waiting.pop() {
            end &= distances[node].is_some();
            edges += game.successors(node).len();
            for &next in game.successors(node) {
                if !is_head(next) && !std::mem::replace(&mut inside[next], true) {
                    waiting.push(next);
                }
            }
        }
        let distances = heads.iter().map(|&head| distances[head].map_or(0, i64::from)).collect();
        let (inside, active, size) = (Region(inside), Region(active), STEPS_PER_CHECK * (heads.len() + edges));
        Ok(Rounds { index, heads: heads.to_vec(), inside, active, end, distances, size })
    }

    /// A lower bound on the chance of any one path through a body that has no loop.
    pub(super) fn least_path(&self, body: Command, inside: &Region) -> Result<Rational> {
        let coins = (0..self.game.len()).filter(|&node| inside.0[node] && self.game.kind(node) == Kind::Coin);
        let least = coins.flat_map(|coin| self.game.weights(coin)).min().unwrap_or(&Rational::ONE);
        Ok(least.pow(&most_coins(body).into())?)
    }

    /// For each node, the greatest mean cost of the rounds that are left.
    pub(super) fn time_left(&self, search: &mut Search, rounds: &Rounds, each: &Rational) -> Result<Vec<Rational>> {
        let outside = |node: NodeId| (!rounds.inside.0[node] && !rounds.active.0[node]).then_some(Rational::ZERO);
        let cost = |node: NodeId| if rounds.active.0[node] { each.clone() } else { Rational::ZERO };
        self.mean(search, Bound::AtMost, outside, cost)
    }

    /// For each node, the worst mean of the payoff and the costs. Every run must come to a payoff.
    pub(super) fn mean(
        &self,
        search: &mut Search,
        bound: Bound,
        payoff: impl Fn(NodeId) -> Option<Rational>,
        cost: impl Fn(NodeId) -> Rational,
    ) -> Result<Vec<Rational>> {
        let aim = if bound == Bound::AtMost { Aim::Greatest } else { Aim::Least };
        let solution = exactly(search, |budget| self.game.mean(aim, payoff, cost, budget))?.map_err(stopped)?;
        Ok(solution.values.into_iter().map(|value| value.unwrap_or(Rational::ZERO)).collect())
    }

    /// For each node, the least mean of the payoff at the end. A round that may diverge counts as lost.
    pub(super) fn gain(&self, search: &mut Search, payoff: impl Fn(NodeId) -> Rational) -> Result<Vec<Rational>> {
        let lost = self.risky_rounds();
        let payoff = |node| match self.game.kind(node) {
            Kind::End => Some(payoff(node)),
            _ => lost.contains(&node).then_some(Rational::ZERO),
        };
        let solution = exactly(search, |budget| self.game.optimum(Aim::Least, payoff, &Rational::ZERO, budget))?;
        Ok(solution.map_err(stopped)?.values)
    }

    /// The heads of outermost loops from which the body itself may diverge.
    pub(super) fn risky_rounds(&self) -> FxHashSet<NodeId> {
        let (game, loops) = (&self.game, self.machine.loops());
        let (mut outermost, mut index) = (vec![false; loops.len()], 0);
        while index < loops.len() {
            outermost[index] = true;
            index += self.loops_in(loops[index].command);
        }
        let is_outer = |node| matches!(game.kind(node), Kind::Head(index) if outermost[index]);
        let mut doomed = game.can_stall(is_outer);
        let (mut waiting, mut risky) =
            (Vec::from_iter((0..game.len()).filter(|&node| doomed[node])), FxHashSet::default());
        while let Some(node) = waiting.pop() {
            for &before in game.predecessors(node) {
                if is_outer(before) {
                    risky.extend(self.running[before].then_some(before));
                } else if !std::mem::replace(&mut doomed[before], true) {
                    waiting.push(before);
                }
            }
        }
        risky
    }

    /// The most heads of loops on any one path, unless the game has a cycle.
    pub(super) fn most_rounds(&self) -> Option<i64> {
        let (game, mut rounds) = (&self.game, vec![0; self.game.len()]);
        for part in components(game.len(), |node, edge| game.successors(node).get(edge).copied()).iter() {
            let &[node] = part else { return None };
            let later = game.successors(node).iter().map(|&next| (next != node).then_some(rounds[next]));
            let later = later.collect::<Option<Vec<_>>>()?.into_iter().max().unwrap_or(0);
            rounds[node] = later + i64::from(self.running[node]);
        }
        rounds.into_iter().max().or(Some(0))
    }

    /// Fails, with the reason, unless every run ends with probability 1.
    pub(super) fn always_ends(&self) -> Result<()> {
        let game = &self.game;
        let stalls = game.can_stall(|_| false);
        let stuck = || (0..game.len()).filter(|&node| stalls[node]);
        let place = |node| describe(&game.state(node));
        let reason = match stuck().find(|&node| game.kind(node) == Kind::Diverge) {
            Some(_) => message!["it may come to a bias outside 0..1, or to a choice from an empty range"],
            None => match stuck().rfind(|&node| self.running[node]) {
                Some(head) => message!["a loop can go on for ever from ", place(head)?],
                None => return Ok(()),
            },
        };
        Err(Failure::unproved("the program does not end with probability 1").note(reason))
    }
}

fn parts(command: Command) -> Vec<Command> {
    match command.form() {
        Form::Seq(parts) | Form::Nondet(parts) => parts,
        Form::Prob(_, left, right) | Form::If(_, left, right) => vec![left, right],
        Form::While(_, body) => vec![body],
        Form::Skip | Form::Assign(..) | Form::Pick { .. } | Form::Draw { .. } => Vec::new(),
    }
}

fn count_loops(command: Command, counts: &mut FxHashMap<Command, usize>) -> usize {
    if let Some(&known) = counts.get(&command) {
        return known;
    }
    let inner: usize = parts(command).into_iter().map(|part| count_loops(part, counts)).sum();
    *counts.entry(command).or_insert(inner + usize::from(matches!(command.form(), Form::While(..))))
}

fn most_coins(command: Command) -> i64 {
    let inner = parts(command).into_iter().map(most_coins);
    match command.form() {
        Form::Seq(_) => inner.sum(),
        form => inner.max().unwrap_or(0) + i64::from(matches!(form, Form::Prob(..) | Form::Draw { .. })),
    }
}

/// Names the variable that has taken the most values at the head of a loop.
pub(super) fn not_finite(machine: &Machine, game: &Game, cut: &Stop) -> Box<Failure> {
    /// So many heads are enough to see which variable grows.
    const SAMPLE: usize = 10_000;
    let mut seen: Vec<(Var, usize)> = Vec::new();
    for (index, head) in machine.loops().iter().enumerate() {
        for (position, &var) in head.live.iter().enumerate() {
            let values = game.heads(index).iter().take(SAMPLE).map(|&node| &game.values(node)[position]);
            seen.push((var, values.collect::<FxHashSet<&Value>>().len()));
        }
    }
    let mut failure = stopped(cut.clone());
    if let Some(&(var, count)) = seen.iter().rev().max_by_key(|(_, count)| *count).filter(|(_, count)| *count > 1) {
        failure = failure.note(message![var, format!(" takes {count} values or more")]);
    }
    if matches!(cut, Stop::States(_)) {
        failure.help("if the states are finitely many, `--budget` raises the limit")
    } else {
        failure
    }
}

/// The state with the variables that the machine needs. A counter whose start is not known starts at 0.
pub(super) fn as_start(machine: &Machine, state: &State) -> State {
    let value =
        |var: Var| state.iter().find(|(own, _)| *own == var).map_or(var.sort().default_value(), |pair| pair.1.clone());
    machine.inputs().iter().map(|&var| (var, value(var))).collect()
}
