//! Exports the paper's programs, with small whole coefficients.

use dashu_int::UBig;

use super::cluster;
use super::lp_file::LpFile;
use super::program::{Point, Row, Sense, Variable};
use super::proposition::{Proposition, Size};
use crate::bounds::replication_within_limit;
use crate::design::solution::Placement;
use crate::effort;
use crate::error::{Diagnostic, Error};
use crate::model::{Budget, FailureModel, RowIndex, Workload};
use crate::number::Fraction;
use crate::spec::Spec;

/// The largest exact model, which makes a file of a few hundred megabytes.
const EXACT: Size = Size { points: 1023, shares: 3_000_000, cases: 100_000 };
/// The most points in a hyperplane model: those of twelve binary files.
const HYPERPLANE_POINTS: usize = 4095;
/// A row is multiplied by a denominator up to this, which keeps thirds and the like exact.
const LARGEST_MULTIPLIER: u8 = 16;

/// Which program to export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// Proposition 2, whose optimum is the fewest nodes.
    Exact,
    /// Corollary 1, whose optimum is a lower bound.
    Hyperplane,
}

/// No program has `survive`, and only the paper's has `tolerate`.
fn refuse_promises(spec: &Spec) -> Result<(), Diagnostic> {
    let Spec { settings, stated, .. } = spec;
    let (word, spans) = if !settings.survival.is_none() {
        ("survive", &stated.survive)
    } else if !settings.failures.is_none() && crate::design::cluster::of(spec).is_some() {
        ("tolerate", &stated.tolerate)
    } else {
        return Ok(());
    };
    let error = Diagnostic::error("srr::unsupported", format!("this `{word}` cannot be exported"))
        .help("leave it out, and the optimum of the program is a lower bound");
    Err(match spans.nodes.as_ref().or(spans.racks.as_ref()) {
        Some(span) => error.at(&spec.source, span.clone(), "the program has no rows for this"),
        None => error,
    })
}

/// The program in LP format.
pub fn export(spec: &Spec, model: Model) -> Result<String, Error> {
    refuse_promises(spec)?;
    if let Some(cluster) = crate::design::cluster::of(spec) {
        return cluster::export(spec, cluster, model);
    }
    let refuse = |excess: String| too_large(model, &excess);
    let most_points = if model == Model::Exact { EXACT.points } else { HYPERPLANE_POINTS };
    let points = Point::all(spec.settings.field, spec.files.len(), most_points).map_err(refuse)?;
    replication_within_limit(spec, &RowIndex::new(&spec.region).peaks()?)?;
    let generators =
        spec.region.generators(&mut Budget::fixed(effort::ilp::EXPORT_GENERATOR_STEPS))?;
    let workload = Workload::new(&generators, &spec.settings);
    let mut writer = Writer { file: LpFile::default(), points: &points };
    match model {
        Model::Exact => {
            let proposition =
                Proposition::new(&workload, &Placement::default(), EXACT).map_err(refuse)?;
            writer.introduce(
                "Proposition 2: the optimum is the fewest nodes that serve the region.",
                spec,
            );
            writer.explain(&proposition, workload.failures);
            writer.program(proposition.rows(), workload.failures);
        }
        Model::Hyperplane => {
            writer.introduce(
                "Corollary 1: the optimum is a lower bound on the number of nodes.",
                spec,
            );
            writer.file.comment(
                "outsideH: the nodes off the hyperplane whose equation has the digits of H.",
            );
            let rows = points.iter().map(|normal| hyperplane_row(&workload, &points, normal));
            writer.program(rows, FailureModel::NONE);
        }
    }
    Ok(writer.file.finish())
}

fn too_large(model: Model, excess: &str) -> Diagnostic {
    let help = match model {
        Model::Exact => "try `--model hyperplane`, which is much smaller, or limit `reads`",
        Model::Hyperplane => {
            "export a part of the files, or see `srr bounds` for bounds of any size"
        }
    };
    Diagnostic::error("srr::limit", format!("the program is too large to export: {excess}"))
        .help(help)
}

