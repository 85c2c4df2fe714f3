//! How much of a region fits on fewer nodes than it needs.

use super::scheme::{Allowance, check};
use crate::design::{Request, compile};
use crate::effort::Effort;
use crate::effort::analysis::report as effort;
use crate::error::Error;
use crate::model::{RowIndex, Settings, limits};
use crate::number::{Fraction, approximate, ratio};
use crate::spec::Spec;
use crate::verify::replication;

/// The largest share of the region that a design found on at most `nodes` nodes serves.
pub fn share_within(spec: &Spec, nodes: u64, request: &Request) -> Result<Fraction, Error> {
    let request = Request::new(Effort::Quick, request.control);
    let tiny_share = ratio(1, limits::NODES);
    let Some(mut fits) = served_by_design_for(&tiny_share, spec, nodes, &request)? else {
        return Ok(Fraction::ZERO);
    };
    fits = fits.max(replicated_share(spec, nodes)?);
    let mut fails = Fraction::ONE;
    for _ in 0..effort::BISECTION_ROUNDS {
        let share = geometric_mean(&fits, &fails);
        if share <= fits || share >= fails || request.control.is_stopped() {
            break;
        }
        match served_by_design_for(&share, spec, nodes, &request)? {
            Some(served) => fits = served,
            None => fails = share,
        }
    }
    Ok(fits)
}

/// The share that a design for `share` of the region serves. `None` if it has too many nodes.
fn served_by_design_for(
    share: &Fraction,
    spec: &Spec,
    most_nodes: u64,
    request: &Request,
) -> Result<Option<Fraction>, Error> {
    // Larger nodes have the effect of a smaller region.
    let settings = Settings { capacity: &spec.settings.capacity / share, ..spec.settings.clone() };
    let mut scheme = compile(&Spec { settings, ..spec.clone() }, request)?.scheme().clone();
    for group in &mut scheme.groups {
        group.node.capacity = spec.settings.capacity.clone();
    }
    if scheme.node_count() > most_nodes {
        return Ok(None);
    }
    // The plan is verified for `share`, and often serves more.
    let allowance = Allowance { effort: Effort::Normal, control: request.control };
    let scale = check(spec, &scheme, allowance).ok().and_then(|check| check.scale);
    let served = scale.map_or(Fraction::ZERO, |scale| scale.at_least);
    Ok(Some(served.max(share.clone()).min(Fraction::ONE)))
}

/// Rounded up to three figures, so that the fractions stay short.
fn geometric_mean(low: &Fraction, high: &Fraction) -> Fraction {
    let mean = (approximate(low) * approximate(high)).sqrt();
    let denominator = (2..18)
        .map(|digits| 10_u64.pow(digits))
        .find(|&power| mean * power as f64 >= 100.0)
        .unwrap_or(1);
    ratio((mean * denominator as f64).ceil() as u64, denominator)
}

/// The share, in thousandths, that plain copies serve. It takes no search, so a stopped run has
/// it too.
fn replicated_share(spec: &Spec, nodes: u64) -> Result<Fraction, Error> {
    let peaks = RowIndex::new(&spec.region).peaks()?;
    let shares: Vec<Fraction> = (1..=1000).map(|share| ratio(share, 1000_u32)).collect();
    let thousandths = shares.partition_point(|share| {
        let scaled: Vec<Fraction> = peaks.iter().map(|peak| peak * share).collect();
        replication(&scaled, &spec.settings) <= nodes
    });
    Ok(ratio(thousandths, 1000_u32))
}
