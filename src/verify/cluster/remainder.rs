//! The most capacity or room that a failure can leave, for each number of machines in use.

use crate::model::{FailureModel, Machines, WeighedHost};
use crate::number::{Fraction, ratio};

/// For each count from 0 to all, a limit on what any so many of the machines have left of a measure
/// after their worst failure. It never falls as the count grows.
///
/// Failed nodes take the largest values. Failed racks take at least as many nodes as they hold in
/// the most even spread, and at least their share of the sum. And some machines never have more
/// left than all of them.
pub fn most_left(
    machines: &[&Machines],
    failures: FailureModel,
    measure: &dyn Fn(&Machines) -> Fraction,
) -> Vec<Fraction> {
    let mut hosts = Vec::new();
    let mut values = Vec::new();
    let mut rack_sizes = Vec::new();
    for kind in machines {
        let (count, each) = (kind.names.count(), measure(kind));
        values.extend(std::iter::repeat_n(each.clone(), count as usize));
        let rack = kind.rack.unwrap_or(0);
        rack_sizes.resize(rack_sizes.len().max(rack + 1), 0);
        rack_sizes[rack] += count;
        hosts.push(WeighedHost {
            count,
            rack: kind.rack,
            all: &each * Fraction::from(count),
            each,
        });
    }
    values.sort_unstable();
    // The sum of the largest so many values.
    let mut sums = vec![Fraction::ZERO];
    for value in values.iter().rev() {
        sums.push(&sums[sums.len() - 1] + value);
    }
    if failures.is_none() {
        return sums;
    }
    rack_sizes.retain(|&size| size > 0);
    let racks = rack_sizes.len() as u64;
    let share_of_racks = ratio(racks.saturating_sub(failures.racks()), racks.max(1));
    let outside_failed_racks = outside_fullest_racks(rack_sizes, failures.racks());
    let left_of_all = &sums[values.len()] - failures.heaviest(&hosts).0;
    let left = |count: usize| {
        let after_nodes = &sums[count] - &sums[count.min(failures.implied_nodes() as usize)];
        let after_racks =
            (&sums[count] * &share_of_racks).min(sums[outside_failed_racks[count]].clone());
        after_nodes.min(after_racks).min(left_of_all.clone())
    };
    (0..sums.len()).map(left).collect()
}

/// For each count of nodes, how many are outside the `failed` fullest racks when they are dealt in
/// turn, which spreads them as evenly as can be.
fn outside_fullest_racks(mut rack_sizes: Vec<u64>, failed: u64) -> Vec<usize> {
    rack_sizes.sort_unstable();
    let mut outside = vec![0];
    for round in 0..rack_sizes.last().copied().unwrap_or(0) {
        let open = rack_sizes.iter().filter(|&&size| size > round).count() as u64;
        for rack in 0..open {
            outside.push(outside[outside.len() - 1] + usize::from(rack >= failed));
        }
    }
    outside
}
