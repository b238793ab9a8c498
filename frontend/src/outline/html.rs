//! An outline as one page that needs no network and runs no script.

use std::fmt::Write;

use dolp_kernel::Rational;
use html_escape::encode_text;

use super::{Bar, Kind, Outline, Row};

/// Deeper blocks start folded.
const OPEN_LEVELS: usize = 3;

pub(crate) fn render(outline: &Outline) -> String {
    let (name, style) = (encode_text(&outline.name), include_str!("outline.css"));
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{name}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{name}</h1>\n"
    );
    if !outline.comment.is_empty() {
        _ = writeln!(page, "<p>{}</p>", encode_text(&outline.comment));
    }
    for formula in &outline.hypotheses {
        _ = writeln!(page, "<p>where <code>{}</code></p>", encode_text(formula));
    }
    for rows in &outline.derivations {
        page += "<section>\n";
        write_rows(&mut page, rows, 0);
        page += "</section>\n";
    }
    page + "<footer>Checked by the kernel of dolp.</footer>\n</body>\n</html>\n"
}

fn write_rows(page: &mut String, rows: &[Row], depth: usize) {
    let mut drawn: &[Bar] = &[];
    for row in rows {
        let class = match row.kind {
            Kind::Assertion => "assertion",
            Kind::Entailed => "assertion entailed",
            Kind::Code => "code",
            Kind::Remark => "remark",
        };
        let (text, rules) = (encode_text(&row.text), row.rule_names());
        let line = format!(
            "<span class=\"line\"><code class=\"{class}\">{text}</code><span class=\"rules\">{rules}</span></span>"
        );
        if row.beneath.is_empty() {
            _ = writeln!(page, "<div>{line}</div>");
            if !row.bars.is_empty() && row.bars != drawn {
                drawn = &row.bars;
                write_bars(page, drawn);
            }
        } else {
            _ = writeln!(page, "<details{}><summary>{line}</summary>", if depth < OPEN_LEVELS { " open" } else { "" });
            write_rows(page, &row.beneath, depth + 1);
            *page += "</details>\n";
        }
    }
}

fn write_bars(page: &mut String, bars: &[Bar]) {
    *page += "<table>\n";
    for Bar { weight, outcome } in bars {
        let (percent, outcome) = ((weight * &Rational::from(100)).floor(), encode_text(outcome));
        _ = writeln!(
            page,
            "<tr><td>{weight}</td><td class=\"bar\"><i style=\"width:{percent}%\"></i></td><td>{outcome}</td></tr>"
        );
    }
    *page += "</table>\n";
}
