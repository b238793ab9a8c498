//! The paper's loop rules, and Unroll.

use dolp_kernel::Condition::*;
use dolp_kernel::{Binder, BoundedRank, BoundedVariant, Loop, MartingaleRule, ProgressingRank, RuleName, TripleRule};

use crate::support::{Slots, figure, var};

/// The slots that [`looping`] reads.
pub const LOOP: &str = "guard: e | body: C | invariant: P";

pub fn looping(s: &Slots) -> Loop {
    Loop { guard: s.term("guard"), body: s.command("body"), invariant: s.term("invariant") }
}

#[test]
fn unroll() {
    let slots = "command: while e { C } | unrolled: {A} if e { C; while e { C } } else { skip } {B}";
    let rule = figure(RuleName::Unroll, slots, |s| TripleRule::Unroll {
        command: s.command("command"),
        unrolled: s.proof("unrolled"),
    });
    rule.concludes("{A} while e { C } {B}");
    rule.refuses(Form, "command: if e { C } else { skip }");
    rule.refuses(Premise, "unrolled: {A} if e { C } else { skip } {B}");
    rule.refuses(Premise, "unrolled: {A} if e { C; while e { C } } else { D } {B}");
    rule.refuses(Premise, "command: while g { C }");
}

#[test]
fn zero_one() {
    let slots = "chance: p | command: while e { C } | running: A ==> [e] | stopped: B ==> [not e]
        round: {A} C {A & B}
        escape: {A} $command {[not e] +[$chance] top}";
    let rule = figure(RuleName::ZeroOne, slots, |s| TripleRule::ZeroOne {
        probability: s.term("chance"),
        running: s.proof("running"),
        stopped: s.proof("stopped"),
        round: s.proof("round"),
        escape: s.proof("escape"),
    });
    rule.refuses(PositiveProbability, "chance: 0");
    let rule = rule.needs(PositiveProbability, "$chance > 0");
    rule.concludes("{A} while e { C } {B}");
    rule.refuses(Rigid, "chance: r | escape: {A} $command {[not e] +[p] top}");
    rule.refuses(Form, "command: C");
    rule.refuses(Guard, "running: A ==> [true]");
    rule.refuses(Guard, "stopped: B ==> [e]");
    for round in ["round: {A} D {A & B}", "round: {F} C {A & B}", "round: {A} C {A & top}"] {
        rule.refuses(Premise, round);
    }
    rule.refuses(Terminates, "escape: {A} $command {[not e] +[0] top}");
    rule.refuses(Terminates, "escape: {F} $command {[not e] +[p] top}");
}

#[test]
fn bounded_variant() {
    let slots = "guard: e | body: C | chance: p | highest: N | index: k | shift: i | variant: [n = j + $shift]
        assumed: 1 <= $index and $index <= $highest
        stopped: [n = 0 + $shift] ==> [not $guard]
        running: $assumed |- [n = $index + $shift] ==> [$guard]
        lower: demonic($variant for j in 0..$index - 1) | every: demonic($variant for j in 0..$highest)
        round: $assumed |- {[n = $index + $shift]} $body {$lower +[$chance] $every}";
    let rule = figure(RuleName::BoundedVariant, slots, |s| TripleRule::BoundedVariant {
        rule: Box::new(BoundedVariant {
            guard: s.term("guard"),
            body: s.command("body"),
            variant: Binder::new(var("j"), s.assertion("variant")).unwrap(),
            highest: s.term("highest"),
            probability: s.term("chance"),
            index: s.var("index"),
        }),
        stopped: s.proof("stopped"),
        running: s.proof("running"),
        round: s.proof("round"),
    });
    rule.refuses(PositiveProbability, "chance: 0");
    let rule = rule.needs(PositiveProbability, "$chance > 0");
    rule.concludes("{$every} while e { C } {[n = 0 + i]}");
    // An assertion cannot hold these, so no premise can fit them.
    rule.refuses(Rigid, "chance: r | round: {A} C {B}");
    rule.refuses(Rigid, "highest: m | assumed: true | round: {A} C {B}");
    rule.refuses(Logical, "index: m | assumed: true | round: {A} C {B}");
    rule.refuses(SameSort, "index: q | round: {A} C {B}");
    for stale in ["chance: 1 / k", "highest: k", "shift: k", "guard: n > k", "body: n := k", "assumed: k = 1"] {
        rule.refuses(Fresh, stale);
    }
    rule.refuses(Fresh, "stopped: $assumed |- [n = 0 + i] ==> [not e]");
    rule.refuses(Guard, "stopped: [n = 0 + i] ==> [e]");
    rule.refuses(Guard, "running: [n = k + i] ==> [not e]");
    rule.refuses(Premise, "lower: demonic($variant for j in 0..k)");
    rule.refuses(Premise, "every: top");
}

