//! Designs for one block that grow out of an old one.

use super::Placement;
use super::search::{Arena, search};
use super::seeds::{patched, topped_up};
use super::standing::Standing;
use crate::bounds::{Argument, Proof, Workload};
use crate::control::Budget;

/// The work allowed for routing an old design once. The certificate costs as much, so effort does not limit it.
const PATCH_WORK: u64 = 20_000_000_000;

/// Makes the best design the smallest found that keeps every node of `base`. The bound stays that of all designs.
pub fn extend(workload: &Workload, base: &Placement, standing: &mut Standing, budget: Budget) {
    if standing.best.kept_from(base) < base.node_count() {
        standing.best = grown(workload, base, true, standing.bound, budget);
    } else if !standing.is_closed() {
        standing.offer(grown(workload, base, true, standing.bound, budget));
    }
}

/// A search that starts from `old` and stops at `enough` nodes.
fn grown(
    workload: &Workload,
    old: &Placement,
    is_fixed: bool,
    enough: u64,
    mut budget: Budget,
) -> Placement {
    let start = topped_up(old, workload, &mut budget.split_off(4));
    let enough = if is_fixed { enough.max(old.node_count()) } else { enough };
    let mut standing = Standing::new(start, Proof::new(enough, Argument::Griesmer));
    if !standing.is_closed() {
        patched(old, workload, &mut budget.renewed(PATCH_WORK))
            .into_iter()
            .for_each(|design| standing.offer(design));
    }
    if let Some(arena) = Arena::new(workload, true) {
        let base = if is_fixed { arena.counts(old) } else { vec![0; arena.points.len()] };
        search(&arena, &base, &mut standing, budget, &|_| ());
    }
    standing.best
}

/// Offers designs that grow out of `old`, which win over others of their size if they keep more nodes.
pub fn stay_near(
    workload: &Workload,
    old: &Placement,
    standing: &mut Standing,
    mut budget: Budget,
) {
    for is_fixed in [true, false] {
        let rank =
            |design: &Placement| (design.node_count(), std::cmp::Reverse(design.kept_from(old)));
        let can_gain = !standing.is_closed()
            || standing.best.kept_from(old) < old.node_count().min(standing.nodes());
        if can_gain && (!is_fixed || old.node_count() <= standing.nodes()) {
            let design = grown(workload, old, is_fixed, standing.nodes(), budget.split_off(2));
            if rank(&design) < rank(&standing.best) {
                standing.replace(design);
            }
        }
    }
}
