//! What may fail at once, and how to cover every such failure without visiting each.

use std::ops::Add;

use rustc_hash::FxHashSet;

/// The sets of nodes that may be down at the same time: any few nodes, or else any few racks.
///
/// Code that must hold under all of them goes through [`Self::cover`], [`Self::list`] or
/// [`Self::heaviest`]. Only bounds and constructions ask for the counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FailureModel {
    nodes: u32,
    racks: u32,
}

/// Equal nodes of one rack, and what the loss of one and of all weighs.
#[derive(Clone)]
pub struct WeighedHost<T> {
    pub count: u64,
    pub rack: Option<usize>,
    pub each: T,
    pub all: T,
}

impl<T: Clone> WeighedHost<T> {
    pub fn single(rack: Option<usize>, weight: T) -> Self {
        Self { count: 1, rack, each: weight.clone(), all: weight }
    }
}

impl FailureModel {
    /// All nodes stay up.
    pub const NONE: Self = Self { nodes: 0, racks: 0 };

    pub fn any_nodes(count: u32) -> Self {
        Self { nodes: count, racks: 0 }
    }

    /// The same nodes, or else any `count` racks.
    pub fn or_racks(self, count: u32) -> Self {
        Self { racks: count, ..self }
    }

    /// The failures of either model.
    pub fn or(self, other: Self) -> Self {
        Self { nodes: self.nodes.max(other.nodes), racks: self.racks.max(other.racks) }
    }

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// Any this many nodes may be down together.
    pub fn nodes(self) -> u64 {
        self.nodes.into()
    }

    /// Any this many racks may be down together.
    pub fn racks(self) -> u64 {
        self.racks.into()
    }

    /// The nodes that may be down whichever they are, since a rack takes its nodes with it.
    pub fn implied_nodes(self) -> u64 {
        self.nodes().max(self.racks())
    }

    /// Calls `cope` on enough failures to settle them all, and stops at its first error.
    ///
    /// `copies` has the size of each group of equal nodes, `racks` has its rack if any may fail,
    /// and `cope` gets how many of each are down. It finds a way to manage, and returns how many
    /// of each that way can do without. A larger failure that defeats the way takes more than that
    /// from some group, so only those failures need a further look.
    pub fn cover<E>(
        self,
        copies: &[u64],
        racks: &[Option<usize>],
        mut cope: impl FnMut(&[u64]) -> Result<Vec<u64>, E>,
    ) -> Result<(), E> {
        if self.racks > 0 {
            self.visit_racks(&[], copies, racks, &mut cope, &mut FxHashSet::default())?;
        }
        self.visit(&[], copies, &mut cope, &mut FxHashSet::default())
    }

    /// `failed` has the group of each failed node, in rising order. Going depth first keeps only
    /// the failures that `cope` has seen, so its limit on work bounds the memory too.
    fn visit<E>(
        self,
        failed: &[usize],
        copies: &[u64],
        cope: &mut impl FnMut(&[u64]) -> Result<Vec<u64>, E>,
        seen: &mut FxHashSet<Vec<usize>>,
    ) -> Result<(), E> {
        let mut down = vec![0; copies.len()];
        for &group in failed {
            down[group] += 1;
        }
        let spare = cope(&down)?;
        let may_still_fail = self.nodes() - failed.len() as u64;
        for group in (0..copies.len()).rev() {
            if spare[group] >= copies[group] {
                continue;
            }
            let more = spare[group].saturating_sub(down[group]) + 1;
            if more > may_still_fail || down[group] + more > copies[group] {
                continue;
            }
            let mut worse = failed.to_vec();
            worse.extend(std::iter::repeat_n(group, more as usize));
            worse.sort_unstable();
            if seen.insert(worse.clone()) {
                self.visit(&worse, copies, cope, seen)?;
            }
        }
        Ok(())
    }

    /// The same where `failed` has racks.
    fn visit_racks<E>(
        self,
        failed: &[Option<usize>],
        copies: &[u64],
        racks: &[Option<usize>],
        cope: &mut impl FnMut(&[u64]) -> Result<Vec<u64>, E>,
        seen: &mut FxHashSet<Vec<Option<usize>>>,
    ) -> Result<(), E> {
        let groups = 0..copies.len();
        let is_down = |group: usize| failed.contains(&racks[group]);
        let down: Vec<u64> =
            groups.clone().map(|group| if is_down(group) { copies[group] } else { 0 }).collect();
        let spare = cope(&down)?;
        if failed.len() as u64 == self.racks() {
            return Ok(());
        }
        for group in groups.filter(|&group| spare[group] < copies[group] && !is_down(group)) {
            let mut worse = [failed, &[racks[group]]].concat();
            worse.sort_unstable();
            if seen.insert(worse.clone()) {
                self.visit_racks(&worse, copies, racks, cope, seen)?;
            }
        }
        Ok(())
    }

