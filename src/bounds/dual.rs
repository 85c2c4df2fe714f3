//! Bounds that add up cuts, in whole numbers.
//!
//! A cut says `Σ price × copies >= need`. If a weighted sum of cuts charges no column more than
//! some amount, there are at least `Σ weight × need / amount` nodes.

use serde::{Deserialize, Serialize};

use super::{Subspaces, Workload};
use crate::coding::{Space, Table, UNREACHABLE};
use crate::control::Budget;
use crate::number::{Fraction, ceil_count, dot};

/// Vectors times cuts times columns in the largest proof that is rechecked.
const MOST_WORK: usize = 1 << 32;

/// Why a cut holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ground {
    /// A price for each point. Serving some demand at these prices costs at least the need.
    Prices(Vec<u16>),
    /// Functionals in reduced echelon form. Points on which one is not zero have price 1.
    Subspace(Vec<usize>),
}

/// One term of a dual proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WeightedCut {
    pub weight: u64,
    pub need: u64,
    #[serde(flatten)]
    pub ground: Ground,
}

impl Ground {
    pub fn prices(&self, space: &Space, points: &[usize]) -> Vec<u16> {
        match self {
            Self::Prices(prices) => prices.clone(),
            Self::Subspace(basis) => points
                .iter()
                .map(|&point| basis.iter().any(|&row| !space.is_orthogonal(row, point)).into())
                .collect(),
        }
    }
}

/// The bound that the cuts prove, or what is wrong with them.
pub fn dual_bound(workload: &Workload, cuts: &[WeightedCut]) -> Result<u64, String> {
    let space = Space::new(workload.field, workload.file_count, 1 << 16)
        .ok_or("the space is too large for a dual proof")?;
    let points = space.points();
    let work_per_cut =
        space.size * points.len() * space.field.order() + 100 * workload.demands.len();
    if workload.t.is_empty() || cuts.len().saturating_mul(work_per_cut) > MOST_WORK {
        return Err("the dual proof is too large to recheck".into());
    }
    let uses_subspaces = cuts.iter().any(|cut| matches!(cut.ground, Ground::Subspace(_)));
    let subspaces =
        uses_subspaces.then(|| Subspaces::new(workload, &mut Budget::fixed(u64::MAX))).flatten();
    let (mut total, mut charges) = (Fraction::ZERO, vec![0_u128; points.len()]);
    for (place, cut) in cuts.iter().enumerate() {
        let proved = match &cut.ground {
            Ground::Prices(prices) => (prices.len() == points.len())
                .then(|| cost_of_serving(workload, space, &points, prices)),
            Ground::Subspace(basis) => subspaces.as_ref().and_then(|table| table.get(basis)),
        };
        if proved.is_none_or(|proved| proved < cut.need) {
            return Err(format!("cut {place} of the dual proof does not hold"));
        }
        total += Fraction::from(u128::from(cut.weight) * u128::from(cut.need));
        let prices = cut.ground.prices(&space, &points);
        charges
            .iter_mut()
            .zip(prices)
            .for_each(|(charge, price)| *charge += u128::from(cut.weight) * u128::from(price));
    }
    Ok(ceil_count(&(total / Fraction::from(charges.into_iter().fold(1, u128::max)))))
}

/// What any design's nodes must cost: the dearest demand, and the failed nodes on top.
fn cost_of_serving(workload: &Workload, space: Space, points: &[usize], prices: &[u16]) -> u64 {
    let mut table = Table::new(space, workload.reads, UNREACHABLE);
    for (&point, &price) in points.iter().zip(prices) {
        table.add(point, &u32::from(price));
    }
    let costs: Vec<Fraction> =
        (0..space.file_count).map(|file| (*table.distance(space.unit(file))).into()).collect();
    let dearest =
        workload.demands.iter().map(|demand| ceil_count(&dot(demand, &costs))).max().unwrap_or(0);
    // If serving costs anything, nodes with a price remain after any failure, so each failure can take one.
    let cheapest_loss =
        prices.iter().copied().filter(|&price| price > 0 && dearest > 0).min().unwrap_or(0);
    dearest.saturating_add(u64::from(workload.tolerate) * u64::from(cheapest_loss))
}
