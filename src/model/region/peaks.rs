//! The largest rate of each file.

use super::{Cone, Quotient, Region, Row, RowIndex, TooLarge};
use crate::model::{Budget, limits};
use crate::number::Fraction;

impl RowIndex<'_> {
    /// The largest rate of each file in the region. A flawed polytope counts as too large.
    pub fn peaks(&self) -> Result<Vec<Fraction>, TooLarge> {
        let Region { file_count, rows, points } = self.region;
        let mut peaks = vec![Fraction::ZERO; *file_count];
        if !rows.is_empty() {
            if self.is_monotone && !self.holds_floors() {
                return Err(TooLarge);
            }
            let (classes, mut budget) =
                (self.classes(false), Budget::fixed(limits::PEAK_RATE_STEPS));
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

    pub fn holds_floors(&self) -> bool {
        self.region.rows.iter().all(|row| row.load(&self.floors) <= row.bound)
    }

    /// The largest rate of `file` with all others at their floors, if the rows limit it.
    pub fn lone_peak(&self, file: usize) -> Option<Fraction> {
        let rows = self.restricted_rows(&[file], None);
        let limits = rows.iter().filter_map(|row| Some(&row.bound / &row.terms.first()?.1));
        limits.chain(self.caps[file].clone()).min()
    }

    /// The classes whose rates can make room for others.
    pub fn easing_classes(&self, classes: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut eases = vec![false; self.region.file_count];
        self.linking_rows().flat_map(Row::easing_files).for_each(|file| eases[file] = true);
        classes.iter().filter(|class| eases[class[0]]).cloned().collect()
    }

    /// The quotient in which `file` is the first group and can reach its peak.
    pub fn singling_out(&self, file: usize, easing: &[Vec<usize>]) -> Quotient<'_> {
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
        if easing.len() > limits::LINKED_CLASSES {
            return Err(TooLarge);
        }
        let quotient = self.singling_out(file, easing);
        let mut cone = Cone::orthant(quotient.groups.len());
        quotient.cut_lazily(&mut cone, &self.region.rows.iter().collect::<Vec<_>>(), budget)?;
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
        let peaks = RowIndex::new(self).peaks().unwrap_or_default();
        (0..peaks.len()).filter(|&file| peaks[file].is_zero()).collect()
    }
}
