//! The report of `srr verify`.

use serde_json::json;

use super::document::{Document, Tone};
use super::numbers::counted;
use super::phrase::phrase;
use super::plan::{answer, proof, saving};
use super::renderer::{Format, Report, pretty};
use super::wording::{all_files, base_name, failures};
use crate::verify::Plan;

/// What was rechecked in a plan that holds.
pub struct VerifyReport<'a> {
    pub name: &'a str,
    pub plan: &'a Plan,
}

impl Report for VerifyReport<'_> {
    const FORMATS: &'static [Format] =
        &[Format::Text, Format::Markdown, Format::Latex, Format::Html, Format::Json];

    fn document(&self) -> Document {
        let plan = self.plan;
        let title = phrase!["Verification of ", base_name(self.name)];
        let verdict = format!("The plan is valid: {}", answer(plan));
        let mut document = Document::new(title, Tone::Good, verdict, saving(plan));
        let demands = counted(plan.checked_demands(), "peak demand");
        document.fact("Files", all_files(&plan.files));
        document
            .fact("Serves", format!("its whole region, {}", failures(plan.settings().failures)));
        document.fact(
            "Rechecked",
            format!("the routes and node loads of {demands}, in exact arithmetic"),
        );
        document.fact("Lower bound", proof(plan));
        document
    }

    fn json(&self) -> String {
        pretty(&json!({
            "valid": true,
            "node_count": self.plan.node_count,
            "lower_bound": self.plan.lower_bound,
            "checked_bound": self.plan.proof.checked_bound,
            "status": self.plan.status,
            "checked_demands": self.plan.checked_demands(),
        }))
    }
}
