//! A report before it has a format.

use unicode_width::UnicodeWidthStr;

use super::numbers::count;
use super::phrase::Phrase;

/// How the answer should feel to the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Good,
    /// Valid, with a question left open.
    Open,
    Bad,
    /// There was nothing to pass or fail.
    Plain,
}

/// The answer first, then the evidence.
#[derive(Clone, Debug)]
pub struct Document {
    pub title: Phrase,
    pub tone: Tone,
    /// The answer in a few words.
    pub answer: Phrase,
    /// The sentence that follows the answer.
    pub detail: Phrase,
    pub facts: Vec<(&'static str, Phrase)>,
    pub sections: Vec<Section>,
    /// A LaTeX fragment holds the tables alone, ready for a float with the author's own caption.
    pub is_table: bool,
}

impl Document {
    pub fn new(
        title: Phrase,
        tone: Tone,
        answer: impl Into<Phrase>,
        detail: impl Into<Phrase>,
    ) -> Self {
        Self {
            title,
            tone,
            answer: answer.into(),
            detail: detail.into(),
            facts: Vec::new(),
            sections: Vec::new(),
            is_table: false,
        }
    }

    pub fn fact(&mut self, label: &'static str, value: impl Into<Phrase>) {
        self.facts.push((label, value.into()));
    }
}

/// Some parts under a heading, which may be empty.
#[derive(Clone, Debug)]
pub struct Section {
    pub heading: Phrase,
    pub parts: Vec<Part>,
}

impl Section {
    pub fn new(heading: impl Into<Phrase>) -> Self {
        Self { heading: heading.into(), parts: Vec::new() }
    }

    pub fn say(mut self, paragraph: impl Into<Phrase>) -> Self {
        self.parts.push(Part::Paragraph(paragraph.into()));
        self
    }

    pub fn show(mut self, part: Part) -> Self {
        self.parts.push(part);
        self
    }

    /// Adds a table of all the rows.
    pub fn table(
        self,
        headings: Vec<Heading>,
        rows: impl IntoIterator<Item = Vec<Phrase>>,
    ) -> Self {
        self.show(Part::Table(Table { headings, rows: rows.into_iter().collect(), left_out: None }))
    }

    /// Adds a table of the first `most` rows, and counts the others without building them.
    pub fn excerpt(
        self,
        headings: Vec<Heading>,
        rows: impl ExactSizeIterator<Item = Vec<Phrase>>,
        most: usize,
    ) -> Self {
        // A note that stands for one or two rows would save nothing.
        let shown = if rows.len() <= most + 2 { rows.len() } else { most };
        let left_out =
            (shown < rows.len()).then(|| format!("… and {} more rows", count(rows.len() - shown)));
        self.show(Part::Table(Table { headings, rows: rows.take(shown).collect(), left_out }))
    }
}

/// One block of a section.
#[derive(Clone, Debug)]
pub enum Part {
    Paragraph(Phrase),
    Table(Table),
    Matrix(Matrix),
    /// The lines of a unified diff.
    Diff(Vec<String>),
}

/// The head of a table column.
#[derive(Clone, Debug)]
pub struct Heading {
    pub title: Phrase,
    /// Numbers are set flush right and never wrapped.
    pub is_numeric: bool,
}

pub fn words(title: impl Into<Phrase>) -> Heading {
    Heading { title: title.into(), is_numeric: false }
}

pub fn numbers(title: impl Into<Phrase>) -> Heading {
    Heading { title: title.into(), is_numeric: true }
}

/// Rows with one cell for each heading.
#[derive(Clone, Debug)]
pub struct Table {
    pub headings: Vec<Heading>,
    pub rows: Vec<Vec<Phrase>>,
    /// Says what a long table leaves out.
    pub left_out: Option<String>,
}

impl Table {
    /// The space between columns, in characters.
    pub const GAP: usize = 2;

    /// The width in characters that each column needs to show every cell on one line.
    pub fn natural_widths(&self) -> Vec<usize> {
        let mut widths = Vec::new();
        for (index, heading) in self.headings.iter().enumerate() {
            let mut width = heading.title.to_string().width();
            for row in &self.rows {
                width = width.max(row[index].to_string().width());
            }
            widths.push(width);
        }
        widths
    }

    /// Column widths that fit in `room` if wrapping the widest columns of words can achieve that.
    pub fn widths_within(&self, room: usize) -> Vec<usize> {
        const NARROWEST: usize = 20;
        let mut widths = self.natural_widths();
        let needed = widths.iter().sum::<usize>() + Self::GAP * widths.len().saturating_sub(1);
        for _ in room..needed {
            let wrappable = (0..widths.len()).filter(|&index| !self.headings[index].is_numeric);
            match wrappable.max_by_key(|&index| widths[index]) {
                Some(widest) if widths[widest] > NARROWEST => widths[widest] -= 1,
                _ => break,
            }
        }
        widths
    }
}

/// A generator matrix with equal columns grouped. HTML draws it as a placement grid.
#[derive(Clone, Debug)]
pub struct Matrix {
    pub rows: Vec<MatrixRow>,
    pub columns: Vec<MatrixColumn>,
}

/// A file, and its coefficient in each column.
#[derive(Clone, Debug)]
pub struct MatrixRow {
    pub file: String,
    pub entries: Vec<u8>,
}

/// The nodes that store one column, and how many they are.
#[derive(Clone, Debug)]
pub struct MatrixColumn {
    pub nodes: String,
    pub copies: u64,
}
