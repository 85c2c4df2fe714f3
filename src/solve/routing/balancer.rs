//! Spreads a demand over the hosts of a fixed scheme, in floats.
//!
//! Its program has a row for each host and none for the files, so it suits any number of them.

use std::cmp::Ordering;

use super::network::{Network, RecoverySet};
use super::pricing::{PRICE_UNITS, whole_price};
use crate::effort::routing as effort;
use crate::model::Budget;
use crate::number::{Fraction, approximate};
use crate::solve::lp::GubSimplex;
use crate::solve::recovery::UNREACHABLE;

/// In floats, how many reads one request above capacity is worth.
const OVERLOAD_PRICE: f64 = 4096.0;

/// What to spread, over which capacities.
#[derive(Clone, Copy)]
pub(super) struct BalanceProblem<'a> {
    /// A host with none is down.
    pub capacities: &'a [Fraction],
    pub groups: &'a [RequestGroup],
    /// Whether load is free up to the capacities. Otherwise the peak load is minimised from 0 on.
    pub fills_capacity: bool,
    /// Whether fewer reads are better, once the load is least.
    pub counts_reads: bool,
}

impl BalanceProblem<'_> {
    /// The files of all groups.
    pub fn files(&self) -> Vec<usize> {
        self.groups.iter().flat_map(|group| group.files.iter().copied()).collect()
    }
}

/// Requests that may be for any of some files. Usually that is one file.
pub(super) struct RequestGroup {
    pub files: Vec<usize>,
    pub rate: Fraction,
}

/// A recovery set for the requests of one group.
#[derive(Clone)]
pub(super) struct GroupColumn {
    pub group: usize,
    pub set: RecoverySet,
}

/// A basic variable that is not the key of its group.
pub(super) enum Basic {
    Slack(usize),
    Excess,
    /// A column that takes this share of its group's requests.
    Column {
        column: GroupColumn,
        share: f64,
    },
}

/// Where floats ended.
pub(super) struct Basis {
    /// For each group, the recovery set that takes the requests which no other takes.
    pub keys: Vec<RecoverySet>,
    pub others: Vec<Basic>,
    pub prices: Vec<f64>,
}

impl Basis {
    /// The basic columns that are no keys, each with its share of its group's requests.
    pub fn shares(&self) -> impl Iterator<Item = (&GroupColumn, f64)> {
        self.others.iter().filter_map(|basic| match basic {
            Basic::Column { column, share } => Some((column, *share)),
            Basic::Slack(_) | Basic::Excess => None,
        })
    }
}

/// Routes demands through one network. Each starts from the routing of the one before.
#[derive(Clone, Debug)]
pub struct Balancer<'a> {
    pub(super) network: &'a Network,
    /// The recovery sets found so far for each file, with the one that carried most first.
    known: Vec<Vec<RecoverySet>>,
}

/// The program in floats, on the recovery sets that have been found so far.
struct FloatBalanceProgram<'a> {
    network: &'a Network,
    simplex: GubSimplex,
    read_cost: f64,
    /// The rate of each group, in the units of the program.
    rates: Vec<f64>,
    columns: Vec<GroupColumn>,
}

impl<'a> Balancer<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, known: vec![Vec::new(); network.file_count] }
    }

    /// The best basis that the budget allows. `None` if some group has no recovery set at all.
    pub(super) fn optimise(
        &mut self,
        problem: BalanceProblem,
        budget: &mut Budget,
    ) -> Option<Basis> {
        let is_up: Vec<bool> =
            problem.capacities.iter().map(|capacity| !capacity.is_zero()).collect();
        self.find_missing_sets(problem, &is_up, budget);
        let mut program = FloatBalanceProgram::new(self.network, problem);
        for (place, group) in problem.groups.iter().enumerate() {
            let mut sets = group.files.iter().flat_map(|&file| self.usable_sets(file, &is_up));
            program.add_key(place, sets.next()?.clone());
            for set in sets {
                program.add(place, set.clone());
            }
        }
        let known_count = program.columns.len();
        budget.spend(500 + is_up.len().pow(2) + 100 * known_count);
        program.simplex.start();
        while program.simplex.optimise(budget) {
            let column_count = program.columns.len();
            program.add_gaining_sets(problem, &is_up, budget);
            if program.columns.len() == column_count {
                break;
            }
        }
        let basis = program.basis();
        for column in program.columns.drain(known_count..) {
            self.known[column.set.file].push(column.set);
        }
        self.keep_most_used(&basis);
        Some(basis)
    }

    /// The known recovery sets of a file that read only hosts which are up.
    fn usable_sets(&self, file: usize, is_up: &[bool]) -> impl Iterator<Item = &RecoverySet> {
        self.known[file].iter().filter(|set| self.network.hosts_of(set).all(|host| is_up[host]))
    }

    /// Looks for a recovery set for each wanted file that has no usable one.
    fn find_missing_sets(&mut self, problem: BalanceProblem, is_up: &[bool], budget: &mut Budget) {
        let mut missing = problem.files();
        missing.retain(|&file| self.usable_sets(file, is_up).next().is_none());
        if missing.is_empty() {
            return;
        }
        for set in self.network.shortest(|host| is_up[host], &missing, budget) {
            self.known[set.file].push(set);
        }
    }

    /// Puts first the recovery sets that carry most, as the next keys, and drops the least used.
    fn keep_most_used(&mut self, basis: &Basis) {
        let shares: Vec<_> = basis.shares().collect();
        for &(column, share) in &shares {
            if share <= 0.5 {
                self.put_first(&column.set);
            }
        }
        for key in &basis.keys {
            self.put_first(key);
        }
        for &(column, share) in &shares {
            if share > 0.5 {
                self.put_first(&column.set);
            }
        }
        let most = effort::kept_sets_per_file(self.network.host_count, basis.keys.len());
        for key in &basis.keys {
            let basic = shares.iter().filter(|(column, _)| column.set.file == key.file).count();
            self.known[key.file].truncate(most.max(basic));
        }
    }

    fn put_first(&mut self, set: &RecoverySet) {
        let sets = &mut self.known[set.file];
        if let Some(place) = sets.iter().position(|known| known == set) {
            sets[..=place].rotate_right(1);
        }
    }
}

