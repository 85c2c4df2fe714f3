//! The hints of diagnostics, as edits.

use serde_json::{Value, json};

use super::diagnostics::{paths_behind, place, to_json};
use super::{Edit, View};
use crate::demand::offered_clauses;
use crate::error::Diagnostic;
use crate::input::nearest_sibling;
use crate::lsp::analysis::Analysis;
use crate::lsp::buffer::Range;
use crate::report::printable;
use crate::spec::NamedPath;
use crate::syntax::in_quotes;
use crate::text::excerpt;

struct QuickFix {
    title: String,
    edit: Edit,
}

/// The fixes for every diagnostic on some lines.
pub fn quick_fixes(view: View, range: Range) -> Vec<Value> {
    let mut actions = Vec::new();
    for diagnostic in view.document.diagnostics() {
        if !view.analysis.range(&place(view.analysis, diagnostic)).shares_a_line_with(&range) {
            continue;
        }
        let fixes = fixes_of(view.analysis, diagnostic);
        // Where the compiler sees two readings, an editor must not pick one.
        let is_preferred = fixes.len() == 1;
        for QuickFix { title, edit } in fixes {
            actions.push(json!({
                "title": printable(&title),
                "kind": "quickfix",
                "diagnostics": [to_json(view, diagnostic)],
                "isPreferred": is_preferred,
                "edit": view.workspace_edit(&[edit]),
            }));
        }
    }
    actions
}

fn fixes_of(analysis: &Analysis, diagnostic: &Diagnostic) -> Vec<QuickFix> {
    let mut fixes = Vec::new();
    if diagnostic.is_about(&analysis.source) {
        for fix in &diagnostic.fixes {
            let span = fix.span.clone().unwrap_or_else(|| place(analysis, diagnostic));
            fixes.push(replacement(analysis, Edit { span, text: fix.text.clone() }));
        }
    }
    // Of two statements on one file, either may be the one at fault.
    if let [path] = paths_behind(analysis, diagnostic)[..] {
        fixes.extend(clauses(path, diagnostic));
        if diagnostic.code == "srr::read" {
            fixes.extend(similar_path(analysis, path));
        }
    }
    fixes
}

fn replacement(analysis: &Analysis, edit: Edit) -> QuickFix {
    let verb = if analysis.text(&edit.span).trim().is_empty() { "Add" } else { "Write" };
    QuickFix { title: format!("{verb} `{}`", excerpt(edit.text.trim())), edit }
}

/// Each offer keeps what the clause says already, so it replaces the whole clause.
fn clauses(path: &NamedPath, diagnostic: &Diagnostic) -> Vec<QuickFix> {
    let mut fixes = Vec::new();
    for (clause, reading) in offered_clauses(diagnostic.help.as_deref().unwrap_or_default()) {
        let edit = Edit { span: path.span.end..path.statement.end, text: format!(" {clause}") };
        fixes.push(QuickFix { title: format!("Write `{clause}` {reading}"), edit });
    }
    fixes
}

fn similar_path(analysis: &Analysis, path: &NamedPath) -> Option<QuickFix> {
    let wanted = analysis.origin.folder.join(&path.text);
    let near = nearest_sibling(&wanted).filter(|_| !wanted.exists())?;
    let folder = path.text.strip_suffix(wanted.file_name()?.to_str()?)?;
    let text = in_quotes(&format!("{folder}{near}"));
    Some(replacement(analysis, Edit { span: path.span.clone(), text }))
}
