//! What the rows on plain sums say about T.

use crate::model::{Region, Row};
use crate::number::Fraction;

/// Lemma 3: the monotone, subadditive function that the rows on plain sums give.
/// `None` is no limit.
pub fn closure(region: &Region) -> Vec<Option<Fraction>> {
    let size = 1_usize << region.file_count;
    let mut table: Vec<Option<Fraction>> = vec![None; size];
    for row in &region.rows {
        let Some((count, bound)) = row.plain_sum() else { continue };
        let files: usize = row.files().map(|file| 1 << file).sum();
        for (set, entry) in table.iter_mut().enumerate().skip(1) {
            if set & !files == 0 && set.count_ones() as usize <= count {
                lower(entry, bound.clone());
            }
        }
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

fn lower(entry: &mut Option<Fraction>, value: Fraction) {
    if entry.as_ref().is_none_or(|old| value < *old) {
        *entry = Some(value);
    }
}

impl Row {
    /// How many files and the bound, if the row says that so many of its files sum to at most a
    /// bound.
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
