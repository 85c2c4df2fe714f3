//! Finds the exact routings that let the checker accept a design.

use rayon::prelude::*;

use crate::design::solution::Placement;
use crate::effort::certify as effort;
use crate::model::{Budget, Demand, Workload};
use crate::number::{Exact, Fraction};
use crate::solve::polytope::{Orbits, interchangeable};
use crate::solve::routing::{Flow, Hosts, Network, Router, Unserved};
use crate::verify::{Served, StoredRoute};

/// Demands that share a router. Fixed, so that the routings do not depend on the threads.
const CHUNK: usize = 24;
/// Up to this many demands times columns, every routing is written out, since readers look for
/// them.
const FEW_ROUTINGS: usize = 200;

/// What a block stores beside its columns.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub symmetries: Vec<Vec<usize>>,
    pub demands: Vec<Served>,
}

/// Why a design has no certificate.
pub enum NoRouting {
    /// It fails at this demand, which is in the user's units.
    Short(Demand),
    /// It has too many recovery sets or failures to go through.
    TooLarge,
}

/// The certificate of a design, with rates in units of which one node serves `capacity`.
pub fn find_routings(
    design: &Placement,
    workload: &Workload,
    capacity: &Fraction,
    budget: Budget,
) -> Result<Certificate, NoRouting> {
    let network = design.network(workload).ok_or(NoRouting::TooLarge)?;
    let orbits = Orbits::new(&workload.demands);
    let mut symmetries = Vec::new();
    if workload.demands.len() * design.columns.len() > FEW_ROUTINGS {
        symmetries = symmetries_of(design, workload, &orbits);
    }
    let demands = orbits.representatives(&symmetries);
    let task = RoutingTask {
        network,
        hosts: design.hosts(),
        workload,
        capacity,
        fewest_reads: demands.len() * design.columns.len() <= effort::FEWEST_READS_SIZE,
    };
    let steps_per_demand = budget.left() / demands.len().clamp(1, effort::BUDGET_SHARES) as u64;
    let chunks: Vec<_> = demands
        .par_chunks(CHUNK)
        .map(|chunk| task.serve(chunk, &mut budget.renewed(steps_per_demand * chunk.len() as u64)))
        .collect();
    let mut served = Vec::new();
    for chunk in chunks {
        served.extend(chunk?);
    }
    Ok(Certificate { symmetries, demands: served })
}

struct RoutingTask<'a> {
    network: Network,
    hosts: Hosts,
    workload: &'a Workload,
    capacity: &'a Fraction,
    fewest_reads: bool,
}

impl RoutingTask<'_> {
    /// `demands` are places in the workload.
    fn serve(&self, demands: &[usize], budget: &mut Budget) -> Result<Vec<Served>, NoRouting> {
        let failures = self.workload.failures;
        let mut router = Router::new(&self.network);
        let mut served = Vec::new();
        for demand in demands.iter().map(|&at| &self.workload.demands[at]) {
            let in_units: Demand = demand.iter().map(|rate| rate * self.capacity).collect();
            match router.routings(&self.hosts, demand, failures, self.fewest_reads, budget) {
                Ok(routings) => served.push(Served {
                    demand: Exact::all(&in_units),
                    routings: routings.iter().map(|flows| self.stored(flows)).collect(),
                }),
                Err(Unserved::Short(_)) => return Err(NoRouting::Short(in_units)),
                Err(Unserved::GaveUp) => return Err(NoRouting::TooLarge),
            }
        }
        Ok(served)
    }

    fn stored(&self, flows: &[Flow]) -> Vec<StoredRoute> {
        let mut routes = Vec::new();
        for flow in flows {
            routes.push(StoredRoute {
                file: flow.set.file,
                rate: Exact(&flow.rate * self.capacity),
                columns: flow.set.items.clone(),
                decode: self.network.decode(&flow.set),
            });
        }
        routes
    }
}

/// Permutations of the files that keep both the design and the demands.
fn symmetries_of(design: &Placement, workload: &Workload, orbits: &Orbits) -> Vec<Vec<usize>> {
    let own = design.normalised(workload.field).columns;
    let is_symmetry = |permutation: &[usize]| {
        let moved = design.on(permutation);
        let moved = moved.map(|(column, copies)| (column.normalised(workload.field), copies));
        Placement::new(moved).columns == own && orbits.is_closed_under(permutation)
    };
    let mut symmetries = design.symmetries.clone();
    symmetries.retain(|symmetry| is_symmetry(symmetry));
    // A swap and a cycle generate every permutation of a class.
    let identity: Vec<usize> = (0..workload.file_count).collect();
    for class in interchangeable(workload.file_count, is_symmetry) {
        if class.len() > 1 {
            let mut swap = identity.clone();
            swap.swap(class[0], class[1]);
            symmetries.push(swap);
        }
        if class.len() > 2 {
            let mut cycle = identity.clone();
            for (at, &file) in class.iter().enumerate() {
                cycle[file] = class[(at + 1) % class.len()];
            }
            symmetries.push(cycle);
        }
    }
    symmetries
}
