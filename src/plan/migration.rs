//! The steps that turn one plan into another.

use crate::coding::NodeNames;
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
