//! `dolp export` and `dolp verify`.

use crate::support::{Folder, Run, files_in, root, run_in, snapshot};

const SCRIPT: &str = "var x : int
var heads : bool
param N : int where N >= 1
def gap(k : int) = abs(x - k)
def close = gap(N) <= 1
lemma below where close : x <= N + 1 by auto
theorem fair : { [true] } heads := flip(1/2) { Pr[heads] = 1/2 } by auto
theorem swap : [heads] +[1/3] [close] <==> [close] +[2/3] [heads] by auto
";

/// A folder with `a.dolp` and its certificate `a.cert`.
fn exported(script: &str) -> Folder {
    let folder = Folder::with(&[("a.dolp", script)]);
    let run = folder.run(&["export", "a.dolp", "-o", "a.cert"]);
    assert_eq!(run.code, 0, "{run}");
    folder
}

fn verify(bytes: &[u8]) -> Run {
    let folder = Folder::with(&[]);
    folder.write("a.cert", bytes);
    folder.run(&["verify", "a.cert"])
}

/// A file around these records, as the manual describes it.
fn sealed(records: &[&[u8]]) -> Vec<u8> {
    let body = records.concat();
    let (length, checksum) = (body.len() as u64, crc32fast::hash(&body));
    [b"dolpcert", &1u32.to_le_bytes()[..], &length.to_le_bytes(), &checksum.to_le_bytes(), &body].concat()
}

#[track_caller]
fn assert_refused(run: &Run, code: i32, words: &str) {
    assert!(run.code == code && run.stderr.contains(words) && !run.stdout.contains("verified"), "{run}");
}

#[test]
fn verify_shows_what_the_kernel_saw() {
    let folder = exported(SCRIPT);
    let run = folder.run(&["verify", "a.cert", "--script", "a.dolp"]);
    let (statements, summary) = run.stdout.rsplit_once("\nverified 3 theorems in ").unwrap();
    assert!(run.code == 0 && summary.ends_with(" steps, as stated in a.dolp\n"), "{run}");
    snapshot("certificate_statements", statements);
    let report = folder.run(&["verify", "a.cert", "--json"]).json();
    assert_eq!(report["verified"], true);
    assert_eq!(report["theorems"][0]["statements"][0]["hypotheses"], serde_json::json!(["N >= 1", "close(N, x)"]));
    assert_eq!(report["definitions"][0]["body"], "abs(x - k)");
}

#[test]
fn every_proof_of_the_library_replays_from_its_certificate() {
    let folder = Folder::with(&[]);
    let mut replayed = 0;
    for script in files_in("proofs", "dolp") {
        let script = script.to_str().unwrap();
        let export = folder.run(&["export", script, "-o", "a.cert"]);
        if export.stderr.contains("the script has no theorem") {
            continue;
        }
        assert_eq!(export.code, 0, "{export}");
        let run = folder.run(&["verify", "a.cert", "--script", script]);
        assert_eq!(run.code, 0, "{script}: {run}");
        replayed += 1;
    }
    assert!(replayed > 0);
}

#[test]
fn a_certificate_of_version_1_still_proves_its_script() {
    let run = run_in(&root().join("tests/fixtures"), &["verify", "version_1.cert", "--script", "version_1.dolp"], "");
    assert_eq!(run.code, 0, "{run}");
}

#[test]
fn export_writes_the_same_bytes_on_any_number_of_threads() {
    let folder = exported(SCRIPT);
    for jobs in ["1", "3"] {
        assert_eq!(folder.run(&["export", "a.dolp", "-o", "b.cert", "--jobs", jobs]).code, 0);
        assert_eq!(folder.read("a.cert"), folder.read("b.cert"));
    }
}

