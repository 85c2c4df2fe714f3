//! What programs can call. It touches no file and no clock.

use std::collections::BTreeMap;

use crate::demand::Choices;
use crate::design::{self, Request};
use crate::effort::Effort;
use crate::error::{Diagnostic, Error};
use crate::model::{self, Control};
use crate::spec::{self, Inputs};
use crate::text::{self, Parts};
use crate::verify::Status;

/// The options of [`compile`].
///
/// ```
/// let mut options = srr::Options::default();
/// options.constants.insert("spare".into(), "1".into());
/// options.demand_files.insert("rates.csv".into(), b"time,a,b\n9:00,2,0\n9:05,0,2\n".to_vec());
/// let plan = srr::compile("demand \"rates.csv\"; tolerate spare", &options)?;
/// assert_eq!(plan.files(), ["a", "b"]);
/// assert_eq!(plan.node_count(), 5);
/// # Ok::<(), srr::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How long to search.
    pub effort: Effort,
    /// Numbers such as `7` or `10/3` for the spec's constants, as `--set` gives them.
    pub constants: BTreeMap<String, String>,
    /// The contents of each file that a `demand` statement names, by its path as written there.
    /// The table of a `size "sizes.csv"` statement comes from here too.
    pub demand_files: BTreeMap<String, Vec<u8>>,
}

/// A placement that has passed the exact verifier.
#[derive(Clone, Debug)]
pub struct Plan {
    verified: crate::verify::Plan,
    warnings: Vec<String>,
}

/// Nodes that store the same combination of files. A node of a cluster may be in several.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Each file in the combination, with its coefficient.
    pub stores: Vec<(String, u8)>,
    /// How many nodes store it.
    pub copies: u64,
}

/// A node, and all that it stores.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// Its name in the plan.
    pub name: String,
    /// For each item, each file in it with its coefficient.
    pub items: Vec<Vec<(String, u8)>>,
    /// The name of its rack, if the spec has racks.
    pub rack: Option<String>,
}

/// What a plan makes least. The numbers are exact, such as `7` or `10/3`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Objective {
    /// `nodes`, `storage` or `load`.
    pub minimize: &'static str,
    /// What the plan achieves. A load is a share of capacity, or a rate if none is stated.
    pub value: String,
    /// No design has a lower value.
    pub bound: String,
}

/// Designs the smallest plan that can be found for the text of a spec.
///
/// A `nodes` statement names the nodes, but the plan is returned even if it needs more of them.
/// That is not so for a cluster, whose nodes hold several items or differ. A plan for `minimize
/// load` is returned even if it [is overloaded](Plan::is_overloaded).
///
/// # Errors
///
/// [`ErrorKind::Input`](crate::ErrorKind::Input) if the spec is wrong or past a limit. For a
/// cluster, [`ErrorKind::Unmet`](crate::ErrorKind::Unmet) if no placement exists, and
/// [`ErrorKind::Undecided`](crate::ErrorKind::Undecided) if none was found.
pub fn compile(spec: &str, options: &Options) -> Result<Plan, Error> {
    let mut overrides = Vec::new();
    for (name, value) in &options.constants {
        let number = spec::parse_number(value).map_err(|fault| {
            Diagnostic::error("srr::syntax", format!("the constant `{name}`: {fault}"))
        })?;
        overrides.push((name.clone(), number));
    }
    let load = |path: &str, _: &Choices| match options.demand_files.get(path) {
        Some(bytes) => text::decode(path, bytes).map(Parts::from),
        None => {
            Err(Diagnostic::error("srr::read", format!("`{path}` is not among the demand files")))
        }
    };
    let inputs = Inputs { overrides: &overrides, load: &load, default_files: None };
    let spec = spec::resolve(&text::decode("spec", spec.as_bytes())?, &inputs)?;
    let control = &Control::default();
    let request = Request::new(options.effort, control);
    let warnings = spec.warnings.iter().map(|warning| warning.message.clone()).collect();
    Ok(Plan { verified: design::compile(&spec, &request)?, warnings })
}

