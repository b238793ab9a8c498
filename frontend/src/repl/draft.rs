//! The text of a proof that is open.

use std::collections::VecDeque;
use std::ops::Range;

use crate::syntax::ast::{Declaration, Theorem};
use crate::syntax::lexer::{Token, lex};

/// What stands for the goals that are left when an open proof is written out.
const GAP: &str = "all_goals sorry";

#[derive(Clone)]
pub(super) struct Draft {
    pub(super) name: String,
    /// The theorem, up to and with `proof`.
    opening: String,
    /// Each with the comments before it.
    pub(super) steps: Vec<String>,
    /// The steps of an earlier proof that come after the place where it stopped.
    pub(super) later: VecDeque<String>,
    /// The comments of an earlier proof. Those whose steps are gone are written at the end.
    remarks: Vec<String>,
    /// Where the script has that earlier proof, unless the theorem is to go at its end.
    pub(super) place: Option<Range<usize>>,
    /// No step has been added to the earlier proof or taken from it, so its text can stay.
    pub(super) untouched: bool,
}

impl Draft {
    pub(super) fn new(name: &str, opening: &str) -> Draft {
        let (steps, later, remarks) = Default::default();
        Draft {
            name: name.to_owned(),
            opening: opening.to_owned(),
            steps,
            later,
            remarks,
            place: None,
            untouched: false,
        }
    }

    /// Takes up a theorem of the script `text`, just before its first `sorry`.
    pub(super) fn of(text: &str, declaration: &Declaration, theorem: &Theorem) -> Draft {
        let (start, end) = (theorem.statement.end as usize, declaration.span.end as usize);
        let keyword = lex(&text[start..end]).find(|lexeme| lexeme.token != Token::Comment);
        let mut reached = keyword.map_or(start, |keyword| start + keyword.end);
        let opening = match keyword {
            Some(keyword) if keyword.token == Token::Proof => text[declaration.span.start as usize..reached].to_owned(),
            _ => format!("{}\nproof", &text[theorem.statement.range()]),
        };
        let mut steps = Vec::new();
        for step in &theorem.proof.steps {
            steps.push(comments(&text[reached..step.span.start as usize]) + &text[step.span.range()]);
            reached = step.span.end as usize;
        }
        // What follows a syntax error was not parsed, and is kept as one step.
        let unparsed = text[reached..end].trim_end_matches("qed");
        let unparsed = lex(unparsed)
            .find(|it| !matches!(it.token, Token::Semicolon | Token::Comment))
            .map(|it| &unparsed[it.start..]);
        let gap = steps.iter().position(|step| mentions(step, "sorry"));
        let mut later = VecDeque::from(steps.split_off(gap.unwrap_or(steps.len())));
        if later.front().is_some_and(|step| is_gap(step)) {
            later.pop_front();
        }
        later.extend(unparsed.map(|rest| rest.trim().to_owned()));
        Draft {
            steps,
            later,
            remarks: comments_in(&text[start..end]).map(str::to_owned).collect(),
            place: Some(declaration.span.range()),
            untouched: true,
            ..Draft::new(&theorem.name.text, &opening)
        }
    }

    /// For a theorem that was typed in. Its stray comments are steps that failed, and must not be saved.
    pub(super) fn forget_remarks(&mut self) {
        self.remarks.clear();
    }

    pub(super) fn opening(&self) -> &str {
        &self.opening
    }

    pub(super) fn push(&mut self, step: &str) {
        let start = lex(step).find(|lexeme| lexeme.token != Token::Comment).map_or(0, |first| first.start);
        let lines =
            step[start..].lines().enumerate().map(|(at, line)| match at > 0 && !line.starts_with([' ', '\t']) {
                true => format!("    {line}").trim_end().to_owned(),
                false => line.to_owned(),
            });
        self.steps.push(comments(&step[..start]) + &lines.collect::<Vec<_>>().join("\n"));
    }

    pub(super) fn finished(&self) -> String {
        self.written(None, "")
    }

    /// The theorem with `sorry` for the goals that are left, and the steps that were not run in a comment.
    pub(super) fn unfinished(&self) -> String {
        let lines = self.later.iter().flat_map(|step| step.lines()).map(str::trim);
        let later: String =
            lines.map(|line| format!("\n  {}{line}", if line.starts_with("//") { "" } else { "// " })).collect();
        self.written(Some(GAP), &later)
    }

    fn written(&self, last: Option<&str>, later: &str) -> String {
        let steps: Vec<_> =
            self.steps.iter().map(String::as_str).chain(last).map(|step| format!("\n  {}", step.trim())).collect();
        let written = format!("{}{}{later}", self.opening, steps.join(";"));
        let is_kept = |remark: &&String| comments_in(&written).any(|kept| kept.contains(remark.as_str()));
        let orphans: String = self.remarks.iter().filter(|it| !is_kept(it)).map(|it| format!("\n  {it}")).collect();
        format!("{written}{orphans}\nqed")
    }
}

/// The comments between two steps, each on a line of its own.
fn comments(between: &str) -> String {
    comments_in(between).map(|comment| format!("{comment}\n  ")).collect()
}

fn comments_in(text: &str) -> impl Iterator<Item = &str> {
    lex(text).filter(|lexeme| lexeme.token == Token::Comment).map(|lexeme| lexeme.text(text))
}

/// Whether a step does nothing but stand for a missing proof.
fn is_gap(step: &str) -> bool {
    lex(step).all(|lexeme| lexeme.token == Token::Comment || matches!(lexeme.text(step), "sorry" | "all_goals"))
}

pub(super) fn mentions(text: &str, name: &str) -> bool {
    lex(text).any(|lexeme| lexeme.token.is_name() && lexeme.text(text) == name)
}
