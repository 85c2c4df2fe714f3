//! Tables with a row for each time step and a column for each series.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashSet;

use super::Samples;
use super::columns::{Columns, Role, is_summary};
use super::header::Sheet;
use super::rates::Unit;
use super::records::{Cell, Record};
use super::series::{Matcher, Selection, Series};
use super::table::Table;
use crate::error::{Diagnostic, Error};
use crate::number::{Fraction, sum};

pub fn read(
    mut table: Table,
    sheet: &Sheet,
    columns: &Columns,
    selection: Selection,
) -> Result<Samples, Error> {
    let (names, heading, wanted) = (&sheet.header.cells, &sheet.header.span, selection.matcher());
    let is_total =
        |column: &usize| is_summary(names[*column].text) && wanted.find(names[*column].text).is_none();
    let (totals, numbers): (Vec<_>, Vec<_>) = columns.with_role(Role::Numbers).partition(is_total);
    // A column with no name and no values is a gap in the sheet.
    let is_used = |column: &usize| !names[*column].text.is_empty() || sheet.has_values(*column);
    let numbers: Vec<_> = numbers.into_iter().filter(is_used).collect();
    let (series, units): (Vec<_>, Vec<_>) =
        numbers.iter().map(|&column| name_and_unit(&names[column], &wanted)).unzip();
    let places = table.select(&series, selection, heading);
    table.skip_columns(
        sheet,
        totals,
        "it looks computed from the other columns; declare it with `files` if it is a file",
    );
    table.skip_columns(sheet, columns.with_role(Role::Text), "it holds text, not rates");
    table.skip_columns(
        sheet,
        columns.with_role(Role::LikelyTime),
        "it looks like Unix times; call it `Time`, or declare it with `files`",
    );
    table.make_room(sheet.rows.rest().lines().filter(|line| !line.is_empty()).count(), heading)?;
    let (mut last, mut times, mut repeat) = (None, FxHashSet::default(), None);
    for row in sheet.rows.clone() {
        if table.findings.is_full() {
            break;
        }
        if table.accepts(sheet, columns, &row) {
            let step = table.add_step(columns.label(&row));
            for ((&column, place), &unit) in numbers.iter().zip(&places).zip(&units) {
                place.inspect(|&file| table.set(step, file, &row.cells[column], unit));
            }
            let time = columns.time(&row);
            if repeat.is_none()
                && time.iter().any(|part| !part.is_empty())
                && !times.insert(fingerprint(&time))
            {
                repeat = Some(row.span.clone());
            }
            last = Some(row);
        }
    }
    if let Some(span) = repeat {
        let warning = Diagnostic::warning(
            "srr::repeated_time",
            "rows with the same time were read as separate demands",
        );
        let help = "if their requests arrive together, add them up before exporting, or name each row's series in a column";
        table.note(warning.help(help), &span, "an earlier row has this time");
    }
    if let Some(row) = last.filter(|row| columns.time(row).concat().is_empty() && ends_in_sums(table.rates()))
    {
        let warning = Diagnostic::warning(
            "srr::summary_row",
            "the last row is the sum of the others, but was read as a demand",
        );
        table.note(warning.help("remove it if it is a row of totals"), &row.span, "this row");
    }
    table.finish(heading)
}

/// Stands in for a time, so that millions of them take little room.
fn fingerprint(time: &[&str]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(time)
}

/// Takes the unit off a name such as `video (req/min)`.
pub fn name_and_unit(cell: &Cell, wanted: &Matcher) -> (Series, Option<Unit>) {
    let name = cell.name();
    let split = name.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let with_unit = split
        .and_then(|(stem, unit)| Some((stem.trim_end(), Unit::parse(unit).filter(|unit| unit.seconds > 0)?)));
    match with_unit {
        Some((stem, unit)) if wanted.find(&name).is_none() => {
            (Series { name: stem.to_owned(), span: cell.span() }, Some(unit))
        }
        _ => (Series { span: cell.span(), name: name.clone() }, with_unit.map(|(_, unit)| unit)),
    }
}

fn ends_in_sums(rates: &[Vec<Fraction>]) -> bool {
    let Some((last, others)) = rates.split_last().filter(|(_, others)| others.len() > 2) else {
        return false;
    };
    last.iter().any(|rate| !rate.is_zero())
        && last.iter().enumerate().all(|(file, rate)| sum(others.iter().map(|row| &row[file])) == *rate)
}

impl Table<'_> {
    /// Whether a row holds rates. Any other row gets an error or a warning, unless it repeats the header.
    pub fn accepts(&mut self, sheet: &Sheet, columns: &Columns, row: &Record) -> bool {
        let names = &sheet.header.cells;
        self.favours_point = sheet.rows.delimiter() == b',';
        if row.width() == names.len()
            && row.cells.iter().zip(names).all(|(cell, name)| cell.text == name.text)
        {
            return false;
        }
        if columns.is_summary_row(row) {
            let warning = Diagnostic::warning(
                "srr::summary_row",
                format!("skipped row {}, which sums up the others", row.line),
            );
            self.note(warning.help("remove it to silence this warning"), &row.span, "not a time step");
            return false;
        }
        self.findings.keep(sheet.check_width(self.source, row)).is_some()
    }

    pub fn skip_columns(&mut self, sheet: &Sheet, columns: impl IntoIterator<Item = usize>, reason: &str) {
        let cells = columns.into_iter().map(|column| &sheet.header.cells[column]);
        let series: Vec<_> = cells.map(|cell| Series { name: cell.name(), span: cell.span() }).collect();
        self.skip(&series.iter().collect::<Vec<_>>(), reason);
    }
}
