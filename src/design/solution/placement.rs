//! A design for one block of files: how many nodes store each column.

use std::collections::BTreeMap;

use crate::model::{Budget, Column, Field, Node, Workload};
use crate::number::{Fraction, approximate};
use crate::solve::routing::{Hosts, Network, Router};

/// A multiset of columns, which is a design for nodes that hold one item each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Placement {
    /// Distinct columns with their copies, narrowest first.
    pub columns: Vec<(Column, u64)>,
    /// Permutations of the files that the design was built to respect.
    pub symmetries: Vec<Vec<usize>>,
}

impl Placement {
    /// Adds up the copies of equal columns, and leaves out those that store nothing.
    pub fn new(columns: impl IntoIterator<Item = (Column, u64)>) -> Self {
        Self::merged(columns.into_iter().collect())
    }

    fn merged(columns: Vec<(Column, u64)>) -> Self {
        let mut by_width: BTreeMap<(usize, Column), u64> = BTreeMap::new();
        for (column, copies) in columns {
            if column.width() > 0 && copies > 0 {
                *by_width.entry((column.width(), column)).or_default() += copies;
            }
        }
        let columns = by_width.into_iter().map(|((_, column), copies)| (column, copies));
        Self { columns: columns.collect(), symmetries: Vec::new() }
    }

    /// Plain copies only.
    pub fn replicated(copies: &[u64]) -> Self {
        Self::new(copies.iter().enumerate().map(|(file, &copies)| (Column::plain(file), copies)))
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    pub fn node_count(&self) -> u64 {
        self.columns.iter().map(|(_, copies)| copies).sum()
    }

    /// The copies of each column, for a router that works in floats.
    pub fn capacities(&self) -> Vec<f64> {
        self.columns.iter().map(|(_, copies)| *copies as f64).collect()
    }

    /// Each distinct node with its copies, for a block whose files have these places in the spec.
    pub fn nodes(&self, files: &[usize], capacity: &Fraction) -> Vec<(Node, u64)> {
        let mut nodes = Vec::new();
        for (column, copies) in self.on(files) {
            nodes.push((Node::with_one_item(column, capacity.clone()), copies));
        }
        nodes
    }

    /// One host for each column, in the units of a workload.
    pub fn hosts(&self) -> Hosts {
        Hosts {
            copies: self.columns.iter().map(|(_, copies)| *copies).collect(),
            rates: vec![Fraction::ONE; self.columns.len()],
            racks: Vec::new(),
        }
    }

    /// The columns, for a block whose files have these places in a larger one.
    pub fn on<'a>(&'a self, files: &'a [usize]) -> impl Iterator<Item = (Column, u64)> + 'a {
        self.columns.iter().map(|(column, copies)| (column.renamed(|file| files[file]), *copies))
    }

    /// The same design over a field that contains `subfield`.
    pub fn embedded(&self, subfield: &Field, field: &Field) -> Self {
        self.with_columns_changed(|column| {
            let terms = column.terms().iter();
            Column::new(field, terms.map(|&(file, value)| (file, field.embed(subfield, value))))
        })
    }

    /// The nodes of both designs.
    pub fn joined(&self, other: &Self) -> Self {
        Self::new(self.columns.iter().chain(&other.columns).cloned())
    }

    pub fn normalised(&self, field: &Field) -> Self {
        self.with_columns_changed(|column| column.normalised(field))
    }

    /// The same design, with each column that `old` has a multiple of written as it is there.
    pub fn scaled_like(&self, old: &Self, field: &Field) -> Self {
        let mut written = BTreeMap::new();
        for (column, _) in &old.columns {
            written.insert(column.normalised(field), column);
        }
        self.with_columns_changed(|column| written.get(column).copied().unwrap_or(column).clone())
    }

    /// `change` must keep the symmetries.
    fn with_columns_changed(&self, change: impl Fn(&Column) -> Column) -> Self {
        let columns = self.columns.iter().map(|(column, copies)| (change(column), *copies));
        Self { symmetries: self.symmetries.clone(), ..Self::new(columns) }
    }

    /// How many nodes of `old` this design has a use for as they are.
    pub fn kept_from(&self, old: &Self) -> u64 {
        let mut kept = 0;
        for (column, copies) in &self.columns {
            if let Some((_, old_copies)) = old.columns.iter().find(|(other, _)| other == column) {
                kept += copies.min(old_copies);
            }
        }
        kept
    }

    /// `None` if the recovery sets are too many to search.
    pub fn network(&self, workload: &Workload) -> Option<Network> {
        let columns = self.columns.iter().map(|(column, _)| column.clone());
        Network::of_columns(workload.field, workload.file_count, columns, workload.reads)
    }

    /// Whether floats find that the design serves the workload.
    pub fn seems_to_serve(&self, workload: &Workload, budget: &mut Budget) -> bool {
        let Some(network) = self.network(workload) else { return false };
        let mut router = Router::new(&network);
        let copies = self.capacities();
        workload.demands.iter().all(|demand| {
            let rates: Vec<f64> = demand.iter().map(approximate).collect();
            router.serves_under_failures(&rates, &copies, workload.failures, budget).is_ok()
        })
    }
}
