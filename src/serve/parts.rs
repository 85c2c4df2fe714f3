//! Splits a scheme into parts that share no file and no node.

use indexmap::IndexMap;

use super::Item;
use crate::coding::{NodeNames, Scheme};
use crate::number::Fraction;

/// Files and the hosts that store them. Items number both from 0.
#[derive(Clone, Debug)]
pub struct Part {
    /// Places in the scheme's files, in rising order.
    pub files: Vec<usize>,
    /// For each host, its nodes and the capacity of each.
    pub hosts: Vec<(NodeNames, Fraction)>,
    pub items: Vec<Item>,
}

impl Part {
    pub fn copies(&self) -> Vec<u64> {
        self.hosts.iter().map(|(names, _)| names.count()).collect()
    }

    /// The capacity of each host with some of its nodes down.
    pub fn capacities(&self, down: &[u64]) -> Vec<Fraction> {
        let hosts = self.hosts.iter().zip(down);
        hosts.map(|((names, capacity), down)| capacity * Fraction::from(names.count() - down)).collect()
    }
}

/// The parts of a scheme. Equal nodes become one host, and nodes that store nothing are left out.
pub fn split(scheme: &Scheme) -> Vec<Part> {
    let mut hosts: IndexMap<_, NodeNames> = IndexMap::new();
    for group in scheme.groups.iter().filter(|group| group.names.count() > 0) {
        hosts.entry((&group.items, &group.capacity)).or_default().append(group.names.clone());
    }
    let mut leaders: Vec<usize> = (0..scheme.files.len()).collect();
    for (items, _) in hosts.keys() {
        let mut files = items.iter().flat_map(|item| item.files());
        let Some(first) = files.next() else { continue };
        for file in files {
            let (a, b) = (leader(&mut leaders, first), leader(&mut leaders, file));
            leaders[b] = a;
        }
    }
    let mut parts: IndexMap<usize, Part> = IndexMap::new();
    let mut places = Vec::new();
    for file in 0..scheme.files.len() {
        let empty = || Part { files: Vec::new(), hosts: Vec::new(), items: Vec::new() };
        let part = parts.entry(leader(&mut leaders, file)).or_insert_with(empty);
        places.push(part.files.len());
        part.files.push(file);
    }
    for ((items, capacity), names) in hosts {
        let Some(file) = items.iter().flat_map(|item| item.files()).next() else { continue };
        let part = &mut parts[&leader(&mut leaders, file)];
        let host = part.hosts.len();
        part.items.extend(items.iter().map(|item| Item { host, column: item.renamed(|file| places[file]) }));
        part.hosts.push((names, capacity.clone()));
    }
    parts.into_values().collect()
}

fn leader(leaders: &mut [usize], mut file: usize) -> usize {
    while leaders[file] != file {
        leaders[file] = leaders[leaders[file]];
        file = leaders[file];
    }
    file
}
