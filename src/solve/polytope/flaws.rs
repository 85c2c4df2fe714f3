//! Finds out why some rows describe no polytope.

use super::optimise::Extreme;
use crate::effort;
use crate::model::{Budget, Quotient, Region, Row, RowIndex};
use crate::number::Fraction;

/// Why some rows describe no polytope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// These rows contradict each other, and none of them can be left out.
    Empty(Vec<usize>),
    /// Nothing limits the rates of these files.
    Unbounded(Vec<usize>),
}

impl Region {
    /// What keeps the rows from describing a polytope, as far as that can be found at a fair cost.
    pub fn flaw(&self) -> Option<Flaw> {
        if self.rows.is_empty() {
            return None;
        }
        let mut budget = Budget::fixed(effort::polytope::FLAW_STEPS);
        if self.is_empty(&mut budget) {
            return Some(Flaw::Empty(self.conflict(&mut budget)));
        }
        let unbounded = self.unbounded_files(&mut budget);
        (!unbounded.is_empty()).then_some(Flaw::Unbounded(unbounded))
    }

    fn unbounded_files(&self, budget: &mut Budget) -> Vec<usize> {
        let index = RowIndex::new(self);
        let classes = index.classes(false);
        let easing = index.easing_classes(&classes);
        let rows: Vec<&Row> = self.rows.iter().collect();
        let mut unbounded = Vec::new();
        for class in &classes {
            let file = class[0];
            if index.caps[file].is_some() {
                continue;
            }
            let is_unbounded = if index.is_monotone {
                index.lone_peak(file).is_none()
            } else {
                let rate = Row::linear([(file, Fraction::ONE)], Fraction::ZERO);
                let quotient = index.singling_out(file, &easing);
                quotient.maximise(&rows, &rate, budget) == Extreme::Unbounded
            };
            if is_unbounded {
                unbounded.extend(class);
            }
        }
        unbounded.sort_unstable();
        unbounded
    }

    fn is_empty(&self, budget: &mut Budget) -> bool {
        let index = RowIndex::new(self);
        let terms: usize = self.rows.iter().map(|row| row.files().count()).sum();
        budget.spend(300 * (self.file_count + terms));
        if index.holds_floors() {
            return false;
        }
        // The floors break a row, and only a rate with a negative coefficient could mend that.
        if index.is_monotone {
            return true;
        }
        let groups = index.easing_classes(&index.classes(false));
        let quotient = Quotient { floors: &index.floors, groups };
        let rows: Vec<&Row> = self.rows.iter().collect();
        let nothing = Row::linear([], Fraction::ZERO);
        quotient.maximise(&rows, &nothing, budget) == Extreme::Empty
    }

    /// Drops ever smaller runs of rows for as long as the rest still contradict each other.
    fn conflict(&self, budget: &mut Budget) -> Vec<usize> {
        let mut kept: Vec<usize> = (0..self.rows.len()).collect();
        let mut run = kept.len();
        while run > 1 {
            run = run.div_ceil(2);
            let mut start = 0;
            while start < kept.len() && !budget.is_spent() {
                let rest = [&kept[..start], &kept[kept.len().min(start + run)..]].concat();
                let rows = rest.iter().map(|&row| self.rows[row].clone()).collect();
                let region = Self::new(self.file_count, rows, Vec::new());
                if region.is_empty(budget) {
                    kept = rest;
                } else {
                    start += run;
                }
            }
        }
        kept
    }
}
