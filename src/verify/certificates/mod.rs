//! Replays the record of a search, in whole numbers and fractions.

mod branching;
mod codes;
mod contents;
mod node_sets;
mod rows;
mod symmetry;
#[cfg(test)]
mod tests;

pub use codes::{Code, Codes, spans, stored_vectors};
pub use node_sets::{NodeSets, SetCase};

use super::bounds;
use super::cluster::Goal;
use super::fault::{Fault, require};
use super::format::Certificate;
use crate::model::{
    Budget, Cluster, FailureModel, Objective, Region, RowIndex, Settings, Workload,
};
use crate::number::{Fraction, ceil_count};

/// The designs of a cluster that a certificate rules out.
pub struct Excluded<'a> {
    pub cluster: &'a Cluster,
    pub settings: &'a Settings,
    pub region: &'a Region,
    pub goal: Goal,
    /// The most that they store, in the unit of the sizes.
    pub size: Option<u64>,
}

/// Checks that no design for `workload` has fewer than `bound` nodes.
pub fn replay(
    workload: &Workload,
    certificate: &Certificate,
    bound: u64,
    budget: &mut Budget,
) -> Result<(), Fault> {
    let nodes = bound.saturating_sub(1);
    match certificate {
        Certificate::Branching(tree) => branching::replay(workload, tree, nodes, budget),
        Certificate::Codes(list) => codes::replay(workload, list, nodes, budget),
        _ => Err("this kind of certificate needs a `cluster`".to_owned().into()),
    }
}

/// Checks that no design on a cluster has a value below `bound`, which is positive.
pub fn replay_for_cluster(
    cluster: &Cluster,
    settings: &Settings,
    region: &Region,
    certificate: &Certificate,
    bound: &Fraction,
    budget: &mut Budget,
) -> Result<(), Fault> {
    let goal = Goal::within_capacity(cluster);
    let mut excluded = Excluded { cluster, settings, region, goal, size: None };
    match cluster.objective {
        Objective::Nodes => excluded.goal.nodes = ceil_count(bound) - 1,
        Objective::Storage => excluded.size = Some(ceil_count(&(bound / cluster.size_unit())) - 1),
        Objective::Load => {
            (excluded.goal.load, excluded.goal.is_load_strict) = (bound.clone(), true)
        }
    }
    match certificate {
        Certificate::Contents(tree) => contents::replay(&excluded, tree, budget),
        Certificate::NodeSets(tree) => node_sets::replay(&excluded, tree, budget),
        Certificate::OneItem(proof) => {
            require!(
                cluster.is_one_item_model_but_for_racks(),
                "the certificate is for the fewest of equal nodes with one item each"
            );
            require!(proof.is_checked_in_full(), "the proof in the certificate rests on a claim");
            let settings = one_item_settings(cluster, settings);
            let rows = RowIndex::new(region);
            bounds::check(proof, ceil_count(bound), &settings, &rows, &rows.peaks()?, budget)
        }
        _ => Err("this kind of certificate is not for a `cluster`".to_owned().into()),
    }
}

/// A design that tolerates the failure of some racks tolerates that of as many nodes.
pub fn one_item_settings(cluster: &Cluster, settings: &Settings) -> Settings {
    Settings {
        capacity: cluster.machines[0].capacity.clone(),
        failures: FailureModel::any_nodes(settings.failures.implied_nodes() as u32),
        survival: FailureModel::NONE,
        ..settings.clone()
    }
}

impl Excluded<'_> {
    /// How many machines of each kind such a design may use.
    fn usable_machines(&self) -> Vec<u64> {
        let Self { cluster, goal, .. } = self;
        let kinds = cluster.machines.len() as u64;
        let most = |kind: u64| match cluster.spread_order {
            Some(_) => goal.nodes.saturating_sub(kind).div_ceil(kinds),
            None => goal.nodes,
        };
        cluster
            .machines
            .iter()
            .zip(0..)
            .map(|(own, kind)| own.names.count().min(most(kind)))
            .collect()
    }
}

fn too_large() -> Fault {
    Fault::PastLimit("the certificate is too large to recheck".to_owned())
}

fn require_steps_left(budget: &Budget) -> Result<(), Fault> {
    if budget.is_spent() { Err(too_large()) } else { Ok(()) }
}

/// Says which step of a tree is wrong.
fn wrong_step(place: usize, why: &str) -> Fault {
    format!("step {place} of the certificate {why}").into()
}

const LEFT_OPEN: &str = "the certificate leaves a case open";
const GOES_ON: &str = "the certificate goes on after its last case";
