//! Explains a region that is empty or unbounded, or that never asks for some file.

use super::Spec;
use crate::error::Diagnostic;
use crate::number::Fraction;
use crate::solve::polytope::Flaw;
use crate::syntax::quote;
use crate::text::{excerpt, listed};

/// More labels than this make a diagnostic unreadable.
const LABELS: usize = 8;

/// Why the region cannot be designed for.
pub fn error(spec: &Spec) -> Option<Diagnostic> {
    if spec.region.rows.is_empty() && spec.region.points.is_empty() {
        return Some(unbounded(spec, &(0..spec.files.len()).collect::<Vec<_>>()));
    }
    Some(match spec.region.flaw()? {
        Flaw::Empty(rows) => empty(spec, &rows),
        Flaw::Unbounded(files) => unbounded(spec, &files),
    })
}

/// The warning about files whose rate is always 0.
pub fn idle_files(spec: &Spec) -> Option<Diagnostic> {
    let files = Some(spec.region.idle_files()).filter(|files| !files.is_empty())?;
    let message = format!("the rate of {} is always 0", names(spec, &files));
    let help = "a file with no requests is still stored and recoverable; remove it from the spec to leave it out";
    Some(label_files(Diagnostic::warning("srr::idle_file", message).help(help), spec, &files))
}

fn empty(spec: &Spec, rows: &[usize]) -> Diagnostic {
    let mut spans: Vec<_> = rows.iter().map(|&row| spec.row_spans[row].clone()).collect();
    spans.sort_by_key(|span| span.start);
    spans.dedup();
    let (message, label, help) = match spans.len() {
        1 => (
            "no demand meets this constraint",
            "cannot hold",
            "rates are never negative; correct it, or remove it",
        ),
        _ => (
            "no demand meets all the constraints",
            "in conflict",
            "these cannot hold at once; loosen or remove one",
        ),
    };
    let error = Diagnostic::error("srr::empty_region", message).help(help);
    spans.into_iter().take(LABELS).fold(error, |error, span| error.at(&spec.source, span, label))
}

fn unbounded(spec: &Spec, files: &[usize]) -> Diagnostic {
    let first = files.first().copied().unwrap_or(0);
    let name = quote(&spec.files[first]);
    let name = excerpt(&name);
    let floor = spec.region.rows.iter().find_map(|row| match row.terms.as_slice() {
        [(file, weight)]
            if *file == first && row.choice.is_none() && row.bound < Fraction::ZERO =>
        {
            Some(&row.bound / weight)
        }
        _ => None,
    });
    let help = match floor {
        Some(rate) => format!(
            "a spec describes every demand that may occur, so `{name} >= {rate}` asks to serve any rate from {rate} up; \
             to serve rates up to {rate}, write `{name} <= {rate}`"
        ),
        None if !spec.region.points.is_empty() => format!(
            "the constraints describe demands of their own, besides the points, so they must limit every file; \
             add one such as `{name} <= 0`"
        ),
        None => format!(
            "a spec describes every demand that may occur, so give each file a ceiling, such as `{name} <= 100`"
        ),
    };
    let message = format!("nothing limits the rate of {}", names(spec, files));
    label_files(Diagnostic::error("srr::unbounded_region", message).help(help), spec, files)
}

fn names(spec: &Spec, files: &[usize]) -> String {
    listed(files.iter().map(|&file| &spec.files[file]))
}

fn label_files(diagnostic: Diagnostic, spec: &Spec, files: &[usize]) -> Diagnostic {
    let mut places = files.to_vec();
    places.dedup_by_key(|file| &spec.file_spans[*file]);
    places.into_iter().take(LABELS).fold(diagnostic, |diagnostic, file| {
        let span = spec.file_spans[file].clone();
        let label = match spec.stated.files {
            Some(_) => "declared here".to_owned(),
            None => format!("this makes `{}` a file", excerpt(&spec.files[file])),
        };
        diagnostic.at(&spec.source, span, label)
    })
}
