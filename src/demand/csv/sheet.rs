//! A table whose delimiter and header are known.

use std::sync::Arc;

use super::records::{Cell, Record, Records};
use crate::demand::description::Field;
use crate::demand::rates::is_number;
use crate::error::{Diagnostic, Source, Span};
use crate::text::counted;

/// How many cells decide what the columns hold.
const SAMPLE_CELLS: usize = 400_000;

/// What stands above a column.
pub struct Heading<'a> {
    /// Empty where there is none.
    pub name: String,
    pub span: Span,
    /// Its cell in a row of units.
    pub unit: Option<Cell<'a>>,
}

pub struct Sheet<'a> {
    pub source: &'a Arc<Source>,
    /// Without the empty cells at its end.
    pub header: Option<Record<'a>>,
    /// The header, or else the first row.
    pub top: Span,
    /// One for each column.
    pub headings: Vec<Heading<'a>>,
    /// How many rows stand above the table.
    pub title_rows: usize,
    /// The rows below the header and its units.
    pub rows: Records<'a>,
}

impl<'a> Sheet<'a> {
    pub fn width(&self) -> usize {
        self.headings.len()
    }

    pub fn field(&self, column: usize) -> Field {
        match self.headings[column].name.as_str() {
            "" => Field::Numbered(column + 1),
            name => Field::Named(name.to_owned()),
        }
    }

    pub fn fields(&self, columns: &[usize]) -> Vec<Field> {
        columns.iter().map(|&column| self.field(column)).collect()
    }

    /// The first rows of the table that have all their cells.
    pub fn sample(&self) -> Vec<Record<'a>> {
        let rows = self.rows.clone().take(SAMPLE_CELLS / self.width().max(1) + 2);
        rows.filter(|row| self.fits(row) && !self.repeats_header(row)).collect()
    }

    pub fn fits(&self, row: &Record) -> bool {
        (row.width()..=row.cells.len()).contains(&self.width())
    }

    /// Files that were joined end to end have their header more than once.
    pub fn repeats_header(&self, row: &Record) -> bool {
        let Some(header) = &self.header else { return false };
        let is_alike =
            row.cells.iter().zip(&header.cells).all(|(cell, name)| cell.text == name.text);
        // Under the header `0,1,2`, the same again is a demand.
        is_alike
            && row.width() == header.cells.len()
            && !header.cells.iter().all(|cell| is_number(cell.text))
    }

    /// Refuses a row that has lost or gained cells, since its numbers would land in other columns.
    pub fn check_width(&self, source: &Arc<Source>, row: &Record) -> Result<(), Diagnostic> {
        let expected = self.width();
        let (found, help) = if row.width() > expected {
            (row.width(), "name every column, and put numbers that hold a comma in quotes")
        } else if row.cells.len() < expected {
            (row.cells.len(), "complete the row or remove it; the file may be cut off")
        } else {
            return Ok(());
        };
        let model = match &self.header {
            Some(header) if header.cells.len() == expected => "header",
            _ => "first row",
        };
        let message = format!(
            "row {} has {}, but the {model} has {expected}",
            row.line,
            counted(found, "cell")
        );
        Err(Diagnostic::error("srr::ragged_row", message)
            .at(source, row.span.clone(), "this row")
            .help(help))
    }
}
