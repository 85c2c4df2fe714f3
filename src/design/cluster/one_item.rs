//! Where each node holds one item, the search for the paper's model is far stronger than that for
//! clusters. It knows nothing of racks, so its design is only a start.

use std::sync::Arc;

use super::design::Design;
use super::optimise::Optimiser;
use super::problem::ClusterProblem;
use crate::design::blocks_plan;
use crate::spec::Spec;
use crate::verify::{Certificate, one_item_settings};

/// Offers the design that tolerates as many single nodes, and takes its bound.
pub fn offer_design_of_blocks(problem: &ClusterProblem, optimiser: &mut Optimiser) {
    if !problem.cluster.is_one_item_model_but_for_racks() || optimiser.is_settled() {
        return;
    }
    let settings = one_item_settings(problem.cluster, problem.settings);
    let region = problem.region.clone();
    let spec = Spec { settings, region, nodes: None, cluster: None, ..problem.spec.clone() };
    let Ok(plan) = blocks_plan(&spec, &problem.request.afresh()) else { return };
    let certificate = Arc::new(Certificate::OneItem(plan.proof.clone()));
    optimiser.take_bound(plan.lower_bound.into(), Some(certificate));
    if plan.node_count <= problem.machines.len() as u64 {
        // Equal nodes are next to each other, and so land in different racks.
        let machines = super::construct::choose_machines(problem, plan.node_count as usize);
        let mut items = Vec::new();
        for group in &plan.scheme().groups {
            items.extend(std::iter::repeat_n(
                group.node.items.clone(),
                group.names.count() as usize,
            ));
        }
        let machines = super::construct::rack_by_rack(problem, machines);
        optimiser.offer(Design { machines, items });
    }
}
