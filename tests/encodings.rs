//! A script gives the same result however it was saved or typed.

use crate::support::{Folder, Run, check_json, snapshot};

/// It has an error, so that the line and the column are compared too.
const CLEAN: &str = "// café\nvar ε : rat\nlemma a : ε <= ε + 1 by auto\nlemma b : ε = oops by auto\n";

fn check_bytes(bytes: &[u8], flags: &[&str]) -> Run {
    let folder = Folder::with(&[]);
    folder.write("a.dolp", bytes);
    folder.run(&[&["check", "a.dolp"], flags].concat())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_to_save_a_file_gives_the_same_report() {
    let expected = check_json(CLEAN);
    let error = &expected.json()["diagnostics"][0];
    assert_eq!((&error["line"], &error["column"]), (&4.into(), &15.into()));
    let marked = format!("\u{FEFF}{CLEAN}");
    let forms = [
        ("byte-order mark", marked.clone().into_bytes()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE with no mark", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-16 BE with no mark", utf16(CLEAN, u16::to_be_bytes)),
        ("CRLF", CLEAN.replace('\n', "\r\n").into_bytes()),
        ("CR", CLEAN.replace('\n', "\r").into_bytes()),
        ("tabs", CLEAN.replace(' ', "\t").into_bytes()),
        ("non-breaking spaces", CLEAN.replace(' ', "\u{A0}").into_bytes()),
        ("code page", [b"// caf\xE9".as_slice(), CLEAN.split_once('é').unwrap().1.as_bytes()].concat()),
        ("code page spaces", CLEAN.bytes().map(|byte| if byte == b' ' { 0xA0 } else { byte }).collect()),
    ];
    for (form, bytes) in forms {
        assert_eq!(check_bytes(&bytes, &["--json"]), expected, "{form}");
    }
}

#[test]
fn symbols_mean_what_the_words_do() {
    // An open goal is printed from the term, whatever its spelling was.
    let goals = |claim: &str| {
        let run = check_json(&format!("var x', y : bool var n : int theorem t : {claim} proof qed"));
        assert_eq!(run.code, 1, "{run}");
        run.json()["diagnostics"][0]["notes"].clone()
    };
    assert_eq!(
        goals("{ ⌈¬x' ∧ n ≤ 1 ∨ n ≥ 2 ⇒ n ≠ −3⌉ ⊕[1/2] ⊤ } y ← bool { [!y && n == 0 || x'] & ⊥ }"),
        goals("{ [not x' and n <= 1 or n >= 2 ==> n != -3] +[1/2] top } y <- bool { [not y and n = 0 or x'] & bot }"),
    );
    assert_eq!(goals("⌈y⌉ ∧ ⊤ ⇔ ⌈y⌉"), goals("[y] and top <==> [y]"));
}

#[test]
fn what_is_ambiguous_is_named() {
    let files: [&[u8]; 4] =
        [b"var caf\xE9 : int", b"\xFF\xFEv\0a\0r", b"\xFF\xFE\0\0v\0\0\0", b"\x7FELF\x02\x01\x01 a program \0"];
    snapshot("undecodable_files", files.map(|bytes| check_bytes(bytes, &[]).to_string()).join("\n"));
}
