//! Questions about a spec or an existing scheme, answered exactly.

mod answers;
mod scheme;
mod share;
mod spec;

pub use answers::*;
pub use scheme::{
    Allowance, Dispatcher, check, disjoint_recovery_sets, durability, served_outlines,
    served_region, wanted_outline,
};
pub use share::share_within;
pub use spec::{bounds, deciding_points, normal_form};
