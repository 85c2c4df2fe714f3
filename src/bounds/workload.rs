//! A region of a few files, measured in nodes.

use crate::coding::Field;
use crate::control::Budget;
use crate::number::{Fraction, ceil_count};
use crate::region::{Demand, Orbits, Region, interchangeable, subset_peaks};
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
    /// Whether requests read one node, even where that is no limit.
    pub allows_one_read: bool,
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
        let in_nodes =
            |demand: &Demand| demand.iter().map(|rate| rate / &settings.capacity).collect();
        let generators: Vec<Demand> = generators.iter().map(in_nodes).collect();
        let t = if file_count <= MOST_FILES {
            subset_peaks(&generators, file_count)
        } else {
            Vec::new()
        };
        Self {
            needs: t.iter().map(|peak| copies_for(peak, settings.tolerate)).collect(),
            field: settings.field,
            file_count,
            tolerate: settings.tolerate,
            reads: settings.reads.filter(|&reads| (reads as usize) < file_count),
            allows_one_read: settings.reads == Some(1),
            t,
            demands: required_demands(generators, &Fraction::ONE),
        }
    }

    /// The workload of some of the files.
    pub fn on(&self, files: &[usize]) -> Self {
        let pick = |demand: &Demand| files.iter().map(|&file| demand[file].clone()).collect();
        let points = self.demands.iter().map(pick).collect();
        let region = Region { file_count: files.len(), rows: Vec::new(), points };
        let demands = region.corners(&mut Budget::fixed(u64::MAX)).unwrap_or(region.points);
        Self::new(&demands, &self.settings())
    }

    pub fn over(&self, field: &'static Field) -> Self {
        Self { field, ..self.clone() }
    }

    pub fn without_read_limit(&self) -> Self {
        Self { reads: None, allows_one_read: false, ..self.clone() }
    }

    fn settings(&self) -> Settings {
        Settings {
            capacity: Fraction::ONE,
            field: self.field,
            tolerate: self.tolerate,
            reads: self.reads,
        }
    }

    fn peaks(&self) -> Vec<Fraction> {
        let peak = |file: usize| self.demands.iter().map(|demand| &demand[file]).max().cloned();
        (0..self.file_count).filter_map(peak).collect()
    }

    pub fn griesmer(&self) -> u64 {
        super::griesmer(&self.peaks(), &self.settings())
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
        self.peaks().iter().map(|peak| copies_for(peak, self.tolerate)).collect()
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
