//! The mean of a quantity that is a sum of counters and of something that the end state shows.

use dolp_kernel::{Command, Op, Rational, Role, Syntax, Term, Value, Var, build};
use rustc_hash::FxHashMap;

use super::{Aim, Budget, Evaluator, Game, Machine, NodeId, Result, Solution, State, Stop};

/// A machine in which some variables of a quantity are costs.
pub(crate) struct Meter {
    pub(crate) machine: Machine,
    /// The quantity with the counters at 0.
    rest: Term,
    /// The rigid factor of each counter.
    rates: Vec<Term>,
}

/// A game in which no cost and no payoff is negative.
pub(crate) struct Costs {
    pub(crate) game: Game,
    rates: Vec<Rational>,
    payoffs: FxHashMap<NodeId, Rational>,
    /// Whether that is so in the unexplored part too, which makes every mean found here a lower bound.
    pub(crate) only_grow: bool,
}

/// The rigid `a` for which the term is `a * var` plus something that does not read the variable.
pub(crate) fn rate(term: Term, var: Var) -> Option<Term> {
    // Unfolding definitions can take exponential time, and no sum of counters is that large.
    rate_within(term, var, &mut Budget::new(2_000))
}

fn rate_within(term: Term, var: Var, budget: &mut Budget) -> Option<Term> {
    budget.tick(32).ok()?;
    let rate = match (term.op(), term.args()) {
        _ if !term.mentions(var) => Ok(0.into()),
        (Op::Var(_), _) => Ok(1.into()),
        (Op::Add, args) => {
            build::sum_of(args.iter().map(|&arg| rate_within(arg, var, budget)).collect::<Option<Vec<_>>>()?)
        }
        (Op::Sub, &[a, b]) => build::sub(rate_within(a, var, budget)?, rate_within(b, var, budget)?),
        (Op::Div, &[a, b]) => build::div(rate_within(a, var, budget)?, b),
        (Op::Mul, args) => {
            let (own, mut factors) = (args.iter().position(|arg| arg.mentions(var))?, args.to_vec());
            factors[own] = rate_within(args[own], var, budget)?;
            Term::new(Op::Mul, factors)
        }
        _ => Ok(rate_within(super::terms::unfolded(term).ok()??, var, budget)?),
    };
    rate.ok().filter(|rate| rate.is_rigid())
}

/// Whether the form of the term shows that it is at least 0 in every state.
pub(crate) fn is_never_negative(term: Term) -> bool {
    // Shared terms can be exponentially large as trees, so only the top is looked at.
    fn to_depth(term: Term, depth: u8) -> bool {
        let all = |args: &[Term]| depth > 0 && args.len() < 16 && args.iter().all(|&arg| to_depth(arg, depth - 1));
        match (term.op(), term.args()) {
            (Op::Number(number), _) => number.sign().is_ge(),
            (Op::Ind | Op::Abs | Op::Len, _) => true,
            (Op::Max, args) => all(&args[..1]) || all(&args[1..]),
            (Op::Add | Op::Mul | Op::Div | Op::Min, args) | (Op::Ite, [_, args @ ..]) => all(args),
            _ => false,
        }
    }
    to_depth(term, 4)
}

impl Meter {
    /// There is none unless the command has a loop, and some variable of the quantity can be a cost.
    pub(crate) fn new(command: Command, quantity: Term, budget: &mut Budget) -> Result<Option<Self>> {
        let variables = quantity.variables().into_iter().filter(|var| var.role() == Role::Program);
        let (linear, others): (Vec<_>, Vec<_>) = variables.partition(|&var| rate(quantity, var).is_some());
        let machine = Machine::compile(command, &others, &linear, budget)?;
        let in_loops: Vec<_> = machine.loops().iter().flat_map(|head| head.command.assigned()).collect();
        let (counters, fixed): (Vec<Var>, Vec<_>) = machine.counters().iter().partition(|var| in_loops.contains(var));
        if counters.is_empty() {
            return Ok(None);
        }
        let machine = Machine::compile(command, &[machine.outputs(), &fixed].concat(), &counters, budget)?;
        let zeros: Vec<_> = machine.counters().iter().map(|&counter| (counter, Term::from(0))).collect();
        let Some(rates) = machine.counters().iter().map(|&counter| rate(quantity, counter)).collect() else {
            return Ok(None);
        };
        Ok(Some(Self { machine, rest: quantity.substitute(&zeros)?, rates }))
    }

    /// There is no such game if a cost or a payoff turns out to be negative.
    pub(crate) fn explore(
        &self,
        parameters: &[(Var, Value)],
        starts: &[State],
        budget: &mut Budget,
    ) -> Result<Option<Costs>> {
        let mut evaluator = Evaluator::new();
        evaluator.load(parameters);
        let rates = self.rates.iter().map(|&rate| evaluator.number(rate, budget)).collect::<Result<Vec<_>>>()?;
        let game = match Game::explore(&self.machine, parameters, starts, budget) {
            Err(Stop::FallingCounter(_)) => return Ok(None),
            game => game?,
        };
        let mut payoffs = FxHashMap::default();
        for &end in game.ends() {
            evaluator.load(&game.state(end));
            payoffs.insert(end, evaluator.number(self.rest, budget)?);
        }
        let zero = Value::Number(Rational::ZERO);
        let starts_below_zero = |(var, value): &(Var, Value)| self.machine.counters().contains(var) && *value < zero;
        let only_grow = is_never_negative(self.rest)
            && self.machine.increments().all(is_never_negative)
            && !starts.iter().flatten().any(starts_below_zero);
        let is_sound = rates.iter().chain(payoffs.values()).all(|number| number.sign().is_ge());
        Ok(is_sound.then_some(Costs { game, rates, payoffs, only_grow }))
    }
}

impl Costs {
    /// A run that is not followed to its end counts with what it has paid so far.
    pub(crate) fn mean(&self, aim: Aim, budget: &mut Budget) -> Result<Solution<Option<Rational>>> {
        self.game.mean(aim, |node| self.payoffs.get(&node).cloned(), |node| self.game.paid(node, &self.rates), budget)
    }
}
