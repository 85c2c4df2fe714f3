//! The answers that reports show. Rates are in the user's units.

use super::ClusterBounds;
use crate::model::{Column, NodeNames};
use crate::number::Fraction;

/// T on one set of files: the largest sum of their rates in the region.
#[derive(Clone, Debug)]
pub struct SubsetPeak {
    pub files: Vec<usize>,
    pub value: Fraction,
    /// What Lemma 3 derives from the constraints that are plain sums, where they bound the set.
    pub closure: Option<Fraction>,
}

/// One lower bound on the number of nodes.
#[derive(Clone, Debug)]
pub struct NamedBound {
    /// The JSON key, such as `theorem1`.
    pub key: &'static str,
    /// The name for readers, such as "Theorem 1".
    pub title: &'static str,
    /// Whole, except for `hyperplane_lp`; or else why there is none, such as "not computed".
    pub value: Result<Fraction, &'static str>,
}

/// T and the bounds that follow from it.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// By size of set, then by file.
    pub t: Vec<SubsetPeak>,
    /// False when there are too many files. Then `t` has only single files and, if known, the set
    /// of all.
    pub t_is_complete: bool,
    pub named: Vec<NamedBound>,
}

/// Whether a row of the region could be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Redundancy {
    Needed,
    /// The other rows imply it, but some demand meets it with equality.
    Redundant,
    /// No demand of the polytope meets it with equality.
    Strict,
}

/// A region in normal form. A part that is too costly for the size is `None`.
#[derive(Clone, Debug)]
pub struct NormalForm {
    pub bounds: Bounds,
    /// The minimal generating set.
    pub generators: Option<Vec<Vec<Fraction>>>,
    /// One for each row of the region, each judged with all the others in place.
    pub redundancy: Option<Vec<Redundancy>>,
    /// Whether the region is R(T), the set of demands that obey T.
    pub equals_rt: Option<bool>,
    /// `None` for a cluster.
    pub replication_node_count: Option<u64>,
    /// For a cluster, these take the place of the named bounds.
    pub cluster: Option<ClusterBounds>,
    pub forecasts: Vec<Forecast>,
}

/// The inequality `coefficients · rates <= bound`, with whole coprime coefficients.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Facet {
    pub coefficients: Vec<Fraction>,
    pub bound: Fraction,
}

/// Why a scheme can serve no larger multiple of a demand.
///
/// Charge each read its node's price. Then a request for a file costs at least the file's
/// coefficient in the inequality, and all the capacity there is costs its bound.
#[derive(Clone, Debug)]
pub struct Bottleneck {
    /// The nodes with a price above zero.
    pub prices: Vec<(NodeNames, Fraction)>,
    pub inequality: Facet,
}

/// How many nodes a scheme can lose, whichever they are, and still recover every file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Durability {
    /// Some file cannot be recovered even with all nodes up.
    Broken,
    Exactly(u64),
    /// The scheme is too large to try more losses.
    AtLeast(u64),
    /// The scheme is too large even to tell whether it recovers every file.
    Unknown,
}

/// How many nodes or racks may be lost, and the fewest that were found to take a file with them.
#[derive(Clone, Debug)]
pub struct LossLimit {
    pub durability: Durability,
    /// Its `down` has the names of racks, where those are counted.
    pub fatal: Option<Loss>,
}

/// What a scheme can lose.
#[derive(Clone, Debug)]
pub struct Losses {
    pub nodes: LossLimit,
    /// `None` if it has no racks.
    pub racks: Option<LossLimit>,
}

/// A tolerated failure, perhaps of no node at all, and the files that it leaves unrecoverable.
#[derive(Clone, Debug)]
pub struct Loss {
    pub down: NodeNames,
    pub files: Vec<usize>,
}

/// The largest factor by which a region can grow. The ends differ only if the work ran out.
#[derive(Clone, Debug)]
pub struct ScaleRange {
    pub at_least: Fraction,
    /// What the witness proves, if one was found.
    pub at_most: Option<Fraction>,
}

impl ScaleRange {
    pub fn exact(&self) -> Option<&Fraction> {
        self.at_most.as_ref().filter(|at_most| **at_most == self.at_least)
    }
}

/// Whether a scheme serves a spec.
#[derive(Clone, Debug)]
pub struct Check {
    /// The region is served, and every file is readable, under every tolerated failure. And no
    /// loss that must be survived takes a file.
    /// `None` if the work ran out before that was settled.
    pub covered: Option<bool>,
    /// `None` when the region holds only the zero demand.
    pub scale: Option<ScaleRange>,
    /// The demand of the region that decides the scale. It fails if the scale is below 1.
    pub witness: Vec<Fraction>,
    /// The nodes that are down in the worst case.
    pub down: NodeNames,
    pub bottleneck: Option<Bottleneck>,
    pub loss: Option<Loss>,
    pub losses: Losses,
    /// Whether a wide code was judged by its structure alone, which may leave the scale a range.
    pub is_by_structure: bool,
}

