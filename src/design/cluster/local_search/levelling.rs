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

impl Leveller {
    pub fn new(layout: &Layout, budget: &mut Budget) -> Self {
        let mut leveller = Self {
            capacities: layout.machines.iter().map(|machine| machine.capacity).collect(),
            single: Vec::new(),
            copied: Vec::new(),
            nodes: Vec::new(),
            decoding: vec![Vec::new(); layout.holders.len()],
        };
        for (file, holders) in layout.holders.iter().enumerate() {
            for pairing in &layout.pairings[file] {
                let partners = layout.holders[pairing.partner].iter();
                leveller.decoding[file].extend(partners.map(|&node| [pairing.node, node]));
            }
            if holders.len() == 1 && leveller.decoding[file].is_empty() {
                leveller.single.push((file, holders[0]));
            } else {
                let start = leveller.nodes.len();
                leveller.nodes.extend(holders);
                leveller.copied.push((file, start..leveller.nodes.len()));
            }
        }
        budget.spend(20 * layout.holders.len());
        leveller
    }

    pub fn level(&self, rates: &[f64], load: f64, budget: &mut Budget) -> Levelled {
        let mut fixed = vec![0.0; self.capacities.len()];
        for &(file, node) in &self.single {
            fixed[node] += rates[file];
        }
        // Each file starts out split evenly.
        let mut loads = fixed.clone();
        let mut flows = vec![0.0; self.nodes.len()];
        for (file, places) in &self.copied {
            let share = rates[*file] / places.len() as f64;
            for place in places.clone() {
                flows[place] = share;
                loads[self.nodes[place]] += share;
            }
        }
        budget.spend(2 * self.single.len() + 4 * self.nodes.len());
        let mut open = Vec::new();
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
            for (file, places) in &self.copied {
                let nodes = &self.nodes[places.clone()];
                self.fill(rates[*file], nodes, &mut flows[places.clone()], &mut loads, &mut open);
            }
            budget.spend(8 * self.nodes.len());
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

fn root(labels: &mut [usize], mut node: usize) -> usize {
    while labels[node] != node {
        labels[node] = labels[labels[node]];
        node = labels[node];
    }
    node
}
