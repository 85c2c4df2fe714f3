//! `demand` statements: their `with` clauses, their files, and the points that those add.

use super::inputs::Inputs;
use super::model::PointOrigin;
use super::region::TracedRegion;
use super::scope::Scope;
use crate::demand::{self, Choices, Demands, Query, Selection, Spelling, Term};
use crate::error::{Diagnostic, Error, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::number::Fraction;
use crate::syntax::{Demand, DemandChoice, Expression, ExpressionKind, Name};

/// The demands of one file, and the place that names it.
pub struct LoadedDemands {
    demands: Demands,
    span: Span,
}

impl Scope<'_> {
    /// Reads the demand files. Unless the files are declared, each series adds one.
    pub fn load_demands(
        &mut self,
        statements: &[&Demand],
        has_declared_files: bool,
        inputs: &Inputs,
    ) -> Vec<LoadedDemands> {
        if let Some(extra) = statements.get(limits::DEMAND_FILES) {
            let error = past_limit(limits::DEMAND_FILES, "demand files").help("join the files");
            self.note(error, &extra.path.span, "the limit is passed here");
            self.lost_declarations = true;
        }
        let mut all = Vec::new();
        let mut room = limits::RATES;
        for Demand { path, choices } in statements {
            // The `with` clause is checked even when the file is not going to be read.
            let Some(choices) = self.choices(choices) else { continue };
            if self.lost_declarations {
                continue;
            }
            let selection = if has_declared_files {
                Selection::Named(self.files.names())
            } else {
                Selection::All
            };
            let query = Query { choices: &choices, selection, room };
            let mut demands = match self.read_demands(path, query, inputs) {
                Ok(demands) => demands,
                Err(error) => {
                    self.diagnostics.absorb(error);
                    continue;
                }
            };
            self.add_files(&demands.files, &path.span);
            for warning in demands.warnings.drain(..) {
                self.diagnostics.add(warning);
            }
            room -= demands.files.len() * demands.rates.len();
            // Reports then read the same from wherever the command is run.
            demands.description.file.clone_from(&path.text);
            if statements.len() > 1 {
                for label in &mut demands.labels {
                    *label = format!("{label} ({})", path.text).into();
                }
            }
            all.push(LoadedDemands { demands, span: path.span.clone() });
        }
        if !has_declared_files && all.len() < statements.len() {
            self.lost_declarations = true;
        }
        all
    }

    /// What has no place in the file points at the statement.
    fn read_demands(&self, path: &Name, query: Query, inputs: &Inputs) -> Result<Demands, Error> {
        let mut outcome = match inputs.demands {
            Some(read) => read(&path.text, query),
            None => inputs.demands_in_file(&path.text, query),
        };
        let diagnostics = match &mut outcome {
            Ok(demands) => &mut demands.warnings,
            Err(error) => &mut error.diagnostics,
        };
        for diagnostic in diagnostics {
            if diagnostic.source.is_none() && diagnostic.code != "srr::too_many_errors" {
                *diagnostic = diagnostic.clone().at(self.source, path.span.clone(), "named here");
            }
        }
        outcome
    }

    fn choices(&mut self, clause: &[DemandChoice]) -> Option<Choices> {
        let mut choices = Choices::new(self.source, Spelling::Statement);
        for DemandChoice { key, value } in clause {
            let key = Term { text: key.text.clone(), is_quoted: false, span: key.span.clone() };
            let outcome = if Choices::is_window(&key) {
                choices.set_window(&key, &self.constant(value)?, &value.span)
            } else {
                choices.set_terms(&key, self.terms(value)?)
            };
            self.diagnostics.keep(outcome)?;
        }
        Some(choices)
    }

    /// The columns in `"a"`, `2` or `"a" + "b"`.
    fn terms(&mut self, value: &Expression) -> Option<Vec<Term>> {
        let written = self.text(&value.span);
        let span = value.span.clone();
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
    pub fn add_demands(&mut self, traced: &mut TracedRegion, loaded: LoadedDemands) {
        let LoadedDemands { demands, span } = loaded;
        let count = self.files.count();
        if (traced.region.points.len() + demands.rates.len()).saturating_mul(count) > limits::RATES
        {
            self.note(demand::too_many_rates(), &span, "the limit is passed here");
            return;
        }
        traced.demand_files.push(demands.description);
        traced.point_origins.extend(demands.labels.into_iter().map(PointOrigin::TimeStep));
        if demands.files == self.files.names() {
            traced.region.points.extend(demands.rates);
            return;
        }
        let places: Vec<_> = demands.files.iter().map(|name| self.files.find_exact(name)).collect();
        for rates in demands.rates {
            let mut point = vec![Fraction::ZERO; count];
            for (place, rate) in places.iter().zip(rates) {
                if let Some(file) = *place {
                    point[file] = rate;
                }
            }
            traced.region.points.push(point);
        }
    }
}
