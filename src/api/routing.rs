//! Splitting one demand over the nodes of a plan.

use indexmap::IndexSet;

use super::format::Format;
use super::number::Number;
use super::plan::{Plan, named_terms};
use crate::analysis::{Allowance, Dispatcher, Split};
use crate::demand::exact_rate;
use crate::effort::Effort;
use crate::error::{Diagnostic, Error};
use crate::layout::Defaults;
use crate::model::limits::{self, past_limit};
use crate::model::{Control, NodeNames, Scheme};
use crate::number::Fraction;
use crate::report::{Cluster, RouteReport, known_served, share_of_file};
use crate::tasks::layout_of_plan;
use crate::text::{FileNames, composed, excerpt, listed};

/// What [`Plan::route`] has found.
///
/// ```
/// let plan = srr::compile("files a, b; a + b <= 2", &srr::Options::default())?;
/// for route in plan.route(&[("a", 2.0)], &[])?.routes()? {
///     println!("{} of {} reads {:?}", route.share, route.file, route.reads);
/// }
/// # Ok::<(), srr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Routing {
    scheme: Scheme,
    down: NodeNames,
    split: Split,
}

/// Requests for one file that are served from the same items.
///
/// ```
/// let plan = srr::compile("files a, b; a + b <= 2", &srr::Options::default())?;
/// let routes = plan.route(&[("a", 2.0)], &[])?.routes()?;
/// assert!(routes.iter().all(|route| route.file == "a" && route.share.to_f64() == 0.5));
/// # Ok::<(), srr::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The name of the file.
    pub file: String,
    /// The share of its requests that go this way.
    pub share: Number,
    /// The file is the sum of these items, each times its coefficient.
    pub reads: Vec<Read>,
}

/// One item that a route reads.
///
/// ```
/// let plan = srr::compile("nodes only; l1 <= 1", &srr::Options::default())?;
/// let routes = plan.route(&[("l1", 1.0)], &[])?.routes()?;
/// assert_eq!(routes[0].reads[0].nodes, ["only"]);
/// # Ok::<(), srr::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Read {
    /// One node. In a plan of thousands, several with the same item that share the reads evenly.
    pub nodes: Vec<String>,
    /// Each file in the item, with its coefficient.
    pub item: Vec<(String, u8)>,
    /// What the item is multiplied by, in the plan's field.
    pub coefficient: u8,
}

impl Plan {
    /// Splits a demand so that the busiest node has the least load, as `srr route` does. A file
    /// that is not named has rate 0, and rates are read as in [`Demands`](crate::Demands). `down`
    /// has the names of the nodes to route around.
    ///
    /// ```
    /// let plan = srr::compile("files a, b; a + b <= 2", &srr::Options::default())?;
    /// assert_eq!(plan.route(&[("a", 1.0)], &["n1"])?.is_served(), Some(true));
    /// # Ok::<(), srr::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Input`](crate::ErrorKind::Input) for a name that the plan lacks, or a bad rate.
    /// A demand that overloads a node is no error.
    pub fn route(&self, demand: &[(&str, f64)], down: &[&str]) -> Result<Routing, Error> {
        let scheme = layout_of_plan(&self.verified, "plan", &Defaults::default())?.scheme;
        let demand = rates_in_order(demand, &scheme.files)?;
        let down = nodes_among(down, &scheme)?;
        let allowance = Allowance { effort: Effort::Normal, control: &Control::default() };
        let split = Dispatcher::new(&scheme, &down, allowance)?.split(&demand);
        Ok(Routing { scheme, down, split })
    }
}

fn rates_in_order(demand: &[(&str, f64)], files: &[String]) -> Result<Vec<Fraction>, Diagnostic> {
    let places = FileNames::from(files);
    let mut rates = vec![None; files.len()];
    for &(name, rate) in demand {
        let called = || format!("`{}`", excerpt(name));
        let Some(file) = places.find(&composed(name)) else {
            let message = format!("the plan has no file {}", called());
            let help = format!("its files are {}", listed(files));
            return Err(Diagnostic::error("srr::unknown_name", message).help(help));
        };
        if rates[file].replace(exact_rate(rate, called)?).is_some() {
            let message = format!("the demand has two rates for {}", called());
            return Err(Diagnostic::error("srr::bad_demand", message).help("add them up"));
        }
    }
    Ok(rates.into_iter().map(Option::unwrap_or_default).collect())
}

