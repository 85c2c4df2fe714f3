//! Maximises over a region of caps and nested totals, however many files it has.
//!
//! Such a region is a polymatroid above its floors, so it is best to fill the heaviest files first
//! (Edmonds).

use super::row_index::RowIndex;
use super::rows::{Demand, Row};
use crate::number::Fraction;

impl RowIndex<'_> {
    /// A demand that weighs most.
    /// `None` unless the linking rows are plain sums, each two nested or disjoint.
    pub fn greedy_maximum(&self, weights: &[Fraction]) -> Option<Demand> {
        if !self.is_monotone || !self.holds_floors() || !self.has_nested_sums() {
            return None;
        }
        let mut rates = self.floors.clone();
        let mut room: Vec<Fraction> =
            self.region.rows.iter().map(|row| &row.bound - row.load(&rates)).collect();
        let mut files: Vec<usize> =
            (0..weights.len()).filter(|&file| weights[file] > Fraction::ZERO).collect();
        files.sort_by(|&a, &b| weights[b].cmp(&weights[a]));
        for file in files {
            let mut rise = self.caps[file].as_ref().map(|cap| cap - &rates[file]);
            for link in &self.links[file] {
                let Some(coefficient) = link.coefficient else { continue };
                let limit = &room[link.row] / coefficient;
                if rise.as_ref().is_none_or(|rise| limit < *rise) {
                    rise = Some(limit);
                }
            }
            let rise = rise?;
            for link in &self.links[file] {
                if let Some(coefficient) = link.coefficient {
                    room[link.row] -= &rise * coefficient;
                }
            }
            rates[file] += rise;
        }
        Some(rates)
    }

    fn has_nested_sums(&self) -> bool {
        let mut rows: Vec<&Row> = self.linking_rows().collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.terms.len()));
        // From the widest row down, the files of each must share their narrowest row so far.
        let mut narrowest = vec![None; self.region.file_count];
        for (place, row) in rows.iter().enumerate() {
            if row.choice.is_some() {
                return false;
            }
            let Some((first_file, first_coefficient)) = row.terms.first() else { continue };
            for (file, coefficient) in &row.terms {
                if coefficient != first_coefficient || narrowest[*file] != narrowest[*first_file] {
                    return false;
                }
            }
            for file in row.files() {
                narrowest[file] = Some(place);
            }
        }
        true
    }
}
