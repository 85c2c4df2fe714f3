//! A placement on some of a cluster's machines.

use super::problem::ClusterProblem;
use crate::model::{Column, Node, NodeGroup, Objective, Scheme};
use crate::sorting::SortByPlaces;

/// What each machine in use stores.
#[derive(Clone, Debug, Default)]
pub struct Design {
    /// Places in the problem's machines.
    pub machines: Vec<usize>,
    pub items: Vec<Vec<Column>>,
}

impl Design {
    /// The machines that store anything.
    pub fn node_count(&self) -> usize {
        self.items.iter().filter(|items| !items.is_empty()).count()
    }

    /// In the problem's units of size.
    pub fn stored(&self, problem: &ClusterProblem) -> u64 {
        self.items.iter().flatten().map(|item| problem.size_of(item)).sum()
    }

    pub fn coded_count(&self) -> usize {
        self.items.iter().flatten().filter(|item| item.width() > 1).count()
    }

    pub fn without_idle_nodes(&self) -> Self {
        let busy = self.machines.iter().zip(&self.items).filter(|(_, items)| !items.is_empty());
        let (machines, items) = busy.map(|(&machine, items)| (machine, items.clone())).unzip();
        Self { machines, items }
    }

    /// The nodes as a plan lists them: the machines in order, and the idle ones too unless the
    /// fewest nodes are wanted.
    pub fn listed(&self, problem: &ClusterProblem) -> Self {
        let mut all = Self {
            machines: (0..problem.machines.len()).collect(),
            items: vec![Vec::new(); problem.machines.len()],
        };
        for (&machine, items) in self.machines.iter().zip(&self.items) {
            all.items[machine].clone_from(items);
        }
        if problem.cluster.objective == Objective::Nodes { all.without_idle_nodes() } else { all }
    }

    /// The same nodes on the first machines of each kind, in the order of their files.
    pub fn tidied(&self, problem: &ClusterProblem) -> Self {
        let mut by_kind = vec![Vec::new(); problem.cluster.machines.len()];
        for (&machine, items) in self.machines.iter().zip(&self.items) {
            let mut items = items.clone();
            items.order_by_key(|item| (item.width(), item.clone()));
            if !items.is_empty() {
                by_kind[problem.machines[machine].kind].push(items);
            }
        }
        for nodes in &mut by_kind {
            nodes.sort_unstable_by(|a, b| b.cmp(a));
        }
        let mut tidy = Self::default();
        for (place, machine) in problem.machines.iter().enumerate() {
            let items = by_kind[machine.kind].pop().unwrap_or_default();
            if !items.is_empty() {
                tidy.machines.push(place);
                tidy.items.push(items);
            }
        }
        tidy
    }

    /// One group for each machine.
    pub fn scheme(&self, problem: &ClusterProblem) -> Scheme {
        let names: Vec<String> =
            problem.cluster.machines.iter().flat_map(|group| group.names.iter()).collect();
        let mut groups = Vec::new();
        for (&machine, items) in self.machines.iter().zip(&self.items) {
            groups.push(NodeGroup {
                node: Node { items: items.clone(), capacity: problem.capacity_of(machine).clone() },
                names: [names[machine].clone()].into_iter().collect(),
            });
        }
        let settings = &problem.spec.settings;
        Scheme {
            files: problem.spec.files.clone(),
            field: settings.field,
            reads: settings.reads,
            groups,
        }
    }
}
