//! What is done with a checked plan: reading and writing it, and comparing it with another.

mod indent;
mod json;
mod migration;

pub use migration::{Action, Step, Stores, migration};

use crate::model::{Column, Field};
use crate::number::{Fraction, sum};
use crate::verify::{Plan, Served, StoredRoute};

impl Plan {
    pub fn column(&self, index: usize) -> &Column {
        &self.scheme().groups[index].node.items[0]
    }

    /// Whether a column's nodes would hold the same data if the plan were over `field`.
    pub fn means_the_same_in(&self, index: usize, field: &Field) -> bool {
        let own = self.settings().field;
        let column = self.column(index);
        let adds_alike = column.width() == 1 || own.characteristic() == field.characteristic();
        let is_plain_sum = column.terms().iter().all(|&(_, coefficient)| coefficient == 1);
        own == field || (adds_alike && is_plain_sum)
    }

    /// Reads per request with all nodes up, at the peak demand where that is highest.
    pub fn mean_reads(&self) -> Option<Fraction> {
        self.served().filter_map(|served| mean_reads(served.routings.first()?)).max()
    }

    /// The most nodes that one request reads in any routing.
    pub fn worst_reads(&self) -> usize {
        let routes = self.served().flat_map(|served| served.routings.iter().flatten());
        routes.map(|route| route.columns.len()).max().unwrap_or(0)
    }

    fn served(&self) -> impl Iterator<Item = &Served> {
        self.blocks.iter().flat_map(|block| &block.demands)
    }
}

fn mean_reads(routes: &[StoredRoute]) -> Option<Fraction> {
    let requests = sum(routes.iter().map(|route| &*route.rate));
    if requests.is_zero() {
        return None;
    }
    let reads = sum(routes.iter().map(|route| &*route.rate * Fraction::from(route.columns.len())));
    Some(reads / requests)
}
