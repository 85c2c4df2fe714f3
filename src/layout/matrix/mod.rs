//! Generator matrices, as people and algebra systems print them.
//!
//! ```text
//! text ─captions→ entries alone ─shape→ their places ─entries→ Matrix ─orientation→ columns
//! ```

mod captions;
mod entries;
mod field_syntax;
mod market;
mod modulus;
mod notation;
mod orientation;
mod row;
mod shape;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::defaults::Defaults;
use super::parsed::Layout;
use crate::error::{Diagnostic, Error, Source};
use crate::model::limits;
use crate::text::{Diagnostics, check_size, numbered_files};
use entries::EntryParser;
use notation::Notation;
use row::{Row, check_rows, too_large};
use shape::StatedRows;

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
    let shape = shape::find(source, &text)?;
    let is_hexadecimal = notation.is_bare_hexadecimal(source, &text, &shape.rows)?;
    let mut parser =
        EntryParser::new(source, &text, notation, shape.spaces_separate, is_hexadecimal);
    let mut diagnostics = Diagnostics::default();
    let mut rows = Vec::new();
    for span in shape.rows {
        match diagnostics.keep(parser.row(&span)) {
            Some(entries) if !entries.is_empty() => rows.push(Row { entries, span }),
            _ if diagnostics.is_full() => break,
            _ => {}
        }
    }
    parser.finish(&mut diagnostics);
    warnings.extend(diagnostics.finish()?);
    if let [only] = rows.as_slice()
        && let Some(stated) = shape.stated_rows
    {
        return Ok(cut_into_rows(source, only, stated)?);
    }
    let rows = captions.join_column_ranges(source, rows)?;
    warnings.extend(orientation::check_blank_lines(source, &rows, notation.field)?);
    Ok(rows)
}

/// Magma lists all entries in one run.
fn cut_into_rows(
    source: &Arc<Source>,
    all: &Row,
    stated: StatedRows,
) -> Result<Vec<Row>, Diagnostic> {
    let StatedRows { count, span } = stated;
    let length = all.entries.len();
    if count == 0 || !length.is_multiple_of(count) {
        let error = Diagnostic::error(
            "srr::ragged_matrix",
            format!("{length} entries do not fill {count} rows"),
        );
        return Err(error.at(source, span, "the number of rows").help("add the missing entries"));
    }
    let rows = all.entries.chunks(length / count).take(limits::FILES + 1);
    Ok(rows.map(|row| Row { entries: row.to_vec(), span: all.span.clone() }).collect())
}
