//! Every example in the README and in `docs/` is run.
//!
//! A block marked `dolp` is a whole script, in which everything is proved. `dolp refuted`, `dolp unknown` and
//! `dolp incomplete` mark one with that status and no other but `proved`, and `dolp error` one that is refused.
//! It is saved as `example.dolp`, or as `file=NAME`, in a folder that the page's later blocks share and that
//! holds `proofs`. In a block marked `console`, each line `$ dolp ...` is run there and must print what follows,
//! where a line `...` stands for any lines. A block marked `repl`, with any arguments after that word, is a session:
//! what follows each prompt goes to `dolp repl`, which must print the other lines.

use crate::support::{Folder, files_in, root, run_in};

#[test]
fn every_example_does_what_its_page_says() {
    let mut faults = Vec::new();
    let mut examples = 0;
    for page in files_in("docs", "md").into_iter().chain(files_in("README.md", "md")) {
        let folder = Folder::with(&[]);
        for proof in files_in("proofs", "dolp") {
            folder.write(proof.strip_prefix(root()).unwrap(), std::fs::read(&proof).unwrap());
        }
        let text = std::fs::read_to_string(&page).unwrap();
        let mut lines = text.lines().enumerate();
        while let Some((at, opening)) = lines.find(|(_, line)| line.starts_with("```")) {
            let body: Vec<_> = lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```").collect();
            let outcome = match opening[3..].split_whitespace().collect::<Vec<_>>()[..] {
                ["dolp", ref marks @ ..] => script(&folder, marks, &(body.join("\n") + "\n")),
                ["console"] => transcript(&folder, &body),
                ["repl", ref arguments @ ..] => session(&folder, arguments, &body),
                _ => continue,
            };
            examples += 1;
            faults.extend(outcome.err().map(|fault| format!("{}:{}: {fault}", page.display(), at + 1)));
        }
    }
    assert!(examples > 0 && faults.is_empty(), "{}", faults.join("\n\n"));
}

fn script(folder: &Folder, marks: &[&str], text: &str) -> Result<(), String> {
    let name = marks.iter().find_map(|mark| mark.strip_prefix("file=")).unwrap_or("example.dolp");
    let expected = marks.iter().find(|mark| !mark.starts_with("file=")).unwrap_or(&"proved");
    folder.write(name, text);
    let run = folder.run(&["check", "--json", name]);
    let as_expected = match *expected {
        "proved" => run.code == 0,
        "error" => run.code == 2,
        status => run.code == 1 && run.statuses().iter().all(|it| it.ends_with(" proved") || it.ends_with(status)),
    };
    if as_expected { Ok(()) } else { Err(format!("expected `{expected}`, got\n{}", folder.run(&["check", name]))) }
}

fn transcript(folder: &Folder, lines: &[&str]) -> Result<(), String> {
    for command in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
        let arguments = command[0].strip_prefix("$ dolp").and_then(shlex::split);
        let arguments = arguments.ok_or_else(|| format!("`{}` is no command of dolp", command[0]))?;
        let run = folder.run(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
        let printed: Vec<_> = run.stdout.lines().chain(run.stderr.lines()).map(str::trim_end).collect();
        if !matches(&command[1..], &printed) {
            return Err(format!("`{}` prints\n{run}", command[0]));
        }
    }
    Ok(())
}

fn session(folder: &Folder, arguments: &[&str], lines: &[&str]) -> Result<(), String> {
    let (mut input, mut expected) = (String::new(), Vec::new());
    for &line in lines {
        let is_name = |prompt: &str| !prompt.is_empty() && prompt.chars().all(|it| it.is_alphanumeric() || it == '_');
        let first = line.split_once("> ").filter(|(prompt, _)| is_name(prompt)).map(|(_, typed)| typed);
        match first.or(line.trim_start().strip_prefix("| ")) {
            Some(typed) => input += &format!("{typed}\n"),
            None => expected.push(line),
        }
    }
    let run = run_in(folder.path(), &[&["repl"], arguments].concat(), &input);
    let printed: Vec<_> = run.stdout.lines().collect();
    if matches(&expected, &printed) { Ok(()) } else { Err(format!("the session prints\n{run}")) }
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}
