//! The balancer's answers, in fractions.
//!
//! The exact program starts from the basis that floats found. It has rows only for the hosts and
//! for the few files that are split, and the other files are constant loads.

use dashu_int::UBig;

use super::balancer::{Balancer, Basic, Basis, Group, Task};
use super::exact::{cheapest, sort_flows};
use super::{Flow, Network, RecoverySet};
use crate::model::Budget;
use crate::number::{Fraction, dot, ratio, sum};
use crate::solve::lp::{Outcome, Program, Solution};

/// A routing of a demand, and how far it can be from the best.
#[derive(Clone, Debug)]
pub struct Balance {
    pub flows: Vec<Flow>,
    /// The busiest host's share of its capacity under these flows.
    pub peak: Fraction,
    /// No routing has a lower peak. It is below `peak` only if the budget ran out.
    pub bound: Fraction,
    /// The price of a read on each host, which proves the bound. All capacity together costs 1.
    pub prices: Vec<Fraction>,
}

impl Balance {
    pub fn is_optimal(&self) -> bool {
        self.bound == self.peak
    }
}

fn groups_of(demand: &[Fraction]) -> Vec<Group> {
    let wanted = demand.iter().enumerate().filter(|(_, rate)| !rate.is_zero());
    wanted.map(|(file, rate)| Group { files: vec![file], rate: rate.clone() }).collect()
}

impl Balancer<'_> {
    /// The routing with the lowest peak load of a demand other than zero. `None` if a file has no way.
    pub fn balance(
        &mut self,
        demand: &[Fraction],
        capacities: &[Fraction],
        budget: &mut Budget,
    ) -> Option<Balance> {
        self.balance_groups(&groups_of(demand), capacities, budget)
    }

    /// The same for one request that may be for any file. Its peak is the inverse of the largest total.
    pub fn balance_any(&mut self, capacities: &[Fraction], budget: &mut Budget) -> Option<Balance> {
        let any = Group { files: (0..self.network.file_count).collect(), rate: Fraction::ONE };
        self.balance_groups(&[any], capacities, budget)
    }

    fn balance_groups(
        &mut self,
        groups: &[Group],
        capacities: &[Fraction],
        budget: &mut Budget,
    ) -> Option<Balance> {
        let task = Task { capacities, groups, fills_capacity: false, counts_reads: false };
        let basis = self.optimise(task, budget)?;
        let mut master = Master::new(self.network, task, &basis, Fraction::ONE);
        let Some(solution) = master.solve(budget) else {
            return Some(rounded(self.network, task, &basis, budget));
        };
        let prices = solution.duals[..capacities.len()].to_vec();
        let peak = excess(&solution);
        Some(Balance { flows: master.flows(solution), bound: peak.clone(), peak, prices })
    }

    /// Flows that serve `demand` exactly. The inner `None` means that there are none; the outer, that
    /// the budget ran out. With `fewest_reads`, no other flows read less.
    pub fn route(
        &mut self,
        demand: &[Fraction],
        capacities: &[Fraction],
        fewest_reads: bool,
        budget: &mut Budget,
    ) -> Option<Option<Vec<Flow>>> {
        let groups = &groups_of(demand);
        let task = Task { capacities, groups, fills_capacity: true, counts_reads: fewest_reads };
        let Some(basis) = self.optimise(task, budget) else { return Some(None) };
        // At a price that is high enough, it never pays to overload a host to save reads.
        for bits in [12, 24, 64, 512] {
            let excess_cost = sum(capacities) * Fraction::from(UBig::ONE << bits);
            let mut master = Master::new(self.network, task, &basis, excess_cost);
            let solution = master.solve(budget)?;
            if excess(&solution).is_zero() {
                return Some(Some(master.flows(solution)));
            }
            if !fewest_reads || self.route(demand, capacities, false, budget)?.is_none() {
                return Some(None);
            }
        }
        None
    }
}

/// How far the busiest host is above what it may carry for free, as a share of its capacity.
fn excess(solution: &Solution) -> Fraction {
    solution
        .values
        .first()
        .filter(|(column, _)| *column == 0)
        .map_or(Fraction::ZERO, |(_, value)| value.clone())
}

