//! Cuts: prices on all points, and what the nodes of any design must cost at those prices.

use super::column_space::ColumnSpace;
use super::variables::Variables;
use crate::model::FailureModel;

/// `Σ price × copies >= need`, over the nodes that are left after any failure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    pub prices: Vec<u16>,
    pub need: u64,
}

impl Cut {
    /// Lemma 4 for the hyperplane orthogonal to a vector.
    pub fn of_hyperplane(columns: &ColumnSpace, normal: usize) -> Self {
        let is_outside = |&point: &usize| u16::from(!columns.space.is_orthogonal(normal, point));
        Self {
            prices: columns.points.iter().map(is_outside).collect(),
            need: columns.hyperplane_need(normal) - columns.workload.failures.nodes(),
        }
    }

    /// The need on all nodes. Each failure can take a node that has a price.
    pub fn need_with_failures(&self, failures: FailureModel) -> u64 {
        if failures.is_none() {
            return self.need;
        }
        let cheapest = self.prices.iter().copied().filter(|&price| price > 0).min().unwrap_or(0);
        self.need + failures.nodes() * u64::from(cheapest)
    }

    /// What all nodes of a design cost.
    pub fn paid_by(&self, counts: &[u64]) -> u64 {
        self.prices.iter().zip(counts).map(|(&price, count)| u64::from(price) * count).sum()
    }
}

/// The hyperplane cuts, without those that the symmetries of `variables` make equal.
pub fn initial_cuts(columns: &ColumnSpace, variables: &Variables) -> Vec<Cut> {
    if !columns.holds_all_hyperplane_cuts() {
        return Vec::new();
    }
    let orbits = Variables::of_orbits(columns, variables.symmetries.clone(), &[]).all;
    orbits
        .iter()
        .map(|orbit| Cut::of_hyperplane(columns, columns.points[orbit.points[0]]))
        .collect()
}
