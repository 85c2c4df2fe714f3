//! `srr bounds`.

use crate::analysis;
use crate::cli::console::Console;
use crate::cli::options::{ClockOptions, OutputOptions, SpecOptions};
use crate::cli::publish::Publisher;
use crate::cli::watch::Watch;
use crate::error::Error;
use crate::input::Reader;
use crate::report::BoundsReport;

/// The arguments of `srr bounds`.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  srr bounds launch.srr\n  srr bounds launch.srr -o bounds.tex")]
pub struct Bounds {
    #[command(flatten)]
    spec: SpecOptions,

    #[command(flatten)]
    clock: ClockOptions,

    #[command(flatten)]
    pub output: OutputOptions,
}

impl Bounds {
    pub fn run(&self, console: &Console) -> Result<(), Error> {
        let reader = Reader::default();
        let spec = self.spec.read(&reader, console)?;
        let publisher = Publisher::new(&self.output, &reader.paths())?;
        let watch = Watch::new(console, self.clock.time_limit).catching_interrupts();
        let form = watch.run(
            || "computing bounds".to_owned(),
            |control| analysis::normal_form(&spec, control),
        )?;
        watch.warn_if_stopped();
        publisher.publish(&BoundsReport { spec: &spec, form: &form }, console)
    }
}
