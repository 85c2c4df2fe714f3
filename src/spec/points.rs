//! The demands that `point` statements list.

use super::scope::Scope;
use crate::error::{Diagnostic, Span};
use crate::number::Fraction;
use crate::syntax::{Expression, Point, Reference};
use crate::text::{counted, excerpt};

impl Scope<'_> {
    /// One rate for each file.
    pub fn point(&mut self, point: &Point, span: &Span) -> Option<Vec<Fraction>> {
        self.spend_terms(self.files.count(), span)?;
        match point {
            Point::InOrder(rates) => self.point_in_order(rates, span),
            Point::ByName(entries) => self.point_by_name(entries),
        }
    }

    fn point_in_order(&mut self, rates: &[Expression], span: &Span) -> Option<Vec<Fraction>> {
        let values: Vec<_> = rates.iter().map(|rate| self.point_rate(rate)).collect();
        if rates.len() != self.files.count() && !self.lost_declarations {
            let rates = counted(rates.len(), "rate");
            let files = counted(self.files.count(), "file");
            let error = Diagnostic::error(
                "srr::point_length",
                format!("this point has {rates} for {files}"),
            )
            .help(
                "give one rate for each file in order, or name them as in `point a = 1, b = 2.5`",
            );
            return self.fail(error, span, rates);
        }
        values.into_iter().collect()
    }

    fn point_by_name(&mut self, entries: &[(Reference, Expression)]) -> Option<Vec<Fraction>> {
        let mut point = vec![Fraction::ZERO; self.files.count()];
        let mut given_at: Vec<Option<&Span>> = vec![None; self.files.count()];
        for (reference, rate) in entries {
            // A faulty entry has noted its error, and the others are still checked.
            let files = self.files_of(reference).unwrap_or_default();
            let rate = self.point_rate(rate).unwrap_or_default();
            for file in files {
                if let Some(first) = given_at[file] {
                    let message = format!(
                        "this point gives `{}` two rates",
                        excerpt(&self.files.names()[file])
                    );
                    let error =
                        Diagnostic::error("srr::duplicate_rate", message).help("remove one");
                    return self.repeated(error, first, &reference.span);
                }
                point[file] = rate.clone();
                given_at[file] = Some(&reference.span);
            }
        }
        Some(point)
    }

    fn point_rate(&mut self, rate: &Expression) -> Option<Fraction> {
        let value = self.constant(rate)?;
        if value < Fraction::ZERO {
            let error = Diagnostic::error("srr::negative_rate", "a rate cannot be negative");
            return self.fail(
                error.help("use 0 for a file with no requests"),
                &rate.span,
                format!("this is {value}"),
            );
        }
        Some(value)
    }
}
