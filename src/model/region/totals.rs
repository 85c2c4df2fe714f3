//! T on one set of files, however many files and corners the region has.

use super::cone::Cone;
use super::quotient::Quotient;
use super::row_index::RowIndex;
use super::rows::{Row, TooLarge};
use crate::model::{Budget, limits};
use crate::number::{Fraction, sum};

impl RowIndex<'_> {
    /// The largest total rate of `files`, which are distinct.
    pub fn peak_total(&self, files: &[usize], budget: &mut Budget) -> Result<Fraction, TooLarge> {
        Ok(self.total_before_surges(files, budget)? + self.region.surge_on(files))
    }

    fn total_before_surges(
        &self,
        files: &[usize],
        budget: &mut Budget,
    ) -> Result<Fraction, TooLarge> {
        let total = |rates: &[Fraction]| sum(files.iter().map(|&file| &rates[file]));
        let region = self.region;
        let size: usize = region.rows.iter().map(|row| row.files().count()).sum();
        budget.spend(200 * (size + region.file_count) + 30 * files.len() * region.points.len());
        if budget.is_spent() {
            return Err(TooLarge);
        }
        let on_points = region.points.iter().map(|point| total(point)).max().unwrap_or_default();
        if region.rows.is_empty() {
            return Ok(on_points);
        }
        let mut weights = vec![Fraction::ZERO; region.file_count];
        for &file in files {
            weights[file] = Fraction::ONE;
        }
        if let Some(rates) = self.greedy_maximum(&weights) {
            return Ok(total(&rates).max(on_points));
        }

        // The other files stay at their floors, unless they make room by rising.
        let classes = self.classes(false);
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for class in &classes {
            groups.push(class.iter().copied().filter(|&file| !weights[file].is_zero()).collect());
        }
        for class in self.easing_classes(&classes) {
            groups.push(class.into_iter().filter(|&file| weights[file].is_zero()).collect());
        }
        groups.retain(|group| !group.is_empty());
        if groups.len() > limits::LINKED_CLASSES {
            return Err(TooLarge);
        }
        let quotient = Quotient { floors: &self.floors, groups };
        let mut cone = Cone::orthant(quotient.groups.len());
        quotient.cut_lazily(&mut cone, &region.rows.iter().collect::<Vec<&Row>>(), budget)?;
        let vertices = cone.vertices().ok_or(TooLarge)?;
        let on_rows = vertices.iter().map(|vertex| total(&quotient.spread(vertex, true))).max();
        Ok(on_rows.ok_or(TooLarge)?.max(on_points))
    }
}
