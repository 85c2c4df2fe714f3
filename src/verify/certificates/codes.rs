//! Replays a list of all binary codes of one length that might serve a workload.
//!
//! Dropping the last file from a design leaves a design for the others, in which the copies of that
//! file are zero columns. So all designs grow, row by row, out of the code with no row. The
//! certificate gives each code that comes up a basis, in which most of them coincide, and prices
//! that refute those of the last stage. Any basis is sound, since it only renames the vectors.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::rows::for_each_row;
use super::symmetry::symmetric_part;
use super::{require_steps_left, too_large};
use crate::model::{Budget, Space, Workload, limits};
use crate::number::{Fraction, ceil_count, dot, floor_count};
use crate::verify::bounds::cheapest_sums;
use crate::verify::fault::{Fault, require};
use crate::verify::format::{Classification, UpTo};

/// How often each vector occurs as a column, the zero vector included.
pub type Code = Vec<u8>;

/// The rules by which the codes of one length are listed.
pub struct Codes {
    workload: Workload,
    up_to: UpTo,
    /// A design with fewer nodes is padded with zero columns. This counts the parity column too.
    length: u8,
    /// A parity column makes all weights even and adds 1 to an odd distance. Such codes are fewer.
    has_parity: bool,
    distance: u64,
    /// Every file alone is served at this rate.
    rate: Fraction,
    /// By the number of rows.
    fewest_zero_columns: Vec<u64>,
}

/// Checks that no design for `workload` has `nodes` nodes or fewer.
pub fn replay(
    workload: &Workload,
    list: &Classification,
    nodes: u64,
    budget: &mut Budget,
) -> Result<(), Fault> {
    let rules = Codes::new(workload, list.up_to, nodes, budget)?;
    require!(list.bases.len() == rules.stages(), "the certificate needs {} stages", rules.stages());
    let mut codes: IndexSet<Code, FxBuildHasher> = IndexSet::from_iter([rules.first()]);
    for (stage, vectors) in list.bases.iter().enumerate() {
        let mut bases = vectors.chunks((stage + 1).min(workload.file_count));
        for parent in std::mem::take(&mut codes) {
            let mut has_bases = true;
            rules.for_each_successor(&parent, budget, |code, budget| {
                if has_bases && rules.may_serve(code, budget) {
                    budget.spend(100 + 4 * code.len());
                    match bases.next().and_then(|basis| rules.in_basis(code, basis)) {
                        Some(code) => _ = codes.insert(code),
                        None => has_bases = false,
                    }
                }
                if codes.len() * (code.len() + 64) > limits::CERTIFICATE_CODE_BYTES {
                    budget.spend(usize::MAX);
                }
            });
            require!(has_bases, "stage {stage} of the certificate lacks a basis for some code");
            require_steps_left(budget)?;
        }
        require!(bases.next().is_none(), "stage {stage} of the certificate has too many bases");
    }
    require!(
        codes.len() == list.prices.len(),
        "the certificate needs prices for {} codes",
        codes.len()
    );
    for (place, (code, lists)) in codes.iter().zip(&list.prices).enumerate() {
        let mut open = rules.open_vectors(code, budget);
        for prices in lists {
            let fits = rules.refute(code, prices, &mut open, budget).is_some();
            require!(fits, "code {place} of the certificate needs a price for each of its columns");
            require_steps_left(budget)?;
        }
        require!(
            !spans(&open, code),
            "the prices of code {place} of the certificate do not refute it"
        );
    }
    Ok(())
}

/// The vectors other than zero that a code stores, in rising order.
pub fn stored_vectors(code: &[u8]) -> Vec<usize> {
    (1..code.len()).filter(|&vector| code[vector] > 0).collect()
}

/// Whether some of the vectors are a basis of the code's space.
pub fn spans(vectors: &[usize], code: &[u8]) -> bool {
    let mut basis: Vec<usize> = Vec::new();
    for &vector in vectors {
        let rest = basis.iter().fold(vector, |rest, known| rest.min(rest ^ known));
        basis.extend(Some(rest).filter(|&rest| rest != 0));
    }
    1 << basis.len() == code.len()
}

