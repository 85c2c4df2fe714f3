//! Linear programs over a region's polytope: its flaws, and how far it reaches in a direction.

use crate::model::{Budget, Quotient, Region, Row, RowIndex, limits};
use crate::number::{Fraction, sum};
use crate::solve::lp::{Outcome, Program};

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
    pub(super) fn maximise(&self, rows: &[&Row], objective: &Row, budget: &mut Budget) -> Extreme {
        if self.groups.len() > limits::LINKED_CLASSES + 1 {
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
        let survey = RowIndex::new(self);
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
}
