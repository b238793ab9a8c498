//! The rules for expected values.

use dolp_kernel::build::{and, eq, gt, ind};
use dolp_kernel::{
    Assertion, Bound, Comparison, Entails, Error, Loop, MartingaleRule, MeanLaw, Result, RuleName, Shape, Spec,
    Submartingale, Supermartingale, Triple,
};

use super::case::{Case, Figure, Ruling};
use super::loops::{WALK, looping};

pub const FIGURES: &[Figure] = &[
    (RuleName::Sign, |case| {
        let mean = case.assertion("E[n] <= 1 | E[n - 1] >= 1 | Gain[n] >= 1");
        case.rule_on(MeanLaw::Sign(mean))
    }),
    (RuleName::Compare, |case| {
        compare(case, "E[n] <= 1", "E[n + 1] <= 2 | E[ind(n >= 2)] <= 2 | E[n - 1] <= 2", "1 | 0")
    }),
    (RuleName::Compare, |case| compare(case, "E[n] >= 1", "E[2 * n] >= 1 | E[ind(n < 2)] <= 1 | Gain[n] >= 1", "0")),
    (RuleName::Compare, |case| {
        compare(
            case,
            "Gain[n] >= 1 | Gain[n] >= 0",
            "Gain[n + 1] >= 1 | Gain[abs(n) + 1] >= 1 | E[abs(n)] >= 1",
            "0 | 1",
        )
    }),
    (RuleName::Additivity, |case| {
        let mixture = case.assertion(
            "E[n] <= 1 +[1/3] E[n] <= 2 | weighted(1/4: Gain[n] >= 1, 3/4: Gain[n] >= 2) | E[n] >= 1 +[p] E[n] >= 0
            | uniform(E[n] <= k for k in 0..2) | weighted(k / 3: E[n] >= k for k in 1..2) | demonic(E[n] <= k for k in 0..1)",
        );
        case.rule_on(MeanLaw::Additivity(mixture))
    }),
    (RuleName::Disjoint, disjoint),
    (RuleName::IndexedDisjoint, indexed_disjoint),
    (RuleName::Supermartingale, |case| {
        let of = looping(case, &WALK);
        let rule =
            Supermartingale { of, quantity: case.term(QUANTITIES), value: case.var("k"), limit: case.term("1 | k") };
        let (ends, round) = (ending(case, of)?, case.premise(&[], rule.round()?)?);
        case.rule_on(MartingaleRule::Supermartingale { rule, ends, round })
    }),
    (RuleName::Submartingale, submartingale),
    (RuleName::Average, |case| average(case, Bound::AtMost)),
    (RuleName::Average, |case| average(case, Bound::AtLeast)),
    (RuleName::Average, |case| average(case, Bound::Gain)),
];

const QUANTITIES: &str = "n | 3 - n | n * n | n / 2 | n - 1 | n + 1/2";

fn compare(case: &mut Case, known: &str, targets: &str, constants: &str) -> Result<Ruling> {
    let (known, sure) = (case.assertion(known), Assertion::sure(case.term("n >= 0 | true"))?);
    let source = case.one_of(&[sure.and(known)?, known, Assertion::top()]);
    let means = vec![(case.term("1 | -1 | 1/2 | 0"), case.entails(source, known)?)];
    let means = case.list(means);
    let sure = if case.one_of(&[true, false]) { Some(case.entails(source, sure)?) } else { None };
    let (constant, target) = (case.term(constants), case.assertion(targets));
    case.rule_on(MeanLaw::Compare(Comparison { source, sure, means, constant, target }))
}

fn disjoint(case: &mut Case) -> Result<Ruling> {
    let source = case.assertion("[n = 0] +[1/2] [n = 1] | [n = 0] | [n = 0] +[1/2] ([n = 1] +[2/3] top)");
    let mut events = Vec::new();
    for (event, mass) in [("n = 0", "1/2 | -1/2 | 1"), ("n = 1 | n <= 1", "1/3 | 1 | 0")] {
        let likely = Assertion::mean(Bound::Gain, ind(case.term(event)), case.term(mass))?;
        events.push(case.entails(source, likely)?);
    }
    let events = case.list(events);
    case.rule_on(MeanLaw::Disjoint(events))
}

fn indexed_disjoint(case: &mut Case) -> Result<Ruling> {
    let source = case.assertion("[n = 0] +[1/2] [n = 1] | [n = 0] +[1/2] top");
    let target = case.assertion(
        "uniform([n = k] for k in 0..1) | weighted(1/2: [n = k] for k in 0..1) | uniform([n = 0] for k in 0..1)
        | weighted(1/3: [n = k] for k in 0..1) | uniform([n = k] for k in 1..0)",
    );
    let (index, Shape::Indexed(family)) = (case.var("k"), target.shape()) else { return Err(Error::IllSorted) };
    let Shape::Sure(event) = family.part.at(index)?.shape() else { return Err(Error::IllSorted) };
    let likely = Assertion::mean(Bound::Gain, ind(event), family.weight()?.at(index))?;
    let each = case.premise(&[family.domain.contains(index)?], Entails::new(source, likely)?)?;
    case.rule_on(MeanLaw::IndexedDisjoint { target, index, each })
}

fn ending(case: &mut Case, of: Loop) -> Result<Triple> {
    let post = case.assertion("[true] | top");
    case.triple(Assertion::sure(of.invariant)?, of.command()?, post)
}

fn submartingale(case: &mut Case) -> Result<Ruling> {
    let rule = Submartingale {
        of: looping(case, &WALK),
        quantity: case.term(QUANTITIES),
        value: case.var("k"),
        counter: case.term("0 | n"),
        count: case.var("j"),
        spread: case.term("3 | 9 | n"),
        limit: case.term("1"),
    };
    let (ends, round) = (ending(case, rule.of)?, case.premise(&[], rule.round()?)?);
    case.rule_on(MartingaleRule::Submartingale { rule, ends, round })
}

fn average(case: &mut Case, bound: Bound) -> Result<Ruling> {
    let (known, quantity, value) = (case.term("n >= 0"), case.term(QUANTITIES), case.var("k"));
    let known = case.one_of(&[bound != Bound::Gain, bound == Bound::Gain]).then_some(known);
    let (command, result, limit) = (case.command("n := 2 * n +[1/2] n := 0"), case.term("n"), case.term("1"));
    let (start, assumed) = match known {
        Some(known) => (and(known, eq(quantity, value))?, Vec::new()),
        None => (eq(quantity, value)?, vec![gt(value, 0)?]),
    };
    let each =
        case.premise(&assumed, Spec::new(Assertion::sure(start)?, command, Assertion::mean(bound, result, value)?)?)?;
    case.rule_on(MartingaleRule::Average { known, quantity, value, limit, each })
}
