//! Routes a demand over many nodes without a linear program, by levelling one file after another.
//!
//! Each file in turn fills its plain copies from the emptiest up. The loads then tend to the most
//! even ones, at which the overloaded nodes hold files that have nowhere else to go.

use super::layout::Layout;
use super::routing::{LOAD_TOLERANCE, Overload};
use crate::effort::cluster as effort;
use crate::model::Budget;

pub enum Levelled {
    Fits,
    /// Sets of nodes that cannot carry their own files, the worst first.
    Overloaded(Vec<Overload>),
    Unclear,
}

/// The plain copies of one layout.
pub struct Leveller {
    capacities: Vec<f64>,
    /// Each file with one plain copy, and its node.
    single: Vec<(usize, usize)>,
    /// The other files, each with its part of `nodes`.
    copied: Vec<(usize, std::ops::Range<usize>)>,
    nodes: Vec<usize>,
    /// For each file, the two nodes of each recovery set that decodes.
    decoding: Vec<Vec<[usize; 2]>>,
}

/// A demand split over the plain copies within capacity, and what each node could still take.
pub struct EvenRouting {
    /// The rate on each copy of the files that have several.
    flows: Vec<f64>,
    free: Vec<f64>,
}

impl Leveller {
    /// `None` if some file has no plain copy outside the nodes that are `down`.
    pub fn new(layout: &Layout, down: &[usize], budget: &mut Budget) -> Option<Self> {
        let mut leveller = Self {
            capacities: layout.machines.iter().map(|machine| machine.capacity).collect(),
            single: Vec::new(),
            copied: Vec::new(),
            nodes: Vec::new(),
            decoding: vec![Vec::new(); layout.holders.len()],
        };
        budget.spend(20 * layout.holders.len());
        let is_up = |node: &usize| !down.contains(node);
        for (file, holders) in layout.holders.iter().enumerate() {
            for pairing in layout.pairings[file].iter().filter(|pairing| is_up(&pairing.node)) {
                let partners = layout.holders[pairing.partner].iter().copied().filter(is_up);
                leveller.decoding[file].extend(partners.map(|node| [pairing.node, node]));
            }
            let start = leveller.nodes.len();
            leveller.nodes.extend(holders.iter().copied().filter(is_up));
            match leveller.nodes[start..] {
                [] => return None,
                [node] if leveller.decoding[file].is_empty() => {
                    leveller.nodes.pop();
                    leveller.single.push((file, node));
                }
                _ => leveller.copied.push((file, start..leveller.nodes.len())),
            }
        }
        Some(leveller)
    }

    /// A quick routing that leaves room on many nodes. `None` if it does not fit.
    pub fn even_routing(
        &self,
        rates: &[f64],
        load: f64,
        budget: &mut Budget,
    ) -> Option<EvenRouting> {
        let (mut loads, mut flows) = self.split_evenly(rates, self.single_loads(rates), budget);
        for _ in 0..effort::SWEEPS_FOR_HEADROOM {
            self.sweep(rates, &mut flows, &mut loads, budget);
        }
        let free: Vec<f64> = self
            .capacities
            .iter()
            .zip(loads)
            .map(|(capacity, own)| load * capacity - own)
            .collect();
        free.iter().all(|&free| free >= 0.0).then_some(EvenRouting { flows, free })
    }

    /// What each node could still take once the other copies have taken over from those `down`.
    /// `None` if they lack the room.
    pub fn free_after(
        &self,
        routing: &EvenRouting,
        layout: &Layout,
        down: &[usize],
        budget: &mut Budget,
    ) -> Option<Vec<f64>> {
        let mut free = routing.free.clone();
        for &node in down {
            free[node] = 0.0;
            budget.spend(20 + 40 * layout.items[node].len());
        }
        for &node in down {
            for item in layout.items[node].iter().filter(|item| item.is_plain()) {
                let copied = self.copied.binary_search_by_key(&item.low, |(file, _)| *file).ok()?;
                let (_, places) = &self.copied[copied];
                let place = places.clone().find(|&place| self.nodes[place] == node)?;
                if !place_on_copies(&mut free, &layout.holders[item.low], routing.flows[place]) {
                    return None;
                }
            }
        }
        Some(free)
    }

    fn single_loads(&self, rates: &[f64]) -> Vec<f64> {
        let mut loads = vec![0.0; self.capacities.len()];
        for &(file, node) in &self.single {
            loads[node] += rates[file];
        }
        loads
    }

    /// The loads, and the rate on each copy.
    fn split_evenly(
        &self,
        rates: &[f64],
        mut loads: Vec<f64>,
        budget: &mut Budget,
    ) -> (Vec<f64>, Vec<f64>) {
        let mut flows = vec![0.0; self.nodes.len()];
        for (file, places) in &self.copied {
            let share = rates[*file] / places.len() as f64;
            for place in places.clone() {
                flows[place] = share;
                loads[self.nodes[place]] += share;
            }
        }
        budget.spend(2 * self.single.len() + 4 * self.nodes.len());
        (loads, flows)
    }

