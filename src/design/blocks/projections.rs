//! Turns sets of files into blocks, so that sets with the same projection are designed only once.

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::design::problem::Problem;
use crate::design::solution::Placement;
use crate::design::stages::{Block, Generated};
use crate::effort;
use crate::error::Error;
use crate::model::{Budget, Demand, Region, Workload, limits};

/// What was found for a projection while the widths of the blocks were chosen.
pub struct Trial {
    pub generators: Vec<Demand>,
    pub design: Placement,
}

pub type Trials = FxHashMap<Region, Trial>;

/// Sets of files that have the same projection and the same previous nodes.
pub struct EqualSets {
    projection: Region,
    previous: Placement,
    instances: Vec<Vec<usize>>,
}

pub fn group(problem: &Problem, sets: Vec<Vec<usize>>) -> Vec<EqualSets> {
    let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
    for files in sets {
        let key = (problem.project(&files), problem.previous.placement(&files));
        groups.entry(key).or_default().push(files);
    }
    let mut all = Vec::new();
    for ((projection, previous), instances) in groups {
        all.push(EqualSets { projection, previous, instances });
    }
    all
}

/// Blocks that share about `steps`. A set with too many peak demands is halved.
pub fn split_until_listed(
    problem: &Problem,
    sets: Vec<Vec<usize>>,
    steps: u64,
    trials: &Trials,
) -> Result<Vec<Block>, Error> {
    let groups = group(problem, sets);
    let count = groups.len().max(1);
    let most_demands =
        (effort::blocks::DEMANDS_IN_ALL / count).max(effort::blocks::DEMANDS_ALWAYS_ALLOWED);
    let results: Vec<_> = groups
        .par_iter()
        .map(|sets| block_or_halves(problem, sets, most_demands, steps / count as u64, trials))
        .collect();
    let mut blocks = Vec::new();
    for result in results {
        blocks.extend(result?);
    }
    Ok(blocks)
}

fn block_or_halves(
    problem: &Problem,
    sets: &EqualSets,
    most_demands: usize,
    steps: u64,
    trials: &Trials,
) -> Result<Vec<Block>, Error> {
    let width = sets.projection.file_count;
    let own_steps = steps.min(effort::blocks::OF_A_WHOLE_SEARCH.of(effort::search::steps(width)));
    if let Some(trial) = trials.get(&sets.projection) {
        let mut block = sets.block(problem, trial.generators.clone(), own_steps);
        if problem.fixed_nodes(&block).is_empty() {
            block.trial_design = Some(trial.design.clone());
        }
        return Ok(vec![block]);
    }
    if let Some(block) = block_of(problem, sets, most_demands, own_steps) {
        return Ok(vec![block]);
    }
    if width == 1 {
        return Err(Error::bug("the peak rate of a file could not be found"));
    }
    let halves = sets.instances.iter().flat_map(|files| files.chunks(width.div_ceil(2)));
    split_until_listed(problem, halves.map(<[usize]>::to_vec).collect(), steps, trials)
}

/// `None` if the sets have more than `most_demands` peak demands.
pub fn block_of(
    problem: &Problem,
    sets: &EqualSets,
    most_demands: usize,
    steps: u64,
) -> Option<Block> {
    if let Some(generators) = generators(problem, &sets.projection, most_demands) {
        return Some(sets.block(problem, generators, steps));
    }
    // Halving a wide block of a previous plan would move its data, so it makes do with a simplex.
    if problem.request.from.is_some() && sets.projection.file_count > limits::TABULATED_FILES {
        return Some(sets.block(problem, sets.projection.enclosing_simplex()?, steps));
    }
    None
}

/// The minimal generating set, unless it has more than `most` demands or the run has been stopped.
pub fn generators(problem: &Problem, projection: &Region, most: usize) -> Option<Vec<Demand>> {
    let steps = effort::blocks::GENERATOR_STEPS;
    let mut budget = if is_listed_at_once(projection) {
        Budget::fixed(steps)
    } else {
        Budget::new(steps, problem.request.control)
    };
    let generators = projection.generators(&mut budget).ok()?;
    if generators.len() > most.min(effort::blocks::DEMANDS_PER_BLOCK) {
        return None;
    }
    Some(generators)
}

/// The smallest blocks are what a stopped run falls back on, so nothing interrupts their listing.
fn is_listed_at_once(projection: &Region) -> bool {
    let is_simple = projection.points.is_empty() && projection.rows.len() < 100;
    projection.file_count <= if is_simple { 3 } else { 1 }
}

impl EqualSets {
    fn block(&self, problem: &Problem, generators: Vec<Demand>, steps: u64) -> Block {
        let rows = &self.projection.rows;
        let generated = if self.projection.enclosing_simplex().as_ref() != Some(&generators) {
            Generated::Projection
        } else if generators
            .iter()
            .all(|demand| rows.iter().all(|row| row.load(demand) <= row.bound))
        {
            Generated::Simplex
        } else {
            Generated::EnclosingSimplex
        };
        Block {
            instances: self.instances.clone(),
            workload: Workload::new(&generators, &problem.spec.settings),
            generators,
            generated,
            previous: self.previous.clone(),
            trial_design: None,
            steps,
        }
    }
}
