//! Splits a class of interchangeable files: each width gets a stack of known codes or a trial design,
//! and a knapsack picks the mix of widths.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rayon::prelude::*;

use super::projections::{Trial, Trials, generators};
use crate::bounds::by_distance;
use crate::design::layers::{Catalog, LayeredBlock, Stacking, stackings_by_width};
use crate::design::problem::Problem;
use crate::design::{certify, search};
use crate::effort::layers::PEAK_STEPS;
use crate::effort::trials as effort;
use crate::model::{Budget, Workload};
use crate::verify::griesmer;

/// Widths that are tried while they pay. Up to 45 they are the edges of complete graphs.
const WIDE: [usize; 10] = [10, 12, 15, 21, 28, 36, 45, 64, 128, 256];
const WIDEST: usize = WIDE[WIDE.len() - 1];

/// Sets to search and layered blocks, which together hold the files of `classes`. The trial designs
/// are added to `trials`.
pub fn split(
    problem: &Problem,
    catalog: &Catalog,
    classes: &[Vec<usize>],
    trials: &mut Trials,
) -> (Vec<Vec<usize>>, Vec<LayeredBlock>) {
    let mut alike: IndexMap<_, Vec<&[usize]>> = IndexMap::new();
    for class in classes {
        alike.entry(problem.project(class)).or_default().push(class);
    }
    let alike: Vec<Vec<&[usize]>> = alike.into_values().collect();
    let table = |classes: &Vec<&'_ [usize]>| {
        WidthTable::new(problem, catalog, classes[0].to_vec(), alike.len())
    };
    let tried: Vec<WidthTable> = alike.par_iter().map(table).collect();
    let (mut listed, mut layered) = (Vec::new(), Vec::new());
    for (classes, table) in alike.iter().zip(tried) {
        let mut sets: BTreeMap<usize, Vec<Vec<usize>>> = BTreeMap::new();
        let mut start = 0;
        for width in table.best_widths() {
            let own = classes.iter().map(|class| class[start..start + width].to_vec());
            sets.entry(width).or_default().extend(own);
            start += width;
        }
        for (width, sets) in sets.into_iter().rev() {
            match table.options.get(&width).and_then(|own| own.stacking.as_ref()) {
                Some(stacking) => layered.push(LayeredBlock::new(catalog, stacking, sets)),
                None => listed.extend(sets),
            }
        }
        trials.extend(table.trials);
    }
    (listed, layered)
}

/// The nodes that blocks of each width need, for one class.
struct WidthTable<'a> {
    problem: &'a Problem<'a>,
    class: Vec<usize>,
    /// How many classes share the effort.
    class_count: usize,
    options: BTreeMap<usize, WidthOption>,
    trials: Trials,
}

/// The best design of one width.
struct WidthOption {
    nodes: u64,
    /// Without one, the block is searched and lists its routings.
    stacking: Option<Stacking>,
}

/// The best mix for some number of files. The fields are in the order of their weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct KnapsackEntry {
    nodes: u64,
    /// Every release reads a plan with no layers.
    has_layers: bool,
    reads: usize,
    /// Of equal mixes, narrow blocks win.
    squared_widths: usize,
    last_width: usize,
}

impl<'a> WidthTable<'a> {
    fn new(
        problem: &'a Problem<'a>,
        catalog: &Catalog,
        class: Vec<usize>,
        class_count: usize,
    ) -> Self {
        let count = class.len();
        let budget = &mut Budget::new(PEAK_STEPS / class_count as u64, problem.request.control);
        let mut options = BTreeMap::new();
        for (width, stacking) in stackings_by_width(problem, catalog, &class, budget) {
            options
                .insert(width, WidthOption { nodes: stacking.nodes(), stacking: Some(stacking) });
        }
        let mut table = Self { problem, class, class_count, options, trials: Trials::default() };
        let narrow = effort::widths_always_tried(class_count);
        for width in 1..=narrow.min(count) {
            table.add_if_it_pays(width);
        }
        let mut misses = 0;
        for width in WIDE.into_iter().filter(|&width| width <= count) {
            misses = if table.add_if_it_pays(width) { 0 } else { misses + 1 };
            if misses > effort::WIDE_MISSES {
                break;
            }
        }
        // The files that the widest blocks leave over may do better together.
        let mut listed = table.options.iter().filter(|(_, own)| own.stacking.is_none());
        let widest = listed.next_back().map_or(1, |(&width, _)| width);
        for width in BTreeSet::from([count % widest, count % widest + widest, count]) {
            if width > narrow && width <= count.min(WIDEST) && width != widest {
                table.add_if_it_pays(width);
            }
        }
        table
    }

