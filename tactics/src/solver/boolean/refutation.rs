//! The kernel's proof of a refutation. Only the clauses that it uses are proved.

use dolp_kernel::build::any_of;
use dolp_kernel::{Fact, FactRule};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ClauseId, Clauses, Literal, Origin};
use crate::Result;
use crate::search::Search;
use crate::solver::derive::resolve;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Needed {
    Clause(ClauseId),
    /// The value that a variable has before any decision.
    Unit(usize),
}

/// `None` for a clause that the kernel needs no proof of.
type Proofs = FxHashMap<Needed, Option<Fact>>;

impl Clauses {
    /// Facts that clash by unit propagation, given a clause that is false before any decision.
    pub(in crate::solver) fn refutation(&self, search: &mut Search, conflict: ClauseId) -> Result<Vec<Fact>> {
        let variables = |clause: ClauseId| self.clauses[clause.0].literals.iter().map(|each| each.variable());
        let mut involved: FxHashSet<usize> = variables(conflict).collect();
        let mut needed = vec![Needed::Clause(conflict)];
        for literal in self.trail.iter().rev() {
            if let Some(reason) = self.variables[literal.variable()].reason
                && involved.contains(&literal.variable())
            {
                needed.push(Needed::Clause(reason));
                involved.extend(variables(reason));
            }
        }
        let mut proofs = Proofs::default();
        let mut waiting = needed.clone();
        // Not by recursion: a chain of learned clauses can be very long.
        while let Some(&next) = waiting.last() {
            let (premises, count) = (self.premises(next), waiting.len());
            waiting.extend(premises.iter().filter(|premise| !proofs.contains_key(premise)));
            if waiting.len() == count {
                waiting.pop();
                if !proofs.contains_key(&next) {
                    search.spend(1 + premises.len() as u64 / 2)?;
                    proofs.insert(next, self.prove(search, next, gathered(&premises, &proofs))?);
                }
            }
        }
        needed.reverse();
        Ok(gathered(&needed, &proofs))
    }

    fn premises(&self, needed: Needed) -> Vec<Needed> {
        match needed {
            Needed::Clause(clause) => match &self.clauses[clause.0].origin {
                Origin::Learned { clauses, units } => {
                    units.iter().copied().map(Needed::Unit).chain(clauses.iter().copied().map(Needed::Clause)).collect()
                }
                _ => Vec::new(),
            },
            Needed::Unit(variable) => {
                let Some(reason) = self.variables[variable].reason else { return Vec::new() };
                let all = self.clauses[reason.0].literals.iter().map(|literal| literal.variable());
                all.filter(|&other| other != variable).map(Needed::Unit).chain([Needed::Clause(reason)]).collect()
            }
        }
    }

    fn prove(&self, search: &mut Search, needed: Needed, premises: Vec<Fact>) -> Result<Option<Fact>> {
        let clause = match needed {
            Needed::Clause(clause) => &self.clauses[clause.0],
            Needed::Unit(variable) => {
                let literal = Literal::new(variable, self.variables[variable].value == Some(true));
                return Ok(Some(resolve(premises, self.formula(literal)?)?));
            }
        };
        Ok(Some(match &clause.origin {
            Origin::Implicit => return Ok(None),
            Origin::Promised(promise) => promise.support(search)?,
            Origin::Farkas(combination) => {
                let scaled = combination.iter().map(|(scale, literal)| Ok((scale.clone(), self.formula(*literal)?)));
                search.spend(2 * combination.len() as u64)?;
                Fact::by(FactRule::Farkas(scaled.collect::<Result<_>>()?))?
            }
            Origin::Tautology | Origin::Learned { .. } => {
                resolve(premises, any_of(clause.literals.iter().map(|&literal| self.formula(literal)))?)?
            }
        }))
    }
}

fn gathered(needed: &[Needed], proofs: &Proofs) -> Vec<Fact> {
    let mut seen = FxHashSet::default();
    let facts = needed.iter().filter_map(|each| proofs.get(each)?.as_ref());
    facts.filter(|fact| seen.insert(fact.conclusion())).cloned().collect()
}
