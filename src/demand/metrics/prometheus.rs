//! The JSON of the Prometheus HTTP API, and the lines that VictoriaMetrics exports.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::answer::{Answer, Stream, native_histogram, scalar_result};
use super::json::Json;
use crate::error::Diagnostic;
use crate::text::excerpt;

/// A whole response, or only its `data`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Response<'a> {
    error: Option<String>,
    #[serde(borrow)]
    warnings: Option<Vec<&'a RawValue>>,
    /// Set by a VictoriaMetrics cluster.
    #[serde(borrow)]
    is_partial: Option<&'a RawValue>,
    #[serde(borrow)]
    data: Option<&'a RawValue>,
    result_type: Option<String>,
    #[serde(borrow)]
    result: Option<&'a RawValue>,
}

/// One series. With `timestamps`, its `values` are plain numbers, and otherwise pairs with their
/// times.
///
/// Errors about malformed JSON quote the name of this type.
#[derive(Deserialize)]
struct Series<'a> {
    metric: Option<BTreeMap<String, String>>,
    #[serde(borrow)]
    values: Option<&'a RawValue>,
    #[serde(borrow)]
    timestamps: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    value: Option<[&'a RawValue; 2]>,
    #[serde(borrow, alias = "histogram")]
    histograms: Option<&'a RawValue>,
}

pub fn read_response<'a>(
    json: &Json<'a>,
    document: &'a RawValue,
    answer: &mut Answer,
) -> Result<(), Diagnostic> {
    let outer: Response = json.parse(document)?;
    if let Some(reason) = &outer.error {
        let error =
            Diagnostic::error("srr::no_demands", format!("the query failed: {}", excerpt(reason)));
        return Err(error.help("correct the query, and save its result again"));
    }
    for &warning in outer.warnings.iter().flatten() {
        answer.warn(json.unquoted(warning), json.span(warning));
    }
    if let Some(flag) = outer.is_partial
        && flag.get() == "true"
    {
        answer.warn("it is partial".to_owned(), json.span(flag));
    }
    let data = match outer.data {
        Some(data) => json.parse(data)?,
        None => outer,
    };
    let Some(result) = data.result else { return Err(not_an_answer()) };
    if let Some(kind @ ("scalar" | "string")) = data.result_type.as_deref() {
        return Err(json.error_at(scalar_result(kind), result, "no series"));
    }
    read_series_list(json, result, answer)
}

pub fn read_series_list<'a>(
    json: &Json<'a>,
    list: &'a RawValue,
    answer: &mut Answer,
) -> Result<(), Diagnostic> {
    for series in json.parse::<Vec<&RawValue>>(list)? {
        if series.get().starts_with(|first: char| first.is_ascii_digit()) {
            return Err(json.error_at(scalar_result("scalar"), list, "no series"));
        }
        read_series(json, series, answer)?;
    }
    Ok(())
}

pub fn read_series<'a>(
    json: &Json<'a>,
    document: &'a RawValue,
    answer: &mut Answer,
) -> Result<(), Diagnostic> {
    let series: Series = json.parse(document)?;
    if series.metric.is_none() && series.values.is_none() && series.value.is_none() {
        return Err(json.error_at(not_an_answer(), document, "no series"));
    }
    let labels = series.metric.unwrap_or_default();
    if let Some(histograms) = series.histograms {
        return Err(json.error_at(native_histogram(&labels), histograms, "buckets"));
    }
    let mut samples = match (series.values, &series.timestamps) {
        (Some(values), Some(times)) => json.samples(times, &json.parse::<Vec<_>>(values)?)?,
        (Some(pairs), None) => {
            let pairs: Vec<[&RawValue; 2]> = json.parse(pairs)?;
            pairs.into_iter().map(|[time, value]| json.sample(time, value)).collect()
        }
        (None, _) => Vec::new(),
    };
    if let Some([time, value]) = series.value {
        samples.push(json.sample(time, value));
    }
    answer.streams.push(Stream { labels, samples });
    Ok(())
}

fn not_an_answer() -> Diagnostic {
    Diagnostic::error(
        "srr::no_demands",
        "this JSON is not the result of a Prometheus or CloudWatch query",
    )
    .help("save the response of `/api/v1/query_range`, which has `data.result`, or export CSV")
}
