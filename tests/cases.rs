//! The claims in `tests/cases`: those to prove, those to refuse, and input that is no script.

use std::path::Path;

use crate::support::{files_in, root, run_in, snapshot};

/// Every claim below `path` must get one of the statuses.
fn expect(path: &str, allowed: &[&str]) {
    let run = run_in(&root().join("tests/cases"), &["check", "--json", path], "");
    let statuses = run.statuses();
    assert!(!statuses.is_empty() && run.code != 2, "{run}");
    let wrong: Vec<_> = statuses.iter().filter(|line| !allowed.contains(&line.split_once(' ').unwrap().1)).collect();
    assert!(wrong.is_empty(), "expected {allowed:?}: {wrong:#?}");
}

#[test]
fn basics_are_proved() {
    expect("basics", &["proved"]);
}

#[test]
fn symbolic_claims_are_proved() {
    expect("symbolic", &["proved"]);
}

#[test]
fn quantitative_claims_are_proved() {
    expect("quantitative", &["proved"]);
}

#[test]
fn claims_that_fail_on_a_finite_run_are_refuted() {
    expect("false/refutable.dolp", &["refuted"]);
}

#[test]
fn claims_that_fail_only_in_the_limit_are_not_proved() {
    expect("false/unbounded.dolp", &["refuted", "unknown"]);
}

#[test]
fn bounds_on_means_that_are_too_tight_are_not_proved() {
    expect("false/means.dolp", &["refuted", "unknown"]);
}

#[test]
fn invalid_scripts_get_one_error_on_the_line_that_they_name() {
    let folder = root().join("tests/cases/invalid");
    for path in files_in("tests/cases/invalid", "dolp") {
        let line: u64 = std::fs::read_to_string(&path).unwrap().split(':').nth(1).unwrap().trim().parse().unwrap();
        let run = run_in(&folder, &["check", "--json", file_name(&path)], "");
        let lines: Vec<_> = run.json()["diagnostics"].as_array().unwrap().iter().map(|it| it["line"].clone()).collect();
        assert_eq!((run.code, lines), (2, vec![line.into()]), "{run}");
    }
    snapshot("invalid_cases", run_in(&folder, &["check", "."], ""));
}

fn file_name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}
