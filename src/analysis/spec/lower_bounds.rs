//! T and every named bound that follows from it.

use crate::analysis::{Bounds, NamedBound, SubsetPeak};
use crate::bounds::hyperplane_lp;
use crate::design::hyperplane_ilp;
use crate::model::{
    Budget, Control, Demand, Region, RowIndex, Share, Workload, limits, members, subset_leaders,
};
use crate::number::Fraction;
use crate::solve::polytope::closure;
use crate::spec::Spec;
use crate::verify::{Counting, Subspaces, griesmer, nodes_for_total};

const NOT_COMPUTED: &str = "not computed";
/// Up to this many points are kept as they are, since their symmetry shrinks the programs.
const FEW_POINTS: usize = 1000;
/// Rows times sets of files, past which Lemma 3's closure is left out.
const MOST_CLOSURE_WORK: usize = 1 << 24;

/// The work allowed for T, and for each bound.
struct Allowance {
    t: u64,
    bound: u64,
}

const QUICK: Allowance = Allowance { t: 400_000_000, bound: 20_000_000 };
const THOROUGH: Allowance = Allowance { t: super::WORK, bound: super::WORK };

/// T and the bounds, as far as the effort allows. Without `thorough` this is cheap enough for any report.
pub fn bounds(spec: &Spec, thorough: bool, control: &Control) -> Bounds {
    let allowance = if thorough { THOROUGH } else { QUICK };
    let budget = || Budget::new(allowance.bound, control);
    let witnesses = witnesses(&spec.region, &mut Budget::new(allowance.t, control));
    let workload = witnesses.map(|witnesses| Workload::new(&witnesses, &spec.settings));
    let t = match &workload {
        Some(workload) => every_peak(spec, workload),
        None => chief_peaks(&spec.region, &mut Budget::new(allowance.t, control)),
    };

    let counting = |key: &'static str, bound: Counting| {
        let is_affordable = |workload: &&Workload| {
            bound != Counting::SubspaceRounding || Subspaces::cost(workload) <= allowance.bound / 20
        };
        let value = workload.as_ref().filter(is_affordable).ok_or(NOT_COMPUTED);
        let value = value.and_then(|workload| bound.value(workload, &mut budget()));
        NamedBound { key, title: bound.title(), value: value.map(Fraction::from) }
    };
    let named = |key, title, value: Option<Fraction>| NamedBound {
        key,
        title,
        value: value.ok_or(NOT_COMPUTED),
    };
    let lp = workload.as_ref().and_then(|workload| hyperplane_lp(workload, &mut budget()));
    let ilp = workload.as_ref().and_then(|workload| hyperplane_ilp(workload, budget()));
    let lone: Vec<Fraction> =
        t.iter().filter(|peak| peak.files.len() == 1).map(|peak| peak.value.clone()).collect();
    let mut all = vec![
        counting("theorem1", Counting::Theorem1),
        counting("theorem2", Counting::Theorem2),
        counting("theorem3", Counting::Theorem3),
        named("hyperplane_lp", "Corollary 1 (LP)", lp),
        named("hyperplane_ilp", "Corollary 1 (ILP)", ilp.map(Fraction::from)),
        counting("corollary2", Counting::Corollary2),
        counting("subspace_rounding", Counting::SubspaceRounding),
        named(
            "griesmer",
            "Griesmer",
            (!lone.is_empty()).then(|| griesmer(&lone, &spec.settings).into()),
        ),
    ];
    // Where T is complete, the hyperplane bounds hold this one.
    if let Some(total) =
        t.last().filter(|total| workload.is_none() && total.files.len() == spec.files.len())
    {
        let nodes = nodes_for_total(&total.value, &spec.settings);
        all.push(named("peak_total", "peak total rate", Some(nodes.into())));
    }
    Bounds { t, t_is_complete: workload.is_some(), named: all }
}

/// Demands of the region among which every set of files has its peak.
fn witnesses(region: &Region, budget: &mut Budget) -> Option<Vec<Demand>> {
    let Region { file_count, rows, points } = region;
    if *file_count > limits::TABULATED_FILES {
        return None;
    }
    let polytope = Region { file_count: *file_count, rows: rows.clone(), points: Vec::new() };
    let mut witnesses = match budget.lend(Share::new(1, 2), |budget| polytope.corners(budget)) {
        Ok(corners) => corners,
        Err(_) => {
            let peak =
                |set: usize| Some(polytope.peak_of(&members(set).collect::<Vec<_>>(), budget)?.1);
            (1..1 << file_count).map(peak).collect::<Option<_>>()?
        }
    };
    if points.len() <= FEW_POINTS {
        witnesses.extend(points.iter().cloned());
    } else {
        budget.spend(points.len() << file_count);
        if budget.is_spent() {
            return None;
        }
        witnesses.extend(
            subset_leaders(points, *file_count).into_iter().map(|(_, at)| points[at].clone()),
        );
    }
    witnesses.sort_unstable();
    witnesses.dedup();
    Some(witnesses)
}

fn every_peak(spec: &Spec, workload: &Workload) -> Vec<SubsetPeak> {
    let region = &spec.region;
    // A point may break the constraints, and then their closure says nothing about the region.
    let has_closure =
        region.points.is_empty() && region.rows.len() * workload.t.len() <= MOST_CLOSURE_WORK;
    let closure = if has_closure { closure(region) } else { Vec::new() };
    let peak = |set: usize| SubsetPeak {
        files: members(set).collect(),
        value: &workload.t[set] * &spec.settings.capacity,
        closure: closure.get(set).cloned().flatten(),
    };
    let mut peaks: Vec<SubsetPeak> = (1..workload.t.len()).map(peak).collect();
    peaks.sort_unstable_by(|a, b| (a.files.len(), &a.files).cmp(&(b.files.len(), &b.files)));
    peaks
}

/// T on each single file, and on all of them.
fn chief_peaks(region: &Region, budget: &mut Budget) -> Vec<SubsetPeak> {
    let all: Vec<usize> = (0..region.file_count).collect();
    let total =
        region.peak_of(&all, budget).filter(|_| all.len() > 1).map(|(total, _)| (all, total));
    let lone = RowIndex::new(region).peaks().unwrap_or_default().into_iter().enumerate();
    let peaks = lone.map(|(file, peak)| (vec![file], peak)).chain(total);
    peaks.map(|(files, value)| SubsetPeak { files, value, closure: None }).collect()
}
