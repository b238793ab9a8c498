//! `dolp run`: exact outcomes, bounds, and requests that cannot be met.

use crate::support::{Folder, Run, snapshot};

const SCRIPT: &str = "\
param N : int where N >= 1
var x, stake, steps : int
var b : bool
var a : [int]
program Gamble {
  while 0 < x < N { steps := steps + 1; stake <- 1..min(x, N - x); x := x + stake +[1/3] x := x - stake }
}
program Walk(up : rat) { while x > 0 { x := x + 1 +[up] x := x - 1 } }
";

fn run(line: &str) -> Run {
    let words = shlex::split(&format!("run a.dolp {line}")).unwrap();
    Folder::with(&[("a.dolp", SCRIPT)]).run(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

fn transcript(lines: &[&str]) -> String {
    lines.iter().map(|line| format!("$ {line}\n{}\n\n", run(line))).collect()
}

#[test]
fn exact_outcomes() {
    let lines = [
        "'x := uniform(1..3); a[x] := x' --mean -x --event 'x > 1' --rows 2",
        "Gamble --set N=5 --set x=N-3 --event 'x = N' --mean steps",
        "'while not b { b := flip(1/2) & skip }' --mean 'ind(b)'",
        "'skip +[3/4] x <- 1..0'",
        "'while not b { b := flip(1/2); steps := steps - 1 }' --mean -steps --states 200",
    ];
    snapshot("run_outcomes", transcript(&lines));
}

#[test]
fn limits_are_named_and_leave_bounds() {
    let lines = [
        "'Walk(2/3)' --set x=1 --event 'x = 0' --states 100",
        "'Walk(1/2); steps := 1' --set x=1 --mean 'abs(x) + 1' --budget 10000",
        "'x := 0 +[1/4] x <- 1..10^15'",
        "'a[10^12] := 1'",
        "'x := 2; while true { x := x * x }'",
        "'x := 1' --budget 0",
    ];
    snapshot("run_limits", transcript(&lines));
}

#[test]
fn bad_requests_are_refused_with_their_place() {
    let lines = [
        "Gambel",
        "Gamble",
        "Gamble --set N=0",
        "skip --set x",
        "skip --set x=1/2",
        "skip --set x=steps",
        "skip --event x",
    ];
    snapshot("run_errors", transcript(&lines));
}

#[test]
fn json_has_exact_fractions() {
    let report = run("Gamble --set N=5 --set x=2 --event 'x = N' --json").json();
    let expected = serde_json::json!(
        {"expression": "x = N", "least": "3/31", "greatest": "15/77", "exact": true, "limit": null}
    );
    assert_eq!((&report["events"][0], &report["counters"][0]), (&expected, &"steps".into()));
    let refused = run("Gamble --json");
    assert_eq!((refused.code, &refused.json()["diagnostics"][0]["severity"]), (2, &"error".into()));
}

#[test]
fn a_parameter_with_no_value_is_shown_where_it_is_read() {
    let shown = run("skip --event 'x > N'").to_string();
    assert!(shown.contains("--event:1:1") && shown.contains("`N` has no value"), "{shown}");
}
