//! The laws of mixtures that do not move weight, and those of ranges.

use dolp_kernel::Condition::*;
use dolp_kernel::{Direction, EntailmentRule as Rule, Error, Limit, RuleName};

use crate::support::{Slots, figure, var};

const INDEXED: &str = "mixture: uniform([n = j] for j in 1..N) | index: k | assumed: 1 <= k and k <= N
    parts: $assumed |- [n = $index] ==> $target";

fn map_rule(s: &Slots) -> Rule {
    Rule::Map { mixture: s.assertion("mixture"), index: s.list("index", var).pop(), parts: s.proofs("parts") }
}

fn collapse_rule(s: &Slots) -> Rule {
    Rule::Collapse { mixture: s.assertion("mixture"), index: s.list("index", var).pop(), parts: s.proofs("parts") }
}

#[test]
fn map() {
    let finite = figure(RuleName::Map, "index: | parts: A ==> F ;; B ==> G", map_rule);
    finite.with("mixture: A +[p] B").concludes("A +[p] B ==> F +[p] G");
    finite.with("mixture: A & B").concludes("A & B ==> F & G");
    finite.with("mixture: weighted(p: A, q: B)").concludes("$mixture ==> weighted(p: F, q: G)");
    let indexed = figure(RuleName::Map, INDEXED, map_rule).with("target: [m = k]");
    indexed.concludes("$mixture ==> uniform([m = j] for j in 1..N)");
}

#[test]
fn collapse() {
    let finite = figure(RuleName::Collapse, "mixture: A & B | index: | parts: A ==> F ;; B ==> F", collapse_rule);
    finite.concludes("A & B ==> F");
    finite.refuses(Premise, "parts: A ==> F ;; B ==> G");
    let indexed = figure(RuleName::Collapse, INDEXED, collapse_rule).with("target: F");
    indexed.concludes("$mixture ==> F");
    indexed.refuses(Fresh, "target: [n = k]");
}

#[test]
fn map_and_collapse_need_a_premise_for_every_part() {
    for rule in [figure(RuleName::Map, INDEXED, map_rule), figure(RuleName::Collapse, INDEXED, collapse_rule)] {
        let indexed = rule.with("target: F");
        indexed.refuses(Form, "index: | parts: [n = k] ==> F");
        indexed.refuses(Premise, "parts:");
        indexed.refuses(Premise, "parts: [n = 1] ==> F");
        indexed.refuses(Logical, "index: m");
        indexed.refuses(SameSort, "mixture: demonic([n = q] for q in sort) | assumed: true");
        indexed.refuses(Fresh, "assumed: k = 1");
        indexed.refuses(Fresh, "mixture: uniform([n = j] for j in 1..k) | assumed: 1 <= k and k <= k");
        indexed.refuses(Fresh, "assumed: [n = k] ==> F");
        let finite = rule.with("mixture: A +[p] B | index: | parts: A ==> F ;; B ==> F");
        finite.refuses(Form, "index: k");
        finite.refuses(Form, "mixture: A and B");
        finite.refuses(Premise, "parts: A ==> F");
        finite.refuses(Premise, "parts: A ==> F ;; B ==> F ;; G ==> F");
        finite.refuses(Premise, "parts: A ==> F ;; G ==> F");
    }
}

#[test]
fn choose() {
    let rule = figure(RuleName::Choose, "mixture: A & B & F | position: 1", |s| Rule::Choose {
        mixture: s.assertion("mixture"),
        position: s.count("position"),
    });
    rule.concludes("B ==> A & B & F");
    for miss in ["position: 3", "mixture: A +[p] B", "mixture: A and B", "mixture: demonic(A for k in 1..2)"] {
        rule.refuses(Form, miss);
    }
}

#[test]
fn witness() {
    let rule = figure(RuleName::Witness, "mixture: demonic([r = j] for j in 1..3) | value: k", |s| Rule::Witness {
        mixture: s.assertion("mixture"),
        value: s.term("value"),
    });
    rule.with("mixture: demonic([r = q] for q in sort)").concludes("[r = k] ==> $mixture");
    rule.refuses(InDomain, "value: 0");
    rule.refuses(InDomain, "value: 4");
    let rule = rule.needs(InDomain, "1 <= $value and $value <= 3");
    rule.concludes("[r = k] ==> $mixture");
    rule.refuses(Rigid, "value: n");
    rule.refuses(SameSort, "value: 3/2");
    rule.refuses(Form, "mixture: uniform([r = j] for j in 1..3)");
    rule.refuses(Form, "mixture: A & B");
}

