//! Chooses the method that suits a scheme, and finds the cheapest recovery sets with it.

use super::distances::{DistanceTable, Price, PricedSet};
use super::graph::Graph;
use super::listing;
use crate::effort::recovery as effort;
use crate::model::{Budget, Column, Field, Space, plain_columns_of_mds};

/// A method of finding recovery sets among distinct, normalised columns.
#[derive(Clone, Debug)]
pub enum RecoverySetFinder {
    /// Shortest paths through all of GF(q)^k.
    Paths { space: Space, reads: Option<u32>, vectors: Vec<usize> },
    /// For each file, a list that holds all its minimal recovery sets.
    Listed(Vec<Vec<Vec<u16>>>),
    /// Shortest paths among the files, where no column combines more than two.
    Graph(Graph),
    /// Any k columns recover everything, and fewer recover only their own plain copies.
    Mds { plain: Vec<usize>, can_decode: bool },
}

impl RecoverySetFinder {
    /// `None` if the recovery sets are too many to search.
    pub fn new(
        field: &'static Field,
        file_count: usize,
        columns: &[Column],
        reads: Option<u32>,
    ) -> Option<Self> {
        let reads = reads.filter(|&reads| (reads as usize) < file_count);
        if let Some(plain) = plain_columns_of_mds(field, file_count, columns) {
            return Some(Self::Mds { plain, can_decode: reads.is_none() });
        }
        Self::paths(field, file_count, columns, reads, effort::CHEAP_TABLE_STEPS)
            .or_else(|| Self::graph(field, file_count, columns, reads))
            .or_else(|| Self::listed(field, file_count, columns, reads))
            .or_else(|| Self::paths(field, file_count, columns, reads, effort::MOST_TABLE_STEPS))
    }

    /// `None` if filling the table once takes more than `most_steps`.
    fn paths(
        field: &'static Field,
        file_count: usize,
        columns: &[Column],
        reads: Option<u32>,
        most_steps: usize,
    ) -> Option<Self> {
        let passes = columns.len().max(1) * (field.order() - 1) * reads.unwrap_or(1) as usize;
        let steps_per_vector = if field.characteristic() == 2 { 1 } else { 8 };
        let space = Space::new(field, file_count, most_steps / passes / steps_per_vector)?;
        let vectors = columns.iter().map(|column| space.vector(column)).collect();
        Some(Self::Paths { space, reads, vectors })
    }

    /// Paths of up to two edges are few enough to list.
    fn graph(
        field: &Field,
        file_count: usize,
        columns: &[Column],
        reads: Option<u32>,
    ) -> Option<Self> {
        if reads.is_some_and(|reads| reads <= 2) || columns.iter().all(|column| column.width() == 1)
        {
            return None;
        }
        Graph::new(field, file_count, columns, reads).map(Self::Graph)
    }

    fn listed(
        field: &'static Field,
        file_count: usize,
        columns: &[Column],
        reads: Option<u32>,
    ) -> Option<Self> {
        if columns.len() > usize::from(u16::MAX) {
            return None;
        }
        if let Some(sets) = listing::cosets(field, file_count, columns, reads) {
            return Some(Self::Listed(sets));
        }
        let mut steps = effort::LISTING_STEPS;
        if reads.is_some() {
            steps += effort::LISTING_STEPS_PER_COLUMN * columns.len() as u64;
        }
        let budget = &mut Budget::fixed(steps);
        listing::minimal_sets(field, file_count, columns, reads, budget).map(Self::Listed)
    }

    /// For each of `files`, its cheapest set, if that costs less than `ceiling`.
    /// Prices are positive and at most `ceiling`.
    pub fn cheapest<P: Price>(
        &self,
        prices: &[P],
        ceiling: &P,
        files: &[usize],
        budget: &mut Budget,
    ) -> Vec<Option<PricedSet<P>>> {
        let prices = ColumnPrices::new(prices, ceiling);
        budget.spend(200 + 30 * prices.of_column.len());
        let mut found = Vec::with_capacity(files.len());
        match self {
            Self::Paths { space, reads, vectors } => {
                found = prices.shortest_paths(*space, *reads, vectors, files, budget);
            }
            Self::Graph(graph) => found = graph.cheapest(prices.of_column, ceiling, files, budget),
            Self::Listed(sets) => {
                for &file in files {
                    budget.spend(2 * sets[file].iter().map(Vec::len).sum::<usize>());
                    found.push(prices.cheapest_listed(&sets[file]));
                }
            }
            Self::Mds { plain, can_decode } => {
                budget.spend(4 * files.len() * plain.len());
                for &file in files {
                    found.push(prices.cheapest_in_mds(plain[file], plain.len(), *can_decode));
                }
            }
        }
        found.into_iter().map(|set| (set.price < *ceiling).then_some(set)).collect()
    }
}

/// The price of each column. A set whose price is `ceiling` stands for no set at all.
struct ColumnPrices<'a, P> {
    of_column: &'a [P],
    ceiling: &'a P,
    /// The columns below the ceiling, cheapest first.
    order: Vec<usize>,
}

impl<'a, P: Price> ColumnPrices<'a, P> {
    fn new(prices: &'a [P], ceiling: &'a P) -> Self {
        let mut order: Vec<usize> = (0..prices.len()).filter(|&at| prices[at] < *ceiling).collect();
        order.sort_unstable_by_key(|&at| (&prices[at], at));
        Self { of_column: prices, ceiling, order }
    }

    /// It stops at the ceiling, so that it cannot overflow.
    fn total(&self, columns: impl Iterator<Item = usize>) -> P {
        let mut total = P::default();
        for column in columns {
            total = total.plus(&self.of_column[column]).min(self.ceiling.clone());
        }
        total
    }

    fn shortest_paths(
        &self,
        space: Space,
        reads: Option<u32>,
        vectors: &[usize],
        files: &[usize],
        budget: &mut Budget,
    ) -> Vec<PricedSet<P>> {
        let steps: Vec<_> =
            self.order.iter().map(|&at| (vectors[at], &self.of_column[at])).collect();
        let mut table = DistanceTable::new(space, reads, self.ceiling.clone());
        for &(vector, price) in &steps {
            budget.spend(table.add(vector, price));
        }
        budget.spend(4 * files.len() * steps.len());
        let mut found = Vec::with_capacity(files.len());
        for &file in files {
            let unit = space.unit(file);
            let columns =
                table.path(unit, &steps).into_iter().map(|step| self.order[step]).collect();
            found.push(PricedSet { price: table.distance(unit).clone(), columns });
        }
        found
    }

    fn cheapest_listed(&self, sets: &[Vec<u16>]) -> PricedSet<P> {
        let mut best: &[u16] = &[];
        let mut best_price = self.ceiling.clone();
        for set in sets {
            let price = self.total(set.iter().map(|&at| usize::from(at)));
            if price < best_price {
                best = set;
                best_price = price;
            }
        }
        PricedSet { price: best_price, columns: best.iter().map(|&at| usize::from(at)).collect() }
    }

    /// The file's plain copy, or the `file_count` cheapest other columns.
    fn cheapest_in_mds(&self, plain: usize, file_count: usize, can_decode: bool) -> PricedSet<P> {
        let others: Vec<usize> =
            self.order.iter().copied().filter(|&at| at != plain).take(file_count).collect();
        if can_decode && others.len() == file_count {
            let price = self.total(others.iter().copied());
            if price < self.of_column[plain] {
                return PricedSet { price, columns: others };
            }
        }
        PricedSet { price: self.of_column[plain].clone(), columns: vec![plain] }
    }
}
