//! How many nodes a scheme can lose without losing data.
//!
//! Data is lost exactly when the items that are left lie in a hyperplane. The fewest nodes outside
//! any hyperplane are the code's minimum distance.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::allowance::Spent;
use crate::analysis::Durability;
use crate::effort::analysis::durability as effort;
use crate::model::{Budget, Field, Scheme};
use crate::solve::recovery::{Span, is_mds};
use crate::solve::routing::{Item, Part, Tie, split};
use crate::sorting::SortByPlaces;

/// What is known of a minimum distance.
#[derive(Clone, Copy)]
struct Distance {
    at_least: u64,
    at_most: u64,
}

impl Distance {
    fn exactly(distance: u64) -> Self {
        Self { at_least: distance, at_most: distance }
    }
}

/// All of a part that its distance depends on.
#[derive(PartialEq, Eq, Hash)]
struct Code<'a> {
    file_count: usize,
    items: &'a [Item],
    copies: &'a [u64],
}

/// How many losses every file survives. A limit on reads plays no part, since it loses no data.
pub fn durability(scheme: &Scheme) -> Durability {
    let parts = split(scheme, Tie::Item);
    // The distance is the least of this and those of the parts.
    let mut least = Distance::exactly(parts.iter().map(fewest_holders).min().unwrap_or(0));
    let mut seen = FxHashSet::default();
    let mut shared_steps = effort::SHARED_STEPS;
    for part in &parts {
        let Part { files, items, hosts, .. } = part;
        if !seen.insert(Code { file_count: files.len(), items, copies: &hosts.copies }) {
            continue;
        }
        let mut budget = Budget::fixed(shared_steps + effort::STEPS_PER_ITEM * items.len() as u64);
        let found = distance(scheme.field, part, least.at_most, &mut budget);
        least.at_least = least.at_least.min(found.at_least);
        least.at_most = least.at_most.min(found.at_most);
        shared_steps = shared_steps.min(budget.left());
    }
    if least.at_most == 0 {
        Durability::Broken
    } else if least.at_least == least.at_most {
        Durability::Exactly(least.at_most - 1)
    } else if least.at_least == 0 {
        Durability::Unknown
    } else {
        Durability::AtLeast(least.at_least - 1)
    }
}

/// The fewest nodes that hold everything that involves one file.
fn fewest_holders(part: &Part) -> u64 {
    let mut holders = vec![0; part.files.len()];
    // The items come in the order of their hosts, so this is enough to count each host once.
    let mut last_host = vec![None; part.files.len()];
    for item in &part.items {
        for file in item.column.files() {
            if last_host[file] != Some(item.host) {
                last_host[file] = Some(item.host);
                holders[file] += part.hosts.copies[item.host];
            }
        }
    }
    holders.into_iter().min().unwrap_or(0)
}

/// Bounds on the lesser of a part's distance and `ceiling`.
fn distance(field: &'static Field, part: &Part, ceiling: u64, budget: &mut Budget) -> Distance {
    let file_count = part.files.len();
    let item_count = part.items.len();
    let columns = part.items.iter().map(|item| &item.column);
    if item_count == part.names.len() && is_mds(field, file_count, columns) {
        // Any n - k + 1 hosts lose data, so the smallest decide.
        let mut copies = part.hosts.copies.clone();
        copies.sort_unstable();
        return Distance::exactly(ceiling.min(copies[..=item_count - file_count].iter().sum()));
    }
    let affordable = effort::LISTING_HYPERPLANES.of(budget.left());
    let Some(listing_steps) = listing_steps(field, part).filter(|&steps| steps <= affordable)
    else {
        return LossSearch::run(field, part, ceiling, budget);
    };
    // Short distances are found sooner by a search, and long ones by listing the hyperplanes.
    let search_steps = effort::SEARCH_BEFORE_LISTING.of(listing_steps);
    let searched =
        budget.lend_steps(search_steps, |budget| LossSearch::run(field, part, ceiling, budget));
    if searched.at_least >= searched.at_most {
        return searched;
    }
    budget.spend(listing_steps as usize);
    Distance::exactly(searched.at_most.min(minimum_weight(field, part)))
}

