//! Designs for one block that grow out of its previous one.

use std::cmp::Reverse;

use crate::bounds::griesmer_proof;
use crate::design::construct::{patched, topped_up};
use crate::design::cuts::ColumnSpace;
use crate::design::problem::Problem;
use crate::design::search::run_portfolio;
use crate::design::solution::{Incumbent, Placement};
use crate::design::stages::DesignedBlock;
use crate::effort::replan as effort;
use crate::model::{Budget, Workload};

/// What a search may do with the previous nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PreviousNodes {
    MustStay,
    MayChange,
}

/// Trades a block's fresh design for one that keeps more of the previous nodes.
/// The bound stays that of all designs.
pub fn stay_near_previous(problem: &Problem, mut designed: DesignedBlock) -> DesignedBlock {
    let DesignedBlock { block, incumbent } = &mut designed;
    let workload = &block.workload;
    let previous = &block.previous_normalised();
    if problem.request.add_only {
        if !previous.is_empty() {
            let budget = problem.request.budget(effort::ADDING_ONLY.of(block.steps));
            keep_every_node(workload, previous, incumbent, budget);
        }
        // The other fallbacks may lack a previous node.
        incumbent.fallbacks =
            vec![previous.joined(&Placement::replicated(&workload.plain_copies()))];
    } else if !previous.is_empty() {
        let budget = problem.request.budget(effort::STAYING_NEAR.of(block.steps));
        keep_most_nodes(workload, previous, incumbent, budget);
    }
    designed
}

fn keep_every_node(
    workload: &Workload,
    previous: &Placement,
    incumbent: &mut Incumbent,
    budget: Budget,
) {
    let keeps_all = incumbent.design.kept_from(previous) == previous.node_count();
    if keeps_all && incumbent.is_settled() {
        return;
    }
    let design = grow(workload, previous, PreviousNodes::MustStay, incumbent.bound(), budget);
    if keeps_all {
        incumbent.offer(design);
    } else {
        incumbent.design = design;
    }
}

/// A design that grows out of `previous` wins over another of its size if it keeps more nodes.
fn keep_most_nodes(
    workload: &Workload,
    previous: &Placement,
    incumbent: &mut Incumbent,
    mut budget: Budget,
) {
    let rank = |design: &Placement| (design.node_count(), Reverse(design.kept_from(previous)));
    for rule in [PreviousNodes::MustStay, PreviousNodes::MayChange] {
        let nodes = incumbent.nodes();
        let could_keep_more =
            incumbent.design.kept_from(previous) < previous.node_count().min(nodes);
        if incumbent.is_settled() && !could_keep_more {
            continue;
        }
        if rule == PreviousNodes::MustStay && previous.node_count() > nodes {
            continue;
        }
        let design = grow(workload, previous, rule, nodes, budget.split_off(effort::EACH_ATTEMPT));
        if rank(&design) < rank(&incumbent.design) {
            incumbent.replace(design);
        }
    }
}

/// A search that starts from `previous` and stops at `target` nodes.
fn grow(
    workload: &Workload,
    previous: &Placement,
    rule: PreviousNodes,
    target: u64,
    mut budget: Budget,
) -> Placement {
    let fixed = match rule {
        PreviousNodes::MustStay => previous,
        PreviousNodes::MayChange => &Placement::default(),
    };
    let start = topped_up(previous, workload, &mut budget.split_off(effort::TOPPING_UP));
    let proof = griesmer_proof(&workload.peaks(), &workload.settings());
    let mut incumbent = Incumbent::new(start, proof).stopping_at(target.max(fixed.node_count()));
    if !incumbent.is_settled()
        && let Some(design) = patched(previous, workload, &mut budget.renewed(effort::PATCH_STEPS))
    {
        incumbent.offer(design);
    }
    if let Some(columns) = ColumnSpace::new(workload) {
        run_portfolio(&columns, &columns.counts(fixed), &mut incumbent, budget, &|_| ());
    }
    incumbent.design
}
