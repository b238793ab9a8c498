//! `dolp repl` at a real pseudo-terminal.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pty_process::blocking::{Command, Pty};

use crate::support::Folder;

/// Only a test that would otherwise hang waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

const CTRL_C: &str = "\x03";

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: mpsc::Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str], columns: u16) -> Terminal {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(40, columns)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_dolp")).arg("repl").args(arguments).current_dir(folder.path());
        let child =
            command.env("TERM", "xterm").env("NO_COLOR", "1").env("XDG_STATE_HOME", folder.path()).spawn(pts).unwrap();
        let (pty, (sender, output)) = (Arc::new(pty), mpsc::channel());
        let screen = Arc::clone(&pty);
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(length @ 1..) = (&*screen).read(&mut bytes) {
                _ = sender.send(bytes[..length].to_vec());
            }
        });
        Terminal { pty, child, output, unread: Vec::new() }
    }

    fn press(&mut self, keys: &str) {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for some text, and returns what came before it.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some(at) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                let seen: Vec<_> = self.unread.drain(..at + text.len()).collect();
                return String::from_utf8_lossy(&seen[..at]).into_owned();
            }
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("expected {text:?} after {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Types a line at a prompt, and waits until the editor has given the terminal back.
    #[track_caller]
    fn answer(&mut self, prompt: &str, line: &str) {
        self.expect(prompt);
        self.press(&format!("{line}\r"));
        self.expect("\n");
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn ctrl_c_stops_a_tactic_and_keeps_the_proof() {
    // Each of the 2^60 leaves does nothing, so this runs until it is stopped, and takes no memory.
    let doubling: String = (0..60).map(|n| format!("tactic spin{} = (spin{n}; spin{n})\n", n + 1)).collect();
    let folder = Folder::with(&[("a.dolp", &format!("var x : int\ntactic spin0 = ()\n{doubling}"))]);
    let mut terminal = Terminal::start(&folder, &["a.dolp", "--budget", &u64::MAX.to_string()], 100);
    terminal.answer("dolp> ", "theorem twice : { [x = 0] } x := x + 1; x := 2 * x");
    terminal.answer("    | ", "{ [x = 2] } proof");
    // The goals of the first step show that the line is being run, and so that Ctrl-C is a signal.
    terminal.answer("twice> ", "seq { [x = 1] }; spin60");
    terminal.expect("goal 2 of 2");
    terminal.press(CTRL_C);
    terminal.expect("interrupted");

    terminal.expect("twice> ");
    terminal.press("half a line");
    terminal.expect("line");
    terminal.press(CTRL_C);
    terminal.expect("\n");
    terminal.answer("twice> ", "assig\t");
    terminal.expect("goal (seq)");
    terminal.answer("twice> ", "\x1b[A");
    terminal.expect("no goals are left");
    terminal.answer("twice> ", "qed");
    terminal.expect("proved");

    terminal.answer("dolp> ", ":quit");
    terminal.answer("Leave without saving? [y/N] ", "n");
    terminal.answer("dolp> ", ":save");
    terminal.answer("dolp> ", ":quit");
    assert!(terminal.child.wait().unwrap().success());
    assert_eq!(folder.run(&["check", "--json", "a.dolp"]).statuses(), ["twice proved"]);
    assert!(String::from_utf8(folder.read("dolp/history")).unwrap().contains("\nqed\n"));
}

#[test]
fn a_file_that_changed_on_disk_is_replaced_only_after_a_yes() {
    let folder = Folder::with(&[("a.dolp", "var x : int\n")]);
    let mut terminal = Terminal::start(&folder, &["a.dolp"], 100);
    terminal.answer("dolp> ", "param n : int");
    terminal.answer("dolp> ", "where n > 0");
    folder.write("a.dolp", "var theirs : int\n");
    terminal.answer("dolp> ", ":save");
    terminal.answer("has changed on disk. Replace it? [y/N] ", "");
    terminal.expect("nothing was saved");
    assert_eq!(folder.read("a.dolp"), b"var theirs : int\n");
    terminal.answer("dolp> ", ":save");
    terminal.answer("[y/N] ", "y");
    terminal.expect("saved a.dolp");
    assert_eq!(folder.read("a.dolp"), b"var x : int\nparam n : int\nwhere n > 0\n");
}

#[test]
fn lines_with_a_mistake_come_back_to_be_mended() {
    let mut terminal = Terminal::start(&Folder::with(&[]), &[], 100);
    terminal.answer("dolp> ", "program Idle {");
    terminal.answer("    | ", "skip skip");
    terminal.answer("    | ", "}");
    terminal.expect("brings these lines back");
    // Up, and back over the end of the text.
    terminal.answer("dolp> ", &format!("\x1b[A{} }}", "\x7f".repeat(" skip\n}".len())));
    terminal.answer("dolp> ", "theorem idles : { [true] } Idle { [true] } by skip");
    terminal.expect("proved      idles");
}

#[test]
fn goals_fit_a_narrow_terminal() {
    let claim =
        "{ [x = 0] } x := x + 1; x := x + 2; x := x + 3; x := x + 4 { [x > 1] +[1/2] [x > 2 and x < 100 and x != 50] }";
    let folder = Folder::with(&[("a.dolp", &format!("var x : int\ntheorem t : {claim} proof"))]);
    let mut terminal = Terminal::start(&folder, &["a.dolp"], 40);
    terminal.expect("goal:");
    let goal = terminal.expect("x != 50");
    assert!(goal.lines().all(|line| line.trim_end().chars().count() <= 40) && goal.contains("x + 4"), "{goal}");
}
