//! Maximises over a region of caps and nested totals, however many files it has.
//!
//! Such a region is a polymatroid above its floors, so it is best to fill the heaviest files first
//! (Edmonds).

use crate::model::{Demand, Row, RowIndex};
use crate::number::Fraction;

impl RowIndex<'_> {
    /// A demand that weighs most. `None` unless the linking rows are plain sums, each two nested or disjoint.
    pub(super) fn greedy_maximum(&self, weights: &[Fraction]) -> Option<Demand> {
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
            let links =
                || self.links[file].iter().filter_map(|link| Some((link.row, link.coefficient?)));
            let under_cap = self.caps[file].as_ref().map(|cap| cap - &rates[file]);
            let rise = links()
                .map(|(row, coefficient)| &room[row] / coefficient)
                .chain(under_cap)
                .min()?;
            for (row, coefficient) in links() {
                room[row] -= &rise * coefficient;
            }
            rates[file] += rise;
        }
        Some(rates)
    }

    fn has_nested_sums(&self) -> bool {
        let mut rows: Vec<&Row> = self.linking_rows().collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.terms.len()));
        // From the widest row down, the files of each must all lie in the same narrowest row so far.
        let mut narrowest = vec![None; self.region.file_count];
        for (place, row) in rows.iter().enumerate() {
            let is_plain_sum =
                row.choice.is_none() && row.terms.iter().all(|term| term.1 == row.terms[0].1);
            if !is_plain_sum || row.files().any(|file| narrowest[file] != narrowest[row.terms[0].0])
            {
                return false;
            }
            row.files().for_each(|file| narrowest[file] = Some(place));
        }
        true
    }
}
