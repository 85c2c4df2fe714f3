//! One or more JSON documents, each of which a store's own reader takes.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::{Answer, cloudwatch, prometheus};
use crate::error::{Diagnostic, Source, Span};
use crate::text::{json_error, plain_punctuation};

/// JSON text, whose values know their place in it.
pub struct Json<'a> {
    pub source: &'a Arc<Source>,
    text: &'a str,
}

impl<'a> Json<'a> {
    /// The place of a value, without its quotes. Raw values borrow from the text, so addresses give it.
    pub fn span(&self, value: &RawValue) -> Span {
        let inner = value.get().trim_matches('"');
        let start = inner.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + inner.len()
    }

    pub fn error_at(&self, error: Diagnostic, value: &RawValue, label: &str) -> Diagnostic {
        error.at(self.source, self.span(value), label)
    }

    /// Reads a value of the text as a type.
    pub fn parse<T: Deserialize<'a>>(&self, value: &'a RawValue) -> Result<T, Diagnostic> {
        let start = value.get().as_ptr().addr() - self.text.as_ptr().addr();
        serde_json::from_str(value.get()).map_err(|error| json_error(self.source, start, &error))
    }

    /// The text of a string, or else the value as it is written.
    pub fn words(&self, value: &RawValue) -> String {
        serde_json::from_str(value.get()).unwrap_or_else(|_| value.get().to_owned())
    }

    /// Pairs two lists of times and values.
    pub fn pairs(
        &self,
        times: &[&RawValue],
        values: &[&RawValue],
    ) -> Result<Vec<[Span; 2]>, Diagnostic> {
        if let Some(extra) = times.get(values.len()).or(values.get(times.len())) {
            let message =
                format!("the series has {} times, but {} values", times.len(), values.len());
            let error = Diagnostic::error("srr::ragged_row", message).help("export the file again");
            return Err(self.error_at(error, extra, "this has no partner"));
        }
        Ok(times
            .iter()
            .zip(values)
            .map(|(time, value)| [self.span(time), self.span(value)])
            .collect())
    }
}

/// The keys that tell which store wrote a document.
#[derive(Deserialize)]
struct Signature {
    #[serde(rename = "MetricDataResults")]
    results: Option<IgnoredAny>,
    #[serde(rename = "Datapoints")]
    datapoints: Option<IgnoredAny>,
    metric: Option<IgnoredAny>,
}

pub fn read(source: &Arc<Source>) -> Result<Answer, Diagnostic> {
    let text = plain_punctuation(&source.text);
    let (json, mut answer) = (Json { source, text: &text }, Answer::default());
    for document in serde_json::Deserializer::from_str(&text).into_iter::<&RawValue>() {
        let document = document.map_err(|error| json_error(source, 0, &error))?;
        if document.get().starts_with('[') {
            prometheus::read_series_list(&json, document, &mut answer)?;
            continue;
        }
        match json.parse(document)? {
            Signature { results: Some(_), .. } => {
                cloudwatch::read_data(&json, document, &mut answer)?
            }
            Signature { datapoints: Some(_), .. } => {
                cloudwatch::read_statistics(&json, document, &mut answer)?
            }
            Signature { metric: Some(_), .. } => {
                prometheus::read_series(&json, document, &mut answer)?
            }
            _ => prometheus::read_response(&json, document, &mut answer)?,
        }
    }
    Ok(answer)
}
