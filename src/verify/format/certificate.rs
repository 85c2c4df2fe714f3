//! The record of a branch-and-cut search, as it is stored.

use serde::{Deserialize, Serialize};

use super::proof::Justification;

/// Shows that no design has fewer nodes than the plan's lower bound.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    /// Permutations of the files that generate a group which keeps the demands.
    pub symmetries: Vec<Vec<usize>>,
    pub cuts: Vec<StoredCut>,
    /// The tree of cases, with each step before those of its branches.
    pub steps: Vec<Step>,
}

/// `Σ price × copies >= need`, in every design.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StoredCut {
    pub need: u64,
    pub by: Justification,
}

/// What becomes of one case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Two branches: these points have more nodes than `at_most`, or none of their images has.
    Split { points: Vec<usize>, at_most: u64 },
    /// A branch for each price of the cut that the last node to fail may have, in rising order.
    Failure { cut: usize },
    /// Closes the case. The cuts are numbered first, and then the assumptions that led here.
    Sum { of: Vec<usize>, weights: Vec<u64> },
}
