//! Triples about means.

use dolp_kernel::Condition::*;
use dolp_kernel::{MartingaleRule, RuleName, Submartingale, Supermartingale};

use crate::loops::{LOOP, looping};
use crate::support::{figure, term};

const ENDS: &str = "ends: {[$invariant]} while $guard { $body } {[true]}";

#[test]
fn supermartingale() {
    let slots = "quantity: f | value: q | limit: s | post: [$invariant] and E[$quantity] <= $value
        round: {[$invariant and $guard and $quantity = $value]} $body {$post}";
    let rule = figure(RuleName::Supermartingale, slots, |s| MartingaleRule::Supermartingale {
        rule: Supermartingale {
            of: looping(s),
            quantity: s.term("quantity"),
            value: s.var("value"),
            limit: s.term("limit"),
        },
        ends: s.proof("ends"),
        round: s.proof("round"),
    });
    let rule = rule.with(LOOP).with(ENDS).needs(Sign, "$invariant ==> $quantity >= 0");
    rule.concludes("{[P] and E[f] <= s} while e { C } {[P and not e] and E[f] <= s}");
    rule.refuses(SameSort, "value: k");
    rule.refuses(Logical, "value: r | post: top");
    rule.refuses(Rigid, "limit: r");
    for stale in ["quantity: abs(q) + 1", "limit: q", "invariant: r = q", "guard: r = q", "body: f := q"] {
        rule.refuses(Fresh, stale);
    }
    rule.refuses(Terminates, "ends: {[P]} while e { C } {top}");
    rule.refuses(Terminates, "ends: {[P]} C {[true]}");
    rule.refuses(Premise, "post: [P] and E[f] >= q");
    rule.refuses(Premise, "post: E[f] <= q");
}

#[test]
fn submartingale() {
    let slots = "quantity: f | value: q | counter: n | count: j | spread: p | limit: s
        post: [$invariant and $counter >= $count] and E[$quantity] >= $value
        round: {[$invariant and $guard and $quantity = $value and $counter = $count]} $body {$post}";
    let rule = figure(RuleName::Submartingale, slots, |s| MartingaleRule::Submartingale {
        rule: Submartingale {
            of: looping(s),
            quantity: s.term("quantity"),
            value: s.var("value"),
            counter: s.term("counter"),
            count: s.var("count"),
            spread: s.term("spread"),
            limit: s.term("limit"),
        },
        ends: s.proof("ends"),
        round: s.proof("round"),
    });
    let bounded = "$invariant ==> 0 <= $counter and $counter <= $quantity and $quantity <= $counter + $spread";
    let rule = rule.with(LOOP).with(ENDS).needs(Bounded, bounded);
    rule.concludes("{[P] and E[f] >= s} while e { C } {[P and not e] and E[f] >= s}");
    rule.refuses(Distinct, "counter: r | count: q");
    rule.refuses(SameSort, "value: k");
    rule.refuses(SameSort, "counter: r");
    rule.refuses(Logical, "value: r | post: top");
    rule.refuses(Logical, "count: m");
    rule.refuses(Rigid, "spread: f");
    rule.refuses(Rigid, "limit: r");
    for name in ["q", "j"] {
        for stale in ["counter: floor(X)", "spread: X", "quantity: f + X", "limit: X", "guard: r = X", "body: f := X"] {
            rule.refuses(Fresh, &stale.replace('X', name));
        }
    }
    rule.refuses(Terminates, "ends: {[P]} while e { C } {top}");
    rule.refuses(Premise, "post: [P] and E[f] >= q");
    rule.refuses(Premise, "post: [P and n >= j] and E[f] <= q");
}

#[test]
fn stage() {
    let slots = "command: while e { C } | within: g | staged: {A} while e and g { C }; while e { C } {B}";
    let rule = figure(RuleName::Stage, slots, |s| MartingaleRule::Stage {
        command: s.command("command"),
        within: s.term("within"),
        staged: s.proof("staged"),
    });
    rule.concludes("{A} while e { C } {B}");
    rule.refuses(Form, "command: C");
    rule.refuses(Premise, "staged: {A} while g { C }; while e { C } {B}");
    rule.refuses(Premise, "staged: {A} while e and g { C } {B}");
}

#[test]
fn average() {
    let slots = "known: P | quantity: r | value: q | limit: s | command: C | result: f
        pre: [$known and $quantity = $value] | post: E[$result] <= $value | each: {$pre} $command {$post}";
    let rule = figure(RuleName::Average, slots, |s| MartingaleRule::Average {
        known: s.list("known", term).pop(),
        quantity: s.term("quantity"),
        value: s.var("value"),
        limit: s.term("limit"),
        each: s.proof("each"),
    });
    rule.concludes("{[P] and E[r] <= s} C {E[f] <= s}");
    rule.with("post: E[f] >= q").concludes("{[P] and E[r] >= s} C {E[f] >= s}");
    let gain = rule.with("known: | pre: [$quantity = $value] | post: Gain[$result] >= $value");
    gain.with("each: q > 0 |- {$pre} C {$post}").concludes("{Gain[r] >= s} C {Gain[f] >= s}");
    gain.refuses(Fresh, "each: q > 1 |- {$pre} C {$post}");
    gain.refuses(Form, "post: E[f] >= q");
    gain.refuses(Form, "known: P");
    rule.refuses(Fresh, "each: q > 0 |- {$pre} C {$post}");
    rule.refuses(Fresh, "known: r = q");
    rule.refuses(Premise, "post: E[f] <= q + 1");
    for rule in [rule, gain] {
        rule.refuses(Form, "post: [f <= q]");
        rule.refuses(SameSort, "value: k");
        rule.refuses(Logical, "value: f | post: E[f] <= 1");
        rule.refuses(Rigid, "limit: r");
        rule.refuses(Premise, "pre: [Q and r = q]");
        for stale in ["quantity: q + 1", "result: q", "limit: q", "command: f := q"] {
            rule.refuses(Fresh, stale);
        }
    }
}
