//! What proves a bound beyond its argument, as it is stored. Mostly that is the record of a search.

use serde::{Deserialize, Serialize};

use super::proof::{Justification, Proof};
use crate::number::Exact;

/// Shows that no design is better than the plan's bound.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Certificate {
    Branching(Branching),
    Codes(Classification),
    Distance(Distance),
    Weights(Weights),
    Shortened(Shortened),
    Contents(NodeByNode),
    NodeSets(SetBySet),
    /// For a cluster that differs from the paper's model only in its racks, a proof in that model.
    OneItem(Proof),
    /// One of the others, in a file beside the plan. Until that is read, it proves nothing.
    File(CertificateFile),
}

/// A branch-and-cut search over the copies of each column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Branching {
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

/// A list of all binary codes that are one node shorter than the bound.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Classification {
    pub up_to: UpTo,
    /// For each stage, the vectors of one basis after another.
    pub bases: Vec<Vec<u16>>,
    /// For each code of the last stage, some lists with a price for each vector that it stores.
    pub prices: Vec<Vec<Vec<u16>>>,
}

/// What codes may differ in and still count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum UpTo {
    /// Any basis may be the files, since each file is only asked for alone.
    Basis,
    /// The order of the files, which are interchangeable.
    Order,
}

/// The busiest files form a code of some distance, which takes parities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Distance {
    pub files: usize,
    pub distance: u64,
    /// Under a limit on reads, so many small groups of nodes have parities of their own.
    pub groups: u64,
}

/// A sum of the MacWilliams inequalities that the weights of no shorter design can meet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weights {
    /// The number of busiest files whose own peaks are used. Without it, T on all sets is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub files: Option<usize>,
    /// One for each degree from 1 on.
    pub multipliers: Vec<Exact>,
}

/// A proof for some files. Each other file takes one more node.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shortened {
    pub files: Vec<usize>,
    pub proof: Proof,
}

/// A search that chooses what one node of a cluster after another stores.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeByNode {
    pub symmetries: Vec<Vec<usize>>,
    /// Whether the only columns are the files themselves.
    pub is_plain: bool,
    pub cuts: Vec<ColumnPrices>,
    pub nodes: Vec<NodeContents>,
    /// The tree of cases, with each step before those of its branches.
    pub steps: Vec<NextNode>,
}

/// A price for each column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ColumnPrices {
    /// The nodes that a failure leaves must pay for the dearest demand.
    Serving(Vec<u32>),
    /// Those that a loss leaves must have a column with a price, if some file costs anything.
    Surviving(Vec<u32>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct NodeContents {
    /// A place among the cluster's groups of equal machines.
    pub kind: usize,
    /// In rising order.
    pub columns: Vec<usize>,
}

/// The nodes so far fall short of a cut, and these are all the ways to make up for that.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NextNode {
    pub cut: usize,
    /// The racks that fail. With none, it is the nodes that pay most.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub racks: Vec<usize>,
    /// A branch for each of these places in `nodes`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub next: Vec<usize>,
}

/// A search over how many plain copies of interchangeable files lie within each set of nodes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SetBySet {
    pub peaks: Vec<Peak>,
    /// The tree of cases, with each step before those of its branches.
    pub steps: Vec<SetStep>,
}

/// A demand of the region that is high on its first so many files. Zeros at its end are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Peak {
    pub files: usize,
    pub demand: Vec<Exact>,
}

/// A set of nodes is a mask. With a number of copies, it stands for the files that have at most so
/// many, all on those nodes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SetStep {
    /// Two branches: those files are more than `at_most`, or those of no image of the set are.
    Split { set: usize, copies: usize, at_most: u64 },
    /// Closes the case.
    Sum(Vec<(SetLimit, u64)>),
}

/// A limit that holds in a case, with all its images.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SetLimit {
    Most(usize, usize),
    Least(usize, usize),
    /// The room of a node.
    Room(usize),
    /// The items on all nodes, where the plan makes those least.
    Items,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CertificateFile {
    pub name: String,
    /// Of the file once it is unpacked.
    pub sha256: String,
}
