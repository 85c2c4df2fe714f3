//! Refuses raw counters, whose values are running totals and not rates.

use super::choices::Term;
use super::description::{Field, Origin};
use super::query::Query;
use super::recording::{Recording, Series};
use crate::error::{Diagnostic, Span};
use crate::number::Fraction;
use crate::text::excerpt;

const SUFFIXES: [&str; 4] = ["_total", "_count", "_sum", "_bucket"];

/// The name of a counter, such as `reads_total`.
struct CounterName<'a> {
    metric: &'a str,
    /// The one of `SUFFIXES` that the metric ends in.
    suffix: &'static str,
}

impl<'a> CounterName<'a> {
    /// The counter that a text such as `reads_total{object="a"}` names.
    fn of(text: &'a str) -> Option<Self> {
        let metric = match text.split_once("__name__=\"") {
            Some((_, rest)) => rest.split('"').next()?,
            None => text.split(['{', ' ']).next()?,
        };
        if !metric.chars().all(|c| c.is_ascii_alphanumeric() || "_:.".contains(c)) {
            return None;
        }
        let suffix = SUFFIXES.into_iter().find(|suffix| metric.ends_with(suffix))?;
        Some(Self { metric, suffix })
    }

    /// The query that gives a rate of requests in place of the counter.
    fn rate_query(&self) -> String {
        let stem = excerpt(&self.metric[..self.metric.len() - self.suffix.len()]);
        // The `_sum` and `_bucket` of a histogram count no requests, but its `_count` does.
        let suffix = if self.suffix == "_total" { "_total" } else { "_count" };
        format!("sum by (object) (rate({stem}{suffix}[5m]))")
    }
}

pub fn is_counter(text: &str) -> bool {
    CounterName::of(text).is_some()
}

/// A label or a heading that names a counter.
struct Mention<'a> {
    counter: CounterName<'a>,
    text: &'a str,
    span: &'a Span,
    /// Whether it is the label `__name__`.
    is_metric_name: bool,
}

/// The first label of a series that names a counter, or else the heading of the rates if that does.
fn find_mention<'a>(recording: &'a Recording, series: &'a Series) -> Option<Mention<'a>> {
    let is_from_store = recording.description.time == Origin::Samples;
    for (text, key) in series.labels.iter().zip(&recording.keys) {
        let is_metric_name = matches!(key, Field::Named(name) if name == "__name__");
        if is_from_store && !is_metric_name {
            continue;
        }
        if let Some(counter) = CounterName::of(text) {
            return Some(Mention { counter, text, span: &series.span, is_metric_name });
        }
    }
    let (text, span) = recording.rate_heading.as_ref()?;
    Some(Mention { counter: CounterName::of(text)?, text, span, is_metric_name: false })
}

/// A counter falls only when its process restarts.
fn falls_often(rates: &[Option<Fraction>]) -> bool {
    let rates: Vec<&Fraction> = rates.iter().flatten().collect();
    let falls = rates.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let rises = rates.windows(2).filter(|pair| pair[1] > pair[0]).count();
    // An export may list the newest sample first.
    falls.min(rises) >= 2 && 4 * falls.min(rises) >= falls + rises
}

/// The key, `le` or `quantile`, that a series has as a label or inside one such as `{le="5"}`.
fn distribution_key(recording: &Recording, series: &Series) -> Option<&'static str> {
    for (label, field) in series.labels.iter().zip(&recording.keys) {
        for key in ["le", "quantile"] {
            let is_key = matches!(field, Field::Named(name) if name == key) && !label.is_empty();
            let follows = |before: &str| label.contains(&format!("{before}{key}=\""));
            if is_key || follows("{") || follows(",") || follows(", ") {
                return Some(key);
            }
        }
    }
    None
}

/// Refuses a histogram's buckets and a summary's quantiles, whatever the query calls them.
fn check_distribution(recording: &Recording, series: &Series) -> Option<Diagnostic> {
    if series.labels.iter().take(recording.keys.len()).any(|label| is_counter(label)) {
        return None;
    }
    let key = distribution_key(recording, series)?;
    let message = format!("the label `{key}` shows a distribution, not the rates of files");
    let help = "query the rate of its count:\n`sum by (object) (rate(…_count[5m]))`";
    Some(Diagnostic::error("srr::counter_series", message).help(help))
}

/// The error or warning for a series with the name of a counter, and where that name stands.
pub fn check(
    recording: &Recording,
    series: &Series,
    rates: &[Option<Fraction>],
    query: Query,
) -> Option<(Diagnostic, Span)> {
    if let Some(error) = check_distribution(recording, series) {
        return Some((error, series.span.clone()));
    }
    let Mention { counter, text, span, is_metric_name } = find_mention(recording, series)?;
    // Outside Prometheus, `view_count` may well be the views of one day.
    let is_certain = is_metric_name || text.contains('{');
    let is_timeless = recording.description.time == Origin::Absent;
    let is_declared = query.selection.files().iter().any(|file| file == text);
    if !is_certain && (is_timeless || is_declared || falls_often(rates)) {
        return None;
    }
    let name = excerpt(counter.metric);
    let advice = format!("query its rate:\n`{}`", counter.rate_query());
    let error =
        Diagnostic::error("srr::counter_series", format!("`{name}` is a counter, not a rate"));
    if is_certain {
        return Some((error.help(advice), span.clone()));
    }

    let is_heading = recording.rate_heading.as_ref().is_some_and(|(heading, _)| heading == text);
    let choices = query.choices;
    let is_chosen = if is_heading { !choices.rate.is_empty() } else { !choices.name.is_empty() };
    if is_chosen {
        let message = format!("`{name}` has the name of a counter, but was read as rates");
        let warning = Diagnostic::warning("srr::counter_series", message);
        return Some((warning.help(format!("if it is a running total, {advice}")), span.clone()));
    }
    let offer = if is_heading {
        choices.offer().rate(Term::quoted(text))
    } else if recording.description.name == Origin::Header {
        choices.offer().name(Term::bare("header"))
    } else {
        choices.offer().names(recording.keys.iter().map(Term::from).collect())
    };
    let offer = offer.when("reads it as it is, if it is no running total");
    Some((error.help(format!("{advice}\n{offer}")), span.clone()))
}
