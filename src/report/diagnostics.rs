//! Errors and warnings as a report, for those that a CI page has no room to annotate.

use super::document::{Document, Section, Tone, words};
use super::numbers::counted;
use super::phrase::code;
use super::renderer::{Format, Renderer, Report, Style};
use super::wording::shortened;
use crate::error::Error;

/// One error or warning, in words.
pub struct ListedDiagnostic {
    pub place: String,
    /// Such as `error[srr::syntax]`.
    pub kind: String,
    pub message: String,
}

struct DiagnosticsReport<'a>(&'a [ListedDiagnostic]);

impl Report for DiagnosticsReport<'_> {
    const FORMATS: &'static [Format] = &[Format::Markdown];

    fn document(&self) -> Document {
        let answer =
            format!("{} did not fit among the annotations.", counted(self.0.len(), "message"));
        let detail = "GitHub shows ten errors and ten warnings for each step.";
        let mut document =
            Document::new("More errors and warnings".into(), Tone::Bad, answer, detail);
        let rows = self.0.iter().map(|listed| {
            vec![code(&listed.place), code(&listed.kind), code(shortened(&listed.message, 600))]
        });
        document.sections.push(
            Section::new("").table(vec![words("Place"), words("Kind"), words("Message")], rows),
        );
        document
    }

    fn json(&self) -> String {
        unreachable!("its only format is Markdown")
    }
}

pub fn diagnostics_markdown(diagnostics: &[ListedDiagnostic]) -> Result<String, Error> {
    Renderer::new(&DiagnosticsReport(diagnostics), &[]).write(Format::Markdown, &Style::default())
}
