//! The rules that prove a lower bound, and the check of a plan's proof.
//!
//! The search gets the value of a bound from these same rules, so they are stated once.

mod branching;
mod by_peaks;
mod counting;
mod dual;
mod subspaces;
#[cfg(test)]
mod tests;

pub use by_peaks::{griesmer, griesmer_sum, nodes_for_total, replication};
pub use dual::dual_bound;
pub use subspaces::Subspaces;

use super::fault::{Fault, require};
use super::format::{Argument, Certificate, Proof};
use crate::model::{Budget, FailureModel, RowIndex, Settings, Workload, limits};
use crate::number::{Exact, Fraction, sum};

/// Checks that `proof` backs the `claimed` bound. `peaks` has the largest rate of each file.
pub fn check(
    proof: &Proof,
    claimed: u64,
    settings: &Settings,
    rows: &RowIndex,
    peaks: &[Fraction],
) -> Result<(), Fault> {
    let proved = match &proof.argument {
        Argument::Griesmer => griesmer(peaks, settings),
        Argument::Replication => {
            require!(settings.reads == Some(1), "the proof needs `reads` to be 1");
            // A coded item can serve survival, which no read limit applies to.
            replication(peaks, &Settings { survival: FailureModel::NONE, ..settings.clone() })
        }
        Argument::Demand { demand } => {
            let demand = Exact::values(demand);
            require!(
                rows.region.contains(&demand),
                "the demand in the proof is outside the region"
            );
            nodes_for_total(&(sum(&demand) + rows.region.surge_total()), settings)
        }
        Argument::Counting { bound, files } => {
            let workload = workload(files.as_deref(), settings, rows, peaks)?;
            let value = bound.value(&workload, &mut Budget::unlimited());
            value.map_err(|reason| format!("{} gives no bound here: {reason}", bound.title()))?
        }
        Argument::Cluster { .. } => return Err("the proof needs a `cluster`".to_owned().into()),
        Argument::Dual { cuts } => dual_bound(&workload(None, settings, rows, peaks)?, cuts)?,
    };
    let checked = proof.checked_bound;
    require!(
        proved >= checked,
        "the proof shows a bound of {proved}, not the {checked} of `checked_bound`"
    );
    let is_backed = if proof.search.is_some() { claimed > checked } else { claimed == checked };
    require!(is_backed, "`lower_bound` is {claimed}, but the proof is for {checked}");
    match &proof.certificate {
        Some(certificate) => {
            branching::replay(&workload(None, settings, rows, peaks)?, certificate, claimed)
        }
        None => Ok(()),
    }
}

/// Whether the checker would go through a certificate, rather than refuse it for its size or for a
/// symmetry that shows only in the generators of the region, and not in all its corners.
pub fn can_replay(
    certificate: &Certificate,
    settings: &Settings,
    rows: &RowIndex,
    peaks: &[Fraction],
) -> bool {
    workload(None, settings, rows, peaks).is_ok_and(|own| branching::can_replay(&own, certificate))
}

/// Dropping the other files from a design leaves a design for `files`, so their bound holds for
/// all.
fn workload(
    files: Option<&[usize]>,
    settings: &Settings,
    rows: &RowIndex,
    peaks: &[Fraction],
) -> Result<Workload, Fault> {
    let all: Vec<usize> = (0..peaks.len()).collect();
    let files = files.unwrap_or(&all);
    let most = limits::TABULATED_FILES;
    require!(
        (1..=most).contains(&files.len())
            && files.is_sorted_by(|a, b| a < b)
            && files.iter().all(|&file| file < all.len()),
        "the proof must be about 1 to {most} files, in order"
    );
    require!(
        rows.projects_exactly(files),
        "the proof is about files that the constraints tie to others"
    );
    let budget = &mut Budget::fixed(limits::CHECKED_CORNER_STEPS);
    Ok(Workload::new(&rows.project(files, peaks).corners(budget)?, settings))
}
