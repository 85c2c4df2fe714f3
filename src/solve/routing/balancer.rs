//! Spreads a demand over the hosts of a fixed scheme, in floats.
//!
//! Its program has a row for each host and none for the files, so it suits any number of them.

use super::{Network, RecoverySet};
use crate::model::Budget;
use crate::number::{Fraction, approximate};
use crate::solve::lp::GubSimplex;
use crate::solve::recovery::UNREACHABLE;

/// The highest useful price, as a whole number.
const PRICE_UNITS: f64 = (1 << 29) as f64;
/// In floats, how many reads one request above capacity is worth.
const OVERLOAD_PRICE: f64 = 4096.0;

/// What to spread, over which capacities.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    /// A host with none is down.
    pub capacities: &'a [Fraction],
    pub groups: &'a [Group],
    /// Whether load is free up to the capacities. Otherwise the peak load is minimised from 0 on.
    pub fills_capacity: bool,
    /// Whether fewer reads are better, once the load is least.
    pub counts_reads: bool,
}

/// Requests that may be for any of some files. Usually that is one file.
pub(super) struct Group {
    pub files: Vec<usize>,
    pub rate: Fraction,
}

/// A basic variable that is not the key of its group.
pub(super) enum Basic {
    Slack(usize),
    Excess,
    RecoverySet { group: usize, way: RecoverySet, share: f64 },
}

/// Where floats ended.
pub(super) struct Basis {
    /// For each group, the way that takes the requests which no other takes.
    pub keys: Vec<RecoverySet>,
    pub others: Vec<Basic>,
    pub prices: Vec<f64>,
}

/// Routes demands through one network. Each starts from the routing of the one before.
#[derive(Clone, Debug)]
pub struct Balancer<'a> {
    pub(super) network: &'a Network,
    /// The ways found so far for each file, with the one that carried most first.
    known: Vec<Vec<RecoverySet>>,
}

/// The program of one task, and the way behind each of its columns.
struct Program<'a> {
    network: &'a Network,
    simplex: GubSimplex,
    read_cost: f64,
    ways: Vec<(usize, RecoverySet)>,
}

impl<'a> Balancer<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, known: vec![Vec::new(); network.file_count] }
    }

    /// The best basis that the budget allows. `None` if some group has no way at all.
    pub(super) fn optimise(&mut self, task: Task, budget: &mut Budget) -> Option<Basis> {
        let is_up: Vec<bool> = task.capacities.iter().map(|capacity| !capacity.is_zero()).collect();
        let is_open =
            |way: &&RecoverySet| way.items.iter().all(|&item| is_up[self.network.items[item].host]);
        let files = || task.groups.iter().flat_map(|group| group.files.iter().copied());
        let unknown: Vec<usize> =
            files().filter(|&file| !self.known[file].iter().any(|way| is_open(&way))).collect();
        if !unknown.is_empty() {
            for way in self.network.shortest(|host| is_up[host], &unknown, budget) {
                self.known[way.file].push(way);
            }
        }
        let (mut program, rates) = Program::new(self.network, task);
        for (place, (group, rate)) in task.groups.iter().zip(&rates).enumerate() {
            let mut ways = group.files.iter().flat_map(|&file| &self.known[file]).filter(is_open);
            program.add(place, ways.next()?.clone(), Some(*rate));
            for way in ways {
                program.add(place, way.clone(), None);
            }
        }
        let known_count = program.ways.len();
        budget.spend(500 + is_up.len().pow(2) + 100 * known_count);
        program.simplex.start();
        while program.simplex.optimise(budget) && program.add_cheaper_ways(task, &is_up, budget) {}
        let basis = program.basis(&rates);
        self.remember(program.ways.drain(known_count..).map(|(_, way)| way), &basis);
        Some(basis)
    }

    fn remember(&mut self, found: impl Iterator<Item = RecoverySet>, basis: &Basis) {
        for way in found {
            self.known[way.file].push(way);
        }
        let mut put_first = |way: &RecoverySet| {
            let ways = &mut self.known[way.file];
            if let Some(place) = ways.iter().position(|known| known == way) {
                ways[..=place].rotate_right(1);
            }
        };
        let mut others = Vec::new();
        for basic in &basis.others {
            if let Basic::RecoverySet { way, share, .. } = basic {
                others.push((way, *share));
            }
        }
        others.iter().filter(|(_, share)| *share <= 0.5).for_each(|(way, _)| put_first(way));
        basis.keys.iter().for_each(&mut put_first);
        others.iter().filter(|(_, share)| *share > 0.5).for_each(|(way, _)| put_first(way));
        let most = 8 + 3 * self.network.host_count / basis.keys.len().max(1);
        for key in &basis.keys {
            self.known[key.file]
                .truncate(most.max(others.iter().filter(|(way, _)| way.file == key.file).count()));
        }
    }
}

