//! A polytope seen through groups of files that move together.

use super::{Cone, Row, TooLarge};
use crate::model::Budget;
use crate::number::Fraction;

/// The polytope cut down to demands that are constant on each group, and at their floor elsewhere.
///
/// Averaging over interchangeable files keeps a demand inside, so symmetric questions keep their answers.
pub struct Quotient<'a> {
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

    /// Cuts until every vertex and direction obeys `rows`. Choices are made only as they are needed.
    pub(super) fn cut_lazily(
        &self,
        cone: &mut Cone,
        rows: &[&Row],
        budget: &mut Budget,
    ) -> Result<(), TooLarge> {
        if rows.is_empty() {
            return Ok(());
        }
        let size: usize = rows.iter().map(|row| row.files().count()).sum();
        while let Some((point, is_vertex)) = cone.visit() {
            budget.spend(60 * size);
            for row in self.broken(rows.iter().copied(), &point, is_vertex) {
                cone.cut(&row.terms, &row.bound, budget)?;
            }
            if budget.is_spent() {
                return Err(TooLarge);
            }
        }
        Ok(())
    }
}
