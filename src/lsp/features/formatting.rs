//! What `srr fmt` would do.

use serde_json::{Value, json};

use crate::lsp::analysis::Analysis;
use crate::syntax;
use crate::text::with_line_ends_of;

/// `None` if there is a syntax error, which the diagnostics show already.
pub fn formatting(analysis: &Analysis) -> Option<Vec<Value>> {
    let Analysis { buffer, source, outline, .. } = analysis;
    // A text that could not be decoded has an empty source, which must not replace it.
    if !outline.is_complete {
        return None;
    }
    let formatted = syntax::format(source).ok()?;
    if formatted == source.text {
        return Some(Vec::new());
    }
    let text = with_line_ends_of(buffer.text().as_bytes(), &formatted);
    Some(vec![json!({ "range": buffer.range(&(0..buffer.text().len())), "newText": text })])
}