/// Lemma 4 for one hyperplane, with the right side rounded up.
fn hyperplane_row(workload: &Workload, points: &[Point], normal: &Point) -> Row {
    let field = workload.field;
    let equation = normal.column.to_dense(workload.file_count);
    let mut terms = Vec::new();
    for (point, Point { column, .. }) in points.iter().enumerate() {
        let mut product = 0;
        for &(file, value) in column.terms() {
            product = field.add(product, field.mul(value, equation[file]));
        }
        if product != 0 {
            terms.push((Variable::Copies { point }, 1.into()));
        }
    }
    let need = workload.need(normal.column.files().map(|file| 1 << file).sum());
    Row::new(format!("outside{}", normal.number), terms, Sense::AtLeast, need)
}

/// One of the paper's programs, as it is written.
struct Writer<'a> {
    file: LpFile,
    points: &'a [Point],
}

impl Writer<'_> {
    fn introduce(&mut self, title: &str, spec: &Spec) {
        self.file.comment(title);
        self.file.comment("Rates are in units of one node's capacity.");
        let order = spec.settings.field.order();
        self.file.comment(&format!(
            "nJ: the nodes whose coefficients are J in base {order}, with file 1 as the high digit."
        ));
        self.file.list_files(&spec.files);
    }

    fn explain(&mut self, proposition: &Proposition, failures: FailureModel) {
        self.file.comment("aC_F_Y: in case C, the rate of file F that goes to its recovery set Y.");
        self.file.advise_on_tolerances();
        if !failures.is_none() {
            self.file.comment("uJ_T: whether nJ is at least T, so that T of its nodes can fail.");
            self.file.comment("uJ_T_xP: at most P times uJ_T, which keeps the coefficients small.");
        }
        for (place, case) in proposition.cases().enumerate() {
            let rates: Vec<String> = case.demand.iter().map(ToString::to_string).collect();
            let down = self.numbers(case.down.iter().copied());
            let failure = if !failures.is_none() {
                format!(" with a node down for each of {down}")
            } else {
                String::new()
            };
            self.file.comment(&format!(
                "Case {}: demand ({}){failure}",
                place + 1,
                rates.join(", ")
            ));
        }
        for (file, sets) in proposition.sets.iter().enumerate() {
            for (place, set) in sets.iter().enumerate() {
                let points = self.numbers(set.iter().map(|&point| point.into()));
                self.file.comment(&format!("File {}, set {}: {points}", file + 1, place + 1));
            }
        }
    }

    fn numbers(&self, points: impl Iterator<Item = usize>) -> String {
        let numbers: Vec<String> =
            points.map(|point| self.points[point].number.to_string()).collect();
        format!("{{{}}}", numbers.join(","))
    }

    fn name(&self, variable: Variable) -> String {
        match variable {
            Variable::Copies { point } => format!("n{}", self.points[point].number),
            Variable::Share { case, file, set } => {
                format!("a{}_{}_{}", case + 1, file + 1, set + 1)
            }
            Variable::Reaches { point, count } => format!("u{}_{count}", self.points[point].number),
            Variable::Exceeds { round, point } => format!("x{}_{round}", self.points[point].number),
        }
    }

    fn program(&mut self, rows: impl Iterator<Item = Row>, failures: FailureModel) {
        let points = 0..self.points.len();
        let copies: Vec<String> =
            points.clone().map(|point| self.name(Variable::Copies { point })).collect();
        self.file.minimise("nodes", copies.iter().map(|name| format!("+ {name}")));
        for row in rows {
            self.row(&row);
        }
        let mut binaries = Vec::new();
        for point in points {
            for count in 1..=failures.nodes() {
                binaries.push(self.name(Variable::Reaches { point, count }));
            }
        }
        self.file.declare(&copies, &binaries);
    }

    fn row(&mut self, row: &Row) {
        let is_whole_multiple = *row.bound.denominator() <= LARGEST_MULTIPLIER.into();
        let multiplier =
            if is_whole_multiple { row.bound.denominator().clone() } else { UBig::ONE };
        let mut terms = Vec::new();
        for (variable, coefficient) in &row.terms {
            terms.push(self.file.term(self.name(*variable), coefficient * &multiplier));
        }
        let bound = &row.bound * Fraction::from(multiplier);
        self.file.row(&row.name, &terms, row.sense, &bound);
    }
}
