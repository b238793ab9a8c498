//! Each kind of message about the input.

use crate::support::{Folder, check, snapshot};

#[test]
fn syntax_errors_say_what_was_expected_and_do_not_hide_each_other() {
    let script = "\
vra x : int
var y int
var proof : int
program A { x = 1 }
program B { x := 1 y := 2 }
program C { if x<-1 { skip } }
program D { if x > 0 then skip }
def e = (1 + 2
def f = 1 + if x then 1 else 2
def g = x % 2
def h = 1;
assertion I = x = 1
assertion J = [x = 1 }
assertion K = [x] + [1/2] [y]
theorem l : top => top by auto
theorem m : top ==> top by auto; auto
theorem n : top ==> top proof auto; ; qed
theorem o : top ==> top proof auto
theorem p : top ==> top
lemma still_checked : 1 < 2 by auto
/* never closed
";
    snapshot("syntax_errors", check(script));
}

#[test]
fn errors_of_name_and_sort() {
    let script = "\
var n : int
var b : bool
var a : [int]
var s : itn
def echo = s + 1
def twice(k : int) = 2 * k
def c = twice(1, 2)
def d = n + b
def e = n = b
def f = n[1]
def g = 4 / 2 div 1
def h = flip(1/2)
def i = sum(k for k in int)
def j(k : int, k : int) = k
def unbounded = all(k * k >= 0 for k in int)
program P { b := unbounded }
program Q { n := flip(1/2) }
program R(k : int) { n := k }
program S { R(n) }
program T { twice }
assertion U = b
assertion V = weighted(1/2: top, 1/3: top)
assertion W = uniform([n = k] for k in 1..n)
assertion X = Pr[b] > 1/2
param p : rat where p < n
";
    snapshot("sort_errors", check(script));
}

#[test]
fn errors_in_hints_and_tactics() {
    let script = "\
var n : int
program A { while n > 0 invarient n >= 0 { skip } }
program B { while n > 0 variant 1 { skip } }
lemma a : n = n by atuo
lemma b : n = n by a
tactic spin = spin
tactic both(s, t) = (s; t)
lemma c : n = n by both(auto)
lemma d : n = n by use aa
lemma e : n = n proof have h : n = true; auto qed
lemma f : n = n proof auto; auto qed
";
    snapshot("tactic_errors", check(script));
}

#[test]
fn open_goals_are_shown_with_the_users_names() {
    let script = "\
param size : int where size >= 1
var x, y : bool
var cells : [int]
def total = sum(cells[place] for place in 1..size)
assertion Fair = [x] +[1/2] [not x]
program Toss { x := flip(1/2); y <- bool }
program Fill { cells[1] := uniform(1..size); if y { cells[2] <- {0, total} } }
theorem t : { [true] } Toss; Fill { Fair and Pr[total > 0] >= 0 and E[ind(x)] = 1/2 }
proof
  have spare : { Fair } ==> { demonic([cells[1] = value] for value in int) }
qed
";
    // The claim is true, so a longer search for a counterexample would only take time.
    snapshot("open_goals", Folder::with(&[("a.dolp", script)]).run(&["check", "--budget", "10000", "a.dolp"]));
}

#[test]
fn an_empty_theorem_gets_a_warning() {
    let script = "\
param n : int where n > 1
var x : int
theorem no_values where n < 1 : { [true] } skip { [x = n] } by auto
theorem no_start : { [x > 0 and x < 1] } skip { [x = 7] } by auto
theorem meant_to_be_absurd : [x > 0 and x < 1] ==> bot by auto
";
    snapshot("empty_theorems", check(script));
}

#[test]
fn a_space_in_a_probabilistic_choice_is_named() {
    let run = check("var x : int program P { x := 1 + [1/2] x := 2 }");
    assert!(run.stdout.contains("is written `+[p]`, with no space"), "{run}");
}
