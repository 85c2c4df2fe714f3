//! Replays a search for plain copies of interchangeable files.
//!
//! Such a design is how many files lie on each set of nodes. Hall's condition limits how many lie
//! within each set, and a case has limits on y(S, j): the files with at most j copies, all in S.
//! Those limits stay the same under every permutation that keeps the case's atoms of nodes.

use super::{Excluded, GOES_ON, LEFT_OPEN, require_steps_left, too_large, wrong_step};
use crate::model::{Budget, FailureModel, RowIndex, WeighedHost, limits, members};
use crate::number::{Fraction, floor_count, sum};
use crate::verify::bounds::demand_within;
use crate::verify::fault::{Fault, require};
use crate::verify::format::{SetBySet, SetLimit, SetStep};

/// What all cases share. Nodes are numbered kind by kind, and sets of them are masks.
pub struct NodeSets {
    pub kinds: Vec<usize>,
    /// The items that each node has room for, or one for each file if that is fewer.
    pub rooms: Vec<u64>,
    /// Any so many nodes can have all files to themselves, so no file needs more copies.
    pub most_copies: usize,
}

#[derive(Clone)]
pub struct SetCase {
    pub atoms: Vec<usize>,
    /// The least and the most y(S, j), by set and then by j.
    pub lower: Vec<Vec<u64>>,
    pub upper: Vec<Vec<u64>>,
}

pub fn replay(excluded: &Excluded, tree: &SetBySet, budget: &mut Budget) -> Result<(), Fault> {
    let Excluded { cluster, settings, region, .. } = *excluded;
    require!(
        settings.reads == Some(1)
            && cluster.has_equal_sizes()
            && RowIndex::new(region).classes(true).len() == 1,
        "the certificate is for `reads` 1, and for files that are all alike"
    );
    let mut totals = Vec::new();
    for (place, peak) in tree.peaks.iter().enumerate() {
        budget.spend(1000 << limits::CERTIFICATE_SET_NODES);
        let demand = demand_within(region, &peak.demand, budget)
            .map_err(|fault| fault.prefixed(&format!("at peak {place} of the certificate, ")))?;
        require!(
            (1..=demand.len()).contains(&peak.files),
            "peak {place} of the certificate is not about 1 to {} files",
            demand.len()
        );
        totals.push((peak.files, sum(&demand[..peak.files]) + region.surge_total()));
    }
    let most_files = |capacity: &Fraction| {
        let too_many = totals.iter().filter(|(_, total)| !excluded.goal.allows(total, capacity));
        Some(too_many.map(|(files, _)| files - 1).min().unwrap_or(region.file_count) as u64)
    };
    let (sets, first) =
        NodeSets::new(excluded, FailureModel::NONE, most_files).ok_or_else(too_large)?;
    let mut open = vec![first];
    for (place, step) in tree.steps.iter().enumerate() {
        let mut case = open.pop().ok_or(GOES_ON.to_owned())?;
        sets.round_limits(&mut case, budget);
        match *step {
            SetStep::Split { set, copies, at_most } if case.has_limit(set, copies) => {
                open.extend(case.split(set, copies, at_most));
            }
            SetStep::Split { .. } => return Err(wrong_step(place, "names no limit")),
            SetStep::Sum(ref terms) => {
                budget.spend(terms.len().saturating_mul(20 << sets.kinds.len()));
                require_steps_left(budget)?;
                sets.check_sum(&case, terms, excluded.size)
                    .map_err(|why| wrong_step(place, why))?;
            }
        }
        if budget.is_spent() || open.len() << sets.kinds.len() > limits::CERTIFICATE_OPEN_SETS {
            return Err(too_large());
        }
    }
    require!(open.is_empty(), "{LEFT_OPEN}");
    Ok(())
}

impl NodeSets {
    /// With the first case. `most_files` says how many files some capacity can have to itself.
    /// `None` if that fails, or the nodes are too many.
    pub fn new(
        excluded: &Excluded,
        survival: FailureModel,
        mut most_files: impl FnMut(&Fraction) -> Option<u64>,
    ) -> Option<(Self, SetCase)> {
        let Excluded { cluster, settings, region, .. } = *excluded;
        let files = region.file_count as u64;
        let usable = excluded.usable_machines().into_iter().enumerate();
        let kinds: Vec<usize> =
            usable.flat_map(|(kind, count)| std::iter::repeat_n(kind, count as usize)).collect();
        if kinds.len() > limits::CERTIFICATE_SET_NODES {
            return None;
        }
        let machine = |node: usize| &cluster.machines[kinds[node]];
        let mut most_within = Vec::new();
        for set in 0..1_usize << kinds.len() {
            let weighed =
                |node| WeighedHost::single(machine(node).rack, machine(node).capacity.clone());
            let hosts: Vec<_> = members(set).map(weighed).collect();
            let all = sum(hosts.iter().map(|host| &host.all));
            let left = &all - settings.failures.heaviest(&hosts).0;
            let may_be_lost = left.is_zero() || survival.heaviest(&hosts).0 == all;
            most_within.push(if may_be_lost { 0 } else { most_files(&left)? });
        }
        let too_small = (0..most_within.len()).filter(|&set| most_within[set] < files);
        let most_copies =
            too_small.map(|set| set.count_ones() as usize + 1).max()?.min(kinds.len());
        let room = |node| {
            machine(node)
                .storage
                .as_ref()
                .map_or(1, |room| floor_count(&(room / &cluster.sizes[0])))
        };
        let rooms = (0..kinds.len()).map(|node| room(node).min(files)).collect();
        let mut atoms = vec![0; cluster.machines.len()];
        for (node, &kind) in kinds.iter().enumerate() {
            atoms[kind] |= 1 << node;
        }
        atoms.retain(|&atom| atom != 0);
        let mut lower = vec![vec![0; most_copies + 1]; most_within.len()];
        lower.last_mut()?[most_copies] = files;
        let upper = most_within.iter().map(|&most| vec![most; most_copies + 1]).collect();
        Some((Self { kinds, rooms, most_copies }, SetCase { atoms, lower, upper }))
    }

