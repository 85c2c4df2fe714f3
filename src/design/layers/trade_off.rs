//! What a lower limit on reads would cost a plan with wide codes.

use rustc_hash::FxHashMap;

use super::catalog::{Catalog, Load, in_units};
use super::class::widths;
use crate::effort::layers as effort;
use crate::model::{Budget, Control, RowIndex, Settings};
use crate::number::{Fraction, ceil_count, sum};
use crate::verify::{Plan, replication};

/// For some limits below what the plan reads, a number of nodes that suffices. Each block that
/// reads more gives way to narrower codes or plain copies, with no search.
pub fn nodes_by_reads(plan: &Plan, control: &Control) -> Vec<(u32, u64)> {
    let rows = RowIndex::new(plan.region());
    let Ok(peaks) = rows.peaks() else { return Vec::new() };
    let budget = &mut Budget::new(effort::TRADE_OFF_STEPS, control);
    let mut sets = Vec::new();
    for (place, block) in plan.blocks.iter().enumerate() {
        for instance in &block.instances {
            let own: Vec<Fraction> =
                instance.files.iter().map(|&file| peaks[file].clone()).collect();
            let reads = plan.reads_of_block(place);
            let total = (reads > effort::LIMITS_ON_READS[0] as usize)
                .then(|| rows.peak_total(&instance.files, budget).ok());
            sets.push(Set {
                file_count: own.len(),
                total: total.flatten().unwrap_or_else(|| sum(&own)) / &*plan.capacity,
                nodes: instance.columns.iter().map(|&column| plan.columns[column].copies).sum(),
                copies: replication(&own, plan.settings()),
                reads,
            });
        }
    }
    let limits =
        effort::LIMITS_ON_READS.into_iter().filter(|&own| (own as usize) < plan.worst_reads());
    let nodes = |reads: u32| {
        (
            reads,
            nodes_within(
                &sets,
                &Settings { reads: Some(reads), ..plan.settings().clone() },
                budget,
            ),
        )
    };
    limits.map(nodes).collect()
}

/// The files of one instance of a block.
struct Set {
    file_count: usize,
    /// Their peak total, in nodes.
    total: Fraction,
    nodes: u64,
    /// The nodes that replication takes.
    copies: u64,
    reads: usize,
}

fn nodes_within(sets: &[Set], settings: &Settings, budget: &mut Budget) -> u64 {
    let is_within = |set: &&Set| settings.reads.is_none_or(|reads| set.reads <= reads as usize);
    let (kept, others): (Vec<&Set>, Vec<&Set>) = sets.iter().partition(is_within);
    let files = others.iter().map(|set| set.file_count).max().unwrap_or(1);
    let highest = others.iter().map(|set| ceil_count(&set.total)).max().unwrap_or(1);
    let catalog = Catalog::new(settings, files, highest, budget);
    let mut known = FxHashMap::default();
    let mut nodes: u64 = kept.iter().map(|set| set.nodes).sum();
    for set in others {
        let key = (set.file_count, in_units(&set.total));
        nodes += set
            .copies
            .min(*known.entry(key).or_insert_with(|| side_by_side(&catalog, key.0, key.1)));
    }
    nodes
}

/// Equal codes, and one more for the files that they leave over.
fn side_by_side(catalog: &Catalog, count: usize, total: u64) -> u64 {
    let nodes = |file_count: usize| match file_count {
        0 => 0,
        _ => catalog.serving(&Load { file_count, total, busiest: Vec::new() }).nodes(),
    };
    let in_all = |width: usize| {
        nodes(width).saturating_mul((count / width) as u64).saturating_add(nodes(count % width))
    };
    widths(catalog, count, total).into_iter().map(in_all).min().unwrap_or(u64::MAX)
}
