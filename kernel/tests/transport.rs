//! The rule that moves weight.

use dolp_kernel::Condition::*;
use dolp_kernel::{EntailmentRule, Flow, Opening, RuleName, Transport};

use crate::support::{Slots, figure, term};

/// `keep`, `multiply`, or the masses to share out.
fn opening(text: &str) -> Opening {
    match text {
        "keep" => Opening::Keep,
        "multiply" => Opening::Multiply,
        masses => Opening::Share(masses.split(',').map(term).collect()),
    }
}

/// A flow is `from, to, mass, entailment`.
fn transport(s: &Slots) -> EntailmentRule {
    let flow = |text: &str| {
        let [from, to, mass, claim] = text.splitn(4, ", ").collect::<Vec<_>>()[..] else { panic!("{text}") };
        Flow { from: from.parse().unwrap(), to: to.parse().unwrap(), mass: term(mass), proof: s.grant(claim) }
    };
    EntailmentRule::Transport(Box::new(Transport {
        source: s.assertion("source"),
        source_openings: s.list("from", opening),
        target: s.assertion("target"),
        target_openings: s.list("to", opening),
        flows: s.list("flows", flow),
    }))
}

const WEAKEN: &str = "source: A +[2/3] B | from: multiply ;; keep ;; keep
    target: F +[1/2] G | to: multiply ;; keep ;; keep
    flows: 0, 0, 1/2, A ==> F ;; 0, 1, 1/6, A ==> G ;; 1, 1, 1/3, B ==> G";

#[test]
fn weakens_a_bound() {
    let rule = figure(RuleName::Transport, WEAKEN, transport);
    rule.concludes("A +[2/3] B ==> F +[1/2] G");
    rule.refuses(RowSum, "source: weighted(2/3: A, 1/2: B)");
    rule.with("flows: 0, 0, 2/3, A ==> F ;; 1, 1, 1/3, B ==> G")
        .needs(ColumnSum, "2/3 = 1/2")
        .needs(ColumnSum, "1/3 = 1/2")
        .concludes("$source ==> $target");
    rule.refuses(
        NonNegative,
        "target: F +[5/6] G | flows: 0, 0, 5/6, A ==> F ;; 0, 1, -1/6, A ==> G ;; 1, 1, 1/3, B ==> G",
    );
    rule.refuses(Rigid, "flows: 0, 0, r, A ==> F");
    rule.refuses(Premise, "flows: 0, 0, 1/2, B ==> F");
    rule.refuses(Premise, "flows: 0, 0, 1/2, A ==> G");
    rule.refuses(Form, "flows: 2, 0, 1/2, A ==> F");
    rule.refuses(Form, "flows: 0, 2, 1/2, A ==> F");
}

#[test]
fn openings_follow_the_assertion() {
    let rule = figure(RuleName::Transport, WEAKEN, transport);
    for side in ["from", "to"] {
        for openings in
            ["", "multiply ;; keep", "keep ;; keep", "multiply ;; multiply ;; keep", "1/2, 1/2 ;; keep ;; keep"]
        {
            rule.refuses(Form, &format!("{side}: {openings}"));
        }
    }
    rule.refuses(Form, "source: A & B");
    // Parts that are neither opened nor kept would need no flow.
    rule.refuses(Form, "from: | to: | flows:");
    rule.refuses(
        Form,
        "source: A +[1/2] B | from: multiply ;; keep | to: multiply ;; keep | flows: 0, 0, 1/2, A ==> F",
    );
}

#[test]
fn reassociates_symbolic_weights() {
    let slots = "source: (A +[p] B) +[q] F | from: multiply ;; multiply ;; keep ;; keep ;; keep
        target: G +[s] F | to: multiply ;; keep ;; keep
        flows: 0, 0, q * p, A ==> G ;; 1, 0, q * (1 - p), B ==> G ;; 2, 1, 1 - s, F ==> F";
    figure(RuleName::Transport, slots, transport)
        .needs(ValidWeights, "0 <= s and s <= 1")
        .needs(NonNegative, "q * p >= 0")
        .needs(NonNegative, "q * (1 - p) >= 0")
        .needs(NonNegative, "1 - s >= 0")
        .needs(RowSum, "1 - s = 1 - q")
        .needs(ColumnSum, "q * p + q * (1 - p) = s")
        .concludes("$source ==> $target");
}

#[test]
fn every_opened_node_of_the_target_has_valid_weights() {
    let slots = "source: top | from: keep | to: multiply ;; multiply ;; keep ;; keep ;; multiply ;; keep ;; keep
        target: weighted(1/4: top, 1/4: top) +[1/2] weighted(3/4: top, 3/4: top)
        flows: 0, 0, 1/8, top ==> top ;; 0, 1, 1/8, top ==> top ;; 0, 2, 3/8, top ==> top ;; 0, 3, 3/8, top ==> top";
    figure(RuleName::Transport, slots, transport)
        .needs(ValidWeights, "1/4 >= 0 and 1/4 >= 0 and 1/2 = 1")
        .refuses(ValidWeights, "");
}

#[test]
fn a_part_of_weight_zero_needs_no_flow() {
    let slots = "source: A | from: keep | target: A +[1] bot | to: multiply ;; keep ;; keep | flows: 0, 0, 1, A ==> A";
    figure(RuleName::Transport, slots, transport).concludes("A ==> A +[1] bot");
}

#[test]
fn shares_out_a_demonic_target() {
    let rule = figure(RuleName::Transport, WEAKEN, transport).with("target: F & G | to: 1/2, 1/2 ;; keep ;; keep");
    rule.concludes("A +[2/3] B ==> F & G");
    rule.with("to: 2/3, 1/3 ;; keep ;; keep | flows: 0, 0, 2/3, A ==> F ;; 1, 1, 1/3, B ==> G")
        .concludes("A +[2/3] B ==> F & G");
    rule.refuses(Form, "source: A & B | from: 2/3, 1/3 ;; keep ;; keep");
    rule.refuses(Form, "to: 1 ;; keep");
    rule.refuses(Rigid, "to: r, 1 - r ;; keep ;; keep");
    rule.with("source: A | from: keep | to: p, q ;; keep ;; keep | flows: 0, 0, 1, A ==> F")
        .needs(NonNegative, "p >= 0")
        .needs(NonNegative, "q >= 0")
        .needs(ValidWeights, "p + q = 1")
        .needs(ColumnSum, "1 = p")
        .needs(ColumnSum, "0 = q")
        .concludes("A ==> F & G");
}
