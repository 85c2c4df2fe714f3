//! The function T on every set of files. A set is a mask with file `i` as bit `i`.

use dashu_int::IBig;

use super::{Demand, Region, Row};
use crate::number::{Fraction, common_denominator, ratio};

/// The files in a set.
pub fn members(set: usize) -> impl Iterator<Item = usize> + Clone {
    (0..usize::BITS - set.leading_zeros()).map(|file| file as usize).filter(move |file| set >> file & 1 == 1)
}

/// The tight T: for each set, the largest total rate that it has in a generator.
pub fn subset_peaks(generators: &[Demand], file_count: usize) -> Vec<Fraction> {
    let size = 1 << file_count;
    let mut peaks = vec![Fraction::ZERO; size];
    // Machine integers serve for all but extreme regions. The best so far is a numerator and denominator.
    let mut best = vec![(0_u64, 1_u64); size];
    let mut totals = vec![0_u64; size];
    for generator in generators {
        let common = common_denominator(generator);
        let whole: Vec<IBig> =
            generator.iter().map(|rate| rate.numerator() * (&common / rate.denominator())).collect();
        let small: Option<Vec<u64>> =
            whole.iter().map(|rate| u64::try_from(rate).ok().filter(|rate| rate >> 58 == 0)).collect();
        let (Some(rates), Ok(common)) = (small, u64::try_from(&common)) else {
            for (set, peak) in peaks.iter_mut().enumerate() {
                let total = ratio(members(set).map(|file| &whole[file]).sum::<IBig>(), common.clone());
                *peak = total.max(std::mem::take(peak));
            }
            continue;
        };
        for set in 1..size {
            totals[set] = totals[set & (set - 1)] + rates[set.trailing_zeros() as usize];
            if u128::from(totals[set]) * u128::from(best[set].1)
                > u128::from(best[set].0) * u128::from(common)
            {
                best[set] = (totals[set], common);
            }
        }
    }
    peaks.into_iter().zip(best).map(|(peak, (total, common))| peak.max(ratio(total, common))).collect()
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
        let Some((files, count, bound)) = plain_sum(row) else { continue };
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

/// The files, how many of them and the bound, if the row says that some of them sum to at most a bound.
fn plain_sum(row: &Row) -> Option<(usize, usize, Fraction)> {
    let (weight, count) = match (&row.terms[..], &row.choice) {
        ([], Some(choice)) => (&choice.weight, choice.count),
        ([(_, first), rest @ ..], None) if rest.iter().all(|(_, other)| other == first) => {
            (first, row.terms.len())
        }
        _ => return None,
    };
    (*weight > Fraction::ZERO).then(|| (row.files().map(|file| 1 << file).sum(), count, &row.bound / weight))
}
