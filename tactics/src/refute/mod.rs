//! The search for counterexamples. It reports only what exact evaluation has confirmed.
//!
//! It tries a few small values first, and then many, and last a few again with room for large games. Each round
//! has its own budget of steps, so that giving up on a true claim is quick.

mod candidates;
mod oversize;
mod pool;
mod round;
mod solutions;

use dolp_kernel::{Claim, Role, Shape, Statement, Syntax, Term, Value, Var, build};
use indexmap::IndexSet;

use self::candidates::Clues;
pub use self::oversize::limit_passed;
pub use self::round::{BadRound, bad_round};
use self::solutions::solutions;
use crate::search::FIRST_SERIAL;
use crate::semantics::assertions::{Triple, conjuncts};
use crate::semantics::{Budget, Result, State, Verdict, Violation};
use crate::{Failure, Piece, Settings};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The logical variables, at values that meet the hypotheses.
    pub parameters: State,
    pub witness: Witness,
}

#[derive(Clone, Debug)]
pub enum Witness {
    /// For a fact: values of its program variables that meet the hypotheses and make it false.
    State(State),
    /// For an entailment or a triple.
    Run(Box<Violation>),
}

/// One pass over values of the parameters.
struct Round {
    /// Whether the solver's values come before the small ones.
    follows_model: bool,
    parameters: usize,
    /// Starting states, shared among the values of the parameters.
    starts: usize,
    /// States at the loop heads of one game.
    heads: usize,
    /// Its steps, in thousandths of the budget.
    share: u64,
}

const ROUNDS: [Round; 5] = [
    Round { follows_model: false, parameters: 12, starts: 96, heads: 60, share: 2 },
    Round { follows_model: true, parameters: 2, starts: 16, heads: 400, share: 2 },
    Round { follows_model: false, parameters: 300, starts: 600, heads: 2_500, share: 5 },
    Round { follows_model: false, parameters: 3, starts: 30_000, heads: 60_000, share: 12 },
    Round { follows_model: false, parameters: 2, starts: 2, heads: 120_000, share: 250 },
];

/// Few starting states are tried for each of many values of the parameters, but never fewer than this, unless the
/// round itself has fewer.
const FEWEST_STARTS: usize = 8;

/// A round with this few values of the parameters can afford every start of a finite precondition.
const FEW: usize = 2;
/// The most steps that go into listing values, however large the budget of a round is.
const ENUMERATION: u64 = 100_000;

fn share(settings: &Settings, thousandths: u64) -> Budget {
    // A small budget is meant to stop the proof search early, and should not hide a plain counterexample.
    let steps = settings.budget.max(Settings::DEFAULT_BUDGET / 4) / 1000 * thousandths;
    Budget::new(steps).with_cancel(settings.cancel.clone())
}

/// Values at which the statement is false. `model` may suggest some, and need not be right.
pub fn counterexample(statement: &Statement, model: &[(Var, Value)], settings: &Settings) -> Option<Counterexample> {
    let Statement { hypotheses, claim } = statement;
    let (claimed, variables) = match *claim {
        Claim::Fact(formula) => {
            let values = falsify(hypotheses, formula, model, settings)?;
            let (parameters, state) = values.into_iter().partition(|(var, _)| var.role() == Role::Logical);
            return Some(Counterexample { parameters, witness: Witness::State(state) });
        }
        Claim::Entailment(entails) => (entails.node(), entails.variables()),
        Claim::Triple(spec) => (spec.node(), spec.variables()),
    };
    let variables = variables.into_iter().chain(hypotheses.iter().flat_map(|each| each.variables()));
    let parameters: Vec<_> =
        variables.filter(|var| var.role() == Role::Logical).collect::<IndexSet<_>>().into_iter().collect();
    let budget = &mut share(settings, 100);
    let triple = Triple::new(*claim, budget).ok()?;
    let clues = Clues::new(hypotheses.iter().map(|each| each.node()).chain([claimed]), model);
    let mut demands = hypotheses.clone();
    // Parameters at which no state meets the precondition are not worth trying.
    let sure =
        |part: dolp_kernel::Assertion| if let Shape::Sure(formula) = part.shape() { Some(formula) } else { None };
    let parts = solutions::split(conjuncts(triple.pre).into_iter().filter_map(sure), budget).ok()?;
    demands.extend(parts.into_iter().filter(|part| part.variables().iter().all(|var| parameters.contains(var))));
    let mut search =
        Refutation { inputs: triple.inputs(), triple, clues, parameters, demands, finite_pool: 0, is_settled: false };
    for round in ROUNDS.iter().filter(|round| !(round.follows_model && model.is_empty())) {
        let mut budget = share(settings, round.share).with_heads(round.heads);
        search.clues.follows_model = round.follows_model;
        match search.run(round, &mut budget) {
            Ok(Some(found)) => return Some(found),
            _ if search.is_settled => break,
            _ => {}
        }
    }
    None
}

