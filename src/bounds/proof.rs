//! The proof of a plan's lower bound, as it is stored.

use serde::{Deserialize, Serialize};

use super::{Counting, WeightedCut};
use crate::number::Exact;

/// How the lower bound of a plan was proved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proof {
    /// The part of the bound that the verifier rechecks.
    pub checked_bound: u64,
    pub argument: Argument,
    /// What proved the rest, if the plan claims more. The verifier does not repeat it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<Search>,
}

/// A reason that can be rechecked without a solver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Argument {
    /// A sum over hyperplanes, for all files or for the listed ones.
    Counting {
        bound: Counting,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        files: Option<Vec<usize>>,
    },
    Griesmer,
    /// With one read per request, only plain copies help.
    Replication,
    /// A demand of the region, which takes one read per request.
    Demand {
        demand: Vec<Exact>,
    },
    Dual {
        cuts: Vec<WeightedCut>,
    },
}

/// A search that found no smaller design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Search {
    BranchAndCut,
    Classification,
    IntegerProgram,
}

impl Proof {
    pub fn new(checked_bound: u64, argument: Argument) -> Self {
        Self { checked_bound, argument, search: None }
    }

    /// The name of the rechecked argument.
    pub fn title(&self) -> &'static str {
        match &self.argument {
            Argument::Counting { bound, .. } => bound.title(),
            Argument::Griesmer => "the Griesmer bound",
            Argument::Replication => "the read limit",
            Argument::Demand { .. } => "the peak total rate",
            Argument::Dual { .. } => "a sum of cuts",
        }
    }

    /// Why fewer nodes than the rechecked bound cannot do.
    pub fn reason(&self) -> &'static str {
        match &self.argument {
            Argument::Counting { bound: Counting::SubspaceRounding, .. } => {
                "Each set of files needs enough nodes to carry its peak rate, and adding these needs up in stages, \
                 with only whole nodes at each stage, leaves no room for fewer."
            }
            Argument::Counting { .. } => {
                "Each set of files needs enough nodes to carry its peak rate, and one node can help only a fixed \
                 share of the sets."
            }
            Argument::Griesmer => {
                "Each file needs enough nodes to carry its own peak rate, and a linear code with these distances \
                 cannot be shorter."
            }
            Argument::Replication => {
                "A request that reads one node needs a plain copy, so coding cannot help."
            }
            Argument::Demand { .. } => {
                "Every request reads at least one node, and fewer nodes cannot carry the peak total."
            }
            Argument::Dual { .. } => {
                "With a price on every column that a node could store, serving the peak demands costs more than \
                 fewer nodes can pay."
            }
        }
    }

    /// The search that proved the rest of the bound, if any did.
    pub fn search(&self) -> Option<&'static str> {
        self.search.map(|search| match search {
            Search::BranchAndCut => {
                "A branch-and-cut search ruled out every smaller design; floats guided it and integers confirmed each step."
            }
            Search::Classification => "A search through all shorter binary codes found none that serves the region; integers confirmed each step.",
            Search::IntegerProgram => "A floating-point solver found no smaller solution of the paper's integer program.",
        })
    }
}
