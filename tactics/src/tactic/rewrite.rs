//! Rewriting with an equation: a lemma, a hypothesis, or one that is written out.

use dolp_kernel::build::eq;
use dolp_kernel::{AnyProof, Claim, Fact, Fold, Node, Op, Proof, Structural, Syntax, Term, Var};
use rustc_hash::FxHashSet;

use super::{Refinement, Tactic};
use crate::search::Search;
use crate::solver::derive::{assume, define, resolve, specialize};
use crate::solver::{Schema, replace};
use crate::{Failure, Goal, Known, Result, Target, message};

/// Which side of an equation is replaced by the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replaced {
    Left,
    Right,
}

/// An equation, proved under conditions that it has as hypotheses.
struct Rule {
    equation: Fact,
    conditions: Vec<Term>,
}

/// Replaces one side of the lemma's equation by the other, at the first values for which it occurs. Conditions that
/// the solver does not prove become goals.
pub fn rewrite(lemma: Known, replaced: Replaced) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let schema = Schema::of(&lemma)?;
        let (own, others): (Vec<_>, _) = schema.variables.iter().partition(|var| lemma.parameters.contains(var));
        let (rule, bound) = Rule::open(search, schema.fact)?;
        let (pattern, _) = rule.sides(replaced);
        // The variables of the file stand for themselves, unless the pattern is then not found.
        let narrow = [own, bound].concat();
        let wide = if pattern.args().is_empty() { narrow.clone() } else { [narrow.clone(), others].concat() };
        let values = [narrow, wide].iter().find_map(|open| occurrence(&goal.target, pattern, open));
        let values = values.ok_or_else(|| absent(pattern))?;
        let conditions = rule.conditions.iter().map(|each| each.substitute(&values)).collect::<Result<_, _>>()?;
        let equation = Fact::by(Structural::Instantiate { proof: rule.equation, values })?;
        Ok(Rule { equation, conditions }.apply(search, goal, replaced)?.admitted_if(lemma.is_missing()))
    })
}

/// Replaces one side of the equation by the other. The equation becomes a goal, unless the solver proves it.
pub fn rewrite_by(equation: Term, replaced: Replaced) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        if *equation.op() != Op::Eq {
            return Err(Failure::does_not_apply(message![equation, " is no equation"]));
        }
        Rule { equation: assume(equation)?, conditions: vec![equation] }.apply(search, goal, replaced)
    })
}

fn absent(pattern: Term) -> Box<Failure> {
    Failure::does_not_apply(message![pattern, " does not occur in the goal"])
        .note("a program is not rewritten, nor a term that has a bound variable")
}

impl Rule {
    /// Goes inside quantifiers and implications, and returns the variables that stand for the bound ones. A formula
    /// that is no equation says that it equals `true`.
    fn open(search: &mut Search, mut fact: Fact) -> Result<(Self, Vec<Var>)> {
        let (mut conditions, mut bound) = (Vec::new(), Vec::new());
        loop {
            let formula = fact.conclusion();
            let (step, next) = match (formula.op(), formula.args()) {
                (Op::Eq, _) => return Ok((Self { equation: fact, conditions }, bound)),
                (Op::Implies, &[condition, consequence]) => {
                    conditions.push(condition);
                    (assume(condition)?, consequence)
                }
                (Op::Fold(Fold::All) | Op::Forall(_), _) => {
                    let step = match *formula.op() {
                        Op::Forall(sort) => {
                            let var = search.fresh("k", sort);
                            bound.push(var);
                            specialize(formula, var.into())?
                        }
                        _ => define(formula)?,
                    };
                    let inside = step.conclusion().args()[1];
                    (step, inside)
                }
                (Op::Not, &[denied]) => (fact.clone(), eq(denied, false)?),
                _ => (fact.clone(), eq(formula, true)?),
            };
            fact = resolve([fact, step], next)?;
        }
    }