impl Codes {
    pub fn new(
        workload: &Workload,
        up_to: UpTo,
        nodes: u64,
        budget: &mut Budget,
    ) -> Result<Self, Fault> {
        require!(workload.field.order() == 2, "a list of codes is for `field` 2");
        let files = workload.file_count;
        let mut swaps = Vec::new();
        for file in (1..files).filter(|_| up_to == UpTo::Order) {
            swaps.push(Vec::from_iter(0..files));
            swaps[file - 1].swap(0, file);
        }
        let workload = symmetric_part(workload, &swaps, budget)?;
        let rate = workload.peaks().into_iter().min().unwrap_or_default();
        let distance = Workload::copies_for(&rate, workload.failures);
        let has_parity = up_to == UpTo::Basis && distance % 2 == 1;
        let length = nodes.saturating_add(has_parity.into());
        let mut zeros = vec![0_u64; files + 1];
        for rows in (1..=files).rev() {
            let nonzero = length.saturating_sub(zeros[rows]);
            let copies_of_last = match up_to {
                UpTo::Basis => nonzero.div_ceil((1 << rows) - 1),
                // A request that reads no plain copy reads two nodes or more.
                UpTo::Order => {
                    let reads = ceil_count(&(&workload.t[(1 << rows) - 1] * Fraction::from(2)));
                    reads.saturating_sub(nonzero).div_ceil(rows as u64)
                }
            };
            zeros[rows - 1] = zeros[rows].saturating_add(copies_of_last);
        }
        let length = u8::try_from(length).map_err(|_| too_large())?;
        let distance = distance.saturating_add(has_parity.into());
        Ok(Self { workload, up_to, length, has_parity, distance, rate, fewest_zero_columns: zeros })
    }

    /// One for each row, and one that drops the parity column.
    pub fn stages(&self) -> usize {
        self.workload.file_count + usize::from(self.has_parity)
    }

    pub fn first(&self) -> Code {
        vec![self.length]
    }

    /// Visits the codes of the next stage that come from `parent`, until the budget is spent.
    pub fn for_each_successor(
        &self,
        parent: &[u8],
        budget: &mut Budget,
        mut visit: impl FnMut(&[u8], &mut Budget),
    ) {
        let size = parent.len();
        let rows = size.ilog2() as usize + 1;
        if rows > self.workload.file_count {
            for vector in (0..size).filter(|&vector| parent[vector] > 0) {
                let mut shorter = parent.to_vec();
                shorter[vector] -= 1;
                visit(&shorter, budget);
            }
            return;
        }
        // The sum of the new row and an old word weighs that word plus the row's transform.
        let stored = stored_vectors(parent);
        let limit = |word: usize| {
            let ones = stored.iter().filter(|&vector| (word & vector).count_ones() % 2 == 1);
            let need = match self.up_to {
                UpTo::Basis => self.distance,
                UpTo::Order => self.workload.need(size + word),
            };
            need.min(256) as i16 - ones.map(|&vector| i16::from(parent[vector])).sum::<i16>()
        };
        let limits: Vec<i16> = (0..size).map(limit).collect();
        budget.spend(size * (stored.len() + 10));
        let mut code = vec![0; 2 * size];
        // The row has a 1 in so many zero columns, which become plain copies of the new file.
        for copies in
            (0..=parent[0]).filter(|&copies| self.leaves_enough_zeros(rows, parent[0], copies))
        {
            let range = |vector: usize| {
                let (count, copies) = (i16::from(parent[vector]), i16::from(copies));
                match (vector.count_ones(), self.up_to) {
                    (0, _) => copies..=copies,
                    // No column is more frequent than the new file. Adding an old row to the new
                    // one swaps the ones and the zeros at just one unit vector.
                    (1, UpTo::Basis) => (count - copies).max(0)..=copies.min(count / 2),
                    (_, UpTo::Basis) => (count - copies).max(0)..=copies.min(count),
                    // No file has more plain copies than the new one.
                    (1, UpTo::Order) => (count - copies).max(0)..=count,
                    (_, UpTo::Order) => 0..=count,
                }
            };
            let ranges: Vec<_> = (0..size).map(range).collect();
            if ranges.iter().any(|range| range.is_empty()) {
                continue;
            }
            for_each_row(&ranges, limits.clone(), budget, |ones, budget| {
                if !self.has_parity || ones.iter().sum::<i16>() % 2 == 0 {
                    for (vector, &ones) in ones.iter().enumerate() {
                        (code[vector], code[size + vector]) =
                            (parent[vector] - ones as u8, ones as u8);
                    }
                    visit(&code, budget);
                }
            });
        }
    }

