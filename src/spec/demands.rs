//! `demand` statements: their `with` clauses, their files, and the points that those add.

use super::PointOrigin;
use super::resolve::{Inputs, Parts};
use super::scope::Scope;
use crate::demand::{self, Choices, Demands, Query, Selection, Spelling, Term};
use crate::error::{Diagnostic, Error, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::number::Fraction;
use crate::syntax::{Choice, Demand, Expression, ExpressionKind};

/// The demands of one file, and the place that names it.
pub struct Measured {
    demands: Demands,
    span: Span,
}

impl Scope<'_> {
    /// Reads the demand files. Unless the files are declared, each series adds one.
    pub(super) fn load_demands(
        &mut self,
        statements: &[&Demand],
        declared: bool,
        inputs: &Inputs,
    ) -> Vec<Measured> {
        if let Some(extra) = statements.get(limits::DEMAND_FILES) {
            let error = past_limit(limits::DEMAND_FILES, "demand files").help("join the files");
            self.note(error, &extra.path.span, "the limit is passed here");
            self.lost_declarations = true;
        }
        let (mut all, mut room) = (Vec::new(), limits::RATES);
        for Demand { path, choices } in statements {
            let Some(choices) = self.choices(choices).filter(|_| !self.lost_declarations) else {
                continue;
            };
            let selection =
                if declared { Selection::Named(self.files.names()) } else { Selection::All };
            let loaded = (inputs.load)(&path.text, &choices).map_err(|error| match error.source {
                Some(_) => error,
                None => error.at(self.source, path.span.clone(), "named here"),
            });
            let query = Query { choices: &choices, selection, room };
            let mut demands =
                match loaded.map_err(Error::from).and_then(|parts| demand::read(parts, query)) {
                    Ok(demands) => demands,
                    Err(error) => {
                        self.findings.absorb(error);
                        continue;
                    }
                };
            demands.files.iter().try_for_each(|name| self.add_file(name, &path.span));
            for warning in demands.warnings.drain(..) {
                self.findings.add(warning);
            }
            room -= demands.files.len() * demands.rates.len();
            // Reports then read the same from wherever the command is run.
            demands.description.file.clone_from(&path.text);
            if statements.len() > 1 {
                for label in &mut demands.labels {
                    *label = format!("{label} ({})", path.text).into();
                }
            }
            all.push(Measured { demands, span: path.span.clone() });
        }
        self.lost_declarations |= !declared && all.len() < statements.len();
        all
    }

    fn choices(&mut self, parts: &[Choice]) -> Option<Choices> {
        let mut choices = Choices::new(self.source, Spelling::Statement);
        for Choice { key, value } in parts {
            let key = Term { text: key.text.clone(), is_quoted: false, span: key.span.clone() };
            let outcome = if Choices::is_window(&key) {
                choices.set_window(&key, &self.constant(value)?, &value.span)
            } else {
                choices.set_terms(&key, self.terms(value)?)
            };
            self.findings.keep(outcome)?;
        }
        Some(choices)
    }

    /// The columns in `"a"`, `2` or `"a" + "b"`.
    fn terms(&mut self, value: &Expression) -> Option<Vec<Term>> {
        let (written, span) = (self.text(&value.span), value.span.clone());
        match &value.kind {
            ExpressionKind::Number => {
                Some(vec![Term { text: written.to_owned(), is_quoted: false, span }])
            }
            ExpressionKind::Reference(reference) if reference.index.is_none() => Some(vec![Term {
                text: reference.name.clone(),
                is_quoted: written != reference.name,
                span,
            }]),
            ExpressionKind::Sum(operands) if operands.iter().all(|operand| !operand.inverted) => {
                let mut terms = Vec::new();
                for operand in operands {
                    terms.extend(self.terms(&operand.value)?);
                }
                Some(terms)
            }
            _ => {
                let error = Diagnostic::error("srr::bad_with", "this is not the name of a column");
                self.fail(
                    error.help("put the name in quotes, as in `rate = \"Requests/s\"`"),
                    &span,
                    "here",
                )
            }
        }
    }

    /// Adds time steps as points. A file that only another demand file names has rate 0 in them.
    pub(super) fn add_demands(&mut self, parts: &mut Parts, Measured { demands, span }: Measured) {
        let count = self.files.count();
        if (parts.region.points.len() + demands.rates.len()).saturating_mul(count) > limits::RATES {
            return self.note(demand::too_many_rates(), &span, "the limit is passed here");
        }
        parts.demand_files.push(demands.description);
        parts.point_origins.extend(demands.labels.into_iter().map(PointOrigin::TimeStep));
        if demands.files == self.files.names() {
            return parts.region.points.extend(demands.rates);
        }
        let places: Vec<_> = demands.files.iter().map(|name| self.files.find_exact(name)).collect();
        for rates in demands.rates {
            let mut point = vec![Fraction::ZERO; count];
            for (place, rate) in places.iter().zip(rates) {
                if let Some(file) = *place {
                    point[file] = rate;
                }
            }
            parts.region.points.push(point);
        }
    }
}
