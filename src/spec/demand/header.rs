//! Finds the delimiter of a CSV file, and its row of names below any titles.

use std::sync::Arc;

use super::rates::is_number;
use super::records::{Record, Records};
use super::times::{is_time_name, looks_like_time};
use crate::error::{Diagnostic, Source};
use crate::limits;
use crate::text::{counted, past_limit};

/// How many rows, and how many cells, decide the shape of a file.
const SAMPLE_ROWS: usize = 200;
const SAMPLE_CELLS: usize = 200_000;
/// The comma comes last, because it also occurs inside numbers.
const DELIMITERS: [u8; 4] = *b"\t;|,";

/// A table below its header.
pub struct Sheet<'a> {
    /// Without the empty cells at its end.
    pub header: Record<'a>,
    pub rows: Records<'a>,
    /// The first of the rows.
    pub sample: Vec<Record<'a>>,
}

impl Sheet<'_> {
    /// Refuses a row that has lost or gained cells, since its numbers would land in other columns.
    pub fn check_width(&self, source: &Arc<Source>, row: &Record) -> Result<(), Diagnostic> {
        let expected = self.header.cells.len();
        let (found, help) = match row.width() {
            width if width > expected => {
                (width, "name every column, and put numbers that hold a comma in quotes")
            }
            _ if row.cells.len() < expected => {
                (row.cells.len(), "complete the row or remove it; the file may be cut off")
            }
            _ => return Ok(()),
        };
        let message =
            format!("row {} has {}, but the header has {expected}", row.line, counted(found, "cell"));
        Err(Diagnostic::error("srr::ragged_row", message).at(source, row.span.clone(), "this row").help(help))
    }

    /// Whether any row of the sample fills a column.
    pub fn has_values(&self, column: usize) -> bool {
        self.sample.iter().filter_map(|row| row.cells.get(column)).any(|cell| !cell.text.is_empty())
    }

    /// Whether the delimiter parts the names, and is not just a tab that pads another delimiter.
    fn is_split(&self) -> bool {
        self.header.cells.iter().rev().skip(1).any(|cell| !cell.text.ends_with([',', ';', '|']))
    }

    fn fitting_rows(&self) -> usize {
        let width = self.header.cells.len();
        self.sample.iter().filter(|row| (row.width()..=row.cells.len()).contains(&width)).count()
    }
}

/// The reading of a file under which most rows fit the header.
pub fn find(source: &Arc<Source>) -> Result<Sheet<'_>, Diagnostic> {
    let text = source.text.as_str();
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    let declared = match first_line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..] if delimiter.is_ascii() => {
            Some(*delimiter)
        }
        _ => None,
    };
    let start = &text[..text.floor_char_boundary(1 << 20)];
    let occurs = |delimiter: &u8| *delimiter == b',' || start.as_bytes().contains(delimiter);
    let delimiters: Vec<_> =
        declared.map_or_else(|| DELIMITERS.into_iter().filter(occurs).collect(), |only| vec![only]);
    let sheets = delimiters.into_iter().filter_map(|delimiter| {
        let mut rows = Records::new(text, delimiter);
        declared.and_then(|_| rows.next());
        below_header(rows)
    });
    let best = sheets.rev().max_by_key(|sheet| (sheet.is_split(), sheet.fitting_rows()));
    let Some(sheet) = best else {
        let Some(first) = Records::new(text, b',').nth(declared.iter().count()) else {
            let error = Diagnostic::error("srr::no_demands", format!("`{}` is empty", source.name));
            return Err(error.help("export the demands again"));
        };
        return Err(Diagnostic::error("srr::no_header", "the table has no row of names")
            .at(source, first.span, "expected names here")
            .help("start with a row such as `Time,video,thumb`"));
    };
    if sheet.header.cells.len() > limits::SERIES {
        return Err(past_limit(limits::SERIES, "columns")
            .at(source, sheet.header.span, "this row")
            .help("export fewer series"));
    }
    Ok(sheet)
}

fn below_header(mut rows: Records<'_>) -> Option<Sheet<'_>> {
    let top = sample(rows.clone());
    let data_cells = |row: &Record| {
        row.cells.iter().filter(|cell| is_number(cell.text) || looks_like_time(cell.text)).count()
    };
    let names_time = |row: &Record| row.cells.iter().any(|cell| is_time_name(cell.text));
    // Series may be called `200` or `404`, but only a column called `Time` shows that such a row is no data.
    let is_names = |row: &Record| match names_time(row) {
        true => !row.cells.iter().any(|cell| looks_like_time(cell.text)),
        false => data_cells(row) == 0,
    };
    let above_data = top
        .iter()
        .position(|row| !is_names(row) && data_cells(row) >= row.width().min(2))
        .unwrap_or(top.len());
    let width = top.get(above_data).or(top.last())?.width();
    let candidates = top[..above_data].iter().enumerate().filter(|(_, row)| is_names(row));
    let (place, _) = candidates.rev().max_by_key(|(_, row)| {
        let named = row.cells.iter().skip(1).filter(|cell| !cell.text.is_empty()).count() + 1;
        (named.min(width), names_time(row), named)
    })?;
    let mut header = rows.nth(place)?;
    header.cells.truncate(header.width());
    Some(Sheet { header, sample: sample(rows.clone()), rows })
}

fn sample(rows: Records<'_>) -> Vec<Record<'_>> {
    let mut cells = 0;
    let has_room = |row: &Record| {
        cells += row.cells.len();
        cells <= SAMPLE_CELLS + row.cells.len()
    };
    rows.take(SAMPLE_ROWS).take_while(has_room).collect()
}
