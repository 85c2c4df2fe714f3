//! The routing program in floats. Its rows are the hosts, then the files.

use super::goal::Goal;
use super::network::{Network, RecoverySet};
use super::pricing::{PRICE_UNITS, whole_price};
use crate::effort::routing as effort;
use crate::model::Budget;
use crate::solve::lp::{Simplex, Status};
use crate::solve::recovery::UNREACHABLE;

/// What floats say about a demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Served,
    /// Some requests are left over; see [`Router::prices`].
    Short,
    Unknown,
}

/// Routes demands through one network, and remembers the recovery sets that it has found.
#[derive(Clone, Debug)]
pub struct Router<'a> {
    pub(super) network: &'a Network,
    pub(super) simplex: Simplex,
    /// The recovery set behind each column, or `None` for the multiple.
    pub(super) sets: Vec<Option<RecoverySet>>,
    goal: Option<Goal>,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, simplex: Simplex::default(), sets: Vec::new(), goal: None }
    }

    /// Whether hosts with these capacities seem to serve `demand`.
    pub fn serves(&mut self, demand: &[f64], capacities: &[f64], budget: &mut Budget) -> Verdict {
        match self.optimise(Goal::Serve, demand, capacities, budget) {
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
            if let Some(set) = &self.sets[column] {
                served[set.file] += rate;
            }
        }
        served
    }

    /// The load on each host in the last routing.
    pub fn loads(&self) -> Vec<f64> {
        let mut loads = vec![0.0; self.network.host_count];
        for (column, rate) in self.simplex.solution() {
            let Some(set) = &self.sets[column] else { continue };
            for (host, count) in self.network.reads(set) {
                loads[host] += rate * count as f64;
            }
        }
        loads
    }

    /// Column generation: solves with the known recovery sets, and adds those that gain.
    pub(super) fn optimise(
        &mut self,
        goal: Goal,
        demand: &[f64],
        capacities: &[f64],
        budget: &mut Budget,
    ) -> Status {
        self.start(goal, demand, capacities);
        let rows = self.network.host_count + demand.len();
        budget.spend(200 + rows.pow(2) / 4 + 8 * self.sets.len());
        let total: f64 = demand.iter().sum();
        let target =
            if goal == Goal::Serve { total * (1.0 - 1e-14) - 1e-10 } else { f64::INFINITY };
        let wanted: Vec<usize> = (0..demand.len()).filter(|&file| demand[file] > 0.0).collect();
        for _ in 0..effort::PRICING_ROUNDS_PER_ROW * rows {
            let status = self.simplex.optimise(target, budget);
            if status != Status::Optimal {
                return status;
            }
            let sets = self.gaining_sets(goal, &wanted, budget);
            if sets.is_empty() {
                return Status::Optimal;
            }
            for set in sets {
                self.add(goal, set);
            }
        }
        Status::GaveUp
    }

    /// The cheapest recovery set of each wanted file, where it costs less than a request is worth.
    fn gaining_sets(&self, goal: Goal, wanted: &[usize], budget: &mut Budget) -> Vec<RecoverySet> {
        let terms = goal.float_terms();
        let network = self.network;
        let (host_duals, file_duals) = self.simplex.duals().split_at(network.host_count);
        let price = |host: usize| host_duals[host] + terms.charge_per_read;
        let worth = |file: usize| terms.gain_per_request - terms.file_entry * file_duals[file];
        let files: Vec<usize> = wanted.iter().copied().filter(|&file| worth(file) > 1e-9).collect();
        let unit = PRICE_UNITS / files.iter().map(|&file| worth(file)).fold(1e-9, f64::max);
        let prices: Vec<u32> =
            (0..network.host_count).map(|host| whole_price(price(host) * unit)).collect();
        let mut sets = network.cheapest(&prices, &UNREACHABLE, &files, budget);
        sets.retain(|set| network.hosts_of(set).map(price).sum::<f64>() < worth(set.file) - 1e-8);
        sets
    }

    fn start(&mut self, goal: Goal, demand: &[f64], capacities: &[f64]) {
        let file_limits = demand.iter().map(|&rate| if goal == Goal::Scale { 0.0 } else { rate });
        let limits: Vec<f64> = capacities.iter().copied().chain(file_limits).collect();
        // The column of the multiple holds the demand, so it never serves twice.
        let keeps_columns = self.goal == Some(goal) && goal != Goal::Scale;
        self.goal = Some(goal);
        if self.sets.len() > effort::KEPT_SETS_PER_ROW * limits.len() {
            let oldest_kept = self.sets.len() - limits.len();
            self.simplex.retain_columns(&mut self.sets, |place, _| place >= oldest_kept);
        }
        if keeps_columns {
            return self.simplex.restart(&limits);
        }
        self.simplex = Simplex::new(&limits);
        let known = std::mem::take(&mut self.sets);
        if goal == Goal::Scale {
            self.simplex.add_column(1.0, (capacities.len()..).zip(demand.iter().copied()));
            self.sets.push(None);
        }
        for set in known.into_iter().flatten() {
            self.add(goal, set);
        }
    }

    fn add(&mut self, goal: Goal, set: RecoverySet) {
        let terms = goal.float_terms();
        let reads = self.network.reads(&set).map(|(host, count)| (host, count as f64));
        let entries = reads.chain([(self.network.host_count + set.file, terms.file_entry)]);
        let gain = terms.gain_per_request - terms.charge_per_read * set.items.len() as f64;
        self.simplex.add_column(gain, entries);
        self.sets.push(Some(set));
    }
}
