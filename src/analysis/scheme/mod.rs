//! Questions about an existing scheme.
//!
//! A scheme falls into connected components, which share no file and no node. Each question is put
//! to the components.

mod allowance;
mod check;
mod component;
mod dispatch;
mod durability;
mod fixed_split;
mod layered;
mod limit;
mod loss;
mod outline;
mod recovery_sets;
mod served;
mod slice;
mod symmetry;
#[cfg(test)]
mod tests;
mod volume;

pub use allowance::Allowance;
pub use check::{check, check_for_capacity};
pub use dispatch::Dispatcher;
pub use durability::losses;
pub use outline::{served_outlines, wanted_outline};
pub use recovery_sets::disjoint_recovery_sets;
pub use served::served_region;
