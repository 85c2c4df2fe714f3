//! Drops the demands that a single other demand covers.

use super::rows::{Demand, TooLarge};
use crate::model::{Budget, limits};

/// The distinct demands that are not below another.
pub(super) fn pareto_front(
    mut demands: Vec<Demand>,
    budget: &mut Budget,
) -> Result<Vec<Demand>, TooLarge> {
    let width = demands.first().map_or(0, Vec::len);
    // Ranks order the rates as the fractions do, and compare much faster.
    let mut ranks = vec![0_u32; demands.len() * width];
    let mut order: Vec<usize> = (0..demands.len()).collect();
    for file in 0..width {
        order.sort_unstable_by_key(|&demand| &demands[demand][file]);
        for pair in order.windows(2) {
            let rises = demands[pair[0]][file] != demands[pair[1]][file];
            ranks[pair[1] * width + file] = ranks[pair[0] * width + file] + u32::from(rises);
        }
    }
    let ranks_of = |demand: usize| &ranks[demand * width..][..width];
    order.sort_by_cached_key(|&demand| {
        std::cmp::Reverse(ranks_of(demand).iter().map(|&rank| u64::from(rank)).sum::<u64>())
    });
    let mut front: Vec<usize> = Vec::new();
    for demand in order {
        let cover = front.iter().position(|&other| covers(ranks_of(other), ranks_of(demand)));
        budget.spend(2 * cover.unwrap_or(front.len()));
        if cover.is_none() {
            front.push(demand);
        }
        if front.len() > limits::GENERATORS || budget.is_spent() {
            return Err(TooLarge);
        }
    }
    Ok(front.into_iter().map(|demand| std::mem::take(&mut demands[demand])).collect())
}

fn covers(high: &[u32], low: &[u32]) -> bool {
    high.iter().zip(low).all(|(high, low)| high >= low)
}
