//! A spec for a cluster, with its numbers in the forms that the searches use.

use std::borrow::Cow;

use dashu_int::UBig;

use crate::design::problem::Request;
use crate::effort::cluster as effort;
use crate::error::{Diagnostic, Error};
use crate::model::{Budget, Cluster, Column, Demand, Region, RowIndex};
use crate::number::{Fraction, approximate, common_denominator, floor_count, ratio, sum};
use crate::solve::polytope::undominated;
use crate::sorting::SortByPlaces;
use crate::spec::Spec;
use crate::verify::{Needs, listed_demands};

/// Sizes in whole units stay below this, so that those of all items add up without overflow.
const LARGEST_SIZE: u64 = 1 << 44;

/// One machine.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    /// Its place among the cluster's groups of equal machines.
    pub kind: usize,
    pub capacity: f64,
    /// In the units of [`ClusterProblem::sizes`].
    pub room: u64,
    pub most_items: usize,
}

/// What every search for one cluster shares.
pub struct ClusterProblem<'a> {
    pub spec: &'a Spec,
    pub cluster: &'a Cluster,
    pub request: Request<'a>,
    /// The region as the plan will store it.
    pub region: &'a Region,
    /// Demands that generate it, unless they are too many.
    pub demands: Option<Cow<'a, [Demand]>>,
    pub peaks: Vec<Fraction>,
    /// A demand with the highest total that was found, and that total.
    pub busiest: Demand,
    pub total: Fraction,
    /// The demands in floats. If they are too many, there is one with each file at its peak.
    pub rates: Vec<Vec<f64>>,
    /// Their places, from the highest total down.
    pub busiest_first: Vec<usize>,
    pub float_peaks: Vec<f64>,
    /// The size of each file, in whole multiples of `size_unit`.
    pub sizes: Vec<u64>,
    pub size_unit: Fraction,
    /// In the order of their names in the cluster. Capacities are shares of the highest.
    pub machines: Vec<Machine>,
}

/// The spec's region, less the points that others cover if there are many.
pub fn region_to_store<'a>(spec: &'a Spec, request: &Request) -> Cow<'a, Region> {
    let Region { file_count, rows, points } = &spec.region;
    if points.len() > effort::POINTS_KEPT_AS_THEY_ARE
        && let budget = &mut Budget::new(effort::HULL_STEPS, request.control)
        && let Ok(needed) = undominated(&points.iter().collect::<Vec<_>>(), budget)
    {
        let points = needed.into_iter().map(|at| points[at].clone()).collect();
        return Cow::Owned(Region { file_count: *file_count, rows: rows.clone(), points });
    }
    Cow::Borrowed(&spec.region)
}

impl<'a> ClusterProblem<'a> {
    pub fn new(
        spec: &'a Spec,
        cluster: &'a Cluster,
        region: &'a Region,
        request: Request<'a>,
    ) -> Result<Self, Error> {
        let peaks = RowIndex::new(region).peaks()?;
        let demands = listed_demands(region);
        let all: Vec<usize> = (0..region.file_count).collect();
        let busiest = match &demands {
            Some(demands) => demands.iter().max_by_key(|demand| sum(*demand)).cloned(),
            None => region
                .peak_of(&all, &mut Budget::fixed(effort::PEAK_TOTAL_STEPS))
                .map(|(_, rates)| rates),
        };
        let busiest = busiest.ok_or(crate::model::TooLarge)?;

        let highest = cluster.machines.iter().map(|machines| &machines.capacity).max();
        let unit = highest.map_or(1.0, approximate);
        let in_floats =
            |rates: &Demand| rates.iter().map(|rate| approximate(rate) / unit).collect::<Vec<_>>();
        let float_peaks = in_floats(&peaks);
        let rates = match &demands {
            Some(demands) => demands.iter().map(in_floats).collect(),
            None => vec![float_peaks.clone()],
        };
        let size_unit = size_unit(&cluster.sizes);
        let sizes: Vec<u64> =
            cluster.sizes.iter().map(|size| floor_count(&(size / &size_unit))).collect();
        if sizes.iter().any(|&size| size > LARGEST_SIZE) {
            let message = "the sizes of the files differ in more than their first twelve digits";
            return Err(Diagnostic::error("srr::limit", message).help("round them up").into());
        }
        let mut machines = Vec::new();
        for (kind, group) in cluster.machines.iter().enumerate() {
            // A node has no use for more items than there are files.
            let plenty =
                sizes.iter().max().unwrap_or(&1) * sizes.len().max(effort::EXACT_COLUMNS) as u64;
            let machine = Machine {
                kind,
                capacity: approximate(&group.capacity) / unit,
                room: group
                    .storage
                    .as_ref()
                    .map_or(plenty, |room| floor_count(&(room / &size_unit)).min(plenty)),
                most_items: if group.storage.is_some() { usize::MAX } else { 1 },
            };
            machines.extend(std::iter::repeat_n(machine, group.names.count() as usize));
        }
        let total = sum(&busiest);
        Ok(Self {
            spec,
            cluster,
            request,
            region,
            demands,
            peaks,
            busiest,
            total,
            busiest_first: by_falling_total(&rates),
            rates,
            float_peaks,
            sizes,
            size_unit,
            machines,
        })
    }

    pub fn file_count(&self) -> usize {
        self.peaks.len()
    }

    /// About how many nodes a design will have.
    pub fn expected_nodes(&self) -> usize {
        if self.cluster.objective != crate::model::Objective::Nodes {
            return self.machines.len();
        }
        let for_rate = self.in_float_units(&self.total).ceil() as usize;
        for_rate.max(self.needs().nodes_to_hold_files() as usize).min(self.machines.len())
    }

    pub fn needs(&self) -> Needs<'_> {
        Needs {
            cluster: self.cluster,
            settings: &self.spec.settings,
            peaks: &self.peaks,
            total: &self.total,
        }
    }

    /// Coded items are checked by routing each peak demand, so those must be listed.
    pub fn allows_coding(&self) -> bool {
        self.spec.settings.reads != Some(1) && self.demands.is_some() && self.file_count() > 1
    }

    pub fn capacity_of(&self, machine: usize) -> &Fraction {
        &self.cluster.machines[self.machines[machine].kind].capacity
    }

    /// A rate in the units of [`Self::rates`].
    pub fn in_float_units(&self, rate: &Fraction) -> f64 {
        approximate(&(rate / self.capacity_of(0))) * self.machines[0].capacity
    }

    pub fn size_of(&self, item: &Column) -> u64 {
        item.files().map(|file| self.sizes[file]).max().unwrap_or(0)
    }
}

/// The largest number of which every size is a whole multiple.
fn size_unit(sizes: &[Fraction]) -> Fraction {
    let denominator = common_denominator(sizes);
    let mut divisor = UBig::ZERO;
    for size in sizes {
        let whole = UBig::try_from((size * &denominator).floor()).unwrap_or(UBig::ONE);
        divisor = dashu_base::Gcd::gcd(divisor, whole);
    }
    ratio(divisor, denominator)
}

/// The places of the demands, the busiest first.
fn by_falling_total(rates: &[Vec<f64>]) -> Vec<usize> {
    let totals: Vec<f64> = rates.iter().map(|rates| rates.iter().sum()).collect();
    let mut order: Vec<usize> = (0..rates.len()).collect();
    order.order_by(|&a, &b| totals[b].total_cmp(&totals[a]));
    order
}
