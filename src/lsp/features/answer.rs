//! The answer of the search, on the first line.

use serde_json::{Value, json};

use crate::lsp::buffer::Range;
use crate::lsp::document::Document;
use crate::report::printable_lines;

/// `shown` is the part of the document that the editor asks about.
pub fn inlay_hints(document: &Document, shown: Option<Range>) -> Vec<Value> {
    let Some(answer) = document.answer() else { return Vec::new() };
    let first_line = document.buffer.first_line();
    if shown.is_some_and(|shown| !shown.shares_a_line_with(&first_line)) {
        return Vec::new();
    }
    vec![json!({
        "position": first_line.end,
        "label": answer.label,
        "tooltip": printable_lines(&answer.detail),
        "paddingLeft": true,
    })]
}

pub fn code_lenses(document: &Document) -> Vec<Value> {
    let Some(answer) = document.answer() else { return Vec::new() };
    let command = json!({ "title": answer.label, "command": "" });
    vec![json!({ "range": document.buffer.first_line(), "command": command })]
}
