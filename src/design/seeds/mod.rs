//! Designs that are built rather than searched for.

mod top_up;
mod uniform;

pub use top_up::{patched, reed_solomon, topped_up};
use uniform::Uniform;

use super::Placement;
use crate::bounds::Workload;
use crate::coding::Column;
use crate::number::{Fraction, ceil_count, floor_count, sum};
use crate::region::members;

/// Theorem 4: a smallest binary design for `l1 <= x`, `l2 <= y` and `l1 + l2 <= total`,
/// where `max(x, y) <= total <= x + y`.
pub fn two_files(x: u64, y: u64, total: u64) -> Placement {
    let parities = (x + y).saturating_sub(total) / 2;
    let parity = Column::from_dense(&[1, 1]);
    Placement::new([
        (Column::plain(0), x - parities),
        (Column::plain(1), y - parities),
        (parity, parities),
    ])
}

/// How one set of files is built.
#[derive(Clone, Copy)]
enum Recipe {
    Plain,
    Pair,
    /// Plain copies for the rates that never let up, and a uniform design for this much on top.
    Uniform(u64),
    /// This subset and the rest, side by side.
    Split(usize),
}

/// The best way found to split the files into sets of at most `widest` that each have a known design.
/// It is never worse than replication.
pub fn construction(workload: &Workload, widest: usize) -> Placement {
    let (count, plain) = (workload.file_count, workload.plain_copies());
    let uniform = Uniform::new(workload.field, workload.reads, count);
    if workload.t.is_empty() {
        let total =
            workload.demands.iter().map(|demand| ceil_count(&sum(demand))).max().unwrap_or(1);
        let designs = [
            Placement::replicated(&plain),
            uniform.build(count, total + u64::from(workload.tolerate)),
        ];
        return designs.into_iter().min_by_key(Placement::node_count).unwrap_or_default();
    }
    let steady = |file: usize| {
        workload.demands.iter().map(|demand| floor_count(&demand[file])).min().unwrap_or(0)
    };
    let steady: Vec<u64> = (0..count).map(steady).collect();
    let pair = |set: usize| {
        two_files(
            workload.need(set & set.wrapping_neg()),
            workload.need(set & (set - 1)),
            workload.need(set),
        )
    };
    let mut best = vec![(0, Recipe::Plain); 1 << count];
    for set in 1..best.len() {
        let mut options = vec![(members(set).map(|file| plain[file]).sum(), Recipe::Plain)];
        if set.count_ones() == 2 && workload.reads.is_none_or(|reads| reads >= 2) {
            options.push((pair(set).node_count(), Recipe::Pair));
        }
        let base: u64 = members(set).map(|file| steady[file]).sum();
        let rate = ceil_count(&(&workload.t[set] - Fraction::from(base))).max(1)
            + u64::from(workload.tolerate);
        if set.count_ones() as usize <= widest {
            options.push((
                base + uniform.node_count(set.count_ones() as usize, rate),
                Recipe::Uniform(rate),
            ));
        }
        let rest = set & (set - 1);
        let parts = std::iter::successors(Some(rest), |&part| Some(part.wrapping_sub(1) & rest))
            .take_while(|&part| part > 0);
        let splits = parts.map(|part| (best[part].0 + best[set ^ part].0, Recipe::Split(part)));
        // Of equal sizes the first wins, and the first are the narrowest.
        best[set] = splits.chain(options).min_by_key(|(nodes, _)| *nodes).unwrap_or(best[0]);
    }
    let (mut open, mut columns) = (vec![best.len() - 1], Vec::new());
    while let Some(set) = open.pop() {
        let files: Vec<usize> = members(set).collect();
        match best[set].1 {
            Recipe::Plain => {
                columns.extend(files.iter().map(|&file| (Column::plain(file), plain[file])))
            }
            Recipe::Pair => columns.extend(pair(set).on(&files)),
            Recipe::Uniform(rate) => {
                columns.extend(files.iter().map(|&file| (Column::plain(file), steady[file])));
                columns.extend(uniform.build(files.len(), rate).on(&files));
            }
            Recipe::Split(part) => open.extend([part, set ^ part]),
        }
    }
    Placement::new(columns)
}
