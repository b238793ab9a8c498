//! The rules for commands that are not loops, and those that do not look at the command.

use dolp_kernel::Condition::*;
use dolp_kernel::{Error, RuleName, Selection, TripleRule};

use crate::support::{Slots, figure};

#[test]
fn skip() {
    figure(RuleName::Skip, "pre: A", |s| TripleRule::Skip(s.assertion("pre"))).concludes("{A} skip {A}");
}

#[test]
fn assign() {
    let rule = figure(RuleName::Assign, "var: m | value: n + 1 | post: [m > n] +[p] E[m] <= 3", |s| {
        TripleRule::Assign { var: s.var("var"), value: s.term("value"), post: s.assertion("post") }
    });
    rule.concludes("{[n + 1 > n] +[p] E[n + 1] <= 3} m := n + 1 {$post}");
    rule.with("var: r | post: [r = 1/2]").concludes("{[n + 1 = 1/2]} r := n + 1 {$post}");
    rule.with("value: n | post: [all(m = n for n in 1..2)]").concludes("{[all(n = k for k in 1..2)]} m := n {$post}");
    rule.refuses(SameSort, "value: 1/2");
    rule.refuses(SameSort, "value: P");
    assert_eq!(rule.error("var: k"), Error::IllSorted);
}

#[test]
fn seq() {
    let rule =
        figure(RuleName::Seq, "steps: {A} C {B} ;; {B} D; C {F} ;; {F} D {G}", |s| TripleRule::Seq(s.proofs("steps")));
    rule.concludes("{A} C; D; C; D {G}");
    rule.refuses(Premise, "steps: {A} C {B} ;; {F} D {G}");
    rule.refuses(Form, "steps:");
}

#[test]
fn prob() {
    let slots = "weight: p | knows: A ==> [r = $weight] | left: {A} C {B} | right: {A} D {F}";
    let rule = figure(RuleName::Prob, slots, |s| TripleRule::Prob {
        bias: crate::support::term("r"),
        weight: s.term("weight"),
        knows: s.proof("knows"),
        left: s.proof("left"),
        right: s.proof("right"),
    });
    for weight in ["weight: 0", "weight: 1/3", "weight: 1"] {
        rule.with(weight).concludes("{A} C +[r] D {B +[$weight] F}");
    }
    rule.refuses(Probability, "weight: 3/2");
    rule.refuses(Probability, "weight: -1/2");
    let rule = rule.needs(Probability, "0 <= $weight and $weight <= 1");
    rule.concludes("{A} C +[r] D {B +[p] F}");
    rule.refuses(Rigid, "weight: r");
    rule.refuses(Premise, "right: {G} D {F}");
    rule.refuses(Premise, "knows: G ==> [r = p]");
    rule.refuses(Premise, "knows: A ==> [r = q]");
}

#[test]
fn nondet() {
    let rule = figure(RuleName::Nondet, "pre: [P] | choices: {$pre} C {A} ;; {$pre} D {B}", |s| {
        TripleRule::Nondet(s.proofs("choices"))
    });
    rule.concludes("{[P]} C & D {A & B}");
    for mixed in ["pre: [P] +[1/2] [not P]", "pre: [P] and [Q]", "pre: top", "pre: E[n] <= 1"] {
        rule.refuses(SinglePrecondition, mixed);
    }
    rule.refuses(Premise, "choices: {[P]} C {A} ;; {[Q]} D {B}");
    rule.refuses(Form, "choices:");
}

#[test]
fn if1() {
    let rule = figure(RuleName::If1, "test: e | knows: A ==> [e] | yes: {A} C {B} | no: D", |s| TripleRule::If1 {
        test: s.term("test"),
        knows: s.proof("knows"),
        yes: s.proof("yes"),
        no: s.command("no"),
    });
    rule.concludes("{A} if e { C } else { D } {B}");
    rule.refuses(Guard, "knows: A ==> [not e]");
    rule.refuses(Guard, "knows: F ==> [e]");
}

