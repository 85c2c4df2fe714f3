//! The largest rate of each file.

use super::corners::cut_lazily;
use super::{Cone, Region, Row, Survey, TooLarge};
use crate::control::Budget;
use crate::number::Fraction;

/// The most groups of files whose rates are worked out together.
pub(super) const MOST_GROUPS: usize = 200;

/// The polytope cut down to demands that are constant on each group, and at their floor elsewhere.
///
/// Averaging over interchangeable files keeps a demand inside, so symmetric questions keep their answers.
pub(super) struct Quotient<'a> {
    pub floors: &'a [Fraction],
    pub groups: Vec<Vec<usize>>,
}

impl Quotient<'_> {
    /// The rates at a point of the quotient, or along a direction in it.
    pub fn spread(&self, point: &[Fraction], is_vertex: bool) -> Vec<Fraction> {
        let mut rates =
            if is_vertex { self.floors.to_vec() } else { vec![Fraction::ZERO; self.floors.len()] };
        for (group, rise) in self.groups.iter().zip(point) {
            group.iter().for_each(|&file| rates[file] += rise);
        }
        rates
    }

    /// A linear row as a row on the groups' rises above their floors.
    pub fn fold(&self, row: &Row) -> Row {
        let coefficient = |file: &usize| {
            row.terms.binary_search_by_key(file, |term| term.0).ok().map(|at| &row.terms[at].1)
        };
        let terms = self
            .groups
            .iter()
            .map(|group| crate::number::sum(group.iter().filter_map(coefficient)));
        Row::linear(terms.enumerate(), &row.bound - row.load(self.floors))
    }

    /// One of `rows` that a point or direction breaks, folded.
    pub fn broken<'r>(
        &self,
        rows: impl IntoIterator<Item = &'r Row>,
        point: &[Fraction],
        is_vertex: bool,
    ) -> Vec<Row> {
        let rates = self.spread(point, is_vertex);
        let is_broken = |row: &&Row| {
            row.load(&rates) > if is_vertex { row.bound.clone() } else { Fraction::ZERO }
        };
        rows.into_iter()
            .filter(is_broken)
            .take(8)
            .map(|row| self.fold(&row.hardest_at(&rates)))
            .collect()
    }
}

impl Survey<'_> {
    /// The largest rate of each file in the region. A flawed polytope counts as too large.
    pub fn peaks(&self) -> Result<Vec<Fraction>, TooLarge> {
        let Region { file_count, rows, points } = self.region;
        let mut peaks = vec![Fraction::ZERO; *file_count];
        if !rows.is_empty() {
            if self.is_monotone && !self.holds_floors() {
                return Err(TooLarge);
            }
            let (classes, mut budget) = (self.classes(false), Budget::fixed(4_000_000_000));
            let easing = self.easing_classes(&classes);
            for class in &classes {
                let peak = match self.is_monotone {
                    true => self.lone_peak(class[0]).ok_or(TooLarge)?,
                    false => self.aided_peak(class[0], &easing, &mut budget)?,
                };
                class.iter().for_each(|&file| peaks[file] = peak.clone());
            }
        }
        for point in points {
            peaks
                .iter_mut()
                .zip(point)
                .filter(|(peak, rate)| **peak < **rate)
                .for_each(|(peak, rate)| *peak = rate.clone());
        }
        Ok(peaks)
    }

    pub(super) fn holds_floors(&self) -> bool {
        self.region.rows.iter().all(|row| row.load(&self.floors) <= row.bound)
    }

    /// The largest rate of `file` with all others at their floors, if the rows limit it.
    pub(super) fn lone_peak(&self, file: usize) -> Option<Fraction> {
        let rows = self.restricted_rows(&[file], None);
        let limits = rows.iter().filter_map(|row| Some(&row.bound / &row.terms.first()?.1));
        limits.chain(self.caps[file].clone()).min()
    }

    /// The classes whose rates can make room for others.
    pub(super) fn easing_classes(&self, classes: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut eases = vec![false; self.region.file_count];
        self.linking_rows().flat_map(Row::easing_files).for_each(|file| eases[file] = true);
        classes.iter().filter(|class| eases[class[0]]).cloned().collect()
    }

    /// The quotient in which `file` is the first group and can reach its peak.
    pub(super) fn singling_out(&self, file: usize, easing: &[Vec<usize>]) -> Quotient<'_> {
        let others = easing
            .iter()
            .map(|class| class.iter().copied().filter(|&other| other != file).collect::<Vec<_>>());
        let groups =
            [vec![file]].into_iter().chain(others.filter(|group| !group.is_empty())).collect();
        Quotient { floors: &self.floors, groups }
    }

    fn aided_peak(
        &self,
        file: usize,
        easing: &[Vec<usize>],
        budget: &mut Budget,
    ) -> Result<Fraction, TooLarge> {
        if easing.len() > MOST_GROUPS {
            return Err(TooLarge);
        }
        let quotient = self.singling_out(file, easing);
        let mut cone = Cone::orthant(quotient.groups.len());
        cut_lazily(&mut cone, &quotient, &self.region.rows.iter().collect::<Vec<_>>(), budget)?;
        let highest = cone
            .vertices()
            .ok_or(TooLarge)?
            .into_iter()
            .map(|mut vertex| vertex.swap_remove(0))
            .max();
        Ok(highest.ok_or(TooLarge)? + &self.floors[file])
    }
}

impl Region {
    /// The files whose rate is 0 in every demand.
    pub fn idle_files(&self) -> Vec<usize> {
        let peaks = Survey::new(self).peaks().unwrap_or_default();
        (0..peaks.len()).filter(|&file| peaks[file].is_zero()).collect()
    }
}
