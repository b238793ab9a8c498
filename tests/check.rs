//! `dolp check`: statuses, exit codes, flags and output.

use crate::support::{Folder, check, check_json, command, snapshot};

const MIXED: &str = "\
param n : int where n >= 1
param m : int where m >= n
param unrelated : rat where unrelated > 0
var x : int
theorem done : { [x >= n] } x := x + 1 { [x > 1] } by auto
lemma put_off : x * 0 = 0 by sorry
lemma rests_on_it : x * 0 = 0 by use put_off
lemma open : x = x proof qed
";

#[test]
fn the_report_gives_each_status_and_the_linked_clauses() {
    snapshot("check_text", check(MIXED));
    let mut report = check_json(MIXED).json();
    // Which other rules `auto` takes is its own affair.
    report["theorems"][0]["rules"].as_array_mut().unwrap().retain(|rule| rule == "Assign");
    snapshot("check_json", serde_json::to_string_pretty(&report).unwrap());
}

#[test]
fn exit_codes() {
    assert_eq!(check("lemma a : 1 < 2 by auto").code, 0);
    assert_eq!(check("// nothing to prove").code, 0);
    assert_eq!(check("lemma a : 1 < 2 by sorry").code, 1);
    assert_eq!(check("lemma a : 2 < 1 by auto").code, 1);
    assert_eq!(check("lemma a : 1 < 2 by auto lemma b : 1 by auto").code, 2);
}

#[test]
fn paths_that_hold_no_script_are_errors_and_the_rest_is_checked() {
    let folder = Folder::with(&[("empty/notes.txt", ""), ("good.dolp", "lemma a : 1 < 2 by auto")]);
    snapshot("check_bad_paths", folder.run(&["check", "empty", "missing.dolp", "good.dolp"]));
    let run = folder.run(&["check", "--json", "missing.dolp"]);
    assert_eq!((run.code, &run.json()["diagnostics"][0]["file"]), (2, &"missing.dolp".into()));
}

#[test]
fn a_folder_is_checked_in_order_and_each_file_once() {
    let lemma = |name: &str| format!("lemma {name} : true by auto");
    let folder = Folder::with(&[("z.dolp", &lemma("z")), ("in/a.dolp", &lemma("a")), (".hidden/h.dolp", &lemma("h"))]);
    assert_eq!(folder.run(&["check", "--json", ".", "z.dolp"]).statuses(), ["a proved", "z proved"]);
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let mut script = "var x : int\nlemma l0 : x + 0 = x by auto\n".to_owned();
    for at in 1..60 {
        let proof = match at % 20 {
            7 => "sorry".to_owned(),
            13 => "auto".to_owned(),
            _ => format!("use l{}", at - 1),
        };
        script += &format!("lemma l{at} : x + 0 = x by {proof}\n");
    }
    let folder = Folder::with(&[("a.dolp", &script)]);
    let alone = folder.run(&["check", "--jobs", "1", "a.dolp"]);
    assert!(alone.stdout.ends_with("42 proved, 18 incomplete\n"), "{alone}");
    assert_eq!(folder.run(&["check", "--jobs", "7", "a.dolp"]), alone);
}

#[test]
fn a_small_budget_gives_unknown_and_names_the_flag() {
    let folder = Folder::with(&[("a.dolp", "var x : int theorem t : { [x = 0] } x := x + 1 { [x = 1] } by auto")]);
    let run = folder.run(&["check", "--budget", "3", "a.dolp"]);
    assert!(run.code == 1 && run.stdout.contains("--budget") && run.stdout.ends_with("1 unknown\n"), "{run}");
}

#[test]
fn stats_count_the_steps_of_a_proof() {
    let folder = Folder::with(&[("a.dolp", MIXED)]);
    let theorems = folder.run(&["check", "--stats", "--json", "a.dolp"]).json()["theorems"].clone();
    assert!(theorems[0]["stats"]["steps"].as_u64().unwrap() > 2);
    assert_eq!(theorems[1]["stats"]["steps"], 0);
    assert!(folder.run(&["check", "--stats", "a.dolp"]).stdout.contains(" ms, kernel "));
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let script: String = (0..2_000).map(|at| format!("lemma l{at} : true by sorry\n")).collect();
    let folder = Folder::with(&[("a.dolp", &script)]);
    let mut child = command(folder.path(), &["check", "a.dolp"]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn nothing_in_a_script_reaches_the_terminal_as_a_control_code() {
    let run = check("lemma a : nothing /* \u{1B}[2J */ by auto");
    assert!(run.stdout.contains("[2J") && !run.stdout.contains('\u{1B}'), "{run}");
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let run = Folder::with(&[]).run(&["completions", shell]);
        assert!(run.code == 0 && run.stdout.contains("check") && run.stdout.contains("budget"), "{run}");
    }
}
