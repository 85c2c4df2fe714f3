//! A text as the editor holds it, and places in it as the protocol counts them.

use serde::{Deserialize, Serialize};

use crate::error::Span;
use crate::text::line_spans;

/// The unit that columns count.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub enum Encoding {
    #[serde(rename = "utf-8")]
    Utf8,
    #[default]
    #[serde(rename = "utf-16")]
    Utf16,
    #[serde(rename = "utf-32")]
    Utf32,
}

impl Encoding {
    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

impl Range {
    pub fn shares_a_line_with(&self, other: &Self) -> bool {
        self.start.line <= other.end.line && other.start.line <= self.end.line
    }
}

#[derive(Clone)]
pub struct Buffer {
    text: String,
    lines: Vec<Span>,
    encoding: Encoding,
}

impl Buffer {
    pub fn new(text: String, encoding: Encoding) -> Self {
        // Bytes need no counting, which matters on a long line with many names.
        let encoding = if text.is_ascii() { Encoding::Utf8 } else { encoding };
        Self { lines: line_spans(&text), text, encoding }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text after an edit.
    pub fn edited(&self, range: Range, new_text: &str) -> String {
        let start = self.offset(range.start);
        let end = self.offset(range.end).max(start);
        [&self.text[..start], new_text, &self.text[end..]].concat()
    }

    /// A position past the end of its line means that end, as the protocol says.
    pub fn offset(&self, position: Position) -> usize {
        let Some(line) = self.lines.get(position.line) else { return self.text.len() };
        let mut column = 0;
        for (offset, character) in self.text[line.clone()].char_indices() {
            column += self.encoding.width(character);
            if column > position.character {
                return line.start + offset;
            }
        }
        line.end
    }

    pub fn range(&self, span: &Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    pub fn first_line(&self) -> Range {
        self.range(&self.lines[0])
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.lines.partition_point(|own| own.start <= offset) - 1;
        let Span { start, end } = self.lines[line];
        let before = &self.text[start..self.text.floor_char_boundary(offset.min(end))];
        let character = match self.encoding {
            Encoding::Utf8 => before.len(),
            encoding => before.chars().map(|own| encoding.width(own)).sum(),
        };
        Position { line, character }
    }
}
