//! Collects the rows and points that the statements of a spec give.

use super::model::PointOrigin;
use super::scope::Scope;
use crate::demand::Description;
use crate::error::Span;
use crate::model::Region;
use crate::number::Fraction;
use crate::syntax::{Comparison, Expression, Statement, StatementKind};

/// A region, and where each part of it came from.
pub struct TracedRegion {
    pub region: Region,
    pub row_spans: Vec<Span>,
    pub point_origins: Vec<PointOrigin>,
    pub demand_files: Vec<Description>,
}

impl TracedRegion {
    /// Surges come on top of the headroom, and so stay as they are.
    pub fn scale(&mut self, factor: &Fraction) {
        if factor.is_one() {
            return;
        }
        for row in &mut self.region.rows {
            row.bound *= factor;
        }
        for rate in self.region.points.iter_mut().flatten() {
            *rate *= factor;
        }
    }
}

impl Scope<'_> {
    /// The region of the constraints and the `point` statements, before any headroom.
    pub fn region(&mut self, statements: &[Statement]) -> TracedRegion {
        let mut traced = TracedRegion {
            region: Region::new(self.files.count(), Vec::new(), Vec::new()),
            row_spans: Vec::new(),
            point_origins: Vec::new(),
            demand_files: Vec::new(),
        };
        for Statement { span, kind } in statements {
            if self.diagnostics.is_full() {
                break;
            }
            match kind {
                StatementKind::Constraint(first, rest) => {
                    self.add_constraint(&mut traced, first, rest);
                }
                StatementKind::Point(point) => {
                    if let Some(rates) = self.point(point, span) {
                        traced.region.points.push(rates);
                    }
                    traced.point_origins.push(PointOrigin::Statement(span.clone()));
                }
                _ => {}
            }
        }
        traced
    }

    /// A chain such as `a <= b <= c` compares each side with the next.
    fn add_constraint(
        &mut self,
        traced: &mut TracedRegion,
        first: &Expression,
        rest: &[(Comparison, Expression)],
    ) {
        let mut left = first;
        for (comparison, right) in rest {
            for row in self.rows(left, comparison, right).unwrap_or_default() {
                traced.region.rows.push(row);
                traced.row_spans.push(left.span.start..right.span.end);
            }
            left = right;
        }
    }
}
