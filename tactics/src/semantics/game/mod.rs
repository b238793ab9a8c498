//! The runs of a program from concrete starts, as a finite game between coins and the adversary.

mod explore;
mod flow;
mod graph;
mod machine;
mod solve;
#[cfg(test)]
mod tests;

use dolp_kernel::{Command, Rational, Value, Var};
pub(crate) use flow::increment;
pub(crate) use graph::{Rows, components};
use indexmap::IndexSet;
pub(crate) use machine::Machine;
use machine::Place;
use rustc_hash::FxBuildHasher;
pub(crate) use solve::{Aim, Outcome, Solution, Strategy};

use super::{State, Stop};

/// Nodes are numbered from 0, in the order in which they were found.
pub(crate) type NodeId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A state at the guard of the loop with this number. It has one successor.
    Head(usize),
    Coin,
    /// The adversary picks a successor.
    Choice,
    /// The counter with this number grows. It has one successor.
    Pay(usize),
    End,
    /// A bias outside 0..1, or an empty range.
    Diverge,
    /// A limit was met, so what follows is not known.
    Unexplored,
}

pub(crate) struct Game {
    nodes: IndexSet<(Place, Box<[Value]>), FxBuildHasher>,
    kinds: Vec<Kind>,
    successors: Rows<NodeId>,
    weights: Rows<Rational>,
    predecessors: Rows<NodeId>,
    /// The command and the live variables of each place that has nodes.
    places: Vec<Option<(Command, Vec<Var>)>>,
    starts: Vec<NodeId>,
    ends: Vec<NodeId>,
    heads: Vec<Vec<NodeId>>,
    cut: Option<Stop>,
}

impl Game {
    pub(crate) fn len(&self) -> usize {
        self.kinds.len()
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.cut.is_none()
    }

    /// The first limit that left a node unexplored.
    pub(crate) fn cut(&self) -> Option<&Stop> {
        self.cut.as_ref()
    }

    /// The first node of each start.
    pub(crate) fn starts(&self) -> &[NodeId] {
        &self.starts
    }

    pub(crate) fn ends(&self) -> &[NodeId] {
        &self.ends
    }

    /// Every state at the guard of a loop, whether the guard holds there or not.
    pub(crate) fn heads(&self, loop_number: usize) -> &[NodeId] {
        &self.heads[loop_number]
    }

    pub(crate) fn kind(&self, node: NodeId) -> Kind {
        self.kinds[node]
    }

    pub(crate) fn successors(&self, node: NodeId) -> &[NodeId] {
        self.successors.row(node)
    }

    /// One for each edge into the node.
    pub(crate) fn predecessors(&self, node: NodeId) -> &[NodeId] {
        self.predecessors.row(node)
    }

    /// One for each successor: its chance at a coin, the amount at a payment, and at a choice the index, or the
    /// number of the branch from 0.
    pub(crate) fn weights(&self, node: NodeId) -> &[Rational] {
        self.weights.row(node)
    }

    /// The values of the live variables: [`LoopHead::live`] at a head, and [`Machine::outputs`] at an end.
    pub(crate) fn values(&self, node: NodeId) -> &[Value] {
        &self.nodes[node].1
    }

    pub(crate) fn state(&self, node: NodeId) -> State {
        let variables = self.places[self.nodes[node].0].iter().flat_map(|(_, variables)| variables);
        variables.copied().zip(self.values(node).iter().cloned()).collect()
    }

    /// The command that is about to run.
    pub(crate) fn command(&self, node: NodeId) -> Command {
        self.places[self.nodes[node].0].as_ref().map_or_else(Command::skip, |(command, _)| *command)
    }

    /// What passing the node costs, at these rates for the counters.
    pub(crate) fn paid(&self, node: NodeId, rates: &[Rational]) -> Rational {
        match self.kind(node) {
            Kind::Pay(counter) => &rates[counter] * &self.weights(node)[0],
            _ => Rational::ZERO,
        }
    }
}
