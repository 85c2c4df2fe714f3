//! What each stage of a compilation hands to the next.

use super::solution::{Incumbent, Placement};
use crate::model::{Budget, Demand, Region, Workload};
use crate::verify::Proof;

/// Files that are designed together, and any other sets of files that pose the same task.
/// Inside a block, files are numbered by their place in an instance.
pub struct Block {
    /// The files of each set.
    pub instances: Vec<Vec<usize>>,
    /// What each set must serve, in the user's units.
    pub generators: Vec<Demand>,
    pub generated: Generated,
    pub workload: Workload,
    /// What the previous plan stores for each set, as it is written there.
    pub previous: Placement,
    /// A design that was found for these demands while the blocks were chosen.
    pub trial_design: Option<Placement>,
    /// The steps of its search at normal effort.
    pub steps: u64,
}

/// What the generators of a block generate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generated {
    /// The region's projection on the block.
    Projection,
    /// The same, and that is a simplex, so its corners need no listing.
    Simplex,
    /// A simplex around a projection that has too many corners. A design may fail on it, and yet
    /// serve the region.
    EnclosingSimplex,
}

/// A block with a first design and a first bound.
pub struct ConstructedBlock<'a> {
    pub block: Block,
    pub incumbent: Incumbent,
    /// What is left for the search.
    pub budget: Budget<'a>,
}

/// A block with the best design found, which only floats have checked so far.
pub struct DesignedBlock {
    pub block: Block,
    pub incumbent: Incumbent,
}

/// The designs of all blocks, and a lower bound for the whole region.
pub struct BoundedDesign {
    pub blocks: Vec<DesignedBlock>,
    /// The region as the plan will store it, which the proof is about.
    pub region: Region,
    pub proof: Proof,
    /// Above the proof's checked bound, this rests on a search.
    pub lower_bound: u64,
}

impl Block {
    /// The previous plan's nodes, with each column scaled as a search writes it.
    pub fn previous_normalised(&self) -> Placement {
        self.previous.normalised(self.workload.field)
    }
}

impl DesignedBlock {
    /// Takes the trial design if the full search has not matched it.
    pub fn or_trial_design(mut self) -> Self {
        if let Some(design) = self.block.trial_design.take() {
            self.incumbent.offer(design);
        }
        self
    }
}

/// The nodes of all instances of all blocks.
pub fn node_count(blocks: &[DesignedBlock]) -> u64 {
    let mut total: u64 = 0;
    for DesignedBlock { block, incumbent } in blocks {
        total =
            total.saturating_add(incumbent.nodes().saturating_mul(block.instances.len() as u64));
    }
    total
}
