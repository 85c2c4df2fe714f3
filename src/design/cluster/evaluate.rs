//! The exact load of a design.

use super::design::Design;
use super::local_search::{FloatRouter, Layout};
use super::problem::ClusterProblem;
use crate::effort;
use crate::model::{Budget, RowIndex};
use crate::number::{Fraction, approximate, dot, sum};
use crate::solve::routing::{Balancer, Network};
use crate::verify::worst_bottleneck;

/// Floats may pass over a demand only if its load is lower than the highest by this share.
const FLOAT_MARGIN: f64 = 1e-6;

/// Where a design is busiest.
#[derive(Clone, Debug, Default)]
pub struct PeakLoad {
    /// The busiest node's share of its capacity.
    pub load: Fraction,
    /// The place of the demand among those listed.
    pub demand: Option<usize>,
    /// Places in the design of the nodes that set the load, and their capacity.
    pub nodes: Vec<usize>,
    pub capacity: Fraction,
}

/// `None` if some file cannot be read, or the load cannot be worked out.
pub fn peak_load(problem: &ClusterProblem, design: &Design) -> Option<PeakLoad> {
    let scheme = design.scheme(problem);
    let Some(demands) = &problem.demands else {
        let worst =
            worst_bottleneck(&scheme, &RowIndex::new(problem.region), &problem.peaks).ok()?;
        return Some(worst.map_or_else(PeakLoad::default, |worst| PeakLoad {
            load: worst.rate / &worst.capacity,
            demand: None,
            nodes: worst.nodes,
            capacity: worst.capacity,
        }));
    };
    let network = Network::of_scheme(&scheme)?;
    let mut balancer = Balancer::new(&network);
    let capacities: Vec<Fraction> =
        scheme.groups.iter().map(|group| group.node.capacity.clone()).collect();
    let unlimited = &mut Budget::unlimited();
    let floats =
        Layout::of_design(problem, design).map(|layout| FloatRouter::new(&layout, unlimited));
    let mut peak = PeakLoad::default();
    for &place in &problem.busiest_first {
        let demand = &demands[place];
        let lower = approximate(&peak.load) * (1.0 - FLOAT_MARGIN);
        if let Some(router) = &floats
            && lower > 0.0
            && router.overloads(&problem.rates[place], lower, unlimited).is_empty()
        {
            continue;
        }
        if demand.iter().all(Fraction::is_zero) {
            continue;
        }
        let budget = &mut Budget::fixed(effort::routing::PROPOSAL_STEPS);
        let balance =
            balancer.balance(demand, &capacities, budget).filter(|balance| balance.is_optimal())?;
        debug_assert_eq!(dot(&balance.prices, &capacities), Fraction::ONE);
        if balance.peak > peak.load {
            let nodes: Vec<usize> =
                (0..capacities.len()).filter(|&node| !balance.prices[node].is_zero()).collect();
            let capacity = sum(nodes.iter().map(|&node| &capacities[node]));
            peak = PeakLoad { load: balance.peak, demand: Some(place), nodes, capacity };
        }
    }
    Some(peak)
}
