//! Tells a row or column that is computed from the others from a file that is called `Mean` or `max`.

use super::columns::{Column, Content};
use super::records::Record;
use super::sheet::Sheet;
use crate::demand::units::Unit;
use crate::demand::{rates, vocabulary};
use crate::number::approximate;

fn value_of(text: &str) -> Option<f64> {
    Some(approximate(&rates::read(text, Unit::default()).ok()?.rate))
}

/// Whether a value is about what its name says of some others, which are sorted.
fn agrees(name: &str, value: f64, others: &[f64]) -> bool {
    let (Some(&least), Some(&most)) = (others.first(), others.last()) else { return true };
    let total: f64 = others.iter().sum();
    let expected = match name.trim_end_matches(':').to_lowercase().as_str() {
        // A total may count more than the table lists.
        "total" | "sum" => return value >= 0.9 * total,
        "average" | "avg" | "mean" => total / others.len() as f64,
        "median" => (others[(others.len() - 1) / 2] + others[others.len() / 2]) / 2.0,
        "min" => least,
        "max" => most,
        _ => return true,
    };
    (value - expected).abs() <= 0.05 * expected + 0.5
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

/// Whether a column has the name of a summary, and no numbers that speak against it.
pub fn is_summary_column(columns: &[Column], place: usize) -> bool {
    let column = &columns[place];
    if !vocabulary::is_summary(column.heading) {
        return false;
    }
    let holds_rates = |other: &&Column| {
        other.content == Content::Numbers
            && !vocabulary::is_summary(other.heading)
            && !vocabulary::is_heading(other.heading)
            && !other.values().all(super::cells::is_numeric_time)
    };
    let others: Vec<&Column> = columns.iter().filter(holds_rates).collect();
    let row_agrees = |row: &usize| {
        let values = sorted(others.iter().filter_map(|other| value_of(other.cells[*row])));
        value_of(column.cells[*row]).is_none_or(|value| agrees(column.heading, value, &values))
    };
    let rows = column.cells.len().min(ROWS_COMPARED);
    2 * (0..rows).filter(row_agrees).count() >= rows
}

/// How many rows decide whether a column sums up the others.
const ROWS_COMPARED: usize = 100;

/// The numbers of one column, in the rows that have no name of a summary.
pub struct PlainRows {
    column: usize,
    values: Vec<f64>,
}

impl PlainRows {
    pub fn of(sheet: &Sheet, column: usize) -> Self {
        let is_plain = |row: &Record| sheet.fits(row) && !vocabulary::is_summary(row.cells[0].text);
        let rows = sheet.rows.clone().filter(is_plain);
        Self { column, values: sorted(rows.filter_map(|row| value_of(row.cells[column].text))) }
    }

    /// Whether a row with the name of a summary has no number that speaks against it.
    pub fn are_summed_up_by(&self, row: &Record) -> bool {
        let value = row.cells.get(self.column).and_then(|cell| value_of(cell.text));
        value.is_none_or(|value| agrees(row.cells[0].text, value, &self.values))
    }
}
