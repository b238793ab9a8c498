//! The text of scripts, and places in it.

mod encoding;

pub(crate) use encoding::{Encoding, decode, is_undecoded_byte};

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use dolp_tactics::Origin;

/// The largest script that is read, in bytes.
pub(crate) const MAX_FILE_SIZE: u64 = 16 << 20;

/// Names a [`Source`] among the [`Sources`] of one check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(pub(crate) u32);

/// A stretch of a source, in bytes of its decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub(crate) file: FileId,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

impl From<Span> for Origin {
    fn from(Span { file, start, end }: Span) -> Origin {
        Origin { file: file.0, start, end }
    }
}

impl From<Origin> for Span {
    fn from(Origin { file, start, end }: Origin) -> Span {
        Span { file: FileId(file), start, end }
    }
}

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

/// The decoded text of one script.
#[derive(Debug)]
pub(crate) struct Source {
    path: PathBuf,
    text: String,
    encoding: Encoding,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    pub(crate) fn new(path: impl Into<PathBuf>, text: String) -> Source {
        Source { path: path.into(), text, encoding: Encoding::default(), line_starts: OnceLock::new() }
    }

    /// Reads and decodes a file. The error is a sentence for the user.
    pub(crate) fn read(path: &Path) -> Result<Source, String> {
        use std::io::Read;
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes))
            .map_err(|error| describe_io_error(&error))?;
        if bytes.len() as u64 > MAX_FILE_SIZE {
            return Err(format!("it is larger than the limit of {} MiB for one file", MAX_FILE_SIZE >> 20));
        }
        Source::decode(path, &bytes)
    }

    pub(crate) fn decode(path: &Path, bytes: &[u8]) -> Result<Source, String> {
        let (text, encoding) = encoding::decode(bytes)?;
        Ok(Source { encoding, ..Source::new(path, text) })
    }

    /// The path as the user would write it.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The offset at which each line starts. A line ends in LF, CRLF or CR.
    pub(crate) fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |at: &usize| match bytes[*at] {
                b'\r' => bytes.get(at + 1) != Some(&b'\n'),
                byte => byte == b'\n',
            };
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at as u32 + 1)).collect()
        })
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset);
        let before = self.text.get(starts[line - 1] as usize..offset as usize).unwrap_or_default();
        Position { line, column: before.chars().count() + 1 }
    }
}

/// Says why a file could not be read or written, without the system's error number.
pub(crate) fn describe_io_error(error: &std::io::Error) -> String {
    match error.kind() {
        std::io::ErrorKind::NotFound => "there is no such file".to_owned(),
        std::io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        std::io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

/// Every source that a check has read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Arc<Source>>);

impl Sources {
    pub(crate) fn add(&mut self, source: Source) -> FileId {
        self.0.push(Arc::new(source));
        FileId(self.0.len() as u32 - 1)
    }

    pub(crate) fn get(&self, file: FileId) -> &Arc<Source> {
        &self.0[file.0 as usize]
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.get(span.file).text[span.range()]
    }

    pub(crate) fn position(&self, span: Span) -> Position {
        self.get(span.file).position(span.start)
    }

    /// `path:line:column`, as editors understand it.
    pub(crate) fn place(&self, span: Span) -> String {
        let Position { line, column } = self.position(span);
        format!("{}:{line}:{column}", self.get(span.file).path.display())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once_and_columns_count_characters() {
        let source = Source::new("a.dolp", "a\r\nb\rc\nε𝛼x".to_owned());
        let at = |letter: char| source.position(source.text().find(letter).unwrap() as u32);
        assert_eq!(at('b'), Position { line: 2, column: 1 });
        assert_eq!(at('c'), Position { line: 3, column: 1 });
        assert_eq!(at('x'), Position { line: 4, column: 3 });
    }
}
