//! The targets of `trials/fuzz`, which compiles this file as a module of the frontend.

use std::path::Path;
use std::sync::LazyLock;

use dolp_tactics::Settings;

use crate::certificate::{Entry, replay, show, write_body};
use crate::engine::{Loader, Workspace};
use crate::report::{Finding, Findings, Style, json, text};
use crate::source::Source;
use crate::syntax::format::format_script;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("FUZZ_TARGET").expect("FUZZ_TARGET"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match TARGET.as_str() {
    "script" => script(bytes, false),
    "proof" => script(bytes, true),
    "certificate" => certificate(bytes),
    other => panic!("no target is called `{other}`"),
});

/// One script, and no other file.
struct Only(Vec<u8>);

impl Loader for Only {
    fn read(&self, path: &Path) -> Result<Source, String> {
        if path == Path::new("a.dolp") {
            Source::decode(path, &self.0)
        } else {
            Err("there is no such file".to_owned())
        }
    }
}

/// Reads, formats and reports on a script. With `prove`, also runs its proofs on a small budget.
fn script(bytes: &[u8], prove: bool) {
    let mut workspace = Workspace::new(Only(bytes.to_vec()));
    let Ok(module) = workspace.open(Path::new("a.dolp")) else { return };
    let written = workspace.sources().get(module.file).text();
    if let Ok(formatted) = format_script(module.file, written) {
        assert!(
            format_script(module.file, &formatted).is_ok_and(|again| again == formatted),
            "formatting is not stable"
        );
    }
    let mut settings = Settings::default();
    settings.budget = 20_000;
    let theorems = module.theorems.iter().filter(|_| prove);
    let findings = Findings {
        sources: workspace.sources(),
        unreadable: &[],
        errors: workspace.errors().collect(),
        theorems: theorems.map(|it| Finding { theorem: it, verdict: it.verdict(&settings), cost: None }).collect(),
    };
    text::render(&findings, Style::default());
    let report = json::render(&findings);
    assert!(!report.contains("a bug in dolp"), "{report}");
}

/// Whatever replays can be shown, and written again as a certificate of the same statements.
fn certificate(body: &[u8]) {
    let Ok(replayed) = replay(body) else { return };
    _ = show::listing(&replayed.entries, true);
    let again = replay(&write_body(&replayed.entries).unwrap()).unwrap();
    let statements = |entries: &[Entry]| -> Vec<_> {
        entries.iter().flat_map(|entry| &entry.parts).map(|part| part.statement().clone()).collect()
    };
    assert!(statements(&replayed.entries) == statements(&again.entries));
}
