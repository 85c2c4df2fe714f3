//! How far a region can grow on a layered block, from below and from above.

use super::LayeredBlock;
use crate::analysis::{Bottleneck, Facet};
use crate::effort::analysis::layered as effort;
use crate::model::{Budget, Demand, FailureModel, NodeNames, RowIndex};
use crate::number::{Fraction, dot, sum};

/// Both ends are absent if the region asks nothing of the block.
#[derive(Default)]
pub struct LayeredScale {
    pub at_least: Option<Fraction>,
    pub limit: Option<LayeredLimit>,
    /// Whether its structure shows that every file can be read after every failure.
    pub stays_readable: bool,
}

/// A demand of the region, and a multiple of it above which nothing is served with some nodes down.
pub struct LayeredLimit {
    pub scale: Fraction,
    pub witness: Demand,
    pub down: NodeNames,
    pub bottleneck: Bottleneck,
}

impl LayeredBlock<'_> {
    pub(super) fn capacity(&self) -> &Fraction {
        &self.scheme.groups[self.groups[0]].node.capacity
    }

    pub(super) fn names(&self, column: usize) -> &NodeNames {
        &self.scheme.groups[self.groups[column]].names
    }

    /// For each file, a rate that is served for it alone.
    pub fn rates(&self) -> Vec<Fraction> {
        let mut rates: Vec<Fraction> = self.stack.spare.iter().map(|&own| own.into()).collect();
        for (layer, files) in self.layers.iter().zip(&self.stack.files) {
            for &file in files {
                rates[file] += &*layer.rate * Fraction::from(layer.uses);
            }
        }
        rates.into_iter().map(|rate| rate * self.capacity()).collect()
    }

    /// A total that is served: that of the plain copies.
    pub fn total(&self) -> Fraction {
        let plain = (0..self.columns.len()).filter(|&own| self.columns[own].width() == 1);
        sum(plain.map(|own| Fraction::from(self.names(own).count()))) * self.capacity()
    }

    pub fn scale(
        &self,
        rows: &RowIndex,
        peaks: &[Fraction],
        failures: FailureModel,
    ) -> LayeredScale {
        let budget = &mut Budget::fixed(effort::PEAK_STEPS);
        let failed = failures.nodes().max(self.nodes_in_racks(failures.racks()));
        let conditions = self.stack.conditions(failed);
        let stays_readable = conditions.iter().all(|own| own.keeps_files_readable());
        if self.files.iter().all(|&file| peaks[file].is_zero()) {
            return LayeredScale { stays_readable, ..LayeredScale::default() };
        }
        // Spare copies take a fixed rate, so only the scale without them can be worked out.
        let mut scales = Vec::new();
        for mut condition in conditions {
            condition.spare.fill(0);
            match condition.peak(rows, &self.files, self.capacity(), budget) {
                Ok(_) if condition.rate < Fraction::ZERO => scales.push(Fraction::ZERO),
                Ok(peak) if peak.is_zero() => {}
                Ok(peak) => scales.push(condition.rate / peak),
                Err(_) => scales.push(Fraction::ZERO),
            }
        }
        let mut at_least = scales.into_iter().min().unwrap_or_default();
        if at_least < Fraction::ONE
            && self
                .stack
                .serves(rows, &self.files, self.capacity(), failed, budget)
                .is_ok_and(|own| own)
        {
            at_least = Fraction::ONE;
        }
        let limit = self.lowest_limit(rows, peaks, failures.nodes(), budget);
        LayeredScale { at_least: Some(at_least), limit, stays_readable }
    }

    /// The most nodes of the block that so many racks hold.
    fn nodes_in_racks(&self, count: u64) -> u64 {
        let mut sizes = vec![0; self.scheme.racks.len()];
        for group in self.groups.iter().map(|&own| &self.scheme.groups[own]) {
            if let Some(rack) = group.node.rack {
                sizes[rack] += group.names.count();
            }
        }
        sizes.sort_unstable();
        sizes.iter().rev().take(count as usize).sum()
    }

    /// Every request for a file reads a node that involves it. That is tried for the file with the
    /// fewest such nodes for its peak, and for all files together.
    fn lowest_limit(
        &self,
        rows: &RowIndex,
        peaks: &[Fraction],
        failed: u64,
        budget: &mut Budget,
    ) -> Option<LayeredLimit> {
        let holders = self.holders(|column| self.names(column).count());
        let asked = (0..self.files.len()).filter(|&own| !peaks[self.files[own]].is_zero());
        let tightest = asked.min_by_key(|&own| {
            Fraction::from(holders[own].saturating_sub(failed)) / &peaks[self.files[own]]
        })?;
        let limits = [vec![tightest], (0..self.files.len()).collect()].into_iter();
        let limits = limits.filter_map(|files| self.limit_of(&files, rows, failed, budget));
        limits.min_by(|a, b| a.scale.cmp(&b.scale))
    }

    /// For each file, the sum of `count` over the columns that involve it.
    pub(super) fn holders(&self, count: impl Fn(usize) -> u64) -> Vec<u64> {
        let mut holders = vec![0; self.files.len()];
        for (place, column) in self.columns.iter().enumerate() {
            let count = count(place);
            for file in column.files() {
                holders[file] += count;
            }
        }
        holders
    }

    /// `files` are in rising order.
    fn limit_of(
        &self,
        files: &[usize],
        rows: &RowIndex,
        failed: u64,
        budget: &mut Budget,
    ) -> Option<LayeredLimit> {
        let involves =
            |&own: &usize| self.columns[own].files().any(|file| files.binary_search(&file).is_ok());
        let mut up: NodeNames =
            (0..self.columns.len()).filter(involves).map(|own| self.names(own).clone()).collect();
        let down = up.take(failed);
        let mut coefficients = vec![Fraction::ZERO; self.scheme.files.len()];
        for &file in files {
            coefficients[self.files[file]] = Fraction::ONE;
        }
        let mut witness = rows.region.heaviest(&coefficients, budget)?;
        for (rate, coefficient) in witness.iter_mut().zip(&coefficients) {
            *rate *= coefficient;
        }
        let bound = Fraction::from(up.count()) * self.capacity();
        let scale = &bound / Some(dot(&coefficients, &witness)).filter(|own| !own.is_zero())?;
        let prices = Vec::from_iter((up.count() > 0).then_some((up, Fraction::ONE)));
        let bottleneck = Bottleneck { prices, inequality: Facet { coefficients, bound } };
        Some(LayeredLimit { scale, witness, down, bottleneck })
    }
}
