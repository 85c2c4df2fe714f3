//! Holds a component of plain copies against a region by Hall's condition, with no list of peak
//! demands.
//!
//! Such a component serves a demand exactly when each set of hosts can bear the files that lie
//! only on it. So the scale is the least capacity(S) / T(files that lie only on S) over all sets S.

use std::ops::Mul;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use crate::analysis::scheme::allowance::Spent;
use crate::analysis::scheme::component::Component;
use crate::analysis::scheme::limit::Limit;
use crate::effort::analysis::check as effort;
use crate::model::{Budget, FailureModel, Region, RowIndex, WeighedHost, members};
use crate::number::{Fraction, ceil_count, common_denominator, floor_count, sum};
use crate::solve::routing::Balancer;

/// Rates are counted in whole units, of which the largest has about this many.
const UNITS: u64 = 1 << 60;

/// One bit for each host.
type HostSet = u32;

pub fn applies(component: &Component, region: &Region) -> bool {
    !region.rows.is_empty()
        && component.part.names.len() <= effort::HALL_HOSTS
        && component.part.items.iter().all(|item| item.column.width() == 1)
}

/// The lowest limit of any demand of the region. `None` if that holds only the zero demand.
pub fn lowest_limit(
    component: &Component,
    region: &Region,
    peaks: &[Fraction],
    failures: FailureModel,
    budget: &mut Budget,
) -> Result<Option<Limit>, Spent> {
    let condition = HallCondition::new(component, peaks, failures);
    let Some(set) = condition.tightest_set(region, budget)? else { return Ok(None) };
    let (_, demand) = region.peak_of(&condition.confined_files(set), budget).ok_or(Spent)?;
    let mut balancer = Balancer::new(&component.network);
    component.limit(&mut balancer, &demand, condition.worst_failure(set), budget).map(Some)
}

struct HallCondition<'a> {
    component: &'a Component,
    peaks: &'a [Fraction],
    failures: FailureModel,
    /// The hosts that store each file.
    holders: Vec<HostSet>,
}

/// A set of hosts, with its capacity rounded down and the most load on it rounded up. So their
/// ratio is a lower bound on the scale that the set allows.
struct RoundedSet {
    set: HostSet,
    capacity: u64,
    load: u64,
}

impl<'a> HallCondition<'a> {
    fn new(component: &'a Component, peaks: &'a [Fraction], failures: FailureModel) -> Self {
        let mut holders = vec![0; peaks.len()];
        for item in &component.part.items {
            for file in item.column.files() {
                holders[file] |= 1 << item.host;
            }
        }
        Self { component, peaks, failures, holders }
    }

    /// The set of hosts that allows the lowest scale. `None` if none has to bear any load.
    fn tightest_set(&self, region: &Region, budget: &mut Budget) -> Result<Option<HostSet>, Spent> {
        let file_count = self.peaks.len();
        let all: Vec<usize> = (0..file_count).collect();
        let (total, _) = region.peak_of(&all, budget).ok_or(Spent)?;
        let mut t = PeakCache::new(region, file_count);
        let mut lowest_scale: Option<Fraction> = None;
        let mut tightest = None;
        for RoundedSet { set, capacity, load } in self.candidates(&total, budget) {
            if let Some(lowest) = &lowest_scale
                && Fraction::from(capacity) >= lowest * Fraction::from(load)
            {
                break;
            }
            budget.spend(2000 + 4 * file_count);
            if budget.is_spent() {
                return Err(Spent);
            }
            let peak = t.of(&self.confined_files(set), budget)?;
            if peak.is_zero() {
                continue;
            }
            let scale = self.capacity(set) / peak;
            if lowest_scale.as_ref().is_none_or(|lowest| scale < *lowest) {
                lowest_scale = Some(scale);
                tightest = Some(set);
            }
        }
        Ok(tightest)
    }

    /// The wanted files that lie only on a set of hosts.
    fn confined_files(&self, set: HostSet) -> Vec<usize> {
        (0..self.peaks.len())
            .filter(|&file| self.holders[file] & !set == 0 && !self.peaks[file].is_zero())
            .collect()
    }

    /// The hosts of a set, where one node of each weighs its entry of `rates`.
    fn weighed<T>(&self, set: HostSet, rates: &[T]) -> Vec<WeighedHost<T>>
    where
        T: Clone + From<u64> + Mul<Output = T>,
    {
        let hosts = &self.component.part.hosts;
        let weigh = |host: usize| {
            let (count, each) = (hosts.copies[host], rates[host].clone());
            WeighedHost { count, rack: hosts.racks[host], all: each.clone() * count.into(), each }
        };
        members(set as usize).map(weigh).collect()
    }

