//! Extra requests that may fall on any of some files, on top of every other demand.

use super::rows::{Demand, Region, TooLarge};
use crate::model::{Budget, limits};
use crate::number::{Fraction, sum};

/// Any demand on these files with this total. Its peak demands put all of it on one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Surge {
    /// At least one. They are distinct, and in rising order.
    pub files: Vec<usize>,
    /// It is positive.
    pub rate: Fraction,
}

impl Surge {
    pub fn reaches(&self, file: usize) -> bool {
        self.files.binary_search(&file).is_ok()
    }
}

impl Region {
    /// The same region before any surge.
    pub fn without_surges(&self) -> Self {
        Self { surges: Vec::new(), ..self.clone() }
    }

    /// The most that the surges add to the total rate of `files`.
    pub fn surge_on(&self, files: &[usize]) -> Fraction {
        let reaching = self.surges.iter().filter(|own| files.iter().any(|&file| own.reaches(file)));
        sum(reaching.map(|surge| &surge.rate))
    }

    /// What all surges add to a demand's total.
    pub fn surge_total(&self) -> Fraction {
        sum(self.surges.iter().map(|surge| &surge.rate))
    }

    /// A demand with each surge on one of `files`, in their order.
    pub fn surged(&self, demand: &[Fraction], files: &[usize]) -> Demand {
        let mut demand = demand.to_vec();
        for (surge, &file) in self.surges.iter().zip(files) {
            demand[file] += &surge.rate;
        }
        demand
    }

    /// A demand with each surge on the first of its files that weighs most.
    pub fn surged_most(&self, demand: &[Fraction], weights: &[Fraction]) -> Demand {
        let heaviest =
            |surge: &Surge| surge.files.iter().rev().max_by_key(|&&file| &weights[file]).copied();
        self.surged(demand, &self.surges.iter().filter_map(heaviest).collect::<Vec<_>>())
    }

    /// Each demand with the surges on each choice of files. `prune` drops those that others cover,
    /// after each surge.
    pub fn with_every_surge(
        &self,
        mut demands: Vec<Demand>,
        budget: &mut Budget,
        prune: fn(Vec<Demand>, &mut Budget) -> Result<Vec<Demand>, TooLarge>,
    ) -> Result<Vec<Demand>, TooLarge> {
        for surge in &self.surges {
            let count = demands.len().saturating_mul(surge.files.len());
            budget.spend(count.saturating_mul(20 * self.file_count));
            if count.saturating_mul(self.file_count) > limits::VERTEX_RATES || budget.is_spent() {
                return Err(TooLarge);
            }
            let mut surged = Vec::with_capacity(count);
            for demand in &demands {
                for &file in &surge.files {
                    let mut own = demand.clone();
                    own[file] += &surge.rate;
                    surged.push(own);
                }
            }
            demands = prune(surged, budget)?;
        }
        Ok(demands)
    }

    /// The surges on `files` alone, which are numbered by their places in that list.
    pub(super) fn surges_within(&self, files: &[usize]) -> Vec<Surge> {
        let mut surges = Vec::new();
        for surge in &self.surges {
            let inside: Vec<usize> =
                (0..files.len()).filter(|&at| surge.reaches(files[at])).collect();
            if !inside.is_empty() {
                surges.push(Surge { files: inside, rate: surge.rate.clone() });
            }
        }
        surges
    }
}
