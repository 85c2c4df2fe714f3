//! Splits a class of interchangeable files: each width gets a trial design, and a knapsack picks
//! the mix of widths.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::projections::{Trial, Trials, generators};
use crate::design::problem::Problem;
use crate::design::{certify, search};
use crate::effort::trials as effort;
use crate::model::Workload;

/// Widths that are tried while they pay. Up to 45 they are the edges of complete graphs.
const WIDE: [usize; 10] = [10, 12, 15, 21, 28, 36, 45, 64, 128, 256];
const WIDEST: usize = WIDE[WIDE.len() - 1];

/// Sets that together hold the files of `classes`. The trial designs are added to `trials`.
pub fn split(problem: &Problem, classes: &[Vec<usize>], trials: &mut Trials) -> Vec<Vec<usize>> {
    let mut alike: IndexMap<_, Vec<&[usize]>> = IndexMap::new();
    for class in classes {
        let sample = &class[..class.len().min(WIDEST)];
        alike.entry((problem.project(sample), class.len())).or_default().push(class);
    }
    let alike: Vec<Vec<&[usize]>> = alike.into_values().collect();
    let tried: Vec<WidthTable> =
        alike.par_iter().map(|classes| WidthTable::new(problem, classes[0], alike.len())).collect();
    let mut sets = Vec::new();
    for (classes, table) in alike.iter().zip(tried) {
        let widths = table.best_mix(classes[0].len()).widths;
        for class in classes {
            let mut start = 0;
            for width in &widths {
                sets.push(class[start..start + width].to_vec());
                start += width;
            }
        }
        trials.extend(table.trials);
    }
    sets
}

/// The nodes that blocks of each width need, for one class.
struct WidthTable<'a> {
    problem: &'a Problem<'a>,
    class: &'a [usize],
    /// How many classes share the effort.
    class_count: usize,
    nodes: BTreeMap<usize, u64>,
    trials: Trials,
}

/// Widths that add up to some number of files, and the nodes that they need.
struct Mix {
    nodes: u64,
    widths: Vec<usize>,
}

/// The best mix for some number of files. The fields are in the order of their weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct KnapsackEntry {
    nodes: u64,
    /// Of equal mixes, narrow blocks win.
    squared_widths: usize,
    last_width: usize,
}

impl<'a> WidthTable<'a> {
    fn new(problem: &'a Problem<'a>, class: &'a [usize], class_count: usize) -> Self {
        let mut table =
            Self { problem, class, class_count, nodes: BTreeMap::new(), trials: Trials::default() };
        let count = class.len();
        let narrow = effort::widths_always_tried(class_count);
        for width in 1..=narrow.min(count) {
            if let Some(nodes) = table.try_width(width) {
                table.nodes.insert(width, nodes);
            }
        }
        let mut misses = 0;
        for width in WIDE.into_iter().filter(|&width| width <= count) {
            misses = if table.add_if_it_pays(width) { 0 } else { misses + 1 };
            if misses > effort::WIDE_MISSES {
                break;
            }
        }
        // The files that the widest blocks leave over may do better together.
        let widest = table.nodes.last_key_value().map_or(1, |(&width, _)| width);
        for width in [count % widest, count % widest + widest] {
            if width > narrow && width <= count.min(WIDEST) && !table.nodes.contains_key(&width) {
                table.add_if_it_pays(width);
            }
        }
        table
    }

    /// Records a width if it beats every mix of narrower ones.
    fn add_if_it_pays(&mut self, width: usize) -> bool {
        match self.try_width(width) {
            Some(nodes) if nodes < self.best_mix(width).nodes => {
                self.nodes.insert(width, nodes);
                true
            }
            _ => false,
        }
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
            if nodes >= self.best_mix(width).nodes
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

    /// The fewest nodes for `count` files.
    fn best_mix(&self, count: usize) -> Mix {
        let mut best = vec![KnapsackEntry { nodes: 0, squared_widths: 0, last_width: 0 }];
        for files in 1..=count {
            let options = self.nodes.range(..=files).map(|(&width, &nodes)| KnapsackEntry {
                nodes: nodes.saturating_add(best[files - width].nodes),
                squared_widths: best[files - width].squared_widths + width * width,
                last_width: width,
            });
            let untried = KnapsackEntry { nodes: u64::MAX, squared_widths: 0, last_width: 1 };
            best.push(options.min().unwrap_or(untried));
        }
        let mut widths = Vec::new();
        let mut rest = count;
        while rest > 0 {
            widths.push(best[rest].last_width);
            rest -= best[rest].last_width;
        }
        Mix { nodes: best[count].nodes, widths }
    }
}
