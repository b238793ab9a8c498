//! `dolp lsp`, spoken to as an editor would.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout};

use lsp_server::{Message, Notification, Request};
use lsp_types::Url;
use serde_json::{Value, json};

use crate::support::{Folder, command};

struct Editor {
    folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
    requests: i32,
    published: Vec<Value>,
}

impl Editor {
    fn connect(files: &[(&str, &str)], flags: &[&str]) -> Self {
        let folder = Folder::with(files);
        let mut server = command(folder.path(), &[&["lsp"], flags].concat()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Self { folder, server, output, requests: 0, published: Vec::new() }
    }

    fn start(files: &[(&str, &str)], flags: &[&str]) -> Self {
        let mut editor = Self::connect(files, flags);
        assert!(editor.request("initialize", json!({ "capabilities": {} }))["result"]["capabilities"].is_object());
        editor.notify("initialized", json!({}));
        editor
    }

    fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.folder.path().join(name)).unwrap().into()
    }

    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.to_owned(), params)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    /// The next response. Diagnostics are put aside.
    fn receive(&mut self) -> Option<Value> {
        match Message::read(&mut self.output).unwrap().expect("the server has stopped") {
            Message::Notification(note) => self.published.push(note.params),
            message => return Some(json!(message)),
        }
        None
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        let request = Request::new(self.requests.into(), method.to_owned(), params);
        Message::from(request).write(self.server.stdin.as_mut().unwrap()).unwrap();
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    fn ask(&mut self, method: &str, name: &str, (line, character): (u32, u32)) -> Value {
        let params =
            json!({ "textDocument": { "uri": self.uri(name) }, "position": { "line": line, "character": character } });
        self.request(&format!("textDocument/{method}"), params)["result"].take()
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "dolp", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn edit(&mut self, name: &str, version: i32, change: Value) {
        let document = json!({ "uri": self.uri(name), "version": version });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    }

    /// Waits until this version of the file has so many diagnostics.
    fn diagnostics(&mut self, name: &str, version: i32, count: usize) -> Vec<Value> {
        let uri = self.uri(name);
        loop {
            let wanted = |it: &Value| {
                it["uri"] == uri && it["version"] == version && it["diagnostics"].as_array().unwrap().len() == count
            };
            if let Some(found) = self.published.iter().position(wanted) {
                return self.published.remove(found)["diagnostics"].as_array().unwrap().clone();
            }
            self.receive();
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn a_counterexample_comes_and_goes_with_edits_after_wide_letters() {
    let mut editor = Editor::start(&[], &[]);
    editor.open("a b.dolp", "var ε : bool\r\n/* 𝛼⊕ */ theorem t : { [true] } ε := flip(1/2) { Pr[ε] = 1/3 } by auto");
    let refuted = editor.diagnostics("a b.dolp", 1, 1).remove(0);
    assert_eq!(refuted["range"], range(1, 18, 19));
    let message = refuted["message"].as_str().unwrap();
    assert!(message.starts_with("`t` is false") && message.contains("1/2"), "{message}");
    editor.edit("a b.dolp", 2, json!({ "range": range(1, 60, 61), "text": "2" }));
    editor.diagnostics("a b.dolp", 2, 0);
}

#[test]
fn a_half_typed_declaration_leaves_the_rest_alone() {
    let mut editor = Editor::start(&[], &[]);
    editor
        .open("a.dolp", "var x : int\ntheorem half : { [x =\nlemma wrong : x > x by auto\nlemma fine : x = x by auto");
    let messages = editor.diagnostics("a.dolp", 1, 2);
    assert!(messages[0]["message"].as_str().unwrap().contains("expected"), "{messages:?}");
    assert!(messages[1]["message"].as_str().unwrap().starts_with("`wrong` is false"), "{messages:?}");
    let symbols = editor.ask("documentSymbol", "a.dolp", (0, 0));
    let names: Vec<_> = symbols.as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["x", "half", "wrong", "fine"]);
}

#[test]
fn an_unsaved_buffer_counts_for_the_files_that_import_it() {
    let mut editor = Editor::start(&[("lib.dolp", "\ndef one = 1")], &[]);
    editor.open("a.dolp", "import \"lib.dolp\"\nlemma l : one = 1 by auto");
    editor.diagnostics("a.dolp", 1, 0);
    assert_eq!(
        editor.ask("definition", "a.dolp", (1, 11)),
        json!({ "uri": editor.uri("lib.dolp"), "range": range(1, 4, 7) })
    );
    assert_eq!(editor.ask("definition", "a.dolp", (0, 10))["uri"], editor.uri("lib.dolp"));
    editor.open("lib.dolp", "def one = 2");
    assert_eq!(editor.diagnostics("a.dolp", 1, 1)[0]["range"], range(1, 6, 7));
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("lib.dolp") } }));
    editor.diagnostics("a.dolp", 1, 0);
}

