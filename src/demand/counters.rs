//! Refuses raw counters, whose values are running totals and not rates.

use super::Query;
use super::choices::Term;
use super::description::{Field, Origin};
use super::recording::{Recording, Series};
use crate::error::{Diagnostic, Span};
use crate::number::Fraction;
use crate::text::excerpt;

const SUFFIXES: [&str; 4] = ["_total", "_count", "_sum", "_bucket"];

/// The metric and its suffix, if a text such as `reads_total{object="a"}` names a counter.
fn counter_name(text: &str) -> Option<(&str, &str)> {
    let name = match text.split_once("__name__=\"") {
        Some((_, rest)) => rest.split('"').next()?,
        None => text.split(['{', ' ']).next()?,
    };
    let is_metric = name.chars().all(|c| c.is_ascii_alphanumeric() || "_:.".contains(c));
    let suffix = SUFFIXES.into_iter().find(|suffix| name.ends_with(suffix))?;
    is_metric.then_some((name, suffix))
}

pub fn is_counter(text: &str) -> bool {
    counter_name(text).is_some()
}

/// The query that gives a rate of requests in place of a counter.
fn rate_query(name: &str, suffix: &str) -> String {
    // The `_sum` and `_bucket` of a histogram count no requests, but its `_count` does.
    let suffix_to_use = if suffix == "_total" { suffix } else { "_count" };
    format!(
        "sum by (object) (rate({}{suffix_to_use}[5m]))",
        excerpt(&name[..name.len() - suffix.len()])
    )
}

/// A counter falls only when its process restarts.
fn falls_often(rates: &[Option<Fraction>]) -> bool {
    let rates: Vec<&Fraction> = rates.iter().flatten().collect();
    let falls = rates.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let rises = rates.windows(2).filter(|pair| pair[1] > pair[0]).count();
    // An export may list the newest sample first.
    falls.min(rises) >= 2 && 4 * falls.min(rises) >= falls + rises
}

/// Refuses the buckets of a histogram and the quantiles of a summary, whatever the query calls them.
fn check_distribution(recording: &Recording, series: &Series) -> Option<Diagnostic> {
    let mut labels = series.labels.iter().zip(&recording.keys);
    if labels.clone().any(|(label, _)| is_counter(label)) {
        return None;
    }
    let key = labels.find_map(|(label, field)| {
        ["le", "quantile"].into_iter().find(|key| {
            let is_key = matches!(field, Field::Named(name) if name == key) && !label.is_empty();
            is_key
                || ["{", ",", ", "]
                    .iter()
                    .any(|before| label.contains(&format!("{before}{key}=\"")))
        })
    })?;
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
    let labels = series.labels.iter().zip(&recording.keys);
    let is_from_store = recording.description.time == Origin::Samples;
    let is_name_key = |key: &Field| matches!(key, Field::Named(key) if key == "__name__");
    let mut names = labels
        .filter(|(_, key)| !is_from_store || is_name_key(key))
        .map(|(label, key)| (label, &series.span, is_name_key(key)))
        .chain(recording.rate_heading.iter().map(|(heading, span)| (heading, span, false)));
    let (text, span, is_metric_name) = names.find(|(text, _, _)| is_counter(text))?;
    let (name, suffix) = counter_name(text)?;
    // Outside Prometheus, `view_count` may well be the views of one day.
    let is_certain = is_metric_name || text.contains('{');
    let is_timeless = recording.description.time == Origin::Absent;
    let is_declared = query.selection.files().contains(text);
    if !is_certain && (is_timeless || is_declared || falls_often(rates)) {
        return None;
    }
    let advice = format!("query its rate:\n`{}`", rate_query(name, suffix));
    let is_heading = recording.rate_heading.as_ref().is_some_and(|(heading, _)| heading == text);
    let choices = query.choices;
    let is_chosen = if is_heading { !choices.rate.is_empty() } else { !choices.name.is_empty() };
    if !is_certain && is_chosen {
        let message =
            format!("`{}` has the name of a counter, but was read as rates", excerpt(name));
        let warning = Diagnostic::warning("srr::counter_series", message);
        return Some((warning.help(format!("if it is a running total, {advice}")), span.clone()));
    }
    let offer = match &recording.description.name {
        _ if is_certain => None,
        _ if is_heading => Some(choices.offer().rate(Term::quoted(text))),
        Origin::Header => Some(choices.offer().name(Term::bare("header"))),
        _ => Some(choices.offer().names(recording.keys.iter().map(Term::from).collect())),
    };
    let way_out = offer
        .map(|offer| format!("\n{}", offer.when("reads it as it is, if it is no running total")));
    let error = Diagnostic::error(
        "srr::counter_series",
        format!("`{}` is a counter, not a rate", excerpt(name)),
    );
    Some((error.help(advice + &way_out.unwrap_or_default()), span.clone()))
}