/// The exact program. Its first column is the excess, and each other moves requests from a key to another way.
struct Master<'a> {
    network: &'a Network,
    task: Task<'a>,
    keys: &'a [RecoverySet],
    program: Program,
    /// The group and the way of each column after the first.
    ways: Vec<(usize, RecoverySet)>,
    /// For each group that is split, the row that keeps its key from going below 0.
    rows: Vec<Option<usize>>,
}

impl<'a> Master<'a> {
    fn new(network: &'a Network, task: Task<'a>, basis: &'a Basis, excess_cost: Fraction) -> Self {
        let hosts = task.capacities.len();
        let mut limits = if task.fills_capacity {
            task.capacities.to_vec()
        } else {
            vec![Fraction::ZERO; hosts]
        };
        for (key, group) in basis.keys.iter().zip(task.groups) {
            for &item in &key.items {
                limits[network.items[item].host] -= &group.rate;
            }
        }
        let mut program = Program::new(limits);
        program
            .add_column(-excess_cost, task.capacities.iter().map(|capacity| -capacity).enumerate());
        let rows = vec![None; task.groups.len()];
        let mut master = Self { network, task, keys: &basis.keys, program, ways: Vec::new(), rows };
        for basic in &basis.others {
            if let Basic::RecoverySet { group, way, .. } = basic {
                master.add(*group, way.clone());
            }
        }
        let row_count = master.program.row_count();
        let mut variables: Vec<usize> =
            (hosts..row_count).chain((1..=master.ways.len()).map(|way| row_count + way)).collect();
        for basic in &basis.others {
            match basic {
                Basic::Slack(host) => variables.push(*host),
                Basic::Excess => variables.push(row_count),
                Basic::RecoverySet { .. } => {}
            }
        }
        master.program.start_from(variables);
        master
    }

    fn read_cost(&self) -> Fraction {
        u8::from(self.task.counts_reads).into()
    }

    fn add(&mut self, group: usize, way: RecoverySet) {
        let row = *self.rows[group]
            .get_or_insert_with(|| self.program.add_row(self.task.groups[group].rate.clone()));
        let key = &self.keys[group];
        let mut changes = std::collections::BTreeMap::from([(row, 1)]);
        for (items, change) in [(&way.items, 1), (&key.items, -1)] {
            for &item in items {
                *changes.entry(self.network.items[item].host).or_default() += change;
            }
        }
        let saved_reads = Fraction::from(key.items.len()) - Fraction::from(way.items.len());
        let entries = changes.into_iter().map(|(row, change): (usize, i64)| (row, change.into()));
        self.program.add_column(saved_reads * self.read_cost(), entries);
        self.ways.push((group, way));
    }

    /// Adds ways until none gains.
    fn solve(&mut self, budget: &mut Budget) -> Option<Solution> {
        loop {
            if budget.is_spent() {
                return None;
            }
            let Outcome::Optimal(solution) = self.program.finish(budget) else { return None };
            let cheaper = self.cheaper_ways(&solution.duals, budget);
            if cheaper.is_empty() {
                return Some(solution);
            }
            for (group, way) in cheaper {
                self.add(group, way);
            }
        }
    }

    fn cheaper_ways(&self, duals: &[Fraction], budget: &mut Budget) -> Vec<(usize, RecoverySet)> {
        let (capacities, read_cost) = (self.task.capacities, self.read_cost());
        let prices: Vec<Fraction> =
            duals[..capacities.len()].iter().map(|dual| dual + &read_cost).collect();
        let (mut files, mut to_beat) = (Vec::new(), Vec::new());
        for (place, (group, key)) in self.task.groups.iter().zip(self.keys).enumerate() {
            let mut cost =
                sum(key.items.iter().map(|&item| &prices[self.network.items[item].host]));
            if let Some(row) = self.rows[place] {
                cost -= &duals[row];
            }
            // No way costs less than one read on a free host.
            if cost > read_cost {
                files.extend(&group.files);
                to_beat.extend(group.files.iter().map(|_| (place, cost.clone())));
            }
        }
        budget.spend(300 * (self.keys.len() + files.len() + prices.len()));
        if files.is_empty() {
            return Vec::new();
        }
        let mut cheaper = Vec::new();
        for (cost, way) in
            cheapest(self.network, &prices, |host| !capacities[host].is_zero(), &files, budget)
        {
            let (group, bar) = &to_beat[files.partition_point(|&file| file < way.file)];
            if cost < *bar {
                cheaper.push((*group, way));
            }
        }
        cheaper
    }