fn nodes_among(names: &[&str], scheme: &Scheme) -> Result<NodeNames, Diagnostic> {
    let all: NodeNames = scheme.groups.iter().map(|group| group.names.clone()).collect();
    let distinct: IndexSet<String> = names.iter().map(|name| composed(name).into_owned()).collect();
    let nodes: NodeNames = distinct.into_iter().collect();
    if let Some(unknown) = nodes.without(&all).iter().next() {
        let message = format!("the plan has no node `{}`", excerpt(&unknown));
        return Err(Diagnostic::error("srr::unknown_node", message)
            .help("`Plan::nodes` lists the nodes, each with its rack"));
    }
    Ok(nodes)
}

impl Routing {
    /// Whether no node is past its capacity. `None` if this split overloads one, but another may
    /// not. A plan that states no capacity has its own peak load for one.
    ///
    /// ```
    /// let plan = srr::compile("files a, b; a + b <= 2", &srr::Options::default())?;
    /// assert_eq!(plan.route(&[("a", 3.0)], &[])?.is_served(), Some(false));
    /// # Ok::<(), srr::Error>(())
    /// ```
    pub fn is_served(&self) -> Option<bool> {
        known_served(&self.split)
    }

    /// The load of the busiest node, as a share of its capacity. `None` if a file that is asked
    /// for cannot be read.
    ///
    /// ```
    /// let plan = srr::compile("files a, b; a + b <= 2", &srr::Options::default())?;
    /// assert_eq!(plan.route(&[("a", 3.0)], &[])?.peak_load(), Some("3/2".parse()?));
    /// # Ok::<(), srr::Error>(())
    /// ```
    pub fn peak_load(&self) -> Option<Number> {
        self.split.peak_load.clone().map(Number)
    }

    /// The routes of every file that is asked for, even if they overload a node. There are none
    /// without a [peak load](Routing::peak_load).
    ///
    /// ```
    /// let plan = srr::compile("files a, b; a + b <= 2", &srr::Options::default())?;
    /// assert_eq!(plan.route(&[("a", 2.0)], &[])?.routes()?.len(), 2);
    /// # Ok::<(), srr::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Input`](crate::ErrorKind::Input) if they are too many to list, as they can be
    /// for a wide code.
    pub fn routes(&self) -> Result<Vec<Route>, Error> {
        let Self { scheme, split, .. } = self;
        if !split.has_all_routes {
            let error = Diagnostic::error("srr::limit", "the routes are too many to list");
            return Err(error
                .help("route fewer files at once, or limit `reads` in the spec")
                .into());
        }
        if scheme.node_count() > limits::NAMED_NODES as u64 {
            let error = past_limit(limits::NAMED_NODES, "nodes in a list of routes");
            return Err(error.help("the report gives them as ranges").into());
        }
        let mut routes = Vec::new();
        for route in &split.routes {
            let mut reads = Vec::new();
            for read in &route.reads {
                let item = named_terms(&scheme.files, &read.item);
                let nodes = read.nodes.iter().collect();
                reads.push(Read { nodes, item, coefficient: read.coefficient });
            }
            let share = Number(share_of_file(split, route));
            routes.push(Route { file: scheme.files[route.file].clone(), share, reads });
        }
        Ok(routes)
    }

    /// The report of `srr route`.
    ///
    /// ```
    /// let plan = srr::compile("files a, b; a + b <= 2", &srr::Options::default())?;
    /// let csv = plan.route(&[("a", 2.0)], &[])?.render(srr::Format::Csv)?;
    /// assert!(csv.starts_with("file,rate,share,decode"));
    /// # Ok::<(), srr::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Input`](crate::ErrorKind::Input) if the report has no such format.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        let cluster = Cluster { label: "plan", scheme: &self.scheme, down: &self.down };
        format.write(&RouteReport { cluster, split: &self.split })
    }
}
