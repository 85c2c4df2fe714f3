//! Shows that a routing which has been checked also settles a failure or a surge.
//!
//! The requests that a failure displaces, and those that a surge adds, are put on recovery sets
//! that are known to be right. If all stay within a load, no new routing is needed. That spares
//! most cases a linear program.

use crate::model::Scheme;
use crate::number::Fraction;

/// The recovery sets beyond plain copies that are remembered for each file.
const DECODING_SETS: usize = 8;

/// Requests for a file that read one item on each of some nodes, which are in order and may repeat.
pub struct NodeRoute {
    pub file: usize,
    pub rate: Fraction,
    pub nodes: Vec<usize>,
}

/// For each file, the nodes of some of its recovery sets.
pub struct KnownSets {
    sets: Vec<Vec<Vec<usize>>>,
}

impl KnownSets {
    pub fn of_plain_copies(scheme: &Scheme) -> Self {
        let mut sets = vec![Vec::new(); scheme.files.len()];
        for (node, group) in scheme.groups.iter().enumerate() {
            for item in &group.node.items {
                if let [(file, _)] = *item.terms() {
                    sets[file].push(vec![node]);
                }
            }
        }
        Self { sets }
    }

    /// The route must have been checked.
    pub fn learn(&mut self, route: &NodeRoute) {
        let sets = &mut self.sets[route.file];
        if route.nodes.len() > 1 && !sets.contains(&route.nodes) {
            let first_decoding = sets.partition_point(|set| set.len() == 1);
            if sets.len() == first_decoding + DECODING_SETS {
                sets.remove(first_decoding);
            }
            sets.push(route.nodes.clone());
        }
    }

    /// The sets of a file that read none of the nodes `down`.
    pub fn usable(&self, file: usize, down: &[usize]) -> impl Iterator<Item = &[usize]> {
        let sets = self.sets[file].iter().map(Vec::as_slice);
        sets.filter(|set| !set.iter().any(|node| down.contains(node)))
    }
}

/// What each node can still take while some are down.
pub struct Headroom<'a> {
    known: &'a KnownSets,
    down: &'a [usize],
    free: Vec<Fraction>,
    /// The reads that have been put on nodes, so that they can be taken off again.
    added: Vec<(usize, Fraction)>,
}

impl<'a> Headroom<'a> {
    /// No entry of `free` is below zero.
    pub fn new(known: &'a KnownSets, down: &'a [usize], free: Vec<Fraction>) -> Self {
        Self { known, down, free, added: Vec::new() }
    }

    /// Takes `rate` of a route's requests off its nodes.
    pub fn release(&mut self, route: &NodeRoute, rate: &Fraction) {
        for &node in &route.nodes {
            self.free[node] += rate;
        }
    }

    /// Puts requests on a file's sets, the roomiest first. Returns whether all found room.
    pub fn place(&mut self, file: usize, rate: &Fraction) -> bool {
        let mut left = rate.clone();
        while !left.is_zero() {
            let rooms = self.known.usable(file, self.down).map(|set| (self.room_of(set), set));
            let Some((room, set)) = rooms.max().filter(|(room, _)| !room.is_zero()) else {
                return false;
            };
            let taken = room.min(left.clone());
            for &node in set {
                self.free[node] -= &taken;
                self.added.push((node, taken.clone()));
            }
            left -= taken;
        }
        true
    }

    /// Whether these requests would find room together. Nothing changes.
    pub fn could_place<'r>(
        &mut self,
        mut requests: impl Iterator<Item = (usize, &'r Fraction)>,
    ) -> bool {
        self.added.clear();
        let fits = requests.all(|(file, rate)| self.place(file, rate));
        for (node, rate) in self.added.drain(..) {
            self.free[node] += rate;
        }
        fits
    }

    /// The rate of requests that a set can still take.
    fn room_of(&self, set: &[usize]) -> Fraction {
        if let [node] = *set {
            return self.free[node].clone();
        }
        let reads_by_node = set.chunk_by(|a, b| a == b);
        let rooms = reads_by_node.map(|reads| &self.free[reads[0]] / Fraction::from(reads.len()));
        rooms.min().unwrap_or_default()
    }
}
