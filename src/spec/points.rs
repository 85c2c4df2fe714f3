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
            let (rates, files) =
                (counted(rates.len(), "rate"), counted(self.files.count(), "file"));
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
        let mut given: Vec<Option<(Fraction, &Span)>> = vec![None; self.files.count()];
        for (reference, rate) in entries {
            let (files, rate) =
                (self.files_of(reference), self.point_rate(rate).unwrap_or_default());
            for file in files.into_iter().flatten() {
                if let Some((_, first)) = given[file].replace((rate.clone(), &reference.span)) {
                    let message = format!(
                        "this point gives `{}` two rates",
                        excerpt(&self.files.names()[file])
                    );
                    let error =
                        Diagnostic::error("srr::duplicate_rate", message).help("remove one");
                    return self.repeated(error, first, &reference.span);
                }
            }
        }
        Some(
            given.into_iter().map(|entry| entry.map_or(Fraction::ZERO, |(rate, _)| rate)).collect(),
        )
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
