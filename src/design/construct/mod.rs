//! Designs that are built rather than searched for.

mod subsets;
mod top_up;
mod uniform;

pub use subsets::construction;
#[cfg(test)]
pub use subsets::two_files;
pub use top_up::{patched, reed_solomon, topped_up};

use super::layers;
use super::problem::Problem;
use super::solution::{Incumbent, Placement};
use super::stages::{Block, ConstructedBlock};
use crate::model::{Budget, Workload};
use crate::{bounds, effort};

/// Gives a block its first design and its first bound.
pub fn start_block<'a>(problem: &Problem<'a>, block: Block) -> ConstructedBlock<'a> {
    let mut budget = problem.request.budget(block.steps);
    let incumbent = first_incumbent(&block.workload, &mut budget);
    problem.publish(&block, &incumbent);
    ConstructedBlock { block, incumbent, budget }
}

/// The best construction, and the best bound that needs no search.
pub fn first_incumbent(workload: &Workload, budget: &mut Budget) -> Incumbent {
    let built = checkable_construction(workload, budget);
    let mut incumbent = replication(workload, built.node_count(), budget);
    incumbent.offer(built);
    if !incumbent.is_settled() && effort::layers::STACKED_BLOCKS.contains(&workload.file_count) {
        let stacked = layers::stacked(workload);
        if stacked.node_count() < incumbent.nodes() && is_checkable(&stacked, workload, budget) {
            incumbent.offer(stacked);
        }
    }
    incumbent
}

/// Plain copies, and the best bound that needs no search on the way to `enough`.
pub fn replication(workload: &Workload, enough: u64, budget: &mut Budget) -> Incumbent {
    let proof = bounds::for_block(workload, enough, budget);
    Incumbent::new(Placement::replicated(&workload.plain_copies()), proof)
}

fn checkable_construction(workload: &Workload, budget: &mut Budget) -> Placement {
    let mut designs = [usize::MAX, 4, 3].into_iter().map(|widest| construction(workload, widest));
    let checkable = designs.find(|design| is_checkable(design, workload, budget));
    checkable.unwrap_or_else(|| construction(workload, 2))
}

/// A plan lists a routing for each failure. With many failures, only narrow constructions have few
/// enough.
fn is_checkable(design: &Placement, workload: &Workload, budget: &mut Budget) -> bool {
    let share = effort::search::CHECKING_A_CONSTRUCTION;
    workload.failures.nodes() < 3
        || workload.t.is_empty()
        || budget.lend(share, |budget| design.seems_to_serve(workload, budget))
}