    /// The nodes of each largest failure, unless there are more than `most` failures.
    ///
    /// The nodes of one of the `classes` can stand in for each other, so only its first few fail.
    /// `racks` has the rack of each node. Nodes that are in no class play no part.
    pub fn list(
        self,
        classes: &[Vec<usize>],
        racks: &[Option<usize>],
        most: usize,
    ) -> Option<Vec<Vec<usize>>> {
        let mut failures = Vec::new();
        if self.racks > 0 {
            let mut nodes = classes.concat();
            nodes.sort_unstable_by_key(|&node| (racks[node], node));
            let by_rack: Vec<&[usize]> = nodes.chunk_by(|&a, &b| racks[a] == racks[b]).collect();
            let each_alone: Vec<Vec<usize>> = (0..by_rack.len()).map(|rack| vec![rack]).collect();
            for failed in choices(&each_alone, self.racks as usize, most)? {
                failures.push(failed.iter().flat_map(|&rack| by_rack[rack]).copied().collect());
            }
        }
        if self.nodes > self.racks {
            failures.extend(choices(classes, self.nodes as usize, most - failures.len())?);
        }
        Some(failures)
    }

    /// The most weight that one failure takes, and how many nodes of each host it takes.
    pub fn heaviest<T>(self, hosts: &[WeighedHost<T>]) -> (T, Vec<u64>)
    where
        T: Clone + Default + PartialOrd + Add<Output = T>,
    {
        let mut weight = T::default();
        let mut down = vec![0; hosts.len()];
        for _ in 0..self.nodes {
            let up = (0..hosts.len()).filter(|&host| down[host] < hosts[host].count);
            let Some(host) = up.reduce(|a, b| if hosts[b].each > hosts[a].each { b } else { a })
            else {
                break;
            };
            down[host] += 1;
            weight = weight + hosts[host].each.clone();
        }
        if self.racks == 0 {
            return (weight, down);
        }
        let (rack_weight, racks) = self.heaviest_racks(hosts);
        if rack_weight < weight {
            return (weight, down);
        }
        let down = hosts.iter().map(|host| if racks.contains(&host.rack) { host.count } else { 0 });
        (rack_weight, down.collect())
    }

    fn heaviest_racks<T>(self, hosts: &[WeighedHost<T>]) -> (T, Vec<Option<usize>>)
    where
        T: Clone + Default + PartialOrd + Add<Output = T>,
    {
        let mut up: Vec<(Option<usize>, T)> = Vec::new();
        for host in hosts {
            match up.iter_mut().find(|(rack, _)| *rack == host.rack) {
                Some((_, weight)) => *weight = weight.clone() + host.all.clone(),
                None => up.push((host.rack, host.all.clone())),
            }
        }
        let mut total = T::default();
        let mut failed = Vec::new();
        while (failed.len() as u64) < self.racks()
            && let Some(place) = (0..up.len()).reduce(|a, b| if up[b].1 > up[a].1 { b } else { a })
        {
            let (rack, weight) = up.remove(place);
            total = total + weight;
            failed.push(rack);
        }
        (total, failed)
    }
}

/// Each way to take `count` members, or all if there are fewer, from the starts of some classes.
fn choices(classes: &[Vec<usize>], count: usize, most: usize) -> Option<Vec<Vec<usize>>> {
    let mut later: usize = classes.iter().map(Vec::len).sum();
    let count = count.min(later);
    let mut complete = Vec::new();
    // Each of these can still be completed, so the limit applies to them too.
    let mut open = vec![Vec::new()];
    for class in classes {
        later -= class.len();
        for start in std::mem::take(&mut open) {
            let missing = count - start.len();
            for taken in missing.saturating_sub(later)..=missing.min(class.len()) {
                let longer = [&start[..], &class[..taken]].concat();
                if taken == missing { complete.push(longer) } else { open.push(longer) }
            }
            if complete.len() + open.len() > most {
                return None;
            }
        }
    }
    Some(complete)
}

/// Whether a routing that can do without `spare` nodes of each group works while `down` have
/// failed.
pub fn fits(spare: &[u64], down: &[u64]) -> bool {
    spare.iter().zip(down).all(|(spare, down)| spare >= down)
}

#[cfg(test)]
mod tests;
