//! Errors and warnings with their places in the caller's own text.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{self, Error, Severity, Source};
use crate::text::Offsets;

/// One error or warning.
///
/// ```
/// let error = srr::compile("files video; vidoe <= 4", &srr::Options::default()).unwrap_err();
/// let diagnostic = &error.diagnostics()[0];
/// assert_eq!(diagnostic.code, "srr::unknown_name");
/// assert_eq!(diagnostic.help.as_deref(), Some("did you mean `video`?"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A stable name for its kind.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// The way out.
    pub help: Option<String>,
    /// The places that it is about, with the main one first. There may be none.
    pub labels: Vec<Label>,
}

/// A remark on one place in an input.
///
/// ```
/// let text = "files video\r\nvidoe <= 4\r\n";
/// let error = srr::compile(text, &srr::Options::default()).unwrap_err();
/// let label = &error.diagnostics()[0].labels[0];
/// assert_eq!((label.input.as_str(), &text[label.span.clone()]), ("spec", "vidoe"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// `spec`, `plan`, or the path of one of [`Options::demand_files`](crate::Options).
    pub input: String,
    /// Bytes of that input as it was given. In a file that is not UTF-8, they count its text as
    /// UTF-8 with `\n` for each line end.
    pub span: Range<usize>,
    /// What there is to say about it.
    pub text: String,
}

impl Error {
    /// Each error, in the order of the text.
    ///
    /// ```
    /// let error = srr::compile("l1 <= 1,5; l2 <= (2", &srr::Options::default()).unwrap_err();
    /// let codes: Vec<_> = error.diagnostics().iter().map(|own| own.code).collect();
    /// assert_eq!(codes, ["srr::decimal_comma", "srr::unclosed_bracket"]);
    /// ```
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let errors = self.diagnostics.iter().filter(|own| own.severity == Severity::Error);
        errors.map(Diagnostic::of).collect()
    }
}

impl Diagnostic {
    pub(super) fn of(own: &error::Diagnostic) -> Self {
        let mut labels = Vec::new();
        if let Some(source) = &own.source {
            for error::Label { span, text } in own.labels.iter().cloned() {
                labels.push(Label { input: source.name.clone(), span, text });
            }
        }
        Self { code: own.code, message: own.message.clone(), help: own.help.clone(), labels }
    }
}

/// Moves the labels from each decoded source to the text that it came from, where `given` has that.
pub(super) fn point_into_given<'a>(
    diagnostics: &mut [error::Diagnostic],
    given: impl Fn(&Arc<Source>) -> Option<&'a str>,
) {
    for diagnostic in diagnostics {
        let Some(source) = &diagnostic.source else { continue };
        let Some(text) = given(source) else { continue };
        let offsets = Offsets::new(text, &source.text);
        for label in &mut diagnostic.labels {
            label.span = offsets.span_in_given(text, &label.span);
        }
    }
}

/// The same for an error about one text.
pub(super) fn pointing_into(text: &str, source: &Arc<Source>, mut error: Error) -> Error {
    point_into_given(&mut error.diagnostics, |own| Arc::ptr_eq(own, source).then_some(text));
    error
}
