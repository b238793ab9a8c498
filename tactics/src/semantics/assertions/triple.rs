//! Decides a triple from a pool of starting states.
//!
//! The outcomes of all starting distributions and all adversaries form a polytope, and the postcondition is convex.
//! So it is enough to look at the vertices, and each of those is the optimum of some payoff on end states.

use dolp_kernel::{Assertion, Bound, Claim, Command, Rational, Role, Shape, Syntax, Value, Var};
use indexmap::IndexSet;

use super::hull::Hull;
use super::meaning::{DIVERGENCE, Meaning, Side, Unexplored};
use super::region::{Form, Measure, Region, add_mass, mean};
use super::violation::{Quantity, Shortfall, Violation, moves, shortfalls};
use super::{Distribution, Verdict};
use crate::semantics::quantity::{Costs, Meter};
use crate::semantics::{Aim, Budget, Evaluator, Game, Kind, Machine, NodeId, Outcome, Result, State, Strategy};

/// A game that was cut off is solved only up to this size: its numbers grow with it, and it rarely decides anything.
const LARGEST_CUT_GAME: usize = 12_000;

/// The steps for finding figures to show. They are extra, so that a violation is never lost for want of them.
const EXPLANATION: u64 = 300_000;

/// A claim that is ready to be decided at many values of its parameters.
pub(crate) struct Triple {
    pub(crate) pre: Assertion,
    /// One for each set of variables that some conjunct of the postcondition reads.
    machines: Vec<Machine>,
    conjuncts: Vec<Conjunct>,
}

struct Conjunct {
    assertion: Assertion,
    machine: usize,
    /// For a mean of counters, the way to find it without keeping them in the state.
    meter: Option<Meter>,
}

pub(crate) fn conjuncts(assertion: Assertion) -> Vec<Assertion> {
    let (mut seen, mut waiting) = (IndexSet::new(), vec![assertion]);
    while let Some(next) = waiting.pop() {
        if let (true, Shape::And(left, right)) = (seen.insert(next), next.shape()) {
            waiting.extend([right, left]);
        }
    }
    seen.into_iter().filter(|each| !matches!(each.shape(), Shape::And(..) | Shape::Top)).collect()
}

pub(crate) fn program_variables(syntax: impl Syntax) -> Vec<Var> {
    syntax.variables().into_iter().filter(|var| var.role() == Role::Program).collect()
}

impl Triple {
    /// An entailment is a triple about `skip`, and a fact is one from `[true]`.
    pub(crate) fn new(claim: Claim, budget: &mut Budget) -> Result<Self> {
        let (pre, command, post) = match claim {
            Claim::Fact(formula) => (Assertion::sure(true)?, Command::skip(), Assertion::sure(formula)?),
            Claim::Entailment(entails) => (entails.source(), Command::skip(), entails.target()),
            Claim::Triple(spec) => (spec.pre(), spec.command(), spec.post()),
        };
        let mut triple = Self { pre, machines: Vec::new(), conjuncts: Vec::new() };
        for assertion in conjuncts(post) {
            let observed = program_variables(assertion);
            let machine = triple.machines.iter().position(|machine| machine.outputs() == observed);
            if machine.is_none() {
                triple.machines.push(Machine::compile(command, &observed, &[], budget)?);
            }
            let meter = match assertion.shape() {
                Shape::Mean(Bound::AtMost | Bound::AtLeast, quantity, _) => Meter::new(command, quantity, budget)?,
                _ => None,
            };
            triple.conjuncts.push(Conjunct { assertion, machine: machine.unwrap_or(triple.machines.len() - 1), meter });
        }
        Ok(triple)
    }

    /// The program variables whose starting values matter.
    pub(crate) fn inputs(&self) -> Vec<Var> {
        let meters = self.conjuncts.iter().filter_map(|conjunct| Some(&conjunct.meter.as_ref()?.machine));
        let read = self.machines.iter().chain(meters).flat_map(|machine| machine.inputs().iter().copied());
        program_variables(self.pre).into_iter().chain(read).collect::<IndexSet<_>>().into_iter().collect()
    }

    pub(crate) fn decide(&self, parameters: &[(Var, Value)], pool: &[State], budget: &mut Budget) -> Result<Verdict> {
        let mut evaluator = Evaluator::new();
        evaluator.load(parameters);
        let meaning = Meaning {
            evaluator: &mut evaluator,
            states: pool,
            side: Side::Inner,
            unexplored: Unexplored::Absent,
            budget,
        };
        let (pre, is_exact) = meaning.region(self.pre)?;
        let starts: Vec<_> = pre.support.iter().filter_map(|point| Some(pool[point.checked_sub(1)?].clone())).collect();
        let mut trial = Trial { claimed_pre: self.pre, pre, parameters, pool, evaluator, is_exact };
        let mut games: Vec<Option<Game>> = self.machines.iter().map(|_| None).collect();
        for conjunct in &self.conjuncts {
            let costs = match &conjunct.meter {
                Some(meter) => meter.explore(parameters, &starts, budget)?,
                None => None,
            };
            let violation = match costs {
                Some(costs) => trial.test_costs(&costs, conjunct.assertion, budget)?,
                None => {
                    let game = match &mut games[conjunct.machine] {
                        Some(game) => game,
                        unexplored => unexplored.insert(Game::explore(
                            &self.machines[conjunct.machine],
                            parameters,
                            &starts,
                            budget,
                        )?),
                    };
                    trial.test(game, conjunct.assertion, budget)?
                }
            };
            if let Some(violation) = violation {
                return Ok(Verdict::Fails(Box::new(Violation { broken: conjunct.assertion, ..violation })));
            }
        }
        Ok(if trial.is_exact { Verdict::Holds } else { Verdict::Unknown })
    }
}

