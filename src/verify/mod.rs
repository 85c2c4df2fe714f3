//! The plan format and its exact checker, which uses no float, no solver and no search.
//!
//! It imports only the model, exact numbers and errors. A [`Plan`] exists only by passing it.

mod blocks;
mod bounds;
mod fault;
mod format;
mod routings;
mod stated;
#[cfg(test)]
mod tests;

use std::ops::Deref;

pub use bounds::{Subspaces, dual_bound, griesmer, nodes_for_total, replication};
pub use format::*;

use crate::error::Error;
use crate::model::{Region, RowIndex, Scheme, Settings};
use fault::{Fault, require};
use stated::Stated;

/// A plan that has passed the checker. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Plan {
    candidate: Candidate,
    stated: Stated,
    checked_demands: u64,
}

impl Candidate {
    /// Checks every claim, apart from a bound that is labelled as found by search.
    pub fn verify(self) -> Result<Plan, Error> {
        let stated = Stated::read(&self)?;
        let checked_demands = check_claims(&self, &stated)?;
        Ok(Plan { candidate: self, stated, checked_demands })
    }
}

/// Returns how many peak demands are served.
fn check_claims(plan: &Candidate, stated: &Stated) -> Result<u64, Fault> {
    let rows = RowIndex::new(&stated.region);
    let peaks = rows.peaks()?;
    let checked_demands = blocks::check(&plan.blocks, stated, &rows, &peaks)?;

    let claimed = plan.replication_node_count;
    let needed = replication(&peaks, &stated.settings);
    require!(
        claimed == needed,
        "`replication_node_count` is {claimed}, but replication takes {needed} nodes"
    );
    let bound = plan.lower_bound;
    let nodes = plan.node_count;
    require!(bound <= nodes, "`lower_bound` is {bound}, above the plan's own {nodes} nodes");
    require!(
        (plan.status == Status::Optimal) == (bound == nodes),
        "`status` does not fit {nodes} nodes and a `lower_bound` of {bound}"
    );
    bounds::check(&plan.proof, bound, &stated.settings, &rows, &peaks)?;
    Ok(checked_demands)
}

impl Deref for Plan {
    type Target = Candidate;

    fn deref(&self) -> &Candidate {
        &self.candidate
    }
}

impl Plan {
    pub fn region(&self) -> &Region {
        &self.stated.region
    }

    pub fn settings(&self) -> &Settings {
        &self.stated.settings
    }

    /// The placement, with one group of nodes for each stored column.
    pub fn scheme(&self) -> &Scheme {
        &self.stated.scheme
    }

    /// How many peak demands the checker found served, over all blocks.
    pub fn checked_demands(&self) -> u64 {
        self.checked_demands
    }
}
