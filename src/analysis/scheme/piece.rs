//! The parts of a scheme, ready for routing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::analysis::Read;
use crate::error::{Diagnostic, Error};
use crate::model::{Budget, NodeNames, Scheme, limits};
use crate::number::Fraction;
use crate::solve::routing::{Hosts, Item, Network, Part, RecoverySet, Tie, split};

/// A part of a scheme and its network, which equal parts share.
pub struct Piece {
    pub part: Part,
    pub network: Arc<Network>,
}

/// The budget ran out.
#[derive(Clone, Copy, Debug)]
pub struct Spent;

const READS: &str = "limit the nodes that one request reads, as in `--reads 2`";

fn too_large(reason: String, help: &str) -> Error {
    Diagnostic::error("srr::limit", format!("the scheme is too large to analyse: {reason}"))
        .help(help)
        .into()
}

/// The pieces of a scheme that hold a file for which `is_wanted` is true.
pub fn pieces(scheme: &Scheme, is_wanted: impl Fn(usize) -> bool) -> Result<Vec<Piece>, Error> {
    let mut networks: FxHashMap<(usize, Vec<Item>), Arc<Network>> = FxHashMap::default();
    let mut pieces = Vec::new();
    for part in split(scheme, Tie::Node) {
        if !part.files.iter().any(|&file| is_wanted(file)) {
            continue;
        }
        let key = (part.files.len(), part.items.clone());
        let network =
            networks.get(&key).cloned().map_or_else(|| network(scheme, &part).map(Arc::new), Ok)?;
        networks.insert(key, Arc::clone(&network));
        pieces.push(Piece { part, network });
    }
    Ok(pieces)
}

fn network(scheme: &Scheme, part: &Part) -> Result<Network, Error> {
    let (files, hosts) = (part.files.len(), part.names.len());
    if hosts > limits::LINKED {
        let reason =
            format!("it links {hosts} different nodes, and the limit is {}", limits::LINKED);
        return Err(too_large(
            reason,
            "analyse a smaller scheme; nodes that store the same items count once",
        ));
    }
    Network::new(scheme.field, files, part.items.clone(), scheme.reads).ok_or_else(|| {
        let help = scheme
            .reads
            .map_or(READS, |_| "lower the limit on reads, which `--reads` or the spec sets");
        too_large("there are too many ways to recover its files".to_owned(), help)
    })
}

impl Piece {
    /// Pieces of the same kind give the same answers.
    pub fn kind(&self) -> (usize, &[Item], &Hosts) {
        (self.part.files.len(), &self.part.items, &self.part.hosts)
    }

    /// The piece's share of a list with one entry for each file of the scheme.
    pub fn own(&self, rates: &[Fraction]) -> Vec<Fraction> {
        self.part.files.iter().map(|&file| rates[file].clone()).collect()
    }

    /// The other way round, with 0 for the files of other pieces.
    pub fn widened(&self, own: &[Fraction], file_count: usize) -> Vec<Fraction> {
        let mut rates = vec![Fraction::ZERO; file_count];
        self.part.files.iter().zip(own).for_each(|(&file, rate)| rates[file] = rate.clone());
        rates
    }

    pub fn one_request(&self, file: usize) -> Vec<Fraction> {
        let mut demand = vec![Fraction::ZERO; self.part.files.len()];
        demand[file] = Fraction::ONE;
        demand
    }

    /// No node of any host.
    pub fn none_down(&self) -> Vec<u64> {
        vec![0; self.part.names.len()]
    }

    /// The names of the first `down` nodes of each host.
    pub fn names(&self, down: &[u64]) -> NodeNames {
        self.part.names.iter().zip(down).map(|(names, &down)| names.clone().take(down)).collect()
    }

    /// The shortest way for each of `files` that has one while some nodes are down.
    pub fn ways(&self, files: &[usize], down: &[u64], budget: &mut Budget) -> Vec<RecoverySet> {
        self.network.shortest(|host| down[host] < self.part.hosts.copies[host], files, budget)
    }

    /// Those of `files`, which are in rising order, that have no way while some nodes are down.
    pub fn unreadable(&self, files: &[usize], down: &[u64], budget: &mut Budget) -> Vec<usize> {
        let ways = self.ways(files, down, budget);
        let is_missing = |file: &usize| ways.binary_search_by_key(file, |way| way.file).is_err();
        files.iter().copied().filter(is_missing).collect()
    }

    /// A way in the scheme's terms, with each read going to any node of its host.
    pub fn reads(&self, way: &RecoverySet) -> Vec<Read> {
        let read = |(&item, coefficient): (&usize, u8)| {
            let Item { host, column } = &self.part.items[item];
            let item = column.renamed(|file| self.part.files[file]);
            Read { nodes: self.part.names[*host].clone(), item, coefficient }
        };
        way.items.iter().zip(self.network.decode(way)).map(read).collect()
    }
}

/// The places of the rates that are not zero.
pub fn wanted(demand: &[Fraction]) -> Vec<usize> {
    (0..demand.len()).filter(|&file| !demand[file].is_zero()).collect()
}
