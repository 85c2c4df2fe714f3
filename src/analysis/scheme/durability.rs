//! How many nodes a scheme can lose without losing data.
//!
//! Data is lost exactly when the items that are left lie in a hyperplane. The fewest nodes outside
//! any hyperplane are the code's minimum distance.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use crate::analysis::Durability;
use crate::model::{Budget, Field, Scheme};
use crate::solve::recovery::{Span, is_mds};
use crate::solve::routing::{Item, Part, Tie, split};

/// The work for all parts together, beyond what is linear in their size.
const WORK: u64 = 150_000_000;
const WORK_PER_ITEM: u64 = 20_000;

/// How many losses every file survives. A limit on reads plays no part, since it loses no data.
pub fn durability(scheme: &Scheme) -> Durability {
    let parts = split(scheme, Tie::Item);
    // The distance is at least `proved`, and some `fatal` nodes are known to lose data.
    let mut fatal = parts.iter().map(fewest_holders).min().unwrap_or(0);
    let mut proved = fatal;
    let (mut seen, mut shared) = (FxHashSet::default(), WORK);
    for part in
        parts.iter().filter(|part| seen.insert((part.files.len(), &part.items, &part.hosts.copies)))
    {
        let mut budget = Budget::fixed(shared + WORK_PER_ITEM * part.items.len() as u64);
        let (low, high) = distance(scheme.field, part, fatal, &mut budget);
        (proved, fatal, shared) = (proved.min(low), fatal.min(high), shared.min(budget.left()));
    }
    match fatal {
        0 => Durability::Broken,
        _ if proved == fatal => Durability::Exactly(fatal - 1),
        _ => proved.checked_sub(1).map_or(Durability::Unknown, Durability::AtLeast),
    }
}

/// The fewest nodes that hold everything that involves one file.
fn fewest_holders(part: &Part) -> u64 {
    let mut holders = vec![(0, None); part.files.len()];
    for item in &part.items {
        for file in item.column.files() {
            if holders[file].1.replace(item.host) != Some(item.host) {
                holders[file].0 += part.hosts.copies[item.host];
            }
        }
    }
    holders.into_iter().map(|(nodes, _)| nodes).min().unwrap_or(0)
}

/// Bounds on the lesser of a part's distance and `ceiling`.
fn distance(field: &'static Field, part: &Part, ceiling: u64, budget: &mut Budget) -> (u64, u64) {
    let (files, items) = (part.files.len(), part.items.len());
    if items == part.names.len() && is_mds(field, files, part.items.iter().map(|item| &item.column))
    {
        let mut copies = part.hosts.copies.clone();
        copies.sort_unstable();
        let distance = ceiling.min(copies[..=items - files].iter().sum());
        return (distance, distance);
    }
    let listing_work = (field.order() as u64)
        .checked_pow(files as u32 - 1)
        .and_then(|hyperplanes| hyperplanes.checked_mul(6 * items as u64 + 100))
        .filter(|&work| work <= budget.left() / 2);
    // Short distances are found sooner by a search, and long ones by listing the hyperplanes.
    let search_work = listing_work.map_or(budget.left(), |work| work / 4);
    let (low, high) =
        budget.lend_steps(search_work, |budget| Search::run(field, part, ceiling, budget));
    let Some(work) = listing_work.filter(|_| low < high) else { return (low, high) };
    budget.spend(work as usize);
    let distance = high.min(lightest_word(field, part));
    (distance, distance)
}

/// The distance, from every combination of the generator matrix's rows whose first factor is 1.
fn lightest_word(field: &Field, part: &Part) -> u64 {
    fn lightest(field: &Field, part: &Part, word: &[u8], rows: &[Vec<u8>]) -> u64 {
        let Some((row, rest)) = rows.split_first() else {
            let mut last_host = None;
            let outside = part.items.iter().zip(word).filter(|(_, entry)| **entry != 0);
            let hosts = outside.filter(|(item, _)| last_host.replace(item.host) != Some(item.host));
            return hosts.map(|(item, _)| part.hosts.copies[item.host]).sum();
        };
        let with_multiple = |factor: usize| {
            let mut word = word.to_vec();
            field.add_multiple(&mut word, factor as u8, row);
            lightest(field, part, &word, rest)
        };
        (1..field.order()).map(with_multiple).fold(lightest(field, part, word, rest), u64::min)
    }
    let mut rows = vec![vec![0; part.items.len()]; part.files.len()];
    for (place, item) in part.items.iter().enumerate() {
        item.column.terms().iter().for_each(|&(file, coefficient)| rows[file][place] = coefficient);
    }
    (0..rows.len())
        .map(|first| lightest(field, part, &rows[first], &rows[first + 1..]))
        .min()
        .unwrap_or(0)
}

/// Decides for each host in turn whether it is kept or lost, while those kept do not span everything.
struct Search<'a> {
    part: &'a Part,
    /// The items of each host, with the hosts that are dearest to lose first.
    hosts: Vec<&'a [Item]>,
    kept: Span,
    /// Only losses of fewer nodes are of interest.
    best: u64,
}

impl<'a> Search<'a> {
    /// Looks for ever larger losses, so that an unfinished search still proves a bound.
    fn run(field: &'static Field, part: &'a Part, ceiling: u64, budget: &mut Budget) -> (u64, u64) {
        let mut hosts: Vec<_> = part.items.chunk_by(|a, b| a.host == b.host).collect();
        hosts.sort_by_key(|items| Reverse(part.hosts.copies[items[0].host]));
        let mut search = Self { part, hosts, kept: Span::new(field, part.files.len()), best: 0 };
        let mut proved = 0;
        while proved < ceiling {
            let bar = ceiling.min(proved + 1 + proved / 4);
            search.best = bar;
            let is_finished = search.extend(0, 0, budget).is_some();
            match (is_finished, search.best < bar) {
                (true, true) => return (search.best, search.best),
                (true, false) => proved = bar,
                (false, true) => return (proved, search.best),
                (false, false) => break,
            }
        }
        (proved, ceiling)
    }

    /// Goes on from host `first`, with `lost` nodes gone so far. `None` if the budget runs out.
    fn extend(&mut self, first: usize, mut lost: u64, budget: &mut Budget) -> Option<()> {
        let width = self.part.files.len();
        for place in first..self.hosts.len() {
            let (items, rank) = (self.hosts[place], self.kept.rank());
            for item in items {
                budget.spend(60 + (self.kept.rank() + 2) * (width + 8) / 2);
                (!budget.is_spent()).then_some(())?;
                // An item that is in the span already changes nothing.
                let _ = self.kept.push(item.column.to_dense(width));
            }
            if self.kept.rank() == rank {
                continue;
            }
            if self.kept.rank() < width {
                self.extend(place + 1, lost, budget)?;
            }
            (rank..self.kept.rank()).for_each(|_| self.kept.pop());
            lost += self.part.hosts.copies[items[0].host];
            if lost >= self.best {
                return Some(());
            }
        }
        self.best = self.best.min(lost);
        Some(())
    }
}
