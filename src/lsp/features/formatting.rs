//! What `srr fmt` would do.

use serde_json::{Value, json};

use crate::error::Span;
use crate::lsp::analysis::Analysis;
use crate::syntax;
use crate::text::{line_spans, with_line_ends_of};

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
    let old = buffer.text();
    let new = with_line_ends_of(old.as_bytes(), &formatted);
    let edit = |span: &Span, text: &str| json!({ "range": buffer.range(span), "newText": text });
    // Edits that stay within their lines leave the editor's marks and hints in place.
    let mut edits = Vec::new();
    let mut pairs: Vec<_> = line_spans(old).into_iter().zip(line_spans(&new)).collect();
    if let Some((old_rest, new_rest)) = pairs.last_mut() {
        old_rest.end = old.len();
        new_rest.end = new.len();
    }
    for (old_line, new_line) in pairs {
        if old[old_line.clone()] != new[new_line.clone()] {
            edits.push(edit(&old_line, &new[new_line]));
        }
    }
    Some(edits)
}
