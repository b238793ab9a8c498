use std::path::Path;
use std::sync::Arc;

use dolp_tactics::Settings;

use super::workspace::Loader;
use super::*;
use crate::source::Source;

/// The one file there is, held in memory as an editor would.
struct Buffer(String);

impl Loader for Buffer {
    fn read(&self, path: &Path) -> Result<Source, String> {
        Ok(Source::new(path, self.0.clone()))
    }
}

fn open(text: &str, memory: Memory) -> (Workspace, Arc<Module>) {
    let mut workspace = Workspace::new(Buffer(text.to_owned())).remembering(memory);
    let module = workspace.open(Path::new("buffer.dolp")).unwrap();
    (workspace, module)
}

#[test]
fn an_edit_rechecks_only_what_depends_on_it() {
    let before = "param n : int where n > 0  def one = 1
                  lemma a : one = 1 by auto  lemma b : 1 = 1 by use a  lemma c : n >= 1 by auto  lemma d : true by sorry";
    let (workspace, module) = open(before, Memory::default());
    check_all(&module.theorems, &Settings::default(), None, |_| {});
    let rechecked = |text: &str| {
        let (_workspace, module) = open(text, Memory::of(&workspace));
        let open = module.theorems.iter().filter(|theorem| theorem.known_verdict().is_none());
        open.map(|theorem| theorem.name.text.clone()).collect::<String>()
    };
    assert_eq!(rechecked(&format!("// moved down\n{before}")), "");
    assert_eq!(rechecked(&before.replace("one = 1\n", "one = 2\n")), "ab");
    assert_eq!(rechecked(&before.replace("def one", "param m : int where m < n def one")), "c");

    let (moved, module) = open(&format!("\n\n{before}"), Memory::of(&workspace));
    assert_eq!(moved.sources().text(module.theorems[3].known_verdict().unwrap().diagnostics[0].span), "sorry");
}

#[test]
fn the_goals_at_a_place_are_those_after_the_steps_before_it() {
    let text = "var x : int lemma l : x = x proof have h : x < x + 1; /*1*/ sorry; /*2*/ sorry; /*3*/ misspelt";
    let (_workspace, module) = open(text, Memory::default());
    let goals = |mark: &str| {
        let attempt = Attempt::at(&module.theorems[0], text.find(mark).unwrap() as u32, &Settings::default());
        attempt.unwrap().state().goals().len()
    };
    assert_eq!(["have", "/*1*/", "/*2*/", "/*3*/"].map(goals), [1, 2, 1, 0]);
}
