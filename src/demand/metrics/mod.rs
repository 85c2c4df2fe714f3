//! The answers of metrics stores: Prometheus, VictoriaMetrics and CloudWatch.

mod cloudwatch;
mod json;
mod prometheus;
mod promtool;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Query;
use super::choices::{Choices, Term};
use super::description::{Description, Field, Origin};
use super::recording::{Arrangement, Recording, Sample};
use super::units::Unit;
use crate::error::{Diagnostic, Error, Source, Span};
use crate::text::{composed, excerpt, is_blank, listed};

/// The labels that say where a series was measured, and not what it is.
const ORIGIN_LABELS: [&str; 3] = ["__name__", "job", "instance"];
const RATE_QUERY: &str = "sum by (object) (rate(requests_total[5m]))";

/// The formats that are no tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Promtool,
}

impl Format {
    /// The format that a text starts as. A CSV header may start with `{object="video"}`.
    pub fn of(text: &str) -> Option<Self> {
        let mut visible = text.chars().filter(|&character| !is_blank(character));
        match (visible.next(), visible.next()) {
            (Some('{'), None | Some('"' | '“' | '\'' | '/'))
            | (Some('['), None | Some('{' | ']')) => Some(Self::Json),
            _ if promtool::is_promtool(text) => Some(Self::Promtool),
            (Some('{'), Some('}')) => Some(Self::Json),
            _ => None,
        }
    }
}

/// One series as a store gives it.
#[derive(Default)]
struct Stream {
    labels: BTreeMap<String, String>,
    /// The places of each time and its value.
    samples: Vec<[Span; 2]>,
}

/// What a store answered, over all pages.
#[derive(Default)]
struct Answer {
    streams: Vec<Stream>,
    /// What the store says may be wrong with the answer, and where it says so.
    warnings: Vec<(String, Span)>,
    /// The label that names a series, in a store that has one for the purpose.
    name_label: Option<&'static str>,
}

pub fn record(source: &Arc<Source>, format: Format, query: Query) -> Result<Recording, Error> {
    let start = source.text.len() - source.text.trim_start().len();
    let heading = start..source.text.ceil_char_boundary(start + 1);
    let description = Description::new(
        &source.name,
        Origin::Samples,
        Origin::Labels(Vec::new()),
        Origin::Samples,
    );
    let mut recording = Recording::new(source, heading, description, Arrangement::Lists);
    let answer = match format {
        Format::Json => json::read(source),
        Format::Promtool => promtool::read(source),
    };
    let answer = answer
        .map_err(|error| if error.source.is_some() { error } else { recording.refusal(error) })?;
    for (text, span) in answer.warnings {
        let warning = Diagnostic::warning(
            "srr::store_warning",
            format!("the response warns: {}", abridged(&text)),
        );
        recording.note(
            warning.help("a partial response lacks load; run the query again"),
            &span,
            "here",
        );
        recording.description.store_warnings.push(abridged(&text));
    }
    if answer.streams.iter().all(|stream| stream.samples.is_empty()) {
        let error = Diagnostic::error("srr::no_demands", "the query returned no samples");
        recording
            .findings
            .add(recording.refusal(error.help("check its labels and its time range")));
        recording.check()?;
    }
    let keys = label_keys(&answer.streams);
    recording.name_key = keys.iter().position(|key| Some(key.as_str()) == answer.name_label);
    apply(query.choices, &keys, &answer.streams, &mut recording)?;
    add_streams(answer.streams, &keys, &mut recording)?;
    recording.keys = keys.into_iter().map(Field::Named).collect();
    Ok(recording)
}

fn abridged(warning: &str) -> String {
    warning.chars().take(300).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// The labels of all series, with those that best name a series first.
fn label_keys(streams: &[Stream]) -> Vec<String> {
    let keys: BTreeSet<&String> = streams.iter().flat_map(|stream| stream.labels.keys()).collect();
    let mut keys: Vec<String> = keys.into_iter().cloned().collect();
    keys.sort_by_key(|key| ORIGIN_LABELS.iter().position(|label| label == key));
    keys
}

/// `name` chooses labels here, and `rate` a metric.
fn apply(
    choices: &Choices,
    keys: &[String],
    streams: &[Stream],
    recording: &mut Recording,
) -> Result<(), Diagnostic> {
    let find = |term: &Term, what: &str, known: &[String]| {
        term.find_among(known).ok_or_else(|| {
            let message =
                format!("`{}` has no {what} `{}`", recording.source.name, excerpt(&term.text));
            let help = match known {
                [] => format!("it names no {what} at all, so leave this part out"),
                _ => format!("its {what}s are {}", listed(known)),
            };
            choices.at(Diagnostic::error("srr::bad_with", message).help(help), &term.span)
        })
    };
    if let Some(term) = choices.time.first() {
        let error =
            Diagnostic::error("srr::bad_with", "every sample of this file has its own time");
        return Err(choices.at(error.help("leave `time` out"), &term.span));
    }
    let naming_keys: Vec<usize> =
        choices.name.iter().map(|term| find(term, "label", keys)).collect::<Result<_, _>>()?;
    if let Some(term) = choices.rate.first() {
        let metrics: BTreeSet<&String> =
            streams.iter().filter_map(|stream| stream.labels.get("__name__")).collect();
        let metrics: Vec<String> = metrics.into_iter().cloned().collect();
        recording.description.rate =
            Origin::Metric(metrics[find(term, "metric", &metrics)?].clone());
    }
    recording.naming_keys = Some(naming_keys).filter(|keys| !keys.is_empty());
    Ok(())
}

/// Streams with the same labels are one series, which a store has cut into blocks or pages.
fn add_streams(
    streams: Vec<Stream>,
    keys: &[String],
    recording: &mut Recording,
) -> Result<(), Diagnostic> {
    let source = Arc::clone(&recording.source);
    let mut known = BTreeMap::new();
    for Stream { labels, samples } in streams {
        let series = match known.get(&labels) {
            Some(&series) => series,
            None => {
                let value = |key| {
                    labels.get(key).map_or_else(String::new, |value| composed(value.trim()).into())
                };
                let span =
                    samples.first().map_or(recording.heading.clone(), |[time, _]| time.clone());
                recording.add_series(keys.iter().map(value).collect(), span)?
            }
        };
        known.insert(labels, series);
        for [time, value] in samples {
            let moment = recording.timeline.moment_at(&source.text[time.clone()]);
            if recording.timeline.moments[moment as usize].instant.is_none() {
                let error = Diagnostic::error("srr::bad_time", "this is not a time")
                    .help("export the file again");
                return Err(error.at(&source, time, "expected a Unix time or a date"));
            }
            recording.add_sample(series, Sample::new(moment, value, Unit::default()))?;
        }
    }
    Ok(())
}

fn scalar_result(kind: &str) -> Diagnostic {
    Diagnostic::error(
        "srr::scalar_result",
        format!("the query returned a {kind}, which is the rate of no file"),
    )
    .help(format!("query one series for each file, from `/api/v1/query_range`:\n`{RATE_QUERY}`"))
}

fn native_histogram(labels: &BTreeMap<String, String>) -> Diagnostic {
    let name =
        labels.get("__name__").map_or("request_duration_seconds".into(), |name| excerpt(name));
    Diagnostic::error("srr::histogram_series", "the series is a native histogram, not a rate").help(
        format!(
            "query the rate of its count:\n`sum by (object) (histogram_count(rate({name}[5m])))`"
        ),
    )
}
