//! The function T on every set of files. A set is a mask with file `i` as bit `i`.

use dashu_int::IBig;

use super::{Demand, Region, Row};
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

/// Lemma 3: the monotone, subadditive function that the rows on plain sums give. `None` is no limit.
pub fn closure(region: &Region) -> Vec<Option<Fraction>> {
    let size = 1_usize << region.file_count;
    let mut table: Vec<Option<Fraction>> = vec![None; size];
    let lower = |entry: &mut Option<Fraction>, value: Fraction| {
        if entry.as_ref().is_none_or(|old| value < *old) {
            *entry = Some(value);
        }
    };
    for row in &region.rows {
        let Some((count, bound)) = row.plain_sum() else { continue };
        let files: usize = row.files().map(|file| 1 << file).sum();
        let sets = (1..size).filter(|set| set & !files == 0 && set.count_ones() as usize <= count);
        sets.for_each(|set| lower(&mut table[set], bound.clone()));
    }
    // The table is monotone now, and taking the cheapest partition of each set keeps it so.
    table[0] = Some(Fraction::ZERO);
    for set in 1..size {
        let rest = set & (set - 1);
        let mut part = rest;
        while part > 0 {
            if let (Some(a), Some(b)) = (&table[part], &table[set ^ part]) {
                let total = a + b;
                lower(&mut table[set], total);
            }
            part = (part - 1) & rest;
        }
    }
    table
}

impl Row {
    /// How many files and the bound, if the row says that so many of its files sum to at most a bound.
    pub fn plain_sum(&self) -> Option<(usize, Fraction)> {
        let (weight, count) = match (&self.terms[..], &self.choice) {
            ([], Some(choice)) => (&choice.weight, choice.count),
            ([(_, first), rest @ ..], None) if rest.iter().all(|(_, other)| other == first) => {
                (first, self.terms.len())
            }
            _ => return None,
        };
        (*weight > Fraction::ZERO).then(|| (count, &self.bound / weight))
    }
}
