//! `dolp repl` on a pipe.

use crate::support::{Folder, Run, check, files_in, run_in, snapshot};

pub fn repl(folder: &Folder, arguments: &[&str], input: &str) -> Run {
    let run = run_in(folder.path(), &[&["repl"], arguments].concat(), input);
    assert!(!run.stdout.contains('\x1b') && run.stderr.is_empty(), "{run}");
    run
}

fn piped(input: &str) -> Run {
    repl(&Folder::with(&[]), &[], input)
}

#[track_caller]
fn transcript(name: &str, input: &str) {
    snapshot(&format!("repl_{name}"), format!("{input}-- output\n{}", piped(input)));
}

/// The lines that give a theorem its status.
fn statuses(run: &Run) -> Vec<&str> {
    let is_status =
        |line: &&str| ["proved  ", "refuted  ", "unknown  ", "incomplete  "].iter().any(|it| line.starts_with(it));
    run.stdout.lines().map(str::trim_start).filter(is_status).collect()
}

const MONTY: &str = "var car, pick, open : int
program Game {
  car := uniform(1..3);
  pick := 1;
  if car = 1 { open <- {2, 3} } else { open := 5 - car }
}
";

#[test]
fn a_proof_with_mistakes() {
    transcript(
        "mistakes",
        "var x, y : bool
theorem blind : { [true] } y <- bool; x := flip(1/2) { Pr[x = y] = 1/2 } proof
nondet
seq { [true }
seq { [z] }
seq { [false] }
:undo
seq { [true] }
try atuo
auto
qed
auto
auto
qed
:print
",
    );
}

#[test]
fn commands_that_look() {
    let commands = "theorem sticking : { [true] } Game { Pr[pick = car] = 1/3 } by auto
lemma grows : car < car + 1 by auto
:print Game
:print Gmae
:search open
:search GROW
:search car Pr
:search nothing
:run Game --event 'pick = car'
theorem coin : { [true] } pick := 1 +[1/2] pick := 2 { [pick > 0] } proof
:tactics
:goals 1
:goals 2
:abort
:help seq
:s
:hlep
:undo 3
auto
";
    transcript("looking", &format!("{MONTY}{commands}"));
}

#[test]
fn a_failed_theorem_can_be_stated_again_or_opened() {
    transcript(
        "second_tries",
        "var x : int
theorem sets : { [true] } x := 1 { [x = 2] } by auto
theorem sets : { [true] } x := 1 { [x = 1] } by skip
:prove sets
lemma aside : x = x by auto
:prove sets
assign
qed
:undo
:undo
:print
",
    );
}

#[test]
fn the_steps_of_auto_replay() {
    let looping = "var x : int\n";
    let claims = [
        (MONTY, "{ [true] } Game; pick := 5 - open { [pick = car] +[2/3] [pick != car] }"),
        (
            looping,
            "{ [true] } x := 3; while x > 0 invariant 0 <= x <= 3 rank x in 1..3 prob 1/2 { x := x - 1 +[1/2] x := 3 } { [x = 0] }",
        ),
    ];
    let mut scripts = String::new();
    for (declarations, claim) in claims {
        let run = piped(&format!("{declarations}theorem t : {claim} by auto\n:explain t\n"));
        let proof = run.stdout.strip_prefix("proved      t\n").unwrap_or_else(|| panic!("{run}"));
        let replayed = check(&format!("{declarations}theorem t : {claim}\n{proof}"));
        assert_eq!(replayed.code, 0, "{proof}\n{replayed}");
        scripts += proof;
    }
    snapshot("repl_explain", scripts);
}

#[test]
fn line_breaks_in_a_piped_script_carry_no_meaning() {
    let script = "param n :int where n >= 1 var x : int def next = x + 1 tactic finish = auto \
        lemma flip : next > x by solve \
        lemma again : x + 1 > x proof use flip qed \
        lemma named : all ( k = k for k in int ) proof intro split ; solve qed \
        theorem ends : { [ 0 <= x <= 3 ] } while x > 0 { x := x - 1 +[ 1 / 2 ] x := 3 } { [ x = 0 ] } proof \
        have h : 1 > 0 proof finish ; qed ; bounded_rank invariant 0 <= x <= 3 rank x in 1 .. 3 prob 1 / 2 ; \
        prob then assign | auto qed \
        theorem wrong : { [ true ] } x := n { [ x > 0 ] } by skip \
        theorem rests : { [ true ] } x := n { [ x > 0 ] } by use wrong /* :quit */";
    let checked = check(script);
    assert_eq!(statuses(&checked).len(), 6, "{checked}");
    for space in [" ", "\n", "\r\n", "\n\n", " // a remark\n"] {
        let run = piped(&script.replace(' ', space));
        assert_eq!((statuses(&run), run.code), (statuses(&checked), checked.code), "{space:?}\n{run}");
    }
}

#[test]
fn piped_files_end_as_they_do_when_checked() {
    for path in [files_in("tests/cases/basics", "dolp"), files_in("tests/cases/invalid", "dolp")].concat() {
        let script = std::fs::read_to_string(&path).unwrap();
        let (run, checked) = (piped(&script), check(&script));
        assert_eq!(run.code, checked.code, "{}\n{run}", path.display());
        assert!(checked.code == 2 || statuses(&run) == statuses(&checked), "{}\n{run}", path.display());
    }
}

#[test]
fn a_long_session_keeps_every_declaration() {
    let lemmas: String = (0..150).map(|n| format!("def d{} = d{n}\n", n + 1)).collect();
    let run =
        piped(&format!("def d0 = 7\n{lemmas}lemma same : d150 = 7 by auto\n:undo\n:undo\n:print d149\n:print d150\n"));
    assert!(
        run.stdout.starts_with("proved      same\n") && run.stdout.contains("\ndef d149 = d148\nerror: `d150` is not"),
        "{run}"
    );
}

#[test]
fn an_import_with_an_error_changes_nothing() {
    let folder = Folder::with(&[("bad.dolp", "var x : int\ndef d = y\n")]);
    let run = repl(&folder, &[], "import \"bad.dolp\"\nvar x : bool\n:print\n");
    assert!(run.code == 2 && run.stdout.contains("bad.dolp:2:9") && run.stdout.ends_with("\nvar x : bool\n"), "{run}");
}
