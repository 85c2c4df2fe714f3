//! One or more JSON documents, each of which a store's own reader takes.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::answer::Answer;
use super::json::Json;
use super::{cloudwatch, prometheus};
use crate::error::{Diagnostic, Source};
use crate::text::{json_error, plain_punctuation};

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
    let json = Json::new(source, &text);
    let mut answer = Answer::default();
    for document in serde_json::Deserializer::from_str(&text).into_iter::<&RawValue>() {
        let document = document.map_err(|error| json_error(source, 0, &error))?;
        if document.get().starts_with('[') {
            prometheus::read_series_list(&json, document, &mut answer)?;
            continue;
        }
        let signature: Signature = json.parse(document)?;
        if signature.results.is_some() {
            cloudwatch::read_data(&json, document, &mut answer)?;
        } else if signature.datapoints.is_some() {
            cloudwatch::read_statistics(&json, document, &mut answer)?;
        } else if signature.metric.is_some() {
            prometheus::read_series(&json, document, &mut answer)?;
        } else {
            prometheus::read_response(&json, document, &mut answer)?;
        }
    }
    Ok(answer)
}
