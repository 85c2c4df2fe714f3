//! Names each series by the labels that tell it from the others.

use rustc_hash::FxHashSet;

use super::Query;
use super::choices::{Term, one_of};
use super::counters::is_counter;
use super::description::{Field, Origin};
use super::recording::{Recording, Series};
use super::vocabulary::{self, RateHint};
use crate::error::Diagnostic;
use crate::text::listed;

/// The keys whose labels make up the name of a series.
pub fn naming_keys(recording: &Recording, query: Query) -> Result<Vec<usize>, Diagnostic> {
    let labels = Labels { recording, query };
    let keys =
        match (&recording.naming_keys, labels.key_with_declared_names().or(recording.name_key)) {
            (Some(chosen), _) => chosen.clone(),
            (None, Some(key)) => vec![key],
            (None, None) => {
                labels.refuse_several_metrics(&[])?;
                return labels.telling_keys();
            }
        };
    labels.refuse_several_metrics(&keys)?;
    Ok(keys)
}

pub fn name_of(series: &Series, keys: &[usize]) -> String {
    let parts: Vec<&str> = keys
        .iter()
        .map(|&key| series.labels[key].as_str())
        .filter(|label| !label.is_empty())
        .collect();
    if parts.is_empty() { "value".to_owned() } else { parts.join("/") }
}

/// The key that says what was measured, such as `__name__`.
pub fn metric_key(keys: &[Field]) -> Option<usize> {
    keys.iter().position(|key| matches!(key, Field::Named(name) if vocabulary::is_metric(name)))
}

struct Labels<'a> {
    recording: &'a Recording,
    query: Query<'a>,
}

impl Labels<'_> {
    fn values(&self, key: usize) -> impl Iterator<Item = &str> {
        self.recording.series.iter().map(move |series| series.labels[key].as_str())
    }

    fn varies(&self, key: usize) -> bool {
        self.values(key).any(|value| value != self.recording.series[0].labels[key])
    }

    /// How many series these keys tell apart.
    fn distinct(&self, keys: &[usize]) -> usize {
        let series = self.recording.series.iter();
        let labels =
            series.map(|series| keys.iter().map(|&key| &series.labels[key]).collect::<Vec<_>>());
        labels.collect::<FxHashSet<_>>().len()
    }

    fn terms(&self, keys: &[usize]) -> Vec<Term> {
        keys.iter().map(|&key| Term::from(&self.recording.keys[key])).collect()
    }

    fn key_with_declared_names(&self) -> Option<usize> {
        let matcher = self.query.selection.matcher();
        let matches = |key: usize| {
            self.values(key).filter_map(|value| matcher.find(value)).collect::<FxHashSet<_>>().len()
        };
        let counts = (0..self.recording.keys.len()).map(|key| (matches(key), key));
        counts.max().filter(|(count, _)| *count > 0).map(|(_, key)| key)
    }

    /// The keys that differ between the series, or the first key of a lone series.
    fn telling_keys(&self) -> Result<Vec<usize>, Diagnostic> {
        let is_from_table = self.recording.description.time != Origin::Samples;
        let is_method =
            |key: &usize| is_from_table && self.values(*key).any(vocabulary::is_http_method);
        let keys = 0..self.recording.keys.len();
        if self.recording.series.len() <= 1 {
            return Ok(keys.clone().filter(|key| !is_method(key)).chain(keys).take(1).collect());
        }
        let varying: Vec<usize> = keys.filter(|&key| self.varies(key)).collect();
        let without_methods: Vec<usize> =
            varying.iter().copied().filter(|key| !is_method(key)).collect();
        if without_methods.is_empty() || without_methods == varying {
            return Ok(varying);
        }
        if self.distinct(&without_methods) == self.recording.series.len() {
            return Ok(without_methods);
        }
        let offer = || self.query.choices.offer();
        let help = one_of([
            offer().names(self.terms(&without_methods)).when("adds up the methods of each name"),
            offer().names(self.terms(&varying)).when("keeps them apart"),
        ]);
        let message = "some names occur with several HTTP methods";
        Err(self.recording.refusal(Diagnostic::error("srr::ambiguous_table", message).help(help)))
    }

    /// Refuses series that have the same labels but measure different things, unless `keys` part them.
    fn refuse_several_metrics(&self, keys: &[usize]) -> Result<(), Diagnostic> {
        let Some(metric) = metric_key(&self.recording.keys).filter(|key| !keys.contains(key))
        else {
            return Ok(());
        };
        let others: Vec<usize> = (0..self.recording.keys.len())
            .filter(|&key| key != metric && self.varies(key))
            .collect();
        let mut metrics: Vec<&str> = self.values(metric).collect();
        metrics
            .sort_by_key(|name| (is_counter(name), std::cmp::Reverse(RateHint::of(name)), *name));
        metrics.dedup();
        let is_crossed = !(others.is_empty() && keys.is_empty())
            && self.distinct(&others) < self.recording.series.len();
        let hints: Vec<RateHint> = metrics.iter().map(|name| RateHint::of(name)).collect();
        let are_measures = self.recording.description.time == Origin::Samples
            || hints.iter().any(|hint| *hint != RateHint::Nothing);
        let are_mixed = hints.contains(&RateHint::OtherMeasure);
        if metrics.len() < 2 || !((is_crossed && are_measures) || are_mixed) {
            return Ok(());
        }
        let offer = || self.query.choices.offer();
        let single = metrics
            .iter()
            .take(3)
            .map(|name| offer().rate(Term::quoted(name)).when("reads that one"));
        let all = [if keys.is_empty() { &others } else { keys }, &[metric]].concat();
        let help = one_of(
            single.chain([offer().names(self.terms(&all)).when("makes each series a file")]),
        );
        let message = format!("the file holds several metrics: {}", listed(&metrics));
        Err(self.recording.refusal(Diagnostic::error("srr::ambiguous_table", message).help(help)))
    }
}