/// The search for a violation at one choice of parameters and pool.
struct Trial<'a> {
    claimed_pre: Assertion,
    /// Over divergence and the pool. A game has one start for each state in its support.
    pre: Region,
    parameters: &'a [(Var, Value)],
    pool: &'a [State],
    evaluator: Evaluator,
    /// Whether finding no violation means that there is none.
    is_exact: bool,
}

/// A starting distribution and an adversary, with what they bring about.
struct Play {
    start: Measure,
    strategy: Strategy,
    outcome: Outcome,
}

impl Trial<'_> {
    fn starts<'a>(&'a self, game: &'a Game) -> impl Iterator<Item = (usize, NodeId)> + 'a {
        self.pre.support.iter().copied().filter(|&point| point != DIVERGENCE).zip(game.starts().iter().copied())
    }

    /// The play from the start with the greatest mean of the nodes' values, if that mean is positive.
    fn gaining_play(
        &self,
        game: &Game,
        (value, divergence): (impl Fn(NodeId) -> Rational, &Rational),
        strategy: Strategy,
        budget: &mut Budget,
    ) -> Result<Option<Play>> {
        let mut gains = vec![divergence.clone(); self.pool.len() + 1];
        self.starts(game).for_each(|(point, node)| gains[point] = value(node));
        if self.pre.support.iter().all(|&point| gains[point].sign().is_le()) {
            return Ok(None);
        }
        let Some(start) = self.pre.best(&gains, budget)? else { return Ok(None) };
        if mean(&start, &gains, budget)?.sign().is_le() {
            return Ok(None);
        }
        let nodes: Vec<_> =
            self.starts(game).filter_map(|(point, node)| Some((node, start.get(&point)?.clone()))).collect();
        Ok(Some(Play { start, outcome: game.outcome(&strategy, &nodes, budget)?, strategy }))
    }

    /// A play in which the mean of a payoff is positive. Points are divergence, the ends, and what is unexplored.
    fn play_for(&self, game: &Game, payoff: impl Fn(usize) -> Rational, budget: &mut Budget) -> Result<Option<Play>> {
        let divergence = payoff(DIVERGENCE);
        let solution = game.optimum(Aim::Greatest, |node| point_of(game, node).map(&payoff), &divergence, budget)?;
        self.gaining_play(game, (|node| solution.values[node].clone(), &divergence), solution.strategy, budget)
    }

    fn test(&mut self, game: &Game, post: Assertion, budget: &mut Budget) -> Result<Option<Violation>> {
        self.is_exact &= game.is_complete();
        if !game.is_complete() && game.len() > LARGEST_CUT_GAME {
            return Ok(None);
        }
        let states: Vec<_> = game.ends().iter().map(|&end| game.state(end)).collect();
        let unexplored = if game.is_complete() { Unexplored::Absent } else { Unexplored::Plausible };
        let meaning =
            Meaning { evaluator: &mut self.evaluator, states: &states, side: Side::Outer, unexplored, budget };
        let (region, is_exact) = meaning.region(post)?;
        self.is_exact &= is_exact;
        let Some(play) = self.play_outside(game, &region, budget)? else { return Ok(None) };
        // From here on, a play that cannot be confirmed leaves the question open.
        self.is_exact = false;
        let Some(mut violation) = self.describe(game, &play, post, budget)? else { return Ok(None) };
        if violation.end.satisfies(post, self.parameters, budget)? != Some(false) {
            return Ok(None);
        }
        violation.shortfalls =
            shortfalls(&violation.end, post, &mut self.evaluator, &mut Budget::new(EXPLANATION)).unwrap_or_default();
        Ok(Some(violation))
    }

    fn play_outside(&mut self, game: &Game, region: &Region, budget: &mut Budget) -> Result<Option<Play>> {
        let points = game.ends().len() + 1 + usize::from(!game.is_complete());
        let escapes = |point| i64::from(region.position(point).is_none()).into();
        if let Some(play) = self.play_for(game, escapes, budget)? {
            return Ok(Some(play));
        }
        match &region.form {
            Form::Free => Ok(None),
            Form::Halfspace(factors) => self.play_for(
                game,
                |point| region.position(point).map_or(Rational::ZERO, |at| factors[at].clone()),
                budget,
            ),
            _ => {
                // There can be exponentially many vertices, and a later conjunct may be plainly false.
                let search = |budget: &mut Budget| self.vertex_outside(game, region.over_classes(points), budget);
                let found = budget.attempt(budget.steps_left() / 2, search)?;
                self.is_exact &= found.is_some();
                Ok(found.flatten())
            }
        }
    }

    fn vertex_outside(
        &self,
        game: &Game,
        (classes, region): (Vec<usize>, Region),
        budget: &mut Budget,
    ) -> Result<Option<Play>> {
        let dimension = classes.iter().max().map_or(0, |last| last + 1);
        let has_no_choice = self.pre.support.len() == 1 && (0..game.len()).all(|node| game.kind(node) != Kind::Choice);
        let (mut hull, mut doubt) = (None, Some(vec![Rational::ONE; dimension]));
        while let Some(normal) = doubt {
            if let Some(play) = self.play_for(game, |point| normal[classes[point]].clone(), budget)? {
                let Outcome { ends, unexplored, divergence, .. } = &play.outcome;
                let ends = ends.iter().filter_map(|(end, chance)| Some((point_of(game, *end)?, chance)));
                let mut vertex = Measure::new();
                for (point, chance) in ends.chain([(DIVERGENCE, divergence), (classes.len() - 1, unexplored)]) {
                    add_mass(&mut vertex, classes[point], chance);
                }
                if !region.contains(&vertex, budget)? {
                    return Ok(Some(play));
                }
                if has_no_choice {
                    break;
                }
                match &mut hull {
                    Some(hull) => hull,
                    None => hull.insert(Hull::empty(dimension, budget)?),
                }
                .add(&vertex, budget)?;
            }
            doubt = hull.as_mut().and_then(Hull::next_doubt);
        }
        Ok(None)
    }

    /// Tests a bound on a mean whose counters are costs. The run must end, and then no mean is infinite.
    fn test_costs(&mut self, costs: &Costs, post: Assertion, budget: &mut Budget) -> Result<Option<Violation>> {
        let (game, Shape::Mean(bound, quantity, limit)) = (&costs.game, post.shape()) else { return Ok(None) };
        if let Some(violation) = self.test(game, Assertion::sure(true)?, budget)? {
            return Ok(Some(violation));
        }
        if !game.is_complete() && game.len() > LARGEST_CUT_GAME {
            return Ok(None);
        }
        let limit = self.evaluator.number(limit, budget)?;
        let aim = if bound == Bound::AtMost { Aim::Greatest } else { Aim::Least };
        let solution = costs.mean(aim, budget)?;
        let excess = |node: NodeId| match &solution.values[node] {
            Some(value) if aim == Aim::Greatest => value - &limit,
            Some(value) => &limit - value,
            None => Rational::ZERO,
        };
        let Some(play) = self.gaining_play(game, (excess, &Rational::ZERO), solution.strategy, budget)? else {
            return Ok(None);
        };
        self.is_exact = false;
        let mut actual = Rational::ZERO;
        for (chance, node) in self.starts(game).filter_map(|(point, node)| Some((play.start.get(&point)?, node))) {
            let Some(value) = &solution.values[node] else { return Ok(None) };
            actual = &actual + &(chance * value);
        }
        let is_bound = aim == Aim::Greatest && costs.only_grow;
        if !aim.prefers(&actual, &limit) || !(play.outcome.unexplored.is_zero() || is_bound) {
            return Ok(None);
        }
        let shortfalls = vec![Shortfall { quantity: Quantity::Mean(quantity), actual, claimed: limit }];
        Ok(self.describe(game, &play, post, budget)?.map(|violation| Violation { shortfalls, ..violation }))
    }

    /// The play in terms of states, if a second look confirms that its start satisfies the precondition.
    fn describe(&self, game: &Game, play: &Play, broken: Assertion, budget: &mut Budget) -> Result<Option<Violation>> {
        let start = play
            .start
            .iter()
            .filter_map(|(point, mass)| Some((self.pool[point.checked_sub(1)?].clone(), mass.clone())));
        let start = Distribution::new(start.collect());
        if start.satisfies(self.claimed_pre, self.parameters, budget)? != Some(true) {
            return Ok(None);
        }
        let Outcome { ends, unexplored, divergence, choices } = play.outcome.clone();
        let states = ends.into_iter().map(|(end, chance)| (game.state(end), chance)).collect();
        let moves = moves(game, &play.strategy, &choices, self.parameters, budget)?;
        let end = Distribution { states, divergence, unexplored };
        Ok(Some(Violation { start, moves, end, broken, shortfalls: Vec::new() }))
    }
}

fn point_of(game: &Game, node: NodeId) -> Option<usize> {
    match game.kind(node) {
        Kind::End => game.ends().binary_search(&node).ok().map(|position| position + 1),
        Kind::Unexplored => Some(game.ends().len() + 1),
        _ => None,
    }
}
