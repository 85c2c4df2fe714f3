//! Regions of demands: their constraints, their peak demands and the function T.
//!
//! The search and the checker both take the peak demands from here, so a missed one would fool
//! both. `tests.rs` therefore lists them again by brute force.

mod cone;
mod corners;
mod greedy;
mod pareto;
mod peaks;
mod projection;
mod quotient;
mod row_index;
mod rows;
mod subsets;
mod surges;
#[cfg(test)]
mod tests;
mod totals;

pub use cone::Cone;
pub use quotient::Quotient;
pub use row_index::RowIndex;
pub use rows::{Choice, Demand, Region, Row, TooLarge};
pub use subsets::{members, subset_leaders, subset_peaks};
pub use surges::Surge;
