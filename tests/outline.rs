//! `dolp outline`.

use crate::support::{Folder, files_in, root, run_in, snapshot};

fn outline(file: &str, theorem: &str, format: &str) -> String {
    let run = run_in(&root(), &["outline", file, theorem, "--format", format], "");
    assert_eq!((run.code, &*run.stderr), (0, ""), "{run}");
    run.stdout
}

#[test]
fn a_proof_by_rules_reads_like_the_paper() {
    snapshot("outline_monty_hall", outline("proofs/paper/monty_hall.dolp", "game", "text"));
    snapshot("outline_von_neumann", outline("proofs/paper/von_neumann.dolp", "fair", "text"));
}

#[test]
fn a_proof_by_auto_shows_its_cases() {
    snapshot("outline_by_auto", outline("tests/cases/basics/choices.dolp", "branch_on_unknown_state", "text"));
}

#[test]
fn an_equivalence_shows_both_directions() {
    snapshot("outline_equivalence", outline("tests/cases/basics/entailments.dolp", "splits_on_a_test", "text"));
}

#[test]
fn every_case_study_has_an_outline() {
    for path in files_in("proofs/paper", "dolp") {
        let file = path.to_str().unwrap();
        let last = run_in(&root(), &["check", "--json", file], "").statuses().pop().unwrap();
        let name = last.split(' ').next().unwrap();
        assert!(outline(file, name, "text").lines().count() > 5, "{name}");
    }
}

const AWKWARD: &str = r"var ε_x', 硬币 : bool
// <script>alert(1)</script> & \input{/etc/passwd} 100% $5 #1 ^^5c ~
theorem fair_ε : { [true] } ε_x' := flip(1/3); 硬币 := 1 < 2 { [ε_x' and 硬币] +[1/3] [not ε_x'] } by auto";

fn awkward(format: &str) -> String {
    Folder::with(&[("a.dolp", AWKWARD)]).run(&["outline", "a.dolp", "fair_ε", "--format", format]).stdout
}

#[test]
fn names_and_comments_stay_text_in_latex() {
    let latex = awkward("latex");
    assert!(latex.is_ascii() && !latex.contains(r"\input") && !latex.contains("^^"), "{latex}");
    snapshot("outline_latex", latex);
}

#[test]
fn names_and_comments_stay_text_in_html() {
    let html = awkward("html");
    assert!(!html.contains("<script") && !html.contains("http"), "{html}");
    snapshot("outline_html", html.split("</style>").nth(1).unwrap());
}

#[test]
fn only_a_proved_theorem_has_an_outline() {
    let folder = Folder::with(&[("a.dolp", "var x : int\ntheorem later : { [true] } x := 1 { [x = 1] } by sorry")]);
    let (unproved, misspelt) =
        (folder.run(&["outline", "a.dolp", "later"]), folder.run(&["outline", "a.dolp", "latre"]));
    assert_eq!((unproved.code, &*unproved.stdout, misspelt.code), (1, "", 2));
    assert!(unproved.stderr.contains("sorry") && misspelt.stderr.contains("did you mean `later`?"), "{misspelt}");
}
