//! The reports on a cluster, which need no routing beyond the loads that the checker found.

mod bounds;
mod decoding;
mod heat_map;
mod nodes;
mod overload;
mod summary;
mod timeline;

pub use bounds::{bound_rows, bounds_document, bounds_json};
pub use overload::overload;
pub use summary::{answer, gap, proof, rechecked};
pub use timeline::time_step_of;

use super::document::{Document, Section};
use crate::model::Cluster;
use crate::spec::Spec;
use crate::verify::{Loads, Plan, StoredObjective};

/// The plan of a cluster, with the parts that only such a plan has.
#[derive(Clone, Copy)]
pub struct ClusterPlan<'a> {
    pub plan: &'a Plan,
    pub cluster: &'a Cluster,
    pub objective: &'a StoredObjective,
    pub loads: &'a Loads,
}

impl<'a> ClusterPlan<'a> {
    pub fn of(plan: &'a Plan) -> Option<Self> {
        Some(Self {
            plan,
            cluster: plan.cluster()?,
            objective: plan.objective.as_ref()?,
            loads: plan.loads()?,
        })
    }

    /// The report of `srr compile`. An old plan can only have been kept as it was.
    pub fn document(self, spec: &Spec, is_kept: bool) -> Document {
        let timeline = timeline::Timeline::new(spec, self.plan);
        let uses = nodes::node_uses(self, &timeline);
        let mut document = summary::document(spec, self, &timeline);
        if is_kept {
            let unchanged = "Nothing changes: every node keeps its name and what it stores.";
            document.sections.push(Section::new("Changes from the old plan").say(unchanged));
        }
        document.sections.push(nodes::section(self, &uses));
        document
            .sections
            .extend(timeline.rates_section(spec, uses.iter().flat_map(|own| own.when)));
        document.sections.extend(decoding::section(self.plan.scheme()));
        document
    }
}
