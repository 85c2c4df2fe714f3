//! Splits a block into subsets that each have a known design, by dynamic programming.

use super::uniform::Uniform;
use crate::design::solution::Placement;
use crate::model::{Column, Workload, members};
use crate::number::{Fraction, ceil_count, floor_count, sum};

/// Theorem 4: a smallest binary design for `l1 <= x`, `l2 <= y` and `l1 + l2 <= total`,
/// where `max(x, y) <= total <= x + y`.
pub fn two_files(x: u64, y: u64, total: u64) -> Placement {
    let parities = (x + y).saturating_sub(total) / 2;
    Placement::new([
        (Column::plain(0), x - parities),
        (Column::plain(1), y - parities),
        (Column::from_dense(&[1, 1]), parities),
    ])
}

/// The best way found to split the files into sets of at most `widest` that each have a known
/// design. It is never worse than replication.
pub fn construction(workload: &Workload, widest: usize) -> Placement {
    let plain = workload.plain_copies();
    let uniform = Uniform::new(workload.field, workload.reads, workload.file_count);
    if workload.t.is_empty() {
        let total = workload.demands.iter().map(|demand| ceil_count(&sum(demand))).max();
        let rate = total.unwrap_or(1) + workload.failures.nodes();
        let coded = uniform.build(workload.file_count, rate);
        let copied = Placement::replicated(&plain);
        return if coded.node_count() < copied.node_count() { coded } else { copied };
    }
    let mut steady = Vec::new();
    for file in 0..workload.file_count {
        let rates = workload.demands.iter().map(|demand| floor_count(&demand[file]));
        steady.push(rates.min().unwrap_or(0));
    }
    let mut table = SubsetTable { workload, uniform, plain, steady, best: Vec::new() };
    table.best.push(Entry { nodes: 0, kind: Kind::Plain });
    for set in 1..workload.t.len() {
        table.best.push(table.best_for(set, widest));
    }
    let mut columns = Vec::new();
    table.build(workload.t.len() - 1, &mut columns);
    Placement::new(columns)
}

/// How one set of files is built.
#[derive(Clone, Copy)]
enum Kind {
    Plain,
    Pair,
    /// Plain copies for the rates that never let up, and a uniform design for this rate on top.
    Uniform(u64),
    /// This subset and the rest, side by side.
    Split(usize),
}

#[derive(Clone, Copy)]
struct Entry {
    nodes: u64,
    kind: Kind,
}

struct SubsetTable<'a> {
    workload: &'a Workload,
    uniform: Uniform,
    /// For each file, the copies that serve it alone, and those that it keeps busy at all times.
    plain: Vec<u64>,
    steady: Vec<u64>,
    /// The best construction of each set so far.
    best: Vec<Entry>,
}

impl Entry {
    fn keep_smaller(&mut self, nodes: u64, kind: Kind) {
        if nodes < self.nodes {
            *self = Self { nodes, kind };
        }
    }
}

impl SubsetTable<'_> {
    /// Of equal sizes the first wins, so the narrowest constructions come first.
    fn best_for(&self, set: usize, widest: usize) -> Entry {
        let workload = self.workload;
        let mut best = Entry { nodes: u64::MAX, kind: Kind::Plain };
        let without_first = set & (set - 1);
        let mut part = without_first;
        while part > 0 {
            best.keep_smaller(
                self.best[part].nodes + self.best[set ^ part].nodes,
                Kind::Split(part),
            );
            part = (part - 1) & without_first;
        }
        best.keep_smaller(members(set).map(|file| self.plain[file]).sum(), Kind::Plain);
        let width = set.count_ones() as usize;
        if width == 2 && workload.reads.is_none_or(|reads| reads >= 2) {
            best.keep_smaller(self.pair(set).node_count(), Kind::Pair);
        }
        if width <= widest {
            let steady: u64 = members(set).map(|file| self.steady[file]).sum();
            let above_steady = &workload.t[set] - Fraction::from(steady);
            let rate = Workload::copies_for(&above_steady, workload.failures);
            best.keep_smaller(steady + self.uniform.node_count(width, rate), Kind::Uniform(rate));
        }
        best
    }

    fn pair(&self, set: usize) -> Placement {
        let second = set & (set - 1);
        let workload = self.workload;
        two_files(workload.need(set ^ second), workload.need(second), workload.need(set))
    }

    fn build(&self, set: usize, columns: &mut Vec<(Column, u64)>) {
        let files: Vec<usize> = members(set).collect();
        match self.best[set].kind {
            Kind::Plain => {
                columns.extend(files.iter().map(|&file| (Column::plain(file), self.plain[file])));
            }
            Kind::Pair => columns.extend(self.pair(set).on(&files)),
            Kind::Uniform(rate) => {
                columns.extend(files.iter().map(|&file| (Column::plain(file), self.steady[file])));
                columns.extend(self.uniform.build(files.len(), rate).on(&files));
            }
            Kind::Split(part) => {
                self.build(part, columns);
                self.build(set ^ part, columns);
            }
        }
    }
}