    /// The side that goes, and the side that comes.
    fn sides(&self, replaced: Replaced) -> (Term, Term) {
        let sides = self.equation.conclusion().args();
        if replaced == Replaced::Left { (sides[0], sides[1]) } else { (sides[1], sides[0]) }
    }

    fn apply(self, search: &mut Search, goal: &Goal, replaced: Replaced) -> Result<Refinement> {
        let (old, new) = self.sides(replaced);
        occurrence(&goal.target, old, &[]).ok_or_else(|| absent(old))?;
        let target = match &goal.target {
            Target::Fact(formula) => Target::Fact(replace(*formula, old, new)?),
            Target::Entailment(from, to) => Target::Entailment(replace(*from, old, new)?, replace(*to, old, new)?),
            Target::Triple(pre, program, post) => {
                Target::Triple(replace(*pre, old, new)?, program.clone(), replace(*post, old, new)?)
            }
        };
        let (mut subgoals, mut solved) = (vec![Goal { target, ..goal.clone() }], Vec::new());
        for &condition in &self.conditions {
            match search.attempt(|search| search.prove(condition))? {
                Ok(proof) => solved.push(AnyProof::from(proof)),
                Err(_) => subgoals.push(goal.then("condition", Target::Fact(condition))),
            }
        }
        let (claim, left) = (goal.target.claim()?, subgoals.len() - 1);
        Ok(Refinement::new(subgoals, move |_, mut proofs| {
            let rest = proofs.any()?;
            let lemmas =
                solved.iter().cloned().map(Ok).chain((0..left).map(|_| proofs.any())).collect::<Result<_>>()?;
            let equations = vec![Fact::by(Structural::Cut { lemmas, body: self.equation.clone() })?];
            Ok(match (rest, claim) {
                (AnyProof::Fact(proof), Claim::Fact(into)) => {
                    AnyProof::from(Proof::by(Structural::Rewrite { proof, equations, into })?)
                }
                (AnyProof::Entailment(proof), Claim::Entailment(into)) => {
                    Proof::by(Structural::Rewrite { proof, equations, into })?.into()
                }
                (AnyProof::Triple(proof), Claim::Triple(into)) => {
                    Proof::by(Structural::Rewrite { proof, equations, into })?.into()
                }
                _ => return Err(Failure::does_not_apply("a subgoal has a proof of the wrong judgement")),
            })
        }))
    }
}

/// Values of the open variables for which the pattern is a part of the goal: the outermost and leftmost one.
fn occurrence(target: &Target, pattern: Term, open: &[Var]) -> Option<Vec<(Var, Term)>> {
    let mut waiting = match target {
        Target::Fact(formula) => vec![formula.node()],
        Target::Entailment(first, second) | Target::Triple(first, _, second) => vec![second.node(), first.node()],
    };
    let mut seen = FxHashSet::default();
    while let Some(node) = waiting.pop() {
        if seen.insert(node) {
            let mut values = Vec::new();
            if fits(pattern.node(), node, open, &mut values, &mut FxHashSet::default()) {
                return Some(values);
            }
            waiting.extend(node.children().rev());
        }
    }
    None
}

fn fits(
    pattern: Node,
    node: Node,
    open: &[Var],
    values: &mut Vec<(Var, Term)>,
    seen: &mut FxHashSet<(Node, Node)>,
) -> bool {
    match *pattern.op() {
        Op::Var(var) if open.contains(&var) => Term::from_node(node).is_ok_and(|term| {
            if values.iter().all(|(known, _)| *known != var) && term.sort().fits(var.sort()) {
                values.push((var, term));
            }
            values.contains(&(var, term))
        }),
        _ if pattern.op() != node.op() || pattern.children().len() != node.children().len() => false,
        _ if !seen.insert((pattern, node)) => true,
        _ => pattern.children().zip(node.children()).all(|(part, own)| fits(part, own, open, values, seen)),
    }
}
