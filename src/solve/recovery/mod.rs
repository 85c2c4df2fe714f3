//! The cheapest recovery set of a file, when each column has a price.

mod distances;
mod finder;
mod graph;
mod listing;
mod span;
#[cfg(test)]
mod tests;

pub use distances::{DistanceTable, Price, UNREACHABLE};
pub use finder::RecoverySetFinder;
pub use listing::minimal_sets;
pub use span::{decode, lost_files};
