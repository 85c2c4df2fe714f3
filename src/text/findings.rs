//! Gathering the errors of one input, and wording them.

use std::borrow::Cow;

use std::sync::Arc;

use crate::error::{Diagnostic, Error, ErrorKind, Severity, Source};
use crate::model::limits::{self, past_limit};

/// The errors and warnings found so far, cut short before they become a flood.
#[derive(Debug, Default)]
pub struct Findings {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Findings {
    pub fn add(&mut self, diagnostic: Diagnostic) {
        let list = if diagnostic.severity == Severity::Error {
            &mut self.errors
        } else {
            &mut self.warnings
        };
        let place =
            |diagnostic: &Diagnostic| diagnostic.labels.first().map(|label| label.span.clone());
        let repeats = |earlier: &Diagnostic| {
            earlier.message == diagnostic.message && place(earlier) == place(&diagnostic)
        };
        if list.len() < limits::DIAGNOSTICS && !list.iter().any(repeats) {
            list.push(diagnostic);
        }
    }

    /// The value of a step, or nothing once its error is noted.
    pub fn keep<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|diagnostic| self.add(diagnostic)).ok()
    }

    /// Notes everything that stopped another reader.
    pub fn absorb(&mut self, error: Error) {
        error.diagnostics.into_iter().for_each(|diagnostic| self.add(diagnostic));
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    pub fn has_code(&self, code: &str) -> bool {
        self.errors.iter().chain(&self.warnings).any(|diagnostic| diagnostic.code == code)
    }

    /// Whether further errors would be dropped, so that reading on is pointless.
    pub fn is_full(&self) -> bool {
        self.errors.len() >= limits::DIAGNOSTICS
    }

    /// The warnings, unless there are errors.
    pub fn finish(self) -> Result<Vec<Diagnostic>, Error> {
        if self.has_errors() { Err(self.into_error()) } else { Ok(self.warnings) }
    }

    /// The errors in the order of the text, then the warnings.
    pub fn into_error(mut self) -> Error {
        if self.is_full() {
            let message = format!("stopped after {} errors", limits::DIAGNOSTICS);
            let note = Diagnostic::warning("srr::too_many_errors", message);
            self.warnings = vec![note.help("correct these, and run again to see any others")];
        }
        self.errors.sort_by_cached_key(|error| {
            let name = error.source.as_ref().map(|source| source.name.clone());
            (name, error.labels.first().map(|label| label.span.start))
        });
        self.errors.append(&mut self.warnings);
        Error::new(ErrorKind::Input, self.errors)
    }
}

/// Refuses a text of more than `limit` bytes.
pub fn check_size(source: &Arc<Source>, limit: usize, kind: &str) -> Result<(), Diagnostic> {
    if source.text.len() <= limit {
        return Ok(());
    }
    Err(past_limit(limit >> 20, &format!("MiB in a {kind}")).help(format!(
        "`{}` has {} bytes; check that it is the file you meant",
        source.name,
        source.text.len()
    )))
}

/// The start of a piece of input, short enough for a message.
pub fn excerpt(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(60) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// The first few names, as in "`a`, `b` and `c`".
pub fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> =
        names.by_ref().take(6).map(|name| format!("`{}`", excerpt(name.as_ref()))).collect();
    let last = match names.count() {
        0 => shown.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) }
}

/// A count with its noun, as in "1 file" and "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
