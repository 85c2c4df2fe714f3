//! Leaves out a series that is the sum of the others, so that no request counts twice.

use crate::demand::query::Query;
use crate::demand::recording::{Recording, Series};
use crate::demand::selection::{Matcher, Name};
use crate::demand::{rates, vocabulary};
use crate::error::Diagnostic;
use crate::number::approximate;

/// Drops a series such as `Total` that is about as large as the others together.
pub fn leave_out_totals(recording: &mut Recording, query: Query) -> Result<(), Diagnostic> {
    let matcher = query.selection.matcher();
    let is_total = |series: &Series| total_label(series, &matcher).is_some();
    let Some(name) = first_total(recording, &matcher) else { return Ok(()) };
    // Load-test tools smooth this row in their own way, so it need not add up.
    let is_from_load_test = name.text == "Aggregated";
    if recording.series.iter().all(is_total) {
        if !is_from_load_test {
            return Ok(());
        }
        let help = "export the rates of each name; in Locust, pass `--csv-full-history`";
        let error =
            Diagnostic::error("srr::no_demands", "the file holds only the `Aggregated` rows")
                .help(help);
        return Err(error.at(&recording.source, name.span, "a total of all names"));
    }

    let mut in_totals = 0.0;
    let mut in_others = 0.0;
    for series in &recording.series {
        if is_total(series) {
            in_totals += sum_of_rates(recording, series);
        } else {
            in_others += sum_of_rates(recording, series);
        }
    }
    let has_declared_files = !query.selection.files().is_empty();
    if !is_from_load_test && !has_declared_files && in_totals > 1.5 * in_others {
        let message = format!("`{}` could be a file, or a total of more than is listed", name.text);
        let help = "list the files with `files`, and leave this one out if it is a total";
        let error = Diagnostic::error("srr::ambiguous_table", message).help(help);
        return Err(error.at(&recording.source, name.span, "far more than the others together"));
    }
    if is_from_load_test || in_totals >= 0.9 * in_others {
        recording.series.retain(|series| !is_total(series));
        let reason =
            "it looks like the sum of the other series; declare it with `files` if it is a file";
        recording.selector().skip(&[&name], reason);
        recording.description.left_out.series.push(name.text);
    }
    Ok(())
}

/// The label that calls a series a total, unless a declared file has that name.
fn total_label<'a>(series: &'a Series, matcher: &Matcher) -> Option<&'a String> {
    series.labels.iter().find(|label| vocabulary::is_total(label) && matcher.find(label).is_none())
}

fn first_total(recording: &Recording, matcher: &Matcher) -> Option<Name> {
    for series in &recording.series {
        if let Some(label) = total_label(series, matcher) {
            return Some(Name { text: label.clone(), span: series.span.clone() });
        }
    }
    None
}

/// Cells that are no rates count as 0 here. They are refused if their series is selected.
fn sum_of_rates(recording: &Recording, series: &Series) -> f64 {
    let mut sum = 0.0;
    for sample in &series.samples {
        if let Ok(reading) = rates::read(recording.text(sample), sample.unit) {
            sum += approximate(&reading.rate);
        }
    }
    sum
}
