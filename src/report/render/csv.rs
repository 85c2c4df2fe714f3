//! CSV that a spreadsheet opens without running any of it.

use crate::error::Error;
use crate::report::log_text::with_markers_broken;
use crate::report::phrase::printable;

/// Rows of cells, the first of which holds the headings.
pub type Sheet = Vec<Vec<String>>;

/// Starts a sheet.
pub fn sheet(headings: &[&str]) -> Sheet {
    vec![headings.iter().map(|heading| (*heading).to_owned()).collect()]
}

pub fn write(sheet: &Sheet) -> Result<String, Error> {
    let failed = |error: &dyn std::error::Error| Error::bug(format!("cannot write CSV: {error}"));
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in sheet {
        writer.write_record(row.iter().map(|cell| inert(cell))).map_err(|error| failed(&error))?;
    }
    let bytes = writer.into_inner().map_err(|error| failed(&error))?;
    String::from_utf8(bytes).map_err(|error| failed(&error))
}

/// Puts an apostrophe before a cell that a spreadsheet would take for a formula, or a CI log for a
/// command.
fn inert(cell: &str) -> String {
    let cell = &with_markers_broken(printable(cell), "\\[");
    let is_negative_number = cell
        .strip_prefix('-')
        .is_some_and(|rest| rest.starts_with(char::is_numeric) && rest.parse::<f64>().is_ok());
    let is_formula =
        cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.trim_start().starts_with("::");
    if is_formula && !is_negative_number { format!("'{cell}") } else { cell.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_starts_a_formula() {
        let text = write(&sheet(&["=1+1", " @x", "-2.5", "-a", "a,b"])).unwrap();
        assert_eq!(text, "'=1+1,' @x,-2.5,'-a,\"a,b\"\n");
    }
}