#[test]
fn export_writes_nothing_unless_the_whole_script_is_proved() {
    let endings = [
        ("lemma open : x > 0 by sorry", 1),
        ("lemma wrong : x > 0 by auto", 1),
        ("lemma broken : y > 0 by auto", 2),
        ("import \"b.dolp\" lemma leaning : x * x < 0 by use assumed", 1),
    ];
    for (ending, code) in endings {
        let imported = "var x : int lemma assumed : x * x < 0 by sorry";
        let folder = Folder::with(&[("a.dolp", &format!("{SCRIPT}{ending}")), ("b.dolp", imported)]);
        let run = folder.run(&["export", "a.dolp", "-o", "a.cert"]);
        assert!(run.code == code && run.stderr.contains("a.cert is not written"), "{run}");
        assert!(!folder.path().join("a.cert").exists());
    }
    let run = Folder::with(&[("a.dolp", "var x : int")]).run(&["export", "a.dolp", "-o", "a.cert"]);
    assert_refused(&run, 2, "the script has no theorem");
}

#[test]
fn export_does_not_overwrite_a_script() {
    let folder = Folder::with(&[("a.dolp", SCRIPT)]);
    assert_refused(&folder.run(&["export", "a.dolp", "-o", "./a.dolp"]), 2, "it is a script");
    assert_eq!(folder.read("a.dolp"), SCRIPT.as_bytes());
    assert_refused(&folder.run(&["export", "a.dolp", "-o", "missing/a.cert"]), 2, "cannot write missing/a.cert");
}

#[test]
fn a_script_must_state_exactly_what_the_certificate_proves() {
    let folder = exported(SCRIPT);
    let changes = [
        ("N + 1 by", "N by", 1, "`below` has another claim at b.dolp:6:1"),
        ("abs(x - k)", "abs(x + k)", 1, "`swap` has another claim"),
        ("N >= 1", "N >= 0", 1, "`below` has other hypotheses"),
        ("var x : int", "var x : rat", 1, "`below` has another claim"),
        ("<==>", "==>", 1, "`swap` has another claim"),
        ("theorem fair", "theorem just", 1, "`fair` of the certificate is not in b.dolp"),
        ("theorem fair", "lemma more : x > 0 by sorry theorem fair", 1, "`more` of b.dolp is not in the certificate"),
        ("flip(1/2)", "flip(", 2, "b.dolp:7:"),
    ];
    for (old, new, code, words) in changes {
        folder.write("b.dolp", SCRIPT.replace(old, new));
        assert_refused(&folder.run(&["verify", "a.cert", "--script", "b.dolp"]), code, words);
    }
    // The script is read for its statements alone.
    folder.write("b.dolp", SCRIPT.replace("by auto", "by sorry"));
    assert_eq!(folder.run(&["verify", "a.cert", "--script", "b.dolp"]).code, 0);
}

#[test]
fn a_file_that_is_no_whole_certificate_is_refused() {
    let good = exported(SCRIPT).read("a.cert");
    let changed = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    assert_refused(&verify(b""), 2, "it is empty");
    assert_refused(&verify(SCRIPT.as_bytes()), 2, "it is not a certificate");
    for length in [3, 8, 23, 24, good.len() / 2, good.len() - 1] {
        assert_refused(&verify(&good[..length]), 2, "it is cut short");
    }
    assert_refused(&verify(&changed(8, 2)), 2, "version 2 of the format, and this dolp reads up to version 1");
    assert_refused(&verify(&changed(19, 1)), 2, "past the limit of 1 GiB");
    assert_refused(&verify(&changed(100, !good[100])), 2, "its checksum does not match");
    assert_refused(&verify(&[&good[..], b"\n"].concat()), 2, "it goes on after its end");
    assert_refused(&verify(&sealed(&[])), 2, "it holds no theorem");
    let report = Folder::with(&[]).run(&["verify", "a.cert", "--json"]);
    assert_eq!((report.code, &report.json()["verified"]), (2, &false.into()));
    assert_eq!(report.json()["errors"][0], "cannot verify a.cert: there is no such file");
}

const FALSE: &[u8] = &[2, 2, 0, 0];
const ASSUME_NODE_0: &[u8] = &[3, 1, 0, 0, 0];

