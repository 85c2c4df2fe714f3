//! Bounds that need only peak rates, and so hold for any number of files.

use crate::model::{Field, Settings, Workload};
use crate::number::{Fraction, ceil_count};

/// The nodes that carry a positive total rate after any failure, since each request reads a node.
pub fn nodes_for_total(total: &Fraction, settings: &Settings) -> u64 {
    ceil_count(&(total / &settings.capacity)).saturating_add(settings.failures.nodes())
}

/// The nodes that plain copies need for files with these peaks.
pub fn replication(peaks: &[Fraction], settings: &Settings) -> u64 {
    lone_needs(peaks, settings).into_iter().fold(0, u64::saturating_add)
}

/// The Griesmer bound for codes that protect their files unequally (van Gils, 1983).
///
/// Every codeword that involves a file is at least as heavy as that file's need. With the needs
/// in falling order, `n >= Σ ⌈need_i / q^i⌉`.
pub fn griesmer(peaks: &[Fraction], settings: &Settings) -> u64 {
    griesmer_sum(lone_needs(peaks, settings), settings.field)
}

/// The same for the needs themselves, in any order.
pub fn griesmer_sum(mut needs: Vec<u64>, field: &Field) -> u64 {
    needs.sort_unstable();
    let mut nodes: u64 = 0;
    let mut divisor: u64 = 1;
    for need in needs.into_iter().rev() {
        nodes = nodes.saturating_add(need.div_ceil(divisor));
        divisor = divisor.saturating_mul(field.order() as u64);
    }
    nodes
}

/// The nodes that each file needs on its own.
pub fn lone_needs(peaks: &[Fraction], settings: &Settings) -> Vec<u64> {
    let loads = peaks.iter().map(|peak| peak / &settings.capacity);
    let surviving = settings.survival.nodes() + 1;
    loads.map(|load| Workload::copies_for(&load, settings.failures).max(surviving)).collect()
}
