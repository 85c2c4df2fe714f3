//! Gives the designs of the blocks a lower bound for the whole region.

use rustc_hash::FxHashSet;

use super::problem::Problem;
use super::stages::{Block, BoundedDesign, Design, DesignedBlock};
use crate::bounds;
use crate::effort;
use crate::model::{Budget, Demand, Region, RowIndex, limits};
use crate::number::Fraction;
use crate::solve::polytope::undominated;

/// A block of all files brings its own bound. Those of several blocks do not add up, since coding
/// across them may do better, but each holds with one more node for every other file.
pub fn lower_bound(problem: &Problem, design: Design) -> BoundedDesign {
    let spec = problem.spec;
    let region = if design.layered.is_empty() {
        essential_region(&spec.region, design.listed.iter().map(|designed| &designed.block))
    } else {
        spec.region.clone()
    };
    let searched = || design.listed.iter().chain(&design.replaced);
    let is_whole =
        |own: &&DesignedBlock| own.block.instances[0].iter().copied().eq(0..spec.files.len());
    let proved = match searched().find(is_whole) {
        Some(whole) if spec.files.len() <= limits::TABULATED_FILES => {
            whole.incumbent.proved.clone()
        }
        _ => {
            let (enough, control) = (design.node_count(), problem.request.control);
            let mut proved =
                bounds::for_many_files(&region, &problem.peaks, &spec.settings, enough, control);
            for DesignedBlock { block, incumbent } in searched() {
                let files = &block.instances[0];
                if files.len() <= limits::TABULATED_FILES && problem.rows.projects_exactly(files) {
                    proved.offer(Some(incumbent.proved.lengthened(files, spec.files.len())));
                }
            }
            proved
        }
    };
    BoundedDesign { lower_bound: proved.nodes(), proof: proved.proof(), design, region }
}

/// The region with only the points that shape some block. It has the same projections on the
/// blocks.
pub fn essential_region<'a>(region: &Region, blocks: impl Iterator<Item = &'a Block>) -> Region {
    let mut essential = Region::new(region.file_count, region.rows.clone(), Vec::new());
    essential.surges.clone_from(&region.surges);
    let points = &region.points;
    if points.is_empty() {
        return essential;
    }
    let mut is_needed = vec![false; points.len()];
    for block in blocks {
        for files in &block.instances {
            if !region.surges.is_empty() {
                mark_undominated(points, files, &mut is_needed);
                continue;
            }
            let mut missing: FxHashSet<Vec<&Fraction>> =
                block.generators.iter().map(|demand| demand.iter().collect()).collect();
            for (point, is_needed) in points.iter().zip(&mut is_needed) {
                let projected: Vec<&Fraction> = files.iter().map(|&file| &point[file]).collect();
                *is_needed |= missing.remove(&projected);
            }
        }
    }
    // Under a row with a minus sign, a block's projection reaches up to the peaks, and may so hide
    // the point that sets one.
    if !region.rows.is_empty() {
        let peaks_of_rows = RowIndex::new(&essential.without_surges()).peaks().unwrap_or_default();
        for (file, peak) in peaks_of_rows.iter().enumerate() {
            let highest = (0..points.len()).max_by_key(|&at| (&points[at][file], is_needed[at]));
            if let Some(at) = highest
                && points[at][file] > *peak
            {
                is_needed[at] = true;
            }
        }
    }
    for (point, is_needed) in points.iter().zip(is_needed) {
        if is_needed {
            essential.points.push(point.clone());
        }
    }
    essential
}

/// Marks the points that no mixture of others covers on `files`, or all if that is too costly.
fn mark_undominated(points: &[Demand], files: &[usize], is_needed: &mut [bool]) {
    let project = |point: &Demand| files.iter().map(|&file| point[file].clone()).collect();
    let projected: Vec<Demand> = points.iter().map(project).collect();
    let budget = &mut Budget::fixed(effort::blocks::GENERATOR_STEPS);
    let needed = undominated(&projected.iter().collect::<Vec<_>>(), budget);
    for place in needed.unwrap_or_else(|_| (0..points.len()).collect()) {
        is_needed[place] = true;
    }
}
