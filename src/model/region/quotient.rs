//! A polytope seen through groups of files that move together.

use super::cone::Cone;
use super::rows::{Row, TooLarge};
use crate::model::Budget;
use crate::number::{Fraction, sum};

/// A few cuts remove a point as well as all would, and the others may never be needed.
const BROKEN_ROWS_AT_ONCE: usize = 8;

/// The polytope cut down to demands that are constant on each group, and at their floor elsewhere.
///
/// Averaging over interchangeable files keeps a demand inside, so symmetric questions keep their
/// answers.
pub struct Quotient<'a> {
    pub floors: &'a [Fraction],
    pub groups: Vec<Vec<usize>>,
}

impl Quotient<'_> {
    /// The rates at a point of the quotient, or along a direction in it.
    pub fn spread(&self, point: &[Fraction], is_vertex: bool) -> Vec<Fraction> {
        let mut rates =
            if is_vertex { self.floors.to_vec() } else { vec![Fraction::ZERO; self.floors.len()] };
        for (group, rise) in self.groups.iter().zip(point).filter(|(_, rise)| !rise.is_zero()) {
            for &file in group {
                rates[file] += rise;
            }
        }
        rates
    }

    /// A linear row as a row on the groups' rises above their floors.
    pub fn fold(&self, row: &Row) -> Row {
        let mut terms = Vec::with_capacity(self.groups.len());
        for (place, group) in self.groups.iter().enumerate() {
            terms.push((place, sum(group.iter().filter_map(|&file| row.coefficient(file)))));
        }
        Row::linear(terms, &row.bound - row.load(self.floors))
    }

    /// The first few of `rows` that a point or direction breaks, folded.
    pub fn broken<'r>(
        &self,
        rows: impl IntoIterator<Item = &'r Row>,
        point: &[Fraction],
        is_vertex: bool,
    ) -> Vec<Row> {
        let rates = self.spread(point, is_vertex);
        let mut broken = Vec::new();
        for row in rows {
            // Far enough along a direction, any rise of the left side breaks the row.
            let bound = if is_vertex { &row.bound } else { &Fraction::ZERO };
            if row.load(&rates) > *bound {
                broken.push(self.fold(&row.hardest_at(&rates)));
                if broken.len() == BROKEN_ROWS_AT_ONCE {
                    break;
                }
            }
        }
        broken
    }

    /// Cuts a cone in the groups' rises with a linear row on the files.
    pub(super) fn cut(
        &self,
        cone: &mut Cone,
        row: &Row,
        budget: &mut Budget,
    ) -> Result<(), TooLarge> {
        let folded = self.fold(row);
        cone.cut(&folded.terms, &folded.bound, budget)
    }

    /// Cuts until every vertex and direction obeys `rows`.
    /// Choices are made only as they are needed.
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
