//! The rows of a region sorted by file, for work that must stay linear in the number of files.

use indexmap::IndexMap;

use super::rows::{Region, Row};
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
    /// Whether no linking row has a negative coefficient, so that any rate may fall to its floor.
    pub is_monotone: bool,
    /// For each row, its bound less its plain terms at the floors.
    pub(super) room: Vec<Fraction>,
    /// For each row, the files of its choice that have a floor, highest first.
    pub(super) floored: Vec<Vec<usize>>,
}

impl<'a> RowIndex<'a> {
    pub fn new(region: &'a Region) -> Self {
        let mut index = Self {
            region,
            floors: vec![Fraction::ZERO; region.file_count],
            caps: vec![None; region.file_count],
            links: vec![Vec::new(); region.file_count],
            is_monotone: true,
            room: Vec::with_capacity(region.rows.len()),
            floored: Vec::with_capacity(region.rows.len()),
        };
        for (place, row) in region.rows.iter().enumerate() {
            match row.lone_coefficient() {
                Some(coefficient) => index.add_floors_or_caps(row, coefficient),
                None => index.add_links(place, row),
            }
        }
        let floors = &index.floors;
        for row in &region.rows {
            let at_floors = sum(row.terms.iter().map(|(file, value)| value * &floors[*file]));
            index.room.push(&row.bound - at_floors);
            let ranked = row.choice.as_ref().map_or_else(Vec::new, |choice| choice.ranked(floors));
            index
                .floored
                .push(ranked.into_iter().filter(|&file| !floors[file].is_zero()).collect());
        }
        index
    }

    /// Takes in a row that bounds each of its files on its own.
    fn add_floors_or_caps(&mut self, row: &Row, coefficient: &Fraction) {
        let limit = &row.bound / coefficient;
        for file in row.files() {
            if *coefficient < Fraction::ZERO {
                if limit > self.floors[file] {
                    self.floors[file] = limit.clone();
                }
            } else if self.caps[file].as_ref().is_none_or(|cap| limit < *cap) {
                self.caps[file] = Some(limit.clone());
            }
        }
    }

    fn add_links(&mut self, place: usize, row: &'a Row) {
        self.is_monotone &= row.easing_files().next().is_none();
        for (file, coefficient) in &row.terms {
            let link = Link { row: place, coefficient: Some(coefficient), is_chosen: false };
            self.links[*file].push(link);
        }
        let Some(choice) = &row.choice else { return };
        for &file in &choice.files {
            match self.links[file].last_mut() {
                Some(link) if link.row == place => link.is_chosen = true,
                _ => self.links[file].push(Link { row: place, coefficient: None, is_chosen: true }),
            }
        }
    }

    /// The rows that link several files, or none at all.
    pub fn linking_rows(&self) -> impl Iterator<Item = &'a Row> {
        self.region.rows.iter().filter(|row| row.lone_coefficient().is_none())
    }

    /// Sets of files that every row treats alike, and every point and surge too if `with_points`.
    pub fn classes(&self, with_points: bool) -> Vec<Vec<usize>> {
        let points = if with_points { &self.region.points[..] } else { &[] };
        let surges = if with_points { &self.region.surges[..] } else { &[] };
        let mut classes: IndexMap<_, Vec<usize>> = IndexMap::new();
        for file in 0..self.region.file_count {
            let mut rates: Vec<_> = points.iter().map(|point| Some(&point[file])).collect();
            rates.extend(surges.iter().map(|surge| surge.reaches(file).then_some(&surge.rate)));
            classes
                .entry((&self.floors[file], &self.caps[file], &self.links[file], rates))
                .or_default()
                .push(file);
        }
        classes.into_values().collect()
    }
}
