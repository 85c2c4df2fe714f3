//! Where the nodes of a cluster lack capacity or room.

use crate::effort;
use crate::model::{Budget, Cluster, NameIndex, NodeNames, Scheme};
use crate::number::{Fraction, sum};
use crate::solve::routing::{Balancer, Network};
use crate::verify::{Plan, listed_demands};

/// Nodes that no routing keeps within their capacity.
#[derive(Clone, Debug)]
pub struct Shortfall {
    pub nodes: NodeNames,
    /// The rate that they lack together.
    pub rate: Fraction,
    /// The worst demand before any surge, and its place among those listed, unless they are too
    /// many to list.
    pub demand: Option<(usize, Vec<Fraction>)>,
}

/// Nodes that each store more than they have room for.
#[derive(Clone, Debug)]
pub struct Overfull {
    pub nodes: NodeNames,
    pub size: Fraction,
    pub storage: Fraction,
}

/// Where an overloaded plan is worst off. This routes one demand.
pub fn shortfall(plan: &Plan) -> Option<Shortfall> {
    let loads = plan.loads().filter(|_| plan.is_overloaded())?;
    let scheme = plan.scheme();
    let capacities = scheme.capacities_without(loads.down());
    let mut demand = None;
    let mut nodes = match (&loads.worst, &loads.bottleneck) {
        (Some(worst), _) => {
            let rates = listed_demands(plan.region())?[worst.demand].clone();
            let surged = plan.region().surged(&rates, &worst.surged);
            demand = Some((worst.demand, rates));
            priced_nodes(scheme, &surged, &capacities)?
        }
        (None, bottleneck) => bottleneck.as_ref()?.nodes.clone(),
    };
    nodes.retain(|node| !loads.down().contains(node));
    Some(Shortfall {
        rate: (&loads.peak - Fraction::ONE) * sum(nodes.iter().map(|&node| &capacities[node])),
        nodes: scheme.nodes_of(&nodes),
        demand,
    })
}

/// A routing may also fill nodes that it could spare. Only those with a price are to blame.
fn priced_nodes(
    scheme: &Scheme,
    demand: &[Fraction],
    capacities: &[Fraction],
) -> Option<Vec<usize>> {
    let network = Network::of_scheme(scheme)?;
    let budget = &mut Budget::fixed(effort::routing::PROPOSAL_STEPS);
    let balance = Balancer::new(&network).balance(demand, capacities, budget)?;
    Some((0..capacities.len()).filter(|&node| !balance.prices[node].is_zero()).collect())
}

/// The nodes whose items exceed the `storage` that the cluster gives them. The scheme has the
/// cluster's files in their order.
pub fn overfull_nodes(cluster: &Cluster, scheme: &Scheme) -> Vec<Overfull> {
    let index = NameIndex::new(cluster.machines.iter().map(|machines| &machines.names));
    // A node that the spec does not name is some one of its machines, perhaps the roomiest.
    let storages: Option<Vec<_>> =
        cluster.machines.iter().map(|machines| machines.storage.as_ref()).collect();
    let roomiest = storages.and_then(|storages| storages.into_iter().max());
    let mut overfull = Vec::new();
    for group in &scheme.groups {
        let size = cluster.size_of_all(&group.node.items);
        for (kind, nodes) in index.locate(&group.names) {
            let storage = kind.map_or(roomiest, |kind| cluster.machines[kind].storage.as_ref());
            if let Some(storage) = storage.filter(|storage| size > **storage) {
                overfull.push(Overfull { nodes, size: size.clone(), storage: storage.clone() });
            }
        }
    }
    overfull
}
