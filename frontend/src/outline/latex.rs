//! An outline as a LaTeX document. Its body defines no macro, so it can be pasted into a paper.

use std::fmt::Write;

use super::{Kind, Outline, Row};

pub(crate) fn render(outline: &Outline) -> String {
    let mut body = format!("\\textbf{{{}}}\\par\n", text(&outline.name));
    if !outline.comment.is_empty() {
        _ = writeln!(body, "{}\\par", text(&outline.comment));
    }
    for formula in &outline.hypotheses {
        _ = writeln!(body, "where ${}$\\par", math(&formula.replace('\n', " "), false));
    }
    for rows in &outline.derivations {
        body += "\\medskip\n";
        write_rows(&mut body, rows, 0);
    }
    format!(
        "\\documentclass{{article}}\n\\usepackage[margin=2cm]{{geometry}}\n\\usepackage{{xcolor}}\n\\begin{{document}}\n\
         % What follows needs only the package xcolor.\n\\begin{{flushleft}}\\small\n{body}\\end{{flushleft}}\n\\end{{document}}\n"
    )
}

fn write_rows(body: &mut String, rows: &[Row], depth: usize) {
    for row in rows {
        let content = match row.kind {
            Kind::Assertion => format!("\\langle {} \\rangle", math(&row.text, true)),
            Kind::Entailed => format!("\\Longrightarrow \\langle {} \\rangle", math(&row.text, true)),
            Kind::Code => math(&row.text, false),
            Kind::Remark => text(&row.text),
        };
        let mut rules = row.rule_names();
        for (number, line) in content.lines().enumerate() {
            let indent = 2 * depth + (line.len() - line.trim_start().len()) / 2 + usize::from(number > 0);
            let line = match row.kind {
                Kind::Code => format!("${}$", line.trim()),
                Kind::Remark => format!("\\textcolor{{gray}}{{\\itshape {}}}", line.trim()),
                _ => format!("\\textcolor{{violet}}{{${}$}}", line.trim()),
            };
            let beside = match std::mem::take(&mut rules) {
                none if none.is_empty() => none,
                rules => format!("\\quad\\hspace*{{\\fill}}{{\\footnotesize\\scshape {rules}}}"),
            };
            _ = writeln!(body, "\\hspace*{{{:.1}em}}{line}{beside}\\par", 0.6 * indent as f64);
        }
        write_rows(body, &row.beneath, depth + 1);
    }
}

const GREEK: [&str; 25] = [
    "\\alpha",
    "\\beta",
    "\\gamma",
    "\\delta",
    "\\varepsilon",
    "\\zeta",
    "\\eta",
    "\\theta",
    "\\iota",
    "\\kappa",
    "\\lambda",
    "\\mu",
    "\\nu",
    "\\xi",
    "o",
    "\\pi",
    "\\rho",
    "\\varsigma",
    "\\sigma",
    "\\tau",
    "\\upsilon",
    "\\varphi",
    "\\chi",
    "\\psi",
    "\\omega",
];

/// Text that stays text. A character that plain LaTeX has no glyph for is shown by its code.
fn text(plain: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' => format!("\\{c}"),
        '{' | '}' => format!("$\\{c}$"),
        '<' | '>' | '|' => format!("${c}$"),
        '\\' => "$\\backslash$".to_owned(),
        '^' | '~' | '"' | '`' => format!("\\texttt{{\\char{}}}", u32::from(c)),
        '…' => "\\ldots{}".to_owned(),
        'α'..='ω' => format!("${}$", GREEK[c as usize - 'α' as usize]),
        '\n' | ' '..='~' | 'À'..='Ï' | 'Ñ'..='Ý' | 'ß'..='ï' | 'ñ'..='ý' => c.to_string(),
        _ => format!("{{\\scriptsize U+{:04X}}}", u32::from(c)),
    };
    plain.chars().map(escape).collect()
}

/// Longer spellings come first.
const SYMBOLS: [(&str, &str); 16] = [
    ("==>", "\\Rightarrow "),
    ("<-", "\\gets "),
    ("->", "\\mapsto "),
    ("<=", "\\le "),
    (">=", "\\ge "),
    ("!=", "\\ne "),
    ("..", "\\mathbin{..}"),
    ("&", "\\mathbin{\\&}"),
    ("*", "\\cdot "),
    ("^", "\\mathbin{\\uparrow}"),
    ("{", "\\;\\{"),
    ("}", "\\}\\;"),
    (";", ";\\,"),
    ("…", "\\ldots "),
    ("⊤", "\\top "),
    ("⊥", "\\bot "),
];

fn word(word: &str) -> String {
    match word {
        "and" => "\\land ".to_owned(),
        "or" => "\\lor ".to_owned(),
        "not" => "\\lnot ".to_owned(),
        "top" => "\\top ".to_owned(),
        "bot" => "\\bot ".to_owned(),
        "in" => "\\in ".to_owned(),
        "for" | "then" | "else" | "div" | "mod" => format!("\\;\\mathbf{{{word}}}\\;"),
        "if" | "while" => format!("\\mathbf{{{word}}}\\;"),
        "skip" => "\\mathbf{skip}".to_owned(),
        _ if word.bytes().all(|byte| byte.is_ascii_digit()) || word.len() == 1 && word != "_" => word.to_owned(),
        _ => format!("\\textit{{{}}}", text(word)),
    }
}

/// Printed syntax in the paper's symbols. Each line of the result is balanced.
fn math(mut rest: &str, is_assertion: bool) -> String {
    let (mut result, mut closers, mut after_operand) = (String::new(), Vec::new(), false);
    while let Some(first) = rest.chars().next() {
        let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        let (length, piece) = if in_word(first) {
            let length = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
            (length, word(&rest[..length]))
        } else if rest.starts_with("+[") {
            closers.push("}");
            (2, "\\oplus_{".to_owned())
        } else if first == '[' {
            // At the level of outcomes, a bracket that follows no name is `[P]`.
            let is_sure = is_assertion && closers.is_empty() && !after_operand;
            closers.push(if is_sure { "\\rceil " } else { "]" });
            (1, if is_sure { "\\lceil " } else { "[" }.to_owned())
        } else if let Some((spelling, symbol)) = SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
            (spelling.len(), (*symbol).to_owned())
        } else {
            let piece = match first {
                ']' => closers.pop().unwrap_or("]").to_owned(),
                '\n' if closers.contains(&"}") => " ".to_owned(),
                '\n' | ' ' | '(' | ')' | '+'..='/' | ':' | '<'..='>' => first.to_string(),
                _ => format!("\\mbox{{{}}}", text(&first.to_string())),
            };
            (first.len_utf8(), piece)
        };
        after_operand = in_word(first) || first == ']' || first == ')';
        result += &piece;
        rest = &rest[length..];
    }
    result + &closers.into_iter().rev().collect::<String>()
}
