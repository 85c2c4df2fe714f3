//! Fixed columns with as few plain copies as they need.

use crate::design::solution::Placement;
use crate::model::{Budget, Column, Field, Workload};
use crate::number::approximate;
use crate::solve::routing::{Router, Unserved};

/// `base` with plain copies added until it serves the workload. No added copy can go.
pub fn topped_up(base: &Placement, workload: &Workload, budget: &mut Budget) -> Placement {
    if base.seems_to_serve(workload, budget) {
        return base.clone();
    }
    let mut added = AddedCopies { base, workload, copies: workload.plain_copies() };
    // Taking copies from all files at once keeps the design even, and then each file goes on alone.
    let mut step = added.copies.iter().copied().max().unwrap_or(0).next_power_of_two();
    while step > 0 {
        let fewer = added.copies.iter().map(|copies| copies.saturating_sub(step)).collect();
        added.lower_to(fewer, budget);
        step /= 2;
    }
    for file in 0..workload.file_count {
        let mut step = 1;
        while step > 0 {
            let mut fewer = added.copies.clone();
            fewer[file] = fewer[file].saturating_sub(step);
            step = if added.lower_to(fewer, budget) { step * 2 } else { step / 2 };
        }
    }
    base.joined(&Placement::replicated(&added.copies))
}

/// Plain copies of each file with which `base` serves the workload.
struct AddedCopies<'a> {
    base: &'a Placement,
    workload: &'a Workload,
    copies: Vec<u64>,
}

impl AddedCopies<'_> {
    /// Takes `fewer` if they are enough too.
    fn lower_to(&mut self, fewer: Vec<u64>, budget: &mut Budget) -> bool {
        if fewer == self.copies || budget.is_spent() {
            return false;
        }
        let design = self.base.joined(&Placement::replicated(&fewer));
        let is_enough = design.seems_to_serve(self.workload, budget);
        if is_enough {
            self.copies = fewer;
        }
        is_enough
    }
}

/// `base` with plain copies for whatever it falls short of, in one pass over the demands.
/// It is cruder than [`topped_up`], but much cheaper.
pub fn patched(base: &Placement, workload: &Workload, budget: &mut Budget) -> Option<Placement> {
    // Each file gets a plain column, perhaps with no copies. Those come first in a placement, so a
    // file's place is that of its column.
    let mut design = base.joined(&Placement::replicated(&vec![1; workload.file_count]));
    for (_, copies) in &mut design.columns[..workload.file_count] {
        *copies -= 1;
    }
    let network = design.network(workload)?;
    let mut router = Router::new(&network);
    for demand in &workload.demands {
        let rates: Vec<f64> = demand.iter().map(approximate).collect();
        loop {
            match router.serves_under_failures(
                &rates,
                &design.capacities(),
                workload.failures,
                budget,
            ) {
                Ok(()) => break,
                Err(Unserved::Short(_)) if !budget.is_spent() => {}
                Err(_) => return None,
            }
            let lacking: Vec<f64> =
                rates.iter().zip(router.served()).map(|(rate, served)| rate - served).collect();
            let file = (0..rates.len()).max_by(|&a, &b| lacking[a].total_cmp(&lacking[b]))?;
            let (_, copies) = &mut design.columns[file];
            *copies += (lacking[file] as u64 / 2).max(1);
        }
    }
    Some(Placement::new(design.columns))
}

/// The best design found from the files, Cauchy parities and further plain copies.
pub fn reed_solomon(workload: &Workload, budget: &mut Budget) -> Option<Placement> {
    if workload.reads.is_some() {
        return None;
    }
    let files = workload.file_count;
    let distinct = (workload.field.order() + 1).saturating_sub(files).max(1);
    let mut best: Option<Placement> = None;
    let mut parities = 1;
    let mut misses = 0;
    while misses <= files + workload.failures.nodes() as usize && !budget.is_spent() {
        let mut columns: Vec<_> = (0..files).map(|file| (Column::plain(file), 1)).collect();
        for at in 0..distinct {
            let copies = parities / distinct + usize::from(at < parities % distinct);
            columns.push((cauchy_parity(workload.field, files, at), copies as u64));
        }
        let design = topped_up(&Placement::new(columns), workload, budget);
        misses += 1;
        if best.as_ref().is_none_or(|best| design.node_count() < best.node_count()) {
            best = Some(design);
            misses = 0;
        }
        parities += 1 + parities / 16;
    }
    best
}

/// A row of a Cauchy matrix that is extended by a first row of ones.
fn cauchy_parity(field: &Field, files: usize, row: usize) -> Column {
    if row == 0 {
        return Column::from_dense(&vec![1; files]);
    }
    let point = (files + row - 1) as u8;
    let terms = (0..files).map(|file| (file, field.inv(field.sub(point, file as u8))));
    Column::new(field, terms).normalised(field)
}
