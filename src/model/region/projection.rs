//! The part of a region that concerns some of its files.

use indexmap::IndexMap;

use super::row_index::RowIndex;
use super::rows::{Choice, Region, Row};
use crate::number::{Fraction, sum};

/// The rows of a file that are tried for a limit on its easing, which keeps the work linear.
/// Fewer only make the projection larger.
const ROWS_TRIED_FOR_EASING: usize = 4;

/// What a linking row says of some files, which are numbered by their places among those.
#[derive(Default)]
struct InsidePart {
    terms: Vec<(usize, Fraction)>,
    /// Those that are among the files of the row's choice.
    choosable: Vec<usize>,
}

impl InsidePart {
    /// The row in which any `count` of the choosable files have `weight`.
    fn row_choosing(&self, count: usize, weight: &Fraction, bound: Fraction) -> Row {
        if count == 0 {
            return Row { terms: self.terms.clone(), choice: None, bound };
        }
        if count == self.choosable.len() {
            let chosen = self.choosable.iter().map(|&place| (place, weight.clone()));
            return Row::linear(self.terms.iter().cloned().chain(chosen), bound);
        }
        let choice = Choice { count, files: self.choosable.clone(), weight: weight.clone() };
        Row { terms: self.terms.clone(), choice: Some(choice), bound }
    }
}

impl RowIndex<'_> {
    /// A region that holds the rates of `files` in every demand, with the files in that order.
    ///
    /// It is the exact projection unless a row with a negative coefficient reaches outside `files`.
    /// `peaks` are those of the whole region.
    pub fn project(&self, files: &[usize], peaks: &[Fraction]) -> Region {
        let pick = |point: &Vec<Fraction>| files.iter().map(|&file| point[file].clone()).collect();
        let points = self.region.points.iter().map(pick).collect();
        let mut rows = Vec::new();
        if !self.region.rows.is_empty() {
            for (place, &file) in files.iter().enumerate() {
                let cap =
                    self.caps[file].as_ref().map_or(&peaks[file], |cap| cap.min(&peaks[file]));
                rows.push(Row::linear([(place, Fraction::ONE)], cap.clone()));
                if !self.floors[file].is_zero() {
                    rows.push(Row::linear([(place, Fraction::NEG_ONE)], -&self.floors[file]));
                }
            }
            let mut tightest: IndexMap<_, Fraction> = IndexMap::new();
            for Row { terms, choice, bound } in self.restricted_rows(files, Some(peaks)) {
                let kept = tightest.entry((terms, choice)).or_insert_with(|| bound.clone());
                *kept = bound.min(kept.clone());
            }
            for ((terms, choice), bound) in tightest {
                rows.push(Row { terms, choice, bound });
            }
        }
        Region { file_count: files.len(), rows, points, surges: self.region.surges_within(files) }
    }

    /// Whether the projection on these distinct files holds nothing that the region lacks.
    pub fn projects_exactly(&self, files: &[usize]) -> bool {
        self.is_monotone || files.len() == self.region.file_count
    }

    /// The most room that some negative terms make above their floors: that at their peaks, or
    /// less if a plain row limits all of their files together.
    fn most_easing(&self, terms: &[&(usize, Fraction)], peaks: &[Fraction]) -> Fraction {
        let at_peaks =
            -sum(terms.iter().map(|(file, value)| value * (&peaks[*file] - &self.floors[*file])));
        let Some((first_file, _)) = terms.first() else { return at_peaks };
        let mut most = at_peaks;
        for link in self.links[*first_file].iter().take(ROWS_TRIED_FOR_EASING) {
            if let Some(under_row) = most_easing_under(&self.region.rows[link.row], terms) {
                most = most.min(under_row);
            }
        }
        most
    }

    /// The linking rows on `files` alone, with each other file at the rate that eases the row most.
    ///
    /// That is its floor, or under a negative coefficient as high as it can go. Without `peaks`, it
    /// is always the floor.
    pub(super) fn restricted_rows(&self, files: &[usize], peaks: Option<&[Fraction]>) -> Vec<Row> {
        let mut inside = files.to_vec();
        inside.sort_unstable();
        let is_outside = |file: &usize| inside.binary_search(file).is_err();
        let mut rows = Vec::new();
        for (place, part) in self.inside_parts(files) {
            let row = &self.region.rows[place];
            // The room has all terms at their floors, so those inside are given back.
            let inside_floors =
                sum(part.terms.iter().map(|(at, value)| value * &self.floors[files[*at]]));
            let mut bound = &self.room[place] + inside_floors;
            if !self.is_monotone
                && let Some(peaks) = peaks
            {
                let easing = row
                    .terms
                    .iter()
                    .filter(|(file, value)| *value < Fraction::ZERO && is_outside(file));
                bound += self.most_easing(&easing.collect::<Vec<_>>(), peaks);
            }
            if let Some(choice) = &row.choice {
                let floored = self.floored[place].iter().copied();
                let outside: Vec<usize> = floored.filter(is_outside).take(choice.count).collect();
                self.restrict_choice(choice, &part, &outside, &bound, &mut rows);
            } else {
                rows.push(Row { terms: part.terms, choice: None, bound });
            }
        }
        rows
    }

    /// The part on `files` of each linking row that mentions one of them, by the row's place.
    fn inside_parts(&self, files: &[usize]) -> IndexMap<usize, InsidePart> {
        let mut parts: IndexMap<usize, InsidePart> = IndexMap::new();
        for (place, &file) in files.iter().enumerate() {
            for link in &self.links[file] {
                let part = parts.entry(link.row).or_default();
                if let Some(coefficient) = link.coefficient {
                    part.terms.push((place, coefficient.clone()));
                }
                if link.is_chosen {
                    part.choosable.push(place);
                }
            }
        }
        parts
    }

    /// Adds a row for each number of files that `choice` may take inside. It takes the rest from
    /// `floored_outside`, which has the highest floors first.
    fn restrict_choice(
        &self,
        choice: &Choice,
        part: &InsidePart,
        floored_outside: &[usize],
        bound: &Fraction,
        rows: &mut Vec<Row>,
    ) {
        let outside_count = choice.files.len() - part.choosable.len();
        // Outside files could ease the row, and leaving it out only makes the projection larger.
        if choice.weight < Fraction::ZERO && outside_count > 0 {
            return;
        }
        let most = choice.count.min(part.choosable.len());
        let least = choice.count.saturating_sub(outside_count);
        // Choosing fewer files inside only matters while outside floors take their places.
        let fewest = least.max(choice.count.saturating_sub(floored_outside.len())).min(most);
        for count in fewest..=most {
            let chosen_outside = floored_outside.iter().take(choice.count - count);
            let floors = sum(chosen_outside.map(|&file| &self.floors[file]));
            rows.push(part.row_choosing(count, &choice.weight, bound - floors * &choice.weight));
        }
    }
}

/// The most room that some negative terms can make, if `row` is a positive sum on all their files.
fn most_easing_under(row: &Row, terms: &[&(usize, Fraction)]) -> Option<Fraction> {
    if !row.is_positive_sum() {
        return None;
    }
    // At best the whole bound goes to the file that makes most room per unit of it.
    let mut best_ratio = Fraction::ZERO;
    for (file, value) in terms {
        best_ratio = best_ratio.max(-value / row.coefficient(*file)?);
    }
    Some(best_ratio * &row.bound)
}
