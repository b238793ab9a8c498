//! Replaces calls of definitions by their bodies.

use dolp_kernel::build::eq;
use dolp_kernel::{
    AnyProof, Assertion, Binder, Claim, Definition, Fact, FactRule, Node, Op, Proof, Structural, Syntax, Term,
};
use rustc_hash::FxHashMap;

use super::{Refinement, Tactic};
use crate::search::Search;
use crate::{Failure, Goal, Result, Target};

/// Unfolds each call once, in the formula or the assertions of the goal.
pub fn unfold(definitions: impl IntoIterator<Item = Definition>) -> Tactic {
    let definitions: Vec<_> = definitions.into_iter().collect();
    Tactic::on_goal(move |search, goal| {
        let mut unfolder = Unfolder { definitions: &definitions, equations: Vec::new(), done: FxHashMap::default() };
        let mut inside = |assertion: Assertion| {
            Ok::<_, Box<Failure>>(Assertion::from_node(unfolder.node(search, assertion.node())?)?)
        };
        let target = match goal.target {
            Target::Entailment(source, target) => Target::Entailment(inside(source)?, inside(target)?),
            Target::Triple(pre, ref program, post) => Target::Triple(inside(pre)?, program.clone(), inside(post)?),
            Target::Fact(formula) => Target::Fact(Term::from_node(unfolder.node(search, formula.node())?)?),
        };
        let (wanted, equations) = (goal.target.claim()?, unfolder.equations);
        if equations.is_empty() {
            return Err(Failure::does_not_apply("the goal has no such call that can be unfolded"));
        }
        Ok(Refinement::new(vec![Goal { target, ..goal.clone() }], move |_, mut proofs| {
            let equations = equations.clone();
            Ok(match wanted {
                Claim::Fact(into) => {
                    AnyProof::from(Proof::by(Structural::Rewrite { proof: proofs.fact()?, equations, into })?)
                }
                Claim::Entailment(into) => {
                    Proof::by(Structural::Rewrite { proof: proofs.entailment()?, equations, into })?.into()
                }
                Claim::Triple(into) => {
                    Proof::by(Structural::Rewrite { proof: proofs.triple()?, equations, into })?.into()
                }
            })
        }))
    })
}

struct Unfolder<'a> {
    definitions: &'a [Definition],
    equations: Vec<Fact>,
    done: FxHashMap<Node, Node>,
}

impl Unfolder<'_> {
    fn node(&mut self, search: &mut Search, node: Node) -> Result<Node> {
        if let Some(&known) = self.done.get(&node) {
            return Ok(known);
        }
        search.spend(2)?;
        let replacement = match Term::from_node(node) {
            Ok(term) => self.equation(search, term)?,
            Err(_) => None,
        };
        let result = match replacement {
            Some(equation) => {
                let body = equation.conclusion().args()[1];
                self.equations.push(equation);
                body.node()
            }
            None => {
                let children = node.children().map(|child| self.node(search, child)).collect::<Result<Vec<_>>>()?;
                Node::new(node.op().clone(), &children)?
            }
        };
        self.done.insert(node, result);
        Ok(result)
    }

    fn equation(&self, search: &mut Search, term: Term) -> Result<Option<Fact>> {
        if matches!(term.op(), Op::Call(definition) if self.definitions.contains(definition)) {
            return Ok(Some(Fact::by(FactRule::Define(term))?));
        }
        // A call that uses a bound variable has no equation of its own, so the solver equates the two binders.
        let Some(binder) = term.binder() else { return Ok(None) };
        let unfolded = search.with_local("k", binder.sort(), |search, index| {
            let mut inner = Unfolder { equations: Vec::new(), done: FxHashMap::default(), ..*self };
            let body = Binder::new(index, Term::from_node(inner.node(search, binder.at(index)?.node())?)?)?;
            Ok::<_, Box<Failure>>(match (term.op(), term.args()) {
                (&Op::Fold(fold), &[low, high]) => body.fold(fold, low, high)?,
                (Op::Forall(_), _) => body.forall()?,
                _ => body.exists()?,
            })
        })?;
        if unfolded == term { Ok(None) } else { Ok(search.attempt(|search| search.prove(eq(term, unfolded)?))?.ok()) }
    }
}
