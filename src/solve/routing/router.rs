//! The routing program in floats. Its rows are the hosts, then the files.

use super::{Network, RecoverySet};
use crate::model::Budget;
use crate::solve::lp::{Simplex, Status};
use crate::solve::recovery::UNREACHABLE;

/// The highest useful price, as a whole number.
const PRICE_UNITS: f64 = (1 << 29) as f64;

/// What the routing program maximises.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Goal {
    /// The requests served, up to the demand, less a charge of `2^-thrift` for each read.
    Serve { thrift: Option<u32> },
    /// The multiple of the demand that is served. The first column is that multiple.
    Scale,
}

impl Goal {
    /// The gain from a request, the charge for each of its reads, and its entry in its file's row.
    fn terms(self) -> (f64, f64, f64) {
        match self {
            Self::Serve { thrift } => {
                (1.0, thrift.map_or(0.0, |bits| 0.5_f64.powi(bits as i32)), 1.0)
            }
            Self::Scale => (0.0, 0.0, -1.0),
        }
    }
}

/// What floats say about a demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Served,
    /// Some requests are left over; see [`Router::prices`].
    Short,
    Unknown,
}

/// Routes demands through one network, and remembers the ways that it has found.
#[derive(Clone, Debug)]
pub struct Router<'a> {
    pub(super) network: &'a Network,
    pub(super) simplex: Simplex,
    /// The way behind each column, or `None` for the multiple.
    pub(super) ways: Vec<Option<RecoverySet>>,
    goal: Option<Goal>,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, simplex: Simplex::default(), ways: Vec::new(), goal: None }
    }

    /// Whether hosts with these capacities seem to serve `demand`.
    pub fn serves(&mut self, demand: &[f64], capacities: &[f64], budget: &mut Budget) -> Verdict {
        match self.optimise(Goal::Serve { thrift: None }, demand, capacities, budget) {
            Status::Reached => Verdict::Served,
            Status::Optimal => Verdict::Short,
            Status::Unbounded(_) | Status::GaveUp => Verdict::Unknown,
        }
    }

    /// The price of each host after a shortfall, from 0 to 1.
    pub fn prices(&self) -> &[f64] {
        &self.simplex.duals()[..self.network.host_count]
    }

    /// The rate at which the last routing serves each file.
    pub fn served(&self) -> Vec<f64> {
        let mut served = vec![0.0; self.network.file_count];
        for (column, rate) in self.simplex.solution() {
            self.ways[column].iter().for_each(|way| served[way.file] += rate);
        }
        served
    }

    /// The load on each host in the last routing.
    pub fn loads(&self) -> Vec<f64> {
        let mut loads = vec![0.0; self.network.host_count];
        for (column, rate) in self.simplex.solution() {
            let reads = self.ways[column].iter().flat_map(|way| self.network.reads(way));
            reads.for_each(|(host, count)| loads[host] += rate * count as f64);
        }
        loads
    }

    pub(super) fn optimise(
        &mut self,
        goal: Goal,
        demand: &[f64],
        capacities: &[f64],
        budget: &mut Budget,
    ) -> Status {
        self.start(goal, demand, capacities);
        let (hosts, (gain, charge, sign)) = (self.network.host_count, goal.terms());
        budget.spend(200 + (hosts + demand.len()).pow(2) / 4 + 8 * self.ways.len());
        let total: f64 = demand.iter().sum();
        let target = if goal == (Goal::Serve { thrift: None }) {
            total * (1.0 - 1e-14) - 1e-10
        } else {
            f64::INFINITY
        };
        let wanted: Vec<usize> = (0..demand.len()).filter(|&file| demand[file] > 0.0).collect();
        for _ in 0..100 * (hosts + demand.len()) {
            let status = self.simplex.optimise(target, budget);
            if status != Status::Optimal {
                return status;
            }
            let duals = self.simplex.duals();
            let worth = |file: usize| gain - sign * duals[hosts + file];
            let files: Vec<usize> =
                wanted.iter().copied().filter(|&file| worth(file) > 1e-9).collect();
            let unit = PRICE_UNITS / files.iter().map(|&file| worth(file)).fold(1e-9, f64::max);
            // The 1 on top of each price breaks ties in favour of short ways.
            let whole = |dual: &f64| (((dual + charge) * unit) as u32).min(UNREACHABLE - 1) + 1;
            let prices: Vec<u32> = duals[..hosts].iter().map(whole).collect();
            let cost = |way: &RecoverySet| {
                way.items
                    .iter()
                    .map(|&item| duals[self.network.items[item].host] + charge)
                    .sum::<f64>()
            };
            let mut ways = self.network.cheapest(&prices, &UNREACHABLE, &files, budget);
            ways.retain(|(_, way)| cost(way) < worth(way.file) - 1e-8);
            if ways.is_empty() {
                return Status::Optimal;
            }
            ways.into_iter().for_each(|(_, way)| self.add(goal, way));
        }
        Status::GaveUp
    }

    fn start(&mut self, goal: Goal, demand: &[f64], capacities: &[f64]) {
        let file_limits = demand.iter().map(|&rate| if goal == Goal::Scale { 0.0 } else { rate });
        let limits: Vec<f64> = capacities.iter().copied().chain(file_limits).collect();
        let is_same = self.goal.replace(goal) == Some(goal) && goal != Goal::Scale;
        if self.ways.len() > 3 * limits.len() {
            let oldest_kept = self.ways.len() - limits.len();
            self.simplex.retain_columns(&mut self.ways, |place, _| place >= oldest_kept);
        }
        if is_same {
            return self.simplex.restart(&limits);
        }
        self.simplex = Simplex::new(&limits);
        let known = std::mem::take(&mut self.ways);
        if goal == Goal::Scale {
            self.simplex.add_column(1.0, (capacities.len()..).zip(demand.iter().copied()));
            self.ways.push(None);
        }
        known.into_iter().flatten().for_each(|way| self.add(goal, way));
    }

    fn add(&mut self, goal: Goal, way: RecoverySet) {
        let (gain, charge, sign) = goal.terms();
        let reads = self.network.reads(&way).map(|(host, count)| (host, count as f64));
        let entries = reads.chain([(self.network.host_count + way.file, sign)]);
        self.simplex.add_column(gain - charge * way.items.len() as f64, entries);
        self.ways.push(Some(way));
    }
}
