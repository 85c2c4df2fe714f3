//! Finds a tolerated failure that leaves a file unreadable.

use rustc_hash::FxHashSet;

use super::allowance::Spent;
use super::component::Component;
use crate::analysis::Loss;
use crate::model::{Budget, FailureModel, NodeNames};

/// The files that cannot be read even with all nodes up, in rising order.
pub fn lost_files(components: &[Component], budget: &mut Budget) -> Vec<usize> {
    let mut readable_kinds = FxHashSet::default();
    let mut files = Vec::new();
    for component in components {
        if readable_kinds.contains(&component.kind()) {
            continue;
        }
        let lost = component.lost(&component.none_down(), budget);
        if lost.is_empty() {
            readable_kinds.insert(component.kind());
        }
        files.extend(lost);
    }
    files.sort_unstable();
    files
}

/// A tolerated failure that loses a file. It is of no node at all if that is enough.
pub fn loss(
    components: &[Component],
    failures: FailureModel,
    budget: &mut Budget,
) -> Result<Option<Loss>, Spent> {
    let files = lost_files(components, budget);
    if !files.is_empty() {
        return Ok(Some(Loss { down: NodeNames::default(), files }));
    }
    if failures.is_none() {
        return Ok(None);
    }
    let mut seen = FxHashSet::default();
    for component in components {
        if !seen.insert(component.kind()) {
            continue;
        }
        for file in 0..component.part.files.len() {
            if let Some(down) = component.fatal_failure(file, failures, budget)? {
                let files = component.lost(&down, budget);
                return Ok(Some(Loss { down: component.names(&down), files }));
            }
        }
    }
    Ok(None)
}

/// Why no recovery set was found under a failure.
enum Unrecovered {
    /// There is none while so many nodes of each host are down.
    Lost(Vec<u64>),
    GaveUp,
}

impl Component {
    /// The files, as places in the scheme, that cannot be read while some nodes are down.
    fn lost(&self, down: &[u64], budget: &mut Budget) -> Vec<usize> {
        let all: Vec<usize> = (0..self.part.files.len()).collect();
        self.unreadable(&all, down, budget).into_iter().map(|file| self.part.files[file]).collect()
    }

    /// A failure that loses `file`, and in which every node matters.
    fn fatal_failure(
        &self,
        file: usize,
        failures: FailureModel,
        budget: &mut Budget,
    ) -> Result<Option<Vec<u64>>, Spent> {
        let copies = &self.part.hosts.copies;
        let mut down = match failures
            .cover(copies, &self.part.hosts.racks, |down| self.spare_nodes(file, down, budget))
        {
            Ok(()) => return Ok(None),
            Err(Unrecovered::Lost(down)) => down,
            Err(Unrecovered::GaveUp) => return Err(Spent),
        };
        // Each host comes back up, unless that makes the file readable.
        for host in 0..down.len() {
            let failed = std::mem::take(&mut down[host]);
            if failed > 0 && !self.smallest_recovery_sets(&[file], &down, budget).is_empty() {
                down[host] = failed;
            }
        }
        Ok(Some(down))
    }

    /// How many nodes of each host the smallest recovery set under a failure can do without.
    fn spare_nodes(
        &self,
        file: usize,
        down: &[u64],
        budget: &mut Budget,
    ) -> Result<Vec<u64>, Unrecovered> {
        budget.spend(10_000);
        if budget.is_spent() {
            return Err(Unrecovered::GaveUp);
        }
        let Some(set) = self.smallest_recovery_sets(&[file], down, budget).pop() else {
            return Err(Unrecovered::Lost(down.to_vec()));
        };
        let mut spare = self.part.hosts.copies.clone();
        for (host, _) in self.network.reads(&set) {
            spare[host] -= 1;
        }
        Ok(spare)
    }
}