/// The exact shape of a served region.
#[derive(Clone, Debug)]
pub struct Shape {
    /// Without `rate >= 0`.
    pub facets: Vec<Facet>,
    pub vertices: Vec<Vec<Fraction>>,
    pub volume: Fraction,
}

/// The service rate region of a scheme.
#[derive(Clone, Debug)]
pub struct ServedRegion {
    /// Zero exactly for the files that cannot be recovered.
    pub max_rate: Vec<Fraction>,
    pub max_total: Fraction,
    /// False if the work ran out, or a code is too wide to search. The rates are then served, but
    /// larger ones may be too.
    pub rates_are_largest: bool,
    /// False if the work ran out.
    pub is_finished: bool,
    /// Stored items per file.
    pub overhead: Fraction,
    pub losses: Losses,
    /// Or else why it was left out.
    pub shape: Result<Shape, &'static str>,
}

/// One item that a route reads.
#[derive(Clone, Debug)]
pub struct Read {
    /// One node. Only in schemes of thousands of nodes, several that share the reads evenly.
    pub nodes: NodeNames,
    pub item: Column,
    /// The file is the sum of the items times these coefficients.
    pub coefficient: u8,
}

/// Requests for one file that are served from one recovery set.
#[derive(Clone, Debug)]
pub struct Route {
    pub file: usize,
    pub rate: Fraction,
    pub reads: Vec<Read>,
}

/// The load on each of some nodes.
#[derive(Clone, Debug)]
pub struct Load {
    pub nodes: NodeNames,
    pub rate: Fraction,
    pub capacity: Fraction,
}

/// The best way to split one demand over the nodes that are up.
#[derive(Clone, Debug)]
pub struct Split {
    pub demand: Vec<Fraction>,
    /// The busiest node's share of its capacity. `None` when a wanted file cannot be recovered.
    pub peak_load: Option<Fraction>,
    /// No split has a lower peak load.
    pub peak_bound: Option<Fraction>,
    /// False if the work ran out, so that another split may have a lower peak or fewer reads.
    pub is_best: bool,
    /// Routes for the whole demand, even when that overloads nodes. Empty without a peak load.
    pub routes: Vec<Route>,
    /// False if the routes through some wide code are left out, since they are too many.
    pub has_all_routes: bool,
    /// Whether a wide code was routed by its structure alone, so that no effort would find more.
    pub is_by_structure: bool,
    /// For every node that is up.
    pub loads: Vec<Load>,
    /// Wanted files that cannot be recovered.
    pub unrecoverable: Vec<usize>,
}

impl Split {
    pub fn is_served(&self) -> bool {
        self.peak_load.as_ref().is_some_and(|load| *load <= Fraction::ONE)
    }

    /// Whether this split overloads a node, though another may not.
    pub fn is_undecided(&self) -> bool {
        !self.is_served() && self.peak_bound.as_ref().is_some_and(|bound| *bound <= Fraction::ONE)
    }

    /// The largest share of the demand that can be served, at most 1.
    pub fn served_share(&self) -> Fraction {
        let share = |load: &Fraction| Fraction::ONE / load.max(&Fraction::ONE);
        self.peak_load.as_ref().map_or(Fraction::ZERO, share)
    }
}

/// The corners of a two-file lower set, from the vertical axis round to the horizontal one.
pub type Outline = Vec<(Fraction, Fraction)>;

/// One split of each file for all time steps.
#[derive(Clone, Debug)]
pub struct FixedSplit {
    /// Their rates are shares of their files.
    pub routes: Vec<Route>,
    /// The busiest node's share of its capacity at each time step.
    pub peak_loads: Vec<Fraction>,
    /// No fixed split has a lower highest one.
    pub bound: Fraction,
}

/// How far the later time steps of a demand file lie outside the region of the earlier ones.
#[derive(Clone, Debug)]
pub struct Forecast {
    /// The place of the file among the spec's.
    pub demand_file: usize,
    pub earlier_steps: usize,
    pub later_steps: usize,
    /// This surge puts all later steps inside.
    pub surge: Fraction,
    /// False if the work ran out, so that a smaller one may do.
    pub is_least: bool,
    /// The place among the spec's points of the step that needs most, if any needs some.
    pub worst_step: Option<usize>,
}
