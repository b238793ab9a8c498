//! A diagnostic as text, with the lines that it points at.

use std::fmt::Write;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind};
use rustc_hash::FxHashMap;

use super::Style;
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{FileId, Sources, Span, is_undecoded_byte};

/// A line longer than this is not quoted: it would bury the message.
const LONGEST_QUOTED_LINE: usize = 400;

/// Renders diagnostics about one set of sources.
pub(crate) struct Renderer<'a> {
    sources: &'a Sources,
    style: Style,
    quotable: FxHashMap<FileId, ariadne::Source>,
}

impl<'a> Renderer<'a> {
    pub(crate) fn new(sources: &'a Sources, style: Style) -> Self {
        Renderer { sources, style, quotable: FxHashMap::default() }
    }

    pub(crate) fn render(&mut self, diagnostic: &Diagnostic) -> String {
        let (kind, color) = match diagnostic.severity {
            Severity::Error => ("error", Color::Red),
            Severity::Warning => ("warning", Color::Yellow),
        };
        let mut text = format!("{}: {}\n", self.style.paint(kind, color), printable(&diagnostic.message));
        match self.excerpt(diagnostic, color) {
            Some(excerpt) => text.push_str(&excerpt),
            None => _ = writeln!(text, "  at {}", self.sources.place(diagnostic.span)),
        }
        for line in diagnostic.notes.iter().flat_map(|note| note.lines()) {
            _ = writeln!(text, "{}", format!("  {}", printable(line)).trim_end());
        }
        if let Some(help) = &diagnostic.help {
            _ = writeln!(text, "  {}: {}", self.style.paint("help", Color::Cyan), printable(help));
        }
        text
    }

    fn excerpt(&mut self, diagnostic: &Diagnostic, color: Color) -> Option<String> {
        let place = self.first_line(diagnostic.span)?;
        let main = Label::new(place.clone()).with_message(diagnostic.label.as_deref().unwrap_or("here"));
        let mut labels = vec![(place.0, place.1.start, main.with_color(color))];
        for (span, words) in &diagnostic.related {
            if let Some(other) = self.first_line(*span) {
                labels.push((other.0, other.1.start, Label::new(other).with_message(words).with_color(Color::Blue)));
            }
        }
        labels.sort_by_key(|(file, start, _)| (*file != place.0, *file, *start));
        let config = Config::new().with_color(self.style.color).with_index_type(IndexType::Byte);
        let report = Report::build(ReportKind::Error, place)
            .with_config(config)
            .with_labels(labels.into_iter().map(|(_, _, label)| label))
            .finish();
        let mut bytes = Vec::new();
        report.write(&mut *self, &mut bytes).ok()?;
        // The first line is a heading, which `render` has written in its own way.
        Some(String::from_utf8_lossy(&bytes).lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]).collect())
    }

    /// The part of `span` on its first line, if that line can be quoted.
    fn first_line(&self, span: Span) -> Option<(FileId, std::ops::Range<usize>)> {
        let source = self.sources.get(span.file);
        let start = source.line_starts()[source.position(span.start).line - 1] as usize;
        let line = source.text()[start..].split(['\r', '\n']).next()?;
        let end = (span.end as usize).min(start + line.len());
        (!line.is_empty() && line.len() <= LONGEST_QUOTED_LINE).then_some((span.file, span.start as usize..end))
    }
}

impl ariadne::Cache<FileId> for Renderer<'_> {
    type Storage = String;

    fn fetch(&mut self, file: &FileId) -> Result<&ariadne::Source, impl std::fmt::Debug> {
        let quotable = || ariadne::Source::from(printable(self.sources.get(*file).text()));
        Ok::<_, std::convert::Infallible>(&*self.quotable.entry(*file).or_insert_with(quotable))
    }

    fn display<'a>(&self, file: &'a FileId) -> Option<impl std::fmt::Display + 'a> {
        Some(printable(&self.sources.get(*file).path().to_string_lossy()))
    }
}

/// Replaces what a terminal would obey, or take for a line end, by a character with as many bytes.
fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\n' | '\r' | '\t' => character,
        '\0'..='\u{1F}' | '\u{7F}' => ' ',
        '\u{80}'..='\u{9F}' => '\u{A0}',
        '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if is_undecoded_byte(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(replace).collect()
}