/// The cost of [`minimum_weight`]. `None` if it overflows.
fn listing_steps(field: &Field, part: &Part) -> Option<u64> {
    let hyperplanes = (field.order() as u64).checked_pow(part.files.len() as u32 - 1)?;
    hyperplanes.checked_mul(6 * part.items.len() as u64 + 100)
}

/// The distance, from every combination of the generator matrix's rows whose first factor is 1.
fn minimum_weight(field: &Field, part: &Part) -> u64 {
    let mut rows = vec![vec![0; part.items.len()]; part.files.len()];
    for (place, item) in part.items.iter().enumerate() {
        for &(file, coefficient) in item.column.terms() {
            rows[file][place] = coefficient;
        }
    }
    (0..rows.len())
        .map(|first| coset_weight(field, part, &rows[first], &rows[first + 1..]))
        .min()
        .unwrap_or(0)
}

/// The least weight of `word` plus any combination of `rows`.
fn coset_weight(field: &Field, part: &Part, word: &[u8], rows: &[Vec<u8>]) -> u64 {
    let Some((row, rest)) = rows.split_first() else { return weight(part, word) };
    let mut least = coset_weight(field, part, word, rest);
    for factor in 1..field.order() {
        let mut word = word.to_vec();
        field.add_multiple(&mut word, factor as u8, row);
        least = least.min(coset_weight(field, part, &word, rest));
    }
    least
}

/// The nodes that hold an item at which a codeword is not 0.
fn weight(part: &Part, word: &[u8]) -> u64 {
    let mut nodes = 0;
    let mut last_host = None;
    for (item, &entry) in part.items.iter().zip(word) {
        if entry != 0 && last_host != Some(item.host) {
            last_host = Some(item.host);
            nodes += part.hosts.copies[item.host];
        }
    }
    nodes
}

/// Decides for each host in turn whether it is kept or lost, while those kept do not span
/// everything.
struct LossSearch<'a> {
    part: &'a Part,
    /// The items of each host, with the hosts that are dearest to lose first.
    hosts: Vec<&'a [Item]>,
    kept: Span,
    /// Only losses of fewer nodes are of interest.
    best: u64,
}

impl<'a> LossSearch<'a> {
    /// Looks for ever larger losses, so that an unfinished search still proves a bound.
    fn run(field: &'static Field, part: &'a Part, ceiling: u64, budget: &mut Budget) -> Distance {
        let mut hosts: Vec<_> = part.items.chunk_by(|a, b| a.host == b.host).collect();
        hosts.order_by_key(|items| Reverse(part.hosts.copies[items[0].host]));
        let mut search = Self { part, hosts, kept: Span::new(field, part.files.len()), best: 0 };
        let mut at_least = 0;
        while at_least < ceiling {
            let cutoff = ceiling.min(at_least + 1 + effort::DEPTH_GROWTH.of(at_least));
            search.best = cutoff;
            let outcome = search.extend(0, 0, budget);
            let has_found_loss = search.best < cutoff;
            match outcome {
                Ok(()) if has_found_loss => return Distance::exactly(search.best),
                Ok(()) => at_least = cutoff,
                Err(Spent) if has_found_loss => return Distance { at_least, at_most: search.best },
                Err(Spent) => break,
            }
        }
        Distance { at_least, at_most: ceiling }
    }

    /// Goes on from host `first`, with `lost` nodes gone so far.
    fn extend(&mut self, first: usize, mut lost: u64, budget: &mut Budget) -> Result<(), Spent> {
        let width = self.part.files.len();
        for place in first..self.hosts.len() {
            let items = self.hosts[place];
            let rank = self.kept.rank();
            for item in items {
                budget.spend(60 + (self.kept.rank() + 2) * (width + 8) / 2);
                if budget.is_spent() {
                    return Err(Spent);
                }
                // An item that is in the span already changes nothing.
                let _ = self.kept.push(item.column.to_dense(width));
            }
            // There is no point in losing a host that adds nothing to the span.
            if self.kept.rank() == rank {
                continue;
            }
            if self.kept.rank() < width {
                self.extend(place + 1, lost, budget)?;
            }
            for _ in rank..self.kept.rank() {
                self.kept.pop();
            }
            lost += self.part.hosts.copies[items[0].host];
            if lost >= self.best {
                return Ok(());
            }
        }
        self.best = self.best.min(lost);
        Ok(())
    }
}
