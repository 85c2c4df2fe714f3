//! The steps that turn one plan into another.

use indexmap::IndexMap;

use crate::model::{NameIndex, NodeNames};
use crate::verify::Plan;

/// The coefficient of each file in what a node stores.
pub type Stores = IndexMap<String, u8>;

/// What happens to some nodes.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Keep(Stores),
    Add(Stores),
    Rewrite { from: Stores, to: Stores },
    Remove(Stores),
}

/// One step of a migration. Taken in order, the steps never leave a file unrecoverable.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub nodes: NodeNames,
    pub action: Action,
}

/// The steps from `old` to `new`: what stays, then additions, rewrites and removals.
///
/// Rewrites go in the order of the old columns and of the nodes within each. The compiler assigns
/// names so that this order is safe.
pub fn migration(old: &Plan, new: &Plan) -> Vec<Step> {
    let new_places = NameIndex::new(new.columns.iter().map(|column| &column.nodes));
    let old_places = NameIndex::new(old.columns.iter().map(|column| &column.nodes));
    let mut kept = Vec::new();
    let mut rewritten = Vec::new();
    let mut removed = Vec::new();
    for (at, column) in old.columns.iter().enumerate() {
        for (place, nodes) in new_places.locate(&column.nodes) {
            let from = column.stores.clone();
            let Some(place) = place else {
                removed.push(Step { nodes, action: Action::Remove(from) });
                continue;
            };
            let to = &new.columns[place].stores;
            if *to == from && old.means_the_same_in(at, new.settings().field) {
                kept.push(Step { nodes, action: Action::Keep(from) });
            } else {
                rewritten.push(Step { nodes, action: Action::Rewrite { from, to: to.clone() } });
            }
        }
    }
    let mut steps = kept;
    for column in &new.columns {
        // The nodes that have no place in the old plan are new.
        if let Some(nodes) = old_places.locate(&column.nodes).swap_remove(&None) {
            steps.push(Step { nodes, action: Action::Add(column.stores.clone()) });
        }
    }
    steps.extend(rewritten);
    steps.extend(removed);
    steps
}
