//! T and every named bound that follows from it.

use std::collections::BTreeSet;

use crate::analysis::{Bounds, NamedBound, SubsetPeak, cluster_of};
use crate::bounds::{by_distance, hyperplane_lp};
use crate::design::hyperplane_ilp;
use crate::effort::analysis::spec as effort;
use crate::model::TooLarge;
use crate::model::{
    Budget, Control, Demand, Region, RowIndex, Settings, Workload, limits, members, subset_leaders,
};
use crate::number::Fraction;
use crate::solve::polytope::closure;
use crate::spec::Spec;
use crate::verify::{Counting, Subspaces, griesmer, nodes_for_total};

const NOT_COMPUTED: &str = "not computed";

/// T and the bounds, as far as the effort allows. Without `thorough` this is cheap enough for any
/// report.
pub fn bounds(spec: &Spec, thorough: bool, control: &Control) -> Bounds {
    let steps = if thorough { effort::THOROUGH_BOUNDS } else { effort::QUICK_BOUNDS };
    let witnesses = witnesses(&spec.region, &mut Budget::new(steps.t, control));
    let workload = witnesses.map(|witnesses| Workload::new(&witnesses, &spec.settings));
    let workload = workload.as_ref();
    let t = match workload {
        Some(workload) => every_peak(spec, workload),
        None => single_and_total_peaks(&spec.region, &mut Budget::new(steps.t, control)),
    };
    // The named bounds count nodes that are alike and hold one item each.
    if cluster_of(spec).is_some() {
        return Bounds { t, t_is_complete: workload.is_some(), named: Vec::new() };
    }

    let budget = || Budget::new(steps.each_bound, control);
    let counting = |key, bound| counting_bound(key, bound, workload, budget());
    let lp = workload.and_then(|workload| hyperplane_lp(workload, &mut budget()));
    let ilp = workload.and_then(|workload| hyperplane_ilp(workload, budget()));
    let mut named = vec![
        counting("theorem1", Counting::Theorem1),
        counting("theorem2", Counting::Theorem2),
        counting("theorem3", Counting::Theorem3),
        named_bound("hyperplane_lp", "Corollary 1 (LP)", lp),
        named_bound("hyperplane_ilp", "Corollary 1 (ILP)", ilp.map(Fraction::from)),
        counting("corollary2", Counting::Corollary2),
        counting("subspace_rounding", Counting::SubspaceRounding),
        named_bound("griesmer", "Griesmer", griesmer_bound(&t, &spec.settings)),
        named_bound("sphere_packing", "sphere packing", packing_bound(&t, &spec.settings)),
    ];
    // Where T is complete, the hyperplane bounds hold this one.
    if workload.is_none()
        && let Some(total) = t.last()
        && total.files.len() == spec.files.len()
    {
        let nodes = nodes_for_total(&total.value, &spec.settings);
        named.push(named_bound("peak_total", "peak total rate", Some(nodes.into())));
    }
    Bounds { t, t_is_complete: workload.is_some(), named }
}

fn named_bound(key: &'static str, title: &'static str, value: Option<Fraction>) -> NamedBound {
    NamedBound { key, title, value: value.ok_or(NOT_COMPUTED) }
}

fn counting_bound(
    key: &'static str,
    bound: Counting,
    workload: Option<&Workload>,
    mut budget: Budget,
) -> NamedBound {
    let value = match workload {
        Some(workload) if is_affordable(bound, workload, &budget) => {
            bound.value(workload, &mut budget).map(Fraction::from)
        }
        _ => Err(NOT_COMPUTED),
    };
    NamedBound { key, title: bound.title(), value }
}

fn is_affordable(bound: Counting, workload: &Workload, budget: &Budget) -> bool {
    bound != Counting::SubspaceRounding
        || Subspaces::cost(workload) <= effort::SUBSPACE_ROUNDING.of(budget.left())
}

