//! What an editor can ask about a document, one file for each. Offsets count in the decoded text.

mod answer;
mod colours;
mod completion;
mod diagnostics;
mod formatting;
mod hover;
mod navigation;
mod quick_fixes;
mod rename;
mod vocabulary;

use serde_json::{Value, json};

pub use answer::{code_lenses, inlay_hints};
pub use colours::{TOKEN_TYPES, semantic_tokens};
pub use completion::completion;
pub use diagnostics::published_diagnostics;
pub use formatting::formatting;
pub use hover::hover;
pub use navigation::{definition, highlights, references};
pub use quick_fixes::quick_fixes;
pub use rename::{prepare_rename, rename};

use super::analysis::Analysis;
use super::client::Client;
use super::document::Document;
use crate::error::Span;

/// A document that has been analysed.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub document: &'a Document,
    pub analysis: &'a Analysis,
    client: &'a Client,
}

/// New text for a span.
struct Edit {
    span: Span,
    text: String,
}

impl<'a> View<'a> {
    pub fn of(document: &'a Document, client: &'a Client) -> Option<Self> {
        Some(Self { document, analysis: document.analysis.as_ref()?, client })
    }

    fn location(&self, span: &Span) -> Value {
        json!({ "uri": self.document.uri, "range": self.analysis.range(span) })
    }

    fn text_edit(&self, edit: &Edit) -> Value {
        json!({ "range": self.analysis.range(&edit.span), "newText": edit.text })
    }

    fn workspace_edit(&self, edits: &[Edit]) -> Value {
        let edits: Vec<Value> = edits.iter().map(|edit| self.text_edit(edit)).collect();
        json!({ "changes": { &self.document.uri: edits } })
    }
}