/// Reads a plan from JSON, and rechecks it with no float and no solver.
///
/// # Errors
///
/// [`ErrorKind::Unmet`](crate::ErrorKind::Unmet) if the plan does not hold, and
/// [`ErrorKind::Input`](crate::ErrorKind::Input) if the text is no plan that this version reads.
pub fn verify(json: &str) -> Result<Plan, Error> {
    let source = text::decode("plan", json.as_bytes())?;
    let neighbours = |_: &str| Err("was not read, since only the plan was given".to_owned());
    let (verified, warnings) = crate::verify::Plan::read(&source, Some(&neighbours))?;
    Ok(Plan { verified, warnings: warnings.into_iter().map(|warning| warning.message).collect() })
}

impl Plan {
    /// The names of the files, in the order of the spec.
    pub fn files(&self) -> &[String] {
        &self.verified.files
    }

    /// The number of nodes. For the least load or storage, that includes any idle ones.
    pub fn node_count(&self) -> u64 {
        self.verified.node_count
    }

    /// No design has fewer nodes than this. [`Plan::objective`] has the bound on a load or a size.
    pub fn lower_bound(&self) -> u64 {
        self.verified.lower_bound
    }

    /// The nodes that plain copies would need. For a cluster it is the fewest that were found, or
    /// else all its machines, as it always is for the least load or storage.
    pub fn replication_node_count(&self) -> u64 {
        self.verified.replication_node_count
    }

    /// What the plan makes least, with its value and bound.
    pub fn objective(&self) -> Objective {
        let Some(stored) = &self.verified.objective else {
            let (value, bound) = (self.node_count().to_string(), self.lower_bound().to_string());
            return Objective { minimize: "nodes", value, bound };
        };
        let minimize = match stored.minimize {
            model::Objective::Nodes => "nodes",
            model::Objective::Storage => "storage",
            model::Objective::Load => "load",
        };
        Objective { minimize, value: stored.value.to_string(), bound: stored.bound.to_string() }
    }

    /// Whether a plan for `minimize load` takes a node past its stated capacity.
    pub fn is_overloaded(&self) -> bool {
        self.verified.is_overloaded()
    }

    /// Whether the value of the [objective](Plan::objective) equals its bound. For a plan from
    /// [`verify`], that may be only what the plan says: see [`Plan::is_proved_optimal`].
    pub fn is_optimal(&self) -> bool {
        self.verified.status == Status::Optimal
    }

    /// Whether the plan is optimal and all of its bound was checked, here or by the search in
    /// [`compile`]. [`verify`] does not repeat a search that left no certificate.
    pub fn is_proved_optimal(&self) -> bool {
        self.verified.is_proved_optimal()
    }

    /// Each node with its items.
    pub fn nodes(&self) -> Vec<Node> {
        let scheme = self.verified.scheme();
        let mut nodes = Vec::new();
        for group in &scheme.groups {
            let mut items = Vec::new();
            for item in &group.node.items {
                let terms = item.terms().iter();
                items.push(terms.map(|&(file, by)| (scheme.files[file].clone(), by)).collect());
            }
            let rack = group.node.rack.map(|rack| scheme.racks[rack].clone());
            for name in group.names.iter() {
                nodes.push(Node { name, items: items.clone(), rack: rack.clone() });
            }
        }
        nodes
    }

    /// Each distinct item, and how many nodes store it. In a cluster the copies may add up to more
    /// than the nodes, and [`Plan::nodes`] says which share one.
    pub fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for stored in &self.verified.columns {
            let stores = stored.stores.clone().into_iter().collect();
            columns.push(Column { stores, copies: stored.copies });
        }
        columns
    }

    /// The warnings about the spec, or about the JSON that the plan was read from.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The whole plan, as `srr compile --format json` writes it.
    pub fn to_json(&self) -> String {
        self.verified.to_json()
    }
}