    /// Records a searched block of this width, if that can be part of a best mix.
    fn add_if_it_pays(&mut self, width: usize) -> bool {
        if width > 1 && !self.may_pay(width) {
            return false;
        }
        let Some(nodes) = self.try_width(width) else { return false };
        if self.options.get(&width).is_none_or(|own| nodes <= own.nodes) {
            self.options.insert(width, WidthOption { nodes, stacking: None });
        }
        true
    }

    /// Whether blocks that meet their lower bound would match the best mix, be they one or all.
    fn may_pay(&self, width: usize) -> bool {
        let (settings, count) = (&self.problem.spec.settings, self.class.len());
        let peaks = vec![self.problem.peaks[self.class[0]].clone(); width];
        let packed = by_distance(&peaks, settings);
        let least = packed.map_or(0, |own| own.nodes).max(griesmer(&peaks, settings));
        let best = self.knapsack(count);
        let with_blocks = |blocks: usize| {
            least.saturating_mul(blocks as u64).saturating_add(best[count - blocks * width].nodes)
        };
        with_blocks(1).min(with_blocks(count / width)) <= best[count].nodes
    }

    /// The nodes that a block of this width is expected to need.
    fn try_width(&mut self, width: usize) -> Option<u64> {
        let problem = self.problem;
        let settings = &problem.spec.settings;
        let projection = problem.project(&self.class[..width]);
        let generators = generators(problem, &projection, effort::most_demands(self.class_count))?;
        let workload = Workload::new(&generators, settings);
        let budget = problem.request.budget(effort::steps(width) / self.class_count as u64);
        let incumbent = search::smallest(&workload, budget);
        let nodes = incumbent.nodes();
        let bound = incumbent.bound();
        let design = incumbent.design;

        let is_wide = width > effort::WIDEST_NARROW;
        if is_wide {
            let budget = budget.renewed(effort::ROUTING_STEPS / self.class_count as u64);
            let best = self.knapsack(width)[width];
            if (nodes, false) >= (best.nodes, best.has_layers)
                || certify::find_routings(&design, &workload, &settings.capacity, budget).is_err()
            {
                return None;
            }
        }
        self.trials.insert(projection, Trial { generators, design });
        // A trial is too short for a large design, which the full effort brings near its bound.
        let nears_its_bound = !is_wide
            && bound > 12 * width as u64
            && workload.reads.is_none()
            && workload.field.order() == 2
            && !problem.request.control.is_stopped();
        Some(if nears_its_bound { nodes.min(bound + bound / 12) } else { nodes })
    }

    /// The best mix for each number of files up to `count`.
    fn knapsack(&self, count: usize) -> Vec<KnapsackEntry> {
        let mut best = vec![KnapsackEntry::default()];
        for files in 1..=count {
            let options = self.options.range(..=files).map(|(&width, own)| {
                let rest = best[files - width];
                KnapsackEntry {
                    nodes: own.nodes.saturating_add(rest.nodes),
                    has_layers: rest.has_layers || own.stacking.is_some(),
                    reads: rest.reads.max(own.stacking.as_ref().map_or(width, Stacking::reads)),
                    squared_widths: rest.squared_widths + width * width,
                    last_width: width,
                }
            });
            let untried = KnapsackEntry { nodes: u64::MAX, last_width: 1, ..best[0] };
            best.push(options.min().unwrap_or(untried));
        }
        best
    }

    fn best_widths(&self) -> Vec<usize> {
        let mut rest = self.class.len();
        let best = self.knapsack(rest);
        let mut widths = Vec::new();
        while rest > 0 {
            widths.push(best[rest].last_width);
            rest -= best[rest].last_width;
        }
        widths
    }
}
