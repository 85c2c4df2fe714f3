//! How much work an analysis may do. A step takes about a nanosecond.

use crate::effort::Effort;
use crate::model::{Budget, Control};

/// The work for bounds that stand in for an unfinished answer. Nothing interrupts it.
pub const FALLBACK_WORK: u64 = 500_000_000;

/// An effort, and the means to stop before it is spent.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub effort: Effort,
    pub control: &'a Control,
}

impl<'a> Allowance<'a> {
    fn scaled(self, normal_steps: u64) -> Budget<'a> {
        Budget::new(self.effort.for_analysis(normal_steps), self.control)
    }

    /// For routing one demand.
    pub(super) fn demand(self) -> Budget<'a> {
        self.scaled(30_000_000_000)
    }

    /// For all the demands and failures that one piece is held against, or for all its largest rates.
    pub(super) fn piece(self) -> Budget<'a> {
        self.scaled(120_000_000_000)
    }

    /// For listing the peak demands of a region, or for going through the sets of nodes.
    pub(super) fn listing(self) -> Budget<'a> {
        self.scaled(10_000_000_000)
    }

    /// For the facets, vertices and volume of a served region.
    pub(super) fn shape(self) -> Budget<'a> {
        self.scaled(6_000_000_000)
    }
}
