//! Scripts in several files.

use crate::support::{Folder, snapshot};

#[test]
fn a_file_that_is_reached_twice_is_read_once() {
    let folder = Folder::with(&[
        ("lib/base.dolp", "var x : int param n : int where n > 0 lemma positive : n >= 1 by auto"),
        ("lib/left.dolp", r#"import "base.dolp""#),
        ("lib/right.dolp", r#"import "../lib/./base.dolp" var x : int"#),
        (
            "top.dolp",
            r#"var x : int import "lib/left.dolp" import "lib/right.dolp" lemma again : n >= 1 by use positive"#,
        ),
    ]);
    let run = folder.run(&["check", "--json", "top.dolp"]);
    assert_eq!((run.code, run.statuses()), (0, vec!["again proved".to_owned()]), "{run}");
    assert_eq!(run.json()["theorems"][0]["hypotheses"], serde_json::json!(["n > 0"]));
}

#[test]
fn what_is_unproved_taints_its_users_in_every_file() {
    let folder = Folder::with(&[
        ("a.dolp", "lemma put_off : 1 = 2 by sorry lemma failed : 1 = 3 by auto"),
        ("b.dolp", r#"import "a.dolp" lemma between : 1 = 2 by use put_off"#),
        (
            "c.dolp",
            r#"import "b.dolp" lemma far : 1 = 2 by use between lemma other : 1 = 3 by use failed
               lemma clear : 1 = 1 by auto"#,
        ),
    ]);
    let run = folder.run(&["check", "--json", "c.dolp"]);
    assert_eq!(run.statuses(), ["far incomplete", "other incomplete", "clear proved"]);
    assert_eq!(run.code, 1);
}

#[test]
fn errors_of_imports() {
    let folder = Folder::with(&[
        ("cycle.dolp", r#"import "back.dolp""#),
        ("back.dolp", r#"import "cycle.dolp""#),
        ("missing.dolp", "import \"nowhere.dolp\"\nlemma l : from_there = 1 by auto"),
        ("lib.dolp", "var x : int\ndef d = 1"),
        ("clash.dolp", "var x : rat\nimport \"lib.dolp\"\ndef d = 2"),
    ]);
    snapshot("import_errors", folder.run(&["check", "cycle.dolp", "missing.dolp", "clash.dolp"]));
}

#[test]
fn a_file_has_one_name_whether_it_is_imported_or_found_first() {
    let folder = Folder::with(&[("a.dolp", "import \"b.dolp\""), ("b.dolp", "lemma l : true by auto")]);
    let file = folder.run(&["check", "--json", "."]).json()["theorems"][0]["file"].clone();
    assert_eq!(file.as_str().unwrap().replace('\\', "/"), "./b.dolp");
}