/// `None` if the peaks of the single files are not known.
fn single_peaks(t: &[SubsetPeak]) -> Option<Vec<Fraction>> {
    let single = t.iter().filter(|peak| peak.files.len() == 1);
    Some(Vec::from_iter(single.map(|peak| peak.value.clone()))).filter(|peaks| !peaks.is_empty())
}

fn griesmer_bound(t: &[SubsetPeak], settings: &Settings) -> Option<Fraction> {
    Some(griesmer(&single_peaks(t)?, settings).into())
}

fn packing_bound(t: &[SubsetPeak], settings: &Settings) -> Option<Fraction> {
    Some(by_distance(&single_peaks(t)?, settings)?.nodes.into())
}

/// Demands of the region among which every set of files has its peak.
fn witnesses(region: &Region, budget: &mut Budget) -> Option<Vec<Demand>> {
    let Region { file_count, rows, points, .. } = region;
    if *file_count > limits::TABULATED_FILES {
        return None;
    }
    let polytope = Region::new(*file_count, rows.clone(), Vec::new());
    let corners = budget.lend(effort::LISTING_CORNERS, |budget| polytope.corners(budget));
    let mut witnesses = match corners {
        Ok(corners) => corners,
        Err(_) => peak_demand_of_each_set(&polytope, budget)?,
    };
    if points.len() <= effort::POINTS_KEPT {
        witnesses.extend(points.iter().cloned());
    } else {
        witnesses.extend(leaders(points.clone(), budget).ok()?);
    }
    witnesses = region.with_every_surge(witnesses, budget, leaders).ok()?;
    witnesses.sort_unstable();
    witnesses.dedup();
    Some(witnesses)
}

/// For each set of files, one of the demands at which it peaks.
fn leaders(demands: Vec<Demand>, budget: &mut Budget) -> Result<Vec<Demand>, TooLarge> {
    let file_count = demands.first().map_or(0, Vec::len);
    budget.spend(demands.len() << file_count);
    if budget.is_spent() {
        return Err(TooLarge);
    }
    let places: BTreeSet<usize> =
        subset_leaders(&demands, file_count).into_iter().map(|(_, place)| place).collect();
    Ok(places.into_iter().map(|place| demands[place].clone()).collect())
}

fn peak_demand_of_each_set(polytope: &Region, budget: &mut Budget) -> Option<Vec<Demand>> {
    let mut demands = Vec::new();
    for set in 1..1_usize << polytope.file_count {
        let files: Vec<usize> = members(set).collect();
        let (_, demand) = polytope.peak_of(&files, budget)?;
        demands.push(demand);
    }
    Some(demands)
}

fn every_peak(spec: &Spec, workload: &Workload) -> Vec<SubsetPeak> {
    let region = &spec.region;
    // A point or a surge may break the constraints, and then their closure says nothing.
    let has_closure = region.points.is_empty()
        && region.surges.is_empty()
        && region.rows.len() * workload.t.len() <= effort::CLOSURE_SIZE;
    let closure = if has_closure { closure(region) } else { Vec::new() };
    let mut peaks = Vec::new();
    for set in 1..workload.t.len() {
        peaks.push(SubsetPeak {
            files: members(set).collect(),
            value: &workload.t[set] * &spec.settings.capacity,
            closure: closure.get(set).cloned().flatten(),
        });
    }
    peaks.sort_unstable_by(|a, b| (a.files.len(), &a.files).cmp(&(b.files.len(), &b.files)));
    peaks
}

/// T on each single file, and on all of them.
fn single_and_total_peaks(region: &Region, budget: &mut Budget) -> Vec<SubsetPeak> {
    let all: Vec<usize> = (0..region.file_count).collect();
    let total = region.peak_of(&all, budget);
    let mut peaks = Vec::new();
    for (file, value) in RowIndex::new(region).peaks().unwrap_or_default().into_iter().enumerate() {
        peaks.push(SubsetPeak { files: vec![file], value, closure: None });
    }
    if all.len() > 1
        && let Some((value, _)) = total
    {
        peaks.push(SubsetPeak { files: all, value, closure: None });
    }
    peaks
}
