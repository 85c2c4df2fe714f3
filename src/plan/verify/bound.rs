//! Rechecks the proof of the lower bound.

use super::{Fault, Verifier, require};
use crate::bounds::{Argument, MOST_FILES, Workload, dual_bound, griesmer, replication};
use crate::control::Budget;
use crate::number::{Exact, Fraction, ceil_count, sum};

impl Verifier<'_> {
    pub(super) fn check_bound(&self) -> Result<(), Fault> {
        let (proof, claimed) = (&self.plan.proof, self.plan.lower_bound);
        let checked = proof.checked_bound;
        let proved = match &proof.argument {
            Argument::Griesmer => griesmer(&self.peaks, self.settings),
            Argument::Replication => {
                require!(self.settings.reads == Some(1), "the proof needs `reads` to be 1");
                replication(&self.peaks, self.settings)
            }
            Argument::Demand { demand } => self.nodes_to_carry(&Exact::values(demand))?,
            Argument::Counting { bound, files } => {
                let value =
                    bound.value(&self.workload(files.as_deref())?, &mut Budget::fixed(u64::MAX));
                value
                    .map_err(|reason| format!("{} gives no bound here: {reason}", bound.title()))?
            }
            Argument::Dual { cuts } => dual_bound(&self.workload(None)?, cuts)?,
        };
        require!(
            proved >= checked,
            "the proof shows a bound of {proved}, not the {checked} of `checked_bound`"
        );
        let is_backed = if proof.search.is_some() { claimed > checked } else { claimed == checked };
        require!(is_backed, "`lower_bound` is {claimed}, but the proof is for {checked}");
        Ok(())
    }

    fn nodes_to_carry(&self, demand: &[Fraction]) -> Result<u64, Fault> {
        let rows = &self.region.rows;
        let is_demand =
            demand.len() == self.peaks.len() && demand.iter().all(|rate| *rate >= Fraction::ZERO);
        let obeys_rows =
            || !rows.is_empty() && rows.iter().all(|row| row.load(demand) <= row.bound);
        let is_inside =
            is_demand && (obeys_rows() || self.region.points.iter().any(|point| point == demand));
        require!(is_inside, "the demand in the proof is outside the region");
        Ok(ceil_count(&(sum(demand) / &self.settings.capacity))
            .saturating_add(self.settings.tolerate.into()))
    }

    /// Dropping the other files from a design leaves a design for `files`, so their bound holds for all.
    fn workload(&self, files: Option<&[usize]>) -> Result<Workload, Fault> {
        let files = files.map_or_else(|| (0..self.peaks.len()).collect(), <[usize]>::to_vec);
        let is_list = files.is_sorted_by(|a, b| a < b)
            && files.last().is_some_and(|&last| last < self.peaks.len());
        require!(
            is_list && files.len() <= MOST_FILES,
            "the proof must be about 1 to {MOST_FILES} files, in order"
        );
        require!(
            self.survey.projects_exactly(&files),
            "the proof is about files that the constraints tie to others"
        );
        Ok(Workload::new(
            &super::corners(&self.survey.project(&files, &self.peaks))?,
            self.settings,
        ))
    }
}
