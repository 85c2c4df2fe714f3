//! Decides what the rows of a matrix stand for.

use std::sync::Arc;

use super::row::{Row, second_matrix};
use crate::error::{Diagnostic, Source};
use crate::layout::defaults::{Defaults, MatrixForm};
use crate::model::{Column, Field};
use crate::text::{counted, is_blank};

/// The number of files, and what each node stores.
pub fn columns(
    source: &Arc<Source>,
    rows: &[Row],
    field: &'static Field,
    defaults: &Defaults,
    warnings: &mut Vec<Diagnostic>,
) -> (usize, Vec<Column>) {
    let width = rows[0].entries.len();
    let by_row = || rows.iter().map(|row| Column::from_dense(&row.entries));
    if defaults.matrix == Some(MatrixForm::Parities) {
        return (width, (0..width).map(Column::plain).chain(by_row()).collect());
    }
    let is_open = defaults.matrix.is_none() && defaults.file_count != Some(rows.len());
    let placed = |warning: Diagnostic| warning.at(source, rows[0].span.clone(), "this matrix");
    // More files than nodes could never all be recovered. A row of zeros says that this is meant.
    let has_zero_row = rows.iter().any(|row| row.entries.iter().all(|&entry| entry == 0));
    let is_tall = rows.len() > width && !has_zero_row && rank(rows, field) == width;
    let (file_count, columns): (usize, Vec<Column>) = if is_open && is_tall {
        let size = format!("{} on {}", counted(width, "file"), counted(rows.len(), "node"));
        let message = format!(
            "the matrix has more rows than columns, so it was read with a row per node: {size}"
        );
        let help = "`--matrix generator` reads a row per file, \
                    and `--matrix parities` adds the plain files";
        warnings.push(placed(Diagnostic::warning("srr::transposed_matrix", message).help(help)));
        (width, by_row().collect())
    } else {
        (rows.len(), (0..width).map(|node| column_of(rows, node)).collect())
    };
    let is_lone_parity = rows.len() == 1 && rows[0].entries.iter().any(|&entry| entry > 1);
    if is_open && (is_lone_parity || columns.iter().all(|column| column.width() != 1)) {
        let message = if is_lone_parity {
            "the matrix was read as one file"
        } else {
            "no node holds a plain file"
        };
        let help = "if each row is a parity over the files, pass `--matrix parities`; \
                    `--matrix generator` confirms a row per file";
        warnings.push(placed(Diagnostic::warning("srr::no_plain_file", message).help(help)));
    }
    (file_count, columns)
}

fn column_of(rows: &[Row], node: usize) -> Column {
    let entries: Vec<u8> = rows.iter().map(|row| row.entries[node]).collect();
    Column::from_dense(&entries)
}

fn rank(rows: &[Row], field: &'static Field) -> usize {
    let width = rows[0].entries.len();
    let mut span = crate::model::Span::new(field, width);
    for row in rows {
        if span.rank() < width {
            _ = span.push(row.entries.clone());
        }
    }
    span.rank()
}

/// A blank line may part two matrices, or only groups of rows. Returns a warning if it seems to
/// part rows.
pub fn check_blank_lines(
    source: &Arc<Source>,
    rows: &[Row],
    field: &'static Field,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let groups: Vec<&[Row]> =
        rows.chunk_by(|above, below| are_adjacent(source, above, below)).collect();
    if groups.len() == 1 || groups.len() == rows.len() {
        return Ok(None);
    }
    let width = rows[0].entries.len();
    let is_one_generator = rows.iter().all(|row| row.entries.len() == width)
        && !groups[1..].iter().any(|group| starts_with_identity(group))
        && (rank(rows, field) == rows.len()
            || (groups[0].len() == width && starts_with_identity(groups[0])));
    let second = groups[1][0].span.clone();
    if !is_one_generator {
        return Err(second_matrix(source, second)
            .help("keep one matrix in each file; if this is one, remove the blank line"));
    }
    let warning = Diagnostic::warning(
        "srr::second_matrix",
        "the rows around a blank line were read as one matrix",
    );
    Ok(Some(
        warning
            .at(source, second, "it goes on here")
            .help("remove the blank line, or keep one matrix in each file"),
    ))
}

/// Whether no blank line parts two rows.
fn are_adjacent(source: &Source, above: &Row, below: &Row) -> bool {
    let gap = source.text.get(above.span.end..below.span.start).unwrap_or_default();
    let between: Vec<&str> = gap.split('\n').collect();
    let is_in_brackets = between[0].contains(',');
    is_in_brackets
        || between.len() < 3
        || !between[1..between.len() - 1].iter().any(|line| line.chars().all(is_blank))
}

fn starts_with_identity(rows: &[Row]) -> bool {
    let size = rows.len();
    for (place, row) in rows.iter().enumerate() {
        let is_unit = row.entries.len() >= size
            && (0..size).all(|column| row.entries[column] == u8::from(column == place));
        if !is_unit {
            return false;
        }
    }
    size > 1
}
