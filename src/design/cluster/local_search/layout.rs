//! Plain copies and differences of two files on nodes, indexed for quick changes.

use crate::design::cluster::design::Design;
use crate::design::cluster::problem::{ClusterProblem, Machine};
use crate::model::Column;

/// A plain copy if both files are the same, and otherwise their difference, which is their XOR
/// over a binary field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub low: usize,
    pub high: usize,
}

impl Item {
    pub fn plain(file: usize) -> Self {
        Self { low: file, high: file }
    }

    pub fn pair(a: usize, b: usize) -> Self {
        Self { low: a.min(b), high: a.max(b) }
    }

    pub fn is_plain(self) -> bool {
        self.low == self.high
    }
}

/// A coded item, seen from one of its files.
#[derive(Clone, Copy, PartialEq)]
pub struct Pairing {
    pub node: usize,
    pub partner: usize,
}

/// What each node stores. A request reads a plain copy of its file, or a coded item and a plain
/// copy of the other file in it.
#[derive(Clone)]
pub struct Layout<'a> {
    sizes: &'a [u64],
    /// The place of each node among the problem's machines.
    pub places: Vec<usize>,
    pub machines: Vec<Machine>,
    pub items: Vec<Vec<Item>>,
    used: Vec<u64>,
    /// For each file, the nodes with a plain copy, and its coded items.
    pub holders: Vec<Vec<usize>>,
    pub pairings: Vec<Vec<Pairing>>,
    pub stored: u64,
    pub coded_count: usize,
}

impl<'a> Layout<'a> {
    pub fn empty(problem: &'a ClusterProblem, places: Vec<usize>) -> Self {
        Self {
            sizes: &problem.sizes,
            machines: places.iter().map(|&place| problem.machines[place]).collect(),
            items: vec![Vec::new(); places.len()],
            used: vec![0; places.len()],
            places,
            holders: vec![Vec::new(); problem.file_count()],
            pairings: vec![Vec::new(); problem.file_count()],
            stored: 0,
            coded_count: 0,
        }
    }

    /// `None` if the design has other items, or lacks a plain copy of some file.
    pub fn of_design(problem: &'a ClusterProblem, design: &Design) -> Option<Self> {
        let field = problem.spec.settings.field;
        let mut layout = Self::empty(problem, design.machines.clone());
        for (node, items) in design.items.iter().enumerate() {
            for item in items {
                match *item.terms() {
                    [(file, _)] => layout.add(node, Item::plain(file)),
                    [(a, one), (b, other)] if field.add(one, other) == 0 => {
                        layout.add(node, Item::pair(a, b))
                    }
                    _ => return None,
                }
            }
        }
        if layout.holders.iter().any(Vec::is_empty) { None } else { Some(layout) }
    }

    pub fn to_design(&self, problem: &ClusterProblem) -> Design {
        let field = problem.spec.settings.field;
        let column = |item: &Item| {
            if item.is_plain() {
                Column::plain(item.low)
            } else {
                Column::new(field, [(item.low, 1), (item.high, field.neg(1))])
            }
        };
        let items = self.items.iter().map(|items| items.iter().map(column).collect());
        Design { machines: self.places.clone(), items: items.collect() }
    }

    pub fn node_count(&self) -> usize {
        self.items.len()
    }

    pub fn size_of(&self, item: Item) -> u64 {
        self.sizes[item.low].max(self.sizes[item.high])
    }

    pub fn holds(&self, node: usize, item: Item) -> bool {
        if item.is_plain() {
            self.holders[item.low].contains(&node)
        } else {
            self.pairings[item.low].contains(&Pairing { node, partner: item.high })
        }
    }

    /// Whether each file keeps a plain copy without one copy of this item.
    pub fn is_spare(&self, item: Item) -> bool {
        !item.is_plain() || self.holders[item.low].len() > 1
    }

    pub fn free_room(&self, node: usize) -> u64 {
        self.machines[node].room.saturating_sub(self.used[node])
    }

    pub fn has_room(&self, node: usize, item: Item) -> bool {
        self.size_of(item) <= self.free_room(node)
            && self.items[node].len() < self.machines[node].most_items
    }

    pub fn is_overfull(&self, node: usize) -> bool {
        self.used[node] > self.machines[node].room
            || self.items[node].len() > self.machines[node].most_items
    }

    /// The node may be overfull afterwards.
    pub fn add(&mut self, node: usize, item: Item) {
        self.items[node].push(item);
        self.used[node] += self.size_of(item);
        self.stored += self.size_of(item);
        if item.is_plain() {
            self.holders[item.low].push(node);
        } else {
            self.pairings[item.low].push(Pairing { node, partner: item.high });
            self.pairings[item.high].push(Pairing { node, partner: item.low });
            self.coded_count += 1;
        }
    }

    /// The node must hold the item.
    pub fn remove(&mut self, node: usize, item: Item) {
        take_out(&mut self.items[node], item);
        self.used[node] -= self.size_of(item);
        self.stored -= self.size_of(item);
        if item.is_plain() {
            take_out(&mut self.holders[item.low], node);
        } else {
            take_out(&mut self.pairings[item.low], Pairing { node, partner: item.high });
            take_out(&mut self.pairings[item.high], Pairing { node, partner: item.low });
            self.coded_count -= 1;
        }
    }
}

fn take_out<T: PartialEq>(list: &mut Vec<T>, value: T) {
    let place = list.iter().rposition(|own| *own == value).expect("only what is stored is removed");
    list.swap_remove(place);
}
