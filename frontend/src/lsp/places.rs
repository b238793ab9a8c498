//! Between offsets in bytes, and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, Range};

use crate::source::{Source, Span};

pub(super) fn position(source: &Source, offset: u32) -> Position {
    let line = source.line_starts().partition_point(|&start| start <= offset) - 1;
    let before = source.text().get(source.line_starts()[line] as usize..offset as usize).unwrap_or_default();
    Position::new(line as u32, before.encode_utf16().count() as u32)
}

pub(super) fn range(source: &Source, span: Span) -> Range {
    Range::new(position(source, span.start), position(source, span.end))
}

/// A column past the end of its line means that end, and a line past the last means the end of the text.
pub(super) fn offset(source: &Source, position: Position) -> u32 {
    let Some(&start) = source.line_starts().get(position.line as usize) else { return source.text().len() as u32 };
    let mut units = 0;
    let before = source.text()[start as usize..].chars().take_while(|&letter| {
        units += letter.len_utf16();
        units <= position.character as usize && letter != '\r' && letter != '\n'
    });
    start + before.map(char::len_utf8).sum::<usize>() as u32
}
