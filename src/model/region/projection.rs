//! The part of a region that concerns some of its files.

use indexmap::IndexMap;

use super::{Choice, Region, Row, RowIndex};
use crate::number::{Fraction, sum};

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
            rows.extend(tightest.into_iter().map(|((terms, choice), bound)| Row {
                terms,
                choice,
                bound,
            }));
        }
        Region { file_count: files.len(), rows, points }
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
        let links = terms.first().into_iter().flat_map(|(file, _)| &self.links[*file]).take(4);
        let plain_rows = links
            .map(|link| &self.region.rows[link.row])
            .filter(|row| row.choice.is_none() && row.easing_files().next().is_none());
        let under_row = |row: &Row| {
            let ratio = |(file, value): &&(usize, Fraction)| {
                Some(
                    -value
                        / &row.terms[row.terms.binary_search_by_key(file, |term| term.0).ok()?].1,
                )
            };
            Some(
                terms.iter().map(ratio).collect::<Option<Vec<_>>>()?.into_iter().max()?
                    * &row.bound,
            )
        };
        plain_rows.filter_map(under_row).fold(at_peaks, Fraction::min)
    }

    /// The linking rows on `files` alone, with each other file at the rate that eases the row most.
    ///
    /// That is its floor, or under a negative coefficient as high as it can go. Without `peaks`, it is always the floor.
    pub(super) fn restricted_rows(&self, files: &[usize], peaks: Option<&[Fraction]>) -> Vec<Row> {
        let mut parts: IndexMap<usize, (Vec<_>, Vec<_>)> = IndexMap::new();
        for (place, &file) in files.iter().enumerate() {
            for link in &self.links[file] {
                let (terms, chosen) = parts.entry(link.row).or_default();
                terms.extend(link.coefficient.map(|coefficient| (place, coefficient.clone())));
                chosen.extend(link.is_chosen.then_some(place));
            }
        }
        let mut inside = files.to_vec();
        inside.sort_unstable();
        let is_outside = |file: &usize| inside.binary_search(file).is_err();
        let mut rows = Vec::new();
        for (index, (terms, chosen)) in parts {
            let row = &self.region.rows[index];
            let mut bound = &self.room[index]
                + sum(terms.iter().map(|(at, value)| value * &self.floors[files[*at]]));
            if let Some(peaks) = peaks.filter(|_| !self.is_monotone) {
                let easing = row
                    .terms
                    .iter()
                    .filter(|(file, value)| *value < Fraction::ZERO && is_outside(file));
                bound += self.most_easing(&easing.collect::<Vec<_>>(), peaks);
            }
            let Some(choice) = &row.choice else {
                rows.push(Row { terms, choice: None, bound });
                continue;
            };
            let outside_count = choice.files.len() - chosen.len();
            let (most, least) =
                (choice.count.min(chosen.len()), choice.count.saturating_sub(outside_count));
            let outside: Vec<_> =
                self.floored[index].iter().copied().filter(is_outside).take(choice.count).collect();
            if choice.weight < Fraction::ZERO && outside_count > 0 {
                continue;
            }
            // Choosing fewer files inside only matters while outside floors take their places.
            let fewest = least.max(choice.count.saturating_sub(outside.len())).min(most);
            for count in fewest..=most {
                let floors =
                    sum(outside.iter().take(choice.count - count).map(|&file| &self.floors[file]));
                let bound = &bound - floors * &choice.weight;
                let weight = choice.weight.clone();
                rows.push(match count {
                    0 => Row { terms: terms.clone(), choice: None, bound },
                    _ if count == chosen.len() => Row::linear(
                        terms.iter().cloned().chain(chosen.iter().map(|&at| (at, weight.clone()))),
                        bound,
                    ),
                    _ => Row {
                        terms: terms.clone(),
                        choice: Some(Choice { count, files: chosen.clone(), weight }),
                        bound,
                    },
                });
            }
        }
        rows
    }
}
