//! `srr route`.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::analysis::Dispatcher;
use crate::cli::console::Console;
use crate::cli::input::Reader;
use crate::cli::options::{OutputOptions, SchemeOptions};
use crate::cli::publish::Publisher;
use crate::cli::{scheme, values};
use crate::demand::{self, Query, Selection};
use crate::error::{Diagnostic, Error, ErrorKind};
use crate::layout::Layout;
use crate::limits;
use crate::report::{Cluster, RouteReport, SeriesReport, count, counted, percent};

const EXAMPLES: &str = "\
Examples:
  srr route --scheme \"a, a, b, a+b\" --demand 2,1
  srr route --scheme plan.json --demand video=900 --down n3 --format json
  srr route --scheme plan.json --demands traffic.csv";

/// The arguments of `srr route`.
#[derive(clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLES}", scheme::HELP))]
#[command(group = clap::ArgGroup::new("wanted").required(true))]
pub struct Route {
    /// The layout to route over
    #[arg(long)]
    scheme: String,

    /// One demand, as 3,0,1 or as a=3,c=1
    #[arg(long, value_name = "RATES", group = "wanted", allow_hyphen_values = true)]
    demand: Option<String>,

    /// A demand file, to answer for each time step
    #[arg(long, value_name = "FILE", group = "wanted")]
    demands: Option<PathBuf>,

    /// How to read the demand file, as name=obj_id,window=60; the parts are time, name, rate and window
    #[arg(long, value_name = "PARTS", requires = "demands", conflicts_with = "demand")]
    with: Vec<String>,

    /// Nodes to route around, as n3 or n1,n[4..6]; may be repeated
    #[arg(long, value_name = "NODE")]
    down: Vec<String>,

    #[command(flatten)]
    settings: SchemeOptions,

    #[command(flatten)]
    output: OutputOptions,
}

impl Route {
    pub fn run(&self, console: &Console) -> Result<(), Error> {
        let reader = Reader::default();
        let Layout { scheme, warnings, .. } =
            scheme::read(&self.scheme, &scheme::defaults(&self.settings), &reader)?;
        console.report(&warnings);
        let down =
            values::down(&self.down, &scheme.groups.iter().map(|group| group.names.clone()).collect())?;
        let cluster = Cluster { label: &self.scheme, scheme: &scheme, down: &down };
        let shortfall = match &self.demands {
            Some(path) => self.route_series(cluster, path, &reader, console)?,
            None => self.route_one(cluster, &reader, console)?,
        };
        shortfall.map_or(Ok(()), |message| {
            Err(Error::new(ErrorKind::Unmet, vec![Diagnostic::error("srr::not_served", message)]))
        })
    }

    /// Reports the split, and returns what falls short.
    fn route_one(
        &self,
        cluster: Cluster,
        reader: &Reader,
        console: &Console,
    ) -> Result<Option<String>, Error> {
        let demand = values::demand(self.demand.as_deref().unwrap_or_default(), &cluster.scheme.files)?;
        let publisher = Publisher::new(&self.output, &reader.paths())?;
        let split = Dispatcher::new(cluster.scheme, cluster.down)?.split(&demand)?;
        publisher.publish(&RouteReport { cluster, split: &split }, console)?;
        Ok((!split.is_served()).then(|| match split.peak_load {
            Some(_) => format!("only {} of the demand can be served", percent(&split.served_share())),
            None => "the demand asks for a file that cannot be recovered".to_owned(),
        }))
    }

    /// Reports the split of each time step, and returns what falls short.
    fn route_series(
        &self,
        cluster: Cluster,
        path: &Path,
        reader: &Reader,
        console: &Console,
    ) -> Result<Option<String>, Error> {
        let choices = &values::choices(&self.with)?;
        let query = Query {
            choices,
            selection: Selection::NamedOrInOrder(&cluster.scheme.files),
            room: limits::RATES,
        };
        let demands = demand::read(reader.demands(path, choices)?, query)?;
        console.report(&demands.warnings);
        let publisher = Publisher::new(&self.output, &reader.paths())?;
        let dispatcher = Dispatcher::new(cluster.scheme, cluster.down)?;
        let splits: Vec<_> = demands.rates.par_iter().map(|demand| dispatcher.split(demand)).collect();
        let steps = demands.labels.iter().zip(splits).map(|(label, split)| Ok((label.to_string(), split?)));
        let steps = steps.collect::<Result<Vec<_>, Error>>()?;
        let report = SeriesReport { cluster, steps: &steps, demand_file: &demands.description };
        publisher.publish(&report, console)?;
        let unserved = Some(report.unserved()).filter(|&unserved| unserved > 0);
        Ok(unserved.map(|unserved| {
            format!("{} of {} cannot be served", count(unserved), counted(steps.len(), "demand"))
        }))
    }
}
