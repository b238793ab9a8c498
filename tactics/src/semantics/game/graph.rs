//! Questions about a game that need no arithmetic.

use std::collections::VecDeque;

use super::{Game, Kind, NodeId};

/// A list of lists in one allocation.
pub(crate) struct Rows<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ends: vec![0] }
    }
}

impl<T> Rows<T> {
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.ends.push(self.items.len());
    }

    pub(crate) fn row(&self, number: usize) -> &[T] {
        &self.items[self.ends[number]..self.ends[number + 1]]
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len() - 1
    }

    pub(crate) fn total(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|number| self.row(number))
    }
}

impl Rows<usize> {
    /// The same graph with its edges turned round.
    pub(super) fn transposed(&self) -> Self {
        let mut ends = vec![0; self.ends.len()];
        self.items.iter().for_each(|&target| ends[target + 1] += 1);
        (1..ends.len()).for_each(|row| ends[row] += ends[row - 1]);
        let (mut free, mut items) = (ends.clone(), vec![0; self.items.len()]);
        for (source, row) in self.iter().enumerate() {
            for &target in row {
                items[free[target]] = source;
                free[target] += 1;
            }
        }
        Self { items, ends }
    }
}

/// The strongly connected components, each after all those that it reaches. `edge(node, n)` is the node's `n`th
/// successor. This is Tarjan's algorithm with its own stack, since paths can be millions of nodes long.
pub(crate) fn components(nodes: usize, edge: impl Fn(usize, usize) -> Option<usize>) -> Rows<usize> {
    const NEW: usize = 0;
    const DONE: usize = usize::MAX;
    // For a node that is open, its height on the `open` stack.
    let mut height = vec![NEW; nodes];
    let (mut found, mut open) = (Rows::default(), Vec::new());
    // Each entry is a node, its next edge, and the lowest height that it is known to reach.
    let mut path: Vec<(usize, usize, usize)> = Vec::new();
    for root in 0..nodes {
        let mut entering = Some(root).filter(|&root| height[root] == NEW);
        loop {
            if let Some(node) = entering.take() {
                open.push(node);
                height[node] = open.len();
                path.push((node, 0, open.len()));
            }
            let Some((node, next, lowest)) = path.pop() else { break };
            match edge(node, next) {
                Some(target) if height[target] == NEW => {
                    path.push((node, next + 1, lowest));
                    entering = Some(target);
                }
                Some(target) => path.push((node, next + 1, lowest.min(height[target]))),
                None if lowest == height[node] => {
                    found.push(open.drain(lowest - 1..).inspect(|&member| height[member] = DONE));
                }
                None => path.last_mut().into_iter().for_each(|parent| parent.2 = parent.2.min(lowest)),
            }
        }
    }
    found
}

impl Game {
    /// For each node, the number of loop heads within which, whatever the adversary does, the run has some chance
    /// to come to an end, to an unexplored node or to a `stop`. It is `None` where the adversary can prevent that.
    pub(crate) fn distances(&self, stop: impl Fn(NodeId) -> bool) -> Vec<Option<u32>> {
        let stops = |node| matches!(self.kind(node), Kind::End | Kind::Unexplored) || stop(node);
        let mut distances: Vec<_> = (0..self.len()).map(|node| stops(node).then_some(0)).collect();
        let mut waiting: VecDeque<_> = (0..self.len()).filter_map(|node| Some((node, distances[node]?))).collect();
        let needed = |node| if self.kind(node) == Kind::Choice { self.successors(node).len() } else { 1 };
        let mut missing: Vec<_> = (0..self.len()).map(needed).collect();
        while let Some((node, distance)) = waiting.pop_front() {
            for &before in self.predecessors(node) {
                if distances[before].is_some() {
                    continue;
                }
                missing[before] -= 1;
                match self.kind(before) {
                    _ if missing[before] > 0 => {}
                    Kind::Head(_) => waiting.push_back((before, *distances[before].insert(distance + 1))),
                    _ => waiting.push_front((before, *distances[before].insert(distance))),
                }
            }
        }
        distances
    }

    /// Where the adversary can keep the run, for sure, from every end, unexplored node and `stop`.
    pub(crate) fn can_stall(&self, stop: impl Fn(NodeId) -> bool) -> Vec<bool> {
        self.distances(stop).iter().map(Option::is_none).collect()
    }

    /// For each node with a path to a target, the next node on a shortest one. A target has itself.
    pub(super) fn paths_to(
        &self,
        target: impl Fn(NodeId) -> bool,
        may_follow: impl Fn(NodeId, NodeId) -> bool,
    ) -> Vec<Option<NodeId>> {
        let mut next: Vec<_> = (0..self.len()).map(|node| target(node).then_some(node)).collect();
        let mut waiting: VecDeque<_> = next.iter().flatten().copied().collect();
        while let Some(node) = waiting.pop_front() {
            for &before in self.predecessors(node) {
                if next[before].is_none() && may_follow(before, node) {
                    next[before] = Some(node);
                    waiting.push_back(before);
                }
            }
        }
        next
    }
}
