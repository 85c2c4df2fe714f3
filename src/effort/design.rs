//! The effort of the compiler, by method.

use crate::model::Share;

/// A search whose certificate has more numbers proves nothing, as it would take too much room.
pub const RECORDED_NUMBERS: usize = 10_000_000;

/// Splitting many files into blocks.
pub mod blocks {
    use super::Share;

    /// The searches of all distinct blocks share this equally.
    pub const STEPS_IN_ALL: u64 = 6_000_000_000;
    /// No block gets more than this of what its files would get as a spec of their own.
    pub const OF_A_WHOLE_SEARCH: Share = Share::new(1, 2);
    /// Listing one generating set. The checker allows more.
    pub const GENERATOR_STEPS: u64 = 8_000_000_000;
    /// Each peak demand needs a routing in the plan, so a block with more is halved.
    pub const DEMANDS_PER_BLOCK: usize = 10_000;
    /// The same for all distinct blocks together, which share this equally.
    pub const DEMANDS_IN_ALL: usize = 60_000;
    /// However many blocks there are, none is halved for this few.
    pub const DEMANDS_ALWAYS_ALLOWED: usize = 100;
    /// The narrowest so many rows of a file go into the estimate of T.
    pub const ROWS_PER_FILE: usize = 12;
    /// Partners that are tried from each list, which keeps the work linear in the files.
    pub const CANDIDATES: usize = 16;

    /// Wider blocks save more nodes, but the effort is shared among all blocks that differ.
    pub fn widest_greedy_block(class_count: usize) -> usize {
        match class_count {
            0..=64 => 8,
            65..=600 => 6,
            601..=2500 => 5,
            _ => 4,
        }
    }
}

/// Trial designs, which choose the widths of the blocks for interchangeable files.
pub mod trials {
    /// Wider trials count only if they beat the narrower ones and can be certified.
    pub const WIDEST_NARROW: usize = 8;
    /// Once more wide trials in a row than this have not paid, no wider one is made.
    pub const WIDE_MISSES: usize = 2;
    /// All classes share this for certifying a wide trial.
    pub const ROUTING_STEPS: u64 = 3_000_000_000;

    /// With many classes, each gets too few steps for the wider of the narrow trials.
    pub fn widths_always_tried(class_count: usize) -> usize {
        match class_count {
            0..=30 => WIDEST_NARROW,
            31..=200 => 6,
            _ => 4,
        }
    }

    /// All classes share this for one width. Search helps most from seven files to twelve.
    pub fn steps(width: usize) -> u64 {
        match width {
            0..=6 => 125_000_000,
            7..=12 => 833_333_333,
            _ => 250_000_000,
        }
    }

    /// A width with more peak demands is not tried.
    pub fn most_demands(class_count: usize) -> usize {
        1000 / class_count.min(10)
    }
}

/// The search for one block. Each share is of what is left at that point.
pub mod search {
    use super::Share;

    /// Each test of whether a construction's failures are few enough to list.
    pub const CHECKING_A_CONSTRUCTION: Share = Share::new(1, 8);
    /// Each of two parts whose peaks add up, and whose designs may so be the best there is.
    pub const INDEPENDENT_PART: Share = Share::new(1, 8);
    /// Each of two other halves, whose designs are only a start.
    pub const DEPENDENT_HALF: Share = Share::new(1, 50);
    /// Of the work on other fields, this goes to Reed–Solomon parities.
    pub const REED_SOLOMON: Share = Share::new(1, 4);
    /// Of the rest, this goes to topping up a binary design for a field of odd order.
    pub const REPAIRING_A_BINARY_DESIGN: Share = Share::new(1, 4);
    /// A design that is easy to find saves listing the many codes of its length.
    pub const BEFORE_CLASSIFYING: Share = Share::new(1, 500);
    /// Classification spends one allowance on both threads, so each is charged only this of it.
    pub const CHARGED_FOR_CLASSIFYING: Share = Share::new(2, 3);

