//! A run of words in which users' names stay apart from our own prose.

use std::fmt;

/// One piece of a phrase.
#[derive(Clone, Debug, PartialEq)]
pub enum Inline {
    Words(String),
    /// A name or a formula, set in a fixed-width face.
    Code(String),
    /// A load as a share of capacity.
    Bar(Bar),
}

/// A gauge that is full at 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bar {
    pub share: f64,
    pub is_over: bool,
}

impl Bar {
    /// How much of the gauge is filled, from 0 to 100.
    pub fn percent(&self) -> u32 {
        (self.share.clamp(0.0, 1.0) * 100.0).round() as u32
    }
}

impl fmt::Display for Bar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CELLS: usize = 16;
        let filled = (self.percent() as usize * CELLS).div_ceil(100);
        let overflow = if self.is_over { "!" } else { "" };
        write!(formatter, "{}{}{overflow}", "█".repeat(filled), "░".repeat(CELLS - filled))
    }
}

/// A sentence, a heading or a table cell. It prints as plain text.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phrase(pub Vec<Inline>);

/// Builds a phrase from strings and other phrases.
macro_rules! phrase {
    ($($part:expr),* $(,)?) => {
        $crate::report::phrase::Phrase::default()$(.then($part))*
    };
}
pub(super) use phrase;

impl Phrase {
    pub fn then(mut self, next: impl Into<Self>) -> Self {
        self.0.extend(next.into().0);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn joined(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        parts.into_iter().reduce(|all, part| all.then(separator).then(part)).unwrap_or_default()
    }
}

/// Text that came from a user, or a formula over such text.
pub fn code(text: impl AsRef<str>) -> Phrase {
    Phrase(vec![Inline::Code(printable(text.as_ref()))])
}

/// Replaces the characters that would move a terminal's cursor, break a row or reorder a line.
pub fn printable(text: &str) -> String {
    text.chars().map(printable_char).collect()
}

fn printable_char(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => '\u{FFFD}',
        _ if c.is_control() => '\u{FFFD}',
        _ => c,
    }
}

/// Like [`printable`], for a text that keeps its line breaks.
pub fn printable_lines(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}

impl From<String> for Phrase {
    fn from(words: String) -> Self {
        if words.is_empty() { Self::default() } else { Self(vec![Inline::Words(words)]) }
    }
}

impl From<&str> for Phrase {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<Bar> for Phrase {
    fn from(bar: Bar) -> Self {
        Self(vec![Inline::Bar(bar)])
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for inline in &self.0 {
            match inline {
                Inline::Words(text) | Inline::Code(text) => formatter.write_str(text)?,
                Inline::Bar(bar) => bar.fmt(formatter)?,
            }
        }
        Ok(())
    }
}
