//! Loading and saving in `dolp repl`.

use crate::repl::repl;
use crate::support::{Folder, snapshot};

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

const HEAD: &str = "var x : int\ntheorem twice : { [x = 0] } x := x + 1; x := 2 * x { [x = 2] }\n";

#[test]
fn a_saved_script_holds_only_what_worked_and_passes_the_check() {
    let folder = Folder::with(&[]);
    let steps = "proof\nskip\nseq { [x = 5] }\n:undo\n// the middle\nseq { [x = 1] }\nassign\nassign\nqed\n";
    repl(
        &folder,
        &[],
        &format!("{HEAD}{steps}lemma no : x = 1 by auto\nvar y : wrong\nvar z : int\n:undo\n:save a.dolp\n"),
    );
    assert_eq!(
        text(&folder, "a.dolp"),
        format!("{HEAD}proof\n  // the middle\n  seq {{ [x = 1] }};\n  assign;\n  assign\nqed\n")
    );
    assert_eq!(folder.run(&["check", "a.dolp"]).code, 0);
}

#[test]
fn an_unfinished_proof_is_carried_on_in_its_place() {
    let rest = "\n// Uses it.\ntheorem again : { [x = 0] } x := x + 1; x := 2 * x { [x > 0] } by use twice\n";
    for proof in [
        "proof seq { [x = 1] }",
        "proof seq { [x = 1] }; all_goals sorry qed",
        "proof seq { [x = 1] }; skip qed",
        "proof seq { [x = 1] }; asign qed",
    ] {
        let folder = Folder::with(&[("a.dolp", &format!("{HEAD}{proof}{rest}"))]);
        let run = repl(&folder, &["a.dolp"], "assign\nassign\nqed\n:save\n");
        assert_eq!(run.code, 0, "{run}");
        assert_eq!(
            text(&folder, "a.dolp"),
            format!("{HEAD}proof\n  seq {{ [x = 1] }};\n  assign;\n  assign\nqed{rest}")
        );
    }
}

#[test]
fn the_steps_after_a_gap_are_kept() {
    let folder = Folder::with(&[("a.dolp", &format!("{HEAD}proof seq {{ [x = 1] }}; sorry; assign qed\n"))]);
    let run = repl(&folder, &["a.dolp"], ":print\nauto\n:save b.dolp\n:print\n:resume\nqed\n:print twice\n");
    snapshot("repl_resume", run);
}

#[test]
fn an_open_proof_is_saved_so_that_it_can_be_finished() {
    let folder = Folder::with(&[]);
    let run = repl(&folder, &[], &format!("{HEAD}proof\nseq {{ [x = 1] }}\nassign\n:save a.dolp\n"));
    assert!(run.stdout.contains("saved unfinished"), "{run}");
    assert_eq!(folder.run(&["check", "--json", "a.dolp"]).statuses(), ["twice incomplete"]);
    repl(&folder, &[], ":load a.dolp\nassign\nqed\n:save\n");
    assert_eq!(folder.run(&["check", "a.dolp"]).code, 0);
}

#[test]
fn other_files_are_replaced_only_on_demand() {
    let folder = Folder::with(&[("theirs.dolp", "var a : int\n"), ("lib.dolp", "var b : int\n"), ("sub/keep", "")]);
    let input = ":load theirs.dolp\n:load sub/keep\nimport \"../lib.dolp\"\n:save theirs.dolp\n:save! lib.dolp\n:save sub\n:save no/a.dolp\n";
    snapshot("repl_refused_saves", repl(&folder, &[], input));
    assert_eq!([text(&folder, "theirs.dolp"), text(&folder, "lib.dolp")], ["var a : int\n", "var b : int\n"]);
    repl(&folder, &[], "var c : int\n:save! theirs.dolp\n");
    assert_eq!(text(&folder, "theirs.dolp"), "var c : int\n");
}

#[test]
fn imports_work_from_the_new_place() {
    let folder = Folder::with(&[
        ("old/lib/b.dolp", "var x : int\n"),
        ("old/a.dolp", "import \"lib/b.dolp\"\n"),
        ("new place/keep", ""),
    ]);
    let run =
        repl(&folder, &["old/a.dolp"], "lemma same : x = x by auto\n:save \"new place/a.dolp\"\nvar y : int\n:save\n");
    assert_eq!(run.code, 0, "{run}");
    assert_eq!(
        text(&folder, "new place/a.dolp"),
        "import \"../old/lib/b.dolp\"\nlemma same : x = x by auto\nvar y : int\n"
    );
    assert_eq!(folder.run(&["check", "new place/a.dolp"]).code, 0);
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let folder = Folder::with(&[]);
    folder.write("a.dolp", utf16("\u{FEFF}var x : int\r\n"));
    repl(&folder, &["a.dolp"], "var ε : rat\n:save\n");
    assert_eq!(folder.read("a.dolp"), utf16("\u{FEFF}var x : int\r\nvar ε : rat\r\n"));
}

#[test]
fn the_comments_of_a_loaded_proof_are_kept_once() {
    let proof = "proof\n  seq { [x = 1] }; // middle\n  sorry;\n  // second\n  assign // done\n  // last\nqed\n";
    for input in ["assign\n:resume\nqed\n:save\n", "assign\n:save\n", "assign\nauto\nqed\n:save\n"] {
        let folder = Folder::with(&[("a.dolp", &format!("{HEAD}{proof}"))]);
        repl(&folder, &["a.dolp"], input);
        let saved = text(&folder, "a.dolp");
        let counts = ["// middle", "// second", "// done", "// last", "// //"].map(|it| saved.matches(it).count());
        assert!(counts == [1, 1, 1, 1, 0] && !saved.contains(proof), "{saved}");
    }
}

#[test]
fn an_error_in_the_open_proof_is_not_said_to_be_saved() {
    let folder = Folder::with(&[("a.dolp", &format!("{HEAD}proof seq {{ [x = 1] }}; assign {{{{ ; qed\n"))]);
    let run = repl(&folder, &["a.dolp"], "assign\n:save\n");
    assert!(run.stdout.contains("saved unfinished") && !run.stdout.contains("still in it"), "{run}");
    assert_eq!(folder.run(&["check", "a.dolp"]).code, 1);
}
