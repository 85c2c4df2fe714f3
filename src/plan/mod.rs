//! The stored plan and its exact verifier, which uses no float and no solver.

mod format;
mod json;
mod migration;
mod stored_region;
#[cfg(test)]
mod tests;
mod verify;

use std::ops::Deref;

pub use format::*;
pub use migration::{Action, Step, Stores, migration};

use crate::coding::{Column, Field, NodeGroup, Scheme};
use crate::number::{Fraction, sum};
use crate::region::Region;
use crate::spec::Settings;

/// A plan that has passed the verifier. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Plan {
    candidate: Candidate,
    region: Region,
    settings: Settings,
    combinations: Vec<Column>,
    checked_demands: u64,
}

impl Deref for Plan {
    type Target = Candidate;

    fn deref(&self) -> &Candidate {
        &self.candidate
    }
}

impl Plan {
    pub fn region(&self) -> &Region {
        &self.region
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn column(&self, index: usize) -> Column {
        self.combinations[index].clone()
    }

    /// Whether a column's nodes would hold the same data if the plan were over `field`.
    pub fn means_the_same_in(&self, index: usize, field: &Field) -> bool {
        let (own, column) = (self.settings.field, &self.combinations[index]);
        let adds_alike = column.width() == 1 || own.characteristic() == field.characteristic();
        own == field
            || adds_alike && column.terms().iter().all(|&(_, coefficient)| coefficient == 1)
    }

    /// How many peak demands the verifier found served, over all blocks.
    pub fn checked_demands(&self) -> u64 {
        self.checked_demands
    }

    /// The placement, with one group for each column.
    pub fn scheme(&self) -> Scheme {
        let group = |(stored, column): (&StoredColumn, &Column)| NodeGroup {
            names: stored.nodes.clone(),
            capacity: self.settings.capacity.clone(),
            items: vec![column.clone()],
        };
        let groups = self.columns.iter().zip(&self.combinations).map(group).collect();
        Scheme { files: self.files.clone(), field: self.settings.field, reads: self.reads, groups }
    }

    /// Reads per request with all nodes up, at the peak demand where that is highest.
    pub fn mean_reads(&self) -> Option<Fraction> {
        let mean = |routes: &Vec<StoredRoute>| {
            let requests = Some(sum(routes.iter().map(|route| &*route.rate)))
                .filter(|rate| !rate.is_zero())?;
            Some(
                sum(routes.iter().map(|route| &*route.rate * Fraction::from(route.columns.len())))
                    / requests,
            )
        };
        self.served().filter_map(|served| mean(served.routings.first()?)).max()
    }

    /// The most nodes that one request reads in any routing.
    pub fn worst_reads(&self) -> usize {
        let routes = self.served().flat_map(|served| served.routings.iter().flatten());
        routes.map(|route| route.columns.len()).max().unwrap_or(0)
    }

    fn served(&self) -> impl Iterator<Item = &Served> {
        self.blocks.iter().flat_map(|block| &block.demands)
    }
}
