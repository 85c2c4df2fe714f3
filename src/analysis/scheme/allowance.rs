//! The budgets of one analysis, scaled to its effort.

use crate::effort::Effort;
use crate::effort::analysis::scheme as effort;
use crate::model::{Budget, Control};

/// An effort, and the means to stop before it is spent.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub effort: Effort,
    pub control: &'a Control,
}

/// The budget ran out.
#[derive(Clone, Copy, Debug)]
pub struct Spent;

impl<'a> Allowance<'a> {
    fn scaled(self, normal_steps: u64) -> Budget<'a> {
        Budget::new(self.effort.for_analysis(normal_steps), self.control)
    }

    pub(super) fn for_demand(self) -> Budget<'a> {
        self.scaled(effort::DEMAND_STEPS)
    }

    pub(super) fn for_component(self) -> Budget<'a> {
        self.scaled(effort::COMPONENT_STEPS)
    }

    pub(super) fn for_listing(self) -> Budget<'a> {
        self.scaled(effort::LISTING_STEPS)
    }

    pub(super) fn for_shape(self) -> Budget<'a> {
        self.scaled(effort::SHAPE_STEPS)
    }
}
