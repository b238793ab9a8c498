//! An outline for the terminal.

use super::{Kind, Outline, Row, WIDTH};

pub(crate) fn render(outline: &Outline) -> String {
    let mut lines: Vec<_> = outline.comment.lines().map(|line| format!("// {line}")).collect();
    lines.push(outline.name.clone());
    lines.extend(outline.hypotheses.iter().map(|formula| format!("  where {}", formula.replace('\n', "\n        "))));
    for rows in &outline.derivations {
        let mut body = Vec::new();
        lay_out(rows, 1, &mut body);
        let ruled = body.iter().filter(|(_, rules)| !rules.is_empty());
        let column = ruled.map(|(text, _)| text.chars().count()).max().unwrap_or_default().min(WIDTH);
        lines.push(String::new());
        lines.extend(body.iter().map(|(text, rules)| format!("{text:column$}   {rules}").trim_end().to_owned()));
    }
    lines.join("\n") + "\n"
}

/// Each line, and the rules to put beside it.
fn lay_out(rows: &[Row], depth: usize, lines: &mut Vec<(String, String)>) {
    for row in rows {
        let (open, close) = match row.kind {
            Kind::Assertion => ("{ ", " }"),
            Kind::Entailed => ("==> { ", " }"),
            Kind::Code => ("", ""),
            Kind::Remark => ("// ", ""),
        };
        let hanging = if row.kind == Kind::Remark { open.to_owned() } else { " ".repeat(open.len()) };
        let text = format!("{open}{}{close}", row.text.replace('\n', &format!("\n{hanging}")));
        let mut rules = row.rule_names();
        lines.extend(text.lines().map(|line| ("  ".repeat(depth) + line, std::mem::take(&mut rules))));
        lay_out(&row.beneath, depth + 1, lines);
    }
}
