//! Splits a scheme into parts that share no file.

use indexmap::IndexMap;

use super::{Hosts, Item};
use crate::model::{NodeNames, Scheme};

/// What ties files into one part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tie {
    /// A node that stores something of each. Such parts bear their loads alone.
    Node,
    /// An item that combines them. Such parts are decoded alone, but may share nodes.
    Item,
}

/// Files and the hosts that store them. Items number both from 0.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// Places in the scheme's files, in rising order.
    pub files: Vec<usize>,
    /// The nodes of each host.
    pub names: Vec<NodeNames>,
    pub hosts: Hosts,
    /// In the order of their hosts.
    pub items: Vec<Item>,
}

/// The parts of a scheme. Equal nodes become one host, and nodes that store nothing are left out.
pub fn split(scheme: &Scheme, tie: Tie) -> Vec<Part> {
    let mut hosts: IndexMap<_, NodeNames> = IndexMap::new();
    for group in scheme.groups.iter().filter(|group| group.names.count() > 0) {
        hosts
            .entry((&group.node.items, &group.node.capacity))
            .or_default()
            .append(group.names.clone());
    }
    let mut leaders: Vec<usize> = (0..scheme.files.len()).collect();
    for tied in hosts.keys().flat_map(|(items, _)| items.chunk_by(|_, _| tie == Tie::Node)) {
        let mut files = tied.iter().flat_map(|item| item.files());
        let Some(first) = files.next() else { continue };
        for file in files {
            let (a, b) = (leader(&mut leaders, first), leader(&mut leaders, file));
            leaders[b] = a;
        }
    }
    // Each part comes with the last of the scheme's hosts that it took in.
    let mut parts: IndexMap<usize, (Part, Option<usize>)> = IndexMap::new();
    let mut places = Vec::new();
    for file in 0..scheme.files.len() {
        let (part, _) = parts.entry(leader(&mut leaders, file)).or_default();
        places.push(part.files.len());
        part.files.push(file);
    }
    for (host, (&(items, capacity), names)) in hosts.iter().enumerate() {
        for item in items {
            let Some(file) = item.files().next() else { continue };
            let (part, last_host) = &mut parts[&leader(&mut leaders, file)];
            if last_host.replace(host) != Some(host) {
                part.names.push(names.clone());
                part.hosts.copies.push(names.count());
                part.hosts.rates.push(capacity.clone());
            }
            part.items.push(Item {
                host: part.names.len() - 1,
                column: item.renamed(|file| places[file]),
            });
        }
    }
    parts.into_values().map(|(part, _)| part).collect()
}

fn leader(leaders: &mut [usize], mut file: usize) -> usize {
    while leaders[file] != file {
        leaders[file] = leaders[leaders[file]];
        file = leaders[file];
    }
    file
}
