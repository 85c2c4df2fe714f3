//! `srr check`.

use crate::analysis::{self, Allowance};
use crate::cli::console::Console;
use crate::cli::input::{InputKind, Reader, is_standard_stream};
use crate::cli::options::{OutputOptions, PlotOptions, SchemeOptions, SearchOptions, SpecOptions};
use crate::cli::publish::Publisher;
use crate::cli::scheme;
use crate::cli::watch::Watch;
use crate::error::{Diagnostic, Error, ErrorKind, Severity};
use crate::layout::{self, Defaults};
use crate::model::{Field, Scheme};
use crate::report::CheckReport;
use crate::spec::Spec;

const EXAMPLES: &str = "\
Examples:
  srr check forecast.srr --scheme cluster.toml
  echo 'total <= 4' | srr check - --scheme rm:1,3";

/// The arguments of `srr check`.
#[derive(clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLES}", scheme::HELP))]
pub struct Check {
    #[command(flatten)]
    spec: SpecOptions,

    /// The layout to check
    #[arg(long)]
    scheme: String,

    #[command(flatten)]
    search: SearchOptions,

    #[command(flatten)]
    settings: SchemeOptions,

    #[command(flatten)]
    pub output: OutputOptions,

    #[command(flatten)]
    plot: PlotOptions,
}

impl Check {
    pub fn run(&self, console: &Console) -> Result<(), Error> {
        let reader = Reader::default();
        let (spec, scheme) = self.read(&reader, console)?;
        console.report(&spec.warnings);
        let publisher =
            Publisher::with_plot(&self.output, &self.plot, &spec.files, &reader.paths())?;
        let watch = Watch::new(console, self.search.clock.time_limit);
        let allowance = Allowance { effort: self.search.effort.into(), control: &watch.control };
        let check =
            watch.run(|| "checking".to_owned(), |_| analysis::check(&spec, &scheme, allowance))?;
        let report =
            CheckReport { spec: &spec, label: &self.scheme, scheme: &scheme, check: &check };
        publisher.publish(&report, console)?;
        let Some(is_covered) = check.covered else {
            return Err(Error::new(
                ErrorKind::Undecided,
                vec![watch.unfinished(Severity::Error, "the answer")],
            ));
        };
        if check.scale.as_ref().is_some_and(|scale| scale.exact().is_none()) {
            console.report(&[watch.unfinished(Severity::Warning, "the exact scale")]);
        }
        if is_covered {
            return Ok(());
        }
        let message = format!("the scheme does not serve `{}`", spec.source.name);
        Err(Error::new(
            ErrorKind::Unmet,
            vec![Diagnostic::error("srr::not_served", message).help(report.fault())],
        ))
    }

    /// Each of the two may need the other: the spec for its files, the scheme for its field.
    fn read(&self, reader: &Reader, console: &Console) -> Result<(Spec, Scheme), Error> {
        let SpecOptions { path, set } = &self.spec;
        if is_standard_stream(path) && self.scheme == "-" {
            let error = Diagnostic::error(
                "srr::usage",
                "the spec and the scheme cannot both be standard input",
            );
            return Err(error.help("save one of them to a file").into());
        }
        reader.read(path, InputKind::Text)?;
        let spec = match reader.spec(path, set, None) {
            Ok(spec) if spec.stated.files.is_some() => spec,
            alone => {
                let files = self.scheme_files(alone.as_ref().ok(), reader)?;
                reader.spec(path, set, Some(&files))?
            }
        };
        let defaults = scheme::defaults_with_spec(&self.settings, &spec)?;
        let layout = scheme::read(&self.scheme, &defaults, reader)?;
        console.report(&layout.warnings);
        let scheme = layout::align(layout, &spec)?;
        Ok((spec, scheme))
    }

    /// The scheme's files, for a spec that does not declare its own. `spec` is that spec, if it
    /// can be read without them.
    fn scheme_files(&self, spec: Option<&Spec>, reader: &Reader) -> Result<Vec<String>, Error> {
        let defaults = match spec {
            Some(spec) => scheme::defaults_with_spec(&self.settings, spec)?,
            None => scheme::defaults(&self.settings),
        };
        let layout = match scheme::read(&self.scheme, &defaults, reader) {
            Ok(layout) => layout,
            Err(error) => {
                // Until the spec can say what the field is, the largest one admits every
                // coefficient.
                let widest = Defaults { field: Field::of(256), ..scheme::defaults(&self.settings) };
                scheme::read(&self.scheme, &widest, reader).map_err(|_| error)?
            }
        };
        Ok(layout.scheme.files)
    }
}