#[test]
fn hover_and_completion_know_the_proof_at_the_cursor() {
    let mut editor = Editor::start(&[], &[]);
    editor.open(
        "a.dolp",
        "var x : int\ntheorem t : { [true] } x <- {1, 2} { [x > 0] }\nproof nondet;\nassign;\n\nvar later : int",
    );
    let mut hover = |place| editor.ask("hover", "a.dolp", place)["contents"]["value"].as_str().unwrap().to_owned();
    let at_assign = hover((3, 2));
    assert!(
        at_assign.contains("goal 1 of 2") && at_assign.contains("x := 1") && at_assign.contains("The rule Assign"),
        "{at_assign}"
    );
    assert!(!hover((4, 0)).contains("x := 1") && hover((4, 0)).contains("x := 2"));
    assert!(hover((1, 23)).contains("var x : int"));
    let items = editor.ask("completion", "a.dolp", (4, 0));
    let item = |label: &str| items.as_array().unwrap().iter().find(|it| it["label"] == label);
    assert!(item("bounded_rank").unwrap()["documentation"]["value"].as_str().unwrap().contains("Bounded Rank"));
    assert!(item("x").is_some() && item("later").is_none());
}

#[test]
fn tokens_and_formatting_count_in_utf16() {
    let mut editor = Editor::start(&[], &[]);
    editor.open("a.dolp", "/* 𝛼\n */ var ε:int");
    let expected = [[0, 0, 5, 1, 0], [1, 0, 3, 1, 0], [0, 4, 3, 0, 0], [0, 4, 1, 5, 0], [0, 2, 3, 8, 0]];
    assert_eq!(editor.ask("semanticTokens/full", "a.dolp", (0, 0))["data"], json!(expected.concat()));
    let edit = editor.ask("formatting", "a.dolp", (0, 0))[0].take();
    assert_eq!(edit["range"]["end"], json!({ "line": 1, "character": 13 }));
    assert!(edit["newText"].as_str().unwrap().ends_with("var ε : int\n"), "{edit}");
}

#[test]
fn an_edit_cancels_a_proof_that_would_not_end() {
    let mut editor = Editor::start(&[], &["--budget", "1000000000000000"]);
    let endless = "var x : int theorem t : { [true] } while x > 0 { skip } { top } by repeat pre { [true] }";
    editor.open("a.dolp", endless);
    assert_eq!(editor.ask("documentSymbol", "a.dolp", (0, 0)).as_array().unwrap().len(), 2);
    editor.edit("a.dolp", 2, json!({ "text": "lemma l : 1 = 2 by auto" }));
    editor.diagnostics("a.dolp", 2, 1);
    assert!(editor.published.iter().all(|it| it["version"] == 2 || it["diagnostics"] == json!([])));
}

#[test]
fn misuse_gets_the_protocol_s_errors_and_exit_codes() {
    let mut editor = Editor::connect(&[], &[]);
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32002);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));

    let mut editor = Editor::start(&[], &["--stdio"]);
    editor.server.stdin.as_mut().unwrap().write_all(b"Content-Length: 3\r\n\r\n{{{").unwrap();
    editor.notify("textDocument/didOpen", json!(7));
    assert_eq!(editor.request("dolp/nothing", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(editor.request("shutdown", Value::Null)["result"], Value::Null);
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}
