//! Infers the shape of a table. What `with` says comes first, and the evidence fills in the rest.

use super::chosen::{Choice, Chosen};
use super::column::Content;
use super::columns::Columns;
use super::roles::Roles;
use super::shape::{Rates, Shape};
use super::sheet::Sheet;
use super::{refusals, time_columns};
use crate::demand::description::{Description, Origin};
use crate::demand::{Query, assembly};
use crate::error::Diagnostic;

pub fn infer_shape(sheet: &Sheet, query: Query) -> Result<Shape, Diagnostic> {
    let columns = Columns::of(sheet, query);
    if columns.row_count == 0 {
        // No row fits, or there is none.
        for row in sheet.rows.clone() {
            sheet.check_width(sheet.source, &row)?;
        }
        let error = assembly::no_rates(&sheet.source.name);
        return Err(error.at(sheet.source, sheet.top.clone(), "no row follows"));
    }
    let chosen = Chosen::of(&columns)?;
    let mut roles = Roles::new(&columns, &chosen);
    let steps = roles.take_steps_in_header();
    roles.take_time(steps.is_some())?;
    roles.take_labels(steps.is_some())?;
    let rates = match steps {
        Some(steps) => Rates::PerStep(steps),
        None => roles.find_rates()?,
    };
    roles.take(rates.columns());
    roles.warn_of_free_columns(&rates);
    if matches!(rates, Rates::PerSeries(_))
        && roles.time.is_empty()
        && let Some(place) = roles.row_numbers
    {
        roles.time.push(place);
    }
    if matches!(rates, Rates::Column(_))
        && chosen.time == Choice::Open
        && is_time_an_attribute(&roles)
    {
        return Err(refusals::time_or_attribute(&columns, &roles.time));
    }
    let description = describe(&roles, &rates);
    Ok(Shape {
        time: roles.time,
        labels: roles.labels,
        chosen_labels: chosen.name.columns().len(),
        rates,
        unit: roles.unit,
        metric: columns.metric_column(),
        description,
        warnings: roles.warnings,
    })
}

/// In `page,created,views` each file has one row, and the date says nothing of when it is read.
fn is_time_an_attribute(roles: &Roles) -> bool {
    let columns = roles.columns;
    !roles.time.is_empty()
        && columns.sheet.header.is_some()
        && columns.those(&roles.time, time_columns::is_named_as_time).is_empty()
        && columns.distinct(&roles.labels) == columns.row_count
        && columns.distinct(&roles.time) > 1
}

/// What a report says of how the table was read.
fn describe(roles: &Roles, rates: &Rates) -> Description {
    let sheet = roles.columns.sheet;
    let time = match rates {
        Rates::PerSeries(_) => origin(sheet, &roles.time, Origin::Order),
        Rates::PerStep(_) => Origin::Header,
        Rates::Column(_) | Rates::RowCount => origin(sheet, &roles.time, Origin::Absent),
    };
    let name = match rates {
        Rates::PerSeries(_) if sheet.header.is_none() => Origin::Order,
        Rates::PerSeries(_) => Origin::Header,
        _ => origin(sheet, &roles.labels, Origin::Absent),
    };
    let rate = match (&roles.chosen.metric, rates) {
        (Some(metric), _) => Origin::Metric(metric.clone()),
        (None, Rates::PerSeries(_) | Rates::PerStep(_)) => Origin::Cells,
        (None, Rates::Column(place)) => Origin::Columns(vec![sheet.field(*place)]),
        (None, Rates::RowCount) => Origin::RowCount,
    };
    let mut description = Description::new(&sheet.source.name, time, name, rate);
    description.left_out.rows = sheet.title_rows;
    description.left_out.columns = sheet.fields(&unread_columns(roles, rates));
    description
}

fn origin(sheet: &Sheet, columns: &[usize], otherwise: Origin) -> Origin {
    if columns.is_empty() { otherwise } else { Origin::Columns(sheet.fields(columns)) }
}

/// The columns that hold something, but no time, label, rate or unit that is read.
fn unread_columns(roles: &Roles, rates: &Rates) -> Vec<usize> {
    let all = &roles.columns.all;
    let mut is_read = vec![false; all.len()];
    for place in [&roles.time, &roles.labels, rates.columns(), roles.unit.as_slice()].concat() {
        is_read[place] = true;
    }
    (0..all.len())
        .filter(|&place| !is_read[place] && all[place].content != Content::Empty)
        .collect()
}
