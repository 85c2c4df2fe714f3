//! Files that a component treats alike.

use rustc_hash::FxHashSet;

use super::component::Component;
use crate::effort::analysis::scheme as effort;
use crate::model::Column;
use crate::number::Fraction;
use crate::solve::polytope::interchangeable;

/// The recovery sets of one file, each as places among the items in rising order.
type RecoverySets<'a> = FxHashSet<&'a Vec<u16>>;

/// How many nodes a host has, what each can bear, and where they stand.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HostSize<'a> {
    copies: u64,
    rate: &'a Fraction,
    rack: Option<usize>,
}

/// All that tells one host from another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HostSignature<'a> {
    columns: Vec<Column>,
    size: HostSize<'a>,
}

impl Component {
    /// Classes of files whose rates can be swapped without changing what is served.
    pub fn interchangeable_files(&self) -> Vec<Vec<usize>> {
        let files: Vec<usize> = (0..self.part.files.len()).collect();
        let size =
            files.len() + self.part.items.iter().map(|item| item.column.width()).sum::<usize>();
        if !self.network.is_mds() && files.len().pow(2) * size > effort::SYMMETRY_SEARCH_SIZE {
            return files.into_iter().map(|file| vec![file]).collect();
        }
        let unswapped = self.signatures_after(&files);
        let sets = self.sets_of_single_item_hosts();
        interchangeable(files.len(), |swap| {
            self.signatures_after(swap) == unswapped
                || sets.as_ref().is_some_and(|sets| self.keeps_sets(swap, sets))
        })
    }

    /// The recovery sets of each file, if they are listed and each host has one item.
    fn sets_of_single_item_hosts(&self) -> Option<Vec<RecoverySets<'_>>> {
        if self.part.items.len() != self.part.names.len() {
            return None;
        }
        Some(self.network.listed_sets()?.iter().map(FxHashSet::from_iter).collect())
    }

    fn host_size(&self, host: usize) -> HostSize<'_> {
        let hosts = &self.part.hosts;
        HostSize { copies: hosts.copies[host], rate: &hosts.rates[host], rack: hosts.racks[host] }
    }

    /// The hosts once the files have traded places, sorted so that they can be compared.
    fn signatures_after(&self, swap: &[usize]) -> Vec<HostSignature<'_>> {
        let mut hosts: Vec<HostSignature> = (0..self.part.names.len())
            .map(|host| HostSignature { columns: Vec::new(), size: self.host_size(host) })
            .collect();
        for item in &self.part.items {
            // In an MDS code the coefficients make no difference to the recovery sets.
            let column = if self.network.is_mds() && item.column.width() > 1 {
                Column::default()
            } else {
                item.column.renamed(|file| swap[file]).normalised(self.network.field)
            };
            hosts[item.host].columns.push(column);
        }
        for host in &mut hosts {
            host.columns.sort_unstable();
        }
        hosts.sort_unstable();
        hosts
    }

    /// Whether the recovery sets stay the same when two files trade places with their plain copies.
    /// That finds the symmetry of a locally repairable code. Each host must have one item.
    fn keeps_sets(&self, swap: &[usize], sets: &[RecoverySets]) -> bool {
        let moved_files = (0..swap.len()).filter(|&file| swap[file] != file);
        let moved_items: Option<Vec<usize>> =
            moved_files.map(|file| self.plain_copy(file)).collect();
        let Some(&[a, b]) = moved_items.as_deref() else { return false };
        if self.host_size(a) != self.host_size(b) {
            return false;
        }
        for (file, &image) in swap.iter().enumerate() {
            if !sets[file].iter().all(|set| sets[image].contains(&with_items_swapped(set, a, b))) {
                return false;
            }
        }
        true
    }

    /// The first item that involves only `file`.
    fn plain_copy(&self, file: usize) -> Option<usize> {
        self.part.items.iter().position(|item| item.column.files().eq([file]))
    }
}

fn with_items_swapped(set: &[u16], a: usize, b: usize) -> Vec<u16> {
    let mut image = set.to_vec();
    for item in &mut image {
        if usize::from(*item) == a {
            *item = b as u16;
        } else if usize::from(*item) == b {
            *item = a as u16;
        }
    }
    image.sort_unstable();
    image
}
