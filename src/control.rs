//! The link between a running search and whoever watches the clock.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// Lets another thread stop a run and read its progress.
#[derive(Debug, Default)]
pub struct Control {
    stopped: AtomicBool,
    nodes: AtomicU64,
    bound: AtomicU64,
}

impl Control {
    /// Asks the run to finish with the best that it has.
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// Records the size of the best design and the best lower bound so far.
    pub fn publish(&self, nodes: u64, bound: u64) {
        self.nodes.store(nodes, Relaxed);
        self.bound.store(bound, Relaxed);
    }

    /// The last published nodes and bound, once there is a design.
    pub fn progress(&self) -> Option<(u64, u64)> {
        let nodes = self.nodes.load(Relaxed);
        (nodes > 0).then(|| (nodes, self.bound.load(Relaxed)))
    }
}
