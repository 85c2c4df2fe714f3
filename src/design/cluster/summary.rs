//! What counting alone says about a cluster's objective, with no search.

pub use super::of as cluster_of;

use super::optimise::first_measure;
use super::problem::ClusterProblem;
use super::target::Target;
use super::{bound, refusal};
use crate::design::problem::Request;
use crate::effort::Effort;
use crate::error::Error;
use crate::model::{Cluster, Control, Objective};
use crate::number::{Fraction, sum};
use crate::spec::Spec;
use crate::verify::{Goal, Needs};

/// Lower bounds on the objective, and the figures that they rest on.
#[derive(Clone, Debug)]
pub struct ClusterBounds {
    pub objective: Objective,
    /// Why no design exists, if counting shows that. The bounds then mean nothing.
    pub obstacle: Option<String>,
    /// The strongest bound, which holds for any items.
    pub bound: Fraction,
    /// The same for plain copies alone.
    pub copies_bound: Fraction,
    /// Weaker bounds that each have one reason, where that reason bears on the objective.
    pub by_room: Option<Fraction>,
    pub by_peak_total: Option<Fraction>,
    pub by_busiest_file: Option<FileBound>,
    pub peak_total: Fraction,
    /// The size of one copy of each file, and the fewest nodes with room for that.
    pub total_size: Fraction,
    pub nodes_to_hold_files: u64,
}

/// What the peak of one file proves.
#[derive(Clone, Debug)]
pub struct FileBound {
    pub file: usize,
    pub peak: Fraction,
    pub bound: Fraction,
}

pub fn counting_bounds(
    spec: &Spec,
    cluster: &Cluster,
    control: &Control,
) -> Result<ClusterBounds, Error> {
    let request = Request::new(Effort::Normal, control);
    let problem = &ClusterProblem::new(spec, cluster, &spec.settings, &spec.region, request)?;
    let needs = &problem.needs;
    let mut bounds = ClusterBounds {
        objective: cluster.objective,
        obstacle: None,
        bound: Fraction::ZERO,
        copies_bound: Fraction::ZERO,
        by_room: None,
        by_peak_total: None,
        by_busiest_file: None,
        peak_total: needs.total.clone(),
        total_size: sum(&cluster.sizes),
        nodes_to_hold_files: needs.nodes_to_hold_files(),
    };
    if let Some(error) = refusal::by_counting(problem) {
        bounds.obstacle = error.diagnostics.into_iter().next().map(|first| first.message);
        return Ok(bounds);
    }
    let measure = first_measure(problem);
    bounds.bound = bound::by_counting(problem, measure, &Target::feasible(problem, true));
    bounds.copies_bound = bound::by_counting(problem, measure, &Target::feasible(problem, false));
    let all = cluster.machine_count();
    match cluster.objective {
        Objective::Nodes => {
            let enough = (1..all).find(|&nodes| *needs.most_capacity(nodes) >= needs.total);
            bounds.by_room = Some(bounds.nodes_to_hold_files.into());
            bounds.by_peak_total = Some(enough.unwrap_or(all).into());
            bounds.by_busiest_file = busiest_file(needs);
        }
        Objective::Storage => {
            bounds.bound *= &problem.size_unit;
            bounds.copies_bound *= &problem.size_unit;
            bounds.by_room = Some(bounds.total_size.clone());
        }
        Objective::Load => {
            bounds.by_peak_total = Some(&needs.total / needs.most_capacity(all));
            bounds.by_busiest_file = busiest_file(needs);
        }
    }
    Ok(bounds)
}

/// The file whose peak alone asks for the most nodes, or for the highest load.
fn busiest_file(needs: &Needs) -> Option<FileBound> {
    let goal = Goal::within_capacity(needs.cluster);
    let mut busiest: Option<FileBound> = None;
    for (file, peak) in needs.peaks.iter().enumerate() {
        let bound = if needs.cluster.objective == Objective::Load {
            peak / needs.capacities_for(file).last()?
        } else {
            needs.nodes_for(file, &goal)?.into()
        };
        if busiest.as_ref().is_none_or(|known| (&bound, peak) > (&known.bound, &known.peak)) {
            busiest = Some(FileBound { file, peak: peak.clone(), bound });
        }
    }
    busiest
}
