//! How much of a region fits on fewer nodes than it needs.

use super::{Allowance, check};
use crate::design::{Method, Request, compile};
use crate::effort::Effort;
use crate::error::Error;
use crate::model::{RowIndex, Settings};
use crate::number::{Fraction, approximate, ratio};
use crate::spec::Spec;
use crate::verify::replication;

const ROUNDS: usize = 9;

/// The largest share of the region that a design found on at most `nodes` nodes serves.
pub fn share_within(spec: &Spec, nodes: u64, request: &Request) -> Result<Fraction, Error> {
    let request = Request {
        effort: Effort::Quick,
        method: Method::Auto,
        from: None,
        add_only: false,
        ..*request
    };
    let served_by_design_for = |share: &Fraction| -> Result<Option<Fraction>, Error> {
        let settings =
            Settings { capacity: &spec.settings.capacity / share, ..spec.settings.clone() };
        let mut plan = compile(&Spec { settings, ..spec.clone() }, &request)?.scheme().clone();
        plan.groups
            .iter_mut()
            .for_each(|group| group.node.capacity = spec.settings.capacity.clone());
        if plan.node_count() > nodes {
            return Ok(None);
        }
        // The plan is verified for `share`, and often serves more.
        let allowance = Allowance { effort: Effort::Normal, control: request.control };
        let scale = check(spec, &plan, allowance).ok().and_then(|check| check.scale);
        Ok(Some(
            scale
                .map_or(Fraction::ZERO, |scale| scale.at_least)
                .max(share.clone())
                .min(Fraction::ONE),
        ))
    };
    let Some(mut fits) = served_by_design_for(&ratio(1, crate::model::limits::NODES))? else {
        return Ok(Fraction::ZERO);
    };
    fits = fits.max(replicated_share(spec, nodes)?);
    let mut fails = Fraction::ONE;
    for _ in 0..ROUNDS {
        // The geometric mean, to three figures, so that the fractions stay short.
        let mean = (approximate(&fits) * approximate(&fails)).sqrt();
        let unit = (2..18)
            .map(|digits| 10_u64.pow(digits))
            .find(|&unit| mean * unit as f64 >= 100.0)
            .unwrap_or(1);
        let share = ratio((mean * unit as f64).ceil() as u64, unit);
        if share <= fits || share >= fails || request.control.is_stopped() {
            break;
        }
        match served_by_design_for(&share)? {
            Some(served) => fits = served,
            None => fails = share,
        }
    }
    Ok(fits)
}

/// The share, in thousandths, that plain copies serve. It takes no search, so a stopped run has it too.
fn replicated_share(spec: &Spec, nodes: u64) -> Result<Fraction, Error> {
    let peaks = RowIndex::new(&spec.region).peaks()?;
    let shares: Vec<Fraction> = (1..=1000).map(|share| ratio(share, 1000_u32)).collect();
    let fits = |share: &Fraction| {
        replication(&peaks.iter().map(|peak| peak * share).collect::<Vec<_>>(), &spec.settings)
            <= nodes
    };
    Ok(ratio(shares.partition_point(fits), 1000_u32))
}
