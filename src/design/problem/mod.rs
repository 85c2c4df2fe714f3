//! What one compilation is asked to do. Every stage reads it, and none changes it.

mod previous_plan;
mod request;

pub use previous_plan::PreviousPlan;
pub use request::{Method, Request};

use super::solution::{Incumbent, Placement};
use super::stages::Block;
use crate::error::Error;
use crate::model::{Region, RowIndex};
use crate::number::Fraction;
use crate::spec::Spec;

/// A spec, the caller's options, and what follows from them at once.
pub struct Problem<'a> {
    pub spec: &'a Spec,
    pub request: Request<'a>,
    pub rows: RowIndex<'a>,
    /// The largest rate of each file.
    pub peaks: Vec<Fraction>,
    pub previous: PreviousPlan<'a>,
}

impl<'a> Problem<'a> {
    pub fn new(spec: &'a Spec, request: Request<'a>) -> Result<Self, Error> {
        let rows = RowIndex::new(&spec.region);
        let peaks = rows.peaks()?;
        Ok(Self { spec, request, rows, peaks, previous: PreviousPlan::new(spec, request.from) })
    }

    pub fn file_count(&self) -> usize {
        self.spec.files.len()
    }

    pub fn project(&self, files: &[usize]) -> Region {
        self.rows.project(files, &self.peaks)
    }

    /// The nodes that every design of a block must have.
    pub fn fixed_nodes(&self, block: &Block) -> Placement {
        if self.request.add_only { block.previous_normalised() } else { Placement::default() }
    }

    /// Tells whoever watches how the search stands, unless the block is only a part of the plan.
    pub fn publish(&self, block: &Block, incumbent: &Incumbent) {
        if block.workload.file_count == self.file_count() {
            self.request.control.publish(incumbent.nodes(), incumbent.bound());
        }
    }
}
