//! The rows of a region sorted by file, for work that must stay linear in the number of files.

use indexmap::IndexMap;

use super::{Region, Row};
use crate::number::{Fraction, sum};

/// One file's part in a row that links several files.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Link<'a> {
    pub row: usize,
    pub coefficient: Option<&'a Fraction>,
    pub is_chosen: bool,
}

/// A region's polytope, seen from its files.
#[derive(Debug)]
pub struct RowIndex<'a> {
    pub region: &'a Region,
    /// What the rows on single files demand.
    pub floors: Vec<Fraction>,
    pub caps: Vec<Option<Fraction>>,
    pub links: Vec<Vec<Link<'a>>>,
    /// Whether no linking row has a negative coefficient, so that lowering a rate to its floor is safe.
    pub is_monotone: bool,
    /// For each row, its bound less its plain terms at the floors.
    pub(super) room: Vec<Fraction>,
    /// For each row, the files of its choice that have a floor, highest first.
    pub(super) floored: Vec<Vec<usize>>,
}

impl<'a> RowIndex<'a> {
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
    pub fn linking_rows(&self) -> impl Iterator<Item = &'a Row> {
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
}
