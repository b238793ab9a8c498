//! Unfolds a machine breadth first. Only loop heads, coins, choices, payments and ends become nodes.

use dolp_kernel::{Rational, Value, Var};

use super::machine::{Action, DIVERGE, END, Instruction, Place, Selection, UNEXPLORED};
use super::{Game, Kind, Machine, NodeId, Rows};
use crate::semantics::budget::size;
use crate::semantics::terms::{integers, range_size};
use crate::semantics::{Budget, Evaluator, Result, State, Stop};

/// A state of this many cells counts as one more against the limit on states.
const CELLS_PER_STATE: usize = 16;

struct Explorer<'a> {
    machine: &'a Machine,
    evaluator: Evaluator,
    budget: &'a mut Budget,
    game: Game,
    cells: usize,
    heads: usize,
    /// The edges of the node that is being expanded.
    edges: Vec<(NodeId, Rational)>,
}

impl Game {
    /// Every start must give a value to each of [`Machine::inputs`].
    pub(crate) fn explore(
        machine: &Machine,
        parameters: &[(Var, Value)],
        starts: &[State],
        budget: &mut Budget,
    ) -> Result<Self> {
        budget.tick(32 + machine.instructions.len() + 2 * machine.evaluator.slots())?;
        let game = Self {
            nodes: Default::default(),
            kinds: Vec::new(),
            successors: Rows::default(),
            weights: Rows::default(),
            predecessors: Rows::default(),
            places: vec![None; machine.instructions.len()],
            starts: Vec::new(),
            ends: Vec::new(),
            heads: vec![Vec::new(); machine.loops().len()],
            cut: None,
        };
        let mut explorer = Explorer {
            machine,
            evaluator: machine.evaluator.fork(),
            budget,
            game,
            cells: 0,
            heads: 0,
            edges: Vec::new(),
        };
        explorer.evaluator.load(parameters);
        for start in starts {
            explorer.begin(start)?;
        }
        while explorer.game.len() < explorer.game.nodes.len() {
            explorer.expand(explorer.game.len())?;
        }
        let mut game = explorer.game;
        game.predecessors = game.successors.transposed();
        Ok(game)
    }
}

