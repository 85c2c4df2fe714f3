//! The Matrix Market format: a list of entries with their places, or all entries by column.

use std::ops::Range;
use std::str::SplitWhitespace;
use std::sync::Arc;

use super::captions::lines;
use super::entries::EntryParser;
use super::notation::Notation;
use super::row::{Row, check_dimensions};
use crate::error::{Diagnostic, Error, Source, Span};
use crate::text::Diagnostics;

/// The first line, in lower case.
fn banner(text: &str) -> String {
    text.trim_start().lines().next().unwrap_or_default().to_lowercase()
}

pub fn is_matrix_market(text: &str) -> bool {
    banner(text).trim_start_matches('%').starts_with("matrixmarket")
}

/// What the banner and the line of sizes say.
struct Header {
    height: usize,
    width: usize,
    /// The number of entries, which only the sparse form states.
    stated_count: Option<usize>,
    is_sparse: bool,
    /// Whether only one triangle is listed.
    is_mirrored: bool,
    is_skew: bool,
    /// Whether a place without a value stands for 1.
    is_pattern: bool,
}

impl Header {
    fn read(source: &Arc<Source>, size_span: &Span, size_line: &str) -> Result<Self, Diagnostic> {
        let banner = banner(&source.text);
        let says = |word: &str| banner.split_whitespace().any(|listed| listed == word);
        if says("complex") || says("hermitian") {
            return Err(malformed(source, &(0..0), "complex numbers lie in no finite field"));
        }
        let is_sparse = says("coordinate");
        let sizes: Option<Vec<usize>> =
            size_line.split_whitespace().map(|size| size.parse().ok()).collect();
        let (height, width, stated_count) = match sizes.as_deref() {
            Some(&[height, width, count]) if is_sparse => (height, width, Some(count)),
            Some(&[height, width]) if says("array") => (height, width, None),
            _ => return Err(malformed(source, size_span, "expected the size of the matrix")),
        };
        check_dimensions(source, size_span, height, width)?;
        let is_skew = says("skew-symmetric");
        let is_mirrored = is_skew || says("symmetric");
        if is_mirrored && height != width {
            return Err(malformed(source, size_span, "a symmetric matrix is square"));
        }
        Ok(Self {
            height,
            width,
            stated_count,
            is_sparse,
            is_mirrored,
            is_skew,
            is_pattern: says("pattern"),
        })
    }

    /// The row and column of each entry, in the order in which the dense form lists them.
    fn dense_places(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.width).flat_map(|column| self.listed_rows(column).map(move |row| (row, column)))
    }

    fn listed_rows(&self, column: usize) -> Range<usize> {
        // A skew-symmetric matrix leaves out its diagonal, which is zero.
        let first = if self.is_mirrored { column + usize::from(self.is_skew) } else { 0 };
        first..self.height
    }

    /// Takes the row and column, both counted from 1, that start a line of the sparse form.
    fn sparse_place(&self, words: &mut SplitWhitespace) -> Option<(usize, usize)> {
        let row = words.next()?.parse::<usize>().ok()?.checked_sub(1)?;
        let column = words.next()?.parse::<usize>().ok()?.checked_sub(1)?;
        (row < self.height && column < self.width).then_some((row, column))
    }
}

/// `text` is the source without its comments, and so without its banner.
pub fn read(source: &Arc<Source>, text: &str, notation: &Notation) -> Result<Vec<Row>, Error> {
    let mut lines = lines(text).filter(|(_, line)| !line.trim().is_empty());
    let (size_span, size_line) = lines.next().unwrap_or((0..0, ""));
    let header = Header::read(source, &size_span, size_line)?;
    let mut dense_places = header.dense_places();
    let mut cells: Vec<Vec<Option<u8>>> = vec![vec![None; header.width]; header.height];
    let mut parser = EntryParser::new(source, text, notation, true, false);
    let mut count = 0;
    for (span, line) in lines {
        let mut words = line.split_whitespace();
        let place =
            if header.is_sparse { header.sparse_place(&mut words) } else { dense_places.next() };
        let Some((row, column)) = place else {
            return Err(malformed(source, &span, "this entry lies outside the matrix").into());
        };
        let value = match words.collect::<Vec<_>>()[..] {
            [] if header.is_pattern => Some(1),
            [word] => {
                let end = span.start + line.trim_end().len();
                parser.row(&(end - word.len()..end))?.first().copied()
            }
            _ => None,
        };
        let Some(value) = value else {
            return Err(malformed(source, &span, "expected one entry on this line").into());
        };
        if cells[row][column].replace(value).is_some() {
            return Err(malformed(source, &span, "this place already has an entry").into());
        }
        if header.is_mirrored && row != column {
            let mirrored = if header.is_skew { notation.field.neg(value) } else { value };
            cells[column][row] = Some(mirrored);
        }
        count += 1;
    }
    let mut diagnostics = Diagnostics::default();
    parser.finish(&mut diagnostics);
    let expected = header.stated_count.unwrap_or_else(|| header.dense_places().count());
    if count != expected {
        let message = format!("the file announces {expected} entries, but has {count}");
        diagnostics.add(malformed(source, &size_span, &message));
    }
    diagnostics.finish()?;
    let mut rows = Vec::new();
    for row in cells {
        let entries = row.into_iter().map(|cell| cell.unwrap_or(0)).collect();
        rows.push(Row { entries, span: size_span.clone() });
    }
    Ok(rows)
}

fn malformed(source: &Arc<Source>, span: &Span, message: &str) -> Diagnostic {
    Diagnostic::error("srr::matrix_syntax", message)
        .at(source, span.clone(), "here")
        .help("write the file again")
}
