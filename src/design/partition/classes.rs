//! Blocks for a class of interchangeable files: each width is designed once, and a knapsack picks the mix.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::bounds::{MOST_FILES, Workload};
use crate::design::block;
use crate::design::certify::certify;
use crate::design::standing::Standing;
use crate::design::workshop::Workshop;

/// The steps that the trial designs of all classes share.
const TRIAL_STEPS: u64 = 5_000_000_000;
/// Widths that are tried while they pay. Up to 45 they are the edges of complete graphs.
const WIDE: [usize; 10] = [10, 12, 15, 21, 28, 36, 45, 64, 128, 256];
/// The most peak demands of a trial design, and the work in which a wide one must be certified.
const MOST_DEMANDS: usize = 1000;
const ROUTING_WORK: u64 = 3_000_000_000;

/// Blocks that together hold the files of `classes`.
pub fn blocks(workshop: &Workshop, classes: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut alike: IndexMap<_, Vec<&Vec<usize>>> = IndexMap::new();
    for class in classes {
        let sample = &class[..class.len().min(WIDE[WIDE.len() - 1])];
        alike.entry((workshop.project(sample), class.len())).or_default().push(class);
    }
    let alike: Vec<_> = alike.into_values().collect();
    let cut = |classes: &Vec<&Vec<usize>>| {
        let widths =
            Trials { workshop, class: classes[0], rivals: alike.len(), nodes: BTreeMap::new() }
                .best_widths();
        let mut blocks = Vec::new();
        for class in classes {
            let mut rest = &class[..];
            blocks.extend(
                widths.iter().filter_map(|&width| rest.split_off(..width)).map(<[usize]>::to_vec),
            );
        }
        blocks
    };
    alike.par_iter().flat_map_iter(cut).collect()
}

/// The nodes that blocks of each width need, for one class.
struct Trials<'a> {
    workshop: &'a Workshop<'a>,
    class: &'a [usize],
    /// How many classes share the effort.
    rivals: usize,
    nodes: BTreeMap<usize, u64>,
}

impl Trials<'_> {
    fn best_widths(mut self) -> Vec<usize> {
        let count = self.class.len();
        let narrow = match self.rivals {
            0..=30 => 8,
            31..=200 => 6,
            _ => 4,
        };
        self.nodes.extend(
            (1..=narrow.min(count))
                .filter_map(|width| Some((width, self.trial(width)?)))
                .collect::<Vec<_>>(),
        );
        let mut misses = 0;
        for width in WIDE.into_iter().filter(|&width| width <= count) {
            misses = if self.try_wide(width) { 0 } else { misses + 1 };
            if misses > 2 {
                break;
            }
        }
        let widest = self.nodes.last_key_value().map_or(1, |(&width, _)| width);
        for width in [count % widest, count % widest + widest] {
            if (narrow + 1..=count.min(WIDE[WIDE.len() - 1])).contains(&width)
                && !self.nodes.contains_key(&width)
            {
                self.try_wide(width);
            }
        }
        self.knapsack(count).1
    }

    /// Records a width if it beats every mix of narrower ones.
    fn try_wide(&mut self, width: usize) -> bool {
        let nodes = self.trial(width).filter(|&nodes| nodes < self.knapsack(width).0);
        self.nodes.extend(nodes.map(|nodes| (width, nodes)));
        nodes.is_some()
    }

    fn trial(&self, width: usize) -> Option<u64> {
        let (workshop, rivals) = (self.workshop, self.rivals as u64);
        let projection = workshop.project(&self.class[..width]);
        let generators = workshop.generators(&projection, MOST_DEMANDS / self.rivals.min(10))?;
        let workload = Workload::new(&generators, &workshop.spec.settings);
        let share = match width {
            0..=6 => 40,
            7..=MOST_FILES => 6,
            _ => 20,
        };
        let budget = workshop.budget(TRIAL_STEPS / share / rivals);
        let Standing { best: design, bound, .. } = block::smallest(&workload, budget, &|_| ());
        let nodes = design.node_count();
        let is_checkable = || {
            certify(
                &design,
                &workload,
                &workshop.spec.settings.capacity,
                budget.renewed(ROUTING_WORK / rivals),
            )
            .is_ok()
        };
        if width > 8 && (nodes >= self.knapsack(width).0 || !is_checkable()) {
            return None;
        }
        workshop.remember(projection, generators, design);
        // A trial is too short for a large design, which the full effort brings near its bound.
        let is_large = width <= 8 && bound > 12 * width as u64;
        let nears_its_bound = is_large
            && workload.reads.is_none()
            && workload.field.order() == 2
            && !budget.renewed(1).is_spent();
        Some(if nears_its_bound { nodes.min(bound + bound / 12) } else { nodes })
    }

    /// The fewest nodes for `count` files, and the widths that give them. Of equal mixes, narrow blocks win.
    fn knapsack(&self, count: usize) -> (u64, Vec<usize>) {
        let mut best = vec![(0, 0_u64, 0)];
        for files in 1..=count {
            let with_last = |(&width, &nodes): (&usize, &u64)| {
                let (before, squares, _) = best[files - width];
                (nodes.saturating_add(before), squares + (width * width) as u64, width)
            };
            best.push(self.nodes.range(..=files).map(with_last).min().unwrap_or((u64::MAX, 0, 1)));
        }
        let rests = std::iter::successors(Some(count), |&rest| {
            Some(rest - best[rest].2).filter(|&rest| rest > 0)
        });
        (best[count].0, rests.map(|rest| best[rest].2).collect())
    }
}
