//! Input that is very deep or very long gets an answer, and the rest of its file is still checked.

use crate::support::{Folder, check_json};

/// The message of the first diagnostic, or nothing if there is none.
fn answer(declarations: &str) -> String {
    let run = check_json(&format!("var x : int\n{declarations}\nlemma after : 1 < 2 by auto"));
    assert_eq!(run.statuses().last().unwrap(), "after proved", "{}", run.stderr);
    run.json()["diagnostics"][0]["message"].as_str().unwrap_or_default().to_owned()
}

/// Sixty declarations, each of which uses the one before it twice.
fn doubling(first: &str, next: impl Fn(usize, usize) -> String) -> String {
    (1..60).fold(first.to_owned(), |script, at| format!("{script}\n{}", next(at, at - 1)))
}

#[test]
fn deep_nesting_names_the_limit() {
    let nested = |depth: usize| format!("def d = {}x{}", "(".repeat(depth), " + 1)".repeat(depth));
    assert_eq!(answer(&nested(500)), "");
    assert!(answer(&nested(200_000)).contains("limit of 1024"));
    assert!(
        answer(&format!("program P {{ {} skip {} }}", "if x > 0 {".repeat(50_000), "}".repeat(50_000)))
            .contains("limit")
    );
    assert!(answer(&format!("lemma l : true by {} auto", "try ".repeat(50_000))).contains("limit"));
}

#[test]
fn long_is_not_deep() {
    assert_eq!(answer(&format!("def d = x{}", " + x".repeat(200_000))), "");
    assert_eq!(answer(&format!("program P {{ {} }}", "x := x + 1; ".repeat(20_000))), "");
    assert_eq!(answer(&format!("lemma l : true by sorry x{} | auto", " | sorry x".repeat(20_000))), "");
    assert!(answer(&format!("def d = x{}", " - x".repeat(200_000))).contains("limit on the depth of a term"));
}

#[test]
fn a_huge_number_names_the_limit() {
    assert!(answer(&format!("def d = {}", "9".repeat(1_000_000))).contains("limit on the size of a number"));
}

#[test]
fn names_that_double_do_not_fill_the_memory() {
    assert_eq!(
        answer(&doubling("def d0(k : int) = k", |at, last| format!("def d{at}(k : int) = d{last}(d{last}(k))"))),
        ""
    );
    assert!(
        answer(&doubling("program P0 { x := 1 }", |at, last| format!("program P{at} {{ P{last}; P{last} }}")))
            .contains("limit")
    );
    let program = |at, last| format!("program P{at}(k : int) {{ P{last}(2 * k) & P{last}(2 * k + 1) }}");
    assert!(answer(&doubling("program P0(k : int) { x := k }", program)).contains("limit of 4 MiB"));
    let tactic = |at, last| format!("tactic t{at}(e) = t{last}(e + e)");
    assert!(
        answer(&(doubling("tactic t0(e) = have : e = 0", tactic) + " lemma l : true by t59(x)"))
            .contains("limit of 4 MiB")
    );
}

#[test]
fn a_file_that_is_too_large_names_the_limit() {
    let run = Folder::with(&[("a.dolp", &" ".repeat(17 << 20))]).run(&["check", "a.dolp"]);
    assert!(run.code == 2 && run.stdout.contains("limit of 16 MiB"), "{run}");
}

/// All that a check on a small budget says of a claim, which must stay unknown.
fn given_up_on(declarations: &str) -> String {
    let script = format!("var x : int var b : bool var a : [int]\n{declarations} by auto\nlemma after : 1 < 2 by auto");
    let run = Folder::with(&[("a.dolp", &script)]).run(&["check", "--json", "--budget", "200000", "a.dolp"]);
    assert_eq!(run.statuses(), ["big unknown", "after proved"], "{run}");
    run.stdout
}

fn triple(command: &str, post: &str) -> String {
    format!("theorem big : {{ [true] }} {command} {{ {post} }}")
}

fn applied_twice() -> String {
    doubling("def d0(k : int) = k + 1", |at, last| format!("def d{at}(k : int) = d{last}(d{last}(k))"))
}

#[test]
fn a_claim_that_is_too_large_to_work_out_names_the_limit() {
    let claims = [
        ("lemma big : 9^9^9^9^9 mod 1000003 = 5".to_owned(), "limit of 65536 bits"),
        ("lemma big : (((x + a[1] + 1)^64)^64)^64 != 2".to_owned(), "limit on the size of a polynomial"),
        (triple("x <- 1..10^15", "[x < 10^15]"), "more values than the limit of 1000000"),
        (triple("a := []; a[10^12] := 1", "[len(a) = 1]"), "limit of 1000000 cells"),
        (triple("x := 0; while x < 10^12 { x := x + 1 }", "[x = 5]"), "`--budget` raises the limit"),
        (triple("x := 2; while true { x := x * x }", "[x > 0]"), "limit of 65536 bits"),
        (triple("b := true; while b unroll 1000000000000 { b := flip(1/2) }", "[not b]"), "limit of 1000 unrolled"),
    ];
    for (claim, limit) in claims {
        let said = given_up_on(&claim);
        assert!(said.contains(limit), "{claim}: {said}");
    }
}

#[test]
fn work_that_would_not_end_runs_out_of_its_budget() {
    let claims = [
        triple(&"x := x * x + x; ".repeat(200), "[x >= 0]"),
        format!("{} lemma big : d59(x) > x", applied_twice()),
        format!("{} {}", applied_twice(), triple("x := d59(0)", "[x > 0]")),
    ];
    for claim in claims {
        let said = given_up_on(&claim);
        let names_the_flag = ["raise it with `--budget STEPS`", "`--budget` raises it"];
        assert!(names_the_flag.iter().any(|advice| said.contains(advice)), "{claim}: {said}");
    }
}

#[test]
fn a_run_that_is_too_large_names_the_limit() {
    let folder = Folder::with(&[("a.dolp", &format!("var x : int var a : [int] {}", applied_twice()))]);
    let programs = [
        ("x := 9^9^9^9^9", "limit of 65536 bits"),
        ("x := 2; while true { x := x * x }", "limit of 65536 bits"),
        ("x <- 1..10^15", "more values than the limit of 1000000"),
        ("a[10^12] := 1", "limit of 1000000 cells"),
        ("x := d59(0)", "`--budget` raises it"),
    ];
    for (program, limit) in programs {
        let run = folder.run(&["run", "a.dolp", program, "--budget", "50000"]);
        assert!(run.stdout.contains(limit), "{program}: {run}");
    }
}

#[test]
fn a_search_among_many_starting_distributions_stays_within_its_budget() {
    let run = check_json("var r : rat theorem big : E[r] <= 0 ==> [r = 0] by auto");
    assert_eq!(run.statuses(), ["big unknown"], "{run}");
}
