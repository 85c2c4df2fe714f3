//! Tables with a row for each series at each time step.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Samples;
use super::columns::{Columns, LongForm, Role};
use super::header::Sheet;
use super::records::Record;
use super::series::{Selection, Series, names_from_labels};
use super::table::Table;
use super::wide::name_and_unit;
use crate::error::{Diagnostic, Error};
use crate::limits;
use crate::text::past_limit;

/// Reads the rows twice: first to learn the series and time steps, then for the rates.
pub fn read(
    mut table: Table,
    sheet: &Sheet,
    columns: &Columns,
    form: &LongForm,
    selection: Selection,
) -> Result<Samples, Error> {
    let heading = &sheet.header.span;
    let mut first_rows: IndexMap<Vec<&str>, Record, FxBuildHasher> = IndexMap::default();
    let mut steps: IndexMap<Vec<&str>, Box<str>, FxBuildHasher> = IndexMap::default();
    for row in sheet.rows.clone() {
        if first_rows.len() > limits::SERIES {
            table.note(
                past_limit(limits::SERIES, "series").help("export fewer series"),
                heading,
                "in this table",
            );
        }
        if table.findings.is_full() || first_rows.len() > limits::SERIES || steps.len() > limits::TIME_STEPS {
            break;
        }
        if table.accepts(sheet, columns, &row) {
            let time = columns.time(&row);
            if columns.has_time() && time.iter().all(|part| part.is_empty()) {
                let error = Diagnostic::error("srr::missing_time", format!("row {} has no time", row.line));
                table.note(
                    error.help("each row needs one, to tell which rates occur together"),
                    &row.span,
                    "this row",
                );
            }
            steps
                .entry(time)
                .or_insert_with(|| if columns.has_time() { columns.label(&row) } else { "all rows".into() });
            first_rows.entry(key(form, &row)).or_insert(row);
        }
    }
    table.make_room(steps.len(), heading)?;
    let labels: Vec<Vec<_>> = first_rows
        .values()
        .map(|row| form.keys.iter().map(|&column| row.cells[column].name()).collect())
        .collect();
    let names = names_from_labels(&labels, selection).into_iter().zip(first_rows.values());
    let series: Vec<_> = names.map(|(name, row)| Series { name, span: row.span.clone() }).collect();
    let places = table.select(&series, selection, heading);
    let unused = columns
        .with_role(Role::Numbers)
        .filter(|column| *column != form.value && !form.keys.contains(column));
    table.skip_columns(
        sheet,
        unused,
        "the table was read as one rate in each row; declare `files` if the columns are files",
    );
    table.make_room(steps.len(), heading)?;
    for label in steps.values_mut() {
        table.add_step(std::mem::take(label));
    }
    let (_, unit) = name_and_unit(&sheet.header.cells[form.value], &selection.matcher());
    for row in sheet.rows.clone() {
        if table.findings.is_full() {
            break;
        }
        if table.accepts(sheet, columns, &row)
            && let Some(file) = first_rows.get_index_of(&key(form, &row)).and_then(|series| places[series])
            && let Some(step) = steps.get_index_of(&columns.time(&row))
        {
            table.set(step, file, &row.cells[form.value], unit);
        }
    }
    table.finish(heading)
}

fn key<'a>(form: &LongForm, row: &Record<'a>) -> Vec<&'a str> {
    form.keys.iter().map(|&column| row.cells[column].text).collect()
}
