//! From a tree to a spec: constants first, then files, groups, and the region.

use std::sync::Arc;

use super::demands::Measured;
use super::scope::Scope;
use super::{PointOrigin, Spec, flaws};
use crate::demand::{Choices, Description};
use crate::error::{Diagnostic, Error, Source, Span};
use crate::model::Region;
use crate::number::Fraction;
use crate::syntax::{self, Statement, StatementKind};
use crate::text::{self, Findings, are_numbered};

/// What a spec takes from outside its text.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    /// Values for constants. They replace a `let`, or define a name that the spec uses without one.
    pub overrides: &'a [(String, Fraction)],
    /// Fetches a demand file by its path as the spec writes it.
    pub load: &'a (dyn Fn(&str, &Choices) -> Result<text::Parts, Diagnostic> + Sync),
    /// The files for a spec that neither declares nor numbers its own.
    pub default_files: Option<&'a [String]>,
}

/// Reads a spec, or reports all its errors.
pub fn resolve(source: &Arc<Source>, inputs: &Inputs) -> Result<Spec, Error> {
    let mut findings = Findings::default();
    let tree = syntax::parse(source, &mut findings)?;
    let statements = tree.statements.as_slice();
    if statements.is_empty() && !findings.has_errors() {
        let error =
            Diagnostic::error("srr::empty_spec", format!("`{}` has no statements", source.name));
        return Err(error.help("describe the demands that may occur, as in `l1 + l2 <= 5`").into());
    }
    let mut scope = Scope::new(source, findings, tree.lost_declarations);
    let measured = scope.declare_names(statements, inputs);
    let options = scope.options(statements);
    let mut parts = scope.region(statements);
    for demands in measured {
        scope.add_demands(&mut parts, demands);
    }
    scope.check_constants();
    if scope.files.count() == 0 && !scope.findings.has_errors() {
        let error = Diagnostic::error("srr::no_files", "the spec describes no demand");
        scope.note(
            error.help("add constraints on the rates, such as `l1 + l2 <= 5`"),
            &statements[0].span,
            "no file follows",
        );
    }
    let Scope { mut findings, files, file_spans, .. } = scope;
    if findings.has_errors() {
        return Err(findings.into_error());
    }
    scale(&mut parts.region, &options.headroom);
    let mut spec = Spec {
        source: Arc::clone(source),
        files: files.names().to_vec(),
        named: !are_numbered(files.names()),
        file_spans,
        region: parts.region,
        row_spans: parts.row_spans,
        point_origins: parts.point_origins,
        demand_files: parts.demand_files,
        settings: options.settings,
        stated: options.stated,
        headroom: options.headroom,
        nodes: options.nodes,
        warnings: Vec::new(),
    };
    if let Some(diagnostic) = flaws::error(&spec).or_else(|| flaws::idle_files(&spec)) {
        findings.add(diagnostic);
    }
    spec.warnings = findings.finish()?;
    Ok(spec)
}

/// A region, and where each part of it came from.
pub struct Parts {
    pub region: Region,
    pub row_spans: Vec<Span>,
    pub point_origins: Vec<PointOrigin>,
    pub demand_files: Vec<Description>,
}

impl Scope<'_> {
    /// Defines every name, and returns the measured demands, whose series may have named the files.
    fn declare_names(&mut self, statements: &[Statement], inputs: &Inputs) -> Vec<Measured> {
        let (mut lets, mut files, mut demands, mut groups) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for statement in statements {
            match &statement.kind {
                StatementKind::Let(name, value) => lets.push((name, value)),
                StatementKind::Files(names) => files.push(names),
                StatementKind::Demand(demand) => demands.push(demand),
                StatementKind::Group(name, members) => groups.push((name, members)),
                _ => {}
            }
        }
        files.iter().for_each(|names| self.list_names(names));
        self.define_constants(&lets, inputs.overrides);
        files.iter().for_each(|names| self.declare_files(names));
        if files.is_empty() && demands.is_empty() {
            self.infer_files(statements, inputs.default_files);
        }
        let measured = self.load_demands(&demands, !files.is_empty(), inputs);
        groups.into_iter().for_each(|(name, members)| self.define_group(name, members));
        measured
    }

    fn region(&mut self, statements: &[Statement]) -> Parts {
        let region =
            Region { file_count: self.files.count(), rows: Vec::new(), points: Vec::new() };
        let mut parts = Parts {
            region,
            row_spans: Vec::new(),
            point_origins: Vec::new(),
            demand_files: Vec::new(),
        };
        for Statement { span, kind } in statements {
            match kind {
                _ if self.findings.is_full() => break,
                StatementKind::Constraint(first, rest) => {
                    let lefts = std::iter::once(first).chain(rest.iter().map(|(_, side)| side));
                    for (left, (comparison, right)) in lefts.zip(rest) {
                        parts
                            .region
                            .rows
                            .extend(self.rows(left, comparison, right).into_iter().flatten());
                        parts
                            .row_spans
                            .resize(parts.region.rows.len(), left.span.start..right.span.end);
                    }
                }
                StatementKind::Point(point) => {
                    parts.region.points.extend(self.point(point, span));
                    parts.point_origins.push(PointOrigin::Statement(span.clone()));
                }
                _ => {}
            }
        }
        parts
    }
}

fn scale(region: &mut Region, factor: &Fraction) {
    if !factor.is_one() {
        let bounds = region.rows.iter_mut().map(|row| &mut row.bound);
        bounds.chain(region.points.iter_mut().flatten()).for_each(|value| *value *= factor);
    }
}
