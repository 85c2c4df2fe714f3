//! A layout that someone runs: which node stores what.

use super::{Column, Field, NodeNames};
use crate::number::Fraction;

/// Nodes that store the same items and have the same capacity.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeGroup {
    /// One name for each node of the group.
    pub names: NodeNames,
    /// The rate that each node serves, in the user's units. It is positive.
    pub capacity: Fraction,
    /// What each node stores. Each item read costs the node one request.
    pub items: Vec<Column>,
}

/// Coded items on named nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme {
    pub files: Vec<String>,
    pub field: &'static Field,
    /// The most items that one request may read.
    pub reads: Option<u32>,
    pub groups: Vec<NodeGroup>,
}

impl Scheme {
    pub fn node_count(&self) -> u64 {
        self.groups.iter().map(|group| group.names.count()).sum()
    }
}
