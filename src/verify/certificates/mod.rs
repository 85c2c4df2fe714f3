//! Replays the certificate of a lower bound, in whole numbers and fractions.

mod branching;
mod codes;
mod contents;
mod distance;
mod node_sets;
mod rows;
mod symmetry;
#[cfg(test)]
mod tests;
mod weights;

pub use codes::{Code, Codes, spans, stored_vectors};
pub use node_sets::{NodeSets, SetCase};
pub use weights::{LeastWeights, krawtchouk};

use super::bounds;
use super::cluster::Goal;
use super::fault::{Fault, require};
use super::format::{Certificate, Proof, Shortened, Weights};
use crate::model::{Budget, Cluster, FailureModel, Objective, Region, RowIndex, Settings};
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

/// Checks that no design with one item on each node has fewer than `bound` nodes.
pub fn replay(
    certificate: &Certificate,
    bound: u64,
    settings: &Settings,
    rows: &RowIndex,
    peaks: &[Fraction],
    budget: &mut Budget,
) -> Result<(), Fault> {
    let nodes = bound.saturating_sub(1);
    let workload = |budget: &mut Budget| bounds::workload(None, settings, rows, peaks, budget);
    match certificate {
        Certificate::Branching(tree) => branching::replay(&workload(budget)?, tree, nodes, budget),
        Certificate::Codes(list) => codes::replay(&workload(budget)?, list, nodes, budget),
        Certificate::Distance(own) => distance::replay(peaks, settings, own, nodes),
        Certificate::Weights(Weights { files: None, multipliers }) => {
            let least = LeastWeights::of_workload(&workload(budget)?);
            weights::replay(&least, multipliers, nodes, budget)
        }
        Certificate::Weights(Weights { files: Some(files), multipliers }) => {
            let mut needs = bounds::lone_needs(peaks, settings);
            require!(*files <= needs.len(), "the certificate is about more files than there are");
            needs.sort_unstable();
            let least =
                LeastWeights::of_needs(settings.field, needs.split_off(peaks.len() - files));
            weights::replay(&least, multipliers, nodes.saturating_sub(needs.len() as u64), budget)
        }
        Certificate::Shortened(Shortened { files, proof }) => {
            let is_nested = matches!(proof.certificate_at_hand(), Some(Certificate::Shortened(_)));
            require!(!is_nested, "the certificate is shortened twice");
            let projection = bounds::projection(files, rows, peaks, budget)?;
            let rows = RowIndex::new(&projection);
            let bound = bound.saturating_sub((peaks.len() - files.len()) as u64);
            check_inner(proof, bound, settings, &rows, budget)
        }
        _ => Err("this kind of certificate needs a `cluster`".to_owned().into()),
    }
}

/// Checks a proof that a certificate holds.
fn check_inner(
    proof: &Proof,
    bound: u64,
    settings: &Settings,
    rows: &RowIndex,
    budget: &mut Budget,
) -> Result<(), Fault> {
    require!(proof.is_checked_in_full(), "the proof in the certificate rests on a claim");
    bounds::check(proof, bound, settings, rows, &rows.peaks()?, budget)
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
            let settings = one_item_settings(cluster, settings);
            check_inner(proof, ceil_count(bound), &settings, &RowIndex::new(region), budget)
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
