//! The adversary's best play, by policy iteration in exact arithmetic, one strongly connected part at a time.
//!
//! The iteration starts from a policy under which every run comes to a settled node, and changes a choice only for
//! a strictly better one, which keeps that so. Staying away for ever is one more choice, with a payoff of its own.

use std::cmp::Ordering;

use dolp_kernel::Rational;

use super::{Game, Kind, NodeId, Rows, components};
use crate::semantics::{Budget, Result, linear};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    Least,
    Greatest,
}

impl Aim {
    pub(crate) fn prefers(self, this: &Rational, that: &Rational) -> bool {
        this.cmp(that) == if self == Self::Least { Ordering::Less } else { Ordering::Greater }
    }
}

/// What the adversary does at each choice. It needs no memory and no coin.
#[derive(Clone, Debug)]
pub(crate) struct Strategy(pub(super) Vec<usize>);

impl Strategy {
    /// The position, among the node's successors, of the one that is taken.
    pub(crate) fn choice(&self, node: NodeId) -> usize {
        self.0[node]
    }
}

/// The value of every node, and a strategy that attains it wherever it is finite.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub(crate) struct Solution<V = Rational> {
    pub(crate) values: Vec<V>,
    pub(crate) strategy: Strategy,
}

/// Where the runs go under one strategy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub(crate) struct Outcome {
    /// The ends that have a chance, each with that chance.
    pub(crate) ends: Vec<(NodeId, Rational)>,
    pub(crate) unexplored: Rational,
    pub(crate) divergence: Rational,
    /// The choices that the runs may come to, in the order in which they were found.
    pub(crate) choices: Vec<NodeId>,
}

/// In a policy, the choice to keep the run from ever being settled.
const STALL: usize = usize::MAX;

struct Solver<'a> {
    game: &'a Game,
    aim: Aim,
    cost: &'a dyn Fn(NodeId) -> Rational,
    /// Whether a node's value is final.
    settled: Vec<bool>,
    /// The nodes of infinite value, which no policy enters.
    avoided: Vec<bool>,
    may_stall: Vec<bool>,
    divergence: Rational,
    values: Vec<Rational>,
    policy: Vec<usize>,
}

impl Game {
    /// The least or greatest expected payoff. A node with a payoff stops the run. An end or an unexplored node with
    /// none pays 0, and a run that never stops pays `divergence`.
    pub(crate) fn optimum(
        &self,
        aim: Aim,
        payoff: impl Fn(NodeId) -> Option<Rational>,
        divergence: &Rational,
        budget: &mut Budget,
    ) -> Result<Solution> {
        let mut solver = Solver::new(self, aim, payoff, &|_| Rational::ZERO, budget)?;
        solver.divergence = divergence.clone();
        solver.may_stall = self.can_stall(|node| solver.settled[node]);
        let paths = self.paths_to(|node| solver.settled[node], |_, _| true);
        for node in (0..self.len()).filter(|&node| paths[node].is_none()) {
            (solver.settled[node], solver.values[node]) = (true, divergence.clone());
        }
        solver.solve(&paths, budget)
    }

    /// The least or greatest mean of the payoff plus the costs of the nodes passed, none of which may be negative.
    /// A run that never stops counts as infinite, and an infinite mean is `None`.
    pub(crate) fn mean(
        &self,
        aim: Aim,
        payoff: impl Fn(NodeId) -> Option<Rational>,
        cost: impl Fn(NodeId) -> Rational,
        budget: &mut Budget,
    ) -> Result<Solution<Option<Rational>>> {
        let mut solver = Solver::new(self, aim, payoff, &cost, budget)?;
        let stops = solver.settled.clone();
        let infinite = match aim {
            Aim::Least => self.cannot_stop_surely(&stops, budget)?,
            Aim::Greatest => {
                let stalls = self.can_stall(|node| stops[node]);
                self.paths_to(|node| stalls[node], |from, _| !stops[from]).iter().map(Option::is_some).collect()
            }
        };
        let paths = self.paths_to(|node| stops[node], |from, _| !infinite[from]);
        solver.settled.iter_mut().zip(&infinite).for_each(|(settled, infinite)| *settled |= infinite);
        solver.avoided.clone_from(&infinite);
        let Solution { values, strategy } = solver.solve(&paths, budget)?;
        let values = values.into_iter().zip(infinite).map(|(value, infinite)| (!infinite).then_some(value));
        Ok(Solution { values: values.collect(), strategy })
    }

