//! `srr verify`.

use std::path::PathBuf;

use crate::cli::console::Console;
use crate::cli::input::{InputKind, Reader};
use crate::cli::options::OutputOptions;
use crate::cli::publish::Publisher;
use crate::cli::requirements::require_capacity;
use crate::error::Error;
use crate::report::VerifyReport;
use crate::verify::Plan;

/// The arguments of `srr verify`.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  srr compile launch.srr -o plan.json && srr verify plan.json")]
pub struct Verify {
    /// The plan, or - for standard input
    plan: PathBuf,

    #[command(flatten)]
    pub output: OutputOptions,
}

impl Verify {
    pub fn run(&self, console: &Console) -> Result<(), Error> {
        let reader = Reader::default();
        let source = reader.read(&self.plan, InputKind::Plan)?;
        let publisher = Publisher::new(&self.output, &reader.paths())?;
        let (plan, warnings) = Plan::read(&source)?;
        console.report(&warnings);
        publisher.publish(&VerifyReport { name: &source.name, plan: &plan }, console)?;
        require_capacity(&plan, None)
    }
}
