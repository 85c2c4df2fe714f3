//! What a design is asked to achieve, and how designs compare.

use super::design::Design;
use super::problem::ClusterProblem;
use crate::number::Fraction;
use crate::verify::Goal;

/// Limits on a design.
#[derive(Clone, Debug)]
pub struct Target {
    /// The nodes and the load.
    pub goal: Goal,
    /// In the problem's units of size.
    pub stored: u64,
    pub coded_items: usize,
}

/// What an exact search makes of a target.
pub enum Decision {
    Met(Design),
    Impossible,
    Unknown,
}

/// One of the measures that are made least, one after the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Nodes,
    Stored,
    Load,
    CodedItems,
}

impl Target {
    /// Any design within capacity.
    pub fn feasible(problem: &ClusterProblem, may_code: bool) -> Self {
        Self {
            goal: Goal::within_capacity(problem.cluster),
            stored: u64::MAX,
            coded_items: if may_code { usize::MAX } else { 0 },
        }
    }

    /// The same with one measure at most `value`.
    pub fn at_most(&self, measure: Measure, value: &Fraction) -> Self {
        let mut target = self.clone();
        let count = crate::number::floor_count(value);
        match measure {
            Measure::Nodes => target.goal.nodes = count,
            Measure::Stored => target.stored = count,
            Measure::CodedItems => target.coded_items = count as usize,
            Measure::Load => {
                target.goal.load = value.clone();
                target.goal.is_load_strict = false;
            }
        }
        target
    }

    /// The same with one measure below `value`, which is positive.
    pub fn below(&self, measure: Measure, value: &Fraction) -> Self {
        if measure != Measure::Load {
            return self.at_most(measure, &(value - Fraction::ONE));
        }
        let mut target = self.at_most(measure, value);
        target.goal.is_load_strict = true;
        target
    }
}
