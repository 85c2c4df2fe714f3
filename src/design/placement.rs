//! A design for one block of files: how many nodes store each column.

use std::collections::BTreeMap;

use crate::bounds::Workload;
use crate::coding::{Column, Field, cover_failures};
use crate::control::Budget;
use crate::number::{Fraction, approximate};
use crate::serve::{MOST_FAILURES, Network, Pools, Router, Verdict};

/// Distinct columns with their copies, narrowest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Placement {
    pub columns: Vec<(Column, u64)>,
    /// Permutations of the files that the design was built to respect.
    pub symmetries: Vec<Vec<usize>>,
}

impl Placement {
    pub fn new(columns: impl IntoIterator<Item = (Column, u64)>) -> Self {
        let mut merged: BTreeMap<_, u64> = BTreeMap::new();
        for (column, copies) in
            columns.into_iter().filter(|(column, copies)| column.width() > 0 && *copies > 0)
        {
            *merged.entry((column.width(), column)).or_default() += copies;
        }
        Self {
            columns: merged.into_iter().map(|((_, column), copies)| (column, copies)).collect(),
            symmetries: Vec::new(),
        }
    }

    /// Plain copies only.
    pub fn replicated(copies: &[u64]) -> Self {
        Self::new(copies.iter().enumerate().map(|(file, &copies)| (Column::plain(file), copies)))
    }

    pub fn node_count(&self) -> u64 {
        self.columns.iter().map(|(_, copies)| copies).sum()
    }

    pub fn pools(&self) -> Pools {
        let (copies, rates) =
            self.columns.iter().map(|(_, copies)| (*copies, Fraction::ONE)).unzip();
        Pools { copies, rates }
    }

    /// The columns, for a block whose files have these places in a larger one.
    pub fn on<'a>(&'a self, files: &'a [usize]) -> impl Iterator<Item = (Column, u64)> + 'a {
        self.columns.iter().map(|(column, copies)| (column.renamed(|file| files[file]), *copies))
    }

    /// The same design over a field that contains `subfield`.
    pub fn embedded(&self, subfield: &Field, field: &Field) -> Self {
        let embed = |column: &Column| {
            Column::new(
                field,
                column.terms().iter().map(|&(file, value)| (file, field.embed(subfield, value))),
            )
        };
        let columns = self.columns.iter().map(|(column, copies)| (embed(column), *copies));
        Self { symmetries: self.symmetries.clone(), ..Self::new(columns) }
    }

    /// The nodes of both designs.
    pub fn joined(&self, other: &Self) -> Self {
        Self::new(self.columns.iter().chain(&other.columns).cloned())
    }

    pub fn normalised(&self, field: &Field) -> Self {
        Self::new(self.columns.iter().map(|(column, copies)| (column.normalised(field), *copies)))
    }

    /// The same design, with each column that `old` has a multiple of written as it is there.
    pub fn scaled_like(&self, old: &Self, field: &Field) -> Self {
        let written: BTreeMap<_, _> =
            old.columns.iter().map(|(column, _)| (column.normalised(field), column)).collect();
        let columns = self.columns.iter().map(|(column, copies)| {
            (written.get(column).copied().unwrap_or(column).clone(), *copies)
        });
        Self { symmetries: self.symmetries.clone(), ..Self::new(columns) }
    }

    /// How many nodes of `old` this design has a use for as they are.
    pub fn kept_from(&self, old: &Self) -> u64 {
        let shared = |(column, copies): &(Column, u64)| {
            old.columns.iter().find(|own| own.0 == *column).map(|own| own.1.min(*copies))
        };
        self.columns.iter().filter_map(shared).sum()
    }

    pub fn network(&self, workload: &Workload) -> Option<Network> {
        Network::of_columns(
            workload.field,
            workload.file_count,
            self.columns.iter().map(|(column, _)| column.clone()),
            workload.reads,
        )
    }

    /// Whether floats find that the design serves the workload.
    pub fn seems_to_serve(&self, workload: &Workload, budget: &mut Budget) -> bool {
        let Some(network) = self.network(workload) else { return false };
        let mut router = Router::new(&network);
        let copies: Vec<f64> = self.columns.iter().map(|(_, copies)| *copies as f64).collect();
        workload.demands.iter().all(|demand| {
            let rates: Vec<f64> = demand.iter().map(approximate).collect();
            serve_through_failures(&mut router, &rates, &copies, workload.tolerate, budget).is_ok()
        })
    }
}

/// Routes a demand under every failure of `tolerate` nodes, for which the copies must be whole.
/// The error holds the verdict and the capacities that were left.
pub(super) fn serve_through_failures(
    router: &mut Router,
    demand: &[f64],
    copies: &[f64],
    tolerate: u32,
    budget: &mut Budget,
) -> Result<(), (Verdict, Vec<f64>)> {
    let whole: Vec<u64> = copies.iter().map(|&copies| copies as u64).collect();
    let mut spares: Vec<Vec<u64>> = Vec::new();
    let mut failures = 0;
    cover_failures(&whole, tolerate, |down| {
        failures += 1;
        if failures > MOST_FAILURES / 4 {
            return Err((Verdict::Unknown, Vec::new()));
        }
        budget.spend(100 + 20 * copies.len() + 3 * spares.len());
        if let Some(spare) =
            spares.iter().find(|spare| spare.iter().zip(down).all(|(spare, down)| spare >= down))
        {
            return Ok(spare.clone());
        }
        let left: Vec<f64> =
            copies.iter().zip(down).map(|(copies, &down)| copies - down as f64).collect();
        match router.serves(demand, &left, budget) {
            Verdict::Served if tolerate == 0 => Ok(down.to_vec()),
            Verdict::Served => {
                let free = copies
                    .iter()
                    .zip(router.loads())
                    .map(|(copies, load)| (copies - load + 1e-7) as u64);
                spares.push(free.zip(down).map(|(free, &down)| free.max(down)).collect());
                Ok(spares[spares.len() - 1].clone())
            }
            verdict => Err((verdict, left)),
        }
    })
}
