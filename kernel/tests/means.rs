//! Entailments about means.

use dolp_kernel::Condition::*;
use dolp_kernel::{Comparison, MeanLaw, RuleName};

use crate::support::{Slots, figure, term};

#[test]
fn sign() {
    let rule = figure(RuleName::Sign, "mean: E[f] <= s", |s| MeanLaw::Sign(s.assertion("mean")));
    rule.concludes("E[f] <= s ==> [f >= 0]");
    rule.with("mean: E[f] >= s").concludes("E[f] >= s ==> [f >= 0]");
    rule.refuses(Form, "mean: Gain[f] >= s");
    rule.refuses(Form, "mean: [f <= s]");
}

const COMPARISON: &str = "source: A | sure: A ==> [P] | constant: s | multipliers: p ;; q
    means: A ==> E[n] <= i ;; A ==> E[m] >= j";

fn comparison(s: &Slots) -> MeanLaw {
    MeanLaw::Compare(Comparison {
        source: s.assertion("source"),
        sure: s.proofs("sure").pop(),
        means: s.list("multipliers", term).into_iter().zip(s.proofs("means")).collect(),
        constant: s.term("constant"),
        target: s.assertion("target"),
    })
}

#[test]
fn compare_for_an_upper_bound() {
    let rule = figure(RuleName::Compare, COMPARISON, comparison)
        .with("target: E[f] <= N | lower: m")
        .needs(NonNegative, "p >= 0")
        .needs(NonNegative, "q >= 0")
        .needs(Sign, "P ==> f >= 0")
        .needs(Pointwise, "P ==> f <= s + p * n + -q * $lower")
        .needs(MeanBound, "s + p * i + -q * j <= N");
    rule.concludes("A ==> E[f] <= N");
    rule.with("means: A ==> E[n] <= i ;; A ==> Gain[m] >= j | lower: max(m, 0)").concludes("A ==> E[f] <= N");
    rule.refuses(Form, "target: [f <= N]");
    rule.refuses(Form, "means: A ==> [n <= i]");
    rule.refuses(Rigid, "constant: r");
    rule.refuses(Rigid, "multipliers: r ;; q");
    rule.refuses(Premise, "means: B ==> E[n] <= i ;; A ==> E[m] >= j");
    rule.refuses(Premise, "sure: B ==> [P]");
    rule.refuses(Terminates, "sure:");
    rule.refuses(Terminates, "sure: A ==> [P] +[1/2] top");
}

#[test]
fn compare_for_a_lower_bound() {
    let rule = figure(RuleName::Compare, COMPARISON, comparison)
        .with("target: E[f] >= N")
        .needs(NonNegative, "p >= 0")
        .needs(NonNegative, "q >= 0")
        .needs(Sign, "P ==> f >= 0")
        .needs(Pointwise, "P ==> f >= s + -p * n + q * m")
        .needs(MeanBound, "s + -p * i + q * j >= N");
    rule.concludes("A ==> E[f] >= N");
    rule.refuses(Terminates, "sure:");
}

#[test]
fn compare_for_a_gain() {
    let rule = figure(RuleName::Compare, COMPARISON, comparison)
        .with("target: Gain[f] >= N | multipliers: 1 | means: A ==> Gain[m] >= j");
    let ending = rule.clone().needs(Pointwise, "P ==> max(f, 0) >= s + max(m, 0)").needs(MeanBound, "s + j >= N");
    ending.concludes("A ==> Gain[f] >= N");
    rule.with("sure:")
        .needs(Divergence, "s <= 0")
        .needs(Pointwise, "true ==> max(f, 0) >= s + max(m, 0)")
        .needs(MeanBound, "s + j >= N")
        .concludes("A ==> Gain[f] >= N");
    rule.refuses(Divergence, "source: top | sure: | means: | constant: 1 | target: Gain[1] >= 1");
}

#[test]
fn a_negative_quantity_has_no_mean() {
    figure(RuleName::Compare, COMPARISON, comparison)
        .needs(Pointwise, "n = -1 ==> n <= 0")
        .refuses(Sign, "sure: A ==> [n = -1] | means: | constant: 0 | target: E[n] <= 0");
}

