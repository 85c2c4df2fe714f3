//! What counting rules out on a cluster, for any items and any routing.
//!
//! Every request reads a node, so the nodes carry the peak total. The items on which a codeword is
//! not zero meet every recovery set of its files, so their nodes carry each such file's peak. That
//! gives each file a number of nodes that it needs. With one read per request it needs so many
//! copies, and otherwise the Griesmer bound applies to those numbers.

use crate::model::{Cluster, Machines, Objective, Settings};
use crate::number::{Fraction, ceil_count, floor_count, sum};
use crate::verify::bounds::griesmer_sum;

/// What a cluster is asked for.
#[derive(Clone, Copy)]
pub struct Needs<'a> {
    pub cluster: &'a Cluster,
    pub settings: &'a Settings,
    /// The largest rate of each file, and the total rate of some demand.
    pub peaks: &'a [Fraction],
    pub total: &'a Fraction,
}

/// Limits on a design.
#[derive(Clone, Debug)]
pub struct Goal {
    pub nodes: u64,
    /// The busiest node's share of its capacity. It is positive.
    pub load: Fraction,
    /// Whether the load must stay below that.
    pub is_load_strict: bool,
}

/// Why no design meets a goal.
#[derive(Clone, Debug, PartialEq)]
pub enum Obstacle {
    /// No machine has room for this file.
    FileTooLarge(usize),
    /// One copy of each file takes more room than there is.
    FilesDoNotFit,
    /// The nodes together cannot carry the peak total.
    PeakTotal,
    /// The nodes that have room for this file cannot carry its peak.
    FilePeak(usize),
    /// The items that the files need at their peaks take more room than there is.
    ItemsDoNotFit,
}

/// The least that all nodes must store.
pub struct Contents {
    pub items: u64,
    pub size: Fraction,
}

impl Goal {
    /// Any of the machines, each within its capacity.
    pub fn within_capacity(cluster: &Cluster) -> Self {
        Self { nodes: cluster.machine_count(), load: Fraction::ONE, is_load_strict: false }
    }

    /// Whether nodes with this much capacity in all can carry `rate`.
    pub fn allows(&self, rate: &Fraction, capacity: &Fraction) -> bool {
        let most = capacity * &self.load;
        if self.is_load_strict { *rate < most } else { *rate <= most }
    }
}

