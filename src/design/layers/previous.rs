//! The layered blocks of the previous plan, held against a new spec.

use std::sync::Arc;

use super::catalog::{Catalog, UNIT, in_units};
use super::spare::{Series, steps_in_nodes};
use super::{LayeredBlock, serves};
use crate::design::problem::Problem;
use crate::design::solution::Placement;
use crate::effort::layers as effort;
use crate::model::Budget;
use crate::number::{Fraction, approximate, sum};
use crate::verify::Stack;

/// One set of files with its old nodes, all of which the spec can still use.
pub struct PreviousLayers<'a> {
    pub block: LayeredBlock,
    stack: &'a Stack,
}

/// A set that has lost a file or a machine is left out, and so is designed afresh.
pub fn previous_layers<'a>(problem: &Problem<'a>) -> Vec<PreviousLayers<'a>> {
    let previous = &problem.previous;
    let Some(plan) = previous.plan else { return Vec::new() };
    let mut all = Vec::new();
    for (block, stack) in plan.layered_blocks() {
        for instance in &block.instances {
            let files: Vec<usize> =
                instance.files.iter().map(|&own| previous.places[own]).collect();
            let mut places = vec![0; problem.file_count() + plan.files.len()];
            for (place, &file) in files.iter().enumerate() {
                places[file] = place;
            }
            let kept = |&index: &usize| {
                let (old, copies) = (&previous.columns[index], plan.columns[index].copies);
                let column = old.column.as_ref().filter(|_| old.usable.count() == copies)?;
                Some((column.renamed(|file| places[file]), copies))
            };
            if files.iter().all(|&file| previous.is_in_spec(file))
                && let Some(columns) = instance.columns.iter().map(kept).collect()
            {
                let design = Placement { columns, symmetries: Vec::new() };
                let layers = Arc::clone(&block.layers);
                all.push(PreviousLayers {
                    block: LayeredBlock { instances: vec![files], design, layers },
                    stack,
                });
            }
        }
    }
    all
}

impl PreviousLayers<'_> {
    pub fn still_serves(&self, problem: &Problem) -> bool {
        let has_same_field = problem
            .previous
            .plan
            .is_some_and(|own| own.settings().field == problem.spec.settings.field);
        if has_same_field {
            serves(problem, self.stack, &self.block.instances[0])
        } else {
            self.block.holds(problem)
        }
    }

    /// The same nodes, with a further stack for whatever rate they lack.
    pub fn topped_up(self, problem: &Problem, catalog: &Catalog) -> LayeredBlock {
        if self.still_serves(problem) {
            return self.block;
        }
        let files = &self.block.instances[0];
        let capacity = &problem.spec.settings.capacity;
        let budget = &mut Budget::fixed(effort::PEAK_STEPS);
        let total = problem.rows.peak_total(files, budget);
        let total = total.unwrap_or_else(|_| sum(files.iter().map(|&file| &problem.peaks[file])));
        let whole = in_units(&(total / capacity)).max(UNIT) + catalog.failed * UNIT;
        let mut missing = Fraction::ZERO;
        for mut condition in self.stack.conditions(0) {
            condition.count = condition.files.len();
            let peak = condition.peak(&problem.rows, files, capacity, budget).unwrap_or_default();
            missing = missing
                .max(peak.max(Fraction::ONE) + Fraction::from(catalog.failed) - condition.rate);
        }
        let with_rate = |block: LayeredBlock, rate: u64| {
            block.on_top_of(catalog, &catalog.with_rate(files.len(), rate))
        };
        // A few further copies of the busiest files may do, where the demands are measured.
        let copied = self.with_spare_copies(problem);
        let stacked = with_rate(self.block.clone(), in_units(&missing).max(1));
        let mut options: Vec<LayeredBlock> = copied.into_iter().chain([stacked]).collect();
        options.sort_unstable_by_key(LayeredBlock::node_count);
        // The old layers are of no use if they read too much.
        let unused =
            || with_rate(LayeredBlock { layers: Arc::default(), ..self.block.clone() }, whole);
        options.into_iter().find(|own| own.holds(problem)).unwrap_or_else(unused)
    }

    fn with_spare_copies(&self, problem: &Problem) -> Option<LayeredBlock> {
        let spec = problem.spec;
        let [condition] = &self.stack.conditions(spec.settings.failures.nodes())[..] else {
            return None;
        };
        let files = &self.block.instances[0];
        let room = &condition.rate - spec.region.surge_on(files) / &spec.settings.capacity;
        if spec.region.points.is_empty() || room < Fraction::ZERO {
            return None;
        }
        let series = Series { steps: &steps_in_nodes(spec), files };
        let copies = series.spare_copies(&condition.spare, condition.count, approximate(&room));
        let added = copies.iter().zip(&condition.spare).map(|(new, old)| new - old);
        let mut block = self.block.clone();
        block.design.columns.extend(Placement::replicated(&Vec::from_iter(added)).columns);
        Some(block.with_codes(Vec::new()))
    }
}
