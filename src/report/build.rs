//! The report of `srr build`.

use serde_json::{Value, json};

use super::demand_files;
use super::document::{Document, Part, Section, Tone, words};
use super::numbers::{count, counted};
use super::phrase::{Phrase, code, phrase};
use super::plan::{answer, tally};
use super::renderer::{Format, Report, pretty};
use super::wording::{base_name, shortened};
use crate::demand::Description;
use crate::model::Field;
use crate::plan::Step;
use crate::verify::Plan;

/// How a build came by a plan.
#[derive(PartialEq)]
pub enum Origin {
    /// The committed placement still serves its spec.
    Kept,
    /// There was no plan to start from, or `--update` set it aside.
    Designed,
    Replanned(&'static Field, Vec<Step>),
}

/// What a build learned about a plan or a table.
pub enum Finding {
    Plan(Box<Plan>, Origin),
    /// How much of a table is settled.
    Table(String),
}

/// A file that does not hold what it should.
pub struct FileChange {
    /// As the manifest spells it.
    pub path: String,
    /// `None` for a file that is not there yet.
    pub old: Option<String>,
    pub new: String,
}

impl FileChange {
    /// The start of a unified diff.
    pub fn diff(&self) -> Vec<String> {
        const LINES: usize = 40;
        const COMPARED: usize = 2000;
        let Some(old) = &self.old else { return Vec::new() };
        // Only the neighbourhood of the first difference is shown, and whole plans are slow to compare.
        let same = old.lines().zip(self.new.lines()).take_while(|(old, new)| old == new).count();
        let start = |text: &str| {
            text.lines().take(same + COMPARED).flat_map(|line| [line, "\n"]).collect::<String>()
        };
        let (old, new) = (start(old), start(&self.new));
        let patch = diffy::DiffOptions::new().set_context_len(1).create_patch(&old, &new);
        let formatter = diffy::PatchFormatter::new().suppress_blank_empty(false);
        let diff = formatter.fmt_patch(&patch).to_string();
        // The first two lines would name the files.
        let mut lines: Vec<String> =
            diff.lines().skip(2).take(LINES + 1).map(|line| shortened(line, 160)).collect();
        if lines.len() > LINES {
            lines[LINES] = "…".to_owned();
        }
        lines
    }
}

/// The result of one `[[report]]` or `[[table]]`.
pub struct Entry {
    pub spec: String,
    pub finding: Option<Finding>,
    pub demand_files: Vec<Description>,
    pub changes: Vec<FileChange>,
    /// The message of each error.
    pub problems: Vec<String>,
}

impl Entry {
    fn plan(&self) -> Option<&Plan> {
        match self.finding.as_ref()? {
            Finding::Plan(plan, _) => Some(plan),
            Finding::Table(_) => None,
        }
    }

    fn result(&self) -> String {
        match &self.finding {
            None => "No result.".to_owned(),
            Some(Finding::Plan(plan, Origin::Kept)) => format!("Kept: {}", answer(plan)),
            Some(Finding::Plan(plan, Origin::Designed)) => format!("Designed: {}", answer(plan)),
            Some(Finding::Plan(plan, Origin::Replanned(_, steps))) => {
                format!("Re-planned ({}): {}", tally(steps), answer(plan))
            }
            Some(Finding::Table(answer)) => format!("Table: {answer}"),
        }
    }
}

/// The results of a manifest, in its order.
pub struct BuildReport {
    pub manifest: String,
    /// Nothing was written.
    pub is_check: bool,
    pub entries: Vec<Entry>,
}

impl BuildReport {
    fn status(&self, entry: &Entry) -> &'static str {
        match (entry.problems.is_empty(), entry.changes.is_empty()) {
            (false, _) => "failed",
            (true, true) => "current",
            (true, false) if self.is_check => "stale",
            (true, false) => "written",
        }
    }

    fn details(&self, entry: &Entry) -> Vec<Section> {
        let mut sections = Vec::new();
        if !entry.problems.is_empty() {
            let section = Section::new(phrase!["Problems with ", code(&entry.spec)]);
            let rows = entry.problems.iter().map(|problem| vec![code(shortened(problem, 400))]);
            sections.push(section.excerpt(vec![words("Error")], rows, 8));
        }
        if let Some(Finding::Plan(plan, Origin::Replanned(old_field, steps))) = &entry.finding {
            let heading = phrase!["Changes for ", code(&entry.spec)];
            sections.push(Section {
                heading,
                ..super::plan::changes([old_field, plan.settings().field], steps)
            });
        }
        sections.extend(entry.changes.iter().filter(|_| self.is_check).map(|change| {
            match change.old {
                Some(_) => Section::new(phrase![code(&change.path), " is stale"])
                    .show(Part::Diff(change.diff())),
                None => Section::new(phrase![code(&change.path), " is missing"]),
            }
        }));
        sections
    }
}

impl Report for BuildReport {
    const FORMATS: &'static [Format] =
        &[Format::Text, Format::Markdown, Format::Html, Format::Json];

    fn document(&self) -> Document {
        let failed = self.entries.iter().filter(|entry| !entry.problems.is_empty()).count();
        let changed: Vec<_> = self.entries.iter().flat_map(|entry| &entry.changes).collect();
        let files = counted(changed.len(), "file");
        let (tone, answer) = match (failed, changed.len()) {
            (0, 0) => (Tone::Good, "Everything is up to date.".to_owned()),
            (0, _) if self.is_check => (Tone::Bad, format!("Out of date: {files}.")),
            (0, _) => (Tone::Good, format!("Wrote {files}.")),
            _ => (
                Tone::Bad,
                format!("{} of {} failed.", count(failed), counted(self.entries.len(), "job")),
            ),
        };
        let title = phrase![
            if self.is_check { "Check of " } else { "Build of " },
            base_name(&self.manifest)
        ];
        let mut document = Document::new(title, tone, answer, "");
        if !self.is_check && !changed.is_empty() {
            document.fact(
                "Written",
                Phrase::joined(changed.iter().map(|change| code(&change.path)), ", "),
            );
        }
        let mut read: Vec<Description> = Vec::new();
        for file in self.entries.iter().flat_map(|entry| &entry.demand_files) {
            if !read.contains(file) {
                read.push(file.clone());
            }
        }
        demand_files::add_facts(&mut document, &read);
        let rows = (self.entries.iter())
            .map(|entry| vec![code(&entry.spec), self.status(entry).into(), entry.result().into()]);
        document.sections.push(
            Section::new("").table(vec![words("Spec"), words("Status"), words("Result")], rows),
        );
        document.sections.extend(self.entries.iter().flat_map(|entry| self.details(entry)));
        document
    }

    fn json(&self) -> String {
        let entry = |entry: &Entry| {
            json!({
                "spec": entry.spec,
                "status": self.status(entry),
                "node_count": entry.plan().map(|plan| plan.node_count),
                "lower_bound": entry.plan().map(|plan| plan.lower_bound),
                "changed": entry.changes.iter().map(|change| change.path.as_str()).collect::<Value>(),
                "errors": entry.problems,
                "demand_files": demand_files::to_json(&entry.demand_files),
            })
        };
        pretty(&json!({ "jobs": self.entries.iter().map(entry).collect::<Value>() }))
    }
}
