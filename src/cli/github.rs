//! Diagnostics as GitHub's annotations, with those that it would not show in the job summary.

use std::path::{Component, Path, PathBuf};

use super::excerpt::Position;
use super::output;
use crate::error::{Diagnostic, Error, Severity};
use crate::report::{
    ListedDiagnostic, diagnostics_markdown, inert_text, printable, printable_lines,
};

/// GitHub shows this many errors of one step, and as many warnings.
const SHOWN_PER_STEP: usize = 10;

/// The annotations of one run.
#[derive(Default)]
pub struct Annotations {
    errors: usize,
    warnings: usize,
    unshown: Vec<ListedDiagnostic>,
}

impl Annotations {
    /// The workflow command for a diagnostic.
    pub fn add(&mut self, diagnostic: &Diagnostic) -> String {
        let count = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        if *count > SHOWN_PER_STEP {
            let place = location(diagnostic).map(|at| format!("{}:{}", at.file, at.start.line));
            self.unshown.push(ListedDiagnostic {
                place: place.unwrap_or_else(|| "no file".to_owned()),
                kind: format!("{}[{}]", diagnostic.severity.name(), diagnostic.code),
                message: message(diagnostic),
            });
        }
        command(diagnostic)
    }

    /// Appends the diagnostics past GitHub's limit to `summary`, or else to the job's own summary.
    pub fn summarise(&self, summary: Option<&Path>) -> Result<(), Error> {
        let Some(path) = summary.map(Path::to_owned).or_else(|| path_from("GITHUB_STEP_SUMMARY"))
        else {
            return Ok(());
        };
        if !self.unshown.is_empty() {
            output::append_summary(&path, &diagnostics_markdown(&self.unshown)?)?;
        }
        Ok(())
    }
}

fn path_from(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

struct Location {
    file: String,
    start: Position,
    end: Position,
}

fn location(diagnostic: &Diagnostic) -> Option<Location> {
    let source = diagnostic.source.as_ref()?;
    let span = &diagnostic.labels.first()?.span;
    let start = Position::of(source, span.start);
    let end = Position::of(source, span.end);
    Some(Location { file: path_in_repository(&source.name), start, end })
}

/// GitHub matches only a plain path from the top of the repository.
fn path_in_repository(name: &str) -> String {
    if !Path::new(name).exists() {
        return name.to_owned();
    }
    let file = output::identity(Path::new(name));
    let roots = [path_from("GITHUB_WORKSPACE"), std::env::current_dir().ok()];
    for root in roots.iter().flatten() {
        if let Ok(inside) = file.strip_prefix(output::identity(root)) {
            let names = inside.components().filter(|part| matches!(part, Component::Normal(_)));
            let names: Vec<_> = names.map(|name| name.as_os_str().to_string_lossy()).collect();
            return names.join("/");
        }
    }
    file.to_string_lossy().into_owned()
}

fn message(diagnostic: &Diagnostic) -> String {
    let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}"));
    printable_lines(&format!("{}{}", diagnostic.message, help.unwrap_or_default()))
}

fn command(diagnostic: &Diagnostic) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\n', "%0A");
    let property = |text: &str| data(&printable(text)).replace(':', "%3A").replace(',', "%2C");
    let mut properties = Vec::new();
    if let Some(Location { file, start, end }) = location(diagnostic) {
        properties.push(format!(
            "file={},line={},endLine={}",
            property(&file),
            start.line,
            end.line
        ));
        // GitHub takes columns only for an annotation on one line, and counts the last one in.
        if start.line == end.line {
            properties.push(format!(
                "col={},endColumn={}",
                start.column,
                (end.column - 1).max(start.column)
            ));
        }
    }
    properties.push(format!("title={}", property(diagnostic.code)));
    let rest = format!(
        "{} {}::{}",
        diagnostic.severity.name(),
        properties.join(","),
        data(&message(diagnostic))
    );
    format!("::{}", inert_text(&rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Source;

    #[test]
    fn annotations_escape_what_would_end_them() {
        let diagnostic = Diagnostic::error("srr::x", "100%\n::error::no").at(
            &Source::new("a,b:c", "xy"),
            0..2,
            "",
        );
        assert_eq!(
            command(&diagnostic),
            "::error file=a%2Cb%3Ac,line=1,endLine=1,col=1,endColumn=2,\
             title=srr%3A%3Ax::100%25%0A::error::no"
        );
    }
}
