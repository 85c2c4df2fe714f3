//! The best design and the best bound so far.

use std::sync::Arc;

use super::Placement;
use crate::bounds::{Bound, Proved};
use crate::effort;
use crate::verify::{Certificate, Proof};

/// The first fallbacks are replication and a construction, which always hold.
const SAFE_FALLBACKS: usize = 2;

/// The best design of a block so far, and how far it can be from a smallest one.
#[derive(Clone, Debug)]
pub struct Incumbent {
    pub design: Placement,
    /// Earlier designs, largest first, to fall back on if the exact check refuses `design`.
    pub fallbacks: Vec<Placement>,
    pub proved: Proved,
    /// A search found no design with fewer nodes. This alone proves nothing.
    searched_up_to: u64,
    /// The caller has no use for a design with fewer nodes. This proves nothing.
    target: u64,
}

impl Incumbent {
    pub fn new(design: Placement, proof: Proof) -> Self {
        Self {
            design,
            fallbacks: Vec::new(),
            proved: Proved::new(proof),
            searched_up_to: 0,
            target: 0,
        }
    }

    /// Makes a search end as soon as it has a design with at most `target` nodes.
    pub fn stopping_at(self, target: u64) -> Self {
        Self { target, ..self }
    }

    pub fn nodes(&self) -> u64 {
        self.design.node_count()
    }

    /// No design is smaller.
    pub fn bound(&self) -> u64 {
        self.proved.nodes()
    }

    /// The fewest nodes that a search should still try for.
    pub fn goal(&self) -> u64 {
        self.bound().max(self.searched_up_to).max(self.target)
    }

    /// Whether a search has nothing left to gain.
    pub fn is_settled(&self) -> bool {
        self.nodes() <= self.goal()
    }

    /// Only a proof of more than this is worth writing out.
    pub fn proof_to_beat(&self) -> u64 {
        self.proved.argued_nodes().max(self.target)
    }

    /// Takes `design` if it is smaller.
    pub fn offer(&mut self, design: Placement) {
        if design.node_count() < self.nodes() {
            self.replace(design);
        }
    }

    pub fn replace(&mut self, design: Placement) {
        if self.fallbacks.len() >= effort::certify::FALLBACK_DESIGNS {
            self.fallbacks.remove(SAFE_FALLBACKS);
        }
        self.fallbacks.push(std::mem::replace(&mut self.design, design));
    }

    /// Records that a search found no design with fewer than `bound` nodes.
    pub fn raise_bound(&mut self, bound: u64, certificate: Option<Arc<Certificate>>) {
        self.searched_up_to = self.searched_up_to.max(bound);
        self.proved.offer(certificate.map(|certificate| Bound { nodes: bound, certificate }));
    }

    pub fn merge(&mut self, other: &Self) {
        self.offer(other.design.clone());
        self.take_bound_of(other);
    }

    pub fn take_bound_of(&mut self, other: &Self) {
        self.proved.merge(&other.proved);
        self.raise_bound(other.searched_up_to, None);
    }
}
