//! What each stage of a compilation hands to the next.

use rustc_hash::FxHashSet;

use super::layers::LayeredBlock;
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

/// A way to split the files. The layered blocks have their designs already.
pub struct Partition {
    pub listed: Vec<Block>,
    pub layered: Vec<LayeredBlock>,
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

/// The blocks whose routings the plan will list, and those that their structure certifies.
pub struct Design {
    pub listed: Vec<DesignedBlock>,
    pub layered: Vec<LayeredBlock>,
    /// Blocks that a layered one has replaced. Their bounds still hold.
    pub replaced: Vec<DesignedBlock>,
}

/// The designs of all blocks, and a lower bound for the whole region.
pub struct BoundedDesign {
    pub design: Design,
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

impl Design {
    pub fn new(listed: Vec<DesignedBlock>, layered: Vec<LayeredBlock>) -> Self {
        Self { listed, layered, replaced: Vec::new() }
    }

    /// The files of each instance of each block, with its nodes.
    pub fn sets(&self) -> impl Iterator<Item = (&Vec<usize>, u64)> {
        let listed = self.listed.iter().map(|own| (&own.block.instances, own.incumbent.nodes()));
        let layered = self.layered.iter().map(|own| (&own.instances, own.design.node_count()));
        listed.chain(layered).flat_map(|(sets, nodes)| sets.iter().map(move |files| (files, nodes)))
    }

    pub fn node_count(&self) -> u64 {
        self.sets().map(|(_, nodes)| nodes).fold(0, u64::saturating_add)
    }

    /// Puts a block in the place of the instances whose files it has.
    pub fn replace_with(&mut self, block: LayeredBlock) {
        let taken: FxHashSet<usize> = block.instances.iter().flatten().copied().collect();
        let is_taken = |files: &Vec<usize>| taken.contains(&files[0]);
        let is_gone = |own: &mut DesignedBlock| own.block.instances.iter().all(is_taken);
        self.replaced.extend(self.listed.extract_if(.., is_gone));
        let listed = self.listed.iter_mut().map(|own| &mut own.block.instances);
        for instances in listed.chain(self.layered.iter_mut().map(|own| &mut own.instances)) {
            instances.retain(|files| !is_taken(files));
        }
        self.layered.retain(|own| !own.instances.is_empty());
        self.layered.push(block);
    }
}