#[test]
fn additivity() {
    let rule = figure(RuleName::Additivity, "", |s| MeanLaw::Additivity(s.assertion("mixture")));
    for (mixture, mean) in [
        ("E[f] <= i +[p] E[f] <= j", "E[f] <= p * i + (1 - p) * j"),
        ("weighted(1/4: E[f] >= 4, 3/4: E[f] >= 8)", "E[f] >= 7"),
        ("weighted(p: Gain[f] >= 1, q: Gain[f] >= s)", "Gain[f] >= p + q * s"),
        ("uniform(E[f] <= k for k in i..N)", "E[f] <= (1 / ((N - i) + 1)) * sum(k for k in i..N)"),
        ("weighted(p / k: E[f] >= k for k in i..N)", "E[f] >= sum((p / k) * k for k in i..N)"),
    ] {
        rule.with(&format!("mixture: {mixture}")).concludes(&format!("{mixture} ==> {mean}"));
    }
    for (condition, mixture) in [
        (Form, "E[f] <= i & E[f] <= j"),
        (Form, "top +[p] E[f] <= j"),
        (Form, "E[f] <= i +[p] top"),
        (Form, "demonic(E[f] <= k for k in 1..N)"),
        (Form, "uniform([f <= k] for k in 1..N)"),
        (Premise, "E[f] <= i +[p] E[r] <= j"),
        (Premise, "E[f] <= i +[p] E[f] >= j"),
        (Premise, "E[f] >= i +[p] Gain[f] >= j"),
        (Fresh, "uniform(E[f + k] <= 1 for k in 1..N)"),
    ] {
        rule.refuses(condition, &format!("mixture: {mixture}"));
    }
}

#[test]
fn disjoint() {
    let slots = "second: A ==> Gain[ind(Q)] >= q | events: A ==> Gain[ind(P)] >= p ;; $second";
    let rule = figure(RuleName::Disjoint, slots, |s| MeanLaw::Disjoint(s.proofs("events")));
    rule.with("events: A ==> Gain[ind(P)] >= 1/3").concludes("A ==> weighted(1/3: [P], 2/3: top)");
    rule.refuses(NonNegative, "events: A ==> Gain[ind(P)] >= -1");
    let rule = rule.needs(NonNegative, "p >= 0").needs(NonNegative, "q >= 0").needs(Disjoint, "ind(P) + ind(Q) <= 1");
    rule.concludes("A ==> weighted(p: [P], q: [Q], 1 - (p + q): top)");
    rule.refuses(Disjoint, "second: A ==> Gain[ind(P)] >= q");
    rule.refuses(Premise, "second: B ==> Gain[ind(Q)] >= q");
    for miss in ["events:", "second: A ==> [Q]", "second: A ==> E[ind(Q)] <= q", "second: A ==> Gain[abs(n)] >= q"] {
        rule.refuses(Form, miss);
    }
}

#[test]
fn indexed_disjoint() {
    let slots = "index: k | source: A | target: uniform([n = j] for j in i..N) | weight: 1 / ((N - i) + 1)
        assumed: i <= $index and $index <= N | valid: i <= N
        each: $assumed |- $source ==> Gain[ind(n = $index)] >= $weight";
    let rule = figure(RuleName::IndexedDisjoint, slots, |s| MeanLaw::IndexedDisjoint {
        target: s.assertion("target"),
        index: s.var("index"),
        each: s.proof("each"),
    })
    .needs(ValidWeights, "$valid")
    .needs(Disjoint, "(i <= k and k <= N) and n = k ==> all((i <= j and j <= N) and n = j ==> j = k for j in sort)");
    rule.concludes("A ==> $target");
    rule.with("target: weighted(p * j: [n = j] for j in i..N) | weight: p * k")
        .with("valid: all(p * j >= 0 for j in i..N) and sum(p * j for j in i..N) = 1")
        .concludes("A ==> $target");
    for target in ["[P] +[1/2] [Q]", "demonic([n = j] for j in i..N)", "uniform(top for j in i..N)"] {
        rule.refuses(Form, &format!("target: {target}"));
    }
    rule.refuses(Fresh, "source: [m = k]");
    rule.refuses(Fresh, "assumed: k = i");
    rule.refuses(SameSort, "index: q");
    rule.refuses(Logical, "index: m | assumed: true");
    rule.refuses(Premise, "weight: 0");
}
