//! `srr table`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::analysis;
use crate::cli::console::Console;
use crate::cli::input::{Kind, Reader};
use crate::cli::options::{Effort, OutputOptions, SearchOptions, SpecOptions};
use crate::cli::publish::Publisher;
use crate::cli::values;
use crate::cli::watch::Watch;
use crate::design::{self, Method, Request};
use crate::error::{Diagnostic, Error, Severity};
use crate::model::{Control, limits};
use crate::number::Fraction;
use crate::report::{Cell, Sweep, SweepReport, count, exact};

const EXAMPLES: &str = "\
Examples:
  srr table total.srr --sweep X=1..16 --sweep k=2..4 -o table.tex
  srr table total.srr --sweep X=1,2,4,10..50:20 --bounds";

/// The arguments of `srr table`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Table {
    #[command(flatten)]
    spec: SpecOptions,

    /// A constant and its values: a list of numbers, FIRST..LAST and FIRST..LAST:STEP. The first
    /// sweep gives the rows, and a second one the columns
    #[arg(long, required = true, value_name = "NAME=VALUES", value_parser = values::sweep)]
    sweep: Vec<Sweep>,

    /// Adds a column for each lower bound, and one for replication
    #[arg(long)]
    bounds: bool,

    #[command(flatten)]
    search: SearchOptions,

    #[command(flatten)]
    pub output: OutputOptions,
}

impl Table {
    pub fn run(&self, console: &Console) -> Result<(), Error> {
        let reader = Reader::default();
        let SpecOptions { path, set } = &self.spec;
        let job = Tabulation {
            path: path.clone(),
            set,
            sweeps: &self.sweep,
            bounds: self.bounds,
            effort: self.search.effort,
        };
        console.report(&job.prepare(&reader)?);
        let publisher = Publisher::new(&self.output, &reader.paths())?;
        let watch = Watch::new(console, self.search.clock.time_limit).catching_interrupts();
        let (done, cells) = (AtomicUsize::new(0), count(job.cell_count()));
        let progress = || format!("{} of {cells} cells", count(done.load(Relaxed)));
        let report = watch.run(progress, |control| job.run(&reader, control, &done))?;
        watch.warn_if_stopped();
        publisher.publish(&report, console)
    }
}

/// The work behind one table, whether the command line or a manifest asks for it.
pub struct Tabulation<'a> {
    pub path: PathBuf,
    pub set: &'a [(String, Fraction)],
    pub sweeps: &'a [Sweep],
    pub bounds: bool,
    pub effort: Effort,
}

impl Tabulation<'_> {
    fn cell_count(&self) -> usize {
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
        let names: Vec<_> = self
            .sweeps
            .iter()
            .map(|sweep| &sweep.name)
            .chain(self.set.iter().map(|(name, _)| name))
            .collect();
        let repeated =
            (0..self.sweeps.len()).find(|&index| names[index + 1..].contains(&names[index]));
        if !(1..=2).contains(&self.sweeps.len()) {
            Err(Diagnostic::error("srr::sweep", "a table sweeps one or two constants")
                .help("set the others to one value"))
        } else if let Some(index) = repeated {
            Err(Diagnostic::error(
                "srr::sweep",
                format!("`{}` is given values twice", names[index]),
            )
            .help("sweep it once, and do not also set it"))
        } else if self.cell_count() > limits::SWEEP_CELLS {
            let (cells, limit) = (count(self.cell_count()), count(limits::SWEEP_CELLS));
            Err(Diagnostic::error(
                "srr::limit",
                format!("the table has {cells} cells, and the limit is {limit}"),
            )
            .help("sweep fewer values, or take steps, as in `X=10..1000:10`"))
        } else {
            Ok(())
        }
    }

    /// Resolves the spec in every cell, so that a mistake shows before any search. Returns the warnings.
    pub fn prepare(&self, reader: &Reader) -> Result<Vec<Diagnostic>, Error> {
        self.check_sweeps()?;
        reader.read(&self.path, Kind::Text)?;
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for cell in 0..self.cell_count() {
            let spec = reader
                .spec(&self.path, &self.overrides(cell), None)
                .map_err(|error| self.in_cell(cell, error))?;
            let place = |warning: &Diagnostic| {
                (warning.code, warning.labels.first().map(|label| label.span.start))
            };
            for warning in spec.warnings {
                if !warnings.iter().any(|earlier| place(earlier) == place(&warning)) {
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
        let request = Request {
            effort: self.effort.into(),
            method: Method::Auto,
            from: None,
            add_only: false,
            control,
        };
        let fill = |cell: usize| {
            let spec = reader.spec(&self.path, &self.overrides(cell), None)?;
            let plan = design::compile(&spec, &request)?;
            let bounds = self.bounds.then(|| analysis::bounds(&spec, true, control));
            done.fetch_add(1, Relaxed);
            let (node_count, lower_bound, replication_node_count) =
                (plan.node_count, plan.lower_bound, plan.replication_node_count);
            let cell = Cell {
                values: self.values(cell),
                node_count,
                lower_bound,
                replication_node_count,
                bounds,
            };
            Ok((cell, spec.demand_files))
        };
        let cells = (0..self.cell_count()).into_par_iter().with_max_len(1);
        let results: Vec<_> =
            cells.map(|cell| fill(cell).map_err(|error| self.in_cell(cell, error))).collect();
        let mut report = SweepReport {
            spec_name: reader.read(&self.path, Kind::Text)?.name.clone(),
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
}
