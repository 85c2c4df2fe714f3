//! The JSON that the Prometheus HTTP API returns for a range query or an instant query.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::records::Cell;
use super::series::{Selection, Series, names_from_labels};
use super::table::Table;
use super::{Samples, times};
use crate::error::{Diagnostic, Error};
use crate::limits;
use crate::number::Fraction;
use crate::text::{composed, excerpt, is_blank, json_error, parse_decimal, past_limit, plain_punctuation};

/// The labels that say where a series was measured, and not what it is.
const ORIGIN_LABELS: [&str; 3] = ["__name__", "job", "instance"];

/// A whole response, or only its `data`.
#[derive(Deserialize)]
struct Response<'a> {
    error: Option<String>,
    #[serde(borrow)]
    data: Option<Box<Response<'a>>>,
    #[serde(borrow)]
    result: Option<Vec<Stream<'a>>>,
}

/// One series: its labels, and pairs of a time and a value.
#[derive(Deserialize)]
struct Stream<'a> {
    #[serde(default)]
    metric: BTreeMap<String, String>,
    #[serde(borrow, default)]
    values: Vec<[&'a RawValue; 2]>,
    #[serde(borrow)]
    value: Option<[&'a RawValue; 2]>,
}

impl<'a> Stream<'a> {
    fn samples(&self) -> impl Iterator<Item = &[&'a RawValue; 2]> {
        self.values.iter().chain(&self.value)
    }
}

/// Whether a text starts as JSON does. A CSV header may start with `{object="video"}`.
pub fn is_json(text: &str) -> bool {
    let mut visible = text.chars().filter(|&character| !is_blank(character));
    matches!(
        (visible.next(), visible.next()),
        (Some('{'), None | Some('"' | '“' | '}' | '\'' | '/')) | (Some('['), None | Some('{' | ']'))
    )
}

pub fn read(mut table: Table, selection: Selection) -> Result<Samples, Error> {
    let text = plain_punctuation(&table.source.text);
    let start = text.len() - text.trim_start().len();
    let heading = start..start + 1;
    // Raw values borrow from the text, so their addresses give their places.
    let cell = |raw: &RawValue| {
        let inner = raw.get().trim_matches('"');
        let start = inner.as_ptr().addr() - text.as_ptr().addr();
        Cell { text: &text[start..start + inner.len()], start }
    };
    let streams = streams(&table, &text).map_err(|error| match error.source {
        Some(_) => error,
        None => error.at(table.source, heading.clone(), "in this response"),
    })?;
    let names = names_from_labels(&label_values(&streams)?, selection).into_iter().zip(&streams);
    let place =
        |stream: &Stream| stream.samples().next().map_or(heading.clone(), |[time, _]| cell(time).span());
    let series: Vec<_> = names.map(|(name, stream)| Series { name, span: place(stream) }).collect();
    let places = table.select(&series, selection, &heading);
    let chosen = || streams.iter().zip(&places).filter_map(|(stream, place)| Some((stream, (*place)?)));
    if let Some((stream, _)) = chosen()
        .find(|(stream, _)| stream.metric.get("__name__").is_some_and(|name| name.ends_with("_total")))
    {
        let error = Diagnostic::error(
            "srr::counter_series",
            format!("`{}` is a counter, not a rate", excerpt(&stream.metric["__name__"])),
        );
        table.note(
            error.help("query its rate, as in `sum by (object) (rate(requests_total[5m]))`"),
            &place(stream),
            "a running total",
        );
    }
    let mut steps: BTreeMap<Fraction, (&str, usize)> = BTreeMap::new();
    for time in chosen().flat_map(|(stream, _)| stream.samples()).map(|[time, _]| cell(time)) {
        match parse_decimal(time.text) {
            _ if steps.len() > limits::TIME_STEPS => break,
            Ok(instant) => drop(steps.entry(instant).or_insert((time.text, 0))),
            Err(fault) => table.note(fault.into(), &time.span(), "expected a Unix time"),
        }
    }
    table.make_room(steps.len(), &heading)?;
    steps.values_mut().for_each(|(time, step)| *step = table.add_step(times::label(time).into()));
    for (stream, file) in chosen() {
        for [time, rate] in stream.samples() {
            if let Some((_, step)) =
                parse_decimal(cell(time).text).ok().and_then(|instant| steps.get(&instant))
            {
                table.set(*step, file, &cell(rate), None);
            }
        }
    }
    table.finish(&heading)
}

fn streams<'a>(table: &Table, text: &'a str) -> Result<Vec<Stream<'a>>, Diagnostic> {
    let placed = |error| json_error(table.source, &error);
    let response = match text.trim_start().starts_with('[') {
        true => {
            Response { error: None, data: None, result: Some(serde_json::from_str(text).map_err(placed)?) }
        }
        false => serde_json::from_str(text).map_err(placed)?,
    };
    if let Some(reason) = response.error {
        let error = Diagnostic::error("srr::no_demands", format!("the query failed: {}", excerpt(&reason)));
        return Err(error.help("correct the query, and save its result again"));
    }
    match response.data.map_or(response.result, |data| data.result) {
        Some(streams) if streams.len() > limits::SERIES => {
            Err(past_limit(limits::SERIES, "series").help("query fewer series"))
        }
        Some(streams) if streams.iter().any(|stream| stream.samples().next().is_some()) => Ok(streams),
        Some(_) => Err(Diagnostic::error("srr::no_demands", "the query returned no samples")
            .help("check its labels and its time range")),
        None => {
            Err(Diagnostic::error("srr::no_demands", "this JSON is not the result of a Prometheus query")
                .help("save the response of `/api/v1/query_range`, which has `data.result`, or export CSV"))
        }
    }
}

/// The value of every label for every series, with the labels that best name a series first.
fn label_values(streams: &[Stream]) -> Result<Vec<Vec<String>>, Diagnostic> {
    let keys: BTreeSet<_> = streams.iter().flat_map(|stream| stream.metric.keys()).collect();
    if keys.len().saturating_mul(streams.len()) > limits::TERMS {
        return Err(
            past_limit(limits::TERMS, "labels, over all series").help("keep one label with `sum by (…)`")
        );
    }
    let mut keys: Vec<_> = keys.into_iter().collect();
    keys.sort_by_key(|key| ORIGIN_LABELS.iter().position(|label| label == key));
    let value = |stream: &Stream, key: &String| {
        stream.metric.get(key).map_or_else(String::new, |value| composed(value.trim()).into_owned())
    };
    Ok(streams.iter().map(|stream| keys.iter().map(|key| value(stream, key)).collect()).collect())
}
