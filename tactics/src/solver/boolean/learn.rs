//! Learning from a conflict, at its first unique implication point.

use rustc_hash::FxHashSet;

use super::{ClauseId, Clauses, Origin};

/// Activities are halved this often, so that recent conflicts count most.
const DECAY_PERIOD: u64 = 32;
const BUMP: u64 = 64;

impl Clauses {
    /// Learns a clause and jumps back to where it propagates. Returns false if no decision is to blame.
    pub(in crate::solver) fn learn(&mut self, conflict: ClauseId) -> bool {
        let levels = self.clauses[conflict.0].literals.iter().map(|each| self.variables[each.variable()].level);
        let level = levels.max().unwrap_or(0);
        if level == 0 {
            return false;
        }
        let (mut learned, mut clauses, mut units) = (Vec::new(), Vec::new(), Vec::new());
        let (mut seen, mut open) = (FxHashSet::default(), 0);
        let mut earlier = self.trail.iter().rev();
        let mut next = Some(conflict);
        while let Some(clause) = next.take() {
            clauses.push(clause);
            for &literal in &self.clauses[clause.0].literals {
                self.work += 2;
                let variable = &mut self.variables[literal.variable()];
                match variable.level {
                    _ if !seen.insert(literal.variable()) => continue,
                    0 => units.push(literal.variable()),
                    own if own == level => open += 1,
                    _ => learned.push(literal),
                }
                variable.activity += BUMP;
            }
            open -= 1;
            match earlier.find(|literal| seen.contains(&literal.variable())) {
                Some(&last) if open == 0 => learned.push(!last),
                last => next = last.and_then(|last| self.variables[last.variable()].reason),
            }
        }
        clauses.reverse();
        learned.sort_by_key(|literal| std::cmp::Reverse(self.variables[literal.variable()].level));
        self.backtrack(learned.get(1).map_or(0, |literal| self.variables[literal.variable()].level));
        self.attach(learned, Origin::Learned { clauses, units });
        self.conflicts += 1;
        if self.conflicts.is_multiple_of(DECAY_PERIOD) {
            self.variables.iter_mut().for_each(|variable| variable.activity /= 2);
        }
        true
    }
}
