//! Says how each demand file was read.

use serde_json::{Value, json};

use super::document::Document;
use super::numbers::{count, counted, exact, rate};
use super::phrase::{Phrase, code, phrase};
use super::wording::{base_name, shortened};
use crate::demand::{Description, Field, LeftOut, Origin};

/// The most demand files that a report describes one by one.
const FILES_SHOWN: usize = 8;
/// The most columns or series that one list spells out.
const NAMES_SHOWN: usize = 6;

pub fn add_facts(document: &mut Document, files: &[Description]) {
    for file in files.iter().take(FILES_SHOWN) {
        document.fact("Demand file", sentence(file));
    }
    if files.len() > FILES_SHOWN {
        let others = count(files.len() - FILES_SHOWN);
        document
            .fact("Demand file", format!("and {others} more, which srr bounds lists in its JSON"));
    }
}

fn sentence(file: &Description) -> Phrase {
    let origins = if file.rate == Origin::Numbers {
        vec![place(&file.rate)]
    } else if file.rate == Origin::Samples && file.window.is_none() {
        // Each sample of a store is a time and a rate, which goes without saying.
        vec![names(file)]
    } else {
        vec![time(file), names(file), rates(file)]
    };
    let size = format!("{} series over {}", count(file.series), counted(file.steps, "step"));
    let mut peak = phrase![format!("peak total {}", rate(&file.peak_total))];
    if file.steps > 1 {
        peak = phrase![peak, " at ", code(&file.peak_step)];
    }
    let mut clauses = vec![Phrase::joined(origins, ", "), phrase![size, ", ", peak]];
    if file.is_aligned {
        clauses.push("series sampled at different instants were aligned".into());
    }
    if file.is_added_up {
        clauses.push("series of one name were added up".into());
    }
    if file.is_converted {
        clauses.push("rates were converted to per second".into());
    }
    if file.missing > 0 {
        clauses.push(format!("{} counted as 0", counted(file.missing, "missing rate")).into());
    }
    clauses.push(left_out(&file.left_out));
    for warning in file.store_warnings.iter().take(3) {
        clauses.push(phrase!["the store warned ", code(warning)]);
    }
    phrase![base_name(&file.file), ": ", Phrase::joined(clauses, "; ")]
}

fn time(file: &Description) -> Phrase {
    let origin = match &file.time {
        Origin::Absent => return "no time".into(),
        Origin::Order => return "a step for each row".into(),
        origin => place(origin),
    };
    phrase!["time from ", origin]
}

fn names(file: &Description) -> Phrase {
    match &file.name {
        Origin::Absent => "no names".into(),
        Origin::Order => "no header, so a file for each column in order".into(),
        _ if file.is_in_order => "files matched to the series in order".into(),
        origin => phrase!["names from ", place(origin)],
    }
}

fn rates(file: &Description) -> Phrase {
    match (&file.rate, &file.window) {
        (Origin::RowCount, Some(window)) => {
            format!("rates from counting rows in windows of {} s", exact(window)).into()
        }
        (origin, Some(window)) => {
            phrase![
                "rates from ",
                place(origin),
                format!(" at their highest in each {} s", exact(window))
            ]
        }
        (origin, None) => phrase!["rates from ", place(origin)],
    }
}

fn place(origin: &Origin) -> Phrase {
    match origin {
        Origin::Columns(fields) => fields_listed(fields),
        Origin::Labels(fields) => {
            phrase![
                if fields.len() == 1 { "the label " } else { "the labels " },
                fields_listed(fields)
            ]
        }
        Origin::Metric(name) => phrase!["the metric ", code(shortened(name, 60))],
        Origin::Header => "the header".into(),
        Origin::Cells => "the cells".into(),
        Origin::Samples => "the samples".into(),
        Origin::Numbers => "numbers from a program".into(),
        Origin::Order | Origin::RowCount | Origin::Absent => "the rows".into(),
    }
}

fn fields_listed(fields: &[Field]) -> Phrase {
    listed(fields.iter().map(|field| match field {
        Field::Named(name) => code(shortened(name, 40)),
        Field::Numbered(_) => field.to_string().into(),
    }))
}

fn listed(items: impl ExactSizeIterator<Item = Phrase>) -> Phrase {
    let others = items.len().saturating_sub(NAMES_SHOWN);
    let mut shown: Vec<Phrase> = items.take(NAMES_SHOWN).collect();
    let last = if others > 0 {
        format!("{} more", count(others)).into()
    } else {
        shown.pop().unwrap_or_default()
    };
    if shown.is_empty() { last } else { phrase![Phrase::joined(shown, ", "), " and ", last] }
}

fn left_out(left_out: &LeftOut) -> Phrase {
    let LeftOut { columns, series, rows, requests } = left_out;
    let mut parts = Vec::new();
    if !columns.is_empty() {
        let noun = match columns.as_slice() {
            [Field::Numbered(_), ..] => "",
            [_] => "the column ",
            _ => "the columns ",
        };
        parts.push(phrase![noun, fields_listed(columns)]);
    }
    if *requests > 0 {
        parts.push(format!("{} for other files", counted(requests, "request")).into());
    } else if !series.is_empty() {
        parts.push(phrase![
            "the series ",
            listed(series.iter().map(|name| code(shortened(name, 40))))
        ]);
    }
    if *rows > 0 {
        parts.push(format!("{} of titles or totals", counted(rows, "row")).into());
    }
    if parts.is_empty() {
        "nothing left out".into()
    } else {
        phrase!["left out ", Phrase::joined(parts, ", and ")]
    }
}

pub fn to_json(files: &[Description]) -> Value {
    files.iter().map(file_json).collect()
}

fn file_json(file: &Description) -> Value {
    json!({
        "file": file.file,
        "time": origin_json(&file.time),
        "name": origin_json(&file.name),
        "rate": origin_json(&file.rate),
        "window": file.window.as_ref().map(ToString::to_string),
        "series": file.series,
        "steps": file.steps,
        "peak_total": file.peak_total.to_string(),
        "peak_step": file.peak_step,
        "aligned": file.is_aligned,
        "added_up": file.is_added_up,
        "converted": file.is_converted,
        "in_order": file.is_in_order,
        "missing": file.missing,
        "left_out": {
            "columns": fields_json(&file.left_out.columns),
            "series": file.left_out.series,
            "rows": file.left_out.rows,
            "requests": file.left_out.requests,
        },
        "warnings": file.store_warnings,
    })
}

fn origin_json(origin: &Origin) -> Value {
    let (kind, names) = match origin {
        Origin::Columns(fields) => ("columns", fields_json(fields)),
        Origin::Labels(fields) => ("labels", fields_json(fields)),
        Origin::Metric(name) => ("metric", json!([name])),
        Origin::Header => ("header", json!([])),
        Origin::Cells => ("cells", json!([])),
        Origin::Samples => ("samples", json!([])),
        Origin::Order => ("order", json!([])),
        Origin::RowCount => ("row_count", json!([])),
        Origin::Numbers => ("numbers", json!([])),
        Origin::Absent => ("none", json!([])),
    };
    json!({ "from": kind, "names": names })
}

fn fields_json(fields: &[Field]) -> Value {
    fields.iter().map(field_json).collect()
}

fn field_json(field: &Field) -> Value {
    match field {
        Field::Named(name) => json!(name),
        Field::Numbered(number) => json!(number),
    }
}
