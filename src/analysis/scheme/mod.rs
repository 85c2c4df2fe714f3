//! Questions about an existing scheme.
//!
//! A scheme falls into pieces that share no file and no node. Each question is put to the pieces.

mod check;
mod dispatch;
mod durability;
mod effort;
mod limit;
mod loss;
mod outline;
mod piece;
mod recipes;
mod served;
mod slice;
mod symmetry;
#[cfg(test)]
mod tests;
mod volume;

pub use check::check;
pub use dispatch::Dispatcher;
pub use durability::durability;
pub use effort::Allowance;
pub use outline::{served_outlines, wanted_outline};
pub use recipes::recipes;
pub use served::served_region;
