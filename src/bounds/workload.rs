//! A region of a few files, measured in nodes.

use crate::coding::Field;
use crate::number::{Fraction, ceil_count};
use crate::region::{Demand, Orbits, interchangeable, subset_peaks};
use crate::spec::Settings;

/// The most files for which T is tabulated, and which are designed together by search.
pub const MOST_FILES: usize = 12;

/// What a design must serve, with the capacity of one node as the unit.
#[derive(Clone, Debug)]
pub struct Workload {
    pub field: &'static Field,
    pub file_count: usize,
    pub tolerate: u32,
    /// Below the number of files, since no minimal recovery set is longer.
    pub reads: Option<u32>,
    /// See [`required_demands`].
    pub demands: Vec<Demand>,
    /// The tight T by set of files. It is empty past [`MOST_FILES`].
    pub t: Vec<Fraction>,
    needs: Vec<u64>,
}

impl Workload {
    /// `generators` are in the user's units, and there is at least one.
    pub fn new(generators: &[Demand], settings: &Settings) -> Self {
        let file_count = generators[0].len();
        let in_nodes = |demand: &Demand| demand.iter().map(|rate| rate / &settings.capacity).collect();
        let generators: Vec<Demand> = generators.iter().map(in_nodes).collect();
        let t = if file_count <= MOST_FILES { subset_peaks(&generators, file_count) } else { Vec::new() };
        Self {
            needs: t.iter().map(|peak| copies_for(peak, settings.tolerate)).collect(),
            field: settings.field,
            file_count,
            tolerate: settings.tolerate,
            reads: settings.reads.filter(|&reads| (reads as usize) < file_count),
            t,
            demands: required_demands(generators, &Fraction::ONE),
        }
    }

    /// Lemma 4: how many nodes lie outside any hyperplane that leaves out the files in `set`.
    pub fn need(&self, set: usize) -> u64 {
        self.needs[set]
    }

    /// The classes of files that can swap places without changing the demands.
    pub fn classes(&self) -> Vec<Vec<usize>> {
        let orbits = Orbits::new(&self.demands);
        interchangeable(self.file_count, |swap| orbits.is_closed_under(swap))
    }

    /// The plain copies of each file that serve the workload.
    pub fn plain_copies(&self) -> Vec<u64> {
        let peak = |file: usize| self.demands.iter().map(|demand| &demand[file]).max();
        (0..self.file_count).filter_map(peak).map(|peak| copies_for(peak, self.tolerate)).collect()
    }
}

/// The nodes that carry `load`, and keep the data, after `tolerate` of them fail.
pub(super) fn copies_for(load: &Fraction, tolerate: u32) -> u64 {
    ceil_count(load).max(1).saturating_add(tolerate.into())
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