impl<'a> FloatBalanceProgram<'a> {
    /// A program with no recovery sets yet.
    fn new(network: &'a Network, problem: BalanceProblem) -> Self {
        // The basis does not depend on the units, so floats get ones that suit their tolerances.
        let largest = |values: &[f64]| values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let rates: Vec<f64> = problem.groups.iter().map(|group| approximate(&group.rate)).collect();
        let capacities: Vec<f64> = problem.capacities.iter().map(approximate).collect();
        let rate_unit = largest(&rates) / 64.0;
        let capacity_unit = largest(&capacities);
        let limits = if problem.fills_capacity {
            capacities.iter().map(|capacity| (capacity / rate_unit).min(1e9)).collect()
        } else {
            vec![0.0; capacities.len()]
        };
        let relief: Vec<f64> = capacities.iter().map(|capacity| capacity / capacity_unit).collect();
        let overload_price = if problem.counts_reads { OVERLOAD_PRICE } else { 1.0 };
        let excess_cost = overload_price * relief.iter().sum::<f64>();
        Self {
            network,
            simplex: GubSimplex::new(limits, &relief, excess_cost),
            read_cost: if problem.counts_reads { 1.0 } else { 0.0 },
            rates: rates.iter().map(|rate| rate / rate_unit).collect(),
            columns: Vec::new(),
        }
    }

    /// Adds the first recovery set of a group, which starts with all of its requests.
    fn add_key(&mut self, group: usize, set: RecoverySet) {
        let cost = self.read_cost * set.items.len() as f64;
        let entries = self.network.reads(&set).map(|(host, count)| (host, count as f64));
        self.simplex.add_set(self.rates[group], cost, entries);
        self.columns.push(GroupColumn { group, set });
    }

    fn add(&mut self, group: usize, set: RecoverySet) {
        let cost = self.read_cost * set.items.len() as f64;
        let entries = self.network.reads(&set).map(|(host, count)| (host, count as f64));
        self.simplex.add_column(group, cost, entries);
        self.columns.push(GroupColumn { group, set });
    }

    /// Adds the cheapest recovery set of each file, where it costs less than its group's key.
    fn add_gaining_sets(&mut self, problem: BalanceProblem, is_up: &[bool], budget: &mut Budget) {
        let mut files = Vec::new();
        let mut group_of = vec![0; self.network.file_count];
        let mut dearest = 1e-9;
        for (place, group) in problem.groups.iter().enumerate() {
            let cost = self.simplex.key_cost(place);
            // No recovery set costs less than one read on a free host.
            if cost > self.read_cost + 1e-7 {
                dearest = cost.max(dearest);
                for &file in &group.files {
                    files.push(file);
                    group_of[file] = place;
                }
            }
        }
        if files.is_empty() {
            return;
        }
        let prices: Vec<f64> =
            self.simplex.prices().iter().map(|price| price + self.read_cost).collect();
        let mut whole = vec![UNREACHABLE; prices.len()];
        for host in (0..prices.len()).filter(|&host| is_up[host]) {
            whole[host] = whole_price(prices[host] * PRICE_UNITS / dearest);
        }
        for set in self.network.cheapest(&whole, &UNREACHABLE, &files, budget) {
            let group = group_of[set.file];
            let cost: f64 = self.network.hosts_of(&set).map(|host| prices[host]).sum();
            if cost < self.simplex.key_cost(group) - 1e-7 {
                self.add(group, set);
            }
        }
    }

    fn basis(&self) -> Basis {
        // The variables are a slack for each host, then the excess, then the columns.
        let excess = self.network.host_count;
        let mut keys = Vec::with_capacity(self.rates.len());
        for group in 0..self.rates.len() {
            keys.push(self.columns[self.simplex.key(group) - excess - 1].set.clone());
        }
        let mut others = Vec::with_capacity(excess);
        for (variable, value) in self.simplex.basis() {
            others.push(match variable.cmp(&excess) {
                Ordering::Less => Basic::Slack(variable),
                Ordering::Equal => Basic::Excess,
                Ordering::Greater => {
                    let column = self.columns[variable - excess - 1].clone();
                    let share = value / self.rates[column.group];
                    Basic::Column { column, share }
                }
            });
        }
        Basis { keys, others, prices: self.simplex.prices().to_vec() }
    }
}