impl Explorer<'_> {
    fn begin(&mut self, start: &State) -> Result<()> {
        for &var in self.machine.inputs() {
            self.evaluator.replace(var, None);
        }
        self.evaluator.load(start);
        let node = self.arrive(self.machine.entry)?;
        self.game.starts.push(node);
        Ok(())
    }

    /// The node that a run from this place comes to first.
    fn arrive(&mut self, place: Place) -> Result<NodeId> {
        let place = self.advance(place);
        let place = self.unless_cut(place)?.unwrap_or(UNEXPLORED);
        self.intern(place)
    }

    /// Notes a limit that concerns one state only, and goes on without the result.
    fn unless_cut<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(stop) if stop.is_local() || matches!(stop, Stop::States(_)) => {
                self.game.cut.get_or_insert(stop);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    fn advance(&mut self, mut place: Place) -> Result<Place> {
        loop {
            let Instruction { action, next, .. } = &self.machine.instructions[place];
            place = match action {
                Action::Skip => self.budget.tick(1).map(|()| next[0])?,
                Action::Assign(target, value) => {
                    let value = self.evaluator.run(value, self.budget)?;
                    self.evaluator.write(*target, value);
                    next[0]
                }
                Action::Test(test) => next[usize::from(!self.evaluator.run_truth(test, self.budget)?)],
                _ => return Ok(place),
            };
        }
    }

    fn intern(&mut self, place: Place) -> Result<NodeId> {
        let Instruction { live, command, .. } = &self.machine.instructions[place];
        let mut values = Vec::with_capacity(live.len());
        for &slot in live {
            values.push(self.evaluator.read(slot)?.clone());
        }
        let cells: usize = values.iter().map(size).sum();
        self.budget.tick(6 + cells)?;
        if cells > dolp_kernel::limits::WIDTH + live.len() * CELLS_PER_STATE {
            self.game.cut.get_or_insert(Stop::List);
            return self.intern(UNEXPLORED);
        }
        let (node, is_new) = self.game.nodes.insert_full((place, values.into()));
        if is_new {
            self.cells += cells;
            let variables = || live.iter().map(|&slot| self.evaluator.variable(slot)).collect();
            self.game.places[place].get_or_insert_with(|| (*command, variables()));
        }
        Ok(node)
    }

    fn restore(&mut self, node: NodeId) {
        let (place, values) = &self.game.nodes[node];
        for (&slot, value) in self.machine.instructions[*place].live.iter().zip(values) {
            self.evaluator.write(slot, value.clone());
        }
    }

    fn expand(&mut self, node: NodeId) -> Result<()> {
        let kind = match self.game.nodes[node].0 {
            END => Kind::End,
            DIVERGE => Kind::Diverge,
            UNEXPLORED => Kind::Unexplored,
            place => {
                let kind = self.find_edges(node, &self.machine.instructions[place]);
                self.unless_cut(kind)?.unwrap_or(Kind::Unexplored)
            }
        };
        match kind {
            Kind::End => self.game.ends.push(node),
            Kind::Head(number) => self.game.heads[number].push(node),
            Kind::Unexplored | Kind::Diverge => self.edges.clear(),
            _ => {}
        }
        self.game.kinds.push(kind);
        self.game.successors.push(self.edges.iter().map(|edge| edge.0));
        self.game.weights.push(self.edges.drain(..).map(|edge| edge.1));
        Ok(())
    }

    fn has_room(&self) -> Result<()> {
        // Edges take memory too, though far less than nodes.
        let weight = self.game.nodes.len() + (self.cells + self.game.successors.total()) / CELLS_PER_STATE;
        if weight > self.budget.states() || self.heads > self.budget.heads() {
            Err(Stop::States(self.budget.states()))
        } else {
            Ok(())
        }
    }

    fn add_edge(&mut self, place: Place, weight: Rational) -> Result<()> {
        let target = self.arrive(place)?;
        self.edges.push((target, weight));
        Ok(())
    }

    fn find_edges(&mut self, node: NodeId, Instruction { action, next, .. }: &Instruction) -> Result<Kind> {
        self.has_room()?;
        self.restore(node);
        match action {
            Action::Head(number, guard) => {
                self.heads += 1;
                let goes_on = self.evaluator.run_truth(guard, self.budget)?;
                self.add_edge(next[usize::from(!goes_on)], Rational::ONE)?;
                Ok(Kind::Head(*number))
            }
            Action::Pay(counter, amount) => {
                let amount = self.evaluator.run_number(amount, self.budget)?;
                if amount.sign().is_lt() {
                    return Err(Stop::FallingCounter(self.machine.counters()[*counter]));
                }
                self.add_edge(next[0], amount)?;
                Ok(Kind::Pay(*counter))
            }
            Action::Coin(bias) => {
                let bias = self.evaluator.run_number(bias, self.budget)?;
                let chances = [bias.clone(), &Rational::ONE - &bias];
                if chances.iter().any(|chance| chance.sign().is_lt()) {
                    return Ok(Kind::Diverge);
                }
                for (&place, chance) in next.iter().zip(chances).filter(|(_, chance)| !chance.is_zero()) {
                    self.restore(node);
                    self.add_edge(place, chance)?;
                }
                Ok(Kind::Coin)
            }
            Action::Select(selection) => self.select(node, selection, next[0]),
            _ => {
                for (branch, &place) in (0..).zip(next) {
                    self.restore(node);
                    self.add_edge(place, Rational::from(branch))?;
                }
                Ok(Kind::Choice)
            }
        }
    }

    fn select(&mut self, node: NodeId, selection: &Selection, next: Place) -> Result<Kind> {
        let low = self.evaluator.run_number(&selection.low, self.budget)?;
        let high = self.evaluator.run_number(&selection.high, self.budget)?;
        let count = range_size(&low, &high)?;
        let chance = &Rational::ONE / &count.into();
        for index in integers(&low, &high) {
            self.has_room()?;
            self.restore(node);
            self.evaluator.write(selection.index, Value::Number(index.clone()));
            let value = self.evaluator.run(&selection.value, self.budget)?;
            self.evaluator.write(selection.target, value);
            self.add_edge(next, if selection.random { chance.clone() } else { index })?;
        }
        Ok(match count {
            0 => Kind::Diverge,
            _ if selection.random => Kind::Coin,
            _ => Kind::Choice,
        })
    }
}
