//! Each kind of message about a proof that fails. Every claim here is true, so that it is the proof that is blamed.

use crate::support::{Folder, check, snapshot};

const DECLARATIONS: &str = "param N : int where N >= 1\nvar x, y : int\nvar a, b : bool\n";

#[track_caller]
fn refused(name: &str, theorems: &str) {
    snapshot(&format!("failed_{name}"), check(&format!("{DECLARATIONS}{theorems}")));
}

#[test]
fn a_rule_that_does_not_apply_names_its_premise() {
    refused(
        "rules",
        "theorem command : { [true] } x := 1 +[1/2] x := 2 { [x > 0] } by assign
theorem weight : { [true] } x := 1 +[1/3] x := 2 { [x = 2] +[2/3] [x = 1] } by prob
theorem test : { [true] } if x > 0 { x := 1 } { [x < 2] } by if1
theorem frame : { [x = 1] } x := 1 { [x = 1] } by constancy x = 1
theorem shape : { [x = 0] } x := 1 { [x = 1] } by prob_split
",
    );
}

#[test]
fn nondet_from_a_mixture_says_why_not() {
    refused("nondet", "theorem guess : { [a] +[1/2] [not a] } b <- bool { [a = b] & [a != b] } by nondet\n");
}

#[test]
fn the_invariant_on_entry() {
    refused(
        "entry",
        "theorem t : { [x >= -1] }
  while x > 0
    invariant x >= 0 rank x
  { x := x - 1 }
  { [x <= 0] }
by auto
",
    );
}

#[test]
fn the_invariant_is_kept() {
    refused(
        "kept",
        "theorem t : { [0 <= x <= N] }
  while x > 0
    invariant 0 <= x <= N
    rank x in 1..N prob 1/2
  {
    x := x - 1
      +[1/2] x := min(x + 1, N + 1)
  }
  { [x = 0] }
by auto
",
    );
}

#[test]
fn the_bounds_of_the_rank() {
    refused(
        "bounds",
        "theorem t : { [0 <= x <= N] }
  while x > 0
    invariant 0 <= x <= N
    rank x in 1..N - 1 prob 1/2
  { x := x - 1 +[1/2] x := N }
  { [x = 0] }
by auto
",
    );
}

#[test]
fn progress_names_the_branch() {
    refused(
        "progress",
        "theorem adversary : { [0 <= x <= N] }
  while x > 0
    invariant 0 <= x <= N
    rank x in 1..N prob 1/2
  {
    (x := x - 1 +[1/2] x := N)
      & (x := x - 1 +[1/3] x := N)
  }
  { [x = 0] }
by auto

theorem surely : { [x >= 0 and y >= 0] }
  while x > 0
    invariant x >= 0 and y >= 0
    rank x
  {
    if y > 0 { y := y - 1 } else { x := x - 1 }
  }
  { [x = 0] }
by auto

theorem variants : { [not a] }
  while not a
    variant 0: [a]
    variant 1: [not a] prob 2/3
  { a := flip(1/2) }
  { [a] }
by auto
",
    );
}

#[test]
fn hints_that_are_too_weak_or_missing() {
    refused(
        "exit",
        "theorem weak : { [x >= 0] }
  while x > 0 rank x { x := x - 1 }
  { [x = 0] }
by auto

theorem inner : { [x >= 0] }
  while x > 0 invariant x >= 0 rank x {
    y := x;
    while y > 0 rank -y { y := y - 1 };
    x := x - 1
  }
  { [x = 0] }
by auto

theorem none : { [x >= 0 and y >= 0] }
  while x > 0 { if y > 0 { y := y - 1 } else { x := x - 1; y := x * x } }
  { [x = 0] }
by auto
",
    );
}

#[test]
fn a_budget_that_runs_out() {
    let theorem = "theorem t : { [x = 0] } x := x + 1; x := 2 * x { [x = 2] } by auto\n";
    let folder = Folder::with(&[("a.dolp", &format!("{DECLARATIONS}{theorem}"))]);
    snapshot("failed_budget", folder.run(&["check", "--budget", "25", "a.dolp"]));
}
