//! Writes a program in LP format, with small whole coefficients.
//!
//! Variables and rows are named by numbers. Users' text appears only in comments, as plain ASCII.

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::program::{Point, Row, Sense, Variable};
use super::proposition::{Proposition, Size};
use crate::bounds::replication_within_limit;
use crate::design::solution::Placement;
use crate::effort;
use crate::error::{Diagnostic, Error};
use crate::model::{Budget, FailureModel, RowIndex, Workload};
use crate::number::{Fraction, decimal_below};
use crate::spec::Spec;

/// The largest exact model, which makes a file of a few hundred megabytes.
const EXACT: Size = Size { points: 1023, shares: 3_000_000, cases: 100_000 };
/// The most points in a hyperplane model: those of twelve binary files.
const HYPERPLANE_POINTS: usize = 4095;
/// Some readers take lines of at most 255 bytes.
const LINE_WIDTH: usize = 100;
/// Solvers lose their precision on coefficients that are far apart.
const LARGEST_COEFFICIENT: u8 = 100;
/// A row is multiplied by a denominator up to this, which keeps thirds and the like exact.
const LARGEST_MULTIPLIER: u8 = 16;
/// The decimal places of any other rate. It is rounded down, so that rounding never adds a node.
const PLACES: usize = 12;

/// Which program to export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// Proposition 2, whose optimum is the fewest nodes.
    Exact,
    /// Corollary 1, whose optimum is a lower bound.
    Hyperplane,
}

/// The program in LP format.
pub fn export(spec: &Spec, model: Model) -> Result<String, Error> {
    let refuse = |excess: String| too_large(model, &excess);
    let most_points = if model == Model::Exact { EXACT.points } else { HYPERPLANE_POINTS };
    let points = Point::all(spec.settings.field, spec.files.len(), most_points).map_err(refuse)?;
    replication_within_limit(spec, &RowIndex::new(&spec.region).peaks()?)?;
    let generators =
        spec.region.generators(&mut Budget::fixed(effort::ilp::EXPORT_GENERATOR_STEPS))?;
    let workload = Workload::new(&generators, &spec.settings);
    let mut file =
        LpFile { text: String::new(), line_start: 0, points: &points, multiples: Vec::new() };
    match model {
        Model::Exact => {
            let proposition =
                Proposition::new(&workload, &Placement::default(), EXACT).map_err(refuse)?;
            file.introduce(
                "Proposition 2: the optimum is the fewest nodes that serve the region.",
                spec,
            );
            file.explain(&proposition, workload.failures);
            file.program(proposition.rows(), workload.failures);
        }
        Model::Hyperplane => {
            file.introduce(
                "Corollary 1: the optimum is a lower bound on the number of nodes.",
                spec,
            );
            file.comment(
                "outsideH: the nodes off the hyperplane whose equation has the digits of H.",
            );
            let rows = points.iter().map(|normal| hyperplane_row(&workload, &points, normal));
            file.program(rows, FailureModel::NONE);
        }
    }
    Ok(file.text + "\n")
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

struct LpFile<'a> {
    text: String,
    line_start: usize,
    points: &'a [Point],
    /// The whole variables that stand in for large coefficients.
    multiples: Vec<String>,
}

