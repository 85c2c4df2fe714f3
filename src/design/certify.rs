//! Finds the exact routings that let the verifier accept a design.

use rayon::prelude::*;

use super::Placement;
use crate::bounds::Workload;
use crate::control::Budget;
use crate::number::{Exact, Fraction};
use crate::plan::{Served, StoredRoute};
use crate::region::{Demand, Orbits, interchangeable};
use crate::serve::{Failure, Flow, Network, Router};

/// Demands that share a router. Fixed, so that the routings do not depend on the threads.
const CHUNK: usize = 24;
/// The most demands times columns for which routings also read as little as they can.
const MOST_THRIFTY: usize = 6000;

/// What a block stores beside its columns.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub symmetries: Vec<Vec<usize>>,
    pub demands: Vec<Served>,
}

/// The certificate of a design, with rates in units of which one node serves `capacity`.
/// The error is a demand that fails, in those units, or `None` if the design is too large to check.
pub fn certify(
    design: &Placement,
    workload: &Workload,
    capacity: &Fraction,
    budget: Budget,
) -> Result<Certificate, Option<Demand>> {
    let network = design.network(workload).ok_or(None)?;
    let orbits = Orbits::new(&workload.demands);
    let mut symmetries = symmetries_of(design, workload, &orbits);
    // A few demands are worth writing out, since readers look for them.
    if workload.demands.len() * design.columns.len() <= 200 {
        symmetries.clear();
    }
    let (demands, pools) = (orbits.representatives(&symmetries), design.pools());
    let is_thrifty = demands.len() * design.columns.len() <= MOST_THRIFTY;
    let in_units = |demand: usize| {
        workload.demands[demand].iter().map(|rate| rate * capacity).collect::<Demand>()
    };
    let serve_chunk = |chunk: &[usize]| {
        let mut router = Router::new(&network);
        let budget =
            &mut budget.renewed(budget.left() / demands.len().min(400) as u64 * chunk.len() as u64);
        let serve = |&demand: &usize| match router.routings(
            &pools,
            &workload.demands[demand],
            workload.tolerate,
            is_thrifty,
            budget,
        ) {
            Ok(routings) => Ok(Served {
                demand: Exact::all(&in_units(demand)),
                routings: routings
                    .iter()
                    .map(|flows| {
                        flows.iter().map(|flow| stored(flow, &network, capacity)).collect()
                    })
                    .collect(),
            }),
            Err(Failure::Short(_)) => Err(Some(in_units(demand))),
            Err(Failure::GaveUp) => Err(None),
        };
        chunk.iter().map(serve).collect::<Result<Vec<_>, _>>()
    };
    let chunks: Vec<_> = demands.par_chunks(CHUNK).map(serve_chunk).collect();
    let chunks: Vec<Vec<Served>> = chunks.into_iter().collect::<Result<_, _>>()?;
    Ok(Certificate { symmetries, demands: chunks.into_iter().flatten().collect() })
}

fn stored(flow: &Flow, network: &Network, capacity: &Fraction) -> StoredRoute {
    let (file, columns) = (flow.way.file, flow.way.items.clone());
    StoredRoute {
        file,
        rate: Exact(&flow.rate * capacity),
        columns,
        decode: network.decode(&flow.way),
    }
}

/// Permutations of the files that keep both the design and the demands.
fn symmetries_of(design: &Placement, workload: &Workload, orbits: &Orbits) -> Vec<Vec<usize>> {
    let image = |permutation: &[usize]| {
        let moved = design.columns.iter().map(|(column, copies)| {
            (column.renamed(|file| permutation[file]).normalised(workload.field), *copies)
        });
        Placement::new(moved).columns
    };
    let identity: Vec<usize> = (0..workload.file_count).collect();
    let own = image(&identity);
    let keeps_all =
        |permutation: &[usize]| image(permutation) == own && orbits.is_closed_under(permutation);
    let mut symmetries: Vec<Vec<usize>> =
        design.symmetries.iter().filter(|symmetry| keeps_all(symmetry)).cloned().collect();
    // A swap and a cycle generate every permutation of a class.
    for class in
        interchangeable(workload.file_count, keeps_all).into_iter().filter(|class| class.len() > 1)
    {
        let (mut swap, mut cycle) = (identity.clone(), identity.clone());
        swap.swap(class[0], class[1]);
        class
            .iter()
            .zip(class.iter().cycle().skip(1))
            .for_each(|(&file, &next)| cycle[file] = next);
        symmetries.push(swap);
        symmetries.extend((class.len() > 2).then_some(cycle));
    }
    symmetries
}