    /// A file with at most j copies in S lies within all but j of the sets with one node less, so
    /// their limits add up to one for S, which is rounded down (Katona, Nemetz and Simonovits,
    /// 1964).
    pub fn round_limits(&self, case: &mut SetCase, budget: &mut Budget) {
        budget.spend((10 * self.kinds.len() * self.most_copies + 200) << self.kinds.len());
        let upper = &mut case.upper;
        for set in 1..upper.len() {
            let size = set.count_ones() as usize;
            for copies in (1..=self.most_copies).rev() {
                if copies < size {
                    let total: u64 = members(set).map(|node| upper[set ^ 1 << node][copies]).sum();
                    upper[set][copies] = upper[set][copies].min(total / (size - copies) as u64);
                }
                upper[set][copies - 1] = upper[set][copies - 1].min(upper[set][copies]);
            }
        }
    }

    /// Whether files may lie on just this set.
    pub fn may_hold_files(&self, case: &SetCase, set: usize) -> bool {
        let size = set.count_ones() as usize;
        (1..=self.most_copies).contains(&size) && case.upper[set][size] > 0
    }

    /// Written with `<=` and added up, the limits must charge no file less than 0, and allow less.
    fn check_sum(
        &self,
        case: &SetCase,
        terms: &[(SetLimit, u64)],
        most_items: Option<u64>,
    ) -> Result<(), &'static str> {
        let all = 0..case.upper.len();
        // By j and S for y(S, j), and by node for its items.
        let mut weights = vec![vec![0_i128; all.len()]; self.most_copies + 1];
        let mut of_nodes = vec![0_i128; self.kinds.len()];
        let mut allowed = 0_i128;
        for &(limit, weight) in terms {
            let weight = i128::from(weight);
            match limit {
                SetLimit::Most(set, copies) | SetLimit::Least(set, copies)
                    if case.has_limit(set, copies) =>
                {
                    let is_upper = matches!(limit, SetLimit::Most(..));
                    let (weight, limits) =
                        if is_upper { (weight, &case.upper) } else { (-weight, &case.lower) };
                    for image in case.images(set) {
                        weights[copies][image] += weight;
                        allowed += weight * i128::from(limits[image][copies]);
                    }
                }
                SetLimit::Room(node) if node < self.kinds.len() => {
                    for image in case.images(1 << node).map(|set| set.ilog2() as usize) {
                        of_nodes[image] += weight;
                        allowed += weight * i128::from(self.rooms[image]);
                    }
                }
                SetLimit::Items if let Some(items) = most_items => {
                    for own in &mut of_nodes {
                        *own += weight;
                    }
                    allowed += weight * i128::from(items.min(self.rooms.iter().sum()));
                }
                _ => return Err("names no limit"),
            }
        }
        // Each set gets the weights of all that contain it.
        for own in &mut weights {
            for bit in (0..self.kinds.len()).map(|node| 1 << node) {
                for set in all.clone().filter(|set| set & bit == 0) {
                    own[set] += own[set | bit];
                }
            }
        }
        let charge = |set: usize| {
            let of_limits = weights[set.count_ones() as usize..].iter().map(|own| own[set]);
            of_limits.chain(members(set).map(|node| of_nodes[node])).sum::<i128>()
        };
        if allowed >= 0
            || all.into_iter().any(|set| self.may_hold_files(case, set) && charge(set) < 0)
        {
            return Err("has a sum that rules nothing out");
        }
        Ok(())
    }
}

impl SetCase {
    fn has_limit(&self, set: usize, copies: usize) -> bool {
        self.upper.get(set).is_some_and(|limits| (1..limits.len()).contains(&copies))
    }

    /// The sets with as many nodes in each atom.
    fn images(&self, set: usize) -> impl Iterator<Item = usize> {
        let is_image = move |own: &usize| {
            self.atoms.iter().all(|atom| (atom & own).count_ones() == (atom & set).count_ones())
        };
        (0..self.upper.len()).filter(is_image)
    }

    /// Either no image of the set has more than `at_most`, or a permutation gives the set itself
    /// more. That case is last.
    pub fn split(self, set: usize, copies: usize, at_most: u64) -> [Self; 2] {
        let at_most = at_most.min(self.upper[set][copies]);
        let mut few = self.clone();
        for image in self.images(set) {
            few.upper[image][copies] = at_most;
        }
        let mut many = self;
        many.lower[set][copies] = many.lower[set][copies].max(at_most + 1);
        many.atoms = many
            .atoms
            .iter()
            .flat_map(|atom| [atom & set, atom & !set])
            .filter(|&atom| atom != 0)
            .collect();
        [few, many]
    }
}
