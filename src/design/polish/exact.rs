//! Branch and cut for the fewest nodes that change, or with no previous design for the fewest
//! files summed over all nodes.

use std::ops::Range;
use std::sync::Arc;

use crate::design::branch_and_cut::{Progress, Tree};
use crate::design::cuts::{
    ColumnSpace, Cutoff, Inequality, Program, Relaxation, Variable, Variables,
};
use crate::model::Budget;

/// `counts` keeps its size, the `fixed` copies of each point, and as many of the `previous` as it
/// can.
pub fn improve(
    columns: &ColumnSpace,
    fixed: &[u64],
    previous: &[u64],
    counts: &mut Vec<u64>,
    budget: &mut Budget,
) {
    // Each point has a variable for its new nodes, and a free one for those that can be kept.
    let points = 0..counts.len();
    let keepable: Vec<usize> =
        points.clone().filter(|&point| previous[point] > fixed[point]).collect();
    let prices: Vec<u32> = points
        .clone()
        .map(|point| if keepable.is_empty() { columns.width(point) } else { 1 })
        .collect();
    let mut all: Vec<Variable> =
        points.clone().map(|point| Variable { points: vec![point], cost: prices[point] }).collect();
    all.extend(keepable.iter().map(|&point| Variable { points: vec![point], cost: 0 }));
    let variables = Variables { all, base: fixed.to_vec(), symmetries: Vec::new() };

    let nodes = counts.iter().sum::<u64>() - variables.base_size();
    let mut root = Program::new(&variables, nodes);
    root.add(sum_at_most(&variables, 0..variables.count(), nodes));
    for (variable, &point) in (points.end..).zip(&keepable) {
        root.add(sum_at_most(&variables, variable..variable + 1, previous[point] - fixed[point]));
    }

    let cost_of = |counts: &[u64]| -> u64 {
        let added = |point: usize| counts[point].saturating_sub(previous[point].max(fixed[point]));
        points.clone().map(|point| added(point) * u64::from(prices[point])).sum()
    };
    let mut tree = Tree::new(columns, root, Cutoff { cost: 0, nodes }, Vec::new());
    let mut relaxation = Relaxation::new(columns, variables, None, 0);
    while let Some(cheaper) = cost_of(counts).checked_sub(1) {
        tree.cutoff.cost = cheaper;
        match tree.advance(&mut relaxation, u64::MAX, budget) {
            Progress::Found(found) if cost_of(&found) <= cheaper => *counts = found,
            _ => break,
        }
    }
}

fn sum_at_most(variables: &Variables, summed: Range<usize>, most: u64) -> Arc<Inequality> {
    let coefficients = (0..variables.count()).map(|at| -i32::from(summed.contains(&at))).collect();
    Arc::new(Inequality { coefficients, need: -(most as i64), justification: None })
}
