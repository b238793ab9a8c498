//! Why a loop's hints fail: a state from which one round does too little, and the branch that it takes.

use dolp_kernel::build::{all_of, any_of};
use dolp_kernel::{Assertion, Claim, Form, Op, Rational, Role, Shape, Sort, Statement, Syntax, Term, Value, Var};
use indexmap::IndexSet;

use super::candidates::Clues;
use super::share;
use super::solutions::solutions;
use crate::search::FIRST_SERIAL;
use crate::semantics::assertions::conjuncts;
use crate::semantics::terms::integers;
use crate::semantics::{Budget, Evaluator, Result, State, Stop};
use crate::{Failure, Origin, Program, ProgramForm, Settings};

/// How many starting states are tried.
const STARTS: usize = 200;
/// Each choice or coin on a path takes a frame of the stack.
const DEEPEST_BRANCHING: usize = 200;

/// One round of a loop, worked out exactly.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BadRound {
    /// The parameters and the program variables. The invariant and the guard hold here.
    pub start: State,
    /// The program variables at the end of a path that falls short.
    pub end: State,
    /// The branches on that path that are to blame, in the order in which they are taken.
    pub branches: Vec<Origin>,
    /// The least probability that the round does what is asked.
    pub chance: Rational,
    pub needed: Rational,
}

/// A round that shows that the hints on which a proof failed are wrong. The claim itself may well be true.
pub fn bad_round(failure: &Failure, settings: &Settings) -> Option<BadRound> {
    if failure.is_final() {
        return None;
    }
    let (Statement { hypotheses: known, claim }, body) = failure.premise.as_ref().zip(failure.round.as_ref())?;
    let Claim::Triple(spec) = claim else { return None };
    let (event, weight) = demand(spec.post())?;
    let mut demands = vec![support(spec.pre())?];
    let mut variables: IndexSet<Var> = [demands[0], event, weight].iter().flat_map(|it| it.variables()).collect();
    variables.extend(body.command().variables());
    while let Some(&linked) =
        known.iter().find(|it| !demands.contains(it) && it.variables().iter().any(|var| variables.contains(var)))
    {
        variables.extend(linked.variables());
        demands.push(linked);
    }
    let mut variables: Vec<_> = variables.into_iter().collect();
    // What a rule has named follows from the others.
    variables.sort_by_key(|var| (var.serial() >= FIRST_SERIAL, var.role() == Role::Program));
    let clues = Clues::new(demands.iter().map(|each| each.node()).chain([body.command().node()]), &failure.model);
    let starts = solutions(&demands, &variables, &[], &clues, STARTS, &mut share(settings, 10)).states;
    let mut walk =
        Walk { evaluator: Evaluator::new(), budget: share(settings, 10), event, must_hold_surely: weight == 1.into() };
    starts.into_iter().find_map(|mut start| {
        let Path { chance, mut branches, mut end } = walk.worst(vec![body.clone()], start.clone(), 0).ok()?;
        let needed = walk.evaluator.number(weight, &mut walk.budget).ok().filter(|needed| chance < *needed)?;
        start.retain(|(var, _)| var.serial() < FIRST_SERIAL);
        end.retain(|(var, _)| var.role() == Role::Program);
        branches.reverse();
        Some(BadRound { start, end, branches, chance, needed })
    })
}

/// The formula that an assertion amounts to, if it says nothing of probabilities.
fn support(assertion: Assertion) -> Option<Term> {
    match assertion.shape() {
        Shape::Sure(formula) => Some(formula),
        Shape::And(left, right) => all_of([support(left)?, support(right)?]).ok(),
        Shape::Demonic(parts) => any_of(parts.into_iter().map(support).collect::<Option<Vec<_>>>()?).ok(),
        _ => None,
    }
}

/// An event, and the probability that the postcondition of a round asks for it.
fn demand(post: Assertion) -> Option<(Term, Term)> {
    let progress = conjuncts(post).into_iter().find(|part| *part.node().op() == Op::Biased);
    match progress.map(Assertion::shape) {
        Some(Shape::Biased(weight, event, _)) => Some((support(event)?, weight)),
        _ => Some((support(post)?, 1.into())),
    }
}

/// The least chance of the event, and the path that does worst, with its last branch first.
struct Path {
    chance: Rational,
    branches: Vec<Origin>,
    end: State,
}

struct Walk {
    evaluator: Evaluator,
    budget: Budget,
    event: Term,
    /// Otherwise a coin may well fall the wrong way, and only the other branches are to blame.
    must_hold_surely: bool,
}