#[test]
fn bounded_rank() {
    let slots = "rank: n | low: i | high: N | chance: p | value: k
        post: [$invariant and $rank < $value] +[$chance] [$invariant]
        round: {[$invariant and $guard and $rank = $value]} $body {$post}";
    let rule = figure(RuleName::BoundedRank, slots, |s| TripleRule::BoundedRank {
        rule: Box::new(BoundedRank {
            of: looping(s),
            rank: s.term("rank"),
            low: s.term("low"),
            high: s.term("high"),
            probability: s.term("chance"),
            value: s.var("value"),
        }),
        round: s.proof("round"),
    });
    let bounds = "$invariant and $guard ==> $low <= $rank and $rank <= $high";
    let rule = rule.with(LOOP);
    rule.clone().needs(RankBounds, bounds).refuses(PositiveProbability, "chance: 0");
    let rule = rule.needs(PositiveProbability, "$chance > 0").needs(RankBounds, bounds);
    rule.concludes("{[P]} while e { C } {[P and not e]}");
    rule.refuses(IntegerRank, "rank: r");
    for moving in ["low: m", "high: m", "chance: r | post: top"] {
        rule.refuses(Rigid, moving);
    }
    rule.refuses(Logical, "value: m");
    rule.refuses(SameSort, "value: q");
    for stale in ["rank: abs(k) + 1", "low: k", "high: k", "chance: 1 / k", "invariant: n = k", "guard: n = k"] {
        rule.refuses(Fresh, stale);
    }
    rule.refuses(Fresh, "body: n := k - 1");
    rule.refuses(Fresh, "round: k = 0 |- {[P and e and n = k]} C {$post}");
    rule.refuses(Fresh, "round: [n = k] ==> bot |- {[P and e and n = k]} C {$post}");
    rule.refuses(Premise, "post: [P and n <= k] +[p] [P]");
    rule.refuses(Premise, "post: [P and n < k] +[p] top");
}

fn progressing(s: &Slots) -> ProgressingRank {
    ProgressingRank {
        of: looping(s),
        rank: s.term("rank"),
        value: s.var("value"),
        probability: s.term("chance"),
        step: s.term("step"),
    }
}

#[test]
fn progressing_rank_as_in_the_paper_and_in_full() {
    let slots = "rank: r | value: q | chance: p / $value | step: 1 / $value | assumed: $value > 0
        progress: $rank <= $value - $step
        round: $assumed |- {[$invariant and $guard and $rank = $value]} $body {$post}";
    let plain = figure(RuleName::ProgressingRank, slots, |s| TripleRule::ProgressingRank {
        rule: Box::new(progressing(s)),
        round: s.proof("round"),
    })
    .with("post: [$invariant and $progress] +[$chance] [$invariant and $rank <= $value + $setback]")
    .with("setback: ($chance / (1 - $chance)) * $step");
    let full = figure(RuleName::FullProgressingRank, slots, |s| MartingaleRule::FullProgressingRank {
        rule: progressing(s),
        round: s.proof("round"),
    })
    .with("post: ([$invariant] and E[$rank] <= $value) and ([$progress] +[$chance] top)");
    for rule in [plain, full] {
        let rule = rule
            .with(LOOP)
            .needs(RankFloor, "$invariant ==> $rank >= 0")
            .needs(RankPositive, "$invariant and $guard ==> $rank > 0")
            .needs(PositiveProbability, "$value > 0 ==> $chance > 0")
            .needs(Probability, "$value > 0 ==> $chance <= 1")
            .needs(PositiveStep, "$value > 0 ==> $step > 0")
            .needs(
                AntitoneProbability,
                "$value > 0 ==> all($value <= $later ==> p / $later <= $chance for $later in sort)",
            )
            .needs(AntitoneStep, "$value > 0 ==> all($value <= $later ==> 1 / $later <= $step for $later in sort)")
            .with("later: s");
        rule.concludes("{[P]} while e { C } {[P and not e]}");
        rule.with("rank: n | value: k | later: j").concludes("{[P]} while e { C } {[P and not e]}");
        rule.refuses(Rigid, "chance: f | post: top");
        rule.refuses(Rigid, "step: f");
        rule.refuses(Logical, "value: f | assumed: true | chance: 1/2 | step: 1 | post: top");
        rule.refuses(SameSort, "value: k | later: j");
        for stale in ["rank: abs(q) + 1", "invariant: r = q", "guard: r = q", "body: r := q", "assumed: q > 1"] {
            rule.refuses(Fresh, stale);
        }
        rule.refuses(Premise, "progress: r <= q");
        rule.refuses(Premise, "post: [P and $progress] +[$chance] [P]");
    }
}
