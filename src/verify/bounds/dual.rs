//! Bounds that add up cuts, in whole numbers.
//!
//! A cut says `Σ price × copies >= need`. If a weighted sum of cuts charges no column more than
//! some amount, there are at least `Σ weight × need / amount` nodes.

use std::cell::OnceCell;

use super::subspaces::Subspaces;
use crate::model::{Budget, Space, Workload, limits};
use crate::number::{Fraction, ceil_count, dot};
use crate::verify::format::{Justification, WeightedCut};

impl Justification {
    /// The price of each of `points`.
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

/// Tells whether a cut holds for every design of a workload.
pub struct CutChecker<'a> {
    workload: &'a Workload,
    pub space: Space,
    pub points: Vec<usize>,
    /// Worked out for the first cut that needs them.
    subspaces: OnceCell<Option<Subspaces<'a>>>,
}

impl<'a> CutChecker<'a> {
    /// `None` if so many cuts are too much to check.
    pub fn new(workload: &'a Workload, cut_count: usize) -> Option<Self> {
        let space = Space::new(workload.field, workload.file_count, limits::DUAL_PROOF_VECTORS)?;
        let points = space.points();
        let steps = space.size * points.len() * space.field.order() + 100 * workload.demands.len();
        if workload.t.is_empty() || cut_count.saturating_mul(steps) > limits::DUAL_PROOF_STEPS {
            return None;
        }
        Some(Self { workload, space, points, subspaces: OnceCell::new() })
    }

    /// The price of each point, if the nodes of every design cost at least `need`.
    pub fn prices(&self, justification: &Justification, need: u64) -> Option<Vec<u16>> {
        let Self { workload, space, points, subspaces } = self;
        let proved = match justification {
            Justification::Prices(prices) if prices.len() != points.len() => return None,
            Justification::Prices(prices) => cost_of_serving(workload, space, points, prices),
            Justification::Subspace(basis) => {
                let table =
                    subspaces.get_or_init(|| Subspaces::new(workload, &mut Budget::unlimited()));
                table.as_ref()?.get(basis)?
            }
        };
        (proved >= need).then(|| justification.prices(space, points))
    }
}

/// The bound that the cuts prove, or what is wrong with them.
pub fn dual_bound(workload: &Workload, cuts: &[WeightedCut]) -> Result<u64, String> {
    let checker =
        CutChecker::new(workload, cuts.len()).ok_or("the dual proof is too large to recheck")?;
    let mut total = Fraction::ZERO;
    let mut charges = vec![0_u128; checker.points.len()];
    for (place, cut) in cuts.iter().enumerate() {
        let Some(prices) = checker.prices(&cut.justification, cut.need) else {
            return Err(format!("cut {place} of the dual proof does not hold"));
        };
        total += Fraction::from(u128::from(cut.weight) * u128::from(cut.need));
        for (charge, price) in charges.iter_mut().zip(prices) {
            *charge += u128::from(cut.weight) * u128::from(price);
        }
    }
    let highest_charge = charges.into_iter().fold(1, u128::max);
    Ok(ceil_count(&(total / Fraction::from(highest_charge))))
}

/// The least price above zero, or zero if there is none.
pub fn cheapest_loss(prices: &[u16]) -> u64 {
    prices.iter().copied().filter(|&price| price > 0).min().unwrap_or(0).into()
}

/// What any design's nodes must cost: the dearest demand, and the failed nodes on top.
fn cost_of_serving(workload: &Workload, space: &Space, points: &[usize], prices: &[u16]) -> u64 {
    let distances = cheapest_sums(space, workload.reads, points, prices);
    let costs: Vec<Fraction> =
        (0..space.file_count).map(|file| distances[space.unit(file)].into()).collect();
    let dearest = workload.demands.iter().map(|demand| ceil_count(&dot(demand, &costs))).max();
    let Some(dearest @ 1..) = dearest else { return 0 };
    // Serving costs something, so nodes with a price remain after any failure, and each failure
    // can take one.
    dearest.saturating_add(workload.failures.nodes() * cheapest_loss(prices))
}

/// For each vector, the least price of at most `reads` points that combine into it.
pub fn cheapest_sums(
    space: &Space,
    reads: Option<u32>,
    points: &[usize],
    prices: &[impl Copy + Into<u32>],
) -> Vec<u32> {
    // Layer n holds the sums of at most n points. With no limit, one layer feeds itself.
    let top = reads.unwrap_or(0) as usize;
    let first = top.min(1);
    let mut layers = vec![vec![u32::MAX; space.size]; top + 1];
    for layer in &mut layers {
        layer[0] = 0;
    }
    // A point adds nothing if its vector is already as cheap, so the cheap ones go first.
    let mut by_price: Vec<(u32, usize)> =
        prices.iter().map(|&price| price.into()).zip(points.iter().copied()).collect();
    by_price.sort_unstable();
    for (price, point) in by_price {
        if layers[first][point] <= price {
            continue;
        }
        for multiple in space.multiples(point) {
            let translation = space.translation(multiple);
            for layer in (first..=top).rev() {
                for (from, &to) in translation.iter().enumerate() {
                    let through = layers[layer.saturating_sub(1)][from].saturating_add(price);
                    layers[layer][to] = layers[layer][to].min(through);
                }
            }
        }
    }
    layers.swap_remove(top)
}
