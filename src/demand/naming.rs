//! Names each series by the labels that tell it from the others.

use rustc_hash::FxHashSet;

use super::choices::{Term, one_of};
use super::counters::is_counter;
use super::description::{Field, Origin};
use super::query::Query;
use super::recording::{Recording, Series};
use super::vocabulary::{self, RateHint};
use crate::error::Diagnostic;
use crate::sorting::SortByPlaces;
use crate::text::listed;

/// The keys whose labels make up the name of a series.
pub fn naming_keys(recording: &Recording, query: Query) -> Result<Vec<usize>, Diagnostic> {
    let labels = SeriesLabels { recording, query };
    let keys = if let Some(chosen) = &recording.naming_keys {
        chosen.clone()
    } else if let Some(key) = labels.key_with_declared_names().or(recording.name_key) {
        vec![key]
    } else {
        labels.refuse_several_metrics(&[])?;
        return labels.distinguishing_keys();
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

/// The labels of all series of a recording.
struct SeriesLabels<'a> {
    recording: &'a Recording,
    query: Query<'a>,
}

impl SeriesLabels<'_> {
    fn values(&self, key: usize) -> impl Iterator<Item = &str> {
        self.recording.series.iter().map(move |series| series.labels[key].as_str())
    }

    fn varies(&self, key: usize) -> bool {
        self.values(key).any(|value| value != self.recording.series[0].labels[key])
    }

    /// How many series these keys tell apart.
    fn distinct(&self, keys: &[usize]) -> usize {
        let mut seen = FxHashSet::default();
        for series in &self.recording.series {
            let labels: Vec<&String> = keys.iter().map(|&key| &series.labels[key]).collect();
            seen.insert(labels);
        }
        seen.len()
    }

    fn terms(&self, keys: &[usize]) -> Vec<Term> {
        keys.iter().map(|&key| Term::from(&self.recording.keys[key])).collect()
    }

    /// The key whose labels name the most declared files. Of several, the last.
    fn key_with_declared_names(&self) -> Option<usize> {
        let matcher = self.query.selection.matcher();
        let mut best = None;
        let mut most_files = 0;
        for key in 0..self.recording.keys.len() {
            let files: FxHashSet<usize> =
                self.values(key).filter_map(|value| matcher.find(value)).collect();
            if !files.is_empty() && files.len() >= most_files {
                best = Some(key);
                most_files = files.len();
            }
        }
        best
    }

    /// Whether a key is a table's column of HTTP methods.
    fn holds_methods(&self, key: usize) -> bool {
        let is_from_table = self.recording.description.time != Origin::Samples;
        is_from_table && self.values(key).any(vocabulary::is_http_method)
    }

    /// The keys that differ between the series, or the first key of a lone series.
    fn distinguishing_keys(&self) -> Result<Vec<usize>, Diagnostic> {
        let key_count = self.recording.keys.len();
        if key_count == 0 {
            return Ok(Vec::new());
        }
        if self.recording.series.len() <= 1 {
            let key = (0..key_count).find(|&key| !self.holds_methods(key)).unwrap_or(0);
            return Ok(vec![key]);
        }
        let varying: Vec<usize> = (0..key_count).filter(|&key| self.varies(key)).collect();
        let without_methods: Vec<usize> =
            varying.iter().copied().filter(|&key| !self.holds_methods(key)).collect();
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

    /// Refuses series with the same labels that measure different things, unless `keys` part them.
    fn refuse_several_metrics(&self, keys: &[usize]) -> Result<(), Diagnostic> {
        let Some(metric) = metric_key(&self.recording.keys) else { return Ok(()) };
        if keys.contains(&metric) {
            return Ok(());
        }
        let others: Vec<usize> = (0..self.recording.keys.len())
            .filter(|&key| key != metric && self.varies(key))
            .collect();
        let mut metrics: Vec<&str> = self.values(metric).collect();
        // The likeliest rates come first, since only the first few are offered.
        metrics
            .order_by_key(|name| (is_counter(name), std::cmp::Reverse(RateHint::of(name)), *name));
        metrics.dedup();
        // Without the metric, some series could not be told apart.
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
        let mut offers = Vec::new();
        for name in metrics.iter().take(3) {
            offers.push(offer().rate(Term::quoted(name)).when("reads that one"));
        }
        let mut all_keys = if keys.is_empty() { others } else { keys.to_vec() };
        all_keys.push(metric);
        offers.push(offer().names(self.terms(&all_keys)).when("makes each series a file"));
        let help = one_of(offers);
        let message = format!("the file holds several metrics: {}", listed(&metrics));
        Err(self.recording.refusal(Diagnostic::error("srr::ambiguous_table", message).help(help)))
    }
}