    /// What each of the two threads gets for a spec that is one block.
    pub fn steps(file_count: usize) -> u64 {
        match file_count {
            0..=6 => 3_500_000_000,
            7..=8 => 6_000_000_000,
            9..=10 => 11_000_000_000,
            _ => 16_000_000_000,
        }
    }

    /// Designs from other fields matter more as the field's own columns get harder to search.
    pub fn other_fields(searchable_columns: Option<usize>) -> Share {
        match searchable_columns {
            Some(0..=super::portfolio::FEW_COLUMNS) => Share::new(1, 100),
            Some(_) => Share::new(1, 3),
            None => Share::new(1, 1),
        }
    }
}

/// The searches that take turns on two threads.
pub mod portfolio {
    use super::Share;

    /// The first round is short, so that an easy search ends at once.
    pub const FIRST_ROUND_STEPS: u64 = 1_000_000;
    /// Each round is longer than the last by this, so that the threads seldom wait for each other.
    pub const ROUND_GROWTH: Share = Share::new(1, 4);
    /// The threads still trade results about ten times a second.
    pub const LONGEST_ROUND_STEPS: u64 = 100_000_000;
    /// Searches have stalled once they gain nothing for this much of their budget, and for this many
    /// times the steps that their last gain took.
    pub const LEAST_PATIENCE: Share = Share::new(1, 6);
    pub const PATIENCE_PER_STEP: u64 = 4;
    /// A larger design loses single nodes at long intervals, so its search never counts as stalled.
    pub const NODES_PER_FILE_OF_A_LARGE_DESIGN: u64 = 4;
    /// One search runs for this much of a round before another may.
    pub const TURN: Share = Share::new(1, 4);
    /// Up to this many columns, a symmetric search adds nothing.
    pub const COLUMNS_WITHOUT_SYMMETRY: usize = 15;
    /// Up to this many, neither does a search of the narrow columns alone.
    pub const FEW_COLUMNS: usize = 40;
    /// Up to this many, branching can hope to raise the bound.
    pub const BRANCHED_COLUMNS: usize = 130;
    /// Past this many, a search of all columns is a long shot.
    pub const MANY_COLUMNS: usize = 1100;
    /// The claim on its thread of branch and cut, where it can branch.
    pub const BRANCHING_WEIGHT: u64 = 200;
    /// That of a local search which often finds the best design.
    pub const MAIN_WEIGHT: u64 = 16;
    /// That of the relaxation alone, and of a second local search of all columns.
    pub const SIDE_WEIGHT: u64 = 8;
    /// That of a search which seldom pays, such as one under a given symmetry.
    pub const LONG_SHOT_WEIGHT: u64 = 4;
}

/// Finding and keeping cuts.
pub mod cuts {
    /// A block with more possible columns is not searched. Twelve binary files have this many.
    pub const COLUMNS: usize = 4095;
    /// Nor is one where pricing a column takes more steps: its multiples times all vectors.
    pub const DISTANCE_STEPS: usize = 16_384;
    /// Past this many variables, the linear relaxation is too slow to solve.
    pub const RELAXED_VARIABLES: usize = 400;
    /// Past this many hyperplanes, their cuts are too many to hold from the start.
    pub const LISTED_HYPERPLANES: usize = 1100;
    /// The most violated so many are then learned from one design.
    pub const HYPERPLANES_PER_DESIGN: usize = 16;
    /// Past this many columns, a rule of thumb prices them, and gives a weaker cut.
    pub const LIFTED_COLUMNS: usize = 1100;
    /// A whole design is about to change anyway, so few cuts are made from it.
    pub const CUTS_PER_WHOLE_DESIGN: usize = 2;
    /// Solving the relaxation again is dear, so more are made from its optimum.
    pub const CUTS_PER_FRACTIONAL_DESIGN: usize = 8;
    /// Every round scans the pool, so it forgets half of its learned cuts at this size.
    pub const POOLED_CUTS: usize = 2500;
    /// Or sooner, once they have this many coefficients.
    pub const POOLED_COEFFICIENTS: usize = 3_000_000;

