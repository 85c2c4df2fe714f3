//! From a tree to a spec: constants first, then files, groups, and the region.

use std::sync::Arc;

use super::demand::{self, Samples, Selection};
use super::scope::Scope;
use super::{PointOrigin, Spec, are_numbered, flaws};
use crate::error::{Diagnostic, Error, Source, Span};
use crate::limits;
use crate::number::Fraction;
use crate::region::Region;
use crate::syntax::{self, Name, Statement, StatementKind};
use crate::text::{Findings, past_limit};

/// What a spec takes from outside its text.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    /// Values for constants. They replace a `let`, or define a name that the spec uses without one.
    pub overrides: &'a [(String, Fraction)],
    /// Fetches a demand file by its path as the spec writes it.
    pub load: &'a (dyn Fn(&str) -> Result<Arc<Source>, Diagnostic> + Sync),
    /// The files for a spec that neither declares nor numbers its own.
    pub default_files: Option<&'a [String]>,
}

/// Reads a spec, or reports all its errors.
pub fn resolve(source: &Arc<Source>, inputs: &Inputs) -> Result<Spec, Error> {
    let mut findings = Findings::default();
    let tree = syntax::parse(source, &mut findings)?;
    let statements = tree.statements.as_slice();
    if statements.is_empty() && !findings.has_errors() {
        let error = Diagnostic::error("srr::empty_spec", format!("`{}` has no statements", source.name));
        return Err(error.help("describe the demands that may occur, as in `l1 + l2 <= 5`").into());
    }
    let mut scope = Scope::new(source, findings, tree.lost_declarations);
    let samples = scope.declare_names(statements, inputs);
    let options = scope.options(statements);
    let mut parts = scope.region(statements);
    samples.into_iter().for_each(|(samples, span)| scope.add_samples(&mut parts, samples, span));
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
struct Parts {
    region: Region,
    row_spans: Vec<Span>,
    point_origins: Vec<PointOrigin>,
}

impl Scope<'_> {
    /// Defines every name, and returns the measured demands, whose series may have named the files.
    fn declare_names<'t>(
        &mut self,
        statements: &'t [Statement],
        inputs: &Inputs,
    ) -> Vec<(Samples, &'t Span)> {
        let (mut lets, mut files, mut paths, mut groups) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for statement in statements {
            match &statement.kind {
                StatementKind::Let(name, value) => lets.push((name, value)),
                StatementKind::Files(names) => files.push(names),
                StatementKind::Demand(path) => paths.push(path),
                StatementKind::Group(name, members) => groups.push((name, members)),
                _ => {}
            }
        }
        files.iter().for_each(|names| self.list_names(names));
        self.define_constants(&lets, inputs.overrides);
        files.iter().for_each(|names| self.declare_files(names));
        if files.is_empty() && paths.is_empty() {
            self.infer_files(statements, inputs.default_files);
        }
        let samples = self.load_samples(&paths, !files.is_empty(), inputs);
        groups.into_iter().for_each(|(name, members)| self.define_group(name, members));
        samples
    }

    fn load_samples<'t>(
        &mut self,
        paths: &[&'t Name],
        declared: bool,
        inputs: &Inputs,
    ) -> Vec<(Samples, &'t Span)> {
        let mut all = Vec::new();
        if let Some(extra) = paths.get(limits::DEMAND_FILES) {
            let error = past_limit(limits::DEMAND_FILES, "demand files").help("join the files");
            self.note(error, &extra.span, "the limit is passed here");
            self.lost_declarations = true;
        }
        let mut room = limits::RATES;
        for path in paths {
            if self.lost_declarations {
                break;
            }
            let selection = if declared { Selection::Named(self.files.names()) } else { Selection::All };
            let loaded = (inputs.load)(&path.text).map_err(|error| match error.source {
                Some(_) => error,
                None => error.at(self.source, path.span.clone(), "named here"),
            });
            match loaded.map_err(Error::from).and_then(|source| demand::read(&source, selection, room)) {
                Ok(mut samples) => {
                    samples.files.iter().try_for_each(|name| self.add_file(name, &path.span));
                    samples.demands.warnings.drain(..).for_each(|warning| self.findings.add(warning));
                    room -= samples.files.len() * samples.demands.rates.len();
                    if paths.len() > 1 {
                        samples
                            .demands
                            .labels
                            .iter_mut()
                            .for_each(|label| *label = format!("{label} ({})", path.text).into());
                    }
                    all.push((samples, &path.span));
                }
                Err(error) => self.findings.absorb(error),
            }
        }
        self.lost_declarations |= !declared && all.len() < paths.len();
        all
    }

    fn region(&mut self, statements: &[Statement]) -> Parts {
        let region = Region { file_count: self.files.count(), rows: Vec::new(), points: Vec::new() };
        let mut parts = Parts { region, row_spans: Vec::new(), point_origins: Vec::new() };
        for Statement { span, kind } in statements {
            match kind {
                _ if self.findings.is_full() => break,
                StatementKind::Constraint(first, rest) => {
                    let lefts = std::iter::once(first).chain(rest.iter().map(|(_, side)| side));
                    for (left, (comparison, right)) in lefts.zip(rest) {
                        parts.region.rows.extend(self.rows(left, comparison, right).into_iter().flatten());
                        parts.row_spans.resize(parts.region.rows.len(), left.span.start..right.span.end);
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

    /// Adds time steps as points. A file that only another demand file names has rate 0 in them.
    fn add_samples(&mut self, parts: &mut Parts, samples: Samples, span: &Span) {
        let (count, Samples { files, demands }) = (self.files.count(), samples);
        if (parts.region.points.len() + demands.rates.len()).saturating_mul(count) > limits::RATES {
            return self.note(demand::too_many_rates(), span, "the limit is passed here");
        }
        let places: Vec<_> = files.iter().map(|name| self.files.find_exact(name)).collect();
        let in_order = files == self.files.names();
        parts.point_origins.extend(demands.labels.into_iter().map(PointOrigin::TimeStep));
        parts.region.points.extend(demands.rates.into_iter().map(|rates| {
            if in_order {
                return rates;
            }
            let mut point = vec![Fraction::ZERO; count];
            places
                .iter()
                .zip(rates)
                .filter_map(|(place, rate)| Some(((*place)?, rate)))
                .for_each(|(file, rate)| point[file] = rate);
            point
        }));
    }
}

fn scale(region: &mut Region, factor: &Fraction) {
    if !factor.is_one() {
        let bounds = region.rows.iter_mut().map(|row| &mut row.bound);
        bounds.chain(region.points.iter_mut().flatten()).for_each(|value| *value *= factor);
    }
}
