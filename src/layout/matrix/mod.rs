//! Generator matrices, as people and algebra systems print them.
//!
//! ```text
//! text ─captions→ entries alone ─rows→ their places ─entries→ Matrix ─orientation→ columns
//! ```

mod captions;
mod entries;
mod market;
mod notation;
mod orientation;
mod rows;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::{Defaults, Layout};
use crate::error::{Diagnostic, Error, Source, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::text::{Findings, check_size, counted, numbered_files};
use notation::Notation;

pub use orientation::MatrixForm;

/// One row of a matrix, and where it is written.
struct Row {
    entries: Vec<u8>,
    span: Span,
}

pub fn read(source: &Arc<Source>, defaults: &Defaults) -> Result<Layout, Error> {
    check_size(source, limits::TEXT_BYTES, "matrix")?;
    let mut text = captions::without_comments(&source.text);
    let notation = Notation::of(source, &mut text, defaults)?;
    let mut warnings = Vec::new();
    let rows = if market::is_matrix_market(&source.text) {
        market::read(source, &text, &notation)?
    } else {
        printed_rows(source, &text, &notation, &mut warnings)?
    };
    check_rows(source, &rows)?;
    let field = notation.field;
    let (file_count, columns) = orientation::columns(source, &rows, field, defaults, &mut warnings);
    if file_count > limits::FILES {
        return Err(too_large(source, &rows[0].span, limits::FILES, "files").into());
    }
    Ok(Layout {
        warnings,
        ..Layout::of_columns(numbered_files(file_count), field, columns, 1, defaults)
    })
}

fn printed_rows(
    source: &Arc<Source>,
    text: &str,
    notation: &Notation,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Row>, Error> {
    let (text, captions) = captions::without_captions(source, text)?;
    let shape = rows::find(source, &text)?;
    let is_hexadecimal = notation.is_bare_hexadecimal(source, &text, &shape.rows)?;
    let mut reader =
        entries::Reader::new(source, &text, notation, shape.spaces_separate, is_hexadecimal);
    let (mut findings, mut rows) = (Findings::default(), Vec::new());
    for span in shape.rows {
        match findings.keep(reader.row(&span)) {
            Some(entries) if !entries.is_empty() => rows.push(Row { entries, span }),
            _ if findings.is_full() => break,
            _ => {}
        }
    }
    reader.finish(&mut findings);
    warnings.extend(findings.finish()?);
    if let ([only], Some((count, place))) = (rows.as_slice(), shape.stated_rows) {
        return Ok(cut_into_rows(source, only, count, place)?);
    }
    let rows = captions.join_column_ranges(source, rows)?;
    warnings.extend(orientation::check_blank_lines(source, &rows, notation.field)?);
    Ok(rows)
}

/// Magma lists all entries in one run.
fn cut_into_rows(
    source: &Arc<Source>,
    all: &Row,
    count: usize,
    place: Span,
) -> Result<Vec<Row>, Diagnostic> {
    let length = all.entries.len();
    if count == 0 || !length.is_multiple_of(count) {
        let error = Diagnostic::error(
            "srr::ragged_matrix",
            format!("{length} entries do not fill {count} rows"),
        );
        return Err(error.at(source, place, "the number of rows").help("add the missing entries"));
    }
    let rows = all.entries.chunks(length / count).take(limits::FILES + 1);
    Ok(rows.map(|row| Row { entries: row.to_vec(), span: all.span.clone() }).collect())
}

fn check_rows(source: &Arc<Source>, rows: &[Row]) -> Result<(), Diagnostic> {
    if rows.iter().flat_map(|row| &row.entries).all(|&entry| entry == 0) {
        return Err(Diagnostic::error(
            "srr::empty_scheme",
            format!("`{}` stores nothing", source.name),
        )
        .help(
            "write a row for each file and a column for each node, such as `1 0 1` and `0 1 1`",
        ));
    }
    let first = &rows[0];
    if let Some(row) = rows.iter().find(|row| row.entries.len() != first.entries.len()) {
        return Err(Diagnostic::error(
            "srr::ragged_matrix",
            "the rows of the matrix differ in length",
        )
        .at(source, row.span.clone(), counted(row.entries.len(), "column"))
        .at(source, first.span.clone(), counted(first.entries.len(), "column"))
        .help("give every row one entry for each node"));
    }
    check_dimensions(source, &first.span, rows.len(), first.entries.len())
}

fn check_dimensions(
    source: &Arc<Source>,
    start: &Span,
    rows: usize,
    columns: usize,
) -> Result<(), Diagnostic> {
    if rows > limits::FILES {
        Err(too_large(source, start, limits::FILES, "files"))
    } else if columns > limits::NAMED_NODES {
        Err(too_large(source, start, limits::NAMED_NODES, "nodes in a scheme"))
    } else if rows * columns > limits::TERMS {
        Err(too_large(source, start, limits::TERMS, "terms in a scheme"))
    } else {
        Ok(())
    }
}

fn too_large(source: &Arc<Source>, start: &Span, limit: usize, things: &str) -> Diagnostic {
    past_limit(limit, things)
        .at(source, start.clone(), "the matrix starts here")
        .help("use a smaller matrix")
}

fn second_matrix(source: &Arc<Source>, start: Span) -> Diagnostic {
    Diagnostic::error("srr::second_matrix", "the file holds a second matrix")
        .at(source, start, "it starts here")
        .help("keep one matrix in each file; `srr region` takes `--scheme` more than once")
}
