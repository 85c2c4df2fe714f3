//! Blanks out what programs print around a matrix. Every other character keeps its place.

use std::sync::Arc;

use super::row::{Row, second_matrix};
use crate::error::{Diagnostic, Source, Span};
use crate::text::is_blank;

const ELLIPSES: [&str; 9] =
    ["...", "…", "⋯", "⋮", "\\dots", "\\cdots", "\\ldots", "\\vdots", "\\ddots"];
const PROMPTS: [&str; 4] = ["gap>", "sage:", ">>", "octave:"];

pub fn blank(text: &mut String, span: Span) {
    let spaces: String =
        text[span.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
    text.replace_range(span, &spaces);
}

/// Each line with its place, without its line break.
pub fn lines(text: &str) -> impl Iterator<Item = (Span, &str)> {
    let mut start = 0;
    text.split('\n').map(move |line| {
        let span = start..start + line.len();
        start = span.end + 1;
        (span, line)
    })
}

pub fn without_comments(text: &str) -> String {
    let mut kept = text.to_owned();
    for (span, line) in lines(text) {
        let start = ["#", "%", "//"].iter().filter_map(|marker| line.find(marker)).min();
        if let Some(start) = start
            && !is_cell_error(&line[start..])
        {
            blank(&mut kept, span.start + start..span.end);
        }
    }
    if kept.contains("\\begin{") {
        return kept;
    }
    blank_continuations(&mut kept);
    with_lines_joined(&kept)
}

/// In MATLAB's source, `...` joins a line to the next. Only there does one bracket hold all rows.
fn blank_continuations(text: &mut String) {
    if text.matches('[').count() != 1 || !text.contains(';') {
        return;
    }
    let mut ends: Vec<Span> = Vec::new();
    for (span, line) in lines(text) {
        let is_continued = line.trim_end().ends_with("...") && line.trim() != "...";
        if is_continued && span.end < text.len() {
            ends.push(span.start + line.trim_end().len() - "...".len()..span.end + 1);
        }
    }
    for end in ends {
        text.replace_range(end.clone(), &" ".repeat(end.len()));
    }
}

/// A spreadsheet's `#REF!` is a lost entry, and no comment.
fn is_cell_error(text: &str) -> bool {
    ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!"]
        .iter()
        .any(|error| text.starts_with(error))
}

/// GAP breaks a long line with a backslash, even inside an entry.
fn with_lines_joined(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    let mut owed = 0;
    for piece in text.split("\\\n") {
        // The two characters that go are made up for after the entry that they broke.
        match piece.find(char::is_whitespace) {
            Some(end) => {
                joined.push_str(&piece[..end]);
                joined.push_str(&" ".repeat(owed));
                joined.push_str(&piece[end..]);
                owed = 0;
            }
            None => joined.push_str(piece),
        }
        owed += 2;
    }
    joined + &" ".repeat(owed - 2)
}

/// The captions that stand above or between the rows.
pub struct Captions {
    /// Those that name a matrix, such as `G =`.
    titles: Vec<Span>,
    /// MATLAB's `Columns 1 through 13`.
    column_ranges: Vec<Span>,
}

pub fn without_captions(
    source: &Arc<Source>,
    text: &str,
) -> Result<(String, Captions), Diagnostic> {
    for dots in ELLIPSES {
        if let Some(start) = text.find(dots) {
            let message = "part of the matrix was left out when it was printed";
            return Err(Diagnostic::error("srr::elided_matrix", message)
                .at(source, start..start + dots.len(), "entries are missing here")
                .help("print it in full; in NumPy, use `numpy.savetxt`"));
        }
    }
    let mut kept = text.to_owned();
    let mut captions = Captions { titles: Vec::new(), column_ranges: Vec::new() };
    for (span, line) in lines(text) {
        let line = line.trim_matches(is_blank);
        let is_rule = line.contains("--") && line.chars().all(|c| "[]-+| ".contains(c));
        if is_column_range(line) {
            captions.column_ranges.push(span.clone());
        } else if is_title(line) {
            captions.titles.push(span.clone());
        } else if !is_rule {
            continue;
        }
        blank(&mut kept, span);
    }
    Ok((kept, captions))
}

fn is_column_range(line: &str) -> bool {
    let rest = line.strip_prefix("Columns ").or_else(|| line.strip_prefix("Column "));
    rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

/// Whether a line is one of those that Magma, GAP, Sage, MATLAB or Excel print above the rows.
fn is_title(line: &str) -> bool {
    let has_no_entries = !line.contains(['[', '{', '&']);
    line.ends_with(':')
        || line.contains("ode over ")
        || line.contains("Primitive polynomial")
        || line.starts_with("z = Z(")
        || line.starts_with("sep=")
        || (has_no_entries
            && (line.ends_with('=') || PROMPTS.iter().any(|prompt| line.starts_with(prompt))))
        || (has_no_entries
            && line.contains('×')
            && (line.ends_with("matrix") || line.ends_with("array")))
}

impl Captions {
    /// Sets the parts of a matrix that was printed in ranges of columns side by side.
    pub fn join_column_ranges(
        &self,
        source: &Arc<Source>,
        rows: Vec<Row>,
    ) -> Result<Vec<Row>, Diagnostic> {
        let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return Ok(rows) };
        let is_between =
            |title: &&Span| first.span.start < title.start && title.start < last.span.start;
        if let Some(title) = self.titles.iter().find(is_between) {
            return Err(second_matrix(source, title.clone()));
        }
        let range_of =
            |row: &Row| self.column_ranges.partition_point(|range| range.start < row.span.start);
        let mut joined: Vec<Row> = Vec::new();
        for part in rows.chunk_by(|a, b| range_of(a) == range_of(b)) {
            if let Some(place) = range_of(&part[0]).checked_sub(1) {
                let range = &self.column_ranges[place];
                let numbers = source.text[range.clone()].split(|c: char| !c.is_ascii_digit());
                let start = numbers.filter_map(|number| number.parse::<usize>().ok()).next();
                let follows = start == Some(joined.first().map_or(0, |row| row.entries.len()) + 1);
                if !follows || !(joined.is_empty() || joined.len() == part.len()) {
                    let error = Diagnostic::error(
                        "srr::ragged_matrix",
                        "these columns do not fit those before them",
                    );
                    return Err(error
                        .at(source, range.clone(), "this range")
                        .help("copy the whole matrix again"));
                }
            }
            for (place, row) in part.iter().enumerate() {
                match joined.get_mut(place) {
                    Some(whole) => whole.entries.extend(&row.entries),
                    None => {
                        joined.push(Row { entries: row.entries.clone(), span: row.span.clone() })
                    }
                }
            }
        }
        Ok(joined)
    }
}
