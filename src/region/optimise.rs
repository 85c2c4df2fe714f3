//! Linear programs over a region's polytope: its flaws, and how far it reaches in a direction.

use super::peaks::{MOST_GROUPS, Quotient};
use super::{Flaw, Region, Row, Survey};
use crate::control::Budget;
use crate::lp::{Outcome, Program};
use crate::number::{Fraction, sum};

/// Up to this many groups, a linear program is quick, and spreads the demand evenly over alike files.
const FEW_GROUPS: usize = 24;

/// How far a polyhedron reaches in one direction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extreme {
    /// The largest value, and a demand that has it.
    At(Fraction, Vec<Fraction>),
    Unbounded,
    Empty,
    /// Too costly to find.
    Unknown,
}

impl Quotient<'_> {
    /// Maximises the left side of a linear `objective`, adding rows as they are broken.
    fn maximise(&self, rows: &[&Row], objective: &Row, budget: &mut Budget) -> Extreme {
        if self.groups.len() > MOST_GROUPS + 1 {
            return Extreme::Unknown;
        }
        let size: usize = rows.iter().map(|row| row.files().count()).sum();
        let mut costs = vec![Fraction::ZERO; self.groups.len()];
        self.fold(objective).terms.into_iter().for_each(|(group, cost)| costs[group] = cost);
        let mut active: Vec<Row> = Vec::new();
        while !budget.is_spent() {
            let mut program = Program::new(active.iter().map(|row| row.bound.clone()).collect());
            for (group, cost) in costs.iter().enumerate() {
                let entry = |(at, row): (usize, &Row)| {
                    Some((at, row.terms.iter().find(|term| term.0 == group)?.1.clone()))
                };
                program.add_column(cost.clone(), active.iter().enumerate().filter_map(entry));
            }
            let (values, is_vertex) = match program.solve(budget) {
                Outcome::Optimal(solution) => (solution.values, true),
                Outcome::Unbounded(ray) => (ray, false),
                Outcome::Infeasible => return Extreme::Empty,
                Outcome::GaveUp => break,
            };
            let mut point = vec![Fraction::ZERO; costs.len()];
            values.into_iter().for_each(|(group, value)| point[group] = value);
            budget.spend(100 * size);
            let broken = self.broken(rows.iter().copied(), &point, is_vertex);
            if broken.is_empty() {
                let rates = self.spread(&point, true);
                return if is_vertex {
                    Extreme::At(objective.load(&rates), rates)
                } else {
                    Extreme::Unbounded
                };
            }
            active.extend(broken);
        }
        Extreme::Unknown
    }
}

impl Region {
    /// The largest left side of a linear `objective` on the polytope, which must not be empty.
    pub fn maximise(&self, objective: &Row, budget: &mut Budget) -> Extreme {
        let survey = Survey::new(self);
        let classes = survey.classes(false);
        let mut weights = vec![Fraction::ZERO; self.file_count];
        objective.terms.iter().for_each(|(file, weight)| weights[*file] = weight.clone());
        let mut groups = Vec::new();
        for mut class in classes {
            class.sort_by_key(|&file| &weights[file]);
            groups.extend(class.chunk_by(|&a, &b| weights[a] == weights[b]).map(<[usize]>::to_vec));
        }
        if survey.is_monotone {
            groups.retain(|group| weights[group[0]] > Fraction::ZERO);
        }
        if groups.len() > FEW_GROUPS
            && let Some(rates) = survey.greedy_maximum(&weights)
        {
            return Extreme::At(objective.load(&rates), rates);
        }
        Quotient { floors: &survey.floors, groups }.maximise(
            &self.rows.iter().collect::<Vec<_>>(),
            objective,
            budget,
        )
    }

    /// The largest total rate of `files` and a demand that has it, unless that is too costly to find.
    pub fn peak_of(
        &self,
        files: &[usize],
        budget: &mut Budget,
    ) -> Option<(Fraction, Vec<Fraction>)> {
        let total = |point: &Vec<Fraction>| sum(files.iter().map(|&file| &point[file]));
        let on_points = self
            .points
            .iter()
            .map(|point| (total(point), point))
            .max()
            .map(|(total, at)| (total, at.clone()));
        if self.rows.is_empty() {
            return on_points;
        }
        match self.maximise(
            &Row::linear(files.iter().map(|&file| (file, Fraction::ONE)), Fraction::ZERO),
            budget,
        ) {
            Extreme::At(total, rates) => on_points.max(Some((total, rates))),
            _ => None,
        }
    }

    /// What keeps the rows from describing a polytope, as far as that can be found at a fair cost.
    pub fn flaw(&self) -> Option<Flaw> {
        if self.rows.is_empty() {
            return None;
        }
        let mut budget = Budget::fixed(1_000_000_000);
        if self.is_empty(&mut budget) {
            return Some(Flaw::Empty(self.conflict(&mut budget)));
        }
        let survey = Survey::new(self);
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
        let survey = Survey::new(self);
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
