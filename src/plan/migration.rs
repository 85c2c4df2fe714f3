//! The steps that turn one plan into another.

use crate::model::{NameIndex, NodeNames};
use crate::verify::Plan;
use indexmap::IndexMap;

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
    let places = NameIndex::new(new.columns.iter().map(|column| &column.nodes));
    let old_places = NameIndex::new(old.columns.iter().map(|column| &column.nodes));
    let (mut kept, mut rewritten, mut removed) = (Vec::new(), Vec::new(), Vec::new());
    for (at, column) in old.columns.iter().enumerate() {
        let from = || column.stores.clone();
        for (place, nodes) in places.locate(&column.nodes) {
            match place.map(|place| &new.columns[place].stores) {
                Some(to)
                    if *to == column.stores && old.means_the_same_in(at, new.settings().field) =>
                {
                    kept.push(Step { nodes, action: Action::Keep(from()) })
                }
                Some(to) => rewritten
                    .push(Step { nodes, action: Action::Rewrite { from: from(), to: to.clone() } }),
                None => removed.push(Step { nodes, action: Action::Remove(from()) }),
            }
        }
    }
    let added = new.columns.iter().filter_map(|column| {
        let nodes = old_places.locate(&column.nodes).swap_remove(&None)?;
        Some(Step { nodes, action: Action::Add(column.stores.clone()) })
    });
    kept.into_iter().chain(added).chain(rewritten).chain(removed).collect()
}
