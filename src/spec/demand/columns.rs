//! Decides what each column of a CSV file holds, and so whether the table is wide or long.

use super::header::Sheet;
use super::rates::{is_missing, starts_as_number};
use super::records::Record;
use super::series::Selection;
use super::times::{self, is_step_name, is_time_name, looks_like_time, unix_milliseconds};

const VALUE_NAMES: [&str; 10] =
    ["value", "_value", "values", "rate", "rps", "qps", "requests", "count", "hits", "demand"];
const SERIES_NAMES: [&str; 12] = [
    "series", "metric", "name", "file", "object", "key", "id", "label", "variable", "_field", "path", "item",
];
const NOTE_NAMES: [&str; 6] = ["note", "notes", "comment", "comments", "remark", "remarks"];
const SUMMARY_NAMES: [&str; 12] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "average",
    "avg",
    "mean",
    "median",
    "min",
    "max",
    "summe",
];

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Time,
    /// Rising numbers of the size of Unix times, under a name that does not say so.
    LikelyTime,
    Numbers,
    Text,
}

/// The role of each column.
pub struct Columns {
    roles: Vec<Role>,
    times: Vec<usize>,
}

/// The columns of a table with one rate in each row.
pub struct LongForm {
    /// The columns that say which series a row belongs to.
    pub keys: Vec<usize>,
    pub value: usize,
}

pub fn classify(sheet: &Sheet, selection: Selection) -> Columns {
    let wanted = selection.matcher();
    let role = |(column, name): (usize, String)| {
        let cells = sheet.sample.iter().filter_map(|row| row.cells.get(column)).map(|cell| cell.text);
        let values: Vec<_> = cells.filter(|text| !is_missing(text) && !is_summary(text)).collect();
        let all = |test: fn(&str) -> bool| !values.is_empty() && values.iter().all(|text| test(text));
        let is_text = all(|text| !starts_as_number(text));
        let rises = || values.len() > 1 && values.is_sorted() && values.first() != values.last();
        match wanted.find(&name) {
            _ if all(looks_like_time) => Role::Time,
            Some(_) => Role::Numbers,
            None if is_time_name(&name) || (is_step_name(&name) && column == 0) => Role::Time,
            None if is_text => Role::Text,
            None if all(|text| unix_milliseconds(text).is_some()) && rises() => Role::LikelyTime,
            None => Role::Numbers,
        }
    };
    let roles: Vec<_> = sheet.header.cells.iter().map(|cell| cell.name()).enumerate().map(role).collect();
    let mut times: Vec<_> =
        (0..roles.len()).filter(|&column| matches!(roles[column], Role::Time | Role::LikelyTime)).collect();
    // A data frame's row numbers stand beside the real time, and would make every row its own step.
    if times.len() > 1 && times[0] == 0 && ["", "#", "Unnamed: 0"].contains(&sheet.header.cells[0].text) {
        times.remove(0);
    }
    Columns { roles, times }
}

impl Columns {
    pub fn with_role(&self, role: Role) -> impl Iterator<Item = usize> + '_ {
        (0..self.roles.len()).filter(move |&column| self.roles[column] == role)
    }

    pub fn has_time(&self) -> bool {
        !self.times.is_empty()
    }

    /// The cells that give the time of a row.
    pub fn time<'a>(&self, row: &Record<'a>) -> Vec<&'a str> {
        self.times.iter().map(|&column| row.cells[column].text).collect()
    }

    /// What reports call the time step of a row.
    pub fn label(&self, row: &Record) -> Box<str> {
        let parts: Vec<_> =
            self.time(row).into_iter().filter(|time| !time.is_empty()).map(times::label).collect();
        if parts.is_empty() { format!("row {}", row.line) } else { parts.join(" ") }.into()
    }

    /// Whether a row is called `Total`, `Average` or the like in place of a time.
    pub fn is_summary_row(&self, row: &Record) -> bool {
        let label_columns = if self.has_time() { self.times.as_slice() } else { &[0] };
        let is_blank = |column: &usize| row.cells.get(*column).is_none_or(|cell| cell.text.is_empty());
        label_columns.iter().filter_map(|&column| row.cells.get(column)).any(|cell| is_summary(cell.text))
            || (is_summary(row.cells[0].text) && label_columns.iter().all(is_blank))
    }

    /// The keys and the value, if the table has one rate in each row.
    pub fn long_form(&self, sheet: &Sheet, selection: Selection) -> Option<LongForm> {
        let called = |column: usize, names: &[&str]| is_among(sheet.header.cells[column].text, names);
        let wanted = selection.matcher();
        let numbers: Vec<_> = self.with_role(Role::Numbers).collect();
        if numbers.iter().any(|&column| wanted.find(&sheet.header.cells[column].name()).is_some()) {
            return None;
        }
        let named_value = numbers.iter().copied().find(|&column| called(column, &VALUE_NAMES));
        let value = named_value.or(numbers.first().copied().filter(|_| numbers.len() == 1))?;
        let text_keys = self.with_role(Role::Text).filter(|&column| !called(column, &NOTE_NAMES));
        let mut keys: Vec<_> = text_keys
            .chain(numbers.into_iter().filter(|&column| column != value && called(column, &SERIES_NAMES)))
            .collect();
        keys.sort_unstable();
        (!keys.is_empty()).then_some(LongForm { keys, value })
    }
}

/// Whether a name is that of a row or column computed from the others.
pub fn is_summary(name: &str) -> bool {
    is_among(name.trim_end_matches(':'), &SUMMARY_NAMES)
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}
