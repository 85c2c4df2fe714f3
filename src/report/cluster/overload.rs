//! Says which nodes of a plan are short, when, and by how much.

use super::timeline::time_step_of;
use super::worst_case::circumstances;
use crate::analysis;
use crate::report::phrase::{Phrase, printable};
use crate::report::rounding::Rounding;
use crate::report::wording::{exact_demand, node_list};
use crate::spec::Spec;
use crate::verify::Plan;

/// The fault of an overloaded plan. A plan holds no labels of time steps, so those need its spec.
pub fn overload(plan: &Plan, spec: Option<&Spec>) -> Option<String> {
    let loads = plan.loads().filter(|_| plan.is_overloaded())?;
    let peak = Rounding::Up.percent(&loads.peak);
    let Some(shortfall) = analysis::shortfall(plan) else {
        return Some(format!("the busiest node is at {peak} of its capacity"));
    };
    let when = match &shortfall.demand {
        None => "the worst demand".to_owned(),
        Some((place, rates)) => match spec.and_then(|spec| time_step_of(spec, rates)) {
            Some(label) => printable(label),
            None if *place < plan.region().points.len() => {
                format!("point {} of the region ({})", place + 1, exact_demand(&plan.files, rates))
            }
            None => exact_demand(&plan.files, rates),
        },
    };
    let parts = circumstances(plan);
    let when = if parts.is_empty() {
        when
    } else {
        format!("{when}, with {}", Phrase::joined(parts, " and "))
    };
    let nodes = node_list(&shortfall.nodes);
    let rate = Rounding::Up.number(&shortfall.rate);
    Some(if shortfall.nodes.count() == 1 {
        format!("{nodes} is short by {rate} at {when}: it is at {peak} of its capacity")
    } else {
        format!("{nodes} are short by {rate} in all at {when}: they are at {peak} of capacity")
    })
}