    /// How often the separator is asked about the relaxation, and about how many demands.
    #[derive(Clone, Copy)]
    pub struct CutRounds {
        pub count: usize,
        pub demands: usize,
    }

    /// A program that has drawn on the pool this often is taken to be cycling.
    pub fn pool_rounds(variable_count: usize) -> usize {
        200 + 4 * variable_count
    }
}

pub mod local_search {
    use super::Share;
    use super::cuts::CutRounds;

    /// Of its thread's work, a search for a large design may spend this on its start.
    pub const STARTING_FROM_THE_RELAXATION: Share = Share::new(1, 8);
    /// That start needs the relaxation near its optimum, so it takes many short rounds.
    pub const STARTING_ROUNDS: CutRounds = CutRounds { count: 200, demands: 64 };
    /// Every move weighs all cuts, so half of the learned ones are forgotten at this number.
    pub const LEARNED_CUTS: usize = 1500;
    /// A swap tries to move only the so many nodes that are missed least.
    pub const SOURCES_PER_SWAP: usize = 8;
    /// A size that is not reached in this many moves gives way to a larger one.
    pub const MOVES_PER_TARGET: u64 = 1500;
    /// After a size that was reached in fewer, the next is lower by several nodes.
    pub const MOVES_OF_AN_EASY_TARGET: u64 = 300;
}

pub mod branch_and_cut {
    use super::cuts::CutRounds;

    /// Subspaces serve as cuts only if they and their hyperplanes make at most this many pairs.
    pub const SUBSPACE_CUT_PAIRS: u64 = 100_000;
    /// After each such stretch at the root, the bound so far becomes a proof.
    pub const ROOT_ROUNDS: CutRounds = CutRounds { count: 8, demands: 200 };
    /// A subproblem that yields this many failing designs is given up, and with it the proof.
    pub const ROUNDS_PER_SUBPROBLEM: usize = 200;
    /// Every branching applies the whole group, so it holds at most the permutations of six files.
    pub const SYMMETRIES: usize = crate::model::limits::CERTIFICATE_SYMMETRIES;
}

/// Listing binary codes.
pub mod classify {
    use super::Share;

    /// Fixed, so that the work counted does not depend on the threads.
    pub const CODES_SIDE_BY_SIDE: usize = 8;
    /// Of what is left, for each of those.
    pub const EACH_CODE: Share = Share::new(1, 4);
    /// Equally good partial bases that are followed up. Missing some only lists a code twice.
    pub const TIED_BASES: usize = 12;

    /// Past this length, the codes are too many. They are fewer where any basis will do.
    pub fn longest_code(file_count: usize, is_any_basis: bool) -> u64 {
        match (file_count, is_any_basis) {
            (0..=6, true) => 250,
            (_, true) => file_count as u64 + 20,
            (5..=6, false) => 20,
            (_, false) => 0,
        }
    }
}

/// Choosing among designs of one size.
pub mod polish {
    use super::Share;

    /// Of the steps of a block's search. Each node that stays saves copying its data.
    pub const WHEN_REPLANNING: Share = Share::new(1, 8);
    /// Single moves come first, since they give the exact search a good cutoff.
    pub const FIRST_MOVES: Share = Share::new(1, 3);
    /// Of the rest. What it leaves goes to single moves again.
    pub const EXACT_SEARCH: Share = Share::new(2, 3);
    /// Past this many columns, there is no exact search.
    pub const EXACT_COLUMNS: usize = 63;
    /// Past this many demands, a design keeps the symmetry that makes its certificate short.
    pub const ASYMMETRIC_DEMANDS: usize = 200;

    /// A small spec is often solved in milliseconds, so its polish is capped.
    pub fn fresh_steps(search_steps: u64, file_count: usize) -> u64 {
        let steps = search_steps / 20;
        if file_count <= 6 { steps.min(30_000_000) } else { steps }
    }
}

/// Growing a design out of the previous one.
pub mod replan {
    use super::Share;

