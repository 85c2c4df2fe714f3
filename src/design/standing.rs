//! The best design and the best bound so far.

use super::Placement;
use crate::bounds::{Proof, Search};

/// How a search stands.
#[derive(Clone, Debug)]
pub struct Standing {
    pub best: Placement,
    /// Earlier best designs, largest first, to fall back on if the exact check refuses `best`.
    pub fallbacks: Vec<Placement>,
    /// No design is smaller. Above the proof's bound, this rests on `search`.
    pub bound: u64,
    pub search: Search,
    pub proof: Proof,
}

impl Standing {
    pub fn new(best: Placement, proof: Proof) -> Self {
        Self {
            best,
            fallbacks: Vec::new(),
            bound: proof.checked_bound,
            search: Search::BranchAndCut,
            proof,
        }
    }

    pub fn nodes(&self) -> u64 {
        self.best.node_count()
    }

    pub fn is_closed(&self) -> bool {
        self.nodes() <= self.bound
    }

    /// Takes `design` if it is smaller.
    pub fn offer(&mut self, design: Placement) {
        if design.node_count() < self.nodes() {
            self.replace(design);
        }
    }

    pub fn replace(&mut self, design: Placement) {
        // The first two are replication and a construction, which always hold.
        if self.fallbacks.len() >= 6 {
            self.fallbacks.remove(2);
        }
        self.fallbacks.push(std::mem::replace(&mut self.best, design));
    }

    /// Takes `proof` if it shows more than the last.
    pub fn prove(&mut self, proof: Proof) {
        if proof.checked_bound > self.proof.checked_bound {
            self.bound = self.bound.max(proof.checked_bound);
            self.proof = proof;
        }
    }

    /// Records that `search` found no design with as few nodes as the bound.
    pub fn rule_out(&mut self, search: Search) {
        (self.bound, self.search) = (self.bound + 1, search);
    }

    pub fn merge(&mut self, other: &Self) {
        self.offer(other.best.clone());
        self.prove(other.proof.clone());
        if other.bound > self.bound {
            (self.bound, self.search) = (other.bound, other.search);
        }
    }
}
