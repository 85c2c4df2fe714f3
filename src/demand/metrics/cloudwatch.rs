//! The JSON of `aws cloudwatch get-metric-data` and `get-metric-statistics`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::json::Json;
use super::{Answer, Stream};
use crate::error::Diagnostic;
use crate::text::excerpt;

const STATISTICS: [&str; 5] = ["Maximum", "Average", "Sum", "Minimum", "SampleCount"];
const COUNTING_UNITS: [&str; 3] = ["Count/Second", "Count", "None"];

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct MetricData<'a> {
    #[serde(borrow)]
    metric_data_results: Vec<MetricResult<'a>>,
    #[serde(borrow, default)]
    messages: Vec<Message<'a>>,
    #[serde(borrow)]
    next_token: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct MetricResult<'a> {
    id: Option<String>,
    label: Option<String>,
    #[serde(borrow)]
    timestamps: Vec<&'a RawValue>,
    #[serde(borrow)]
    values: Vec<&'a RawValue>,
    #[serde(borrow)]
    status_code: Option<&'a RawValue>,
    #[serde(borrow, default)]
    messages: Vec<Message<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Message<'a> {
    #[serde(borrow)]
    value: &'a RawValue,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct MetricStatistics<'a> {
    label: String,
    #[serde(borrow)]
    datapoints: Vec<BTreeMap<String, &'a RawValue>>,
}

pub fn read_data<'a>(
    json: &Json<'a>,
    document: &'a RawValue,
    answer: &mut Answer,
) -> Result<(), Diagnostic> {
    let data: MetricData = json.parse(document)?;
    let messages =
        data.metric_data_results.iter().flat_map(|result| &result.messages).chain(&data.messages);
    answer
        .warnings
        .extend(messages.map(|message| (json.words(message.value), json.span(message.value))));
    answer
        .warnings
        .extend(data.next_token.map(|token| ("more pages follow".to_owned(), json.span(token))));
    for result in data.metric_data_results {
        let name = result.label.or(result.id.clone()).unwrap_or_default();
        if let Some(status) = result.status_code.filter(|status| json.words(status) != "Complete") {
            let message =
                format!("`{}` has the status {}", excerpt(&name), excerpt(&json.words(status)));
            if json.words(status) != "PartialData" {
                let error =
                    Diagnostic::error("srr::no_demands", message).help("run the query again");
                return Err(json.error_at(error, status, "the query failed"));
            }
            answer.warnings.push((message, json.span(status)));
        }
        let labels =
            [("Label".to_owned(), name), ("Id".to_owned(), result.id.unwrap_or_default())].into();
        answer
            .streams
            .push(Stream { labels, samples: json.pairs(&result.timestamps, &result.values)? });
    }
    answer.name_label = Some("Label");
    Ok(())
}

/// Each statistic is a metric, so that `rate` can choose among several.
pub fn read_statistics<'a>(
    json: &Json<'a>,
    document: &'a RawValue,
    answer: &mut Answer,
) -> Result<(), Diagnostic> {
    let statistics: MetricStatistics = json.parse(document)?;
    for &unit in statistics.datapoints.iter().filter_map(|point| point.get("Unit")) {
        if !COUNTING_UNITS.contains(&json.words(unit).as_str()) {
            return Err(json.error_at(
                crate::demand::rates::unknown_unit(&json.words(unit)),
                unit,
                "no count",
            ));
        }
    }
    for statistic in STATISTICS {
        let sample = |point: &BTreeMap<String, &RawValue>| {
            Some([json.span(point.get("Timestamp")?), json.span(point.get(statistic)?)])
        };
        let samples: Vec<_> = statistics.datapoints.iter().filter_map(sample).collect();
        if !samples.is_empty() {
            let labels = [
                ("Label".to_owned(), statistics.label.clone()),
                ("__name__".to_owned(), statistic.into()),
            ];
            answer.streams.push(Stream { labels: labels.into(), samples });
        }
    }
    answer.name_label = Some("Label");
    Ok(())
}
