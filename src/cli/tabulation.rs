//! Compiles a spec once for each value of its swept constants.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::options::Effort;
use crate::analysis;
use crate::demand::Description;
use crate::design::{self, Request};
use crate::error::{Diagnostic, Error, ErrorKind, Severity};
use crate::input::{InputKind, Reader};
use crate::model::{Control, limits};
use crate::number::Fraction;
use crate::report::{
    Cell, CellBounds, CellDesign, CellFailure, Sweep, SweepReport, Unit, count, counted, exact,
    overload,
};
use crate::spec::Spec;
use crate::verify::Plan;

/// The work behind one table, whether the command line or a manifest asks for it.
pub struct Tabulation<'a> {
    pub path: PathBuf,
    pub set: &'a [(String, Fraction)],
    pub sweeps: &'a [Sweep],
    pub bounds: bool,
    pub effort: Effort,
}

impl Tabulation<'_> {
    pub fn cell_count(&self) -> usize {
        self.sweeps.iter().fold(1, |cells, sweep| cells.saturating_mul(sweep.values.len()))
    }

    /// The values of the swept constants in one cell. The last one changes fastest.
    fn values(&self, mut cell: usize) -> Vec<Fraction> {
        let mut values = Vec::new();
        for sweep in self.sweeps.iter().rev() {
            values.insert(0, sweep.values[cell % sweep.values.len()].clone());
            cell /= sweep.values.len();
        }
        values
    }

    fn overrides(&self, cell: usize) -> Vec<(String, Fraction)> {
        let swept = self.sweeps.iter().map(|sweep| sweep.name.clone()).zip(self.values(cell));
        swept.chain(self.set.iter().cloned()).collect()
    }

    fn check_sweeps(&self) -> Result<(), Diagnostic> {
        if !(1..=2).contains(&self.sweeps.len()) {
            return Err(Diagnostic::error("srr::sweep", "a table sweeps one or two constants")
                .help("set the others to one value"));
        }
        for (index, Sweep { name, .. }) in self.sweeps.iter().enumerate() {
            let is_swept_again = self.sweeps[index + 1..].iter().any(|later| later.name == *name);
            if is_swept_again || self.set.iter().any(|(constant, _)| constant == name) {
                return Err(Diagnostic::error(
                    "srr::sweep",
                    format!("`{name}` is given values twice"),
                )
                .help("sweep it once, and do not also set it"));
            }
        }
        if self.cell_count() > limits::SWEEP_CELLS {
            let cells = count(self.cell_count());
            let limit = count(limits::SWEEP_CELLS);
            let message = format!("the table has {cells} cells, and the limit is {limit}");
            return Err(Diagnostic::error("srr::limit", message)
                .help("sweep fewer values, or take steps, as in `X=10..1000:10`"));
        }
        Ok(())
    }

    /// Resolves the spec in every cell, so that a mistake shows before any search. Returns the
    /// warnings.
    pub fn prepare(&self, reader: &Reader) -> Result<Vec<Diagnostic>, Error> {
        self.check_sweeps()?;
        reader.read(&self.path, InputKind::Text)?;
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for cell in 0..self.cell_count() {
            let spec = reader
                .spec(&self.path, &self.overrides(cell), None)
                .map_err(|error| self.in_cell(cell, error))?;
            for warning in spec.warnings {
                if !warnings.iter().any(|earlier| is_same_warning(earlier, &warning)) {
                    warnings.push(warning);
                }
            }
        }
        Ok(warnings)
    }

    fn in_cell(&self, cell: usize, mut error: Error) -> Error {
        let swept = self.overrides(cell).into_iter().take(self.sweeps.len());
        let place = swept
            .map(|(name, value)| format!("{name}={}", exact(&value)))
            .collect::<Vec<_>>()
            .join(", ");
        for diagnostic in
            error.diagnostics.iter_mut().filter(|diagnostic| diagnostic.severity == Severity::Error)
        {
            diagnostic.message = format!("{} (at {place})", diagnostic.message);
        }
        error
    }

    /// Fills the cells in parallel, and counts them in `done`.
    pub fn run(
        &self,
        reader: &Reader,
        control: &Control,
        done: &AtomicUsize,
    ) -> Result<SweepReport, Error> {
        let request = Request::new(self.effort.into(), control);
        let cells = (0..self.cell_count()).into_par_iter().with_max_len(1);
        let results: Vec<_> = cells
            .map(|cell| {
                self.fill(cell, reader, &request, done).map_err(|error| self.in_cell(cell, error))
            })
            .collect();
        let mut report = SweepReport {
            spec_name: reader.read(&self.path, InputKind::Text)?.name.clone(),
            sweeps: self.sweeps.to_vec(),
            cells: Vec::new(),
            demand_files: Vec::new(),
        };
        for result in results {
            let (cell, demand_files) = result?;
            report.cells.push(cell);
            for file in demand_files {
                if !report.demand_files.contains(&file) {
                    report.demand_files.push(file);
                }
            }
        }
        Ok(report)
    }

    /// One cell, and the demand files that its spec reads.
    fn fill(
        &self,
        cell: usize,
        reader: &Reader,
        request: &Request,
        done: &AtomicUsize,
    ) -> Result<(Cell, Vec<Description>), Error> {
        let spec = reader.spec(&self.path, &self.overrides(cell), None)?;
        let (design, failure) = match design::compile(&spec, request) {
            Ok(plan) => (Some(CellDesign::of(&plan)), failure_of(&spec, &plan)),
            Err(error) => (None, Some(refusal_of(&spec, error)?)),
        };
        let bounds = match analysis::cluster_of(&spec) {
            _ if !self.bounds => None,
            Some(cluster) => {
                let bounds = analysis::counting_bounds(&spec, cluster, request.control)?;
                Some(CellBounds::OfCluster(Box::new(bounds)))
            }
            None => Some(CellBounds::OfPaper(analysis::bounds(&spec, true, request.control))),
        };
        done.fetch_add(1, Relaxed);
        let unit = Unit::of(spec.cluster.as_ref());
        let cell = Cell { values: self.values(cell), unit, design, failure, bounds };
        Ok((cell, spec.demand_files))
    }
}

/// Why the plan of a cluster will not do, if it is overloaded or needs more than the machines.
fn failure_of(spec: &Spec, plan: &Plan) -> Option<CellFailure> {
    let objective = plan.objective.as_ref()?;
    if let Some(reason) = overload(plan, Some(spec)) {
        return Some(CellFailure { reason, is_proved: *objective.bound > Fraction::ONE });
    }
    let at_hand = spec.nodes.as_ref()?.count();
    (plan.node_count > at_hand).then(|| CellFailure {
        reason: format!(
            "the design has {}, and the spec {at_hand}",
            counted(plan.node_count, "node")
        ),
        is_proved: plan.lower_bound > at_hand,
    })
}

/// A cluster with no design is an answer. Any other error ends the table.
fn refusal_of(spec: &Spec, error: Error) -> Result<CellFailure, Error> {
    let is_answer = matches!(error.kind(), ErrorKind::Unmet | ErrorKind::Undecided);
    match error.diagnostics.first() {
        Some(first) if is_answer && spec.cluster.is_some() => Ok(CellFailure {
            reason: first.message.clone(),
            is_proved: error.kind() == ErrorKind::Unmet,
        }),
        _ => Err(error),
    }
}

/// The messages are not compared, since their numbers may differ from cell to cell.
fn is_same_warning(one: &Diagnostic, other: &Diagnostic) -> bool {
    let start = |warning: &Diagnostic| warning.labels.first().map(|label| label.span.start);
    one.code == other.code && start(one) == start(other)
}
