//! `srr region`.

use rayon::prelude::*;

use crate::analysis::{self, Allowance};
use crate::cli::console::Console;
use crate::cli::options::{OutputOptions, PlotOptions, SchemeOptions, SearchOptions};
use crate::cli::publish::Publisher;
use crate::cli::scheme;
use crate::cli::watch::Watch;
use crate::error::{Diagnostic, Error, ErrorKind, Severity};
use crate::input::Reader;
use crate::layout::Layout;
use crate::model::Scheme;
use crate::report::{AnalysedScheme, RegionReport};

const EXAMPLES: &str = "\
Examples:
  srr region --scheme \"a, a, b, a+b\"
  srr region --scheme replicate:2,2 --scheme rs:4,2 --plot compared.svg
  srr region --scheme rm:1,3 --format srr";

/// The arguments of `srr region`.
#[derive(clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLES}", scheme::HELP))]
pub struct Region {
    /// The layout to analyse; repeat it to compare several
    #[arg(long, required = true)]
    scheme: Vec<String>,

    #[command(flatten)]
    search: SearchOptions,

    #[command(flatten)]
    settings: SchemeOptions,

    #[command(flatten)]
    pub output: OutputOptions,

    #[command(flatten)]
    plot: PlotOptions,
}

impl Region {
    pub fn run(&self, console: &Console) -> Result<(), Error> {
        let reader = Reader::default();
        let defaults = scheme::defaults(&self.settings);
        let mut schemes: Vec<Scheme> = Vec::new();
        for argument in &self.scheme {
            let Layout { scheme, warnings, .. } = scheme::read(argument, &defaults, &reader)?;
            console.report(&warnings);
            let reordered = schemes.iter().find_map(|earlier| in_order_of(&scheme, &earlier.files));
            schemes.push(reordered.unwrap_or(scheme));
        }
        let shared = schemes.iter().map(|scheme| scheme.files.len()).min().unwrap_or(0);
        let files = &RegionReport::file_names(schemes.iter())[..shared];
        let publisher = Publisher::with_plot(&self.output, &self.plot, files, &reader.paths())?;

        let watch = Watch::new(console, self.search.clock.time_limit);
        let allowance = Allowance { effort: self.search.effort.into(), control: &watch.control };
        let analysed = watch
            .run(|| "analysing".to_owned(), |_| analyse_all(schemes, &self.scheme, allowance))?;
        console.report(&analysed.iter().filter_map(lost_files).collect::<Vec<_>>());
        publisher.publish(&RegionReport(&analysed), console)?;
        if analysed.iter().all(|one| one.region.is_finished) {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Undecided,
            vec![watch.unfinished(Severity::Error, "the largest rates")],
        ))
    }
}

fn analyse_all(
    schemes: Vec<Scheme>,
    labels: &[String],
    allowance: Allowance,
) -> Result<Vec<AnalysedScheme>, Error> {
    let labelled = schemes.into_par_iter().zip(labels);
    let results: Vec<_> =
        labelled.map(|(scheme, label)| analyse(scheme, label, allowance)).collect();
    // Collecting in two steps reports the first error in order, whichever thread was fastest.
    results.into_iter().collect()
}

fn analyse(scheme: Scheme, label: &str, allowance: Allowance) -> Result<AnalysedScheme, Error> {
    let region = analysis::served_region(&scheme, allowance)?;
    Ok(AnalysedScheme { label: label.to_owned(), scheme, region })
}

/// The same scheme with its files in the given order, if it has exactly those files.
fn in_order_of(scheme: &Scheme, files: &[String]) -> Option<Scheme> {
    let known: indexmap::IndexSet<&String> = files.iter().collect();
    let places: Vec<usize> =
        scheme.files.iter().map(|file| known.get_index_of(file)).collect::<Option<_>>()?;
    if places.len() != files.len() {
        return None;
    }
    let mut scheme = Scheme { files: files.to_vec(), ..scheme.clone() };
    for item in scheme.items_mut() {
        *item = item.renamed(|file| places[file]);
    }
    Some(scheme)
}

fn lost_files(analysed: &AnalysedScheme) -> Option<Diagnostic> {
    let lost = analysed.lost_files()?;
    let warning =
        Diagnostic::warning("srr::unrecoverable", format!("the scheme cannot recover {lost}"));
    Some(
        warning.help("no combination of the stored items gives such a file back, so its rate is 0"),
    )
}