#[test]
fn if2() {
    let rule = figure(RuleName::If2, "test: e | knows: A ==> [not e] | yes: C | no: {A} D {B}", |s| TripleRule::If2 {
        test: s.term("test"),
        knows: s.proof("knows"),
        yes: s.command("yes"),
        no: s.proof("no"),
    });
    rule.concludes("{A} if e { C } else { D } {B}");
    rule.refuses(Guard, "knows: A ==> [e]");
    rule.refuses(Guard, "knows: F ==> [not e]");
}

#[test]
fn prob_split() {
    let rule = figure(RuleName::ProbSplit, "pre: A +[p] B | parts: {A} C {F} ;; {B} C {G}", |s| {
        TripleRule::ProbSplit { pre: s.assertion("pre"), parts: s.proofs("parts") }
    });
    rule.concludes("{A +[p] B} C {F +[p] G}");
    rule.with("pre: weighted(p: A, q: B)").concludes("{$pre} C {weighted(p: F, q: G)}");
    rule.refuses(Form, "pre: A & B");
    rule.refuses(Form, "pre: A and B");
    rule.refuses(Form, "parts:");
    rule.refuses(Premise, "parts: {A} C {F}");
    rule.refuses(Premise, "parts: {A} C {F} ;; {B} D {G}");
    rule.refuses(Premise, "parts: {B} C {F} ;; {A} C {G}");
}

#[test]
fn nd_split() {
    let rule = figure(RuleName::NdSplit, "parts: {A} C {F} ;; {B} C {G}", |s| TripleRule::NdSplit(s.proofs("parts")));
    rule.concludes("{A & B} C {F & G}");
    rule.refuses(Premise, "parts: {A} C {F} ;; {B} D {G}");
    rule.refuses(Form, "parts:");
}

#[test]
fn indexed_split() {
    let slots = "index: k | pre: uniform([n = j] for j in 1..N) | command: C | assumed: 1 <= $index and $index <= N
        part: $assumed |- {[n = $index]} $command {[m = $index]}";
    let rule = figure(RuleName::IndexedSplit, slots, |s| TripleRule::IndexedSplit {
        pre: s.assertion("pre"),
        index: s.var("index"),
        part: s.proof("part"),
    });
    rule.concludes("{$pre} C {uniform([m = j] for j in 1..N)}");
    rule.with("pre: weighted(j * p: [n = j] for j in 1..N)")
        .concludes("{$pre} C {weighted(j * p: [m = j] for j in 1..N)}");
    let any_fraction = rule.with("pre: demonic([n = p] for p in sort) | index: q | assumed: true");
    any_fraction.concludes("{$pre} C {demonic([m = p] for p in sort)}");
    any_fraction.refuses(SameSort, "index: k");
    rule.refuses(Fresh, "command: m := k");
    rule.refuses(Fresh, "assumed: k = 1");
    rule.refuses(Fresh, "index: N");
    rule.refuses(Logical, "index: m | assumed: true");
    rule.refuses(Premise, "part: {[n = 1]} C {B}");
    rule.refuses(Form, "pre: demonic([n = k])");
}

#[test]
fn consequence() {
    let rule = figure(RuleName::Consequence, "before: F ==> A | triple: {A} C {B} | after: B ==> G", |s| {
        TripleRule::Consequence {
            before: s.proofs("before").pop(),
            triple: s.proof("triple"),
            after: s.proofs("after").pop(),
        }
    });
    rule.concludes("{F} C {G}");
    rule.with("before:").concludes("{A} C {G}");
    rule.with("after:").concludes("{F} C {B}");
    rule.refuses(Premise, "before: A ==> F");
    rule.refuses(Premise, "after: G ==> B");
}