impl LpFile<'_> {
    fn line(&mut self, start: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.line_start = self.text.len();
        self.text.push_str(start);
    }

    fn word(&mut self, word: &str) {
        if self.text.len() - self.line_start + word.len() >= LINE_WIDTH {
            self.line("  ");
        }
        self.text.push(' ');
        self.text.push_str(word);
    }

    fn comment(&mut self, text: &str) {
        let is_safe =
            |character: char| character == ' ' || character.is_ascii_graphic() && character != '\\';
        let safe = text.chars().map(|character| if is_safe(character) { character } else { '?' });
        // A CI log would take `##[` for a command.
        self.line(&format!(
            "\\ {}",
            safe.take(2 * LINE_WIDTH).collect::<String>().replace("##", "#?")
        ));
    }

    fn introduce(&mut self, title: &str, spec: &Spec) {
        self.comment(title);
        self.comment("Rates are in units of one node's capacity.");
        let order = spec.settings.field.order();
        self.comment(&format!(
            "nJ: the nodes whose coefficients are J in base {order}, with file 1 as the high digit."
        ));
        for (place, name) in spec.files.iter().enumerate() {
            self.comment(&format!("File {}: {name}", place + 1));
        }
    }

    fn explain(&mut self, proposition: &Proposition, failures: FailureModel) {
        self.comment("aC_F_Y: in case C, the rate of file F that goes to its recovery set Y.");
        self.comment(
            "A solver may overlook an overload below its feasibility tolerance, and so save a \
             node.",
        );
        self.comment(
            "Set that tolerance to 1e-9, the integrality tolerance to 1e-6 or less, and the gap \
             to 0.",
        );
        if !failures.is_none() {
            self.comment("uJ_T: whether nJ is at least T, so that T of its nodes can fail.");
            self.comment("uJ_T_xP: at most P times uJ_T, which keeps the coefficients small.");
        }
        for (place, case) in proposition.cases().enumerate() {
            let rates: Vec<String> = case.demand.iter().map(ToString::to_string).collect();
            let down = self.numbers(case.down.iter().copied());
            let failure = if !failures.is_none() {
                format!(" with a node down for each of {down}")
            } else {
                String::new()
            };
            self.comment(&format!("Case {}: demand ({}){failure}", place + 1, rates.join(", ")));
        }
        for (file, sets) in proposition.sets.iter().enumerate() {
            for (place, set) in sets.iter().enumerate() {
                let points = self.numbers(set.iter().map(|&point| point.into()));
                self.comment(&format!("File {}, set {}: {points}", file + 1, place + 1));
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
        self.line("Minimize");
        self.line(" nodes:");
        for name in &copies {
            self.word(&format!("+ {name}"));
        }
        self.line("Subject To");
        for row in rows {
            self.row(&row);
        }
        self.line("General");
        self.line("");
        for name in copies.iter().chain(&std::mem::take(&mut self.multiples)) {
            self.word(name);
        }
        if !failures.is_none() {
            self.line("Binary");
            self.line("");
            for point in points {
                for count in 1..=failures.nodes() {
                    self.word(&self.name(Variable::Reaches { point, count }));
                }
            }
        }
        self.line("End");
    }

    fn row(&mut self, row: &Row) {
        let is_whole_multiple = *row.bound.denominator() <= LARGEST_MULTIPLIER.into();
        let multiplier =
            if is_whole_multiple { row.bound.denominator().clone() } else { UBig::ONE };
        let mut terms = Vec::new();
        for (variable, coefficient) in &row.terms {
            terms.push(self.term(self.name(*variable), coefficient * &multiplier));
        }
        self.line(&format!(" {}:", row.name));
        for term in &terms {
            self.word(term);
        }
        let sense = if row.sense == Sense::AtLeast { ">=" } else { "<=" };
        self.word(&format!(
            "{sense} {}",
            decimal_below(&(&row.bound * Fraction::from(multiplier)), PLACES)
        ));
    }

    /// Only a binary that lifts a limit has a large coefficient, and any larger one would do as
    /// well. So it gets a chain of whole variables, each at most a hundred times the one before.
    fn term(&mut self, mut name: String, coefficient: IBig) -> String {
        let sign = if coefficient < IBig::ZERO { '-' } else { '+' };
        let binary = name.clone();
        let mut size = coefficient.unsigned_abs();
        let mut power = UBig::ONE;
        while size > LARGEST_COEFFICIENT.into() {
            size = (size - 1_u8) / LARGEST_COEFFICIENT + 1_u8;
            power *= LARGEST_COEFFICIENT;
            let multiple = format!("{binary}_x{power}");
            self.line(&format!(
                " limit_{multiple}: + {multiple} - {LARGEST_COEFFICIENT} {name} <= 0"
            ));
            self.multiples.push(multiple.clone());
            name = multiple;
        }
        if size.is_one() { format!("{sign} {name}") } else { format!("{sign} {size} {name}") }
    }
}
