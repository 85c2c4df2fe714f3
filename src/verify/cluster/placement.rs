//! Reads the machines and the nodes of a plan, and checks that each node has room for its items.

use std::collections::BTreeMap;

use crate::model::{
    Cluster, Column, Machines, NameIndex, Node, NodeGroup, NodeNames, Objective, limits,
};
use crate::number::{Exact, Fraction};
use crate::verify::fault::{Fault, require, require_within_limit};
use crate::verify::format::StoredCluster;

pub fn read_cluster(
    stored: &StoredCluster,
    objective: Objective,
    file_count: usize,
) -> Result<Cluster, Fault> {
    let is_positive = |value: &Exact| **value > Fraction::ZERO;
    require!(
        stored.sizes.len() == file_count && stored.sizes.iter().all(is_positive),
        "`cluster.sizes` needs a size above zero for each file"
    );
    let mut machines = Vec::new();
    let mut count: u64 = 0;
    for (at, group) in stored.machines.iter().enumerate() {
        require!(
            group.nodes.count() > 0
                && is_positive(&group.capacity)
                && group.storage.iter().all(is_positive),
            "cluster.machines[{at}] needs a name, and a capacity and storage above zero"
        );
        require!(
            stored.has_capacity || *group.capacity == Fraction::ONE,
            "cluster.machines[{at}] has a capacity, but `has_capacity` is false"
        );
        count = count.saturating_add(group.nodes.count());
        machines.push(Machines {
            names: group.nodes.clone(),
            capacity: group.capacity.0.clone(),
            storage: group.storage.as_ref().map(|storage| storage.0.clone()),
        });
    }
    require_within_limit("machines", count, limits::CLUSTER_NODES as u64)?;
    require!(count > 0, "`cluster.machines` is empty");
    if let Some(name) = NameIndex::new(machines.iter().map(|group| &group.names)).first_clash() {
        return Err(format!("the machine `{name}` is not named exactly once").into());
    }
    Ok(Cluster {
        objective,
        sizes: Exact::values(&stored.sizes),
        machines,
        has_capacity: stored.has_capacity,
    })
}

/// One group for each node. `columns` has each distinct item with the nodes that store it, and must
/// say the same as `nodes`, which has each name with its items.
pub fn read_nodes(
    nodes: Vec<(&str, Vec<Column>)>,
    columns: &[NodeGroup],
    cluster: Option<&Cluster>,
    capacity: &Fraction,
) -> Result<Vec<NodeGroup>, Fault> {
    let mut unmatched: BTreeMap<String, Vec<&Column>> = BTreeMap::new();
    let item_count = columns.iter().map(|column| column.names.count()).fold(0, u64::saturating_add);
    require_within_limit("items", item_count, limits::CLUSTER_ITEMS as u64)?;
    for NodeGroup { node, names } in columns {
        for name in names.iter() {
            unmatched.entry(name).or_default().extend(&node.items);
        }
    }
    let index =
        cluster.map(|cluster| NameIndex::new(cluster.machines.iter().map(|group| &group.names)));
    let mut groups = Vec::new();
    for (name, items) in nodes {
        let mut listed = unmatched.remove(name).unwrap_or_default();
        let mut own: Vec<&Column> = items.iter().collect();
        listed.sort_unstable();
        own.sort_unstable();
        require!(listed == own, "`nodes` and `columns` differ on what `{name}` stores");
        require!(own.is_sorted_by(|a, b| a < b), "`{name}` stores an item twice");

        let names: NodeNames = [name.to_owned()].into_iter().collect();
        let mut capacity = capacity;
        if let (Some(cluster), Some(index)) = (cluster, &index) {
            let Some(&Some(place)) = index.locate(&names).keys().next() else {
                return Err(format!("the node `{name}` is not among the machines").into());
            };
            check_room(name, &items, &cluster.machines[place], cluster)?;
            capacity = &cluster.machines[place].capacity;
        }
        groups.push(NodeGroup { node: Node { items, capacity: capacity.clone() }, names });
    }
    match unmatched.keys().next() {
        Some(name) => Err(format!("`columns` names `{name}`, which `nodes` lacks").into()),
        None => Ok(groups),
    }
}

fn check_room(
    name: &str,
    items: &[Column],
    machines: &Machines,
    cluster: &Cluster,
) -> Result<(), Fault> {
    let size = cluster.size_of_all(items);
    match &machines.storage {
        Some(storage) => {
            require!(
                size <= *storage,
                "`{name}` stores a size of {size}, but has room for {storage}"
            );
        }
        None => {
            require!(
                items.len() <= 1,
                "`{name}` stores {} items, but has room for one",
                items.len()
            );
        }
    }
    Ok(())
}