    /// The nodes from which no strategy comes to a stop with probability 1.
    fn cannot_stop_surely(&self, stops: &[bool], budget: &mut Budget) -> Result<Vec<bool>> {
        let mut lost = vec![false; self.len()];
        let spare = |node| if self.kind(node) == Kind::Choice { self.successors(node).len() } else { 1 };
        let mut ways_out: Vec<_> = (0..self.len()).map(spare).collect();
        loop {
            budget.tick(self.len() + self.successors.total())?;
            let paths = self.paths_to(|node| stops[node], |from, _| !lost[from]);
            let mut waiting: Vec<_> = (0..self.len()).filter(|&node| paths[node].is_none() && !lost[node]).collect();
            if waiting.is_empty() {
                return Ok(lost);
            }
            waiting.iter().for_each(|&node| lost[node] = true);
            while let Some(node) = waiting.pop() {
                for &before in self.predecessors(node) {
                    if !lost[before] && !stops[before] {
                        ways_out[before] -= 1;
                        lost[before] = ways_out[before] == 0;
                        waiting.extend(lost[before].then_some(before));
                    }
                }
            }
        }
    }

    /// The successors that have a chance when the adversary takes the one at this position, with that chance.
    fn moves(&self, node: NodeId, choice: usize) -> impl Iterator<Item = (NodeId, &Rational)> {
        static SURE: [Rational; 1] = [Rational::ONE];
        let (targets, chances) = match self.kind(node) {
            Kind::Coin => (self.successors(node), self.weights(node)),
            Kind::Choice => (self.successors(node).get(choice..).unwrap_or_default(), &SURE[..]),
            _ => (self.successors(node), &SURE[..]),
        };
        targets.iter().copied().zip(chances)
    }

    /// Where the runs end if they start at these nodes with these chances. What the chances lack of 1 diverges.
    pub(crate) fn outcome(
        &self,
        strategy: &Strategy,
        starts: &[(NodeId, Rational)],
        budget: &mut Budget,
    ) -> Result<Outcome> {
        budget.tick(8 * (self.len() + self.successors.total()))?;
        let moves = |node| self.moves(node, strategy.choice(node));
        let (mut reached, mut waiting) = (vec![false; self.len()], Vec::from_iter(starts.iter().map(|start| start.0)));
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                waiting.extend(moves(node).map(|(target, _)| target));
            }
        }
        // The expected number of visits is finite at just those nodes from which a run can still stop.
        let is_taken = |from, to| self.kind(from) != Kind::Choice || moves(from).any(|(target, _)| target == to);
        let stops = |node| reached[node] && matches!(self.kind(node), Kind::End | Kind::Unexplored);
        let paths = self.paths_to(stops, |from, to| reached[from] && is_taken(from, to));
        let mut inflows = vec![Vec::new(); self.len()];
        for node in (0..self.len()).filter(|&node| paths[node].is_some()) {
            moves(node).for_each(|(target, chance)| inflows[target].push((node, chance.clone())));
        }
        let mut rows = Rows::default();
        inflows.into_iter().for_each(|row| rows.push(row));
        let mut visits = vec![Rational::ZERO; self.len()];
        starts.iter().for_each(|(node, chance)| visits[*node] = &visits[*node] + chance);
        linear::solve(&rows, &mut visits, budget)?;

        let of_kind = |kind| (0..self.len()).filter(move |&node| self.kind(node) == kind);
        let ends: Vec<_> =
            of_kind(Kind::End).map(|end| (end, visits[end].clone())).filter(|end| !end.1.is_zero()).collect();
        let unexplored = linear::sum(of_kind(Kind::Unexplored).map(|node| visits[node].clone()), budget)?;
        let stopped = &linear::sum(ends.iter().map(|end| end.1.clone()), budget)? + &unexplored;
        let choices = of_kind(Kind::Choice).filter(|&node| reached[node]).collect();
        Ok(Outcome { ends, unexplored, divergence: &Rational::ONE - &stopped, choices })
    }
}