#[test]
fn a_wrong_proof_is_refused_though_its_checksum_is_right() {
    let honest = verify(&sealed(&[FALSE, ASSUME_NODE_0, &[6, 1, b't', 1, 1, 0, 0, 0]]));
    assert_eq!(honest.stdout, "theorem t\n  where false\n  ⊢ false\n\nverified 1 theorem in 1 step\n");
    let hidden_hypothesis = verify(&sealed(&[FALSE, ASSUME_NODE_0, &[6, 1, b't', 1, 0, 0, 0]]));
    assert_refused(&hidden_hypothesis, 1, "the kernel refuses the record at byte 33: Theorem needs that no hypothesis");
    assert_refused(&verify(&sealed(&[FALSE, &[3, 0, 0, 0, 0, 0]])), 1, "Resolve needs");
    assert_refused(&verify(&sealed(&[FALSE, &[3, 0, 0, 1, 0, 0, 0]])), 2, "refers to nothing that comes before it");
    assert_refused(&verify(&sealed(&[FALSE, &[2, 14, 2, 0, 0]])), 2, "arguments of the wrong sort");
    assert_refused(&verify(&sealed(&[&[2, 8, 0xff, 0xff, 0xff, 0xff, 0x7f]])), 2, "it runs past the end");
    assert_refused(&verify(&sealed(&[&[2, 4, 1, 0, 1], &[2, 1].repeat(100_000)])), 2, "has no sort");
}

#[test]
fn names_cannot_disguise_a_statement() {
    let variable = |name: &str, serial| [&[0, name.len() as u8], name.as_bytes(), &[serial, 0, 0, 1]].concat();
    let variables =
        [variable("x", 0), variable("x", 1), variable("х", 0), variable("false", 0), variable("\u{1b}[K", 0)];
    let nodes: Vec<_> = (0..5).flat_map(|row| [2, 0, row, 0]).chain([2, 8, 5, 0, 1, 2, 3, 4]).collect();
    let theorem: &[u8] = &[6, 2, b't', b'\r', 1, 1, 5, 5, 0];
    let run = verify(&sealed(&[&variables.concat(), &nodes, &[3, 1, 0, 5, 0], theorem]));
    assert!(run.stdout.contains(r"⊢ x and x#2 and \u{445} and false#1 and \u{1b}\u{5b}K"), "{run}");
    assert!(run.stdout.contains("theorem t\\u{d}\n"), "{run}");
}

#[test]
fn a_statement_that_is_exponentially_long_is_not_shown_in_part() {
    let doublings: Vec<_> = (0..100).flat_map(|row| [2, 8, 2, row, row]).collect();
    let run = verify(&sealed(&[FALSE, &doublings, &[3, 1, 0, 100, 0], &[6, 1, b't', 1, 1, 100, 100, 0]]));
    assert!(run.code == 0 && run.stdout.contains("⊢ (too long to show"), "{run}");
}

#[test]
fn a_certificate_of_version_1_with_every_rule_still_proves_the_same() {
    snapshot("certificate_of_every_rule", run_in(&root().join("tests/fixtures"), &["verify", "every_rule.cert"], ""));
}

#[test]
fn export_replaces_no_script_and_says_where_it_cannot_write() {
    let folder = exported(SCRIPT);
    folder.write("other.dolp", "var y : int");
    for (target, reason) in [("other.dolp", "it is a script"), ("no/a.cert", "no folder no"), (".", "it is a folder")] {
        assert_refused(&folder.run(&["export", "a.dolp", "-o", target]), 2, reason);
    }
    assert_eq!(folder.read("other.dolp"), b"var y : int");
    assert!(folder.run(&["check", "a.cert"]).stdout.contains("`dolp verify` reads"));
}

#[cfg(unix)]
#[test]
fn export_leaves_a_special_file_in_its_place() {
    let folder = Folder::with(&[("a.dolp", SCRIPT)]);
    let _socket = std::os::unix::net::UnixListener::bind(folder.path().join("socket")).unwrap();
    assert_refused(&folder.run(&["export", "a.dolp", "-o", "socket"]), 2, "no ordinary file");
    assert!(!folder.path().join("socket").is_file());
}
