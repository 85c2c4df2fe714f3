//! The rows of a matrix, and the checks that they pass in whatever form they were written.

use std::sync::Arc;

use crate::error::{Diagnostic, Source, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::text::counted;

/// One row of a matrix, and where it is written.
pub struct Row {
    pub entries: Vec<u8>,
    pub span: Span,
}

pub fn check_rows(source: &Arc<Source>, rows: &[Row]) -> Result<(), Diagnostic> {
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

pub fn check_dimensions(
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

pub fn too_large(source: &Arc<Source>, start: &Span, limit: usize, things: &str) -> Diagnostic {
    past_limit(limit, things)
        .at(source, start.clone(), "the matrix starts here")
        .help("use a smaller matrix")
}

pub fn second_matrix(source: &Arc<Source>, start: Span) -> Diagnostic {
    Diagnostic::error("srr::second_matrix", "the file holds a second matrix")
        .at(source, start, "it starts here")
        .help("keep one matrix in each file; `srr region` takes `--scheme` more than once")
}