    fn flows(&self, solution: Solution) -> Vec<Flow> {
        let moved = solution.values.into_iter().filter(|(column, _)| *column > 0);
        flows_of(
            self.task,
            self.keys,
            moved.map(|(column, rate)| (self.ways[column - 1].clone(), rate)),
        )
    }
}

/// The flows when some requests of some groups take other ways than their keys.
fn flows_of(
    task: Task,
    keys: &[RecoverySet],
    moved: impl Iterator<Item = ((usize, RecoverySet), Fraction)>,
) -> Vec<Flow> {
    let on_key =
        |(key, group): (&RecoverySet, &Group)| Flow { set: key.clone(), rate: group.rate.clone() };
    let mut flows: Vec<Flow> = keys.iter().zip(task.groups).map(on_key).collect();
    for ((group, way), rate) in moved {
        let rate = rate.min(flows[group].rate.clone());
        flows[group].rate -= &rate;
        flows.push(Flow { set: way, rate });
    }
    flows.retain(|flow| !flow.rate.is_zero());
    sort_flows(&mut flows);
    flows
}

/// An exact routing and an exact bound near those of an unfinished solve. Any shares and any prices give one.
fn rounded(network: &Network, task: Task, basis: &Basis, budget: &mut Budget) -> Balance {
    const PARTS: u64 = 1 << 20;
    let near = |share: f64| ratio((share.clamp(0.0, 1.0) * PARTS as f64) as u64, PARTS);
    let moved = basis.others.iter().filter_map(|basic| match basic {
        Basic::RecoverySet { group, way, share } => {
            Some(((*group, way.clone()), near(*share) * &task.groups[*group].rate))
        }
        Basic::Slack(_) | Basic::Excess => None,
    });
    let flows = flows_of(task, &basis.keys, moved);
    let loads =
        network.loads(&flows).into_iter().zip(task.capacities).filter(|(load, _)| !load.is_zero());
    let peak = loads.map(|(load, capacity)| load / capacity).max().unwrap_or_default();

    let highest = basis.prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let found: Vec<Fraction> = basis.prices.iter().map(|price| near(price / highest)).collect();
    let even = vec![Fraction::ONE; found.len()];
    let mut best = (Fraction::ZERO, vec![Fraction::ZERO; found.len()]);
    let files: Vec<usize> =
        task.groups.iter().flat_map(|group| group.files.iter().copied()).collect();
    for prices in [even, found] {
        let total = dot(&prices, task.capacities);
        let mut costs = vec![None; network.file_count];
        for (cost, way) in
            cheapest(network, &prices, |host| !task.capacities[host].is_zero(), &files, budget)
        {
            costs[way.file] = Some(cost);
        }
        let least = |group: &Group| {
            group.files.iter().filter_map(|&file| costs[file].clone()).min().unwrap_or_default()
        };
        let paid = sum(task.groups.iter().map(|group| least(group) * &group.rate));
        if !total.is_zero() && paid > &best.0 * &total {
            best = (paid / &total, prices.iter().map(|price| price / &total).collect());
        }
    }
    Balance { flows, peak, bound: best.0, prices: best.1 }
}

impl Network {
    /// The price of each file's cheapest way over the hosts that are up, or 0 if it has none.
    pub fn costs(
        &self,
        prices: &[Fraction],
        capacities: &[Fraction],
        budget: &mut Budget,
    ) -> Vec<Fraction> {
        let (files, mut costs): (Vec<usize>, Vec<Fraction>) =
            (0..self.file_count).map(|file| (file, Fraction::ZERO)).unzip();
        for (cost, way) in
            cheapest(self, prices, |host| !capacities[host].is_zero(), &files, budget)
        {
            costs[way.file] = cost;
        }
        costs
    }
}
