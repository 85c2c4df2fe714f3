//! Blocks for files that differ. Each block starts with the busiest file left, and takes the files
//! that add least to its peak.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Estimate;
use crate::design::search::Arena;
use crate::design::workshop::Workshop;

/// How many files are tried from each list, which keeps the work linear in the number of files.
const CANDIDATES: usize = 16;

/// Blocks that together hold the files of `classes`, which come busiest first.
pub fn blocks(workshop: &Workshop, estimate: &Estimate, classes: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let files: Vec<usize> = classes.concat();
    let width = block_width(workshop, classes.len(), files.len());
    // All lists hold places in `files`.
    let mut free: BTreeSet<usize> = (0..files.len()).collect();
    let mut free_in_row: FxHashMap<usize, BTreeSet<usize>> = FxHashMap::default();
    for (place, &file) in files.iter().enumerate() {
        for &(row, _) in &estimate.links[file] {
            free_in_row.entry(row).or_default().insert(place);
        }
    }
    let mut blocks = Vec::new();
    while let Some(&first) = free.first() {
        let (mut block, mut next) = (Vec::new(), Some(first));
        while let Some(place) = next {
            free.remove(&place);
            for (row, _) in &estimate.links[files[place]] {
                free_in_row.entry(*row).or_default().remove(&place);
            }
            block.push(files[place]);
            if block.len() == width {
                break;
            }
            let rows = block.iter().flat_map(|&file| &estimate.links[file]).map(|(row, _)| *row);
            let rows: indexmap::IndexSet<usize> = rows.collect();
            let linked = rows
                .iter()
                .flat_map(|row| free_in_row[row].iter().take(CANDIDATES))
                .take(3 * CANDIDATES);
            // Points link all files, and equal files come in runs, so some candidates come from further on.
            let spread = (0..CANDIDATES).filter_map(|step| {
                free.range(first + step * (files.len() - first) / CANDIDATES..).next()
            });
            let by_points =
                free.iter().take(CANDIDATES).chain(spread).filter(|_| estimate.has_points());
            let before = estimate.peak(&block);
            let gain = |place: usize| {
                let (own, together) = (
                    estimate.peak(&[files[place]]),
                    estimate.peak(&[&block[..], &[files[place]]].concat()),
                );
                ((before + own - together) / before.max(f64::MIN_POSITIVE) * 1000.0).round() as i64
            };
            next = linked.chain(by_points).copied().min_by_key(|&place| -gain(place));
        }
        blocks.push(block);
    }
    blocks
}

/// Wider blocks save more nodes, but the effort is shared among all blocks that differ.
fn block_width(workshop: &Workshop, class_count: usize, file_count: usize) -> usize {
    let widest = match class_count {
        0..=64 => 8,
        65..=600 => 6,
        601..=2500 => 5,
        _ => 4,
    };
    let widest = if workshop.spec.settings.tolerate > 1 { widest - 1 } else { widest };
    let field = workshop.spec.settings.field.subfields().next().filter(|field| field.order() == 3);
    let widest = (1..=widest)
        .rfind(|&width| field.is_none_or(|field| Arena::space(field, width + 1).is_some()))
        .unwrap_or(1);
    // Even widths leave no lone file at the end.
    file_count.div_ceil(file_count.div_ceil(widest).max(1))
}
