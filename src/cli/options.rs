//! The options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::console::Console;
use super::values;
use crate::input::Reader;

use crate::error::Error;
use crate::layout::MatrixForm;
use crate::model::{Field, limits};
use crate::number::Fraction;
use crate::report::Format;
use crate::spec::Spec;

/// Which spec to read.
#[derive(Args)]
pub struct SpecOptions {
    /// The spec, or - for standard input
    #[arg(value_name = "SPEC")]
    pub path: PathBuf,

    /// Overrides a constant of the spec; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    pub set: Vec<(String, Fraction)>,
}

impl SpecOptions {
    /// Reads the spec and reports its warnings.
    pub fn read(&self, reader: &Reader, console: &Console) -> Result<Spec, Error> {
        reader.spec(&self.path, &self.set, None).inspect(|spec| console.report(&spec.warnings))
    }
}

/// Settings for a scheme that does not state its own.
#[derive(Args)]
#[command(next_help_heading = "Settings that the scheme leaves open")]
pub struct SchemeOptions {
    /// The size of the field, a prime power up to 256
    #[arg(long, value_name = "Q", value_parser = values::field)]
    pub field: Option<&'static Field>,

    /// The rate that one node serves
    #[arg(long, value_name = "RATE", value_parser = values::capacity)]
    pub capacity: Option<Fraction>,

    /// The most nodes that one request may read
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub reads: Option<u32>,

    /// What the rows of a matrix file are [default: files, or nodes if there are more rows than
    /// columns]
    #[arg(long, value_enum, value_name = "FORM")]
    pub matrix: Option<MatrixForm>,

    /// Deals the columns of a family or a matrix over this many nodes in turn
    #[arg(long, value_name = "N", value_parser = node_count())]
    pub nodes: Option<u64>,

    /// Deals the nodes over this many racks in turn
    #[arg(long, value_name = "R", value_parser = node_count())]
    pub racks: Option<u64>,
}

fn node_count() -> clap::builder::RangedU64ValueParser {
    clap::value_parser!(u64).range(1..=limits::NAMED_NODES as u64)
}

/// How much work a search may do.
#[derive(Clone, Copy, Debug, Default, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Effort {
    Quick,
    #[default]
    Normal,
    Thorough,
}

impl From<Effort> for crate::effort::Effort {
    fn from(effort: Effort) -> Self {
        match effort {
            Effort::Quick => Self::Quick,
            Effort::Normal => Self::Normal,
            Effort::Thorough => Self::Thorough,
        }
    }
}

/// How long to search.
#[derive(Args)]
pub struct SearchOptions {
    /// How much work to spend; counted in steps, so every run gives the same result
    #[arg(long, value_enum, default_value_t)]
    pub effort: Effort,

    #[command(flatten)]
    pub clock: ClockOptions,
}

/// When to stop.
#[derive(Args)]
pub struct ClockOptions {
    /// Stops after this long with what has been found; the result may then vary between runs
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    pub time_limit: Option<Duration>,
}

/// Where a report goes.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// Writes to a file in the format of its extension; may be repeated, and - is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,

    /// The format, where no extension gives it [default: text]
    #[arg(short, long, value_enum, ignore_case = true)]
    pub format: Option<Format>,

    /// Makes LaTeX a whole document instead of a fragment for \input
    #[arg(long)]
    pub standalone: bool,

    /// Appends the report as Markdown, such as to $GITHUB_STEP_SUMMARY
    #[arg(long, value_name = "FILE")]
    pub summary: Option<PathBuf>,
}

/// What to draw.
#[derive(Args, Default)]
#[command(next_help_heading = "Output")]
pub struct PlotOptions {
    /// Draws the regions as SVG, which a Markdown report then shows
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,

    /// The two files of one panel of the plot; may be repeated
    #[arg(long, value_name = "X,Y")]
    pub axes: Vec<String>,
}
