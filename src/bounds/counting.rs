//! Bounds that add up Lemma 4 over many hyperplanes.
//!
//! Over GF(q), `(q - 1)^(|U| - 1)` hyperplanes leave out exactly the files of U, and each has at
//! least `T(U) + tolerate` nodes outside it.

use dashu_int::UBig;
use serde::{Deserialize, Serialize};

use super::workload::copies_for;
use super::{Subspaces, Workload};
use crate::control::Budget;
use crate::error::Diagnostic;
use crate::limits;
use crate::number::{Fraction, ceil_count, sum};
use crate::spec::{Settings, Spec};

/// A bound that follows from T alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Counting {
    Theorem1,
    Theorem2,
    Theorem3,
    Corollary2,
    SubspaceRounding,
}

impl Counting {
    /// From the simplest to the most costly.
    pub const ALL: [Self; 5] =
        [Self::Corollary2, Self::Theorem1, Self::Theorem2, Self::Theorem3, Self::SubspaceRounding];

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
        let sums = Sums { workload, order: UBig::from(workload.field.order()) };
        match self {
            _ if workload.t.is_empty() => Err("not computed"),
            Self::Theorem2 | Self::Theorem3 if workload.file_count < 2 => Err("needs two files"),
            Self::Corollary2 if workload.t[1..].iter().any(|peak| *peak != workload.t[1]) => {
                Err("needs a constant T")
            }
            Self::Theorem1 | Self::Corollary2 => Ok(sums.theorem1()),
            Self::Theorem2 => Ok(sums.theorem2()),
            Self::Theorem3 => Ok(sums.theorem3()),
            Self::SubspaceRounding => {
                Subspaces::new(workload, budget).map(|table| table.whole()).ok_or("not computed")
            }
        }
    }
}

struct Sums<'a> {
    workload: &'a Workload,
    order: UBig,
}

impl Sums<'_> {
    fn outside(&self, set: usize) -> Fraction {
        if set == 0 {
            Fraction::ZERO
        } else {
            &self.workload.t[set] + Fraction::from(self.workload.tolerate)
        }
    }

    /// Lemma 4, added over the hyperplanes whose set of files passes `filter`.
    fn total(&self, filter: impl Fn(usize) -> bool) -> Fraction {
        let sets = (1..self.workload.t.len()).filter(|&set| filter(set));
        sum(sets
            .map(|set| self.outside(set) * (&self.order - 1_u8).pow(set.count_ones() as usize - 1)))
    }

    fn divided(&self, total: Fraction, lost_dimensions: usize) -> u64 {
        ceil_count(&(total / self.order.pow(self.workload.file_count - lost_dimensions)))
    }

    /// Each node lies outside q^(k-1) hyperplanes.
    fn theorem1(&self) -> u64 {
        self.divided(self.total(|_| true), 1)
    }

    /// With c plain copies of a file, the hyperplanes through it give `n - c >= α`, and the others
    /// `q c + (q - 1)(n - c) >= β`. Their sum is `q n >= α + β`.
    fn theorem2(&self) -> u64 {
        let half = |file: usize, bit: usize| {
            u128::from(self.divided(self.total(|set| set >> file & 1 == bit), 2))
        };
        let bound = |file: usize| {
            (half(file, 0) + half(file, 1)).div_ceil(self.workload.field.order() as u128)
        };
        (0..self.workload.file_count).map(|file| bound(file) as u64).max().unwrap_or(0)
    }

    /// Each node lies outside at most q^(k-2) of the hyperplanes through a given point.
    /// A Fourier transform finds their sum for all points at once.
    fn theorem3(&self) -> u64 {
        let units = &self.order - 1_u8;
        let mut spectrum: Vec<Fraction> =
            (0..self.workload.t.len()).map(|set| self.outside(set)).collect();
        for bit in (0..self.workload.file_count).map(|file| 1 << file) {
            for set in (0..spectrum.len()).filter(|set| set & bit == 0) {
                let (without, with) = (&spectrum[set], &spectrum[set | bit]);
                (spectrum[set], spectrum[set | bit]) = (without + with * &units, without - with);
            }
        }
        let best = spectrum[1..].iter().max().unwrap_or(&spectrum[0]);
        self.divided((&spectrum[0] / &units + best) / &self.order, 2)
    }
}

/// The nodes that plain copies need for files with these peaks.
pub fn replication(peaks: &[Fraction], settings: &Settings) -> u64 {
    lone_needs(peaks, settings).fold(0, u64::saturating_add)
}

/// [`replication`] for the peaks of a spec. Within the limit, no count of nodes can overflow.
pub fn replication_within_limit(spec: &Spec, peaks: &[Fraction]) -> Result<u64, Diagnostic> {
    let nodes = replication(peaks, &spec.settings);
    if nodes <= limits::NODES {
        return Ok(nodes);
    }
    let busiest = (0..peaks.len()).max_by_key(|&file| &peaks[file]).unwrap_or(0);
    let message = format!(
        "plain copies of these files would take more than the limit of {} nodes",
        limits::NODES
    );
    Err(Diagnostic::error("srr::limit", message)
        .at(&spec.source, spec.file_spans[busiest].clone(), "the busiest file")
        .help("say what one node serves, in the units of the rates, as in `capacity 250`"))
}

/// The Griesmer bound for codes that protect their files unequally (van Gils, 1983).
///
/// Every codeword that involves a file is at least as heavy as that file's need. With the needs
/// in falling order, `n >= Σ ⌈need_i / q^i⌉`.
pub fn griesmer(peaks: &[Fraction], settings: &Settings) -> u64 {
    let mut needs: Vec<u64> = lone_needs(peaks, settings).collect();
    needs.sort_unstable_by(|a, b| b.cmp(a));
    let divisors = (0..).map(|exponent| (settings.field.order() as u64).saturating_pow(exponent));
    needs
        .into_iter()
        .zip(divisors)
        .map(|(need, divisor)| need.div_ceil(divisor))
        .fold(0, u64::saturating_add)
}

fn lone_needs(peaks: &[Fraction], settings: &Settings) -> impl Iterator<Item = u64> {
    peaks.iter().map(|peak| copies_for(&(peak / &settings.capacity), settings.tolerate))
}
