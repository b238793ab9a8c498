//! Counterexamples: false claims get one, true claims never do, and the report shows it.

use crate::support::{check, check_json, root, run_in, snapshot};

fn assert_all(file: &str, status: &str) {
    let run = run_in(&root().join("tests/refutation"), &["check", "--json", file], "");
    let wrong: Vec<_> = run.statuses().into_iter().filter(|line| !line.ends_with(status)).collect();
    assert!(run.code == 1 && wrong.is_empty(), "{wrong:?}");
}

#[test]
fn false_claims_are_refuted() {
    assert_all("false.dolp", " refuted");
}

#[test]
fn true_claims_are_not() {
    assert_all("true.dolp", " unknown");
}

const EACH_KIND: &str = "\
param n : int where n >= 2
var x, steps : int
var b : bool
lemma small : x < n + 2 proof qed
theorem one_way : Pr[b] >= 1/2 <==> Pr[b] >= 1/3 proof qed
theorem stalls : { [x = n] } while x > 1 { (x := 0 +[1/2] x := 1) & skip } { Pr[x = 0] >= 1/2 } proof qed
theorem slow : { [steps = 0 and x = 1] } while x > 0 { steps := steps + 1; x := 0 +[1/n] skip } { E[steps] <= 2 } proof qed
theorem cut_short : { [x = 1] } while x > 0 { x := x - 1 +[1/2] x := x + 1 } { Pr[x = 0] <= 9/10 } proof qed
";

#[test]
fn the_report_shows_each_kind_of_counterexample() {
    snapshot("counterexamples_text", check(EACH_KIND));
    let theorems = check_json(EACH_KIND).json()["theorems"].as_array().unwrap().clone();
    snapshot(
        "counterexamples_json",
        theorems.iter().map(|it| format!("{}\n", it["counterexample"])).collect::<String>(),
    );
}

#[test]
fn a_true_claim_with_a_bad_hint_is_unknown_and_gets_a_state_that_breaks_the_hint() {
    let run = check_json(
        "var x : int theorem t : { [x = 9] } while x > 0 invariant x >= 0 rank x { x := x - 3 } { [x <= 0] } by auto",
    );
    let notes = run.json()["diagnostics"][0]["notes"].to_string();
    assert!(
        run.statuses() == ["t unknown"] && notes.contains("a round from x = 1") && notes.contains("can end in x = -2"),
        "{run}"
    );
}
