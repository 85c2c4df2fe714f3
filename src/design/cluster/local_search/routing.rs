//! The linear program that routes one demand through a layout, in floats.

use super::layout::Layout;
use crate::model::Budget;
use crate::solve::lp::GubSimplex;

/// A load that is higher by less than this share counts as met.
pub const LOAD_TOLERANCE: f64 = 1e-9;

/// A recovery set: one node, or two that may be the same.
#[derive(Clone, Copy)]
struct Reads {
    first: usize,
    second: Option<usize>,
}

impl Reads {
    fn entries(self) -> impl Iterator<Item = (usize, f64)> {
        let is_twice = self.second == Some(self.first);
        let other = self.second.filter(|&second| second != self.first).map(|second| (second, 1.0));
        [(self.first, if is_twice { 2.0 } else { 1.0 })].into_iter().chain(other)
    }
}

/// The routing program of one layout. Files with one recovery set are constants in it.
pub struct RoutingProgram {
    capacities: Vec<f64>,
    /// Each file with one recovery set, and its node.
    fixed: Vec<(usize, usize)>,
    /// The other files, with those first that have the fewest sets.
    flexible: Vec<(usize, Vec<Reads>)>,
}

/// Why a demand does not fit.
pub struct Overload {
    /// It fits at no lower load.
    pub load: f64,
    pub prices: Vec<f64>,
}

impl RoutingProgram {
    /// Every file must be readable without the nodes that are `down`.
    pub fn new(layout: &Layout, down: &[usize], budget: &mut Budget) -> Self {
        let mut fixed = Vec::new();
        let mut flexible = Vec::new();
        for (file, holders) in layout.holders.iter().enumerate() {
            if let ([node], []) = (&holders[..], &layout.pairings[file][..]) {
                fixed.push((file, *node));
                continue;
            }
            let mut sets: Vec<Reads> =
                holders.iter().map(|&first| Reads { first, second: None }).collect();
            for pairing in &layout.pairings[file] {
                for &node in &layout.holders[pairing.partner] {
                    sets.push(Reads { first: pairing.node, second: Some(node) });
                }
            }
            sets.retain(|set| !set.entries().any(|(node, _)| down.contains(&node)));
            match sets[..] {
                [Reads { first, second: None }] => fixed.push((file, first)),
                _ => flexible.push((file, sets)),
            }
        }
        flexible.sort_by_key(|(_, sets)| sets.len());
        budget.spend(200 + 5 * fixed.len() + 60 * flexible.len());
        Self {
            capacities: layout.machines.iter().map(|machine| machine.capacity).collect(),
            fixed,
            flexible,
        }
    }

    /// `None` if the rates seem to fit with each node at `load` times its capacity.
    pub fn overload(&self, rates: &[f64], load: f64, budget: &mut Budget) -> Option<Overload> {
        let mut limits = self.capacities.clone();
        for &(file, node) in &self.fixed {
            limits[node] -= rates[file] / load;
        }
        // Giving each file its emptiest set often fits, and is otherwise a good start.
        let mut room = limits.clone();
        let mut keys = Vec::with_capacity(self.flexible.len());
        let mut set_count = 0;
        for (file, sets) in &self.flexible {
            let key = emptiest(sets, &room, rates[*file] / load);
            for (node, reads) in sets[key].entries() {
                room[node] -= reads * rates[*file] / load;
            }
            keys.push(key);
            set_count += sets.len();
        }
        budget.spend(100 + 2 * self.fixed.len() + 6 * set_count);
        if room.iter().all(|&room| room >= 0.0) {
            return None;
        }

        let node_count = limits.len();
        let mut simplex = GubSimplex::new(limits, &self.capacities, self.capacities.iter().sum());
        let mut place = 0;
        for ((file, sets), key) in self.flexible.iter().zip(keys) {
            if rates[*file] > 0.0 {
                simplex.add_set(rates[*file] / load, 0.0, sets[key].entries());
                for other in (0..sets.len()).filter(|&other| other != key) {
                    simplex.add_column(place, 0.0, sets[other].entries());
                }
                place += 1;
            }
        }
        budget.spend(1500 + 2 * node_count * node_count + 25 * set_count);
        simplex.start();
        simplex.optimise(budget);
        let (_, excess) = simplex.basis().find(|&(variable, _)| variable == node_count)?;
        if excess <= LOAD_TOLERANCE {
            return None;
        }
        Some(Overload { load: load * (1.0 + excess), prices: simplex.prices().to_vec() })
    }
}

/// The set whose fullest node has most room. Reading twice adds load, so it has to gain that much.
fn emptiest(sets: &[Reads], room: &[f64], rate: f64) -> usize {
    let mut best = 0;
    let mut best_room = f64::MIN;
    for (place, set) in sets.iter().enumerate() {
        let own = match set.second {
            None => room[set.first],
            Some(second) => room[set.first].min(room[second]) - rate,
        };
        if own > best_room {
            best = place;
            best_room = own;
        }
    }
    best
}
