//! Designs for clusters, whose nodes hold several items or differ from each other.
//!
//! Plain copies come first, since the report compares with them and they are a good start. Coded
//! items then lower the value, and last the ties are broken.

mod bound;
mod construct;
mod descent;
mod design;
mod evaluate;
mod exact;
mod keep;
mod local_search;
mod optimise;
mod problem;
mod refusal;
mod stored;
pub mod summary;
mod target;
mod team;
#[cfg(test)]
mod tests;

pub use keep::keep;

use super::problem::{Method, Request};
use super::replan::cannot_replan_a_cluster;
use crate::effort::cluster as effort;
use crate::error::{Diagnostic, Error};
use crate::model::Cluster;
use crate::number::{Exact, Fraction};
use crate::spec::Spec;
use crate::verify::{Baselines, Plan};
use design::Design;
use optimise::{Optimiser, first_measure};
use problem::{ClusterProblem, region_to_store};
use stored::Outcome;
use target::{Measure, Target};

/// The spec's cluster, unless its nodes are alike and hold one item each, as in the paper.
pub fn of(spec: &Spec) -> Option<&Cluster> {
    spec.cluster.as_ref().filter(|cluster| !cluster.is_one_item_model())
}

/// The best plan found for a spec and its cluster.
pub fn compile(spec: &Spec, cluster: &Cluster, request: &Request) -> Result<Plan, Error> {
    if request.method == Method::Ilp {
        let message =
            "the paper's integer program is for nodes that are alike and hold one item each";
        let help =
            "leave out `--method ilp`, or hand the cluster's program to a solver with `srr export`";
        return Err(Diagnostic::error("srr::unsupported", message).help(help).into());
    }
    let region = region_to_store(spec, request);
    if let Some(old) = request.from {
        return if keep::is_unchanged(spec, cluster, &region, old) {
            Ok(old.clone())
        } else {
            Err(cannot_replan_a_cluster())
        };
    }
    let problem = &ClusterProblem::new(spec, cluster, &region, *request)?;
    if let Some(error) = refusal::by_counting(problem) {
        return Err(error);
    }
    let measure = first_measure(problem);
    let steps = effort::steps(problem.file_count(), problem.expected_nodes(), problem.rates.len());
    let (copies, best) = optimise(problem, measure, steps);
    let Some(found) = &best.best else { return Err(explain_failure(problem, &best, steps)) };
    let design = break_ties(problem, measure, &best, found.design.clone(), steps).tidied(problem);

    // Breaking ties may lower the load as well.
    let mut value = found.value.clone();
    if measure == Measure::Load && design.coded_count() < found.design.coded_count() {
        value = evaluate::peak_load(problem, &design).map_or(value, |peak| peak.load);
    }
    let any_design = Target::feasible(problem, true);
    let outcome = Outcome {
        value,
        bound: best.bound.clone(),
        checked_bound: bound::by_counting(problem, measure, &any_design),
        baselines: Baselines {
            copies_value: copies.map(Exact),
            greedy_load: greedy_load(problem, &design).map(Exact),
        },
    };
    let verified = stored::candidate(problem, &design, outcome).verify();
    verified.map_err(|error| Error::bug(format!("the verifier refused the design: {error}")))
}

/// The value with plain copies alone, and the search over all designs.
fn optimise<'a>(
    problem: &'a ClusterProblem,
    measure: Measure,
    steps: u64,
) -> (Option<Fraction>, Optimiser<'a>) {
    let start = if measure == Measure::Nodes { construct::for_all_peaks(problem) } else { None };
    let mut copies = Optimiser::new(problem, measure, Target::feasible(problem, false), start);
    let may_code = problem.allows_coding();
    let copies_steps =
        if may_code { effort::copies_alone(problem.expected_nodes()).of(steps) } else { steps };
    copies.run(copies_steps);
    if copies.best.is_none()
        && measure == Measure::Stored
        && let Some(design) = construct::for_all_peaks(problem)
    {
        copies.offer(design);
    }
    let value = copies.best.as_ref().map(|best| best.value.clone());
    if problem.spec.settings.reads == Some(1) {
        return (value, copies);
    }
    let mut any = Optimiser::new(problem, measure, Target::feasible(problem, true), None);
    any.best = copies.best;
    if may_code {
        any.run(steps - copies_steps);
    }
    (value, any)
}

/// Among designs with the best value, prefers less storage on the fewest nodes, and then fewer
/// coded items.
fn break_ties(
    problem: &ClusterProblem,
    measure: Measure,
    best: &Optimiser,
    mut design: Design,
    steps: u64,
) -> Design {
    let mut target = best.target_at_best();
    if target.goal.load.is_zero() {
        return design;
    }
    if !problem.allows_coding() {
        target.coded_items = 0;
    }
    let measures: &[Measure] = if measure == Measure::Nodes {
        &[Measure::Stored, Measure::CodedItems]
    } else {
        &[Measure::CodedItems]
    };
    for &next in measures {
        let mut optimiser = Optimiser::new(problem, next, target, Some(design.clone()));
        optimiser.run(effort::EACH_TIE_BREAK.of(steps));
        target = optimiser.target_at_best();
        if let Some(found) = optimiser.best {
            design = found.design;
        }
    }
    design
}

/// The load of the greedy placement on the machines that the design had.
fn greedy_load(problem: &ClusterProblem, design: &Design) -> Option<Fraction> {
    if problem.request.control.is_stopped() {
        return None;
    }
    let machines = design.listed(problem).machines;
    let layout = construct::greedy(problem, machines)?;
    Some(evaluate::peak_load(problem, &layout.to_design(problem))?.load)
}

/// Finds the design with the lowest load, to say where the nodes fall short.
fn explain_failure(problem: &ClusterProblem, failed: &Optimiser, steps: u64) -> Error {
    if first_measure(problem) == Measure::Load {
        return refusal::not_found(problem, None, failed.is_impossible);
    }
    let (_, nearest) = optimise(problem, Measure::Load, effort::EXPLAINING.of(steps));
    let is_proved = failed.is_impossible || nearest.is_impossible || nearest.bound > Fraction::ONE;
    refusal::not_found(problem, nearest.best.as_ref().map(|best| &best.design), is_proved)
}