    fn sweep(&self, rates: &[f64], flows: &mut [f64], loads: &mut [f64], budget: &mut Budget) {
        let mut open = Vec::new();
        for (file, places) in &self.copied {
            let nodes = &self.nodes[places.clone()];
            self.fill(rates[*file], nodes, &mut flows[places.clone()], loads, &mut open);
        }
        budget.spend(8 * self.nodes.len());
    }

    pub fn level(&self, rates: &[f64], load: f64, budget: &mut Budget) -> Levelled {
        let fixed = self.single_loads(rates);
        let (mut loads, mut flows) = self.split_evenly(rates, fixed.clone(), budget);
        for sweep in 0..=effort::LEVELLING_SWEEPS {
            if loads.iter().zip(&self.capacities).all(|(own, capacity)| *own <= load * capacity) {
                return Levelled::Fits;
            }
            if sweep > 0 && sweep % effort::SWEEPS_BETWEEN_LOOKS == 0 {
                let overloads = self.overloaded_sets(rates, &fixed, &loads, load);
                budget.spend(6 * self.nodes.len());
                if !overloads.is_empty() {
                    return Levelled::Overloaded(overloads);
                }
            }
            self.sweep(rates, &mut flows, &mut loads, budget);
        }
        Levelled::Unclear
    }

    /// Splits one file afresh, so that the nodes which get any of it end at the same level.
    fn fill(
        &self,
        rate: f64,
        nodes: &[usize],
        flows: &mut [f64],
        loads: &mut [f64],
        open: &mut Vec<usize>,
    ) {
        for (&node, flow) in nodes.iter().zip(&*flows) {
            loads[node] -= flow;
        }
        open.clear();
        open.extend(nodes);
        let level = loop {
            let total: f64 = open.iter().map(|&node| loads[node]).sum();
            let level =
                (total + rate) / open.iter().map(|&node| self.capacities[node]).sum::<f64>();
            let count = open.len();
            open.retain(|&node| loads[node] <= level * self.capacities[node]);
            if open.len() == count || open.is_empty() {
                break level;
            }
        };
        for (&node, flow) in nodes.iter().zip(flows) {
            *flow = (level * self.capacities[node] - loads[node]).max(0.0);
            loads[node] += *flow;
        }
    }

    /// Groups the overloaded nodes by the files that lie only on them, and keeps the groups that
    /// cannot carry those files.
    fn overloaded_sets(
        &self,
        rates: &[f64],
        fixed: &[f64],
        loads: &[f64],
        load: f64,
    ) -> Vec<Overload> {
        let is_overloaded = |node: usize| loads[node] > load * self.capacities[node];
        let mut labels: Vec<usize> = (0..loads.len()).collect();
        let mut trapped = Vec::new();
        for (file, places) in &self.copied {
            let nodes = &self.nodes[places.clone()];
            if !nodes.iter().all(|&node| is_overloaded(node))
                || !self.decoding[*file]
                    .iter()
                    .all(|pair| pair.iter().any(|&node| is_overloaded(node)))
            {
                continue;
            }
            trapped.push((*file, nodes[0]));
            let decoding =
                self.decoding[*file].iter().flatten().filter(|&&node| is_overloaded(node));
            for &node in nodes.iter().chain(decoding) {
                let (own, first) = (root(&mut labels, node), root(&mut labels, nodes[0]));
                labels[own] = first;
            }
        }
        let mut totals = vec![0.0; loads.len()];
        let mut capacities = vec![0.0; loads.len()];
        for node in (0..loads.len()).filter(|&node| is_overloaded(node)) {
            let label = root(&mut labels, node);
            totals[label] += fixed[node];
            capacities[label] += self.capacities[node];
        }
        for (file, node) in trapped {
            totals[root(&mut labels, node)] += rates[file];
        }
        let mut overloads = Vec::new();
        for label in 0..loads.len() {
            if totals[label] > load * capacities[label] * (1.0 + LOAD_TOLERANCE) {
                let prices =
                    (0..loads.len()).map(|node| f64::from(root(&mut labels, node) == label));
                overloads.push(Overload {
                    load: totals[label] / capacities[label],
                    prices: prices.collect(),
                });
            }
        }
        overloads.sort_by(|a, b| b.load.total_cmp(&a.load));
        overloads
    }
}

/// Takes a rate off what some nodes have free, in proportion to that. Returns whether it fits.
pub fn place_on_copies(free: &mut [f64], nodes: &[usize], rate: f64) -> bool {
    let room: f64 = nodes.iter().map(|&node| free[node]).sum();
    if rate > 0.0 && rate <= room {
        for &node in nodes {
            free[node] *= 1.0 - rate / room;
        }
    }
    rate <= room
}

fn root(labels: &mut [usize], mut node: usize) -> usize {
    while labels[node] != node {
        labels[node] = labels[labels[node]];
        node = labels[node];
    }
    node
}