impl<'a> Solver<'a> {
    fn new(
        game: &'a Game,
        aim: Aim,
        payoff: impl Fn(NodeId) -> Option<Rational>,
        cost: &'a dyn Fn(NodeId) -> Rational,
        budget: &mut Budget,
    ) -> Result<Self> {
        budget.tick(32 + 3 * (game.len() + game.successors.total()))?;
        let by_default = |node| matches!(game.kind(node), Kind::End | Kind::Unexplored).then_some(Rational::ZERO);
        let payoffs = (0..game.len()).map(|node| payoff(node).or_else(|| by_default(node)));
        let (settled, values) = payoffs.map(|payoff| (payoff.is_some(), payoff.unwrap_or(Rational::ZERO))).unzip();
        let (avoided, may_stall, policy) = (vec![false; game.len()], vec![false; game.len()], vec![0; game.len()]);
        Ok(Self { game, aim, cost, settled, avoided, may_stall, divergence: Rational::ZERO, values, policy })
    }

    fn position(&self, node: NodeId, wanted: impl Fn(NodeId) -> bool) -> usize {
        self.game.successors(node).iter().position(|&next| wanted(next)).unwrap_or_default()
    }

    /// `paths` leads from every node that is not settled to one that is.
    fn solve(mut self, paths: &[Option<NodeId>], budget: &mut Budget) -> Result<Solution> {
        let game = self.game;
        let choices = || (0..game.len()).filter(|&node| game.kind(node) == Kind::Choice);
        for node in choices() {
            self.policy[node] = self.position(node, |next| Some(next) == paths[node]);
        }
        let edge = |node: NodeId, n: usize| game.successors(node).get(n).copied().filter(|_| !self.settled[node]);
        let mut numbers = vec![0; game.len()];
        for part in components(game.len(), edge).iter() {
            match *part {
                [node] if self.settled[node] => {}
                [node] if !game.successors(node).contains(&node) => {
                    self.improve(node, budget)?;
                    self.values[node] = self.settled_share(node, budget)?;
                }
                _ => self.solve_part(part, &mut numbers, budget)?,
            }
            part.iter().for_each(|&node| self.settled[node] = true);
        }
        for node in choices() {
            if self.policy[node] == STALL {
                self.policy[node] = self.position(node, |next| self.may_stall[next]);
            }
        }
        Ok(Solution { values: self.values, strategy: Strategy(self.policy) })
    }

    /// `numbers` is room for each node's position in the part.
    fn solve_part(&mut self, part: &[NodeId], numbers: &mut [usize], budget: &mut Budget) -> Result<()> {
        part.iter().enumerate().for_each(|(number, &node)| numbers[node] = number);
        loop {
            let (mut rows, mut values) = (Rows::default(), Vec::with_capacity(part.len()));
            for &node in part {
                let inside = self.game.moves(node, self.policy[node]).filter(|&(next, _)| !self.settled[next]);
                rows.push(inside.map(|(next, chance)| (numbers[next], chance.clone())));
                values.push(self.settled_share(node, budget)?);
            }
            linear::solve(&rows, &mut values, budget)?;
            part.iter().zip(values).for_each(|(&node, value)| self.values[node] = value);
            let mut changed = false;
            for &node in part {
                changed |= self.improve(node, budget)?;
            }
            if !changed {
                return Ok(());
            }
        }
    }

    /// The node's cost, plus what it gets under the policy from successors that are settled.
    fn settled_share(&self, node: NodeId, budget: &mut Budget) -> Result<Rational> {
        if self.policy[node] == STALL {
            return Ok(self.divergence.clone());
        }
        let mut share = (self.cost)(node);
        for (next, chance) in self.game.moves(node, self.policy[node]).filter(|&(next, _)| self.settled[next]) {
            linear::add_product(&mut share, chance, &self.values[next], budget)?;
        }
        Ok(share)
    }

    /// Switches a choice to the best one, if that is strictly better.
    fn improve(&mut self, node: NodeId, budget: &mut Budget) -> Result<bool> {
        if self.game.kind(node) != Kind::Choice {
            return Ok(false);
        }
        let (successors, old) = (self.game.successors(node), self.policy[node]);
        let worth = |choice: usize| successors.get(choice).map_or(&self.divergence, |&next| &self.values[next]);
        let open = (0..successors.len()).filter(|&choice| !self.avoided[successors[choice]]);
        let mut best = old;
        for choice in open.chain(self.may_stall[node].then_some(STALL)) {
            budget.tick(1 + worth(choice).bits() as usize / 32)?;
            if self.aim.prefers(worth(choice), worth(best)) {
                best = choice;
            }
        }
        self.policy[node] = best;
        Ok(best != old)
    }
}
