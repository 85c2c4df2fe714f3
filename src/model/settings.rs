//! What a design must respect besides its region.

use super::{FailureModel, Field};
use crate::number::Fraction;

/// The terms on which a region is served.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The rate that one node serves. It is positive.
    pub capacity: Fraction,
    pub field: &'static Field,
    /// What may be down while the whole region stays served.
    pub failures: FailureModel,
    /// What may be gone while no file is lost.
    pub survival: FailureModel,
    /// The most items that one request may read, at least 1.
    pub reads: Option<u32>,
}
