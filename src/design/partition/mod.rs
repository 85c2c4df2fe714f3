//! Chooses blocks of files that rarely peak together. The choice rests on the region alone.

mod classes;
mod estimate;
mod pool;

use super::workshop::Workshop;
use estimate::Estimate;

/// The fewest interchangeable files that are worth blocks of their own.
const SMALLEST_CLASS: usize = 6;

/// Blocks that together hold the files that are marked free.
pub fn blocks(workshop: &Workshop, is_free: &[bool]) -> Vec<Vec<usize>> {
    let estimate = Estimate::new(workshop);
    let mut all = workshop.survey.classes(true);
    all.iter_mut().for_each(|class| class.retain(|&file| is_free[file]));
    all.retain(|class| !class.is_empty());
    all.sort_by(|a, b| estimate.order(a[0], b[0]));
    // Files that all peak together gain nothing from each other, but may from other files.
    let stands_alone = |class: &Vec<usize>| {
        let sample = &class[..class.len().min(8)];
        let is_mixed =
            estimate.peak(sample) < 0.9 * sample.len() as f64 * estimate.peak(&sample[..1]);
        class.len() >= SMALLEST_CLASS
            && (is_mixed || estimate.is_unlinked(class[0]) || all.len() == 1)
    };
    let (large, small): (Vec<_>, Vec<_>) = all.iter().cloned().partition(stands_alone);
    let mut blocks = classes::blocks(workshop, &large);
    blocks.extend(pool::blocks(workshop, &estimate, &small));
    blocks
}
