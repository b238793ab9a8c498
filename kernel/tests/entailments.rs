//! The laws of `and`, `top`, `bot` and `[P]`.

use dolp_kernel::Condition::*;
use dolp_kernel::{Domain, EntailmentRule as Rule, RuleName, Sort};

use crate::support::{assertion, figure, term};

#[test]
fn rules_with_no_condition() {
    let (a, b, p, q) = (assertion("A"), assertion("B"), term("P"), term("Q"));
    for (name, rule, conclusion) in [
        (RuleName::Identity, Rule::Identity(a), "A ==> A"),
        (RuleName::Top, Rule::Top(a), "A ==> top"),
        (RuleName::Bot, Rule::Bot(a), "bot ==> A"),
        (RuleName::Left, Rule::Left(a, b), "A and B ==> A"),
        (RuleName::Right, Rule::Right(a, b), "A and B ==> B"),
        (RuleName::Absurd, Rule::Absurd, "[false] ==> bot"),
        (RuleName::Join, Rule::Join(p, q), "[P] and [Q] ==> [P and Q]"),
        (RuleName::SplitTest, Rule::SplitTest { source: p, test: q }, "[P] ==> [P and Q] & [P and not Q]"),
    ] {
        figure(name, "", |_| rule.clone()).concludes(conclusion);
    }
}

#[test]
fn chain() {
    let rule = figure(RuleName::Chain, "first: A ==> B | second: B ==> F", |s| {
        Rule::Chain(s.proof("first"), s.proof("second"))
    });
    rule.concludes("A ==> F");
    rule.refuses(Premise, "second: A ==> F");
}

#[test]
fn both() {
    let rule =
        figure(RuleName::Both, "left: A ==> B | right: A ==> F", |s| Rule::Both(s.proof("left"), s.proof("right")));
    rule.concludes("A ==> B and F");
    rule.refuses(Premise, "right: B ==> F");
}

#[test]
fn monotone() {
    let rule = figure(RuleName::Monotone, "source: P | fact: P |- Q", |s| Rule::Monotone {
        source: s.term("source"),
        fact: s.proof("fact"),
    });
    rule.concludes("[P] ==> [Q]");
    rule.with("fact: k > 0 |- P |- Q").concludes("k > 0 |- [P] ==> [Q]");
    rule.refuses(RigidHypothesis, "fact: e |- P |- Q");
    rule.refuses(RigidHypothesis, "fact: e |- Q");
}

#[test]
fn split_value() {
    let over = |domain| {
        figure(RuleName::SplitValue, "value: n", move |s| Rule::SplitValue {
            source: term("P"),
            value: s.term("value"),
            domain,
        })
    };
    let range = over(Domain::Range(term("1"), term("N"))).needs(InDomain, "P ==> 1 <= $value and $value <= N");
    range.concludes("[P] ==> demonic([P and n = j] for j in 1..N)");
    range.with("value: n + k").concludes("[P] ==> demonic([P and n + k = j] for j in 1..N)");
    range.refuses(SameSort, "value: r");
    over(Domain::Sort(Sort::INT)).concludes("[P] ==> demonic([P and n = j] for j in sort)");
    over(Domain::Sort(Sort::INT)).refuses(SameSort, "value: r");
    over(Domain::Sort(Sort::RAT)).with("value: r").concludes("[P] ==> demonic([P and r = q] for q in sort)");
    assert_eq!(over(Domain::Range(term("n"), term("n"))).error(""), dolp_kernel::Error::ReadsState);
}

#[test]
fn move_in() {
    let rule = figure(RuleName::MoveIn, "sure: n = k", |s| Rule::MoveIn {
        sure: s.term("sure"),
        mixture: s.assertion("mixture"),
    });
    rule.with("mixture: A +[p] B").concludes("[$sure] and $mixture ==> [$sure] and A +[p] [$sure] and B");
    rule.with("mixture: A & B").concludes("[$sure] and $mixture ==> [$sure] and A & [$sure] and B");
    rule.with("mixture: uniform([m = k] for k in 1..N)")
        .concludes("[n = k] and $mixture ==> uniform([n = k] and [m = j] for j in 1..N)");
    for mixture in ["mixture: A and B", "mixture: top", "mixture: E[f] <= 1"] {
        rule.refuses(Form, mixture);
    }
}
