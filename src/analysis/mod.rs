//! Questions about a spec or an existing scheme, answered exactly.

mod answers;
mod cluster;
mod scheme;
mod share;
mod spec;

pub use crate::design::summary::{ClusterBounds, cluster_of, counting_bounds};
pub use answers::*;
pub use cluster::{Overfull, overfull_nodes, shortfall};
pub use scheme::{
    Allowance, Dispatcher, check, check_for_capacity, disjoint_recovery_sets, losses,
    served_outlines, served_region, wanted_outline,
};
pub use share::share_within;
pub use spec::{bounds, deciding_points, forecasts, normal_form};
