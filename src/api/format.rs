//! Reports as text.

use crate::error::{Diagnostic, Error};
use crate::report::{self, Renderer, Report, Style};

/// A way to write a report.
///
/// ```
/// let plan = srr::compile("l1 + l2 <= 5", &srr::Options::default())?;
/// assert!(plan.render(srr::Format::Svg)?.contains("<svg"));
/// # Ok::<(), srr::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Plain text, with no colours.
    Text,
    /// GitHub's Markdown.
    Markdown,
    /// A fragment to input into a document.
    Latex,
    /// A page that needs no other file.
    Html,
    /// The keys that the command of the same name writes.
    Json,
    /// The report's main table.
    Csv,
    /// The report's plot.
    Svg,
    /// A plan as a layout.
    Toml,
}

impl Format {
    pub(super) fn write<R: Report>(self, report: &R) -> Result<String, Error> {
        let format = match self {
            Self::Text => report::Format::Text,
            Self::Markdown => report::Format::Markdown,
            Self::Latex => report::Format::Latex,
            Self::Html => report::Format::Html,
            Self::Json => report::Format::Json,
            Self::Csv => report::Format::Csv,
            Self::Svg => report::Format::Svg,
            Self::Toml => report::Format::Toml,
        };
        if !R::FORMATS.contains(&format) {
            let error = Diagnostic::error("srr::format", format!("this report has no {self:?}"));
            return Err(error.help(format!("its formats are {:?}", R::FORMATS)).into());
        }
        Renderer::new(report, &[]).write(format, &Style::default())
    }
}
