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

/// An allowance of work. It counts arithmetic steps, not seconds, so that every run gives the same result.
#[derive(Clone, Copy, Debug)]
pub struct Budget<'a> {
    left: u64,
    control: Option<&'a Control>,
}

impl<'a> Budget<'a> {
    /// An allowance that also ends when `control` is stopped.
    pub fn new(steps: u64, control: &'a Control) -> Self {
        Self { left: steps, control: Some(control) }
    }

    /// An allowance that nothing interrupts.
    pub fn fixed(steps: u64) -> Self {
        Self { left: steps, control: None }
    }

    pub fn spend(&mut self, steps: usize) {
        self.left = self.left.saturating_sub(steps as u64);
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0 || self.control.is_some_and(Control::is_stopped)
    }

    /// A fresh allowance that ends on the same stop.
    pub fn renewed(&self, steps: u64) -> Self {
        Self { left: steps, control: self.control }
    }

    /// Takes one of `parts` equal parts of this allowance, for a task that spends it on its own.
    pub fn split_off(&mut self, parts: u64) -> Self {
        let left = self.left / parts;
        self.left -= left;
        Self { left, control: self.control }
    }

    /// Lets `task` spend at most `steps` of this allowance.
    pub fn lend<T>(&mut self, steps: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.left.saturating_sub(steps);
        self.left -= kept;
        let result = task(self);
        self.left += kept;
        result
    }
}
