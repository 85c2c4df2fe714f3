//! What each column of a table holds, going by its heading and its first cells.

use rustc_hash::FxHashSet;

use super::cells::whole_numbers;
use super::records::Record;
use super::sheet::Sheet;
use super::summaries::is_summary_column;
use crate::demand::Query;
use crate::demand::rates::{is_missing, is_number, resembles_number, written_unit};
use crate::demand::times::{looks_like_period, looks_like_time};
use crate::demand::units::{is_other_unit, without_brackets};
use crate::demand::vocabulary::{self, RateHint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Empty,
    Times,
    /// Mostly numbers, in whatever unit.
    Numbers,
    /// Mostly text, but with some plain numbers.
    Mixed,
    Text,
}

pub struct Column<'a> {
    pub heading: &'a str,
    pub content: Content,
    pub hint: RateHint,
    /// Whether its heading is the name of a declared file.
    pub is_declared: bool,
    /// Whether it is computed from the other columns, as `Total` is.
    pub is_summary: bool,
    /// One for each row of the sample.
    pub cells: Vec<&'a str>,
}

/// The columns of a sheet.
pub struct Columns<'a> {
    pub sheet: &'a Sheet<'a>,
    pub query: Query<'a>,
    pub all: Vec<Column<'a>>,
    pub row_count: usize,
}

impl<'a> Columns<'a> {
    pub fn of(sheet: &'a Sheet<'a>, query: Query<'a>) -> Self {
        let matcher = query.selection.matcher();
        let mut sample = sheet.sample();
        if !sample.iter().all(is_summary_row) {
            sample.retain(|row| !is_summary_row(row));
        }
        let mut all = Vec::new();
        for (place, heading) in sheet.headings.iter().enumerate() {
            let cells: Vec<&str> = sample.iter().map(|row| row.cells[place].text).collect();
            let name = heading.name.as_str();
            let is_declared = [name, vocabulary::without_rate_unit(name)]
                .iter()
                .any(|name| matcher.find(name).is_some());
            let hint = match &heading.unit {
                Some(unit) if is_other_unit(without_brackets(unit.text)) => RateHint::OtherMeasure,
                _ if vocabulary::are_http_statuses(name, cells.iter().copied()) => {
                    RateHint::OtherMeasure
                }
                _ => RateHint::of(name),
            };
            let content = content_of(&cells);
            all.push(Column {
                heading: name,
                content,
                hint,
                is_declared,
                is_summary: false,
                cells,
            });
        }
        for place in 0..all.len() {
            all[place].is_summary = is_summary_column(&all, place);
        }
        Self { sheet, query, all, row_count: sample.len() }
    }

    /// How many different rows some columns make up.
    pub fn distinct(&self, columns: &[usize]) -> usize {
        (0..self.row_count).map(|row| self.cells_of(row, columns)).collect::<FxHashSet<_>>().len()
    }

    pub fn cells_of(&self, row: usize, columns: &[usize]) -> Vec<&'a str> {
        columns.iter().map(|&column| self.all[column].cells[row]).collect()
    }

    /// The column that says what each row measures.
    pub fn metric_column(&self) -> Option<usize> {
        self.all.iter().position(|column| vocabulary::is_metric(column.heading))
    }

    /// Those of some columns that pass a test.
    pub fn those(&self, columns: &[usize], test: impl Fn(&Column) -> bool) -> Vec<usize> {
        columns.iter().copied().filter(|&column| test(&self.all[column])).collect()
    }
}

impl<'a> Column<'a> {
    /// The cells that are filled in.
    pub fn values(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells.iter().copied().filter(|text| is_value(text))
    }

    pub fn whole_numbers(&self) -> Option<Vec<u64>> {
        whole_numbers(self.values()).filter(|numbers| !numbers.is_empty())
    }

    pub fn is_other_measure(&self) -> bool {
        self.hint < RateHint::Nothing
    }

    pub fn counts_requests(&self) -> bool {
        self.hint > RateHint::Nothing
    }
}

fn is_value(text: &str) -> bool {
    !is_missing(text) && !vocabulary::is_summary(text)
}

fn is_summary_row(row: &Record) -> bool {
    vocabulary::is_summary(row.cells[0].text)
}

fn content_of(cells: &[&str]) -> Content {
    let values: Vec<&str> = cells.iter().copied().filter(|text| is_value(text)).collect();
    let count = |test: fn(&str) -> bool| values.iter().filter(|text| test(text)).count();
    let is_most = |count: usize| 2 * count > values.len();
    if values.is_empty() {
        return Content::Empty;
    }
    let are_periods = values.iter().all(|text| looks_like_period(text))
        && values.iter().any(|text| *text != values[0]);
    if is_most(count(looks_like_time)) || are_periods {
        return Content::Times;
    }
    let numbers = count(is_number);
    if 2 * numbers >= values.len() || have_units(&values) {
        Content::Numbers
    } else if numbers > 0 {
        Content::Mixed
    } else {
        Content::Text
    }
}

/// Whether cells are meant as numbers, though not as we read them: `5 MB/s`, `$5`, `Inf`.
fn have_units(values: &[&str]) -> bool {
    let is_name_like = |text: &str| {
        written_unit(text).is_none()
            && text.starts_with(char::is_numeric)
            && text.contains(char::is_alphabetic)
    };
    let is_address = |text: &str| text.contains(':') || text.matches('.').count() == 3;
    let meant = values
        .iter()
        .filter(|text| resembles_number(text) && !is_name_like(text) && !is_address(text));
    2 * meant.count() > values.len()
}
