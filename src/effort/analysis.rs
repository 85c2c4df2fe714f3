//! The effort of `bounds`, `check`, `region` and `route`, and of what a report adds to a plan.

use crate::model::Share;

/// The questions about a scheme, at normal effort. Each ends once it has its answer, so these
/// ceilings are high.
pub mod scheme {
    use super::Share;

    /// Routing one demand, or looking for a failure that loses a file.
    pub const DEMAND_STEPS: u64 = 30_000_000_000;
    /// All demands and failures of one component share this, and so do all its largest rates.
    pub const COMPONENT_STEPS: u64 = 120_000_000_000;
    /// Listing the peak demands of a region, and again each method that does without the list.
    pub const LISTING_STEPS: u64 = 10_000_000_000;
    /// The facets, vertices and volume of a served region, which a report can do without.
    pub const SHAPE_STEPS: u64 = 6_000_000_000;
    /// Past this many files, a served region has too many faces for its shape to be worked out.
    pub const SHAPED_FILES: usize = 6;
    /// Symmetry only saves work, so none is sought past this many pairs of files times terms.
    pub const SYMMETRY_SEARCH_SIZE: usize = 8_000_000;
    /// Past this many nodes, a route names equal nodes together, which keeps the routes few.
    pub const SEPARATELY_ROUTED_NODES: u64 = 2_000;

    /// Parallel tasks get equal parts in advance, so that no answer depends on the threads.
    pub fn each_parallel_task(task_count: usize) -> Share {
        Share::new(1, task_count as u64)
    }
}

/// Finding the factor by which a region can grow on a scheme.
pub mod check {
    use super::Share;

    /// A few peak demands are quicker than Hall's condition, so listing them is tried briefly.
    pub const SHORT_LISTING_STEPS: u64 = 30_000_000;
    /// From this many points on, it pays to let one routing of each settle most of its failures.
    pub const POINTS_FOR_SHARED_ROUTINGS: usize = 50;
    /// Hall's condition tabulates every set of hosts, so it is not used past this many.
    pub const HALL_HOSTS: usize = 22;
    /// Bounds stand in for an unfinished answer, so they get this even after a stop.
    pub const FALLBACK_STEPS: u64 = 500_000_000;
    /// Each start of the search for the worst demand weighs every file, so this bounds the memory.
    pub const STARTING_WEIGHTS: usize = 1_000_000;
    /// One start is improved at most this often, so that the others get their turn.
    pub const ROUNDS_PER_START: usize = 8;
    /// Of what is left, for one demand's worst failure, since its limit with none is a bound too.
    pub const FAILURES_OF_ONE_DEMAND: Share = Share::new(1, 4);
    /// Serving all peaks at once is the first of three arguments for a lower bound.
    pub const ALL_PEAKS_AT_ONCE: Share = Share::new(1, 3);
}

/// The minimum distance of a scheme. Every report on one shows it, so effort scales none of this.
pub mod durability {
    use super::Share;

    /// All parts share this, so that a scheme of many hard parts takes no longer than one.
    pub const SHARED_STEPS: u64 = 150_000_000;
    /// Each part gets this for each item on top, so that an easy part is settled after a hard one.
    pub const STEPS_PER_ITEM: u64 = 20_000;
    /// Hyperplanes are listed only if that takes at most this, which leaves room for a search.
    pub const LISTING_HYPERPLANES: Share = Share::new(1, 2);
    /// Of the cost of that listing, for a search, which finds a short distance sooner.
    pub const SEARCH_BEFORE_LISTING: Share = Share::new(1, 4);
    /// Each pass of the search looks this much further than the last, so that passes are few.
    pub const DEPTH_GROWTH: Share = Share::new(1, 4);
}

/// The normal form of a spec, and its lower bounds.
pub mod spec {
    use super::Share;

    /// Each part of the normal form gets its own, so that a costly one does not starve the rest.
    pub const NORMAL_FORM_STEPS: u64 = 4_000_000_000;
    /// Every report on a plan shows bounds, so they must be cheap.
    pub const QUICK_BOUNDS: BoundSteps = BoundSteps { t: 400_000_000, each_bound: 20_000_000 };
    /// Bounds that were asked for each count as a part of the normal form.
    pub const THOROUGH_BOUNDS: BoundSteps =
        BoundSteps { t: NORMAL_FORM_STEPS, each_bound: NORMAL_FORM_STEPS };
    /// Of the steps for T. If the corners are too many, the rest goes to a program for each set.
    pub const LISTING_CORNERS: Share = Share::new(1, 2);
    /// Subspace rounding is left out if its estimated cost is above this of a bound's steps.
    pub const SUBSPACE_ROUNDING: Share = Share::new(1, 20);
    /// Up to this many points are kept as they are, since their symmetry shrinks the programs.
    pub const POINTS_KEPT: usize = 1000;
    /// Lemma 3's closure has no budget, so it is left out past this many rows times sets of files.
    pub const CLOSURE_SIZE: usize = 1 << 24;

    /// The steps for T, and for each bound that follows from it.
    #[derive(Clone, Copy)]
    pub struct BoundSteps {
        pub t: u64,
        pub each_bound: u64,
    }
}

/// What a report adds to a plan or a scheme. Effort scales none of this.
pub mod report {
    /// One outline of a plot, which is left out sooner than waited for.
    pub const OUTLINE_STEPS: u64 = 600_000_000;
    /// The recovery sets that are shown for one file, which are only examples.
    pub const RECOVERY_SET_STEPS: u64 = 20_000_000;
    /// The surge that a demand file suggests. Past this, the report gives one that is enough.
    pub const FORECAST_STEPS: u64 = 1_500_000_000;
    /// Each step of the bisection for the share that fits on too few nodes compiles a design.
    pub const BISECTION_ROUNDS: usize = 9;
}

/// Blocks whose structure stands in for a search of their recovery sets.
pub mod layered {
    /// Past this many columns, the routing program is too slow even if the sets can be listed.
    pub const SEARCHED_COLUMNS: usize = 150;
    /// The peak totals of one block.
    pub const PEAK_STEPS: u64 = 4_000_000_000;
    /// The checks of a file among which a report looks for short and disjoint ones.
    pub const CHECKS_TO_SHOW: usize = 40;
    /// The sums of so many parities are listed, which is more than 10,000 files need.
    pub const HAMMING_PARITIES: usize = 16;
    /// These find the best level for spare copies to within a part in a thousand.
    pub const LEVEL_BISECTIONS: usize = 10;
    /// The terms in all routes of one run. Each read lists its item, so this bounds the memory.
    pub const LISTED_TERMS: usize = 4_000_000;
    /// A read itself takes as much memory as so many terms.
    pub const TERMS_OF_A_READ: usize = 8;
}
