//! What in a claim is too large to be worked out, so that a failure on it can name the limit.

use dolp_kernel::{Claim, Error, Limit, Node, Op, Rational, Syntax, Term, limits};
use rustc_hash::FxHashSet;

use super::share;
use crate::Settings;
use crate::algebra::Polynomial;
use crate::semantics::terms::range_size;
use crate::semantics::{Budget, Evaluator, Result, Stop};

/// The first limit that a constant, a range or a polynomial in the claim is past, in words.
pub fn limit_passed(claim: Claim, settings: &Settings) -> Option<String> {
    let root = match claim {
        Claim::Fact(formula) => formula.node(),
        Claim::Entailment(entails) => entails.node(),
        Claim::Triple(spec) => spec.node(),
    };
    let (mut evaluator, mut budget) = (Evaluator::new(), share(settings, 1));
    let (mut waiting, mut seen) = (vec![root], FxHashSet::default());
    while let Some(node) = waiting.pop() {
        match measure(node, &mut evaluator, &mut budget) {
            Err(stop @ (Stop::Number | Stop::List | Stop::Range | Stop::Syntax(_))) => return Some(stop.to_string()),
            Err(Stop::Steps | Stop::Cancelled) => break,
            _ => waiting.extend(node.children().rev().filter(|&child| seen.insert(child))),
        }
    }
    None
}

fn measure(node: Node, evaluator: &mut Evaluator, budget: &mut Budget) -> Result<()> {
    budget.tick(8)?;
    let term = |position| Term::from_node(node.children().nth(position)?).ok();
    let mut constant = |term: Option<Term>| term.filter(|it| it.is_closed()).map(|it| evaluator.number(it, budget));
    match node.op() {
        Op::Fold(_) | Op::UniformOver | Op::WeightedOver | Op::DemonicOver | Op::Pick(_) | Op::Draw(_) => {
            if let (Some(low), Some(high)) = (constant(term(0)), constant(term(1))) {
                range_size(&low?, &high?)?;
            }
        }
        Op::Update if constant(term(1)).transpose()? > Some(Rational::from(limits::WIDTH as i64)) => {
            return Err(Stop::List);
        }
        Op::Pow => {
            let power = Term::from_node(node).ok();
            constant(power).transpose()?;
            budget.tick(1_000)?;
            if let Some(Err(error @ Error::Limit(Limit::Polynomial))) = power.map(Polynomial::of) {
                return Err(error.into());
            }
        }
        _ => {}
    }
    Ok(())
}
