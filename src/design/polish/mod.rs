//! Among designs of one size, prefers nodes that stay as they are, then plain copies and short
//! sums.

mod exact;
mod moves;

use super::cuts::ColumnSpace;
use super::problem::Problem;
use super::solution::Incumbent;
use super::stages::{Block, DesignedBlock};
use crate::effort::polish as effort;
use crate::model::Budget;

pub fn polish_block(problem: &Problem, mut designed: DesignedBlock) -> DesignedBlock {
    let DesignedBlock { block, incumbent } = &mut designed;
    let steps = if block.previous.is_empty() {
        effort::fresh_steps(block.steps, block.workload.file_count)
    } else {
        effort::WHEN_REPLANNING.of(block.steps)
    };
    polish(problem, block, incumbent, problem.request.budget(steps));
    designed
}

/// Trades the incumbent for a better design of its size.
pub fn polish(problem: &Problem, block: &Block, incumbent: &mut Incumbent, mut budget: Budget) {
    let design = &incumbent.design;
    let is_plain = design.columns.iter().all(|(column, _)| column.width() == 1);
    let needs_its_symmetry =
        !design.symmetries.is_empty() && block.workload.demands.len() > effort::ASYMMETRIC_DEMANDS;
    if block.previous.is_empty() && (is_plain || needs_its_symmetry) {
        return;
    }
    let Some(columns) = &ColumnSpace::new(&block.workload) else { return };
    let fixed = &columns.counts(&problem.fixed_nodes(block));
    let previous = &columns.counts(&block.previous_normalised());
    let mut counts = columns.counts(design);
    budget.lend(effort::FIRST_MOVES, |budget| {
        moves::improve(columns, fixed, previous, &mut counts, budget);
    });
    if columns.points.len() <= effort::EXACT_COLUMNS {
        budget.lend(effort::EXACT_SEARCH, |budget| {
            exact::improve(columns, fixed, previous, &mut counts, budget);
        });
    }
    moves::improve(columns, fixed, previous, &mut counts, &mut budget);
    if counts != columns.counts(design) {
        incumbent.replace(columns.placement(&counts));
    }
}
