//! Works out how hard each node works, from routings that are checked one by one.

use std::borrow::Cow;

use super::Loads;
use super::hall::worst_bottleneck;
use crate::model::{Budget, Demand, Region, RowIndex, Scheme, limits};
use crate::number::Fraction;
use crate::verify::fault::Fault;
use crate::verify::format::StoredRoute;
use crate::verify::routings::{Item, host_loads};
use crate::verify::stated::Stated;

/// Demands that are routed at once, which bounds the memory of their routings.
const BATCH: usize = 64;

/// Proposes routings. A wrong one can make the checker refuse a good plan, but not accept a bad
/// one.
pub trait Router {
    /// For each demand, the routing with the lowest peak load, if one is found.
    /// Items are numbered through all nodes in order. Every call has the same scheme.
    fn route(&mut self, scheme: &Scheme, demands: &[Demand]) -> Vec<Option<Vec<StoredRoute>>>;
}

/// What one demand does to the nodes.
#[derive(Clone, Debug)]
pub struct DemandLoads {
    /// The rate of reads on each node.
    pub nodes: Vec<Fraction>,
    pub requests: Fraction,
    /// The rate of the requests that read more than one item.
    pub decoded: Fraction,
}

/// Demands that generate the region: its points in order, then the corners of its constraints.
/// `None` if the corners are too many to route one by one.
pub fn listed_demands(region: &Region) -> Option<Cow<'_, [Demand]>> {
    if region.rows.is_empty() {
        return Some(Cow::Borrowed(&region.points));
    }
    let corners = region.vertices(&mut Budget::fixed(limits::CLUSTER_CORNER_STEPS)).ok()?.demands;
    if corners.len() > limits::CLUSTER_CORNERS {
        return None;
    }
    Some(Cow::Owned([&region.points[..], &corners].concat()))
}

pub fn measure(
    stated: &Stated,
    rows: &RowIndex,
    peaks: &[Fraction],
    router: &mut dyn Router,
) -> Result<Loads, Fault> {
    let scheme = &stated.scheme;
    let mut items = Vec::new();
    for (host, group) in scheme.groups.iter().enumerate() {
        items.extend(group.node.items.iter().map(|column| Item { column, host }));
    }
    // A file that nobody asks for must be readable too.
    let every_file = [vec![Fraction::ONE; scheme.files.len()]];
    let routing = router.route(scheme, &every_file).pop().flatten();
    loads_of(&every_file[0], routing, &items, stated)
        .map_err(|fault| fault.prefixed("not every file can be read: "))?;

    let Some(demands) = listed_demands(&stated.region) else {
        let bottleneck = worst_bottleneck(scheme, rows, peaks).map_err(Fault::PastLimit)?;
        let peak =
            bottleneck.as_ref().map_or(Fraction::ZERO, |worst| &worst.rate / &worst.capacity);
        return Ok(Loads { peak, by_demand: Vec::new(), bottleneck });
    };
    let mut loads = Loads { peak: Fraction::ZERO, by_demand: Vec::new(), bottleneck: None };
    for batch in demands.chunks(BATCH) {
        let mut routings = router.route(scheme, batch).into_iter();
        for demand in batch {
            let place = loads.by_demand.len();
            let own = loads_of(demand, routings.next().flatten(), &items, stated)
                .map_err(|fault| fault.prefixed(&format!("at peak demand {place}, ")))?;
            for (load, group) in own.nodes.iter().zip(&scheme.groups) {
                loads.peak = (load / &group.node.capacity).max(loads.peak);
            }
            loads.by_demand.push(own);
        }
    }
    Ok(loads)
}

fn loads_of(
    demand: &[Fraction],
    routing: Option<Vec<StoredRoute>>,
    items: &[Item],
    stated: &Stated,
) -> Result<DemandLoads, Fault> {
    let Some(routes) = routing else { return Err("no routing was found".to_owned().into()) };
    let nodes = host_loads(demand, &routes, items, stated.scheme.groups.len(), &stated.settings)
        .map_err(|fault| fault.prefixed("the routing "))?;
    let mut loads = DemandLoads { nodes, requests: Fraction::ZERO, decoded: Fraction::ZERO };
    for route in &routes {
        loads.requests += &*route.rate;
        if route.columns.len() > 1 {
            loads.decoded += &*route.rate;
        }
    }
    Ok(loads)
}
