//! The rules that prove a lower bound, and the check of a plan's proof.
//!
//! The search gets the value of a bound from these same rules, so they are stated once.

mod by_peaks;
mod counting;
mod dual;
mod subspaces;

pub use by_peaks::{griesmer, griesmer_sum, lone_needs, nodes_for_total, replication};
pub use dual::{CutChecker, cheapest_loss, cheapest_sums, dual_bound};
pub use subspaces::Subspaces;

use dashu_base::BitTest;
use rustc_hash::FxHashSet;

use super::certificates;
use super::fault::{Fault, charge, require, too_many};
use super::format::{Argument, Proof};
use crate::model::{Budget, Demand, FailureModel, Region, RowIndex, Settings, Workload, limits};
use crate::number::{Exact, Fraction, arithmetic_steps, common_denominator, sum, words};

/// Checks that `proof` backs the `claimed` bound. `peaks` has the largest rate of each file.
pub fn check(
    proof: &Proof,
    claimed: u64,
    settings: &Settings,
    rows: &RowIndex,
    peaks: &[Fraction],
    budget: &mut Budget,
) -> Result<(), Fault> {
    let proved = match &proof.argument {
        Argument::Griesmer => griesmer(peaks, settings),
        Argument::Replication => {
            require!(settings.reads == Some(1), "the proof needs `reads` to be 1");
            // A coded item can serve survival, which no read limit applies to.
            replication(peaks, &Settings { survival: FailureModel::NONE, ..settings.clone() })
        }
        Argument::Demand { demand } => {
            let total = sum(demand_within(rows.region, demand, budget)?);
            nodes_for_total(&(total + rows.region.surge_total()), settings)
        }
        Argument::Counting { bound, files } => {
            let workload = workload(files.as_deref(), settings, rows, peaks, budget)?;
            let value = bound.value(&workload, &mut Budget::unlimited());
            value.map_err(|reason| format!("{} gives no bound here: {reason}", bound.title()))?
        }
        Argument::Cluster { .. } => return Err("the proof needs a `cluster`".to_owned().into()),
        Argument::Dual { cuts } => {
            dual_bound(&workload(None, settings, rows, peaks, budget)?, cuts)?
        }
    };
    let checked = proof.checked_bound;
    require!(
        proved >= checked,
        "the proof shows a bound of {proved}, not the {checked} of `checked_bound`"
    );
    let is_backed = if proof.search.is_some() { claimed > checked } else { claimed == checked };
    require!(is_backed, "`lower_bound` is {claimed}, but the proof is for {checked}");
    match proof.certificate_at_hand() {
        Some(own) => certificates::replay(own, claimed, settings, rows, peaks, budget),
        None => Ok(()),
    }
}

/// The rates of a demand that a proof names, if it is in the region. Zeros at its end may be left
/// out.
pub fn demand_within(
    region: &Region,
    rates: &[Exact],
    budget: &mut Budget,
) -> Result<Demand, Fault> {
    let mut demand = Exact::values(rates);
    demand.resize(demand.len().max(region.file_count), Fraction::ZERO);
    let denominators: FxHashSet<_> = demand.iter().map(Fraction::denominator).collect();
    let sum_words = denominators.iter().map(|own| own.bit_len()).sum::<usize>() / 64;
    let longest = demand.iter().map(words).max().unwrap_or(0);
    let terms: usize = region.rows.iter().map(|row| row.files().count()).sum();
    let steps = (terms + demand.len()).saturating_mul(arithmetic_steps(sum_words, longest));
    charge(budget, steps.saturating_add(demand.len() * region.points.len()), "terms in its proof")?;
    require!(region.contains(&demand), "the demand in the proof is outside the region");
    Ok(demand)
}

/// Dropping the other files from a design leaves a design for `files`, so their bound holds for
/// all.
pub fn projection(
    files: &[usize],
    rows: &RowIndex,
    peaks: &[Fraction],
    budget: &mut Budget,
) -> Result<Region, Fault> {
    let most = limits::TABULATED_FILES;
    require!(
        (1..=most).contains(&files.len())
            && FxHashSet::from_iter(files).len() == files.len()
            && files.iter().all(|&file| file < peaks.len()),
        "the proof must be about 1 to {most} distinct files"
    );
    if rows.projects_exactly(files) {
        return Ok(rows.project(files, peaks));
    }
    require!(peaks.len() <= most, "the proof is about files that the constraints tie to others");
    let corners = rows.region.corners(budget).map_err(|_| too_many("peak demands"))?;
    let project = |corner: &Demand| files.iter().map(|&file| corner[file].clone()).collect();
    Ok(Region::new(files.len(), Vec::new(), corners.iter().map(project).collect()))
}

/// That of `files`, or else of all.
pub fn workload(
    files: Option<&[usize]>,
    settings: &Settings,
    rows: &RowIndex,
    peaks: &[Fraction],
    budget: &mut Budget,
) -> Result<Workload, Fault> {
    let all: Vec<usize> = (0..peaks.len()).collect();
    let files = files.unwrap_or(&all);
    let corners = projection(files, rows, peaks, budget)?.corners(budget);
    let corners = corners.map_err(|_| too_many("peak demands"))?;
    for corner in &corners {
        // T adds up every subset, in machine integers if those hold the sums.
        let length = common_denominator(corner).bit_len() / 58;
        let length =
            length + corner.iter().map(|rate| rate.numerator().bit_len() / 58).sum::<usize>();
        let steps = if length == 0 { 4 } else { 10 * arithmetic_steps(length, length) };
        charge(budget, steps << files.len(), "peak demands in its proof")?;
    }
    Ok(Workload::new(&corners, settings))
}
