//! Stacks of codes for interchangeable files, at the widths that are worth setting side by side.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::{Catalog, Load, Stacking, in_units};
use crate::design::problem::Problem;
use crate::effort::layers as effort;
use crate::model::Budget;

/// For each width whose load is found, its best stack.
pub fn stackings_by_width(
    problem: &Problem,
    catalog: &Catalog,
    class: &[usize],
    budget: &mut Budget,
) -> BTreeMap<usize, Stacking> {
    let mut load_of = |count: usize| {
        let total = problem.rows.peak_total(&class[..count], budget).ok()?;
        Some(in_units(&(total / &problem.spec.settings.capacity)))
    };
    let (Some(alone), Some(all)) = (load_of(1), load_of(class.len())) else {
        return BTreeMap::new();
    };
    let mut load_of = |count: usize| if alone == all { Some(all) } else { load_of(count) };
    let counts = 1..=effort::BUSIEST_FILES.min(class.len());
    let busiest: Vec<_> =
        counts.filter_map(|count| Some((count as u64, load_of(count)?))).collect();
    let mut stackings = BTreeMap::new();
    for file_count in widths(catalog, class.len(), all).into_iter().rev() {
        if let Some(total) = load_of(file_count) {
            let load = Load { file_count, total, busiest: busiest.clone() };
            stackings.insert(file_count, catalog.serving(&load));
        }
    }
    stackings
}

/// The full widths of the codes, what they leave over, and even parts of the whole.
pub fn widths(catalog: &Catalog, count: usize, load: u64) -> BTreeSet<usize> {
    let mut widths = BTreeSet::from([1, count]);
    for width in catalog.full_widths(load).into_iter().chain(effort::WIDTHS_ALWAYS_TRIED) {
        let parts = count.div_ceil(width);
        widths.extend([
            width,
            count % width,
            count % width + width,
            count / parts,
            count.div_ceil(parts),
        ]);
    }
    widths.retain(|width| (1..=count).contains(width));
    widths
}
