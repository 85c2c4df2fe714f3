//! Fixed parities with as few plain copies as they need, for blocks that cannot be searched.

use crate::bounds::Workload;
use crate::coding::Column;
use crate::control::Budget;
use crate::design::Placement;

/// `base` with plain copies added until it serves the workload. No added copy can go.
pub fn topped_up(base: &Placement, workload: &Workload, budget: &mut Budget) -> Placement {
    let with = |plain: &[u64]| base.joined(&Placement::replicated(plain));
    if base.seems_to_serve(workload, budget) {
        return base.clone();
    }
    let mut plain = workload.plain_copies();
    let mut try_lower = |plain: &mut Vec<u64>, lower: Vec<u64>| {
        let holds = lower != *plain && !budget.is_spent() && with(&lower).seems_to_serve(workload, budget);
        if holds {
            *plain = lower;
        }
        holds
    };
    // Taking copies from all files at once keeps the design even, and then each file goes on alone.
    let mut step = plain.iter().copied().max().unwrap_or(0).next_power_of_two();
    while step > 0 {
        let lower = plain.iter().map(|copies| copies.saturating_sub(step)).collect();
        try_lower(&mut plain, lower);
        step /= 2;
    }
    for file in 0..plain.len() {
        let mut step = 1;
        while step > 0 {
            let mut lower = plain.clone();
            lower[file] = lower[file].saturating_sub(step);
            step = if try_lower(&mut plain, lower) { step * 2 } else { step / 2 };
        }
    }
    with(&plain)
}

/// The best design found from the files, Cauchy parities and further plain copies.
pub fn reed_solomon(workload: &Workload, budget: &mut Budget) -> Option<Placement> {
    let (field, files) = (workload.field, workload.file_count);
    let parity = |at: usize| match at {
        0 => Column::from_dense(&vec![1; files]),
        _ => Column::new(
            field,
            (0..files).map(|file| (file, field.inv(field.sub((files + at - 1) as u8, file as u8)))),
        )
        .normalised(field),
    };
    let distinct = (field.order() + 1).saturating_sub(files).max(1);
    let mut best: Option<Placement> = None;
    let (mut parities, mut misses) = (1, 0);
    while workload.reads.is_none() && misses <= files + workload.tolerate as usize && !budget.is_spent() {
        let copies = |at: usize| (parities / distinct + usize::from(at < parities % distinct)) as u64;
        let columns = (0..distinct)
            .map(|at| (parity(at), copies(at)))
            .chain((0..files).map(|file| (Column::plain(file), 1)));
        let design = topped_up(&Placement::new(columns), workload, budget);
        misses += 1;
        if best.as_ref().is_none_or(|best| design.node_count() < best.node_count()) {
            (best, misses) = (Some(design), 0);
        }
        parities += 1 + parities / 16;
    }
    best
}
