//! `every_rule.cert` has one step for each rule, from premises that rest on a false hypothesis, and every operator.
//! It is of version 1, and must never be written again.

use std::collections::{BTreeSet, HashSet};

use dolp_kernel::{
    AnyProof, Claim, Entailment, EntailmentRule, Fact, FactRule, RuleName, Statement, Term, Theorem, build,
};

use super::field::claim_node;
use super::{Entry, Refusal, read_body, replay, seal, show, write_body};

const EVERY_RULE: &[u8] = include_bytes!("../../../tests/fixtures/every_rule.cert");

fn every_rule() -> Vec<Entry> {
    replay(&read_body(EVERY_RULE).unwrap()).unwrap().entries
}

#[test]
fn the_fixture_has_every_rule_and_operator() {
    let entries = every_rule();
    let mut waiting: Vec<&AnyProof> = entries.iter().flat_map(|entry| &entry.parts).map(Theorem::proof).collect();
    let (mut rules, mut nodes) = (BTreeSet::from([RuleName::Theorem]), Vec::new());
    while let Some(proof) = waiting.pop() {
        rules.insert(proof.rule());
        nodes.push(claim_node(proof.conclusion()));
        waiting.extend(proof.premises());
    }
    assert_eq!(rules, RuleName::ALL.iter().copied().collect(), "a new rule needs a code, and a fixture of its own");
    let mut operators = HashSet::new();
    while let Some(node) = nodes.pop() {
        operators.insert(std::mem::discriminant(node.op()));
        nodes.extend(node.children());
    }
    assert_eq!(operators.len(), 56);
}

#[test]
fn every_rule_is_written_as_it_is_read() {
    assert!(seal(&write_body(&every_rule()).unwrap()).unwrap() == EVERY_RULE);
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    for length in 1..EVERY_RULE.len() {
        assert_eq!(read_body(&EVERY_RULE[..length]), Err(Refusal::Cut));
    }
    let mut bytes = EVERY_RULE.to_vec();
    for at in 0..bytes.len() {
        bytes[at] ^= 1 << (at % 8);
        assert!(read_body(&bytes[..]).is_err(), "byte {at}");
        bytes[at] = EVERY_RULE[at];
    }
}

#[test]
fn changed_records_get_an_answer() {
    let (body, mut rng) = (read_body(EVERY_RULE).unwrap(), fastrand::Rng::with_seed(1));
    let mut refused = 0;
    for _ in 0..300 {
        let mut changed = body.clone();
        changed[rng.usize(..body.len())] ^= 1 << rng.u8(..8);
        match replay(&changed) {
            Ok(replayed) => _ = show::listing(&replayed.entries, true).unwrap(),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 200, "{refused}");
}

#[test]
fn a_long_proof_needs_no_stack_and_its_equal_steps_are_written_once() {
    let formula = build::eq(0, 0).unwrap();
    let mut fact = Fact::by(FactRule::Reflexivity(Term::from(0))).unwrap();
    for _ in 0..200_000 {
        let again = Fact::by(FactRule::Reflexivity(Term::from(0))).unwrap();
        fact = Fact::by(FactRule::Resolve { premises: vec![fact, again], conclusion: formula }).unwrap();
    }
    let proof = Entailment::by(EntailmentRule::Monotone { source: true.into(), fact }).unwrap();
    let statement = Statement { hypotheses: Vec::new(), claim: Claim::Entailment(proof.conclusion()) };
    let parts = vec![Theorem::check(statement.clone(), proof).unwrap()];
    let replayed = replay(&write_body(&[Entry { name: "long".to_owned(), parts }]).unwrap()).unwrap();
    assert_eq!((replayed.steps, replayed.entries[0].parts[0].statement()), (200_002, &statement));
}
