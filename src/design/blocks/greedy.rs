//! Splits files that differ. Each set starts with the busiest file left, and takes the files that
//! add least to its peak.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::estimate::Estimate;
use crate::design::cuts::ColumnSpace;
use crate::design::problem::Problem;
use crate::effort::blocks::{CANDIDATES, widest_greedy_block};

/// Sets that together hold the files of `classes`, which come busiest first.
pub fn split(problem: &Problem, estimate: &Estimate, classes: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut free = FreeFiles::new(estimate, classes.concat());
    let width = block_width(problem, classes.len(), free.files.len());
    let mut sets = Vec::new();
    while let Some(&first) = free.places.first() {
        let mut set = vec![free.take(first)];
        while set.len() < width
            && let Some(place) = free.best_partner(&set, first)
        {
            set.push(free.take(place));
        }
        sets.push(set);
    }
    sets
}

/// The files that are in no set yet, by their place in `files`.
struct FreeFiles<'a> {
    estimate: &'a Estimate,
    files: Vec<usize>,
    places: BTreeSet<usize>,
    places_by_row: FxHashMap<usize, BTreeSet<usize>>,
}

impl<'a> FreeFiles<'a> {
    fn new(estimate: &'a Estimate, files: Vec<usize>) -> Self {
        let mut places_by_row: FxHashMap<usize, BTreeSet<usize>> = FxHashMap::default();
        for (place, &file) in files.iter().enumerate() {
            for row in estimate.rows_of(file) {
                places_by_row.entry(row).or_default().insert(place);
            }
        }
        Self { estimate, places: (0..files.len()).collect(), files, places_by_row }
    }

    fn take(&mut self, place: usize) -> usize {
        let file = self.files[place];
        self.places.remove(&place);
        for row in self.estimate.rows_of(file) {
            self.places_by_row.entry(row).or_default().remove(&place);
        }
        file
    }

    /// The place of the file that overlaps least with the peak of `set`, which starts at `first`.
    fn best_partner(&self, set: &[usize], first: usize) -> Option<usize> {
        let estimate = self.estimate;
        let before = estimate.peak(set);
        self.candidates(set, first).into_iter().min_by_key(|&place| {
            let file = self.files[place];
            let saved = before + estimate.peak(&[file]) - estimate.peak(&[set, &[file]].concat());
            // Savings within a thousandth count as equal, so that the earlier candidate wins.
            -((saved / before.max(f64::MIN_POSITIVE) * 1000.0).round() as i64)
        })
    }

    fn candidates(&self, set: &[usize], first: usize) -> Vec<usize> {
        let rows: IndexSet<usize> =
            set.iter().flat_map(|&file| self.estimate.rows_of(file)).collect();
        let linked = rows.iter().flat_map(|row| self.places_by_row[row].iter().take(CANDIDATES));
        let mut candidates: Vec<usize> = linked.take(3 * CANDIDATES).copied().collect();
        // Points link all files, and equal files come in runs, so some candidates come from further
        // on.
        if self.estimate.has_points() {
            candidates.extend(self.places.iter().take(CANDIDATES));
            for step in 0..CANDIDATES {
                let start = first + step * (self.files.len() - first) / CANDIDATES;
                candidates.extend(self.places.range(start..).next());
            }
        }
        candidates
    }
}

fn block_width(problem: &Problem, class_count: usize, file_count: usize) -> usize {
    let settings = &problem.spec.settings;
    let mut widest = widest_greedy_block(class_count);
    if settings.failures.nodes() > 1 {
        widest -= 1;
    }
    // Ternary designs come from a search alone, which needs room to spare.
    if let Some(ternary) = settings.field.subfields().next().filter(|field| field.order() == 3) {
        while widest > 1 && !ColumnSpace::is_searchable(ternary, widest + 1) {
            widest -= 1;
        }
    }
    // Even widths leave no lone file at the end.
    file_count.div_ceil(file_count.div_ceil(widest).max(1))
}
