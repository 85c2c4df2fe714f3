//! The effort of the solvers that the compiler and the analysis share.

/// The simplex methods in floats.
pub mod simplex {
    /// A solve that takes more pivots is most likely cycling on rounding errors.
    pub fn most_pivots(rows: usize) -> usize {
        200 * rows + 2000
    }

    /// With generalised upper bounds, each set may also have to change its key a few times.
    pub fn most_gub_pivots(rows: usize, sets: usize) -> usize {
        most_pivots(rows) + 20 * sets
    }

    /// A fresh inverse sheds rounding errors, but costs about as much as a pivot for each row.
    pub fn pivots_between_inversions(rows: usize) -> usize {
        300 + 3 * rows
    }

    /// A pivot costs about the square of the rows, so with many of them a wider choice pays.
    pub fn variables_priced_per_pivot(rows: usize) -> usize {
        32 + rows / 2 + rows.pow(2) / 500
    }
}

/// Choosing how to find the recovery sets of a scheme.
pub mod recovery {
    /// A table of distances that fills in this many steps is too cheap to try a list first.
    pub const CHEAP_TABLE_STEPS: usize = 1 << 21;
    /// The table is filled again for each set of prices, so a dearer one is no use at all.
    pub const MOST_TABLE_STEPS: usize = 1 << 26;
    /// Minimal recovery sets can be exponentially many, so listing them has to give up somewhere.
    pub const LISTING_STEPS: u64 = 400_000_000;
    /// Under a limit on reads, listing gets this on top, as its work grows only with the columns.
    pub const LISTING_STEPS_PER_COLUMN: u64 = 200_000;
    /// A coset also gives sets that are not minimal, and each search for the cheapest reads all.
    pub const VECTORS_PER_COSET: usize = 4096;
    /// The entries in the cosets of all files together, which bounds the memory.
    pub const COSET_ENTRIES_IN_ALL: usize = 6_000_000;
}

/// Routing demands through a scheme.
pub mod routing {
    /// The best routing of one demand on a cluster. Its plan needs it, so this is ample.
    pub const PROPOSAL_STEPS: u64 = 30_000_000_000;
    /// The failures that are gone through for one demand, which bounds the memory.
    pub const EXACT_FAILURES: usize = 200_000;
    /// Floats give up sooner, so that a design which passes them can be certified.
    pub const FLOAT_FAILURES: usize = EXACT_FAILURES / 4;
    /// Rounding errors can keep offering new recovery sets, so floats stop asking for them.
    pub const PRICING_ROUNDS_PER_ROW: usize = 100;
    /// Each pivot goes through all recovery sets, so past this many the router drops the oldest.
    pub const KEPT_SETS_PER_ROW: usize = 3;
    /// To find the fewest reads, a read counts `2^-bits` of a request, with the coarsest weight
    /// tried first because it keeps the fractions short.
    pub const READ_CHARGE_BITS: [u32; 4] = [12, 24, 64, 512];

    /// The inverse for a fixed split is dense, so this bounds its memory.
    pub const ROWS_OF_A_FIXED_SPLIT: usize = 4_000;
    /// A row of it that has had no price for this many rounds is dropped.
    pub const IDLE_ROUNDS_OF_A_ROW: usize = 3;
    /// These find the best mixture of two splits to nine places.
    pub const MIXTURE_BISECTIONS: usize = 30;

    /// A basis splits about one group per host, so with many groups each needs few sets next time.
    pub fn kept_sets_per_file(hosts: usize, groups: usize) -> usize {
        8 + 3 * hosts / groups.max(1)
    }
}

/// Questions about a region.
pub mod polytope {
    /// Finding out whether a spec's constraints are empty or unbounded, and which are at fault.
    pub const FLAW_STEPS: u64 = 1_000_000_000;
    /// Up to this many groups of files a linear program is quick, and unlike the greedy method it
    /// spreads the demand evenly over alike files.
    pub const GROUPS_BEFORE_GREEDY: usize = 24;
    /// The first vertices of a hull lie far apart and cover most other demands, so the first pass
    /// keeps only these, and each later search tries them first.
    pub const FIRST_HULL_VERTICES: usize = 64;
    /// Each pass may keep this many times the vertices of the last, so that there are few passes.
    pub const HULL_GROWTH_PER_PASS: usize = 8;
}
