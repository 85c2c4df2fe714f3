//! The Matrix Market format: a list of entries with their places, or all entries by column.

use std::sync::Arc;

use super::captions::lines;
use super::entries::Reader;
use super::notation::Notation;
use super::{Row, check_dimensions};
use crate::error::{Diagnostic, Error, Source, Span};
use crate::text::Findings;

/// The first line, in lower case.
fn banner(text: &str) -> String {
    text.trim_start().lines().next().unwrap_or_default().to_lowercase()
}

pub fn is_matrix_market(text: &str) -> bool {
    banner(text).trim_start_matches('%').starts_with("matrixmarket")
}

/// `text` is the source without its comments, and so without its banner.
pub fn read(source: &Arc<Source>, text: &str, notation: &Notation) -> Result<Vec<Row>, Error> {
    let fault = |span: &Span, message: &str| {
        Diagnostic::error("srr::matrix_syntax", message)
            .at(source, span.clone(), "here")
            .help("write the file again")
    };
    let banner = banner(&source.text);
    let says = |word: &str| banner.split_whitespace().any(|listed| listed == word);
    let (is_sparse, is_skew) = (says("coordinate"), says("skew-symmetric"));
    let is_mirrored = is_skew || says("symmetric");
    let mut lines = lines(text).filter(|(_, line)| !line.trim().is_empty());
    let (size_span, size_line) = lines.next().unwrap_or((0..0, ""));
    let sizes: Option<Vec<usize>> =
        size_line.split_whitespace().map(|size| size.parse().ok()).collect();
    let (height, width, stated_count) = match sizes.as_deref() {
        _ if says("complex") || says("hermitian") => {
            return Err(fault(&(0..0), "complex numbers lie in no finite field").into());
        }
        Some(&[height, width, count]) if is_sparse => (height, width, Some(count)),
        Some(&[height, width]) if says("array") => (height, width, None),
        _ => return Err(fault(&size_span, "expected the size of the matrix").into()),
    };
    check_dimensions(source, &size_span, height, width)?;
    if is_mirrored && height != width {
        return Err(fault(&size_span, "a symmetric matrix is square").into());
    }
    let first_row = |column: usize| if is_mirrored { column + usize::from(is_skew) } else { 0 };
    let mut dense_places =
        (0..width).flat_map(|column| (first_row(column)..height).map(move |row| (row, column)));
    let expected = stated_count.unwrap_or_else(|| dense_places.clone().count());
    let mut cells: Vec<Vec<Option<u8>>> = vec![vec![None; width]; height];
    let (mut reader, mut count) = (Reader::new(source, text, notation, true, false), 0);
    for (span, line) in lines {
        let mut words = line.split_whitespace();
        let mut index = |size: usize| {
            words.next()?.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < size)
        };
        let place = if is_sparse { index(height).zip(index(width)) } else { dense_places.next() };
        let (row, column) =
            place.ok_or_else(|| fault(&span, "this entry lies outside the matrix"))?;
        let value = match words.collect::<Vec<_>>()[..] {
            [] if says("pattern") => Some(1),
            [word] => {
                let end = span.start + line.trim_end().len();
                reader.row(&(end - word.len()..end))?.first().copied()
            }
            _ => None,
        };
        let value = value.ok_or_else(|| fault(&span, "expected one entry on this line"))?;
        if cells[row][column].replace(value).is_some() {
            return Err(fault(&span, "this place already has an entry").into());
        }
        if is_mirrored && row != column {
            cells[column][row] = Some(if is_skew { notation.field.neg(value) } else { value });
        }
        count += 1;
    }
    let mut findings = Findings::default();
    reader.finish(&mut findings);
    if count != expected {
        findings.add(fault(
            &size_span,
            &format!("the file announces {expected} entries, but has {count}"),
        ));
    }
    findings.finish()?;
    let row = |cells: Vec<Option<u8>>| Row {
        entries: cells.into_iter().map(|cell| cell.unwrap_or(0)).collect(),
        span: size_span.clone(),
    };
    Ok(cells.into_iter().map(row).collect())
}
