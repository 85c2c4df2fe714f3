//! The function T on every set of files. A set is a mask with file `i` as bit `i`.

use dashu_int::IBig;

use super::rows::Demand;
use crate::number::{Fraction, common_denominator, numerators_over, ratio};

/// The files in a set.
pub fn members(set: usize) -> impl Iterator<Item = usize> + Clone {
    (0..usize::BITS - set.leading_zeros())
        .map(|file| file as usize)
        .filter(move |file| set >> file & 1 == 1)
}

/// The tight T: for each set, the largest total rate that it has in a generator.
pub fn subset_peaks(generators: &[Demand], file_count: usize) -> Vec<Fraction> {
    subset_leaders(generators, file_count).into_iter().map(|(peak, _)| peak).collect()
}

/// The largest total of a set so far, in machine integers, and the place of its demand.
#[derive(Clone)]
struct SmallLeader {
    numerator: u64,
    denominator: u64,
    place: usize,
}

/// For each set, its largest total rate and the place of a demand that has it.
pub fn subset_leaders(demands: &[Demand], file_count: usize) -> Vec<(Fraction, usize)> {
    let size = 1 << file_count;
    // Machine integers serve for all but extreme demands, so each set has a leader of either kind.
    let mut large = vec![(Fraction::ZERO, 0); size];
    let mut small = vec![SmallLeader { numerator: 0, denominator: 1, place: 0 }; size];
    let mut totals = vec![0_u64; size];
    for (place, demand) in demands.iter().enumerate() {
        let common = common_denominator(demand);
        let whole = numerators_over(demand, &common);
        if let Some(rates) = as_small(&whole)
            && let Ok(denominator) = u64::try_from(&common)
        {
            for set in 1..size {
                let numerator = totals[set & (set - 1)] + rates[set.trailing_zeros() as usize];
                totals[set] = numerator;
                let leader = &mut small[set];
                if u128::from(numerator) * u128::from(leader.denominator)
                    > u128::from(leader.numerator) * u128::from(denominator)
                {
                    *leader = SmallLeader { numerator, denominator, place };
                }
            }
        } else {
            for (set, leader) in large.iter_mut().enumerate() {
                let numerator: IBig = members(set).map(|file| &whole[file]).sum();
                let candidate = (ratio(numerator, common.clone()), place);
                if candidate > *leader {
                    *leader = candidate;
                }
            }
        }
    }
    let small =
        small.into_iter().map(|leader| (ratio(leader.numerator, leader.denominator), leader.place));
    large.into_iter().zip(small).map(|(large, small)| large.max(small)).collect()
}

/// The numbers as machine integers, if they are so small that no sum of 64 overflows.
fn as_small(numbers: &[IBig]) -> Option<Vec<u64>> {
    numbers
        .iter()
        .map(|number| u64::try_from(number).ok().filter(|small| small >> 58 == 0))
        .collect()
}
