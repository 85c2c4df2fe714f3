//! What each method of the check finds out about one component.

use crate::analysis::scheme::limit::Limit;
use crate::number::Fraction;

/// Bounds on the largest multiple of a region that one component serves.
#[derive(Clone)]
pub struct ComponentScale {
    /// The lowest limit that was found.
    pub worst: Option<Limit>,
    /// This multiple is served. It is the limit's scale unless the work ran out.
    pub at_least: Fraction,
}

impl ComponentScale {
    /// No demand of the region has a lower limit than `lowest`.
    pub fn exact(lowest: Limit) -> Self {
        Self { at_least: lowest.scale.clone(), worst: Some(lowest) }
    }
}
