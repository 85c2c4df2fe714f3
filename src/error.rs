//! Errors and warnings that point at their place in a text.

use std::fmt;
use std::sync::Arc;

/// A decoded input text and the name that messages call it by.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// How many lines of its file come before it, if it is a later part of one.
    pub lines_before: usize,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into(), lines_before: 0 })
    }
}

/// A range of bytes in a source.
pub type Span = std::ops::Range<usize>;

/// Whether a diagnostic stops the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// A remark on one span.
#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// An edit that does what a diagnostic's help says.
#[derive(Clone, Debug)]
pub struct Fix {
    /// What it replaces. `None` stands for the span of the first label.
    pub span: Option<Span>,
    pub text: String,
}

/// One error or warning.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name such as `srr::unknown_name`.
    pub code: &'static str,
    pub message: String,
    /// The text that the labels point into.
    pub source: Option<Arc<Source>>,
    pub labels: Vec<Label>,
    /// The way out.
    pub help: Option<String>,
    /// Any one of these is enough.
    pub fixes: Box<[Fix]>,
}

impl Diagnostic {
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            severity: Severity::Error,
            code,
            message,
            source: None,
            labels: Vec::new(),
            help: None,
            fixes: Box::default(),
        }
    }

    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, message) }
    }

    /// Adds a label. All labels of a diagnostic share one source.
    pub fn at(mut self, source: &Arc<Source>, mut span: Span, text: impl Into<String>) -> Self {
        // A reader may have worked on a copy with plain quotes or joined lines.
        if span.end <= source.text.len() {
            span = source.text.floor_char_boundary(span.start)
                ..source.text.ceil_char_boundary(span.end);
        }
        self.source = Some(Arc::clone(source));
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Offers a text in place of what the first label points at.
    pub fn replacement(self, text: impl Into<String>) -> Self {
        self.with_fix(Fix { span: None, text: text.into() })
    }

    /// Offers a text in place of any span of the source.
    pub fn edit(self, span: Span, text: impl Into<String>) -> Self {
        self.with_fix(Fix { span: Some(span), text: text.into() })
    }

    fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes = self.fixes.into_iter().chain([fix]).collect();
        self
    }

    /// Names what the first label should have been, and offers it.
    pub fn did_you_mean(self, text: &str) -> Self {
        self.help(format!("did you mean `{text}`?")).replacement(text)
    }

    /// Whether the labels point into this very source.
    pub fn is_about(&self, source: &Arc<Source>) -> bool {
        self.source.as_ref().is_some_and(|own| Arc::ptr_eq(own, source))
    }
}

/// What kind of thing went wrong. Each kind has its own exit status.
///
/// ```
/// let spec = "files 5; total <= 1; nodes 2; storage 2";
/// let error = srr::compile(spec, &srr::Options::default()).unwrap_err();
/// assert_eq!(error.kind(), srr::ErrorKind::Unmet);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A requirement is not met, such as a plan that fails verification.
    Unmet,
    /// The input is wrong, or past a limit.
    Input,
    /// The question was neither proved nor refuted in the effort allowed.
    Undecided,
    /// A bug in `srr`.
    Bug,
}

/// Everything that stopped a run. It prints as one line for each error.
///
/// ```
/// let error = srr::compile("l1 <= x", &srr::Options::default()).unwrap_err();
/// assert_eq!(error.to_string(), "unknown name `x`");
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Self {
        Self { kind, diagnostics }
    }

    pub(crate) fn bug(message: impl Into<String>) -> Self {
        let help = "this is a bug in srr; please report it, with the input that caused it";
        Self::new(ErrorKind::Bug, vec![Diagnostic::error("srr::bug", message).help(help)])
    }

    /// What kind of thing went wrong.
    ///
    /// ```
    /// let error = srr::compile("l1 <= x", &srr::Options::default()).unwrap_err();
    /// assert_eq!(error.kind(), srr::ErrorKind::Input);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The stable code of each error.
    ///
    /// ```
    /// let error = srr::compile("l1 <= x", &srr::Options::default()).unwrap_err();
    /// assert!(error.codes().eq(["srr::unknown_name"]));
    /// ```
    pub fn codes(&self) -> impl Iterator<Item = &str> {
        self.errors().map(|diagnostic| diagnostic.code)
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(ErrorKind::Input, vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<&str> = self.errors().map(|error| error.message.as_str()).collect();
        formatter.write_str(&messages.join("\n"))
    }
}

impl std::error::Error for Error {}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = name.chars().count().div_ceil(3).min(4);
    let mut best = None;
    let mut best_distance = allowed + 1;
    for candidate in candidates {
        // The distance takes quadratic time.
        if name.len() > 200 || candidate.len().abs_diff(name.len()) > 4 * allowed {
            continue;
        }
        let distance = strsim::osa_distance(&name, &candidate.to_lowercase());
        if distance < best_distance {
            best = Some(candidate);
            best_distance = distance;
        }
    }
    best
}
