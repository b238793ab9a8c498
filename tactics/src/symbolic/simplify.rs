//! A cheap normal form for terms, so that outcomes which are equal also look equal.

use dolp_kernel::build::{all_of, any_of, eq, negation, not};
use dolp_kernel::{Fact, FactRule, Fold, Op, Sort, Structural, Term, Value, evaluate};
use rustc_hash::FxHashMap;

use crate::algebra::Polynomial;
use crate::derive::resolve;
use crate::search::Search;
use crate::{Result, solver};

/// A closed term that takes longer than this to evaluate is left as it is.
const EVALUATION_STEPS: u64 = 2_000_000;
/// What it costs to find that a polynomial is too large to multiply out.
const OVERSIZED_STEPS: u64 = 20_000;

#[derive(Default)]
struct Simplified(FxHashMap<Term, Fact>);

/// `term = simpler`, with no hypothesis.
pub(crate) fn simplify(search: &mut Search, term: Term) -> Result<Fact> {
    if let Some(known) = search.memory::<Simplified>().0.get(&term) {
        return Ok(known.clone());
    }
    search.spend(3)?;
    let proof = match evaluated(search, term)? {
        Some(proof) => proof,
        None => {
            let inside = with_simple_arguments(search, term)?;
            match simple_head(search, right_side(&inside))? {
                Some(head) if right_side(&inside) == term => head,
                Some(head) => {
                    let into = eq(term, right_side(&head))?;
                    Fact::by(Structural::Rewrite { proof: inside, equations: vec![head], into })?
                }
                None => inside,
            }
        }
    };
    search.memory::<Simplified>().0.insert(term, proof.clone());
    Ok(proof)
}

/// The simpler term alone.
pub(crate) fn simplified(search: &mut Search, term: Term) -> Result<Term> {
    simplify(search, term).map(|equation| right_side(&equation))
}

pub(super) fn right_side(equation: &Fact) -> Term {
    equation.conclusion().args()[1]
}

fn evaluated(search: &mut Search, term: Term) -> Result<Option<Fact>> {
    if !term.is_closed() || matches!(term.op(), Op::Number(_) | Op::Bool(_) | Op::Table(..)) {
        return Ok(None);
    }
    let mut steps = EVALUATION_STEPS;
    let has_value = evaluate(term, &[], &mut steps).is_ok();
    search.spend((EVALUATION_STEPS - steps) / 16)?;
    Ok(if has_value { Some(Fact::by(FactRule::Evaluate(term))?) } else { None })
}

fn with_simple_arguments(search: &mut Search, term: Term) -> Result<Fact> {
    let same = Fact::by(FactRule::Reflexivity(term))?;
    if term.binder().is_some() {
        return Ok(same);
    }
    let mut equations = term.args().iter().map(|&arg| simplify(search, arg)).collect::<Result<Vec<_>>>()?;
    let args: Vec<_> = equations.iter().map(right_side).collect();
    if args == term.args() {
        return Ok(same);
    }
    equations.retain(|equation| equation.conclusion().args()[0] != right_side(equation));
    let into = eq(term, Term::new(term.op().clone(), args))?;
    Ok(Fact::by(Structural::Rewrite { proof: same, equations, into })?)
}

fn truth(term: Term) -> Option<bool> {
    if let Op::Bool(truth) = *term.op() { Some(truth) } else { None }
}

/// An equation for a term whose arguments are simple already.
fn simple_head(search: &mut Search, term: Term) -> Result<Option<Fact>> {
    if let Some(value) = evaluated(search, term)? {
        return Ok(Some(value));
    }
    match (term.op(), term.args()) {
        (Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div, _) => {
            let Ok(normal) = Polynomial::of(term) else { return search.spend(OVERSIZED_STEPS).map(|()| None) };
            search.spend(normal.monomials().map(|each| 1 + each.0.len() as u64 / 4).sum())?;
            // Multiplying out a product of sums hides the signs of its factors from the solver.
            let grows =
                *term.op() != Op::Add && *term.op() != Op::Sub && normal.monomials().any(|each| each.0.len() > 1);
            let normal =
                normal.term().ok().filter(|&normal| normal != term && !grows && normal.sort().fits(term.sort()));
            Ok(normal.and_then(|normal| Fact::by(FactRule::Ring(term, normal)).ok()))
        }
        (Op::Ite, &[test, yes, no]) if truth(test).is_some() => {
            let taken = if truth(test) == Some(true) { yes } else { no };
            resolve(vec![Fact::by(FactRule::Define(term))?], eq(term, taken)?).map(Some)
        }
        _ => {
            let Some(simpler) = simpler_formula(term)?.filter(|&simpler| simpler != term) else { return Ok(None) };
            let equation = eq(term, simpler)?;
            Ok(search.attempt(|search| solver::prove_quickly(search, &[], equation))?.ok())
        }
    }
}

fn simpler_formula(term: Term) -> Result<Option<Term>> {
    let signed = |formula: Term, positive: bool| if positive { Ok(formula) } else { negation(formula) };
    let unsigned = |formula: Term| if *formula.op() == Op::Not { (formula.args()[0], false) } else { (formula, true) };
    Ok(Some(match (term.op(), term.args()) {
        (Op::Not, &[inner]) => negation(inner)?,
        (op @ (Op::And | Op::Or), parts) => {
            let deciding = *op == Op::Or;
            let open: indexmap::IndexSet<_> = parts.iter().copied().filter(|&part| truth(part).is_none()).collect();
            match (parts.iter().any(|&part| truth(part) == Some(deciding)), deciding) {
                (true, _) => deciding.into(),
                (false, true) => any_of(open)?,
                (false, false) => all_of(open)?,
            }
        }
        (Op::Implies, &[given, then]) => match (truth(given), truth(then)) {
            (Some(false), _) | (_, Some(true)) => true.into(),
            (Some(true), _) => then,
            (_, Some(false)) => negation(given)?,
            _ => term,
        },
        (&Op::Fold(fold @ (Fold::Sum | Fold::Product)), &[low, high]) => match low.as_number().zip(high.as_number()) {
            Some((low, high)) if high < low => i64::from(fold == Fold::Product).into(),
            _ => return Ok(None),
        },
        (Op::Ite, &[_, yes, no]) if yes == no => yes,
        (Op::Eq, &[left, right]) if left == right => true.into(),
        (Op::Eq, &[left, right]) if left.sort() == Sort::BOOL => match (truth(left), truth(right)) {
            (Some(truth), _) => signed(right, truth)?,
            (_, Some(truth)) => signed(left, truth)?,
            _ => match (unsigned(left), unsigned(right)) {
                ((left, a), (right, b)) if left == right => (a == b).into(),
                ((left, a), (right, b)) if a == b => eq(left, right)?,
                ((left, _), (right, _)) => not(eq(left, right))?,
            },
        },
        (op @ (Op::Eq | Op::Compare(_)), &[left, right]) if left.sort().is_number() => {
            let difference = Polynomial::of(left).and_then(|left| Ok(left.minus(&Polynomial::of(right)?)));
            let Some(difference) = difference.ok().and_then(|difference| difference.as_constant()) else {
                return Ok(None);
            };
            let compared = Term::new(op.clone(), [Term::constant(Value::Number(difference), Sort::RAT)?, 0.into()])?;
            (evaluate(compared, &[], &mut { u64::MAX })? == Value::Bool(true)).into()
        }
        _ => return Ok(None),
    }))
}
