//! Bounds that add up Lemma 4 over many hyperplanes.
//!
//! Over GF(q), `(q - 1)^(|U| - 1)` hyperplanes leave out exactly the files of U. Each has at least
//! T(U) nodes outside it, and one more for each node that may fail.

use dashu_int::UBig;

use super::subspaces::Subspaces;
use crate::model::{Budget, Workload};
use crate::number::{Fraction, ceil_count};
use crate::verify::format::Counting;

impl Counting {
    pub fn title(self) -> &'static str {
        match self {
            Self::Theorem1 => "Theorem 1",
            Self::Theorem2 => "Theorem 2",
            Self::Theorem3 => "Theorem 3",
            Self::Corollary2 => "Corollary 2",
            Self::SubspaceRounding => "subspace rounding",
        }
    }

    /// The bound, or why there is none.
    pub fn value(self, workload: &Workload, budget: &mut Budget) -> Result<u64, &'static str> {
        let t = &workload.t;
        match self {
            _ if t.is_empty() => Err("not computed"),
            Self::Theorem2 | Self::Theorem3 if workload.file_count < 2 => Err("needs two files"),
            Self::Corollary2 if t[1..].iter().any(|peak| *peak != t[1]) => {
                Err("needs a constant T")
            }
            Self::Theorem1 | Self::Corollary2 => Ok(theorem1(workload)),
            Self::Theorem2 => Ok(theorem2(workload)),
            Self::Theorem3 => Ok(theorem3(workload)),
            Self::SubspaceRounding => {
                Subspaces::new(workload, budget).map(|table| table.whole()).ok_or("not computed")
            }
        }
    }
}

/// Each node lies outside q^(k-1) hyperplanes.
fn theorem1(workload: &Workload) -> u64 {
    divide_by_power(sum_over_hyperplanes(workload, |_| true), workload, 1)
}

/// With c plain copies of a file, the hyperplanes through it give `n - c >= α`, and the others
/// `q c + (q - 1)(n - c) >= β`. Their sum is `q n >= α + β`.
fn theorem2(workload: &Workload) -> u64 {
    let mut best = 0;
    for file in 0..workload.file_count {
        let through = sum_over_hyperplanes(workload, |set| set >> file & 1 == 0);
        let others = sum_over_hyperplanes(workload, |set| set >> file & 1 == 1);
        let alpha = u128::from(divide_by_power(through, workload, 2));
        let beta = u128::from(divide_by_power(others, workload, 2));
        best = best.max((alpha + beta).div_ceil(workload.field.order() as u128) as u64);
    }
    best
}

/// Each node lies outside at most q^(k-2) of the hyperplanes through a given point.
/// A Fourier transform finds their sum for all points at once.
fn theorem3(workload: &Workload) -> u64 {
    let order = UBig::from(workload.field.order());
    let units = &order - 1_u8;
    let mut spectrum: Vec<Fraction> =
        (0..workload.t.len()).map(|set| nodes_outside(workload, set)).collect();
    for bit in (0..workload.file_count).map(|file| 1 << file) {
        for set in (0..spectrum.len()).filter(|set| set & bit == 0) {
            let sum = &spectrum[set] + &spectrum[set | bit] * &units;
            let difference = &spectrum[set] - &spectrum[set | bit];
            spectrum[set] = sum;
            spectrum[set | bit] = difference;
        }
    }
    let best = spectrum[1..].iter().max().unwrap_or(&spectrum[0]);
    divide_by_power((&spectrum[0] / &units + best) / &order, workload, 2)
}

/// Lemma 4 before rounding, for a hyperplane that leaves out the files in `set`.
fn nodes_outside(workload: &Workload, set: usize) -> Fraction {
    if set == 0 {
        return Fraction::ZERO;
    }
    &workload.t[set] + Fraction::from(workload.failures.nodes())
}

/// Lemma 4, added over the hyperplanes whose set of files is counted.
fn sum_over_hyperplanes(workload: &Workload, is_counted: impl Fn(usize) -> bool) -> Fraction {
    let units = UBig::from(workload.field.order() - 1);
    let mut total = Fraction::ZERO;
    for set in (1..workload.t.len()).filter(|&set| is_counted(set)) {
        total += nodes_outside(workload, set) * units.pow(set.count_ones() as usize - 1);
    }
    total
}

/// `⌈total / q^(k - codimension)⌉`.
fn divide_by_power(total: Fraction, workload: &Workload, codimension: usize) -> u64 {
    let order = UBig::from(workload.field.order());
    ceil_count(&(total / order.pow(workload.file_count - codimension)))
}