impl Needs<'_> {
    /// Whether every design has a value of at least `bound`.
    pub fn proves(&self, objective: Objective, bound: &Fraction) -> bool {
        let goal = Goal::within_capacity(self.cluster);
        match objective {
            _ if *bound <= Fraction::ZERO => true,
            Objective::Nodes => {
                self.obstacle(&Goal { nodes: ceil_count(bound) - 1, ..goal }).is_some()
            }
            Objective::Storage => {
                self.least_contents(&goal).is_ok_and(|least| least.size >= *bound)
            }
            Objective::Load => {
                self.obstacle(&Goal { load: bound.clone(), is_load_strict: true, ..goal }).is_some()
            }
        }
    }

    pub fn obstacle(&self, goal: &Goal) -> Option<Obstacle> {
        for (file, size) in self.cluster.sizes.iter().enumerate() {
            if !self.cluster.machines.iter().any(|machines| machines.can_hold(size)) {
                return Some(Obstacle::FileTooLarge(file));
            }
        }
        if !self.has_room_for(&self.one_copy_each(), goal.nodes) {
            return Some(Obstacle::FilesDoNotFit);
        }
        let contents = match self.least_contents(goal) {
            Ok(contents) => contents,
            Err(file) => return Some(Obstacle::FilePeak(file)),
        };
        if !goal.allows(self.total, &self.most_capacity(goal.nodes)) {
            return Some(Obstacle::PeakTotal);
        }
        if !self.has_room_for(&contents, goal.nodes) {
            return Some(Obstacle::ItemsDoNotFit);
        }
        None
    }

    /// The fewest nodes with room for one copy of each file, or all if that is too few.
    pub fn nodes_to_hold_files(&self) -> u64 {
        let contents = self.one_copy_each();
        let most = self.cluster.machine_count();
        (1..most).find(|&nodes| self.has_room_for(&contents, nodes)).unwrap_or(most)
    }

    /// The error is a file whose peak no nodes can carry.
    pub fn least_contents(&self, goal: &Goal) -> Result<Contents, usize> {
        let sizes = &self.cluster.sizes;
        let by_capacity = self.by_capacity();
        let mut needs = Vec::new();
        for file in 0..sizes.len() {
            needs.push(
                self.nodes_for(file, goal, &by_capacity)
                    .filter(|&nodes| nodes <= goal.nodes)
                    .ok_or(file)?,
            );
        }
        if self.settings.reads == Some(1) {
            let size =
                sum(sizes.iter().zip(&needs).map(|(size, &copies)| size * Fraction::from(copies)));
            return Ok(Contents { items: needs.iter().sum(), size });
        }
        // Some of the items form a basis, which is at least as large as the files themselves.
        let items = griesmer_sum(needs, self.settings.field);
        let smallest = sizes.iter().min().cloned().unwrap_or_default();
        Ok(Contents {
            items,
            size: sum(sizes) + smallest * Fraction::from(items - sizes.len() as u64),
        })
    }

    /// The machines, with the highest capacity first.
    pub fn by_capacity(&self) -> Vec<&Machines> {
        let mut machines: Vec<&Machines> = self.cluster.machines.iter().collect();
        machines.sort_by(|a, b| b.capacity.cmp(&a.capacity));
        machines
    }

    /// The fewest nodes that have room for a file and carry its peak, if any do.
    pub fn nodes_for(&self, file: usize, goal: &Goal, by_capacity: &[&Machines]) -> Option<u64> {
        let mut missing = &self.peaks[file] / &goal.load;
        let mut nodes = 0;
        for machines in
            by_capacity.iter().filter(|machines| machines.can_hold(&self.cluster.sizes[file]))
        {
            let share = &missing / &machines.capacity;
            let enough = if goal.is_load_strict {
                floor_count(&share).saturating_add(1)
            } else {
                ceil_count(&share)
            };
            if enough <= machines.names.count() {
                return Some((nodes + enough).max(1));
            }
            nodes += machines.names.count();
            missing -= &machines.capacity * Fraction::from(machines.names.count());
        }
        None
    }

    pub fn most_capacity(&self, nodes: u64) -> Fraction {
        self.sum_of_best(nodes, &|machines| machines.capacity.clone())
    }

    /// The most size that so many nodes hold.
    pub fn most_room(&self, nodes: u64) -> Fraction {
        let largest = self.cluster.sizes.iter().max().cloned().unwrap_or_default();
        self.sum_of_best(nodes, &|machines| machines.storage.as_ref().unwrap_or(&largest).clone())
    }

    /// The most items that so many nodes hold.
    pub fn most_items(&self, nodes: u64) -> Fraction {
        let smallest = self.cluster.sizes.iter().min().cloned().unwrap_or(Fraction::ONE);
        self.sum_of_best(nodes, &|machines| match &machines.storage {
            Some(storage) => (storage / &smallest).floor().into(),
            None => Fraction::ONE,
        })
    }

    fn one_copy_each(&self) -> Contents {
        Contents { items: self.cluster.sizes.len() as u64, size: sum(&self.cluster.sizes) }
    }

    fn has_room_for(&self, contents: &Contents, nodes: u64) -> bool {
        contents.size <= self.most_room(nodes)
            && Fraction::from(contents.items) <= self.most_items(nodes)
    }

    /// The largest sum of a measure over so many machines.
    fn sum_of_best(&self, nodes: u64, measure: &dyn Fn(&Machines) -> Fraction) -> Fraction {
        let mut measured: Vec<(Fraction, u64)> = self
            .cluster
            .machines
            .iter()
            .map(|machines| (measure(machines), machines.names.count()))
            .collect();
        measured.sort_unstable();
        let mut left = nodes;
        let mut total = Fraction::ZERO;
        for (value, count) in measured.into_iter().rev() {
            let taken = count.min(left);
            total += value * Fraction::from(taken);
            left -= taken;
        }
        total
    }
}
