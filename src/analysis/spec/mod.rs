//! The questions about a spec: its normal form, its bounds, and the demands that shape its plan.

mod deciding;
mod forecast;
mod lower_bounds;
mod redundancy;
mod shape;
#[cfg(test)]
mod tests;

pub use deciding::deciding_points;
pub use forecast::forecasts;
pub use lower_bounds::bounds;

use super::{NormalForm, cluster_of, counting_bounds};
use crate::bounds::replication_within_limit;
use crate::effort::analysis::spec as effort;
use crate::error::Error;
use crate::model::{Budget, Control, RowIndex};
use crate::spec::Spec;

/// Everything that `srr bounds` shows. Once `control` is stopped, the remaining parts are left
/// out.
pub fn normal_form(spec: &Spec, control: &Control) -> Result<NormalForm, Error> {
    let region = &spec.region;
    let budget = || Budget::new(effort::NORMAL_FORM_STEPS, control);
    let (replication_node_count, cluster) = match cluster_of(spec) {
        Some(cluster) => (None, Some(counting_bounds(spec, cluster, control)?)),
        None => (Some(replication_within_limit(spec, &RowIndex::new(region).peaks()?)?), None),
    };
    let generators = region.generators(&mut budget()).ok();
    let redundancy = redundancy::of_rows(region, &mut budget());
    let bounds = bounds(spec, true, control);
    let equals_rt = shape::equals_rt(region, generators.as_deref(), &mut budget());
    Ok(NormalForm {
        bounds,
        generators,
        redundancy,
        equals_rt,
        replication_node_count,
        cluster,
        forecasts: forecasts(spec, control),
    })
}