impl<'a> Program<'a> {
    /// A program with no ways yet, and the rate of each group in its units.
    fn new(network: &'a Network, task: Task) -> (Self, Vec<f64>) {
        // The basis does not depend on the units, so floats get ones that suit their tolerances.
        let largest = |values: &[f64]| values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let rates: Vec<f64> = task.groups.iter().map(|group| approximate(&group.rate)).collect();
        let capacities: Vec<f64> = task.capacities.iter().map(approximate).collect();
        let (rate_unit, capacity_unit) = (largest(&rates) / 64.0, largest(&capacities));
        let limit = |capacity: &f64| {
            if task.fills_capacity { (capacity / rate_unit).min(1e9) } else { 0.0 }
        };
        let relief: Vec<f64> = capacities.iter().map(|capacity| capacity / capacity_unit).collect();
        let (read_cost, overload_price) =
            if task.counts_reads { (1.0, OVERLOAD_PRICE) } else { (0.0, 1.0) };
        let excess_cost = overload_price * relief.iter().sum::<f64>();
        let simplex = GubSimplex::new(capacities.iter().map(limit).collect(), &relief, excess_cost);
        (
            Self { network, simplex, read_cost, ways: Vec::new() },
            rates.iter().map(|rate| rate / rate_unit).collect(),
        )
    }

    /// The first way of a group comes with the group's rate.
    fn add(&mut self, group: usize, way: RecoverySet, rate: Option<f64>) {
        let cost = self.read_cost * way.items.len() as f64;
        let entries = self.network.reads(&way).map(|(host, count)| (host, count as f64));
        match rate {
            Some(rate) => self.simplex.add_set(rate, cost, entries),
            None => self.simplex.add_column(group, cost, entries),
        }
        self.ways.push((group, way));
    }

    /// Returns whether there were any.
    fn add_cheaper_ways(&mut self, task: Task, is_up: &[bool], budget: &mut Budget) -> bool {
        let (mut files, mut groups, mut dearest) =
            (Vec::new(), vec![0; self.network.file_count], 1e-9);
        for (place, group) in task.groups.iter().enumerate() {
            let cost = self.simplex.key_cost(place);
            if cost > self.read_cost + 1e-7 {
                dearest = cost.max(dearest);
                files.extend(&group.files);
                group.files.iter().for_each(|&file| groups[file] = place);
            }
        }
        if files.is_empty() {
            return false;
        }
        let prices: Vec<f64> =
            self.simplex.prices().iter().map(|price| price + self.read_cost).collect();
        // The 1 on top of each price breaks ties in favour of short ways.
        let whole = |(price, &is_up): (&f64, &bool)| match is_up {
            true => ((price * PRICE_UNITS / dearest) as u32).min(UNREACHABLE - 1) + 1,
            false => UNREACHABLE,
        };
        let whole: Vec<u32> = prices.iter().zip(is_up).map(whole).collect();
        let count = self.ways.len();
        for (_, way) in self.network.cheapest(&whole, &UNREACHABLE, &files, budget) {
            let cost: f64 =
                way.items.iter().map(|&item| prices[self.network.items[item].host]).sum();
            if cost < self.simplex.key_cost(groups[way.file]) - 1e-7 {
                self.add(groups[way.file], way, None);
            }
        }
        self.ways.len() > count
    }

    fn basis(&self, rates: &[f64]) -> Basis {
        let hosts = self.network.host_count;
        let way = |variable: usize| self.ways[variable - hosts - 1].clone();
        let basic = |(variable, value): (usize, f64)| match variable.cmp(&hosts) {
            std::cmp::Ordering::Less => Basic::Slack(variable),
            std::cmp::Ordering::Equal => Basic::Excess,
            std::cmp::Ordering::Greater => {
                let (group, way) = way(variable);
                Basic::RecoverySet { group, way, share: value / rates[group] }
            }
        };
        Basis {
            keys: (0..rates.len()).map(|group| way(self.simplex.key(group).0).1).collect(),
            others: self.simplex.basis().map(basic).collect(),
            prices: self.simplex.prices().to_vec(),
        }
    }
}
