//! A command as a graph of instructions, with all that cannot affect the observed variables left out.

use dolp_kernel::{Command, Form, Term, Var, limits};

use super::flow::{self, Predecessors};
use crate::semantics::terms::{Code, Slot, open};
use crate::semantics::{Budget, Evaluator, Result, Stop};

/// The position of an instruction.
pub(super) type Place = usize;

pub(super) const END: Place = 0;
pub(super) const DIVERGE: Place = 1;
pub(super) const UNEXPLORED: Place = 2;

pub(super) enum Action {
    /// One of the three fixed places.
    Halt,
    Skip,
    Assign(Slot, Code),
    /// Goes to the first of two places if the formula holds.
    Test(Code),
    /// The guard of the loop with this number. Goes to the body, or else past it.
    Head(usize, Code),
    Coin(Code),
    Choice,
    Select(Selection),
    /// Adds to the counter with this number.
    Pay(usize, Code),
}

/// `target := value` for an index in `low..high`.
pub(super) struct Selection {
    pub(super) random: bool,
    pub(super) low: Code,
    pub(super) high: Code,
    pub(super) index: Slot,
    pub(super) target: Slot,
    pub(super) value: Code,
}

pub(super) struct Instruction {
    pub(super) action: Action,
    pub(super) next: Vec<Place>,
    pub(super) command: Command,
    /// The program variables that may be read from here on. It is filled in where a game has nodes.
    pub(super) live: Vec<Slot>,
}

/// One occurrence of `while`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub(crate) struct LoopHead {
    pub(crate) command: Command,
    /// The variables that make up the state at its guard.
    pub(crate) live: Vec<Var>,
}

/// A command that is ready to be explored.
pub(crate) struct Machine {
    pub(super) instructions: Vec<Instruction>,
    pub(super) entry: Place,
    pub(super) evaluator: Evaluator,
    loops: Vec<LoopHead>,
    inputs: Vec<Var>,
    outputs: Vec<Var>,
    counters: Vec<Var>,
}

impl Machine {
    /// The `observed` variables are read at the end. Of the `counters`, those that are only ever added to, and
    /// that nothing else reads, become costs and no part of the state. The others are observed.
    pub(crate) fn compile(command: Command, observed: &[Var], counters: &[Var], budget: &mut Budget) -> Result<Self> {
        let mut machine = Self {
            instructions: Vec::new(),
            entry: END,
            evaluator: Evaluator::new(),
            loops: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            counters: Vec::new(),
        };
        for _ in [END, DIVERGE, UNEXPLORED] {
            machine.push(Action::Halt, Vec::new(), command);
        }
        // A counter's starting value is paid like any other, by an assignment of it to itself.
        let openings = counters.iter().map(|&counter| Command::assign(counter, counter));
        let whole = Command::seq(openings.collect::<Result<Vec<_>, _>>()?.into_iter().chain([command]))?;
        let (entry, exits) = machine.translate(whole, budget)?;
        machine.entry = entry;
        machine.connect(exits, END);

        let predecessors = Predecessors::of(&machine.instructions);
        for (position, &var) in observed.iter().chain(counters).enumerate() {
            if machine.outputs.contains(&var) || machine.counters.contains(&var) {
                continue;
            }
            let opening = position.checked_sub(observed.len()).map(|offset| entry + offset);
            let is_cost = match opening {
                Some(opening) => flow::make_cost(&mut machine, &predecessors, var, opening, budget)?,
                None => false,
            };
            if is_cost { &mut machine.counters } else { &mut machine.outputs }.push(var);
        }
        machine.inputs = flow::drop_dead_variables(&mut machine, &predecessors, budget)?;
        for Instruction { action, live, .. } in &machine.instructions {
            if let Action::Head(number, _) = action {
                machine.loops[*number].live = live.iter().map(|&slot| machine.evaluator.variable(slot)).collect();
            }
        }
        Ok(machine)
    }

