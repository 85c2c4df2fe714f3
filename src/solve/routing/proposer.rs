//! Proposes routings to the checker of a cluster's plan.

use rayon::prelude::*;

use super::balancer::Balancer;
use super::flow::Flow;
use super::network::{Item, Network};
use crate::effort;
use crate::model::{Budget, Demand, Scheme};
use crate::number::{Exact, Fraction};
use crate::verify::{Router, StoredRoute};

/// Demands that share a balancer. Fixed, so that the routings do not depend on the threads.
const CHUNK: usize = 16;

/// Routes each demand with the lowest peak load, and then with the fewest reads.
#[derive(Default)]
pub struct Proposer {
    network: Option<Network>,
}

impl Network {
    /// The network in which each group of a scheme is one host, even if it stores nothing.
    pub fn of_scheme(scheme: &Scheme) -> Option<Self> {
        let mut items = Vec::new();
        for (host, group) in scheme.groups.iter().enumerate() {
            items.extend(
                group.node.items.iter().map(|column| Item { host, column: column.clone() }),
            );
        }
        let mut network = Self::new(scheme.field, scheme.files.len(), items, scheme.reads)?;
        network.host_count = scheme.groups.len();
        Some(network)
    }
}

impl Router for Proposer {
    fn route(&mut self, scheme: &Scheme, demands: &[Demand]) -> Vec<Option<Vec<StoredRoute>>> {
        if self.network.is_none() {
            self.network = Network::of_scheme(scheme);
        }
        let Some(network) = &self.network else { return Vec::new() };
        let capacities: Vec<Fraction> =
            scheme.groups.iter().map(|group| group.node.capacity.clone()).collect();
        let chunks: Vec<Vec<_>> = demands
            .par_chunks(CHUNK)
            .map(|chunk| route_chunk(network, &capacities, chunk))
            .collect();
        chunks.into_iter().flatten().collect()
    }
}

fn route_chunk(
    network: &Network,
    capacities: &[Fraction],
    demands: &[Demand],
) -> Vec<Option<Vec<StoredRoute>>> {
    let mut balancer = Balancer::new(network);
    let mut routings = Vec::new();
    for demand in demands {
        let flows = best_flows(&mut balancer, demand, capacities);
        routings
            .push(flows.map(|flows| flows.into_iter().map(|flow| stored(network, flow)).collect()));
    }
    routings
}

fn best_flows(
    balancer: &mut Balancer,
    demand: &[Fraction],
    capacities: &[Fraction],
) -> Option<Vec<Flow>> {
    if demand.iter().all(Fraction::is_zero) {
        return Some(Vec::new());
    }
    let budget = &mut Budget::fixed(effort::routing::PROPOSAL_STEPS);
    let balance = balancer.balance(demand, capacities, budget)?;
    if balance.flows.iter().all(|flow| flow.set.items.len() == 1) {
        return Some(balance.flows);
    }
    let at_peak: Vec<Fraction> =
        capacities.iter().map(|capacity| capacity * &balance.peak).collect();
    Some(balancer.route(demand, &at_peak, true, budget).flatten().unwrap_or(balance.flows))
}

fn stored(network: &Network, flow: Flow) -> StoredRoute {
    let decode = network.decode(&flow.set);
    StoredRoute { file: flow.set.file, rate: Exact(flow.rate), columns: flow.set.items, decode }
}
