//! Renaming. The result is read again, and refused unless every name means what it meant.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::{Edit, View};
use crate::error::Diagnostic;
use crate::lsp::analysis::Analysis;
use crate::lsp::buffer::Buffer;
use crate::lsp::files::FileCache;
use crate::model::name_fault;
use crate::spec::{Mention, Outline};
use crate::syntax::{leading_name, quote};
use crate::text::excerpt;

/// What one rename changes.
struct Target<'a> {
    /// The name, or the stem of a range. It starts each name that changes.
    stem: &'a str,
    mentions: Vec<&'a Mention>,
}

pub fn prepare_rename(analysis: &Analysis, offset: usize) -> Result<Value, String> {
    let Some(mention) = analysis.outline.mention_at(offset) else { return Ok(Value::Null) };
    let stem = target(analysis, mention)?.stem;
    Ok(json!({ "range": analysis.range(&mention.name_span), "placeholder": stem }))
}

pub fn rename(
    view: View,
    offset: usize,
    typed: &str,
    cache: &mut FileCache,
) -> Result<Value, String> {
    let analysis = view.analysis;
    let mention = analysis.outline.mention_at(offset).ok_or("there is no name here")?;
    let target = target(analysis, mention)?;
    // The name may come with its quotes or without.
    let typed = typed.trim();
    let written = leading_name(typed).filter(|(_, length)| *length == typed.len());
    let new_stem = written.map_or_else(|| typed.to_owned(), |(name, _)| name);
    if let Some(fault) = name_fault(&new_stem) {
        return Err(fault.message);
    }
    let mut edits = Vec::new();
    for own in target.mentions {
        let number = &stem_of(&analysis.outline, own)[target.stem.len()..];
        let text = quote(&format!("{new_stem}{number}")).into_owned();
        edits.push(Edit { span: own.name_span.clone(), text });
    }
    let buffer = Buffer::new(edited(analysis, &edits), view.client.encoding);
    require_same_meaning(analysis, &Analysis::new(buffer, analysis.origin.clone(), cache))?;
    Ok(view.workspace_edit(&edits))
}

/// The stem of a range, and otherwise the name as it was defined.
fn stem_of<'a>(outline: &'a Outline, mention: &'a Mention) -> &'a str {
    mention.stem.as_deref().unwrap_or(&outline.symbols[mention.symbols[0]].name)
}

/// Renaming the stem of `s[1..8]` renames `s3` too.
fn target<'a>(analysis: &'a Analysis, mention: &'a Mention) -> Result<Target<'a>, String> {
    let outline = &analysis.outline;
    if !outline.is_complete {
        return Err("correct the syntax errors first, since they may hide a mention".to_owned());
    }
    let mut symbols: FxHashSet<usize> = mention.symbols.iter().copied().collect();
    for other in &outline.mentions {
        if other.stem.is_some()
            && other.stem == mention.stem
            && outline.kind_of(other) == outline.kind_of(mention)
        {
            symbols.extend(&other.symbols);
        }
    }
    let stem = stem_of(outline, mention);
    let mut mentions = Vec::new();
    for other in &outline.mentions {
        if !other.symbols.iter().any(|symbol| symbols.contains(symbol)) {
            continue;
        }
        let is_other_range = other.stem.is_some() && other.stem != mention.stem;
        if is_other_range || !stem_of(outline, other).starts_with(stem) {
            let range = excerpt(analysis.text(&other.span));
            return Err(format!("`{range}` stands for this name too; rename it there"));
        }
        mentions.push(other);
    }
    if !mentions.iter().any(|own| own.is_definition) {
        let name = excerpt(stem);
        return Err(format!("`{name}` is not defined by name in this spec, so it keeps its name"));
    }
    Ok(Target { stem, mentions })
}

/// The edits are in the order of the text.
fn edited(analysis: &Analysis, edits: &[Edit]) -> String {
    let old = analysis.buffer.text();
    let mut new = String::new();
    let mut end = 0;
    for edit in edits {
        let span = analysis.span_in_buffer(&edit.span);
        new += &old[end..span.start.max(end)];
        new += &edit.text;
        end = span.end.max(end);
    }
    new + &old[end..]
}

fn require_same_meaning(old: &Analysis, new: &Analysis) -> Result<(), String> {
    let count = |all: &[Diagnostic], code| all.iter().filter(|own| own.code == code).count();
    for Diagnostic { code, message, .. } in &new.diagnostics {
        if count(&new.diagnostics, *code) > count(&old.diagnostics, *code) {
            return Err(format!("with that name, {message}"));
        }
    }
    let [old, new] = [old, new].map(|own| own.outline.mentions.iter().map(|one| &one.symbols));
    if !old.eq(new) {
        return Err("that name means something else in this spec already".to_owned());
    }
    Ok(())
}
