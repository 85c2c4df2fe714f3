//! Coded items on hosts, and the ways to read each file from them.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::model::{Budget, Column, Field};
use crate::solve::recovery::{Price, RecoverySetFinder, decode};

/// A column on a host. A host is a node, or equal nodes that pool their capacity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub host: usize,
    pub column: Column,
}

/// A recovery set: the items that one request for a file reads.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecoverySet {
    pub file: usize,
    pub items: Vec<usize>,
}

/// Items on hosts, ready for finding recovery sets.
#[derive(Clone, Debug)]
pub struct Network {
    pub field: &'static Field,
    pub file_count: usize,
    pub host_count: usize,
    pub items: Vec<Item>,
    /// For each distinct column, the items that are multiples of it.
    holders: Vec<Vec<usize>>,
    finder: RecoverySetFinder,
}

impl Network {
    /// `None` if the recovery sets are too many to search.
    pub fn new(
        field: &'static Field,
        file_count: usize,
        items: Vec<Item>,
        reads: Option<u32>,
    ) -> Option<Self> {
        let mut distinct: IndexMap<Column, Vec<usize>, FxBuildHasher> = IndexMap::default();
        for (place, item) in items.iter().enumerate().filter(|(_, item)| item.column.width() > 0) {
            distinct.entry(item.column.normalised(field)).or_default().push(place);
        }
        let (columns, holders): (Vec<_>, _) = distinct.into_iter().unzip();
        let finder = RecoverySetFinder::new(field, file_count, &columns, reads)?;
        let host_count = items.iter().map(|item| item.host + 1).max().unwrap_or(0);
        Some(Self { field, file_count, host_count, items, holders, finder })
    }

    /// The network in which each column has a host of its own.
    pub fn of_columns(
        field: &'static Field,
        file_count: usize,
        columns: impl Iterator<Item = Column>,
        reads: Option<u32>,
    ) -> Option<Self> {
        Self::new(
            field,
            file_count,
            columns.enumerate().map(|(host, column)| Item { host, column }).collect(),
            reads,
        )
    }

    /// For each of `files` that has one below `ceiling`, its cheapest way and that way's price.
    /// Each read pays its host's price, which is positive and at most `ceiling`.
    pub fn cheapest<P: Price>(
        &self,
        prices: &[P],
        ceiling: &P,
        files: &[usize],
        budget: &mut Budget,
    ) -> Vec<(P, RecoverySet)> {
        let price = |item: usize| &prices[self.items[item].host];
        let best: Vec<usize> = self
            .holders
            .iter()
            .filter_map(|items| items.iter().copied().min_by_key(|&item| price(item)))
            .collect();
        let column_prices: Vec<P> = best.iter().map(|&item| price(item).clone()).collect();
        let found = files.iter().zip(self.finder.cheapest(&column_prices, ceiling, files, budget));
        let way = |(&file, found): (&usize, Option<(P, Vec<usize>)>)| {
            let (price, mut items) = found?;
            items.iter_mut().for_each(|column| *column = best[*column]);
            items.sort_unstable();
            Some((price, RecoverySet { file, items }))
        };
        found.filter_map(way).collect()
    }

    /// The shortest way for each of `files` that can be read from the hosts that are up.
    pub fn shortest(
        &self,
        is_up: impl Fn(usize) -> bool,
        files: &[usize],
        budget: &mut Budget,
    ) -> Vec<RecoverySet> {
        let ceiling = crate::solve::recovery::UNREACHABLE;
        let prices: Vec<u32> =
            (0..self.host_count).map(|host| if is_up(host) { 1 } else { ceiling }).collect();
        self.cheapest(&prices, &ceiling, files, budget).into_iter().map(|(_, way)| way).collect()
    }

    /// How many reads a way takes from each host that it uses.
    pub fn reads<'w>(&'w self, way: &'w RecoverySet) -> impl Iterator<Item = (usize, usize)> + 'w {
        // Items are in the order of their hosts.
        let runs = way.items.chunk_by(|&a, &b| self.items[a].host == self.items[b].host);
        runs.map(|run| (self.items[run[0]].host, run.len()))
    }

    /// The coefficients that combine a way's items into its file.
    pub fn decode(&self, way: &RecoverySet) -> Vec<u8> {
        let columns: Vec<_> = way.items.iter().map(|&item| &self.items[item].column).collect();
        decode(self.field, &columns, way.file).expect("a way recovers its file")
    }

    /// For each file, its recovery sets as places in `items`, if they are listed and no two items are equal.
    pub fn listed_sets(&self) -> Option<&[Vec<Vec<u16>>]> {
        let RecoverySetFinder::Listed(sets) = &self.finder else { return None };
        (self.holders.len() == self.items.len()).then_some(sets)
    }

    /// Whether any `file_count` of the items recover everything.
    pub fn is_mds(&self) -> bool {
        matches!(self.finder, RecoverySetFinder::Mds { .. })
            && self.holders.len() == self.items.len()
    }
}
