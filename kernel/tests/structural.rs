//! The rules that every judgement has.

use dolp_kernel::Condition::*;
use dolp_kernel::{AnyProof, Entails, RuleName, Spec, Structural, Syntax, Term};

use crate::support::{Slots, figure, parse, term, var};

fn read<J: Syntax>(s: &Slots, name: &str) -> J {
    J::from_node(parse(&s.text(name)).unwrap()).unwrap()
}

/// One figure for facts, one for entailments and one for triples.
macro_rules! figures {
    ($name:ident, $slots:expr, |$s:ident| $rule:expr) => {
        (
            figure::<Term, _>(RuleName::$name, $slots, |$s| $rule),
            figure::<Entails, _>(RuleName::$name, $slots, |$s| $rule),
            figure::<Spec, _>(RuleName::$name, $slots, |$s| $rule),
        )
    };
}

#[test]
fn assume() {
    let (fact, entailment, triple) = figures!(Assume, "", |s| Structural::Assume(read(s, "claim")));
    fact.with("claim: n > 0").concludes("n > 0 |- n > 0");
    entailment.with("claim: A ==> B").concludes("A ==> B |- A ==> B");
    triple.with("claim: {A} C {B}").concludes("{A} C {B} |- {A} C {B}");
    fact.refuses(Form, "claim: n + 1");
}

#[test]
fn cut() {
    let (fact, entailment, triple) = figures!(Cut, "facts: | entailments:", |s| {
        let facts = s.proofs::<Term>("facts").into_iter().map(AnyProof::from);
        let lemmas = facts.chain(s.proofs::<Entails>("entailments").into_iter().map(AnyProof::from)).collect();
        Structural::Cut { lemmas, body: s.proof("body") }
    });
    fact.with("facts: e |- P ;; Q | body: P |- Q |- g |- n > 0").concludes("e |- g |- n > 0");
    // A lemma cannot lean on itself, nor two on each other.
    fact.with("facts: Q |- P ;; P |- Q | body: P |- n > 0").concludes("P |- Q |- n > 0");
    triple.with("facts: h | entailments: F ==> G | body: h |- F ==> G |- {A} C {B}").concludes("{A} C {B}");
    entailment.refuses(RigidHypothesis, "facts: P |- h | body: h |- A ==> B");
    triple.refuses(RigidHypothesis, "facts: P |- h | body: h |- {A} C {B}");
    fact.refuses(FormulaHypothesis, "entailments: F ==> G |- A ==> B | body: P");
}

#[test]
fn a_side_condition_brings_its_hypotheses() {
    let rule = figure(RuleName::Cut, "", |s| Structural::<Entails>::Cut { lemmas: vec![], body: s.grant("A ==> B") });
    rule.needs(Guard, "P |- h").refuses(RigidHypothesis, "");
}

#[test]
fn cases() {
    let slots = "test: k > 0 | yes: $test |- $claim | no: not $test |- $claim";
    let (fact, entailment, triple) =
        figures!(Cases, slots, |s| Structural::Cases { test: s.term("test"), yes: s.proof("yes"), no: s.proof("no") });
    let (fact, entailment, triple) =
        (fact.with("claim: P"), entailment.with("claim: A ==> B"), triple.with("claim: {A} C {B}"));
    for rule in [&fact, &entailment, &triple] {
        rule.concludes("$claim");
        rule.with("yes: not $test |- $claim | no: $test |- $claim").concludes("$test |- not $test |- $claim");
    }
    fact.with("test: n > 0").concludes("P");
    fact.refuses(Premise, "no: Q");
    triple.refuses(Premise, "no: {A} D {B}");
    for rule in [entailment, triple] {
        rule.refuses(Rigid, "test: n > 0 | yes: $claim | no: $claim");
    }
}

