//! Propositional reasoning and quantifiers.

use dolp_kernel::Condition::*;
use dolp_kernel::{Fact, FactRule, Op, RuleName, Structural, Term, Value, evaluate};
use fastrand::Rng;

use crate::support::{figure, term, var};

#[test]
fn resolve() {
    let rule = figure(RuleName::Resolve, "", |s| FactRule::Resolve {
        premises: s.proofs("premises"),
        conclusion: s.term("conclusion"),
    });
    rule.with("premises: e |- P ;; P ==> Q | conclusion: Q").concludes("e |- Q");
    for (premises, conclusion) in [
        ("", "true"),
        ("", "P or not P"),
        ("false", "P"),
        ("P and Q", "Q"),
        ("P ;; Q", "P and Q"),
        ("P or P", "P"),
        ("P or false", "P"),
        ("P or not true", "P"),
        ("P or Q ;; not P", "Q"),
        ("P ==> Q ;; not Q", "not P"),
        ("not (P ==> Q)", "P and not Q"),
        ("not e or g ;; Q ==> e ;; P ==> Q ;; P", "g and g"),
        ("P = Q ;; P", "Q or e"),
        ("P = Q ;; Q ;; P ==> e ;; P ==> not e", "false"),
        ("P = Q ;; P ;; Q ==> e ;; Q ==> not e", "false"),
        ("not (P = Q) ;; P", "not Q"),
        ("ite(e, P, Q) ;; e", "P"),
        ("ite(e, P, Q) ;; not e", "Q"),
        ("ite(e, P, Q) ;; not P", "Q"),
        ("ite(e, P, Q) ;; not Q", "P"),
        ("ite(e, P, Q) ;; not P ;; e or g ;; e or not g", "false"),
        ("ite(e, P, Q) ;; not Q ;; e ==> g ;; e ==> not g", "false"),
        ("P ;; Q ;; not (P and Q) or e ;; not (Q and P) or not e", "false"),
        ("P ;; not Q ;; (P = Q) or e ;; (Q = P) or not e", "false"),
        ("P ;; Q ;; P and Q ==> e ;; P or g ==> not e", "false"),
        ("not P ;; not Q ;; (P or Q) or e ;; (P and g) or not e", "false"),
        ("P ;; Q ;; P = Q ==> e ;; Q = P ==> not e", "false"),
        ("P ;; Q ;; ite(g, P, Q) ==> e ;; ite(g, Q, P) ==> not e", "false"),
        ("P ;; Q ;; ite(Q, P, g) ==> e ;; ite(not Q, g, P) ==> not e", "false"),
        ("P and Q ==> e ;; Q and P ==> not e ;; P ;; Q", "false"),
    ] {
        rule.with(&format!("premises: {premises} | conclusion: {conclusion}")).concludes(conclusion);
    }
    for (premises, conclusion) in [
        ("", "false"),
        ("P or Q", "P"),
        ("P ==> Q ;; Q", "P"),
        ("P ==> Q ;; not P", "not Q"),
        ("not (P and Q)", "not P"),
        ("P = Q", "P"),
        ("ite(e, P, Q) ;; P", "e"),
        ("ite(e, P, Q) ;; Q", "not e"),
        ("P ;; ite(e, P, Q) ==> g", "g"),
        ("n = m", "m = n"),
        // True, but only by trying both values of `P`.
        ("P or Q ;; P or not Q ;; not P or Q ;; not P or not Q", "false"),
    ] {
        rule.refuses(Contradiction, &format!("premises: {premises} | conclusion: {conclusion}"));
    }
    rule.refuses(Form, "premises: false | conclusion: n");
}

const ATOMS: [&str; 3] = ["P", "Q", "e"];

fn random_formula(random: &mut Rng, depth: u32) -> Term {
    let (op, arity) = match random.usize(if depth == 0 { 0..4 } else { 0..11 }) {
        atom @ 0..3 => return var(ATOMS[atom]).into(),
        3 => return random.bool().into(),
        4 | 5 => (Op::Not, 1),
        6 => (Op::And, random.usize(2..4)),
        7 => (Op::Or, random.usize(2..4)),
        8 => (Op::Implies, 2),
        9 => (Op::Eq, 2),
        _ => (Op::Ite, 3),
    };
    Term::new(op, (0..arity).map(|_| random_formula(random, depth - 1)).collect::<Vec<_>>()).unwrap()
}

#[test]
fn resolve_agrees_with_truth_tables() {
    let (mut random, mut accepted) = (Rng::with_seed(1), 0);
    for _ in 0..1500 {
        let [first, second, conclusion] = [(); 3].map(|()| random_formula(&mut random, 2));
        let premises = [first, second].map(|each| Fact::by(Structural::Assume(each)).unwrap()).to_vec();
        if Fact::by(FactRule::Resolve { premises, conclusion }).is_ok() {
            accepted += 1;
            for row in 0..8 {
                let values = [0, 1, 2].map(|bit| (var(ATOMS[bit]), Value::Bool(row >> bit & 1 == 1)));
                let holds = |formula| evaluate(formula, &values, &mut 1000) == Ok(Value::Bool(true));
                assert!(holds(conclusion) || !holds(first) || !holds(second), "{first:?} {second:?} {conclusion:?}");
            }
        }
    }
    assert!((300..1200).contains(&accepted), "{accepted}");
}

#[test]
fn reflexivity() {
    figure(RuleName::Reflexivity, "", |_| FactRule::Reflexivity(term("a"))).concludes("a = a");
}

#[test]
fn specialize() {
    let rule = figure(RuleName::Specialize, "universal: all(any(j > k for j in sort) for k in sort) | value: j", |s| {
        FactRule::Specialize { universal: s.term("universal"), value: s.term("value") }
    });
    rule.concludes("$universal ==> any(i > j for i in sort)");
    rule.with("universal: all(q >= r for q in sort) | value: n").concludes("$universal ==> n >= r");
    rule.refuses(SameSort, "value: 1/2");
    rule.refuses(Form, "universal: any(k > 0 for k in sort)");
    rule.refuses(Form, "universal: all(k > 0 for k in 1..2)");
}

#[test]
fn generalize() {
    let rule = figure(RuleName::Generalize, "var: k | proof: n > 0 |- n + k > k", |s| FactRule::Generalize {
        var: s.var("var"),
        proof: s.proof("proof"),
    });
    rule.concludes("n > 0 |- all(n + j > j for j in sort)");
    rule.with("var: r | proof: r >= r").concludes("all(q >= q for q in sort)");
    rule.refuses(Fresh, "var: n");
    rule.refuses(Fresh, "proof: k > 0 |- k > 0");
}
