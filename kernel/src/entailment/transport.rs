//! The one rule that moves weight. It gives commutativity, associativity, idempotence and the weakening of a
//! bound, with no division.

use super::valid_weights;
use crate::build::{eq, ge, sum_of, times};
use crate::proof::Check;
use crate::{Assertion, Condition, Entailment, Entails, Result, Shape, Term};

/// ```text
///   m_ij >= 0     Σ_j m_ij = p_i     Σ_i m_ij = q_j     A_i ==> B_j wherever m_ij is given
///   --------------------------------------------------------------------------------------
///                      weighted(p_i: A_i) ==> weighted(q_j: B_j)
/// ```
/// Part `j` of the target is a mixture of distributions that satisfy `B_j`, so it satisfies `B_j`.
#[derive(Clone)]
pub struct Transport {
    pub source: Assertion,
    /// What to do with each nested part, a mixture before its own parts.
    pub source_openings: Vec<Opening>,
    pub target: Assertion,
    pub target_openings: Vec<Opening>,
    pub flows: Vec<Flow>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Opening {
    /// Take the assertion as one part.
    Keep,
    /// Open a finite mixture with weights, and multiply its mass by each.
    Multiply,
    /// Open a finite demonic mixture of the target, and give its parts these masses.
    Share(Vec<Term>),
}

/// One entry of the matrix. Parts are numbered in the order in which they were kept.
#[derive(Clone)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    pub mass: Term,
    pub proof: Entailment,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Source,
    Target,
}

impl Transport {
    pub(super) fn conclude(&self, check: &mut Check) -> Result<Entails> {
        let sources = flatten(check, Side::Source, self.source, &self.source_openings)?;
        let targets = flatten(check, Side::Target, self.target, &self.target_openings)?;
        let (mut rows, mut columns) = (vec![Vec::new(); sources.len()], vec![Vec::new(); targets.len()]);
        for &Flow { from, to, mass, ref proof } in &self.flows {
            let (Some(source), Some(target)) = (sources.get(from), targets.get(to)) else {
                return Err(check.refusal(Condition::Form));
            };
            check.expect(Condition::Premise, Entails::new(source.1, target.1)?, proof)?;
            valid_mass(check, mass)?;
            rows[from].push(mass);
            columns[to].push(mass);
        }
        for ((mass, _), row) in sources.into_iter().zip(rows) {
            adds_up(check, Condition::RowSum, &row, mass)?;
        }
        for ((mass, _), column) in targets.into_iter().zip(columns) {
            adds_up(check, Condition::ColumnSum, &column, mass)?;
        }
        Entails::new(self.source, self.target)
    }
}

fn valid_mass(check: &mut Check, mass: Term) -> Result<()> {
    check.rigid(&[mass])?;
    check.demand(Condition::NonNegative, ge(mass, 0))
}

fn adds_up(check: &mut Check, condition: Condition, masses: &[Term], total: Term) -> Result<()> {
    let sum = sum_of(masses.iter().copied())?;
    if sum == total { Ok(()) } else { check.demand(condition, eq(sum, total)) }
}

/// The parts that are kept, each with its mass.
fn flatten(check: &mut Check, side: Side, whole: Assertion, openings: &[Opening]) -> Result<Vec<(Term, Assertion)>> {
    let (mut kept, mut waiting) = (Vec::new(), vec![(Term::from(1), whole)]);
    for opening in openings {
        let (mass, part) = waiting.pop().ok_or(check.refusal(Condition::Form))?;
        match (opening, part.shape()) {
            (Opening::Keep, _) => kept.push((mass, part)),
            (Opening::Multiply, _) => {
                let parts = part.weighted_parts().ok_or(check.refusal(Condition::Form))?;
                // Right masses at the leaves do not make a mixture with wrong weights satisfiable.
                if side == Side::Target {
                    check.demand(Condition::ValidWeights, valid_weights(check, part))?;
                }
                for (weight, inner) in parts.into_iter().rev() {
                    waiting.push((times(mass, weight)?, inner));
                }
            }
            // In the source, it is the adversary who sets these masses.
            (Opening::Share(masses), Shape::Demonic(parts)) if side == Side::Target && masses.len() == parts.len() => {
                masses.iter().try_for_each(|&each| valid_mass(check, each))?;
                adds_up(check, Condition::ValidWeights, masses, mass)?;
                waiting.extend(masses.iter().copied().zip(parts).rev());
            }
            _ => return Err(check.refusal(Condition::Form)),
        }
    }
    check.require(Condition::Form, waiting.is_empty())?;
    Ok(kept)
}
