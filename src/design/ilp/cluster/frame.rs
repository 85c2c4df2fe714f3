//! What both programs of a cluster share: the nodes, the units and the objective.

use super::machines::enough;
use crate::design::ilp::lp_file::{LARGEST_COEFFICIENT, LpFile, plus};
use crate::design::ilp::program::Sense;
use crate::model::{Cluster, Objective};
use crate::number::{Fraction, ratio};
use crate::spec::Spec;

/// The variable for the load of the busiest node.
pub const LOAD: &str = "z";
/// A unit of the objective that is further from 1 than these is left to the reader.
const SMALLEST_UNIT: u16 = 1_000;
const LARGEST_UNIT: u32 = 1_000_000;

/// One machine, in the units of the program.
pub struct Node {
    name: String,
    /// Its place among the cluster's groups of equal machines.
    kind: usize,
    /// A share of the highest capacity.
    pub capacity: Fraction,
    /// Without any, it holds one item.
    pub room: Option<Fraction>,
}

/// A cluster, in units that keep the coefficients near 1.
pub struct Frame<'a> {
    pub spec: &'a Spec,
    pub cluster: &'a Cluster,
    pub nodes: Vec<Node>,
    pub rate_unit: Fraction,
    pub size_unit: Fraction,
    /// The load that 1 stands for in [`LOAD`].
    load_unit: Fraction,
}

impl<'a> Frame<'a> {
    pub fn new(spec: &'a Spec, cluster: &'a Cluster, peaks: &[Fraction], total: &Fraction) -> Self {
        let highest = cluster.machines.iter().map(|machines| &machines.capacity).max();
        let highest = highest.cloned().unwrap_or(Fraction::ONE);
        let rate_unit =
            if cluster.objective == Objective::Load { unit_for(total) } else { highest.clone() };
        let size_unit = cluster.sizes.iter().max().map_or(Fraction::ONE, unit_for);
        let mut most = usize::MAX;
        if cluster.objective == Objective::Nodes
            && let [machines] = cluster.machines.as_slice()
        {
            most = usize::try_from(enough(cluster, machines, peaks, total)).unwrap_or(most);
        }
        let mut nodes = Vec::new();
        for (kind, machines) in cluster.machines.iter().enumerate() {
            for name in machines.names.iter().take(most) {
                let room = machines.storage.as_ref().map(|storage| storage / &size_unit);
                nodes.push(Node { name, kind, capacity: &machines.capacity / &highest, room });
            }
        }
        let load_unit = &rate_unit / highest;
        Self { spec, cluster, nodes, rate_unit, size_unit, load_unit }
    }

    pub fn minimises(&self, objective: Objective) -> bool {
        self.cluster.objective == objective
    }

    /// The comments that both programs start with.
    pub fn introduce(&self) -> LpFile {
        let mut file = LpFile::default();
        file.comment(match self.cluster.objective {
            Objective::Nodes => "The optimum is the fewest nodes that serve the region.",
            Objective::Storage => "The optimum is the least size stored in all.",
            Objective::Load if self.cluster.has_capacity => {
                "The optimum is the least load of the busiest node, as a share of its capacity."
            }
            Objective::Load => "The optimum is the least load of the busiest node, as a rate.",
        });
        file.comment(&format!(
            "In the rows, rates are in units of {} and sizes in units of {}.",
            self.rate_unit, self.size_unit
        ));
        file.advise_on_tolerances();
        if (self.nodes.len() as u64) < self.cluster.machine_count() {
            file.comment(&format!("The best design needs at most {} nodes.", self.nodes.len()));
        }
        for (place, node) in self.nodes.iter().enumerate() {
            file.comment(&format!("Node {}: {}", place + 1, node.name));
        }
        match self.cluster.objective {
            Objective::Nodes => file.comment("uN: whether node N is in use."),
            Objective::Storage => {}
            Objective::Load => file.comment(&format!(
                "{LOAD}: the load of the busiest node, in units of {}.",
                self.load_unit
            )),
        }
        file
    }

    /// Writes the objective. `stored` has the size that each variable stands for.
    pub fn minimise(&self, file: &mut LpFile, stored: Vec<(Fraction, String)>) {
        let (name, mut unit, terms) = match self.cluster.objective {
            Objective::Nodes => {
                let used = self.binaries().into_iter().map(|name| (Fraction::ONE, name));
                ("nodes", Fraction::ONE, used.collect())
            }
            Objective::Storage => ("storage", self.size_unit.clone(), stored),
            Objective::Load => {
                ("load", self.load_unit.clone(), vec![(Fraction::ONE, LOAD.to_owned())])
            }
        };
        if unit < ratio(1, SMALLEST_UNIT) || unit > LARGEST_UNIT.into() {
            file.comment(&format!("The objective is scaled: multiply the optimum by {unit}."));
            unit = Fraction::ONE;
        }
        file.minimise(name, terms.iter().map(|(weight, name)| plus(&(weight * &unit), name)));
        if self.minimises(Objective::Nodes) {
            self.order_nodes(file);
        }
    }

    /// Equal machines are taken in order, so that the solver tries each number of them once.
    fn order_nodes(&self, file: &mut LpFile) {
        for node in 1..self.nodes.len() {
            if self.nodes[node].kind == self.nodes[node - 1].kind {
                let terms = [format!("+ {}", used(node - 1)), format!("- {}", used(node))];
                file.row(&format!("order{node}"), &terms, Sense::AtLeast, &Fraction::ZERO);
            }
        }
    }

    /// The binaries of the objective.
    pub fn binaries(&self) -> Vec<String> {
        if self.minimises(Objective::Nodes) {
            (0..self.nodes.len()).map(used).collect()
        } else {
            Vec::new()
        }
    }
}

/// The binary for whether a node is in use.
pub fn used(node: usize) -> String {
    format!("u{}", node + 1)
}

/// The power of ten that brings a value between 1 and 100. It keeps decimals exact.
fn unit_for(value: &Fraction) -> Fraction {
    let ten = Fraction::from(10);
    let mut unit = Fraction::ONE;
    while value / &unit > LARGEST_COEFFICIENT.into() {
        unit *= &ten;
    }
    while !value.is_zero() && *value < unit {
        unit /= &ten;
    }
    unit
}
