//! Finds the fewest nodes that serve a region. This file is the driver, and `stages` has the type
//! that each stage hands to the next.

mod blocks;
mod branch_and_cut;
mod certify;
mod classify;
mod cluster;
mod construct;
mod cuts;
mod ilp;
mod local_search;
mod polish;
mod problem;
mod prove;
mod replan;
mod search;
mod solution;
mod stages;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use cluster::summary;
pub use ilp::{Model, export};
pub use problem::{Method, Request};
pub use replan::{Kept, Unfit};
pub use search::hyperplane_ilp;

use crate::bounds::replication_within_limit;
use crate::error::Error;
use crate::model::Control;
use crate::spec::Spec;
use crate::verify::{Plan, griesmer};
use certify::Refusal;
use problem::Problem;
use stages::{Block, DesignedBlock, node_count};

/// The smallest plan found for `spec`.
pub fn compile(spec: &Spec, request: &Request) -> Result<Plan, Error> {
    if let Some(cluster) = cluster::of(spec) {
        return cluster::compile(spec, cluster, request);
    }
    replan::require_one_item_per_node(request)?;
    let problem = &Problem::new(spec, *request)?;
    let replicated = replication_within_limit(spec, &problem.peaks)?;
    replan::require_that_nodes_can_stay(problem)?;
    if let Some(plan) = replan::unchanged_plan(problem) {
        return Ok(plan);
    }
    request.control.publish(replicated, griesmer(&problem.peaks, &spec.settings));

    let designed = match request.method {
        Method::Auto => design_by_search(problem)?,
        Method::Ilp => design_by_integer_program(problem)?,
    };
    let bounded = prove::lower_bound(problem, designed);
    let plan = certify::into_plan(problem, bounded).map_err(|refusal| match refusal {
        Refusal::Short(_) => Error::bug("replication fails to serve the region"),
        Refusal::Error(error) => error,
    })?;
    replan::require_that_nodes_stayed(problem, &plan)?;
    Ok(plan)
}

/// Checks the placement of `old` against `spec`, with no search.
pub fn keep(spec: &Spec, old: &Plan, control: &Control) -> Result<Kept, Error> {
    match cluster::of(spec) {
        Some(cluster) => cluster::keep(spec, cluster, old, control),
        None if old.cluster().is_some() => {
            Ok(Kept::Fails(Unfit::Changed("its nodes hold several items".to_owned())))
        }
        None => replan::keep(spec, old, control),
    }
}

/// Designs each way to split the files into blocks. Of equal sizes, the first wins.
fn design_by_search(problem: &Problem) -> Result<Vec<DesignedBlock>, Error> {
    let mut best: Option<Vec<DesignedBlock>> = None;
    for blocks in blocks::partitions(problem)? {
        let designed: Vec<_> =
            blocks.into_par_iter().map(|block| design_block(problem, block)).collect();
        if best.as_ref().is_none_or(|best| node_count(&designed) < node_count(best)) {
            best = Some(designed);
        }
    }
    best.ok_or_else(|| Error::bug("the files could not be split into blocks"))
}

fn design_block(problem: &Problem, block: Block) -> DesignedBlock {
    let constructed = construct::start_block(problem, block);
    let searched = search::improve_block(problem, constructed);
    let replanned = replan::stay_near_previous(problem, searched);
    let polished = polish::polish_block(problem, replanned);
    polished.or_trial_design()
}

fn design_by_integer_program(problem: &Problem) -> Result<Vec<DesignedBlock>, Error> {
    match blocks::whole(problem) {
        Some(block) => Ok(vec![ilp::design_block(problem, block)?]),
        // A stopped run still ends with a plan.
        None if problem.request.control.is_stopped() => design_by_search(problem),
        None => Err(ilp::too_large()),
    }
}
