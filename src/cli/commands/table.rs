//! `srr table`.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::cli::console::Console;
use crate::cli::options::{OutputOptions, SearchOptions, SpecOptions};
use crate::cli::publish::Publisher;
use crate::cli::tabulation::Tabulation;
use crate::cli::values;
use crate::cli::watch::Watch;
use crate::error::Error;
use crate::input::Reader;
use crate::report::{Sweep, count};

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
        let done = AtomicUsize::new(0);
        let cells = count(job.cell_count());
        let progress = || format!("{} of {cells} cells", count(done.load(Relaxed)));
        let report = watch.run(progress, |control| job.run(&reader, control, &done))?;
        watch.warn_if_stopped();
        publisher.publish(&report, console)
    }
}
