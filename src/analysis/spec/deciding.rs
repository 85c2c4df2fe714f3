//! The points of a spec that its plan had to be checked at.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::number::{Exact, sum};
use crate::plan::Plan;
use crate::region::{Demand, Orbits};
use crate::spec::Spec;

/// The places of the points that are a peak demand of some block, by falling total rate.
///
/// Serving these serves the others. Of equal points, the first counts.
pub fn deciding_points(spec: &Spec, plan: &Plan) -> Vec<usize> {
    let stored = &plan.region().points;
    let mut peaks: FxHashSet<&Demand> = FxHashSet::default();
    for block in plan.blocks.iter().filter(|_| !stored.is_empty()) {
        let routed: IndexSet<Demand> =
            block.demands.iter().map(|served| Exact::values(&served.demand)).collect();
        for instance in &block.instances {
            let mut demands = routed.clone();
            let mut place_of = |point: &Demand| {
                demands.insert_full(instance.files.iter().map(|&file| point[file].clone()).collect()).0
            };
            let places: Vec<usize> = stored.iter().map(&mut place_of).collect();
            let mut is_peak = vec![false; demands.len()];
            let orbits = Orbits::new(&demands.into_iter().collect::<Vec<_>>());
            (0..routed.len()).for_each(|demand| orbits.mark(demand, &block.symmetries, &mut is_peak));
            let firsts = stored.iter().zip(places).filter(|&(_, place)| std::mem::take(&mut is_peak[place]));
            peaks.extend(firsts.map(|(point, _)| point));
        }
    }
    let points = &spec.region.points;
    let mut deciding: Vec<usize> = (0..points.len()).filter(|&at| peaks.remove(&points[at])).collect();
    deciding.sort_by_cached_key(|&at| Reverse(sum(&points[at])));
    deciding
}
