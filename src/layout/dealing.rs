//! `--nodes`: the columns of a code on fewer nodes than it has columns.

use super::defaults::Defaults;
use super::parsed::Layout;
use crate::error::Diagnostic;
use crate::model::limits::{self, past_limit};
use crate::model::{Node, NodeGroup, NodeNames};
use crate::number::Fraction;

/// Deals the columns, which each have a node of their own, over the nodes asked for in turn.
pub fn deal_columns(mut layout: Layout, defaults: &Defaults) -> Result<Layout, Diagnostic> {
    let Some(names) = &defaults.dealt_over else { return Ok(layout) };
    let scheme = &mut layout.scheme;
    if scheme.node_count() > limits::CLUSTER_ITEMS as u64 {
        return Err(past_limit(limits::CLUSTER_ITEMS, "columns to deal over nodes")
            .help("leave out `--nodes`, or take a smaller scheme"));
    }
    let mut stores = vec![Vec::new(); names.count() as usize];
    let mut turns = (0..stores.len()).cycle();
    for group in std::mem::take(&mut scheme.groups) {
        for node in turns.by_ref().take(group.names.count() as usize) {
            stores[node].extend(group.node.items.iter().cloned());
        }
    }
    let capacity = defaults.capacity.clone().unwrap_or(Fraction::ONE);
    let index = defaults.machine_index();
    for (name, items) in names.iter().zip(stores) {
        let node = Node { items, capacity: capacity.clone(), rack: None };
        let group = NodeGroup { node, names: NodeNames::from_iter([name]) };
        scheme.groups.extend(defaults.with_named_capacities(group, &index));
    }
    Ok(layout)
}

/// Refuses `--nodes` for a plan or a layout.
pub fn refuse_dealing(name: &str, defaults: &Defaults) -> Result<(), Diagnostic> {
    if defaults.dealt_over.is_none() {
        return Ok(());
    }
    Err(Diagnostic::error("srr::conflict", format!("`{name}` says what each of its nodes stores"))
        .help("leave out `--nodes`: it is for a family, a matrix or a list of items"))
}
