//! Finds out why some rows describe no polytope.

use super::Extreme;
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
        let survey = RowIndex::new(self);
        let classes = survey.classes(false);
        let (easing, rows) =
            (survey.easing_classes(&classes), self.rows.iter().collect::<Vec<_>>());
        let mut is_unbounded = |file: usize| match survey.is_monotone {
            true => survey.lone_peak(file).is_none(),
            false => {
                let rate = Row::linear([(file, Fraction::ONE)], Fraction::ZERO);
                survey.singling_out(file, &easing).maximise(&rows, &rate, &mut budget)
                    == Extreme::Unbounded
            }
        };
        let uncapped = classes.iter().filter(|class| survey.caps[class[0]].is_none());
        let mut unbounded: Vec<usize> =
            uncapped.filter(|class| is_unbounded(class[0])).flatten().copied().collect();
        unbounded.sort_unstable();
        (!unbounded.is_empty()).then_some(Flaw::Unbounded(unbounded))
    }

    fn is_empty(&self, budget: &mut Budget) -> bool {
        let survey = RowIndex::new(self);
        budget.spend(
            300 * (self.file_count
                + self.rows.iter().map(|row| row.files().count()).sum::<usize>()),
        );
        let quotient = Quotient {
            floors: &survey.floors,
            groups: survey.easing_classes(&survey.classes(false)),
        };
        let (rows, nothing) =
            (self.rows.iter().collect::<Vec<_>>(), Row::linear([], Fraction::ZERO));
        !survey.holds_floors()
            && (survey.is_monotone || quotient.maximise(&rows, &nothing, budget) == Extreme::Empty)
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
                match (Self { file_count: self.file_count, rows, points: Vec::new() })
                    .is_empty(budget)
                {
                    true => kept = rest,
                    false => start += run,
                }
            }
        }
        kept
    }
}
