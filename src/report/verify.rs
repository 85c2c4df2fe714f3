//! The report of `srr verify`.

use serde_json::json;

use super::cluster::{self, ClusterPlan};
use super::document::{Document, Tone};
use super::numbers::counted;
use super::objective::Unit;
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

impl VerifyReport<'_> {
    fn cluster_document(&self, view: ClusterPlan) -> Document {
        let plan = self.plan;
        let title = phrase!["Verification of ", base_name(self.name)];
        let (tone, verdict) = if plan.is_overloaded() {
            (Tone::Bad, "The plan's figures are right, but it does not serve its region")
        } else {
            (Tone::Good, "The plan is valid")
        };
        let verdict = format!("{verdict}: {}", answer(plan));
        let mut document = Document::new(title, tone, verdict, cluster::gap(view));
        document.fact("Files", all_files(&plan.files));
        if !plan.is_overloaded() {
            let failures = failures(plan.settings().failures);
            document.fact("Serves", format!("its whole region, {failures}"));
        }
        document.fact("Rechecked", cluster::rechecked(view));
        document.fact("Lower bound", cluster::proof(view));
        document
    }
}

impl Report for VerifyReport<'_> {
    const FORMATS: &'static [Format] =
        &[Format::Text, Format::Markdown, Format::Latex, Format::Html, Format::Json];

    fn document(&self) -> Document {
        let plan = self.plan;
        if let Some(view) = ClusterPlan::of(plan) {
            return self.cluster_document(view);
        }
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
        let mut entries = json!({
            "valid": true,
            "node_count": self.plan.node_count,
            "lower_bound": self.plan.lower_bound,
            "checked_bound": self.plan.proof.checked_bound,
            "status": self.plan.status,
            "checked_demands": self.plan.checked_demands(),
        });
        if let Some(objective) = &self.plan.objective {
            entries["checked_bound"] = Unit::of(self.plan.cluster()).json(&objective.checked_bound);
            entries["objective"] = json!(objective);
            entries["overloaded"] = json!(self.plan.is_overloaded());
        }
        pretty(&entries)
    }
}
