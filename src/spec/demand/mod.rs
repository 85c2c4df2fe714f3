//! Measured demands: wide and long CSV, and the JSON of a Prometheus query.
//!
//! Whatever could be read two ways is an error, and whatever is left out gets a warning.

mod columns;
mod header;
mod long;
mod prometheus;
mod rates;
mod records;
mod series;
mod table;
#[cfg(test)]
mod tests;
mod times;
mod wide;

use std::sync::Arc;

use crate::error::{Diagnostic, Error, Source};
use crate::limits;
use crate::number::Fraction;
use crate::text::check_size;

pub use series::Selection;
pub use table::too_many_rates;

/// One demand for each time step of a file.
#[derive(Clone, Debug)]
pub struct Demands {
    /// What reports call each time step.
    pub labels: Vec<Box<str>>,
    /// One rate for each file, at each time step.
    pub rates: Vec<Vec<Fraction>>,
    pub warnings: Vec<Diagnostic>,
}

/// Demands, and the files that their rates are for.
#[derive(Debug)]
pub struct Samples {
    pub files: Vec<String>,
    pub demands: Demands,
}

/// Reads the demands for `files`. Series match by name, or in order where the files are just `l1` to `lk`.
pub fn read_demands(source: &Arc<Source>, files: &[String]) -> Result<Demands, Error> {
    Ok(read(source, Selection::NamedOrInOrder(files), limits::RATES)?.demands)
}

/// Reads the selected series, which may hold up to `room` rates.
pub fn read(source: &Arc<Source>, selection: Selection, room: usize) -> Result<Samples, Error> {
    check_size(source, limits::DATA_BYTES, "demand file")?;
    let table = table::Table::new(source, room);
    if prometheus::is_json(&source.text) {
        return prometheus::read(table, selection);
    }
    let sheet = header::find(source)?;
    let columns = columns::classify(&sheet, selection);
    match columns.long_form(&sheet, selection) {
        Some(form) => long::read(table, &sheet, &columns, &form, selection),
        None => wide::read(table, &sheet, &columns, selection),
    }
}