    /// The search for an order of steps that overfills no node. It bounds the memory too.
    pub const ORDERING_STEPS: u64 = 2_000_000_000;
    /// Of the steps of a block's search, where the fresh design is of no use unless it keeps every
    /// node.
    pub const ADDING_ONLY: Share = Share::new(1, 2);
    /// The same where it is a candidate too.
    pub const STAYING_NEAR: Share = Share::new(1, 4);
    /// Of what is left, for the attempt that keeps every node and for the one that need not.
    pub const EACH_ATTEMPT: Share = Share::new(1, 2);
    /// Of an attempt, for the plain copies that give it a start.
    pub const TOPPING_UP: Share = Share::new(1, 4);
    /// Routing the previous design once. Its certificate costs as much, so effort does not scale
    /// this.
    pub const PATCH_STEPS: u64 = 20_000_000_000;
    /// The bound of a placement that is kept without a search.
    pub const BOUND_STEPS: u64 = 1_000_000_000;
    /// Past this many old and new files, a rewrite is tested for safety within its old block.
    pub const FILES_REWRITTEN_TOGETHER: usize = 64;
}

/// Finding exact routings. A plan needs them, so effort scales none of this.
pub mod certify {
    /// Earlier designs that are kept in case the best fails in exact arithmetic.
    pub const FALLBACK_DESIGNS: usize = 6;
    /// Listing the corners of a block whose generators have been listed.
    pub const CORNER_STEPS: u64 = 2 * super::blocks::GENERATOR_STEPS;
    /// The routings of one design.
    pub const ROUTING_STEPS: u64 = 40_000_000_000;
    /// Each demand gets an equal part of those, but no less than one of this many.
    pub const BUDGET_SHARES: usize = 400;
    /// Up to this many demands times columns, routings also read as little as they can.
    pub const FEWEST_READS_SIZE: usize = 6000;
    /// About what it takes to find, check and write a routing, for each file of its block.
    pub const STEPS_PER_ROUTED_FILE: u64 = 10_000;
    /// Blocks are halved until their certificates take no more than this of a time limit.
    pub const OF_A_TIME_LIMIT: super::Share = super::Share::new(1, 2);
}

/// `--method ilp`.
pub mod ilp {
    /// Pivots times terms, after which the best design so far stands. It takes a minute or so.
    pub const SOLVER_STEPS: u64 = 6_000_000_000;
    /// Designs that the solver may propose, of which all but the last fail by less than it can see.
    pub const PROPOSALS: usize = 40;
    /// Enough to list the recovery sets of five binary files several times over.
    pub const LISTING_STEPS: u64 = 400_000_000;
    /// Listing the generators of a program that is exported.
    pub const EXPORT_GENERATOR_STEPS: u64 = 4_000_000_000;
    /// The bound that the checker can confirm.
    pub const BOUND_STEPS: u64 = 1_000_000_000;
    /// Choosing among the designs of the solver's size.
    pub const POLISH_STEPS: u64 = 100_000_000;
}

pub mod bounds {
    /// The peak total of many files, and again each bound on the busiest few.
    pub const MANY_FILES_STEPS: u64 = 1_000_000_000;
    /// Sphere packing is tried for the lowest so many needs, which have the most files.
    pub const DISTANCES: usize = 40;
    /// Under a limit on reads, it is tried with up to so many groups less than the most.
    pub const GROUPS_LEFT_OUT: u64 = 3;
    /// Past this length, the numbers in Delsarte's program are too long to solve it quickly.
    pub const WEIGHED_LENGTH: u64 = 100;
    /// Up to six files, the searches prove more at less cost.
    pub const FEWEST_FILES_AS_A_CODE: usize = 7;
    /// Of a block's search, for Delsarte's programs.
    pub const WEIGHING: super::Share = super::Share::new(1, 8);
    /// Corollary 1's linear program is left out past this many rows, since it is solved in
    /// fractions.
    pub const HYPERPLANE_ROWS: usize = 256;
}
