//! From a proof to a theorem, and what a proof and an error show.

use dolp_kernel::{
    AnyProof, Claim, Condition, Entailment, Error, Fact, FactRule, Judgement, Limit, Obligation, RuleName, Spec,
    Statement, Structural, Syntax, Term, Theorem, Triple, TripleRule,
};

use crate::support::{assertion, granted, term};

fn assume<J: Judgement>(claim: J) -> AnyProof {
    dolp_kernel::Proof::by(Structural::Assume(claim)).unwrap().into()
}

fn statement(hypotheses: &[&str], claim: Claim) -> Statement {
    Statement { hypotheses: hypotheses.iter().map(|text| term(text)).collect(), claim }
}

fn refusal(statement: Statement, proof: AnyProof) -> Condition {
    match Theorem::check(statement, proof) {
        Err(Error::Refused { rule: RuleName::Theorem, condition }) => condition,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_theorem_has_exactly_its_statement() {
    let (proof, stated) = (assume(term("P")), statement(&["Q", "P"], term("P").claim()));
    let theorem = Theorem::check(stated.clone(), proof.clone()).unwrap();
    assert_eq!((theorem.statement(), theorem.proof().identity()), (&stated, proof.identity()));
    let (rule, condition, expected, actual) =
        (RuleName::Theorem, Condition::Conclusion, term("Q").node(), term("P").node());
    let mismatch = Theorem::check(statement(&["P"], term("Q").claim()), proof.clone()).unwrap_err();
    assert_eq!(mismatch, Error::Mismatch { rule, condition, expected, actual });
    assert_eq!(refusal(statement(&["Q"], term("P").claim()), proof.clone()), Condition::NoExtraHypothesis);
    assert_eq!(refusal(statement(&["P", "n"], term("P").claim()), proof), Condition::Form);
}

#[test]
fn a_triple_keeps_no_hypothesis_but_rigid_formulas() {
    let skip = Triple::by(TripleRule::Skip(assertion("A"))).unwrap();
    let claim = skip.conclusion().claim();
    assert!(Theorem::check(statement(&["k > 0"], claim), skip.clone()).is_ok());
    assert_eq!(refusal(statement(&["k > 0", "n > 0"], claim), skip.clone().into()), Condition::RigidHypothesis);
    assert_eq!(refusal(statement(&[], claim), assume::<Spec>(skip.conclusion())), Condition::NoExtraHypothesis);
}

#[test]
fn a_proof_shows_its_parts() {
    let (premise, side): (Fact, Fact) = (granted("P"), Fact::by(Structural::Assume(term("Q"))).unwrap());
    let rule = FactRule::Resolve { premises: vec![premise.clone()], conclusion: term("P") };
    let proof = Fact::given(rule, vec![side.clone()]).unwrap();
    assert_eq!(proof.side_conditions().iter().map(Fact::conclusion).collect::<Vec<Term>>(), [term("Q")]);
    assert_eq!(side.hypotheses().collect::<Vec<_>>(), [term("Q").claim()]);
    assert!(proof.hypotheses().eq(side.hypotheses().chain(premise.hypotheses())));
    assert_eq!(format!("{side:?}"), "[Q#0] |- Q#0 by Assume");
    let [proof, side, premise] = [proof, side, premise].map(AnyProof::from);
    assert_eq!(
        proof.premises().iter().map(AnyProof::identity).collect::<Vec<_>>(),
        [side.identity(), premise.identity()]
    );
    assert_ne!(side.identity(), premise.identity());
}

#[test]
fn errors_name_the_rule_and_the_condition() {
    let (rule, condition) = (RuleName::ZeroOne, Condition::Fresh);
    let obligations =
        [condition, Condition::Guard].map(|condition| Obligation { condition, formula: term("P") }).into();
    for (error, words) in [
        (Error::Refused { rule, condition }, "Zero-One needs that the variable is fresh"),
        (
            Error::Unproved { rule, obligations },
            "Zero-One needs that the variable is fresh, and that the assertion decides the guard",
        ),
        (Limit::Depth.into(), "past the limit on the depth of a term"),
    ] {
        assert_eq!(error.to_string(), words);
    }
}

#[test]
fn terms_and_theorems_cross_threads() {
    fn shareable<T: Send + Sync>(value: T) -> T {
        value
    }
    let prove = || {
        let proof = Entailment::by(dolp_kernel::EntailmentRule::Top(assertion("[n = 12345]"))).unwrap();
        (term("n + 54321"), Theorem::check(statement(&[], proof.conclusion().claim()), proof).unwrap())
    };
    let (there, here) = (shareable(std::thread::spawn(prove).join().unwrap()), prove());
    assert_eq!((there.0, there.1.statement()), (here.0, here.1.statement()));
}
