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
        budget.spend(200 * self.region.file_count + 30 * files.len() * self.region.points.len());
        if budget.is_spent() {
            return Err(TooLarge);
        }
        let total = |rates: &Vec<Fraction>| sum(files.iter().map(|&file| &rates[file]));
        let on_points = self.region.points.iter().map(total).max().unwrap_or_default();
        Ok(on_points.max(self.total_on_rows(files, budget)?) + self.region.surge_on(files))
    }

    /// No `count` of `files` together are ever further above their `spare` rates than this.
    /// With constraints, it may be more than the most that they reach.
    pub fn peak_excess(
        &self,
        files: &[usize],
        spare: &[Fraction],
        count: usize,
        budget: &mut Budget,
    ) -> Result<Fraction, TooLarge> {
        let mut peak = Fraction::ZERO;
        for point in &self.region.points {
            budget.spend(100 * files.len());
            let mut excess: Vec<Fraction> =
                files.iter().zip(spare).map(|(&file, spare)| &point[file] - spare).collect();
            excess.retain(|own| *own > Fraction::ZERO);
            if excess.len() > count {
                excess.select_nth_unstable_by(count, |a, b| b.cmp(a));
            }
            peak = peak.max(sum(excess.iter().take(count)));
            if budget.is_spent() {
                return Err(TooLarge);
            }
        }
        Ok(peak.max(self.busiest_on_rows(files, count, budget)?) + self.region.surge_on(files))
    }

    /// No `count` of `files` have a larger total anywhere in the polytope.
    pub fn busiest_on_rows(
        &self,
        files: &[usize],
        count: usize,
        budget: &mut Budget,
    ) -> Result<Fraction, TooLarge> {
        if files.iter().all(|&file| self.are_alike(file, files[0])) {
            return self.total_on_rows(&files[..count.min(files.len())], budget);
        }
        let mut most = self.total_on_rows(files, budget)?;
        for Row { terms, choice, bound } in &self.region.rows {
            if let Some(choice) = choice
                && terms.is_empty()
                && choice.count >= count
                && choice.weight > Fraction::ZERO
                && files.iter().all(|file| choice.files.binary_search(file).is_ok())
            {
                most = most.min(bound / &choice.weight);
            }
        }
        Ok(most)
    }

    fn are_alike(&self, first: usize, second: usize) -> bool {
        let key = |file: usize| (&self.floors[file], &self.caps[file], &self.links[file]);
        key(first) == key(second)
    }

    /// It is 0 if there is no polytope.
    fn total_on_rows(&self, files: &[usize], budget: &mut Budget) -> Result<Fraction, TooLarge> {
        let total = |rates: &[Fraction]| sum(files.iter().map(|&file| &rates[file]));
        let region = self.region;
        if region.rows.is_empty() {
            return Ok(Fraction::ZERO);
        }
        let size: usize = region.rows.iter().map(|row| row.files().count()).sum();
        budget.spend(200 * (size + region.file_count));
        if budget.is_spent() {
            return Err(TooLarge);
        }
        let mut weights = vec![Fraction::ZERO; region.file_count];
        for &file in files {
            weights[file] = Fraction::ONE;
        }
        if let Some(rates) = self.greedy_maximum(&weights) {
            return Ok(total(&rates));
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
        on_rows.ok_or(TooLarge)
    }
}
