//! What the answer of every store is read into, and the answers that hold no rates.

use std::collections::BTreeMap;

use crate::error::{Diagnostic, Span};
use crate::text::excerpt;

const RATE_QUERY: &str = "sum by (object) (rate(requests_total[5m]))";

/// What a store answered, over all pages.
#[derive(Default)]
pub struct Answer {
    pub streams: Vec<Stream>,
    pub warnings: Vec<StoreWarning>,
    /// The label that names a series, in a store that has one for the purpose.
    pub name_label: Option<&'static str>,
}

impl Answer {
    pub fn warn(&mut self, text: String, span: Span) {
        self.warnings.push(StoreWarning { text, span });
    }
}

/// One series as a store gives it.
pub struct Stream {
    pub labels: BTreeMap<String, String>,
    pub samples: Vec<SampleSpans>,
}

/// Where the time and the value of a sample are written.
pub struct SampleSpans {
    pub time: Span,
    pub value: Span,
}

/// What the store says may be wrong with its answer, and where it says so.
pub struct StoreWarning {
    pub text: String,
    pub span: Span,
}

pub fn scalar_result(kind: &str) -> Diagnostic {
    let message = format!("the query returned a {kind}, which is the rate of no file");
    let help =
        format!("query one series for each file, from `/api/v1/query_range`:\n`{RATE_QUERY}`");
    Diagnostic::error("srr::scalar_result", message).help(help)
}

pub fn native_histogram(labels: &BTreeMap<String, String>) -> Diagnostic {
    let name =
        labels.get("__name__").map_or("request_duration_seconds".into(), |name| excerpt(name));
    let message = "the series is a native histogram, not a rate";
    let help = format!(
        "query the rate of its count:\n`sum by (object) (histogram_count(rate({name}[5m])))`"
    );
    Diagnostic::error("srr::histogram_series", message).help(help)
}