    fn leaves_enough_zeros(&self, rows: usize, zeros_before: u8, copies: u8) -> bool {
        let left = u64::from(zeros_before - copies);
        // The next row splits these copies in two, and its own file has no fewer than either part.
        let later = self.fewest_zero_columns.get(rows + 1).filter(|_| self.up_to == UpTo::Basis);
        left >= self.fewest_zero_columns[rows]
            && later.is_none_or(|later| left >= later + u64::from(copies.div_ceil(2)))
    }

    /// Whether the vectors that may be files include a basis.
    pub fn may_serve(&self, code: &[u8], budget: &mut Budget) -> bool {
        spans(&self.open_vectors(code, budget), code)
    }

    /// The vectors that may be files, by prices that need no certificate: 3 for the vector itself,
    /// and for each pair that adds up to it, 2 for the rarer and 1 for the other. Each recovery set
    /// then costs at least 3.
    pub fn open_vectors(&self, code: &[u8], budget: &mut Budget) -> Vec<usize> {
        let stored = stored_vectors(code);
        budget.spend(300 + 6 * code.len() + stored.len().pow(2) / 2);
        let nonzero: u16 = stored.iter().map(|&vector| u16::from(code[vector])).sum();
        let mut paid: Vec<u16> = code.iter().map(|&own| 2 * u16::from(own) + nonzero).collect();
        for (place, &first) in stored.iter().enumerate() {
            for &second in &stored[..place] {
                paid[first ^ second] += u16::from(code[first].min(code[second]));
            }
        }
        let need = ceil_count(&(&self.rate * Fraction::from(3)))
            .saturating_add(self.workload.failures.nodes());
        let may_be_file = |vector: usize| self.up_to == UpTo::Basis || vector.is_power_of_two();
        (1..code.len()).filter(|&own| may_be_file(own) && u64::from(paid[own]) >= need).collect()
    }

    /// Drops the `open` vectors that the nodes cannot pay for at these prices, once the dearest
    /// have failed. `None` unless there is a price for each stored vector.
    pub fn refute(
        &self,
        code: &[u8],
        prices: &[u16],
        open: &mut Vec<usize>,
        budget: &mut Budget,
    ) -> Option<()> {
        let Workload { field, file_count, reads, failures, ref demands, .. } = self.workload;
        let stored = Some(stored_vectors(code)).filter(|stored| stored.len() == prices.len())?;
        budget.spend(3 * code.len() * stored.len() * reads.unwrap_or(1) as usize);
        let costs =
            cheapest_sums(&Space::new(field, file_count, code.len())?, reads, &stored, prices);
        let mut of_nodes = Vec::new();
        for (&vector, &price) in stored.iter().zip(prices) {
            of_nodes.extend(std::iter::repeat_n(u64::from(price), code[vector].into()));
        }
        of_nodes.sort_unstable();
        let paid =
            Fraction::from(of_nodes.iter().rev().skip(failures.nodes() as usize).sum::<u64>());
        let affordable = floor_count(&(&paid / &self.rate));
        open.retain(|&vector| u64::from(costs[vector]) <= affordable);
        if self.up_to == UpTo::Order {
            budget.spend(100 * file_count * demands.len());
            let costs: Vec<Fraction> =
                (0..file_count).map(|file| costs[1 << file].into()).collect();
            if demands.iter().any(|demand| dot(demand, &costs) > paid) {
                open.clear();
            }
        }
        Some(())
    }

    /// The code with these vectors as its unit vectors, if they are a basis that is allowed.
    pub fn in_basis(&self, code: &[u8], basis: &[u16]) -> Option<Code> {
        let mut span = Vec::with_capacity(code.len());
        span.push(0);
        for vector in basis.iter().map(|&vector| usize::from(vector)) {
            let is_allowed = self.up_to == UpTo::Basis || vector.is_power_of_two();
            if !is_allowed || vector >= code.len() || span.contains(&vector) {
                return None;
            }
            for place in 0..span.len() {
                span.push(span[place] ^ vector);
            }
        }
        (span.len() == code.len()).then(|| span.iter().map(|&vector| code[vector]).collect())
    }
}
