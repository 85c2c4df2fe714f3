//! The rows of a region sorted by file, for work that must stay linear in the number of files.

use indexmap::IndexMap;

use super::{Choice, Region, Row};
use crate::number::{Fraction, sum};

/// One file's part in a row that links several files.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Link<'a> {
    pub row: usize,
    pub coefficient: Option<&'a Fraction>,
    pub is_chosen: bool,
}

/// A region's polytope, seen from its files.
#[derive(Debug)]
pub struct Survey<'a> {
    pub(super) region: &'a Region,
    /// What the rows on single files demand.
    pub(super) floors: Vec<Fraction>,
    pub(super) caps: Vec<Option<Fraction>>,
    pub(super) links: Vec<Vec<Link<'a>>>,
    /// Whether no linking row has a negative coefficient, so that lowering a rate to its floor is safe.
    pub(super) is_monotone: bool,
    /// For each row, its bound less its plain terms at the floors.
    room: Vec<Fraction>,
    /// For each row, the files of its choice that have a floor, highest first.
    floored: Vec<Vec<usize>>,
}

impl<'a> Survey<'a> {
    pub fn new(region: &'a Region) -> Self {
        let count = region.file_count;
        let (mut floors, mut caps) = (vec![Fraction::ZERO; count], vec![None; count]);
        let mut links: Vec<Vec<Link>> = vec![Vec::new(); count];
        let mut is_monotone = true;
        for (index, row) in region.rows.iter().enumerate() {
            if let Some(coefficient) = row.lone_coefficient() {
                let limit = &row.bound / coefficient;
                for file in row.files() {
                    if *coefficient < Fraction::ZERO {
                        floors[file] = limit.clone().max(floors[file].clone());
                    } else if caps[file].as_ref().is_none_or(|cap| limit < *cap) {
                        caps[file] = Some(limit.clone());
                    }
                }
                continue;
            }
            is_monotone &= row.easing_files().next().is_none();
            for (file, coefficient) in &row.terms {
                links[*file].push(Link {
                    row: index,
                    coefficient: Some(coefficient),
                    is_chosen: false,
                });
            }
            for &file in row.choice.iter().flat_map(|choice| &choice.files) {
                match links[file].last_mut().filter(|link| link.row == index) {
                    Some(link) => link.is_chosen = true,
                    None => {
                        links[file].push(Link { row: index, coefficient: None, is_chosen: true })
                    }
                }
            }
        }
        let room_of = |row: &Row| {
            &row.bound - sum(row.terms.iter().map(|(file, value)| value * &floors[*file]))
        };
        let floored_of = |row: &Row| {
            let ranked = row.choice.iter().flat_map(|choice| choice.ranked(&floors));
            ranked.filter(|&file| !floors[file].is_zero()).collect()
        };
        let (room, floored) = region.rows.iter().map(|row| (room_of(row), floored_of(row))).unzip();
        Self { region, floors, caps, links, is_monotone, room, floored }
    }

    /// The rows that link several files, or none at all.
    pub(super) fn linking_rows(&self) -> impl Iterator<Item = &'a Row> {
        self.region.rows.iter().filter(|row| row.lone_coefficient().is_none())
    }

    /// Sets of files that every row treats alike, and every point too if `with_points`.
    pub fn classes(&self, with_points: bool) -> Vec<Vec<usize>> {
        let points = if with_points { &self.region.points[..] } else { &[] };
        let mut classes: IndexMap<_, Vec<usize>> = IndexMap::new();
        for file in 0..self.region.file_count {
            let rates: Vec<_> = points.iter().map(|point| &point[file]).collect();
            classes
                .entry((&self.floors[file], &self.caps[file], &self.links[file], rates))
                .or_default()
                .push(file);
        }
        classes.into_values().collect()
    }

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
