//! Fixed columns with as few plain copies as they need.

use crate::bounds::Workload;
use crate::coding::Column;
use crate::control::Budget;
use crate::design::Placement;
use crate::design::placement::serve_through_failures;
use crate::number::approximate;
use crate::serve::{Router, Verdict};

/// `base` with plain copies added until it serves the workload. No added copy can go.
pub fn topped_up(base: &Placement, workload: &Workload, budget: &mut Budget) -> Placement {
    let with = |plain: &[u64]| base.joined(&Placement::replicated(plain));
    if base.seems_to_serve(workload, budget) {
        return base.clone();
    }
    let mut plain = workload.plain_copies();
    let mut try_lower = |plain: &mut Vec<u64>, lower: Vec<u64>| {
        let holds =
            lower != *plain && !budget.is_spent() && with(&lower).seems_to_serve(workload, budget);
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

/// `base` with plain copies for whatever it falls short of, in one pass over the demands.
/// It is cruder than [`topped_up`], but much cheaper.
pub fn patched(base: &Placement, workload: &Workload, budget: &mut Budget) -> Option<Placement> {
    // Plain columns come first in a placement, so a file's place is that of its column.
    let mut design = base.joined(&Placement::replicated(&vec![1; workload.file_count]));
    design.columns[..workload.file_count].iter_mut().for_each(|(_, copies)| *copies -= 1);
    let network = design.network(workload)?;
    let mut router = Router::new(&network);
    for demand in &workload.demands {
        let rates: Vec<f64> = demand.iter().map(approximate).collect();
        let copies = |design: &Placement| {
            design.columns.iter().map(|(_, copies)| *copies as f64).collect::<Vec<_>>()
        };
        while let Err((verdict, _)) =
            serve_through_failures(&mut router, &rates, &copies(&design), workload.tolerate, budget)
        {
            let lacking =
                rates.iter().zip(router.served()).map(|(rate, served)| rate - served).enumerate();
            let (file, most) = lacking
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|_| verdict == Verdict::Short && !budget.is_spent())?;
            design.columns[file].1 += (most as u64 / 2).max(1);
        }
    }
    Some(Placement::new(design.columns))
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
    while workload.reads.is_none()
        && misses <= files + workload.tolerate as usize
        && !budget.is_spent()
    {
        let copies =
            |at: usize| (parities / distinct + usize::from(at < parities % distinct)) as u64;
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
