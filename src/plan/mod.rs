//! The stored plan and its exact verifier.

mod format;
mod migration;

pub use format::*;
pub use migration::*;
