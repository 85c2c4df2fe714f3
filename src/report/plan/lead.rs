//! The top of a plan's report: the answer, its proof and the terms on which it holds.

use super::PlanReport;
use super::proof::proof;
use crate::analysis;
use crate::number::{Fraction, approximate, ratio};
use crate::report::demand_files;
use crate::report::document::{Document, Tone};
use crate::report::numbers::{count, counted, percent, rate};
use crate::report::phrase::{Phrase, code, phrase};
use crate::report::wording::{all_files, base_name, durability, failures, field_name, node_list};
use crate::verify::{Plan, Status};

/// Few systems can afford to combine more nodes than this for one request.
const MANY_READS: usize = 8;

/// The size of a plan, and whether that is the least.
pub fn answer(plan: &Plan) -> String {
    let nodes = counted(plan.node_count, "node");
    match plan.status {
        Status::Optimal => format!("{nodes}, proved optimal."),
        Status::Feasible => {
            format!("{nodes}, not proved optimal: at least {} are needed.", count(plan.lower_bound))
        }
    }
}

/// How a plan compares with plain copies.
pub fn saving(plan: &Plan) -> String {
    let replication = count(plan.replication_node_count);
    match plan.replication_node_count.checked_sub(plan.node_count) {
        Some(0) => format!("Replication also needs {replication}, so coding saves nothing here."),
        Some(saved) => {
            let share = percent(&ratio(saved, plan.replication_node_count));
            format!(
                "Replication needs {replication}, so coding saves {} ({share}).",
                counted(saved, "node")
            )
        }
        None => format!(
            "Replication needs only {replication}: a plan designed afresh would be smaller."
        ),
    }
}

impl PlanReport<'_> {
    pub(super) fn lead(&self) -> Document {
        let (spec, plan) = (self.spec, self.plan);
        let is_over_budget =
            spec.nodes.as_ref().is_some_and(|names| names.count() < plan.node_count);
        let tone = match plan.status {
            _ if is_over_budget => Tone::Bad,
            Status::Optimal => Tone::Good,
            Status::Feasible => Tone::Open,
        };
        let title = phrase!["Storage plan for ", base_name(&spec.source.name)];
        let mut document = Document::new(title, tone, answer(plan), saving(plan));
        document.facts.extend(self.machines().map(|machines| ("Machines", machines)));
        document.fact("Files", all_files(&plan.files));
        demand_files::add_facts(&mut document, &spec.demand_files);
        document.fact("Serves", self.promise());
        document.fact("Durability", durability(analysis::durability(&self.scheme)));
        document.fact("Reads", self.reads());
        document.fact("Field", field_name(self.field()));
        document.fact("Lower bound", proof(plan));
        document
    }

    fn promise(&self) -> String {
        let headroom = match self.spec.headroom.is_one() {
            true => String::new(),
            false => format!(" plus {} headroom", percent(&(&self.spec.headroom - Fraction::ONE))),
        };
        let (failures, capacity) =
            (failures(self.plan.settings().failures), rate(&self.plan.capacity));
        format!(
            "every demand of the spec{headroom}, {failures}, at a capacity of {capacity} per node"
        )
    }

    fn reads(&self) -> String {
        let worst = format!("at most {} per request", counted(self.plan.worst_reads(), "node"));
        let limit =
            self.plan.reads.map(|limit| format!(" (the limit is {limit})")).unwrap_or_default();
        let mean = self.plan.mean_reads().filter(|_| self.plan.worst_reads() > 1);
        let mean =
            mean.map(|mean| format!(", {:.2} on average at the worst peak", approximate(&mean)));
        let is_wide = self.plan.reads.is_none() && self.plan.worst_reads() > MANY_READS;
        let hint =
            if is_wide { "; a limit on reads in the spec trades this for more nodes" } else { "" };
        format!("{worst}{limit}{}{hint}", mean.unwrap_or_default())
    }

    fn machines(&self) -> Option<Phrase> {
        let machines = self.spec.nodes.as_ref()?;
        let at_hand = count(machines.count());
        let used = self.plan.columns.iter().map(|column| column.nodes.clone()).collect();
        let (spare, extra) = (machines.without(&used), used.without(machines));
        Some(match (spare.count(), extra.count()) {
            (0, 0) => phrase![format!("all {at_hand} at hand are used")],
            (_, 0) => phrase![
                format!("{at_hand} at hand, with these to spare: "),
                code(node_list(&spare))
            ],
            _ => phrase![
                format!("only {at_hand} at hand; the plan also needs "),
                code(node_list(&extra))
            ],
        })
    }
}