/// A state that breaks the fact on which a proof failed. The claim itself may well be true.
pub fn breaking_state(failure: &Failure, settings: &Settings) -> Option<State> {
    let mut state = falsify(&[], failure.fact?, &failure.model, settings)?;
    // A name that the search made up means nothing unless the message shows it.
    let pieces = || failure.notes.iter().chain([&failure.message]).flat_map(|message| &message.0);
    let is_shown = |var| pieces().any(|piece| matches!(piece, Piece::Term(term) if term.mentions(var)));
    state.retain(|&(var, _)| var.serial() < FIRST_SERIAL || is_shown(var));
    Some(state)
}

/// Values that meet the hypotheses and make the formula false.
fn falsify(hypotheses: &[Term], formula: Term, model: &[(Var, Value)], settings: &Settings) -> Option<State> {
    let demands = [hypotheses, &[build::negation(formula).ok()?]].concat();
    let variables: Vec<_> =
        demands.iter().flat_map(|each| each.variables()).collect::<IndexSet<_>>().into_iter().collect();
    let mut clues = Clues::new(demands.iter().map(|each| each.node()), model);
    [(false, 1), (true, 1), (false, 10)].into_iter().find_map(|(follows_model, thousandths)| {
        clues.follows_model = follows_model;
        let mut budget = share(settings, thousandths);
        solutions(&demands, &variables, &[], &clues, 1, &mut budget).states.pop()
    })
}

struct Refutation {
    triple: Triple,
    clues: Clues,
    parameters: Vec<Var>,
    /// What the parameters must meet.
    demands: Vec<Term>,
    inputs: Vec<Var>,
    /// A number of starts that has been seen to take in all that the precondition allows, or 0.
    finite_pool: usize,
    /// Whether the claim has been seen to hold at all parameters and from all states.
    is_settled: bool,
}

impl Refutation {
    fn run(&mut self, round: &Round, budget: &mut Budget) -> Result<Option<Counterexample>> {
        let enumerate = |budget: &mut Budget| {
            Ok(solutions(&self.demands, &self.parameters, &[], &self.clues, round.parameters, budget))
        };
        let Some(choices) = budget.attempt((budget.steps_left() / 4).min(ENUMERATION), enumerate)? else {
            return Ok(None);
        };
        let starts = (round.starts / choices.states.len().max(1)).max(FEWEST_STARTS.min(round.starts / 2));
        let starts = if round.parameters <= FEW { starts.max(self.finite_pool) } else { starts };
        let (mut holds_everywhere, fair_share) = (choices.is_complete, choices.states.len().clamp(1, 4) as u64);
        let steps = budget.steps_left() / fair_share;
        for parameters in choices.states {
            let decide = |budget: &mut Budget| {
                let pool = pool::states(self.triple.pre, &self.inputs, &parameters, &self.clues, starts, budget)?;
                if pool.is_complete {
                    self.finite_pool = self.finite_pool.max(starts);
                }
                Ok((self.triple.decide(&parameters, &pool.states, budget)?, pool.is_complete))
            };
            match budget.attempt(steps, decide)? {
                Some((Verdict::Fails(violation), _)) => {
                    return Ok(Some(Counterexample { parameters, witness: Witness::Run(violation) }));
                }
                Some((Verdict::Holds, true)) => {}
                _ => holds_everywhere = false,
            }
        }
        self.is_settled = holds_everywhere;
        Ok(None)
    }
}
