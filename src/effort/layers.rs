//! The effort of building wide codes.

use crate::model::Share;

/// Building all codes for a spec, and for one narrow block.
pub const CATALOG_STEPS: u64 = 6_000_000_000;
pub const SMALL_CATALOG_STEPS: u64 = 1_000_000;
/// Searches of so many files start from a stack of codes too.
pub const STACKED_BLOCKS: std::ops::RangeInclusive<usize> = 7..=12;
/// Under a time limit they get this of it, since checking a code costs more than building it.
pub const OF_A_TIME_LIMIT: Share = Share::new(1, 4);
/// Building the code of one geometry.
pub const GEOMETRY_STEPS: u64 = 1_500_000_000;
/// The checker compares every pair of points on every check, which takes a second at this size.
pub const MOST_POINTS: usize = 6_000;
/// Blocks of more files that would gain from a simplex code are searched.
pub const WIDEST_SIMPLEX: usize = 8;
/// Past this degree, a greedy packing leaves too many pairs of parities unused.
pub const HIGHEST_PACKED_DEGREE: usize = 4;
/// Finding a packing is cubic in its parities. A complete graph on so many has 10,000 edges.
pub const PACKED_PARITIES: usize = 150;
/// Of higher degrees, only the highest that is of use is built.
pub const NETS_OF_EVERY_DEGREE: usize = 8;
/// Further copies of a Reed–Solomon code lose to other codes.
pub const MOST_MDS_USES: u64 = 3;

/// Widths that are tried for interchangeable files beside the full ones of the codes.
pub const WIDTHS_ALWAYS_TRIED: [usize; 7] = [12, 16, 24, 32, 64, 128, 512];
/// No code serves a higher rate than this, and so none depends on more of the busiest files.
pub const BUSIEST_FILES: usize = 66;
/// For files that differ, only the rates of the best codes are tried, in rising order.
pub const BUSIEST_COUNTS: [usize; 8] = [2, 3, 4, 5, 6, 9, 10, 18];
/// Beside a code of a higher rate, spare copies no longer pay.
pub const RATES_BESIDE_SPARE_COPIES: [u64; 5] = [1, 2, 3, 4, 5];
/// The peak totals of the classes, or those of one block.
pub const PEAK_STEPS: u64 = 4_000_000_000;
/// Trying runs of blocks under one code.
pub const MERGING_STEPS: u64 = 2_000_000_000;
/// About what it takes to choose one stack.
pub const STEPS_OF_A_STACKING: usize = 30_000;

/// The limits on reads whose cost a report shows, in rising order, and the steps for all of them.
pub const LIMITS_ON_READS: [u32; 5] = [2, 4, 8, 16, 32];
pub const TRADE_OFF_STEPS: u64 = 500_000_000;
