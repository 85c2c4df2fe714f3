//! How many machines a program needs, when they are alike and the fewest are wanted.

use crate::model::{Cluster, Machines};
use crate::number::{Fraction, ceil_count, floor_count};

/// What is left of a node that is being filled.
struct Spare {
    capacity: Fraction,
    room: Fraction,
}

/// A number of these machines that serves the region with plain copies, if any number does.
pub fn enough(cluster: &Cluster, machines: &Machines, peaks: &[Fraction], total: &Fraction) -> u64 {
    let mut own_nodes = 0_u64;
    let mut rests = Vec::new();
    for (peak, size) in peaks.iter().zip(&cluster.sizes) {
        // Every file is at its peak at once. It fills some nodes, and the rest of it shares one.
        let filled = floor_count(&(peak / &machines.capacity));
        own_nodes = own_nodes.saturating_add(filled);
        let rest = peak - &machines.capacity * Fraction::from(filled);
        if filled == 0 || !rest.is_zero() {
            rests.push((rest, size));
        }
    }
    let at_all_peaks = own_nodes.saturating_add(first_fit(machines, rests));

    // Or each file lies on so many nodes that they alone carry the peak total.
    let one_copy = first_fit(machines, cluster.sizes.iter().map(|size| (Fraction::ZERO, size)));
    let mirrors = ceil_count(&(total / &machines.capacity)).max(1);
    at_all_peaks.min(one_copy.saturating_mul(mirrors))
}

/// The nodes that hold these pieces, each a rate and a size. It stops past the machines at hand.
fn first_fit<'a>(
    machines: &Machines,
    pieces: impl IntoIterator<Item = (Fraction, &'a Fraction)>,
) -> u64 {
    let mut nodes: Vec<Spare> = Vec::new();
    for (rate, size) in pieces {
        if let Some(node) =
            nodes.iter_mut().find(|node| *size <= node.room && rate <= node.capacity)
        {
            node.capacity -= rate;
            node.room -= size;
        } else if nodes.len() as u64 >= machines.names.count() {
            return u64::MAX;
        } else {
            let room = machines.storage.as_ref().map_or(Fraction::ZERO, |storage| storage - size);
            nodes.push(Spare { capacity: &machines.capacity - rate, room });
        }
    }
    nodes.len() as u64
}