#[test]
fn distribute() {
    let rule = figure(RuleName::Distribute, "mixture: A +[p] (B & F) | position: 1", |s| Rule::Distribute {
        mixture: s.assertion("mixture"),
        position: s.count("position"),
    });
    rule.concludes("$mixture ==> (A +[p] B) & (A +[p] F)");
    rule.with("mixture: [m = k] +[p] demonic([n = k] for k in i..N)")
        .needs(NonEmpty, "i <= N")
        .concludes("$mixture ==> demonic([m = k] +[p] [n = j] for j in i..N)");
    rule.with("mixture: demonic([r = q] for q in sort) & A | position: 0")
        .concludes("$mixture ==> demonic([r = q] & A for q in sort)");
    rule.refuses(NonEmpty, "mixture: [true] +[1] demonic(top for k in 1..0)");
    for miss in ["position: 0", "position: 2", "mixture: A and (B & F)", "mixture: A +[p] uniform(B for k in 1..2)"] {
        rule.refuses(Form, miss);
    }
}

#[test]
fn impossible() {
    let rule = figure(RuleName::Impossible, "", |s| Rule::Impossible(s.assertion("mixture")));
    let of = |mixture: &str| rule.with(&format!("mixture: {mixture}"));
    for (mixture, formula) in [
        ("A +[p] B", "not (0 <= p and p <= 1)"),
        ("A +[p] bot", "not ((0 <= p and p <= 1) and 1 - p = 0)"),
        ("weighted(p: bot, q: B)", "not ((p >= 0 and q >= 0 and p + q = 1) and p = 0)"),
        ("uniform(A for k in i..N)", "not i <= N"),
        ("demonic(A for k in i..N)", "not i <= N"),
        ("weighted(p: A for k in i..N)", "not (all(p >= 0 for k in i..N) and sum(p for k in i..N) = 1)"),
    ] {
        of(mixture).needs(InvalidWeights, formula).concludes("$mixture ==> bot");
    }
    for mixture in ["A +[3/2] B", "A +[1/2] bot", "weighted(-1: A, 2: B)", "uniform(A for k in 1..0)"] {
        of(mixture).concludes("$mixture ==> bot");
    }
    for mixture in ["A +[1] bot", "bot +[0] A", "uniform(A for k in 1..1)", "demonic(A for k in sort)"] {
        of(mixture).refuses(InvalidWeights, "");
    }
    of("A & bot").refuses(Form, "");
    of("top").refuses(Form, "");
}

#[test]
fn peel() {
    let towards = |direction| {
        let slots = "last: k | mixture: uniform([n = j] for j in i..N)
            pieces: uniform([n = j] for j in i..k) +[((k - i) + 1) / ((N - i) + 1)] uniform([n = j] for j in k + 1..N)";
        figure(RuleName::Peel, slots, move |s| Rule::Peel {
            mixture: s.assertion("mixture"),
            last: s.term("last"),
            direction,
        })
    };
    let given = "mixture: weighted(p * j: [n = j] for j in i..N) | share: sum(p * j for j in i..k)
        first: weighted((p * j) / $share: [n = j] for j in i..k)
        pieces: $first +[$share] weighted((p * j) / (1 - $share): [n = j] for j in k + 1..N)";
    let [apart, together] =
        [Direction::Apart, Direction::Together].map(|way| towards(way).needs(InDomain, "i <= $last and $last < N"));
    apart.concludes("$mixture ==> $pieces");
    apart.with(given).concludes("$mixture ==> $pieces");
    together.concludes("$pieces ==> $mixture");
    together
        .with(given)
        .needs(ValidWeights, "all(p * j >= 0 for j in i..N) and sum(p * j for j in i..N) = 1")
        .concludes("$pieces ==> $mixture");
    apart.refuses(Rigid, "last: n");
    apart.refuses(Form, "mixture: demonic(A for j in i..N)");
    apart.refuses(Form, "mixture: A +[1/2] B");
    assert_eq!(apart.error("last: 3/2"), Error::IllSorted);
    towards(Direction::Apart).refuses(InDomain, "mixture: uniform(A for j in 1..3) | last: 3");
    towards(Direction::Apart).refuses(InDomain, "mixture: uniform(A for j in 1..3) | last: 0");
}

#[test]
fn enumerate() {
    let towards =
        |direction| {
            figure(RuleName::Enumerate, "mixture: uniform([n = j] for j in 4..6) | count: 3", move |s| {
                Rule::Enumerate { mixture: s.assertion("mixture"), count: s.count("count"), direction }
            })
        };
    let rule = towards(Direction::Apart);
    rule.concludes("$mixture ==> weighted(1/3: [n = 4], 1/3: [n = 5], 1/3: [n = 6])");
    rule.with("mixture: weighted(p * j: [n = j] for j in 1..2) | count: 2")
        .concludes("$mixture ==> weighted(p * 1: [n = 1], p * 2: [n = 2])");
    towards(Direction::Together)
        .with("mixture: demonic([n = j] for j in i..N) | count: 2")
        .needs(Count, "i + 1 = N")
        .concludes("[n = i] & [n = i + 1] ==> $mixture");
    rule.refuses(Count, "count: 2");
    rule.refuses(Count, "count: 4");
    rule.refuses(NonEmpty, "mixture: uniform(A for j in 1..0) | count: 0");
    rule.refuses(Form, "mixture: demonic(A for j in sort)");
    rule.refuses(Form, "mixture: A & B");
    assert_eq!(rule.error("count: 1000000000000000"), Error::Limit(Limit::Width));
}
