//! Whether a scheme serves a spec, and by what factor the region could grow.

mod component_scale;
mod estimate;
mod generators;
pub(super) mod hall;
mod projection;

use projection::{ScaleProblem, WorstCase};

use super::allowance::Allowance;
use super::component::components;
use super::durability::durability;
use super::loss::loss;
use crate::analysis::{Check, Durability, ScaleRange};
use crate::error::Error;
use crate::model::{FailureModel, NodeNames, Scheme};
use crate::number::Fraction;
use crate::spec::Spec;

/// Holds a scheme, whose files are those of the spec in the same order, against the spec.
pub fn check(spec: &Spec, scheme: &Scheme, allowance: Allowance) -> Result<Check, Error> {
    let file_count = spec.files.len();
    let failures = spec.settings.failures;
    let components = components(scheme, &|_| true)?;
    let durability = durability(scheme);
    // Without a limit on reads, what is not lost can be read.
    let stays_readable = scheme.reads.is_none() && survives(durability, failures);
    let failures_to_try = if stays_readable { FailureModel::NONE } else { failures };
    let loss = loss(&components, failures_to_try, &mut allowance.for_demand());

    let found = ScaleProblem { region: &spec.region, failures, allowance }.solve(&components)?;
    let at_most = found.worst.as_ref().map(|worst| worst.limit.scale.clone());
    let is_below_one =
        |scale: &Option<Fraction>| scale.as_ref().is_some_and(|scale| *scale < Fraction::ONE);
    let covered = if matches!(loss, Ok(Some(_))) || is_below_one(&at_most) {
        Some(false)
    } else if loss.is_err() || is_below_one(&found.at_least) {
        None
    } else {
        Some(true)
    };
    let mut check = Check {
        covered,
        scale: found.at_least.map(|at_least| ScaleRange { at_least, at_most }),
        witness: vec![Fraction::ZERO; file_count],
        down: NodeNames::default(),
        bottleneck: None,
        loss: loss.unwrap_or_default(),
        durability,
    };
    if let Some(WorstCase { component, limit }) = found.worst {
        check.witness = component.scheme_rates(&limit.demand, file_count);
        check.down = component.names(&limit.down);
        check.bottleneck = Some(component.bottleneck(&limit, file_count));
    }
    Ok(check)
}

/// Whether no tolerated failure can lose data.
fn survives(durability: Durability, failures: FailureModel) -> bool {
    match durability {
        Durability::Exactly(losses) | Durability::AtLeast(losses) => losses >= failures.nodes(),
        Durability::Broken | Durability::Unknown => false,
    }
}
