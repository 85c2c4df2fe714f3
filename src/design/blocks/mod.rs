//! Plans the blocks: sets of files that rarely peak together, and are few enough to search.
//! The choice rests on the region alone.

mod classes;
mod estimate;
mod greedy;
mod projections;
mod time_limit;

use crate::design::problem::Problem;
use crate::design::stages::Block;
use crate::effort;
use crate::error::Error;
use crate::model::limits;
use crate::sorting::SortByPlaces;
use estimate::Estimate;
use projections::{Trials, block_of, group, split_until_listed};

/// The fewest interchangeable files that are worth blocks of their own.
const SMALLEST_CLASS: usize = 6;

/// The ways to split the files that are worth designing, with the preferred one first.
pub fn partitions(problem: &Problem) -> Result<Vec<Vec<Block>>, Error> {
    if let Some(block) = whole(problem) {
        return Ok(vec![time_limit::fit(problem, vec![block])?]);
    }
    let trials = &mut Trials::default();
    let mut partitions = vec![around(problem, problem.previous.blocks(), trials)?];
    if problem.request.from.is_some() && !problem.request.add_only {
        partitions.push(around(problem, Vec::new(), trials)?);
    }
    Ok(partitions)
}

/// One block of all files, unless they or their peak demands are too many.
pub fn whole(problem: &Problem) -> Option<Block> {
    let file_count = problem.file_count();
    if file_count > limits::TABULATED_FILES {
        return None;
    }
    let all = group(problem, vec![(0..file_count).collect()]).pop()?;
    block_of(problem, &all, usize::MAX, effort::search::steps(file_count))
}

/// The blocks of the previous plan, unless their peak demands are now too many.
pub fn of_previous_plan(problem: &Problem) -> Option<Vec<Block>> {
    let mut sets = problem.previous.blocks();
    // The proof of a lone block is that of the plan, so it must number the files as the spec does.
    if let [only] = &mut sets[..]
        && only.len() <= limits::TABULATED_FILES
    {
        only.sort_unstable();
    }
    group(problem, sets).iter().map(|equal| block_of(problem, equal, usize::MAX, 0)).collect()
}

/// The given sets of files, and new ones for the files that they leave out.
fn around(
    problem: &Problem,
    mut sets: Vec<Vec<usize>>,
    trials: &mut Trials,
) -> Result<Vec<Block>, Error> {
    let mut is_free = vec![true; problem.file_count()];
    for &file in sets.iter().flatten() {
        is_free[file] = false;
    }
    let mut classes = problem.rows.classes(true);
    for class in &mut classes {
        class.retain(|&file| is_free[file]);
    }
    classes.retain(|class| !class.is_empty());
    let estimate = Estimate::new(problem);
    classes.order_by(|a, b| estimate.order(a[0], b[0]));

    let is_only_class = classes.len() == 1;
    let (large, small): (Vec<_>, Vec<_>) = classes.into_iter().partition(|class| {
        class.len() >= SMALLEST_CLASS && (is_only_class || estimate.suits_own_blocks(class))
    });
    sets.extend(classes::split(problem, &large, trials));
    sets.extend(greedy::split(problem, &estimate, &small));
    let blocks = split_until_listed(problem, sets, effort::blocks::STEPS_IN_ALL, trials)?;
    time_limit::fit(problem, blocks)
}