#[test]
fn constancy() {
    let slots = "command: m := n | triple: {A} $command {B} | frame: n = k | ends: B ==> [true]";
    let rule = figure(RuleName::Constancy, slots, |s| TripleRule::Constancy {
        triple: s.proof("triple"),
        frame: s.term("frame"),
        ends: s.proof("ends"),
    });
    rule.concludes("{A and [n = k]} m := n {B and [n = k]}");
    rule.with("frame: all(m = 1 for m in 1..n)").concludes("{A and [$frame]} m := n {B and [$frame]}");
    rule.refuses(Terminates, "ends: B ==> top");
    rule.refuses(Terminates, "ends: A ==> [true]");
    for command in [
        "n := 1",
        "C; n := 1",
        "C & n := 1",
        "C +[1/2] n := 1",
        "if e { C } else { n := 1 }",
        "while e { C; n := 1 }",
        "pick(n, j for j in 1..2)",
        "draw(n, j for j in 1..2)",
    ] {
        rule.refuses(Unmodified, &format!("command: {command}"));
    }
}

#[test]
fn trivial() {
    let rule = figure(RuleName::Trivial, "pre: A | command: while true { skip } | post: B", |s| TripleRule::Trivial {
        pre: s.assertion("pre"),
        command: s.command("command"),
        post: s.assertion("post"),
    });
    rule.with("pre: bot").concludes("{bot} $command {B}");
    rule.with("post: top").concludes("{A} $command {top}");
    for miss in ["", "pre: top", "post: bot", "post: [true]"] {
        rule.refuses(Form, miss);
    }
}

#[test]
fn conjunction() {
    let rule = figure(RuleName::Conjunction, "left: {A} C {F} | right: {B} C {G}", |s| {
        TripleRule::Conjunction(s.proof("left"), s.proof("right"))
    });
    rule.concludes("{A and B} C {F and G}");
    rule.refuses(Premise, "right: {B} D {G}");
}

const SELECTION: &str = "low: i | high: N | from: n | to: n + m | index: k | pre: [P] | command: r := $index + 1
    knows: $pre ==> [$from = $low and $to = $high]
    assumed: $low <= $index and $index <= $high
    each: $assumed |- {$pre} $command {[r > $index]}";

fn selection(s: &Slots) -> Box<Selection> {
    Box::new(Selection {
        written: (s.term("from"), s.term("to")),
        range: (s.term("low"), s.term("high")),
        knows: s.proof("knows"),
        index: s.var("index"),
        each: s.proof("each"),
    })
}

#[test]
fn indexed_nondet_and_indexed_prob() {
    let nondet = figure(RuleName::IndexedNondet, SELECTION, |s| TripleRule::IndexedNondet(selection(s)));
    let prob = figure(RuleName::IndexedProb, SELECTION, |s| TripleRule::IndexedProb(selection(s)));
    for rule in [&nondet, &prob] {
        rule.refuses(NonEmpty, "low: 1 | high: 0");
    }
    let [nondet, prob] = [nondet, prob].map(|rule| rule.needs(NonEmpty, "$low <= $high"));
    nondet.concludes("{[P]} pick(r, j + 1 for j in n..n + m) {demonic([r > j] for j in i..N)}");
    nondet.refuses(SinglePrecondition, "pre: [P] +[1/2] [Q]");
    prob.with("pre: [P] +[1/2] [Q]")
        .concludes("{$pre} draw(r, j + 1 for j in n..n + m) {uniform([r > j] for j in i..N)}");
    for rule in [nondet, prob] {
        rule.refuses(Rigid, "low: n | assumed: true");
        rule.refuses(Rigid, "high: n | assumed: true");
        rule.refuses(Logical, "index: m | assumed: true");
        rule.refuses(SameSort, "index: p");
        for stale in ["pre: [n = k]", "assumed: k = 1", "high: k", "to: k"] {
            rule.refuses(Fresh, stale);
        }
        rule.refuses(Form, "command: skip");
        rule.refuses(Premise, "knows: [P] ==> [n = i and n = N]");
        rule.refuses(Premise, "knows: [Q] ==> [$from = i and $to = N]");
    }
}