/// One way to go on: its probability unless the adversary picks it, its place, and the command.
type Way = (Option<Rational>, Option<Origin>, Program);

impl Walk {
    /// `waiting` has the commands that are still to run, the next one last.
    fn worst(&mut self, mut waiting: Vec<Program>, mut state: State, depth: usize) -> Result<Path> {
        self.evaluator.load(&state);
        while let Some(program) = waiting.pop() {
            self.budget.tick(20 + state.len())?;
            let branch = |part: &Program| (None, part.origin(), part.clone());
            let ways: Vec<Way> = match program.form() {
                ProgramForm::Seq(_) | ProgramForm::Named { .. } => {
                    waiting.extend(program.children().into_iter().rev().cloned());
                    continue;
                }
                ProgramForm::While { guard, body, .. } => {
                    if self.evaluator.truth(*guard, &mut self.budget)? {
                        waiting.extend([program.clone(), body.clone()]);
                    }
                    continue;
                }
                ProgramForm::If(test, yes, no) => {
                    let taken = if self.evaluator.truth(*test, &mut self.budget)? { yes } else { no };
                    vec![branch(taken)]
                }
                ProgramForm::Nondet(choices) => choices.iter().map(branch).collect(),
                ProgramForm::Prob(bias, left, right) => {
                    let bias = self.evaluator.number(*bias, &mut self.budget)?;
                    let sides = [(&Rational::ONE - &bias, right), (bias, left)];
                    if sides.iter().any(|(chance, _)| chance.sign().is_lt()) {
                        return Err(Stop::Undecided);
                    }
                    let possible = sides.into_iter().rev().filter(|(chance, _)| !chance.is_zero());
                    possible.map(|(chance, side)| (Some(chance), side.origin(), side.clone())).collect()
                }
                ProgramForm::Assert(_) => continue,
                ProgramForm::Atomic => match self.atomic(&program, &mut state)? {
                    Some(ways) => ways,
                    None => continue,
                },
            };
            return self.branch(ways, &waiting, &state, depth);
        }
        let holds = self.evaluator.truth(self.event, &mut self.budget)?;
        Ok(Path { chance: i64::from(holds).into(), branches: Vec::new(), end: state })
    }

    /// Carries out an assignment, or gives the assignments that a selection chooses between.
    fn atomic(&mut self, program: &Program, state: &mut State) -> Result<Option<Vec<Way>>> {
        match program.command().form() {
            Form::Assign(var, value) => {
                let value = self.evaluator.value(value, &mut self.budget)?;
                state.iter_mut().filter(|(own, _)| *own == var).for_each(|(_, old)| *old = value.clone());
                self.evaluator.set(var, value);
                Ok(None)
            }
            form @ (Form::Pick { var, low, high, value } | Form::Draw { var, low, high, value }) => {
                let low = self.evaluator.number(low, &mut self.budget)?;
                let high = self.evaluator.number(high, &mut self.budget)?;
                let count = &(&high - &low) + &Rational::ONE;
                let way = |index: Rational| {
                    self.budget.tick(200)?;
                    let index = Term::constant(Value::Number(index), Sort::INT).map_err(|_| Stop::Number)?;
                    let assignment = Program::assign(var, value.at(index)).map_err(|_| Stop::Undecided)?;
                    Ok((matches!(form, Form::Draw { .. }).then(|| &Rational::ONE / &count), None, assignment))
                };
                integers(&low, &high).map(way).collect::<Result<_>>().map(Some)
            }
            _ => Ok(None),
        }
    }

    fn branch(&mut self, ways: Vec<Way>, waiting: &[Program], state: &State, depth: usize) -> Result<Path> {
        if depth > DEEPEST_BRANCHING {
            return Err(Stop::Undecided);
        }
        let (mut mean, mut paths) = (None, Vec::new());
        for (weight, origin, next) in ways {
            let mut path = self.worst([waiting, &[next]].concat(), state.clone(), depth + 1)?;
            path.branches.extend(origin.filter(|_| weight.is_none() || self.must_hold_surely));
            if let Some(weight) = weight {
                mean = Some(&mean.unwrap_or(Rational::ZERO) + &(&weight * &path.chance));
            }
            paths.push(path);
        }
        let worst = paths.into_iter().min_by(|a, b| a.chance.cmp(&b.chance)).ok_or(Stop::Undecided)?;
        Ok(Path { chance: mean.unwrap_or_else(|| worst.chance.clone()), ..worst })
    }
}
