//! The largest rate of each file.

use super::cone::Cone;
use super::quotient::Quotient;
use super::row_index::RowIndex;
use super::rows::{Region, Row, TooLarge};
use crate::model::{Budget, limits};
use crate::number::Fraction;

impl RowIndex<'_> {
    /// The largest rate of each file in the region. A flawed polytope counts as too large.
    pub fn peaks(&self) -> Result<Vec<Fraction>, TooLarge> {
        let Region { file_count, rows, points, surges } = self.region;
        let mut peaks = vec![Fraction::ZERO; *file_count];
        if !rows.is_empty() {
            if self.is_monotone && !self.holds_floors() {
                return Err(TooLarge);
            }
            let classes = self.classes(false);
            let mut budget = Budget::fixed(limits::PEAK_RATE_STEPS);
            let easing = self.easing_classes(&classes);
            for class in &classes {
                let peak = if self.is_monotone {
                    self.lone_peak(class[0]).ok_or(TooLarge)?
                } else {
                    self.eased_peak(class[0], &easing, &mut budget)?
                };
                for &file in class {
                    peaks[file] = peak.clone();
                }
            }
        }
        for point in points {
            for (peak, rate) in peaks.iter_mut().zip(point) {
                if *peak < *rate {
                    *peak = rate.clone();
                }
            }
        }
        for surge in surges {
            for &file in &surge.files {
                peaks[file] += &surge.rate;
            }
        }
        Ok(peaks)
    }

    /// Whether the demand with every file at its floor obeys all rows.
    pub fn holds_floors(&self) -> bool {
        self.region.rows.iter().all(|row| row.load(&self.floors) <= row.bound)
    }

    /// The largest rate of `file` with all others at their floors, if the rows limit it.
    pub fn lone_peak(&self, file: usize) -> Option<Fraction> {
        let mut limits = Vec::new();
        for row in self.restricted_rows(&[file], None) {
            if let Some((_, coefficient)) = row.terms.first() {
                limits.push(&row.bound / coefficient);
            }
        }
        limits.into_iter().chain(self.caps[file].clone()).min()
    }

    /// The classes whose rates can make room for others.
    pub fn easing_classes(&self, classes: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut eases = vec![false; self.region.file_count];
        for file in self.linking_rows().flat_map(Row::easing_files) {
            eases[file] = true;
        }
        classes.iter().filter(|class| eases[class[0]]).cloned().collect()
    }

    /// The quotient in which `file` is the first group and can reach its peak.
    pub fn singling_out(&self, file: usize, easing: &[Vec<usize>]) -> Quotient<'_> {
        let mut groups = vec![vec![file]];
        for class in easing {
            let others: Vec<usize> = class.iter().copied().filter(|&other| other != file).collect();
            if !others.is_empty() {
                groups.push(others);
            }
        }
        Quotient { floors: &self.floors, groups }
    }

    /// The largest rate of `file` when the `easing` classes may rise to make room for it.
    fn eased_peak(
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
        let vertices = cone.vertices().ok_or(TooLarge)?;
        let highest_rise = vertices.iter().map(|vertex| &vertex[0]).max().ok_or(TooLarge)?;
        Ok(highest_rise + &self.floors[file])
    }
}

impl Region {
    /// The files whose rate is 0 in every demand.
    pub fn idle_files(&self) -> Vec<usize> {
        let peaks = RowIndex::new(self).peaks().unwrap_or_default();
        (0..peaks.len()).filter(|&file| peaks[file].is_zero()).collect()
    }
}
