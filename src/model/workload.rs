//! A region of a few files, measured in nodes.

use super::{Demand, FailureModel, Field, Settings, limits, subset_peaks};
use crate::number::{Fraction, ceil_count};

/// What a design must serve, with the capacity of one node as the unit.
#[derive(Clone, Debug)]
pub struct Workload {
    pub field: &'static Field,
    pub file_count: usize,
    pub failures: FailureModel,
    /// Below the number of files, since no minimal recovery set is longer.
    pub reads: Option<u32>,
    /// Whether requests read one node, even where that is no limit.
    pub allows_one_read: bool,
    /// See [`required_demands`].
    pub demands: Vec<Demand>,
    /// The tight T by set of files. It is empty past [`limits::TABULATED_FILES`].
    pub t: Vec<Fraction>,
    needs: Vec<u64>,
}

impl Workload {
    /// `generators` are in the user's units, and there is at least one.
    pub fn new(generators: &[Demand], settings: &Settings) -> Self {
        let file_count = generators[0].len();
        let mut in_nodes = Vec::with_capacity(generators.len());
        for demand in generators {
            in_nodes.push(demand.iter().map(|rate| rate / &settings.capacity).collect());
        }
        let t = if file_count <= limits::TABULATED_FILES {
            subset_peaks(&in_nodes, file_count)
        } else {
            Vec::new()
        };
        Self {
            needs: t.iter().map(|peak| Self::copies_for(peak, settings.failures)).collect(),
            field: settings.field,
            file_count,
            failures: settings.failures,
            reads: settings.reads.filter(|&reads| (reads as usize) < file_count),
            allows_one_read: settings.reads == Some(1),
            t,
            demands: required_demands(in_nodes, &Fraction::ONE),
        }
    }

    /// The nodes that carry `load`, and keep the data, after any failure.
    pub fn copies_for(load: &Fraction, failures: FailureModel) -> u64 {
        ceil_count(load).max(1).saturating_add(failures.nodes())
    }

    pub fn over(&self, field: &'static Field) -> Self {
        Self { field, ..self.clone() }
    }

    /// The workload of some of the files, in that order. Some of its demands may be below others.
    pub fn on(&self, files: &[usize]) -> Self {
        let project = |demand: &Demand| files.iter().map(|&file| demand[file].clone()).collect();
        Self::new(&Vec::from_iter(self.demands.iter().map(project)), &self.settings())
    }

    pub fn without_read_limit(&self) -> Self {
        Self { reads: None, allows_one_read: false, ..self.clone() }
    }

    /// The settings under which the demands are in the user's units.
    pub fn settings(&self) -> Settings {
        Settings {
            capacity: Fraction::ONE,
            field: self.field,
            failures: self.failures,
            survival: FailureModel::NONE,
            reads: self.reads,
        }
    }

    /// The largest rate of each file.
    pub fn peaks(&self) -> Vec<Fraction> {
        (0..self.file_count)
            .filter_map(|file| self.demands.iter().map(|demand| &demand[file]).max().cloned())
            .collect()
    }

    /// Lemma 4: how many nodes lie outside any hyperplane that leaves out the files in `set`.
    pub fn need(&self, set: usize) -> u64 {
        self.needs[set]
    }

    /// The plain copies of each file that serve the workload.
    pub fn plain_copies(&self) -> Vec<u64> {
        self.peaks().iter().map(|peak| Self::copies_for(peak, self.failures)).collect()
    }
}

/// The generators, and one node's worth of each file that never reaches that.
///
/// A file can be recovered exactly when that demand is served, so no plan can drop data.
pub fn required_demands(mut generators: Vec<Demand>, capacity: &Fraction) -> Vec<Demand> {
    let file_count = generators.first().map_or(0, Vec::len);
    for file in 0..file_count {
        if generators.iter().all(|demand| demand[file] < *capacity) {
            let mut alone = vec![Fraction::ZERO; file_count];
            alone[file] = capacity.clone();
            generators.push(alone);
        }
    }
    generators.retain(|demand| demand.iter().any(|rate| !rate.is_zero()));
    generators
}