#[test]
fn instantiate() {
    // The marker of the premise has no variable of the notation, so it stays as it is.
    let (fact, entailment, triple) = figures!(Instantiate, "", |s| Structural::Instantiate {
        proof: s.proof("proof"),
        values: s.list("vars", var).into_iter().zip(s.list("values", term)).collect(),
    });
    fact.with("proof: n < k |- r = k | vars: n ;; k ;; r | values: k ;; n ;; m").concludes("k < n |- m = n");
    fact.with("proof: i > 0 |- j > 0 |- P | vars: i | values: j").concludes("j > 0 |- P");
    fact.with("proof: any(k > j for k in sort) | vars: j | values: k").concludes("any(i > k for i in sort)");
    fact.refuses(SameSort, "proof: k = k | vars: k | values: 1/2");
    let flip = triple.with("proof: p <= 1 |- {A} C +[p] D {B +[p] F} | vars: p | values: 3/2");
    flip.concludes("3/2 <= 1 |- {A} C +[3/2] D {B +[3/2] F}");
    let assumed = entailment.with("proof: [n = p] ==> A |- [n = p] ==> B | vars: p | values: j + 1");
    assumed.concludes("[n = j + 1] ==> A |- [n = j + 1] ==> B");
    for rule in [flip, assumed] {
        rule.refuses(Rigid, "values: r");
        rule.refuses(Logical, "vars: n | values: 1");
        rule.refuses(SameSort, "values: h");
    }
}

#[test]
fn induction() {
    let slots = "index: k | start: i | reached: $index >= $start | base: $first | step: $reached |- $claim |- $next";
    let (fact, entailment, triple) = figures!(Induction, slots, |s| Structural::Induction {
        index: s.var("index"),
        start: s.term("start"),
        claim: read(s, "claim"),
        base: s.proof("base"),
        step: s.proof("step"),
    });
    let fact = fact.with("claim: n < $index | first: n < $start | next: n < $index + 1");
    let entailment =
        entailment.with("claim: A ==> [n < $index] | first: A ==> [n < $start] | next: A ==> [n < $index + 1]");
    let triple = triple.with("claim: {A} r := $index {B} | first: {A} r := $start {B} | next: {A} r := $index + 1 {B}");
    for rule in [&fact, &entailment, &triple] {
        rule.concludes("k >= i |- $claim");
        rule.with("step: i > 0 |- $next").concludes("i > 0 |- k >= i |- $claim");
        rule.refuses(SameSort, "index: q");
        rule.refuses(SameSort, "start: 1/2");
        rule.refuses(Premise, "base: $next");
        rule.refuses(Premise, "step: $claim |- $claim");
        for stale in ["start: k", "reached: k = i", "base: $reached |- $first", "base: $claim |- $first"] {
            rule.refuses(Fresh, stale);
        }
        rule.refuses(Fresh, "step: $next |- $next");
    }
    fact.with("index: m | start: n").concludes("m >= n |- n < m");
    for rule in [entailment, triple] {
        rule.refuses(Logical, "index: m | reached: true");
        rule.refuses(Rigid, "start: m | reached: true");
    }
}

#[test]
fn rewrite() {
    let (fact, entailment, triple) = figures!(Rewrite, "", |s| Structural::Rewrite {
        proof: s.proof("proof"),
        equations: s.proofs("equations"),
        into: read(s, "into"),
    });
    let fact = fact.with("proof: n + n < m | equations: e |- n = i ;; j = m | into: n + i < j");
    fact.concludes("e |- n + i < j");
    fact.with("proof: all(k < n for k in 1..n) | into: all(k < i for k in 1..n)").concludes("e |- $into");
    for into in ["n + i <= j", "n + j < m", "n + n + n < m", "m < n + n"] {
        fact.refuses(Equal, &format!("into: {into}"));
    }
    fact.refuses(Equal, "proof: all(k < n for k in sort) | equations: k = 1 | into: all(1 < n for k in sort)");
    fact.refuses(Form, "equations: n <= i");
    let entailment =
        entailment.with("proof: A +[p] B ==> [n = 0] | equations: h |- p = q | into: A +[q] B ==> [n = 0]");
    entailment.concludes("h |- $into");
    entailment.refuses(RigidHypothesis, "equations: P |- p = q");
    let triple = triple.with("proof: {A} n := m + 0 {B} | equations: m + 0 = m | into: {A} n := m {B}");
    triple.concludes("$into");
    triple.refuses(RigidHypothesis, "equations: P |- m + 0 = m");
    triple.refuses(Equal, "equations: n = m | into: {A} m := m + 0 {B}");
}
