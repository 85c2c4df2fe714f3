//! Which node stores what, in a layout that someone runs and in a design alike.

use super::{Column, Field, NodeNames};
use crate::number::{Fraction, floor_count};

/// A server: what it stores, and how many requests it can answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// Each item that a request reads costs the node one request.
    pub items: Vec<Column>,
    /// The rate that it serves. It is positive.
    pub capacity: Fraction,
}

/// Equal nodes, which share their load and can stand in for each other.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeGroup {
    pub node: Node,
    /// One name for each node of the group.
    pub names: NodeNames,
}

/// Coded items on named nodes. Rates are in the user's units.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme {
    pub files: Vec<String>,
    pub field: &'static Field,
    /// The most items that one request may read.
    pub reads: Option<u32>,
    pub groups: Vec<NodeGroup>,
}

impl Node {
    /// A node of the paper's model, which holds one item.
    pub fn with_one_item(item: Column, capacity: Fraction) -> Self {
        Self { items: vec![item], capacity }
    }

    /// How many of `count` such nodes can fail while the rest carry `load`.
    /// `None` if all of them together cannot carry it.
    pub fn spare(&self, count: u64, load: &Fraction) -> Option<u64> {
        let free = Fraction::from(count) - load / &self.capacity;
        if free < Fraction::ZERO { None } else { Some(floor_count(&free)) }
    }
}

impl Scheme {
    pub fn node_count(&self) -> u64 {
        self.groups.iter().map(|group| group.names.count()).sum()
    }

    /// The items of each group's node.
    pub fn items_mut(&mut self) -> impl Iterator<Item = &mut Column> {
        self.groups.iter_mut().flat_map(|group| &mut group.node.items)
    }
}