    /// The program variables that need a starting value.
    pub(crate) fn inputs(&self) -> &[Var] {
        &self.inputs
    }

    /// The variables of an end state.
    pub(crate) fn outputs(&self) -> &[Var] {
        &self.outputs
    }

    /// The variables that became costs.
    pub(crate) fn counters(&self) -> &[Var] {
        &self.counters
    }

    /// The loops, in the order of their `while`.
    pub(crate) fn loops(&self) -> &[LoopHead] {
        &self.loops
    }

    /// What is added to the counters, apart from their starting values.
    pub(crate) fn increments(&self) -> impl Iterator<Item = Term> {
        self.instructions.iter().filter_map(|instruction| match &instruction.action {
            Action::Pay(counter, amount) if amount.term != self.counters[*counter].into() => Some(amount.term),
            _ => None,
        })
    }

    fn push(&mut self, action: Action, next: Vec<Place>, command: Command) -> Place {
        self.instructions.push(Instruction { action, next, command, live: Vec::new() });
        self.instructions.len() - 1
    }

    /// Makes `target` the last successor of each exit.
    fn connect(&mut self, exits: Vec<Place>, target: Place) {
        for exit in exits {
            self.instructions[exit].next.push(target);
        }
    }

    /// Returns the first instruction, and those that still lack the place to go on to.
    fn translate(&mut self, command: Command, budget: &mut Budget) -> Result<(Place, Vec<Place>)> {
        budget.tick(32)?;
        if self.instructions.len() > limits::WIDTH {
            return Err(Stop::Program);
        }
        let (action, branches) = match command.form() {
            Form::Seq(commands) => return self.translate_sequence(commands, budget),
            Form::While(guard, body) => {
                let action = Action::Head(self.loops.len(), self.evaluator.compile(guard)?);
                self.loops.push(LoopHead { command, live: Vec::new() });
                let head = self.push(action, Vec::new(), command);
                let (first, exits) = self.translate(body, budget)?;
                self.instructions[head].next.push(first);
                self.connect(exits, head);
                return Ok((head, vec![head]));
            }
            Form::Prob(bias, left, right) => (Action::Coin(self.evaluator.compile(bias)?), vec![left, right]),
            Form::If(test, yes, no) => (Action::Test(self.evaluator.compile(test)?), vec![yes, no]),
            Form::Nondet(choices) => (Action::Choice, choices),
            simple => (self.simple_action(simple, command)?, Vec::new()),
        };
        let place = self.push(action, Vec::new(), command);
        let mut exits = if branches.is_empty() { vec![place] } else { Vec::new() };
        for branch in branches {
            let (first, more) = self.translate(branch, budget)?;
            self.instructions[place].next.push(first);
            exits.extend(more);
        }
        Ok((place, exits))
    }

    fn translate_sequence(&mut self, commands: Vec<Command>, budget: &mut Budget) -> Result<(Place, Vec<Place>)> {
        let (entry, mut waiting) = (self.instructions.len(), Vec::new());
        for command in commands {
            let (first, exits) = self.translate(command, budget)?;
            self.connect(std::mem::replace(&mut waiting, exits), first);
        }
        Ok((entry, waiting))
    }

    fn simple_action(&mut self, form: Form, command: Command) -> Result<Action> {
        let random = matches!(form, Form::Draw { .. });
        Ok(match form {
            Form::Assign(var, value) => Action::Assign(self.evaluator.slot(var), self.evaluator.compile(value)?),
            Form::Pick { var, low, high, value } | Form::Draw { var, low, high, value } => {
                let (index, value): (Var, Term) = open(value, command)?;
                let evaluator = &mut self.evaluator;
                Action::Select(Selection {
                    random,
                    low: evaluator.compile(low)?,
                    high: evaluator.compile(high)?,
                    index: evaluator.slot(index),
                    target: evaluator.slot(var),
                    value: evaluator.compile(value)?,
                })
            }
            _ => Action::Skip,
        })
    }
}
