//! The function T on every set of files. A set is a mask with file `i` as bit `i`.

use dashu_int::IBig;

use super::Demand;
use crate::number::{Fraction, common_denominator, ratio};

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

/// For each set, its largest total rate and the place of a demand that has it.
pub fn subset_leaders(demands: &[Demand], file_count: usize) -> Vec<(Fraction, usize)> {
    let size = 1 << file_count;
    let mut leaders = vec![(Fraction::ZERO, 0); size];
    // Machine integers serve for all but extreme regions. The best so far is a numerator and denominator.
    let mut best = vec![(0_u64, 1_u64, 0); size];
    let mut totals = vec![0_u64; size];
    for (place, demand) in demands.iter().enumerate() {
        let common = common_denominator(demand);
        let whole: Vec<IBig> =
            demand.iter().map(|rate| rate.numerator() * (&common / rate.denominator())).collect();
        let small: Option<Vec<u64>> = whole
            .iter()
            .map(|rate| u64::try_from(rate).ok().filter(|rate| rate >> 58 == 0))
            .collect();
        let (Some(rates), Ok(common)) = (small, u64::try_from(&common)) else {
            for (set, leader) in leaders.iter_mut().enumerate() {
                let total =
                    ratio(members(set).map(|file| &whole[file]).sum::<IBig>(), common.clone());
                *leader = (total, place).max(std::mem::take(leader));
            }
            continue;
        };
        for set in 1..size {
            totals[set] = totals[set & (set - 1)] + rates[set.trailing_zeros() as usize];
            if u128::from(totals[set]) * u128::from(best[set].1)
                > u128::from(best[set].0) * u128::from(common)
            {
                best[set] = (totals[set], common, place);
            }
        }
    }
    let best = best.into_iter().map(|(total, common, place)| (ratio(total, common), place));
    leaders.into_iter().zip(best).map(|(large, small)| large.max(small)).collect()
}