    /// What the worst failure leaves of a set.
    fn capacity(&self, set: HostSet) -> Fraction {
        let hosts = self.weighed(set, &self.component.part.hosts.rates);
        sum(hosts.iter().map(|host| &host.all)) - self.failures.heaviest(&hosts).0
    }

    fn worst_failure(&self, set: HostSet) -> Vec<u64> {
        let (_, lost) =
            self.failures.heaviest(&self.weighed(set, &self.component.part.hosts.rates));
        let mut down = self.component.none_down();
        for (host, count) in members(set as usize).zip(lost) {
            down[host] = count;
        }
        down
    }

    /// The units in a rate of 1. Where it fits, the unit divides every rate, and then sets that
    /// tie need no closer look.
    fn units_per_rate(&self, total: &Fraction) -> Fraction {
        let rates = self.peaks.iter().chain(&self.component.part.hosts.rates).chain([total]);
        let exact = Fraction::from(common_denominator(rates));
        let largest = sum(self.peaks).max(sum(self.component.full_capacities())).max(total.clone());
        exact.min(Fraction::from(UBig::from(UNITS)) / largest.max(Fraction::ONE))
    }

    /// The sets that may decide the scale, in rising order of the bound that each gives. `total`
    /// is T on all files.
    fn candidates(&self, total: &Fraction, budget: &mut Budget) -> Vec<RoundedSet> {
        let host_count = self.component.part.names.len();
        budget.spend((10 * host_count + 100) << host_count);
        let units = self.units_per_rate(total);

        // For each set, the sum of the peaks of its confined files, and the hosts that hold them.
        let mut loads: Vec<u64> = vec![0; 1 << host_count];
        let mut used: Vec<HostSet> = vec![0; 1 << host_count];
        for (&set, peak) in self.holders.iter().zip(self.peaks) {
            if !peak.is_zero() {
                loads[set as usize] += ceil_count(&(peak * &units));
                used[set as usize] = set;
            }
        }
        // Summing over subsets one host at a time counts each subset once.
        for host in 0..host_count {
            for set in (0..1_usize << host_count).filter(|set| set >> host & 1 == 1) {
                loads[set] += loads[set ^ 1 << host];
                used[set] |= used[set ^ 1 << host];
            }
        }

        let rates = &self.component.part.hosts.rates;
        let rates: Vec<u64> = rates.iter().map(|rate| floor_count(&(rate * &units))).collect();
        let total = ceil_count(&(total * &units));
        let mut candidates = Vec::new();
        for set in 0..1 << host_count {
            let load = loads[set as usize].min(total);
            // A host that holds none of the confined files only adds capacity.
            if used[set as usize] == set && load > 0 {
                let hosts = self.weighed(set, &rates);
                let all: u64 = hosts.iter().map(|host| host.all).sum();
                let capacity = all - self.failures.heaviest(&hosts).0;
                candidates.push(RoundedSet { set, capacity, load });
            }
        }
        let cross = |a: &RoundedSet, b: &RoundedSet| u128::from(a.capacity) * u128::from(b.load);
        candidates.sort_by(|a, b| cross(a, b).cmp(&cross(b, a)));
        candidates
    }
}

/// T on the sets of files that have been asked for. It depends only on how many files of each
/// class of interchangeable ones a set has.
struct PeakCache<'a> {
    region: &'a Region,
    class_of: Vec<usize>,
    class_count: usize,
    by_counts: FxHashMap<Vec<u32>, Fraction>,
}

impl<'a> PeakCache<'a> {
    fn new(region: &'a Region, file_count: usize) -> Self {
        let classes = RowIndex::new(region).classes(true);
        let mut class_of = vec![0; file_count];
        for (class, files) in classes.iter().enumerate() {
            for &file in files {
                class_of[file] = class;
            }
        }
        Self { region, class_of, class_count: classes.len(), by_counts: FxHashMap::default() }
    }

    fn of(&mut self, files: &[usize], budget: &mut Budget) -> Result<&Fraction, Spent> {
        let mut counts = vec![0; self.class_count];
        for &file in files {
            counts[self.class_of[file]] += 1;
        }
        if !self.by_counts.contains_key(&counts) {
            budget.spend((2000 + 100 * self.region.points.len()) * self.class_of.len());
            let (peak, _) = self.region.peak_of(files, budget).ok_or(Spent)?;
            self.by_counts.insert(counts.clone(), peak);
        }
        Ok(&self.by_counts[&counts])
    }
}
