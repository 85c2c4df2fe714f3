//! How much of a region fits on fewer nodes than it needs.

use super::check;
use crate::design::{Effort, Method, Request, compile};
use crate::error::Error;
use crate::number::{Fraction, approximate, ratio};
use crate::spec::Spec;

const ROUNDS: usize = 9;

/// The largest share of the region that a design found on at most `nodes` nodes serves.
pub fn share_within(spec: &Spec, nodes: u64, request: &Request) -> Result<Fraction, Error> {
    let request = Request { effort: Effort::Quick, method: Method::Auto, ..*request };
    let served_by_design_for = |share: &Fraction| -> Result<Option<Fraction>, Error> {
        let settings =
            crate::spec::Settings { capacity: &spec.settings.capacity / share, ..spec.settings.clone() };
        let mut plan = compile(&Spec { settings, ..spec.clone() }, &request)?.scheme();
        plan.groups.iter_mut().for_each(|group| group.capacity = spec.settings.capacity.clone());
        if plan.node_count() > nodes {
            return Ok(None);
        }
        // The plan is verified for `share`, and often serves more.
        let scale = check(spec, &plan, request.control).ok().and_then(|check| check.scale);
        Ok(Some(scale.unwrap_or_else(|| share.clone()).min(Fraction::ONE)))
    };
    let Some(mut fits) = served_by_design_for(&ratio(1, crate::limits::NODES))? else {
        return Ok(Fraction::ZERO);
    };
    let mut fails = Fraction::ONE;
    for _ in 0..ROUNDS {
        // The geometric mean, to three figures, so that the fractions stay short.
        let mean = (approximate(&fits) * approximate(&fails)).sqrt();
        let unit =
            (2..18).map(|digits| 10_u64.pow(digits)).find(|&unit| mean * unit as f64 >= 100.0).unwrap_or(1);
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
