//! Finds the strongest lower bound that needs no search. The rules themselves are in the checker.

mod hyperplane;

pub use hyperplane::hyperplane_lp;

use std::cmp::Reverse;

use crate::effort;
use crate::error::Diagnostic;
use crate::model::{Budget, Control, Region, RowIndex, Settings, Workload, limits};
use crate::number::{Exact, Fraction};
use crate::sorting::SortByPlaces;
use crate::spec::Spec;
use crate::verify::{Argument, Counting, Proof, griesmer, nodes_for_total, replication};

/// [`replication`] for the peaks of a spec. Within the limit, no count of nodes can overflow.
pub fn replication_within_limit(spec: &Spec, peaks: &[Fraction]) -> Result<u64, Diagnostic> {
    let nodes = replication(peaks, &spec.settings);
    if nodes <= limits::NODES {
        return Ok(nodes);
    }
    let busiest = (0..peaks.len()).max_by_key(|&file| &peaks[file]).unwrap_or(0);
    let message = format!(
        "plain copies of these files would take more than the limit of {} nodes",
        limits::NODES
    );
    Err(Diagnostic::error("srr::limit", message)
        .at(&spec.source, spec.file_spans[busiest].clone(), "the busiest file")
        .help("say what one node serves, in the units of the rates, as in `capacity 250`"))
}

pub fn griesmer_proof(peaks: &[Fraction], settings: &Settings) -> Proof {
    Proof::new(griesmer(peaks, settings), Argument::Griesmer)
}

/// The best bound for files that are designed together. It looks no further than `enough`.
/// Of equal bounds, the simplest to explain wins.
pub fn for_block(workload: &Workload, enough: u64, budget: &mut Budget) -> Proof {
    let mut best = Proof::new(0, Argument::Griesmer);
    for bound in [Counting::Corollary2, Counting::Theorem1, Counting::Theorem2, Counting::Theorem3]
    {
        try_counting(&mut best, bound, workload, enough, budget);
    }
    let peaks = workload.peaks();
    let settings = workload.settings();
    keep_stronger(&mut best, griesmer_proof(&peaks, &settings));
    if workload.allows_one_read {
        keep_stronger(&mut best, Proof::new(replication(&peaks, &settings), Argument::Replication));
    }
    try_counting(&mut best, Counting::SubspaceRounding, workload, enough, budget);
    best
}

/// The best bound for any number of files. It looks no further than `enough`.
pub fn for_many_files(
    region: &Region,
    peaks: &[Fraction],
    settings: &Settings,
    enough: u64,
    control: &Control,
) -> Proof {
    let mut best = griesmer_proof(peaks, settings);
    if settings.reads == Some(1) {
        keep_stronger(&mut best, Proof::new(replication(peaks, settings), Argument::Replication));
    }
    let fresh_budget = Budget::new(effort::bounds::MANY_FILES_STEPS, control);
    let mut files: Vec<usize> = (0..peaks.len()).collect();
    if let Some((total, demand)) = region.peak_before_surges(&files, &mut fresh_budget.clone())
        && let total = total + region.surge_total()
        && !total.is_zero()
    {
        let argument = Argument::Demand { demand: Exact::all(&demand) };
        keep_stronger(&mut best, Proof::new(nodes_for_total(&total, settings), argument));
    }

    let rows = RowIndex::new(region);
    files.order_by_key(|&file| Reverse(&peaks[file]));
    for count in [limits::TABULATED_FILES, limits::TABULATED_FILES / 2] {
        let mut busiest = files[..count.min(files.len())].to_vec();
        busiest.sort_unstable();
        let own_peaks: Vec<Fraction> = busiest.iter().map(|&file| peaks[file].clone()).collect();
        let attainable = enough.min(replication(&own_peaks, settings));
        if best.checked_bound >= attainable || !rows.projects_exactly(&busiest) {
            continue;
        }
        let mut budget = fresh_budget;
        let Ok(corners) = rows.project(&busiest, peaks).corners(&mut budget) else { continue };
        let proof = for_block(&Workload::new(&corners, settings), enough, &mut budget);
        if let Argument::Counting { bound, .. } = proof.argument {
            let argument = Argument::Counting { bound, files: Some(busiest) };
            keep_stronger(&mut best, Proof::new(proof.checked_bound, argument));
        }
    }
    best
}

fn try_counting(
    best: &mut Proof,
    bound: Counting,
    workload: &Workload,
    enough: u64,
    budget: &mut Budget,
) {
    if best.checked_bound < enough
        && let Ok(value) = bound.value(workload, budget)
    {
        keep_stronger(best, Proof::new(value, Argument::Counting { bound, files: None }));
    }
}

fn keep_stronger(best: &mut Proof, other: Proof) {
    if other.checked_bound > best.checked_bound {
        *best = other;
    }
}
