//! `dolp fmt`.

use crate::support::{Folder, files_in, root, run_in};

#[test]
fn check_changes_nothing_and_a_second_run_has_nothing_to_do() {
    let folder = Folder::with(&[("a.dolp", "var x:int // a count\nlemma l:x=x   by auto")]);
    let before = folder.read("a.dolp");
    assert_eq!(folder.run(&["fmt", "--check", "."]).code, 1);
    assert_eq!(folder.read("a.dolp"), before);
    assert_eq!(folder.run(&["fmt", "."]).code, 0);
    assert_eq!(folder.read("a.dolp"), b"var x : int // a count\nlemma l : x = x by auto\n");
    assert_eq!(folder.run(&["fmt", "--check", "."]).code, 0);
}

#[test]
fn a_file_that_does_not_parse_is_left_alone() {
    let folder = Folder::with(&[("a.dolp", "var   x int"), ("b.dolp", "var   y : int")]);
    assert_eq!(folder.run(&["fmt", "."]).code, 2);
    assert_eq!(folder.read("a.dolp"), b"var   x int");
    assert_eq!(folder.read("b.dolp"), b"var y : int\n");
}

#[test]
fn the_encoding_is_kept() {
    let folder = Folder::with(&[]);
    folder.write("a.dolp", b"// caf\xE9\r\nvar   x:int");
    folder.run(&["fmt", "a.dolp"]);
    assert_eq!(folder.read("a.dolp"), b"// caf\xE9\r\nvar x : int\r\n");
}

#[test]
fn indentation_does_not_depend_on_what_it_was() {
    for path in files_in("tests/cases", "dolp") {
        let tidy = std::fs::read_to_string(&path).unwrap();
        let messy: String = tidy.lines().flat_map(|line| ["\t ", line.trim(), "  \n"]).collect();
        let folder = Folder::with(&[("a.dolp", &messy)]);
        folder.run(&["fmt", "a.dolp"]);
        assert_eq!(String::from_utf8(folder.read("a.dolp")).unwrap(), tidy, "{}", path.display());
    }
}

#[test]
fn the_proofs_are_formatted() {
    for path in files_in("proofs", "dolp") {
        let run = run_in(&root(), &["fmt", "--check", path.to_str().unwrap()], "");
        assert_eq!(run.code, 0, "{run}");
    }
}
