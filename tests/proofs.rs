//! The case studies in `proofs`: each one's report, and the rules that its proofs use.

use crate::support::{Folder, files_in, root, run_in, snapshot};

#[test]
fn each_case_study_is_proved_by_the_recorded_rules() {
    for path in files_in("proofs", "dolp") {
        let file = path.strip_prefix(root()).unwrap().to_str().unwrap();
        let report = run_in(&root(), &["check", file], "");
        assert_eq!(report.code, 0, "{report}");
        let json = run_in(&root(), &["check", "--json", file], "").json();
        let rules = json["theorems"].as_array().unwrap().iter().map(|theorem| {
            let rules: Vec<_> =
                theorem["rules"].as_array().unwrap().iter().map(|rule| rule.as_str().unwrap()).collect();
            format!("{}: {}\n", theorem["name"].as_str().unwrap(), rules.join(", "))
        });
        let name = format!("proof_{}", path.file_stem().unwrap().to_str().unwrap());
        snapshot(&name, format!("{report}\n\n{}", rules.collect::<String>()));
    }
}

/// The script with each of its proofs replaced by `auto`.
fn with_auto_only(script: &str) -> String {
    let (mut lines, mut in_proof) = (Vec::new(), false);
    for line in script.lines() {
        match line.split_whitespace().next() {
            Some("proof") => in_proof = true,
            Some("by" | "qed") => {
                in_proof = false;
                lines.push("by auto");
            }
            _ if !in_proof => lines.push(line),
            _ => {}
        }
    }
    lines.join("\n")
}

#[test]
fn auto_alone_proves_the_coin_game_and_monty_hall() {
    for name in ["coin_game.dolp", "monty_hall.dolp"] {
        let script = with_auto_only(&std::fs::read_to_string(root().join("proofs/paper").join(name)).unwrap());
        assert_eq!(script.matches("by auto").count(), 3, "{script}");
        let run = Folder::with(&[(name, &script)]).run(&["check", "--json", name]);
        assert_eq!((run.code, run.statuses().len()), (0, 3), "{run}");
    }
}
