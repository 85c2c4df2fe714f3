//! Plain text of a fixed width, so that the bytes do not depend on the window.

use askama::Template;
use textwrap::{Options, WordSeparator, WordSplitter};
use unicode_width::UnicodeWidthStr;

use crate::report::document::{Document, Heading, Matrix, Part, Table, Tone, words};
use crate::report::phrase::{Phrase, code};

const WIDTH: usize = 100;
/// The width of everything under a heading, which the template indents.
const BODY_WIDTH: usize = WIDTH - 2;

/// A document for a terminal or a `.txt` file.
#[derive(Template)]
#[template(path = "report.txt", config = "templates/askama.toml")]
pub struct TextPage<'a> {
    pub document: &'a Document,
    pub colour: bool,
}

impl TextPage<'_> {
    fn styled(&self, style: &str, text: &str) -> String {
        if self.colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() }
    }

    fn heading(&self, heading: &Phrase) -> String {
        self.styled("1", &heading.to_string())
    }

    fn answer(&self) -> String {
        let style = match self.document.tone {
            Tone::Good => "1;32",
            Tone::Open => "1;33",
            Tone::Bad => "1;31",
            Tone::Plain => "1",
        };
        let answer =
            wrapped(&self.document.answer, WIDTH).into_iter().map(|line| self.styled(style, &line));
        answer.chain(wrapped(&self.document.detail, WIDTH)).collect::<Vec<_>>().join("\n")
    }

    fn facts(&self) -> Vec<String> {
        let rows =
            self.document.facts.iter().map(|(label, value)| vec![(*label).into(), value.clone()]);
        let table =
            Table { headings: vec![words(""), words("")], rows: rows.collect(), left_out: None };
        let widths = table.widths_within(BODY_WIDTH);
        table.rows.iter().flat_map(|row| row_lines(row, &table.headings, &widths)).collect()
    }

    fn lines(&self, part: &Part) -> Vec<String> {
        match part {
            Part::Paragraph(paragraph) => wrapped(paragraph, BODY_WIDTH),
            Part::Table(table) => table_lines(table),
            Part::Matrix(matrix) => matrix_lines(matrix),
            Part::Diff(lines) => lines.clone(),
        }
    }
}

fn wrapped(phrase: &Phrase, width: usize) -> Vec<String> {
    if phrase.is_empty() {
        return Vec::new();
    }
    // Names hold slashes and hyphens, and should not break at them.
    let options = Options::new(width)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation);
    textwrap::wrap(&phrase.to_string(), options).into_iter().map(String::from).collect()
}

fn padded(text: &str, width: usize, flush_right: bool) -> String {
    let padding = " ".repeat(width.saturating_sub(text.width()));
    if flush_right { padding + text } else { format!("{text}{padding}") }
}

fn row_lines(row: &[Phrase], headings: &[Heading], widths: &[usize]) -> Vec<String> {
    let cells: Vec<_> = row.iter().zip(widths).map(|(cell, &width)| wrapped(cell, width)).collect();
    let height = cells.iter().map(Vec::len).max().unwrap_or(0);
    let gap = " ".repeat(Table::GAP);
    let mut lines = Vec::new();
    for index in 0..height {
        let mut texts = Vec::new();
        for (column, cell) in cells.iter().enumerate() {
            let text = cell.get(index).map_or("", String::as_str);
            texts.push(padded(text, widths[column], headings[column].is_numeric));
        }
        lines.push(texts.join(&gap).trim_end().to_owned());
    }
    lines
}

fn table_lines(table: &Table) -> Vec<String> {
    let widths = table.widths_within(BODY_WIDTH);
    let titles: Vec<Phrase> = table.headings.iter().map(|heading| heading.title.clone()).collect();
    let rules: Vec<Phrase> = widths.iter().map(|&width| code("─".repeat(width))).collect();
    let mut lines = Vec::new();
    for row in [&titles, &rules].into_iter().chain(&table.rows) {
        lines.extend(row_lines(row, &table.headings, &widths));
    }
    if let Some(note) = &table.left_out {
        lines.push(note.clone());
    }
    lines
}

fn matrix_lines(matrix: &Matrix) -> Vec<String> {
    let mut rows: Vec<(&str, Vec<String>)> = Vec::new();
    for row in &matrix.rows {
        rows.push((&row.file, row.entries.iter().map(u8::to_string).collect()));
    }
    rows.push(("copies", matrix.columns.iter().map(|column| column.copies.to_string()).collect()));
    let label_width = rows.iter().map(|(label, _)| label.width()).max().unwrap_or(0);
    let cell_width = rows.iter().flat_map(|(_, cells)| cells).map(String::len).max().unwrap_or(0);
    let mut lines = Vec::new();
    for (index, (label, cells)) in rows.iter().enumerate() {
        let label = padded(label, label_width, false);
        let cells: Vec<_> = cells.iter().map(|cell| padded(cell, cell_width, true)).collect();
        // The copies stand under the matrix, outside its brackets.
        let (open, close) = if index < matrix.rows.len() { ("[", " ]") } else { (" ", "") };
        lines.push(format!("{label}  {open} {}{close}", cells.join(" ")));
    }
    lines
}
