//! Side conditions on weights. Masses are sums of products of weights, so their sign shows in their form,
//! where the solver would see only a large polynomial.

use dolp_kernel::build::{all_of, and, between, eq, ge, negation, sum_of};
use dolp_kernel::{
    Assertion, Binder, Domain, Entailment, EntailmentRule, Fact, FactRule, Fold, Op, Rational, Relation, Shape, Sort,
    Term, Transport, Value, Weights, evaluate,
};

use super::resolve;
use crate::Result;
use crate::search::Search;

pub(crate) fn transport(search: &mut Search, plan: Transport) -> Result<Entailment> {
    // Adding up symbolic masses multiplies them out, and their depth bounds their degree.
    search.spend(plan.flows.iter().map(|flow| 1 + flow.mass.depth().pow(3) as u64).sum())?;
    search.apply_with(EntailmentRule::Transport(Box::new(plan)), side_condition)
}

/// What the weights of a mixture must meet for it to be satisfiable, unless they are constants that do.
pub(crate) fn weights_condition(search: &mut Search, mixture: Assertion) -> Result<Option<Term>> {
    let condition = match mixture.shape() {
        Shape::Biased(weight, ..) => between(0, weight, 1)?,
        Shape::Weighted(parts) => {
            let weights = || parts.iter().map(|&(weight, _)| weight);
            let positive = |weight: &Term| weight.as_number().is_some_and(|number| number.sign().is_ge());
            let signs = weights().filter(|weight| !positive(weight)).map(|weight| ge(weight, 0));
            all_of(signs.chain([eq(sum_of(weights()), 1)]))?
        }
        Shape::Indexed(family) => match (family.weights, family.domain) {
            (Weights::Given(weight), Domain::Range(low, high)) => search.with_local("k", Sort::INT, |_, k| {
                let signs = Binder::new(k, ge(weight.at(k), 0)?)?.fold(Fold::All, low, high);
                and(signs, eq(weight.fold(Fold::Sum, low, high), 1))
            })?,
            (_, domain) => domain.non_empty()?,
        },
        _ => return Ok(None),
    };
    let evident = condition.is_closed() && evaluate(condition, &[], &mut 10_000) == Ok(Value::Bool(true));
    let holds = evident || search.attempt(|search| side_condition(search, condition))?.is_ok();
    Ok((!holds).then_some(condition))
}

fn side_condition(search: &mut Search, formula: Term) -> Result<Fact> {
    #[derive(PartialEq, Eq, Hash)]
    struct Weighing(Term);
    search.remembered(Weighing(formula), |search| {
        search.spend(5)?;
        search.attempt(|search| by_form(search, formula))?.ok().flatten().map_or_else(|| search.prove(formula), Ok)
    })
}

fn by_form(search: &mut Search, formula: Term) -> Result<Option<Fact>> {
    let zero = Term::from(0);
    let premises: Vec<Fact> = match (formula.op(), formula.args()) {
        (Op::And, parts) => {
            let parts = parts.iter().map(|&part| side_condition(search, part)).collect::<Result<_>>()?;
            return resolve(parts, formula).map(Some);
        }
        (Op::Eq, &[left, right]) => return Ok(Fact::by(FactRule::Ring(left, right)).ok()),
        (Op::Compare(Relation::Le), &[low, term]) if low == zero => vec![side_condition(search, ge(term, 0)?)?],
        (Op::Compare(Relation::Ge), &[term, low]) if low == zero => match (term.op(), term.args()) {
            (Op::Add, parts) => {
                parts.iter().map(|&part| side_condition(search, ge(part, 0)?)).collect::<Result<_>>()?
            }
            (Op::Mul, &[left, right]) => {
                let product = Fact::by(FactRule::Product { left, right, strict: false })?;
                let signs = [side_condition(search, ge(left, 0)?)?, side_condition(search, ge(right, 0)?)?];
                return resolve(signs.into_iter().chain([product]).collect(), formula).map(Some);
            }
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    let literals = premises.iter().map(Fact::conclusion).chain([negation(formula)?]);
    let clash = Fact::by(FactRule::Farkas(literals.map(|literal| (Rational::ONE, literal)).collect()))?;
    resolve(premises.into_iter().chain([clash]).collect(), formula).map(Some)
}
